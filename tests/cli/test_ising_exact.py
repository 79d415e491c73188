"""Ising samples against enumeration, transfer matrices and the torus's known energies."""

import numpy as np
import pytest
from scipy import stats

from support.fit import SIGMAS, THRESHOLD, assert_mean, scaled
from support.program import outside
from support.spins import SpinModel, derivative, log_partition, pins_around_corner, random_weights

pytestmark = pytest.mark.exactness

CRITICAL = 0.44068679350977147
FIELDS = np.random.default_rng(2).uniform(-0.8, 0.8, 12).round(3).tolist()


def ising(weights=None, **keys):
    return SpinModel(weights, type="ising", **keys)


def cornered(sides, **keys):
    """Large enough for the lattice kernel, with few enough free sites to enumerate."""
    pins = pins_around_corner(sides, keys.get("spins", [-1, 1]))
    return ising(lattice=sides, pinned=pins, **keys)


MONOTONE = {
    "3x3": ising(lattice=[3, 3], beta=0.3),
    "4x4": ising(lattice=[4, 4], beta=0.3),
    "weights-fields": ising(random_weights(9, 0, 1, 0.5), beta=0.5, field=FIELDS[:9]),
    "zero-one": ising(random_weights(8, 0, 1), beta=1, field=-1.5, spins=[0, 1]),
    "dense": ising(random_weights(12, 0, 0.15), beta=1, field=FIELDS),
    "ring": ising(lattice=[7], beta=0.6, field=-0.2),
    "free": ising(lattice=[3, 4], boundary="free", beta=0.4, coupling=0.8, field=0.2),
    "plus": ising(lattice=[3, 3], boundary="plus", beta=0.3, field=-1),
    "plus-zero-one": ising(lattice=[1, 2, 3], boundary="plus", beta=0.5, field=-4, spins=[0, 1]),
    "short-sides": ising(lattice=[2, 1, 4], beta=0.3),
    "bipartite": ising(lattice=[2, 4], beta=0.4, coupling=-1, field=0.5),
    "pinned": ising(lattice=[3, 4], beta=0.4, pinned={0: 1, 6: -1}),
}
FRUSTRATED = {
    "odd-torus": ising(lattice=[3, 3], beta=0.25, coupling=-1, field=0.3),
    "signed": ising(random_weights(9, -1, 1, 0.5), beta=0.4, field=FIELDS[:9]),
    "signed-pinned": ising(random_weights(10, -1, 1), beta=0.7, spins=[0, 1], pinned={2: 1, 5: 0}),
    "signed-dense": ising(random_weights(30, -0.1, 0.2), beta=1,
                          pinned={site: (-1) ** site for site in range(14, 30)}),
}
CORNERS = {
    "even": cornered([12, 14], beta=0.4),
    "odd": cornered([13, 15], beta=0.4),
    "odd-opposed": cornered([13, 13], beta=0.3, coupling=-1, field=0.4),
    "two-strips": cornered([6, 67], beta=0.5, spins=[0, 1], field=-1),
    "plus": cornered([12, 12], boundary="plus", beta=0.3),
    "cube": cornered([3, 13, 14], beta=0.25),
    "fields": cornered([12, 12], boundary="free", beta=0.4, field=FIELDS * 12),
}


@pytest.mark.parametrize("name", MONOTONE)
def test_monotone_cftp_fits(coalex, name):
    model = MONOTONE[name]
    samples = scaled(1e6) if name in ("3x3", "4x4", "weights-fields") else scaled(2e5)
    states = coalex.sample(model.config(coalex, samples, method="cftp-monotone"))["states"]
    model.assert_fits(states)


@pytest.mark.parametrize("name", FRUSTRATED)
def test_bounding_chains_fit(coalex, name):
    model = FRUSTRATED[name]
    result = coalex.sample(model.config(coalex, scaled(3e5)))
    assert result["@method"] == "cftp-envelope"
    model.assert_fits(result["states"])


@pytest.mark.parametrize("name", CORNERS)
def test_the_lattice_kernel_fits_across_its_boundary(coalex, name):
    model = CORNERS[name]
    config = model.config(coalex, scaled(3e4), method="cftp-envelope")
    model.assert_fits(coalex.sample(config)["states"])


def test_the_fit_sees_one_percent_in_beta(coalex):
    config = ising(lattice=[3, 3], beta=0.303).config(coalex, 1000000, method="cftp-monotone")
    assert MONOTONE["3x3"].p_value(coalex.sample(config)["states"]) < THRESHOLD


