"""The hard-core gas."""

import numpy as np
import pytest

from support.fit import assert_mean, scaled
from support.spins import SpinModel, derivative, log_partition, pins_around_corner, random_weights


def gas(weights=None, **keys):
    return SpinModel(weights, type="hard_core", **keys)


CASES = {
    "4x4": (gas(lattice=[4, 4], fugacity=1), "cftp-monotone"),
    "3x3": (gas(lattice=[3, 3], fugacity=0.8), "cftp-envelope"),
    "path": (gas(lattice=[9], boundary="free", fugacity=3), "cftp-monotone"),
    "signed-weights": (gas(random_weights(10, -2, 2, 0.4), fugacity=0.7), "cftp-envelope"),
    "dense": (gas(random_weights(14, 0, 1, 0.9), fugacity=0.15), "cftp-envelope"),
    "pinned": (gas(lattice=[3, 5], fugacity=0.9, pinned={0: 1, 7: 0}), "cftp-envelope"),
    "fugacities": (gas(lattice=[6], fugacity=[0.1, 1, 2, 5, 0.5, 30]), "cftp-monotone"),
    "corner": (gas(lattice=[13, 13], fugacity=1.2, pinned=pins_around_corner([13, 13], [0])),
               "cftp-monotone"),
}


@pytest.mark.exactness
@pytest.mark.parametrize("name", CASES)
def test_samples_fit(coalex, name):
    model, method = CASES[name]
    result = coalex.sample(model.config(coalex, scaled(3e4 if name == "corner" else 3e5)))
    assert result["@method"] == method
    model.assert_fits(result["states"])
    assert np.array_equal(result["observables/density"], result["states"].mean(axis=1))


@pytest.mark.exactness
def test_density_matches_the_transfer_matrix(coalex):
    model = gas(lattice=[14, 12], boundary="free", fugacity=1.5)
    result = coalex.sample(model.config(coalex, scaled(5e4), store="observables"))
    occupied = derivative(lambda mu: log_partition(14, 12, [1, np.exp(mu)], [[1, 1], [1, 0]]),
                          np.log(1.5))
    assert_mean(result["observables/density"], occupied / 168)


def test_no_fugacity_leaves_only_the_pins(coalex):
    config = gas(lattice=[5], fugacity=0, pinned={1: 1}).config(coalex, 100)
    assert (coalex.sample(config)["states"] == [0, 1, 0, 0, 0]).all()


def test_a_dense_gas_gets_a_warning(coalex):
    config = gas(lattice=[32, 32], fugacity=10).config(coalex, 2, max_steps=16)
    done = coalex.run("sample", coalex.write("gas.yaml", config), "--output", "gas.h5", status=3)
    assert "looks hopeless" in done.stderr


def test_clusters_are_refused_with_their_reason(coalex):
    path = coalex.write("gas.yaml", gas(lattice=[4, 4], fugacity=1).config(coalex, 1))
    message = coalex.refuses("sample", path, "--method", "cftp-cluster")
    assert "ferromagnets" in message and "--method cftp-monotone" in message


@pytest.mark.parametrize("keys, words", [
    ({"fugacity": -1}, "fugacity"),
    ({"fugacity": 1, "boundary": "plus"}, "boundary"),
    ({"fugacity": 1, "pinned": {0: 1, 1: 1}}, "sites 0 and 1 are neighbours"),
    ({"fugacity": 1, "pinned": {0: -1}}, "0 or 1"),
    ({}, "fugacity"),
])
def test_bad_input_is_refused(coalex, keys, words):
    config = {"model": {"type": "hard_core", "lattice": [3, 3], **keys}, "samples": 1}
    message = coalex.refuses("sample", coalex.write("gas.yaml", config), "--output", "gas.h5")
    assert "gas.yaml:" in message and words in message
