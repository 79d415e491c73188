"""The Ising model's keys, observables, choice of method and reproducibility."""

import numpy as np
import pytest

from support.program import ISAS
from support.runs import running, wait_for
from support.spins import SpinModel, random_weights


def ising(weights=None, **keys):
    return SpinModel(weights, type="ising", **keys)


def run(coalex, config, *args, **how):
    return coalex.run("sample", coalex.write("spins.yaml", config), "--output", "spins.h5", *args,
                      **how)


KERNELS = {
    "lattice": (ising(lattice=[64, 64], beta=0.3), 600),
    "odd-cube": (ising(lattice=[5, 15, 17], beta=0.12, coupling=-1, field=0.3), 300),
    "large": (ising(lattice=[736, 736], beta=0.15), 1),
    "sparse": (ising(random_weights(40, -1, 1, 0.1), beta=0.4, field=0.2), 9000),
    "dense": (ising(random_weights(60, 0, 0.02), beta=1), 5000),
}


@pytest.mark.parametrize("name", KERNELS)
def test_samples_depend_on_nothing_but_model_and_seed(coalex, name):
    model, samples = KERNELS[name]
    config = model.config(coalex, samples)
    first = coalex.sample(config, "--threads", 1)
    others = [coalex.sample(config, "--threads", 2, env={"COALEX_ISA": isa}) for isa in ISAS]
    if name in ("lattice", "sparse"):
        others += [coalex.sample(config, "--threads", 1, ranks=ranks) for ranks in (2, 3)]
    for other in others:
        for path in ("states", "running_time", "observables/energy", "estimates/energy@mean"):
            assert np.array_equal(other[path], first[path]), path
    short = samples // 3 + 1
    for settings in ({}, {"timing": "exact"}, {"first_window": 1}, {"method": "cftp-envelope"}):
        again = coalex.sample({**config, "samples": short, **settings})
        assert np.array_equal(again["states"], first["states"][:short]), settings


@pytest.mark.parametrize("model", [
    ising(lattice=[5, 4], beta=0.2),
    ising(lattice=[3, 3], beta=0.1, coupling=-1),
    ising(lattice=[12, 70], beta=0.2, coupling=-0.5, field=0.3),
    ising(lattice=[2, 9, 11], beta=0.1, spins=[0, 1]),
    ising(lattice=[4, 6, 7], boundary="plus", beta=0.1, field=np.linspace(-1, 1, 168).tolist()),
    ising(lattice=[1, 5], boundary="plus", beta=0.1, spins=[-1, 2]),
    ising(lattice=[200], boundary="free", beta=0.3, pinned={3: -1}),
    ising(random_weights(11, -1, 1), beta=0.1, coupling=2, field=np.arange(11.0).tolist()),
], ids=lambda model: str(model.model.get("lattice", "graph")))
def test_observables_follow_their_definitions(coalex, model):
    result = coalex.sample(model.config(coalex, 203))
    states = result["states"]
    assert states.dtype == np.int8 and states.shape == (203, len(model.frame))
    assert np.allclose(result["observables/energy"], model.energy(states) / states.shape[1])
    assert np.allclose(result["observables/magnetization"], states.mean(axis=1))
    assert np.allclose(result["observables/abs_magnetization"], abs(states.mean(axis=1)))
    for name in ("energy", "magnetization", "abs_magnetization"):
        edges, counts = result[f"histograms/{name}/edges"], result[f"histograms/{name}/counts"]
        assert np.array_equal(np.histogram(result[f"observables/{name}"], edges)[0], counts)


@pytest.mark.parametrize("keys, method, words", [
    ({"lattice": [64, 64], "beta": 0.4}, "cftp-monotone", "faster than clusters"),
    ({"lattice": [64, 64], "beta": 0.6}, "cftp-cluster", "beyond the critical"),
    ({"lattice": [200, 200], "beta": 0.44}, "cftp-cluster", "near the critical"),
    ({"lattice": [8, 8], "beta": 1}, "cftp-cluster", "pilot"),
    ({"lattice": [32, 32], "beta": 0.5, "field": 1}, "cftp-monotone", "pilot"),
    ({"lattice": [16, 16], "beta": 0.3, "coupling": -1}, "cftp-monotone", "no cycle is frustrated"),
    ({"lattice": [15, 16], "beta": 0.3, "coupling": -1}, "cftp-envelope", "bounding chains"),
])
def test_auto_says_why(coalex, keys, method, words):
    done = run(coalex, {"model": {"type": "ising", **keys}, "samples": 1, "seed": 1})
    said = done.stdout + done.stderr
    assert method in said and words in said and "hopeless" not in said


