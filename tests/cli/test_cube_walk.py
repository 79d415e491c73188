"""The walk on the cube under every method. Every running time is a coupon collector's."""

import itertools

import numpy as np
import pytest

from support.fit import THRESHOLD, assert_fits, assert_mean, scaled
from support.running_times import afresh, assert_times_fit, independence

UP, DOWN = np.array([0.1, 0.05, 0.3]), np.array([0.2, 0.1, 0.05])
CORNERS = np.array(list(itertools.product([0, 1], repeat=3)))
LAW = (np.where(CORNERS, UP, DOWN) / (UP + DOWN)).prod(axis=1)


def config(samples=40000, model=None, **keys):
    model = model or {"up": UP.tolist(), "down": DOWN.tolist()}
    return {"model": {"type": "cube_walk", **model}, "samples": samples, "seed": 1, **keys}


def indices(run):
    return run["states"] @ np.array([4, 2, 1])


def collected(wanted=(1, 1, 1)):
    """P(T <= t), where coordinate k has to be touched with probability wanted[k]."""
    signs = np.where(CORNERS, -np.array(wanted), 1).prod(axis=1)
    return signs @ (1 - CORNERS @ (UP + DOWN))[:, None] ** np.arange(200)


@pytest.mark.exactness
@pytest.mark.parametrize("keys, wanted", [
    ({"method": "auto"}, (1, 1, 1)),
    ({"method": "cftp-all"}, (1, 1, 1)),
    ({"method": "cftp-monotone"}, (1, 1, 1)),
    ({"method": "fmmr"}, (1, 1, 1)),
    ({"method": "fmmr", "start": [1, 0, 1]}, (1, 1, 1)),
    ({"method": "fmmr", "into": {"below": [0, 1, 0]}}, (1, 0, 1)),
    ({"method": "fmmr", "into": "above 0,1,0"}, (0, 1, 0)),
    ({"method": "ssd"}, (1, 1, 1)),
    ({"method": "ssd", "form": "up"}, (1, 1, 1)),
    ({"method": "ssd", "start": {"below": [1, 0, 0]}}, (0, 1, 1)),
    ({"method": "ssd", "start": ["1/6", "5/6", 0]}, (0.5, 0.75, 1)),
])
def test_the_sample_and_its_running_time(coalex, keys, wanted):
    run = coalex.sample(config(scaled(40000), timing="exact", **keys))
    assert_fits(indices(run), LAW)
    assert_times_fit(run["running_time"], np.diff(collected(wanted), prepend=0))
    assert independence(run["running_time"], indices(run)) > THRESHOLD
    assert (run["observables/ones"] == run["states"].sum(axis=1)).all()


@pytest.mark.exactness
def test_fill(coalex):
    run = coalex.sample(config(scaled(40000), method="fill"))
    assert_fits(indices(run), LAW)
    assert_times_fit(run["running_time"], afresh(collected()))
    assert independence(run["running_time"], indices(run)) > THRESHOLD


@pytest.mark.exactness
def test_antithetic_pairs_are_exact_and_opposed(coalex):
    run = coalex.sample(config(scaled(40000), method="cftp", antithetic=True))
    assert_fits(indices(run)[0::2], LAW)
    assert_fits(indices(run)[1::2], LAW)
    ones = run["observables/ones"]
    assert np.corrcoef(ones[0::2], ones[1::2])[0, 1] < -0.3


@pytest.mark.parametrize("method", ["cftp", "fmmr", "fill", "ssd"])
def test_ten_thousand_dimensions(coalex, method):
    model = {"dimension": 10000, "up": "3/40000", "down": "1/40000"}
    run = coalex.sample(config(60, model, method=method, timing="exact"))
    assert_mean(run["states"].ravel(), 0.75)
    if method != "fill":
        assert_mean(run["running_time"], (10000 / np.arange(1, 10001)).sum())


@pytest.mark.parametrize("model", [{"up": 0.1, "down": [0, 0.1]}, {"up": [0.3, 0.1], "down": 0}])
def test_one_number_serves_every_coordinate(coalex, model):
    states = coalex.sample(config(50, model))["states"]
    assert states.shape == (50, 2) and states[:, 0].all()


def test_a_coordinate_that_all_but_never_moves_is_announced(coalex):
    model = {"up": [0.1, 1e-25], "down": [0.1, 1e-25]}
    path = coalex.write("a.yaml", config(4, model, max_steps=100))
    assert "coordinate 1" in coalex.run("sample", path, "--output", "a.h5", status=3).stderr


@pytest.mark.parametrize("keys, words", [
    ({"model": {"up": [0.5, 0.2], "down": [0.3, 0.1]}}, "sum to 1.1"),
    ({"model": {"up": [0.5, 0], "down": [0.3, 0]}}, "coordinate 1"),
    ({"model": {"up": 0.1, "down": 0.1}}, "dimension"),
    ({"model": {"up": [0.1, 0.1], "down": [0.1, 0.1, 0.1]}}, "down"),
    ({"method": "ssd", "start": [0, 1]}, "3 coordinates"),
    ({"method": "ssd", "start": [0, 1, 2]}, "not a probability"),
    ({"method": "incremental"}, "--method cftp-monotone"),
])
def test_bad_input_is_explained(coalex, keys, words):
    message = coalex.refuses("sample", coalex.write("bad.yaml", config(**keys)))
    assert words in message and "bad.yaml:" in message
