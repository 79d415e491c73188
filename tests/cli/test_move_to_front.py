"""Move-to-front under every method, against Dobrow and Fill 2003."""

import itertools

import numpy as np
import pytest

from support.fit import SIGMAS, THRESHOLD, assert_fits, assert_mean, scaled
from support.running_times import (afresh, assert_times_fit, doubled, geometric_sum,
                                   independence)

WEIGHTS = np.array([2, 8, 1, 4]) / 15
ORDERS = list(itertools.permutations(range(4)))
BEST, WORST = (2, 0, 3, 1), (1, 3, 0, 2)


def config(weights=(2, 8, 1, 4), samples=40000, **keys):
    weights = list(weights) if isinstance(weights, tuple) else weights
    return {"model": {"type": "move_to_front", "weights": weights}, "samples": samples, "seed": 1,
            **keys}


def law_of(weights):
    lists = np.asarray(weights, dtype=float)[ORDERS, ]
    return (lists / np.cumsum(lists[:, ::-1], axis=1)[:, ::-1]).prod(axis=1)


def indices(run):
    digits = 4 ** np.arange(3, -1, -1)
    assert (np.sort(run["states"], axis=1) == np.arange(4)).all()
    return np.searchsorted(np.array(ORDERS) @ digits, run["states"] @ digits)


def time_law(start, leaders=3):
    """Theorem 3.1."""
    return geometric_sum(np.cumsum(WEIGHTS[list(start)][::-1])[::-1][:leaders], 300)


@pytest.mark.exactness
@pytest.mark.parametrize("method", ["auto", "cftp", "cftp-all", "cftp-monotone", "fill", "fmmr",
                                    "incremental"])
def test_every_method_gives_the_stationary_law(coalex, method):
    run = coalex.sample(config(samples=scaled(40000), method=method))
    assert_fits(indices(run), law_of(WEIGHTS))
    costs = WEIGHTS[run["states"]] @ np.arange(1, 5)
    assert np.allclose(run["observables/search_cost"], costs)


@pytest.mark.exactness
@pytest.mark.parametrize("start, order", [("best", BEST), ("max", BEST), ("worst", WORST),
                                          ("min", WORST), ([3, 2, 1, 0], (3, 2, 1, 0)),
                                          ("0,1,3,2", (0, 1, 3, 2))])
def test_fmmr_has_the_running_time_of_theorem_3_1(coalex, start, order):
    run = coalex.sample(config(samples=scaled(40000), method="fmmr", start=start, timing="exact"))
    assert_times_fit(run["running_time"], time_law(order))
    assert_fits(indices(run), law_of(WEIGHTS))
    assert independence(run["running_time"], indices(run)) > THRESHOLD


@pytest.mark.exactness
def test_cftp_given_its_output_runs_as_long_as_fmmr_from_there(coalex):
    run = coalex.sample(config(samples=scaled(200000), method="cftp", timing="exact"))
    for order in BEST, WORST, (3, 2, 1, 0):
        assert_times_fit(run["running_time"][indices(run) == ORDERS.index(order)], time_law(order))
    assert independence(run["running_time"], indices(run)) < 1e-100


@pytest.mark.exactness
def test_fmmr_doubles_one_window_and_fill_tries_each_afresh(coalex):
    least = time_law(WORST)
    for method, law in ("fmmr", doubled(least)), ("fill", afresh(np.cumsum(least))):
        run = coalex.sample(config(samples=scaled(40000), method=method, start="worst"))
        assert_times_fit(run["running_time"], law)
        assert independence(run["running_time"], indices(run)) > THRESHOLD


@pytest.mark.exactness
def test_coalescence_into_the_lists_with_given_leaders(coalex):
    run = coalex.sample(config(samples=scaled(40000), method="fmmr", into=[3, 0], timing="exact"))
    assert_fits(indices(run), law_of(WEIGHTS))
    assert_times_fit(run["running_time"], time_law((3, 0, 1, 2), leaders=2))
    assert independence(run["running_time"], indices(run)) > THRESHOLD


@pytest.mark.exactness
@pytest.mark.parametrize("method", ["fill", "fmmr"])
def test_restarts_add_no_bias(coalex, method):
    run = coalex.sample(config(samples=scaled(40000), method=method, start="worst", max_steps=5,
                               restart=True))
    assert run["running_time"].max() == 5 and len(run["censored"]) == 0
    assert_fits(indices(run), law_of(WEIGHTS))


def test_restarts_are_refused_where_they_would_bias_or_never_end(coalex):
    path = coalex.write("a.yaml", config(method="cftp", max_steps=5, restart=True))
    message = coalex.refuses("sample", path)
    assert "bias" in message and "--method" in message
    path = coalex.write("b.yaml", config(method="fmmr", max_steps=2, restart=True))
    assert "at least 3 steps" in coalex.refuses("sample", path)