@pytest.mark.parametrize("size, beta, energy, samples", [
    (4, 0.3, -0.844054073624, 1e6),
    (16, 0.3, -0.704532670859, 1e5),
    (16, 0.4, -1.131317984411, 2e4),
    (64, 0.3, -0.704499070832, 3e4),
    (64, 0.4, -1.106082992472, 4e3),
    (256, 0.4, -1.106079203746, 150),
    (16, CRITICAL, -1.453064852813, 5e3),
    (64, CRITICAL, -1.423938389833, 80),
    (64, 0.6, -1.909086177684, 200),
])
def test_torus_energies_under_auto(coalex, size, beta, energy, samples):
    config = {"model": {"type": "ising", "lattice": [size, size], "beta": beta},
              "samples": scaled(samples), "seed": 1, "store": "summary"}
    result = coalex.sample(config)
    error = result["estimates/energy@std_error"]
    assert 0 < error < 0.01
    assert abs(result["estimates/energy@mean"] - energy) < SIGMAS * error


def test_a_free_lattice_in_a_field_matches_its_transfer_matrix(coalex):
    def log_z(beta, beta_field):
        return log_partition(14, 12, np.exp([-beta_field, beta_field]),
                             np.exp([[beta, -beta], [-beta, beta]]))

    model = ising(lattice=[14, 12], boundary="free", beta=0.35, field=0.1)
    result = coalex.sample(model.config(coalex, scaled(1e5), store="observables"))
    assert_mean(result["observables/energy"], -derivative(lambda b: log_z(b, 0.1 * b), 0.35) / 168)
    assert_mean(result["observables/magnetization"],
                derivative(lambda h: log_z(0.35, h), 0.035) / 168)


def test_the_symptom_network_fits(coalex):
    weights = outside("real/ising/EmpiricalWeightParameters.txt")
    thresholds = outside("real/ising/EmpiricalThresholdParameters.txt")
    model = ising(np.loadtxt(weights, skiprows=1), beta=1, spins=[0, 1],
                  field=np.loadtxt(thresholds, skiprows=1, delimiter=",", usecols=1))
    files = {**model.model, "graph": str(weights), "field": str(thresholds)}
    result = coalex.sample({"model": files, "samples": scaled(3e5), "seed": 1})
    assert result["@method"] == "cftp-envelope"
    model.assert_fits(result["states"])


@pytest.mark.parametrize("size, samples", [(4, 4e5), (16, 4e4)])
def test_replicas_are_uncorrelated_across_lanes_and_blocks(coalex, size, samples):
    config = ising(lattice=[size, size], beta=0.3).config(coalex, scaled(samples),
                                                          store="observables", timing="exact")
    result = coalex.sample(config)
    for name in ("observables/energy", "observables/magnetization", "running_time"):
        values = stats.zscore(result[name].astype(float))
        for lag in [*range(1, 18), *(2 ** power for power in range(5, 14))]:
            products = values[lag:] @ values[:-lag]
            assert abs(products) < (SIGMAS + 1) * np.sqrt(len(values) - lag), (name, lag)
    lanes = result["observables/energy"].reshape(-1, 16)
    assert stats.f_oneway(*lanes.T).pvalue > THRESHOLD


@pytest.mark.parametrize("model", [MONOTONE["free"], CORNERS["even"], CORNERS["two-strips"]],
                         ids=["graph", "symmetric", "general"])
def test_each_half_of_antithetic_pairs_fits(coalex, model):
    result = coalex.sample(model.config(coalex, scaled(4e4), antithetic=True))
    model.assert_fits(result["states"][0::2])
    model.assert_fits(result["states"][1::2])
    assert np.corrcoef(result["observables/magnetization"].reshape(-1, 2).T)[0, 1] < -0.1


INTERRUPTIBLE = [
    ("3x3", {}), ("weights-fields", {"start": "max"}), ("bipartite", {"start": "min"}),
    ("pinned", {"timing": "exact"}), ("signed", {}),
]


@pytest.mark.parametrize("method", ["fmmr", "fill"])
@pytest.mark.parametrize("name, settings", INTERRUPTIBLE, ids=[name for name, _ in INTERRUPTIBLE])
def test_interruptible_samples_fit_and_ignore_their_running_time(coalex, method, name, settings):
    model = {**MONOTONE, **FRUSTRATED}[name]
    result = coalex.sample(model.config(coalex, scaled(4e4), method=method, **settings))
    states, time = result["states"], result["running_time"]
    quick = time <= min(np.median(time), time.max() - 1)
    for part in (states, states[quick], states[~quick]):
        model.assert_fits(part)


def test_cftp_samples_do_depend_on_their_running_time(coalex):
    model = MONOTONE["3x3"]
    result = coalex.sample(model.config(coalex, 1000000, method="cftp-monotone", first_window=1))
    assert model.p_value(result["states"][result["running_time"] <= 2]) < THRESHOLD


def test_fmmr_is_exact_from_a_start_of_vanishing_probability(coalex):
    model = ising(lattice=[4], boundary="free", beta=1, coupling=0.5, field=[-400, 0.5, 0, -60])
    config = model.config(coalex, scaled(2e4), method="fmmr", start="max")
    model.assert_fits(coalex.sample(config)["states"])