def test_hopeless_frustration_is_announced_before_sampling(coalex):
    config = ising(random_weights(40, -1, 1), beta=1).config(coalex, 2, max_steps=16)
    assert run(coalex, config, status=3).stderr.count("looks hopeless") == 1


def test_the_progress_line_says_that_frustration_is_hopeless(coalex):
    config = ising(lattice=[15, 15], beta=2, coupling=-1).config(coalex, 2)
    log = coalex.folder / "log"
    with running(coalex, "sample", coalex.write("glass.yaml", config), "--threads", 1) as process:
        assert wait_for(lambda: "max_steps to cap the window" in log.read_text(), process)
    lines = [line for line in log.read_text().splitlines() if "none coalesced" in line]
    assert lines and all("looks hopeless" in line for line in lines)
    assert "cftp-cluster" not in log.read_text()


def test_a_stuck_ferromagnet_is_sent_to_the_clusters(coalex):
    config = ising(lattice=[32, 32], beta=1).config(coalex, 2, max_steps=16, method="cftp-monotone")
    assert "use --method cftp-cluster" in run(coalex, config, status=3).stderr


def test_fields_that_cancel_but_for_rounding_are_named_as_the_obstacle(coalex):
    weights = random_weights(40, 0, 1)
    model = ising(weights, beta=1, spins=[0, 1], field=(-weights.sum(axis=1) / 2).tolist())
    config = model.config(coalex, 2, max_steps=16)
    assert "rounding errors" in run(coalex, config, "--method", "cftp-cluster", status=2).stderr
    assert "rounding errors" in run(coalex, config, status=3).stderr
    rewritten = ising(weights, beta=1, coupling=0.25).config(coalex, 2)
    assert coalex.sample(rewritten)["@method"] == "cftp-cluster"


def test_stopping_on_the_magnetization_keeps_it(coalex):
    config = KERNELS["sparse"][0].config(coalex, 500, store="observables")
    whole, early = coalex.sample(config), coalex.sample({**config, "stop_on": "magnetization"})
    assert np.array_equal(early["observables/magnetization"], whole["observables/magnetization"])


def test_pins_can_be_written_in_several_ways(coalex):
    coalex.write("net.csv", "a,b,c\n0,1,0.5\n1,0,-1\n0.5,-1,0\n")
    results = [
        coalex.sample({"model": {"type": "ising", "graph": "net.csv", "beta": 0.5, "pinned": pins},
                       "samples": 200, "seed": 1})["states"]
        for pins in ({1: -1}, {"b": -1}, [[1, -1]], [None, -1, None])]
    assert (results[0][:, 1] == -1).all() and results[0][:, 0].std() > 0
    assert all(np.array_equal(states, results[0]) for states in results)


def test_pins_say_how_they_count_where_the_file_may_count_otherwise(coalex):
    def pinning(edges, pins, **how):
        model = {"type": "ising", "graph": coalex.write("net.txt", edges).name, "beta": 0.1}
        config = {"model": {**model, "pinned": pins}, "samples": 1}
        return run(coalex, config, "--force", **how).stderr

    assert pinning("1 2\n2 3\n", {1: 1, 2: 1}).count("site 1 is node 2") == 1
    assert "pinned" not in pinning("0 1\n1 2\n", {0: 1, 2: 1})
    sparse = "101 205\n205 307\n307 2\n"
    assert "site 2 is the one labelled 205" in pinning(sparse, {2: 1})
    assert "the one labelled 307 is site 3" in pinning(sparse, {307: 1}, status=2)


def test_a_field_may_have_the_shape_of_the_lattice(coalex):
    signs = np.random.default_rng(1).choice([-1, 1], (2, 3, 4))
    model = {"type": "ising", "lattice": [2, 3, 4], "beta": 1, "field": (100 * signs).tolist()}
    assert (coalex.sample({"model": model, "samples": 3})["states"] == signs.ravel()).all()