@pytest.mark.parametrize("law, best, worst", [
    ({"law": "uniform"}, 418.7377518, 418.7377518),
    ({"law": "zipf"}, 127.2456111, 1886.08256),
    ({"law": "gzl", "parameter": 0.5}, 195.6523416, 723.8849925),
    ({"law": "generalised_zipf", "parameter": 2}, 100.9653801, 52884.37844),
    ({"law": "power", "parameter": 1}, 244.8637442, 4950.0),
    ({"law": "geometric", "parameter": 0.5}, 99.60669515, None),
])
def test_mean_running_times_of_the_standard_laws(coalex, law, best, worst):
    for start, mean in [("best", best)] + [("worst", worst)] * bool(worst):
        run = coalex.sample(config({**law, "n": 100}, min(4000, int(6e6 / mean)), method="fmmr",
                                   start=start, timing="exact", store="observables"))
        assert_mean(run["running_time"], mean)


@pytest.mark.parametrize("method", ["incremental", "fmmr", "fill"])
def test_weights_far_beyond_the_range_of_a_double(coalex, method):
    items = 100000
    run = coalex.sample(config({"law": "geometric", "n": items, "parameter": 0.5}, 4,
                               method=method, timing="exact"))
    assert (np.sort(run["states"], axis=1) == np.arange(items)).all()
    if method != "fill":
        assert (abs(run["running_time"].astype(int) - items) < 15).all()
    # Disjoint pairs are independent, and the heavier of each leads with probability 2/3.
    places = np.argsort(run["states"], axis=1)[:, :-2]
    assert_mean((places[:, 0::2] < places[:, 1::2]).ravel(), 2 / 3)


@pytest.mark.parametrize("method", ["incremental", "fmmr", "cftp"])
def test_mean_search_cost_of_a_long_list_from_a_file(coalex, method):
    weights = np.random.default_rng(1).permutation(1 / np.arange(1, 301))
    coalex.write("weights.txt", "".join(f"{weight!r}\n" for weight in weights.tolist()))
    run = coalex.sample(config("weights.txt", 1500, method=method))
    weights /= weights.sum()
    exact = 0.5 + (np.outer(weights, weights) / np.add.outer(weights, weights)).sum()
    assert_mean(run["observables/search_cost"], exact)


def test_weights_may_be_written_in_several_ways(coalex):
    coalex.write("weights.txt", "36\n9\n4\n")
    spellings = [{"law": law, "n": 3, "parameter": 2}
                 for law in ("Generalised Zipf", "generalized_zipf")]
    expected = coalex.sample(config((36, 9, 4), 200))["states"]
    for weights in "weights.txt", {"file": "weights.txt"}, *spellings:
        assert (coalex.sample(config(weights, 200))["states"] == expected).all()


def test_the_incremental_construction_takes_one_step_fewer_than_the_items(coalex):
    run = coalex.sample(config({"law": "zipf", "n": 50}, 20))
    assert run["@method"] == "incremental" and (run["running_time"] == 49).all()


@pytest.mark.parametrize("method", ["incremental", "fmmr", "fill", "cftp"])
def test_one_item(coalex, method):
    assert (coalex.sample(config((3,), 5, method=method))["states"] == 0).all()


def test_a_hopeless_start_is_announced_and_censored(coalex):
    path = coalex.write("a.yaml", config({"law": "geometric", "n": 100, "parameter": 0.5}, 4,
                                         method="fmmr", start="worst", max_steps=1000))
    assert "start: best" in coalex.run("sample", path, "--output", "a.h5", status=3).stderr


def test_cftp_stops_on_a_search_cost_that_has_settled(coalex):
    run = coalex.sample(config((4, 1, 1, 1), method="cftp", stop_on="search_cost",
                               store="observables"))
    costs = run["observables/search_cost"]
    weights = np.array([4, 1, 1, 1]) / 7
    exact = law_of(weights) @ (weights[ORDERS, ] @ np.arange(1, 5))
    assert abs(costs.mean() - exact) < SIGMAS * costs.std() / np.sqrt(len(costs))


@pytest.mark.parametrize("keys, words", [
    ({"weights": 5}, "a list, a file, or a law"),
    ({"weights": "zipf"}, "{law: zipf, n: 100}"),
    ({"weights": (1, 0, 2)}, "item 1 has weight 0"),
    ({"weights": {"law": "geometric", "n": 5, "parameter": 1}}, "strictly between"),
    ({"weights": {"law": "power", "n": 5}}, "`parameter`: the s of"),
    ({"weights": {"law": "zipff", "n": 5}}, "zipf"),
    ({"method": "fmmr", "start": [0, 1, 1, 2]}, "item 1 is listed twice"),
    ({"method": "fmmr", "start": [0, 1, 2]}, "a state has 4 numbers"),
    ({"method": "fmmr", "start": [0, 1, 2, 4]}, "from 0 to 3"),
    ({"method": "fmmr", "into": [1, 1]}, "listed twice"),
    ({"method": "fmmr", "form": "kernels"}, "monotone"),
    ({"method": "fill", "into": [1]}, "not with fill. A method that applies: --method fmmr"),
    ({"method": "ssd"}, "--method incremental"),
])
def test_bad_input_is_explained(coalex, keys, words):
    message = coalex.refuses("sample", coalex.write("bad.yaml", config(**keys)))
    assert words in message and "bad.yaml:" in message