def test_a_lone_side_is_a_line_and_says_so(coalex):
    model = {"type": "ising", "lattice": 8, "beta": 0.1, "pinned": None}
    assert "for a square, write [8, 8]" in run(coalex, {"model": model, "samples": 1}).stderr


@pytest.mark.parametrize("method", ["auto", "fmmr", "fill"])
@pytest.mark.parametrize("sides", [[2], [12, 12]])
def test_every_site_may_be_pinned(coalex, method, sides):
    pins = {site: (-1) ** site for site in range(np.prod(sides))}
    config = ising(lattice=sides, beta=1, pinned=pins).config(coalex, 5, method=method)
    assert (coalex.sample(config)["states"] == list(pins.values())).all()


@pytest.mark.parametrize("keys, words", [
    ({"lattice": None}, "needs 'lattice'"),
    ({"graph": "net.csv"}, "not both"),
    ({"lattice": [2, 2, 2, 2]}, "one to three sides"),
    ({"lattice": [4, 0]}, "lattice"),
    ({"lattice": [100000, 100000]}, "at most"),
    ({"boundary": "open"}, "periodic"),
    ({"beta": None}, "beta"),
    ({"beta": -0.1}, "antiferromagnet"),
    ({"beta": 1e200, "coupling": 1e200}, "can exceed"),
    ({"field": [1, 2]}, "9"),
    ({"spins": [1, 1]}, "differ"),
    ({"spins": [-0.5, 0.5]}, "whole number"),
    ({"pinned": {9: 1}}, "no site '9'"),
    ({"pinned": {0: 0}}, "-1 or 1"),
    ({"pinned": [[0, 1], [0, -1]]}, "two values"),
    ({"pinned": [1, -1]}, "each of the 9 sites"),
    ({"pinned": {0: None, 3: None}}, "{0: 1}"),
    ({"pinned": {"sites": [0, 1], "values": [1, 1]}}, "{0: 1}"),
    ({"pinned": [[[0, 1], 1]]}, "row by row"),
    ({"pinned": [1, 0, 0, 0, 0, 0, 0, 0, -1]}, "null where it is free"),
    ({"pinned": "pins.csv"}, "{0: 1}"),
    ({"lattice": "3x3"}, "such as [64, 64]"),
    ({"lattice": None, "graph": [[0, 1], [1, 2]]}, "name of a file"),
    ({"coupling": "weights.csv"}, "weights of a 'graph'"),
    ({"field": {0: 1}}, "each of the 9 sites"),
    ({"field": [[1, 2, 3], [4, 5], [7, 8, 9]]}, "list of 3 along axis 1"),
    ({"feild": 1}, "field"),
])
def test_bad_keys_are_refused(coalex, keys, words):
    model = {"type": "ising", "lattice": [3, 3], "beta": 0.3, **keys}
    config = {"model": {key: value for key, value in model.items() if value is not None},
              "samples": 1}
    message = coalex.refuses("sample", coalex.write("bad.yaml", config), "--output", "bad.h5")
    assert "bad.yaml:" in message and words in message


@pytest.mark.parametrize("settings, words", [
    ({"method": "cftp-monotone"}, ["frustrated cycle", "cftp-envelope"]),
    ({"method": "cftp-cluster"}, ["negative", "cftp-envelope"]),
    ({"method": "cftp-all"}, ["cftp-envelope"]),
    ({"method": "fmmr", "form": "monotone"}, ["frustrated cycle"]),
    ({"method": "fmmr", "start": [1, 1, 0, 1, 1, 1]}, ["site 2 holds 0"]),
    ({"method": "fmmr", "start": [1, 1, 1, 1, 1, 1]}, ["pinned to -1"]),
])
def test_methods_that_do_not_apply_are_refused(coalex, settings, words):
    model = ising(lattice=[2, 3], beta=0.3, coupling=-1, pinned={5: -1})
    config = coalex.write("bad.yaml", model.config(coalex, 1, **settings))
    message = coalex.refuses("sample", config, "--output", "bad.h5")
    assert all(word in message for word in words), message
