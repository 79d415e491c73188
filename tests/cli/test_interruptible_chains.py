"""Fill's algorithm, FMMR and duality on explicit chains, against matrix powers."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from support.fit import THRESHOLD, assert_fits, assert_mean, scaled, stationary
from support.program import outside
from support.running_times import afresh, assert_times_fit, doubled, independence

# Stochastically monotone and Moebius monotone both ways on this cube, yet with no monotone rule.
NO_RULE = 1 / 32 + np.array([
    [1, 0, 1, 1, 0, 0, 0, 0], [0, 1, 1, 1, 0, 0, 0, 0], [0, 0, 1, 1, 0, 0, 1, 0],
    [0, 1, 1, 0, 0, 0, 1, 0], [0, 0, 1, 0, 0, 1, 1, 0], [0, 1, 0, 0, 1, 0, 1, 0],
    [0, 0, 0, 0, 1, 0, 2, 0], [0, 0, 0, 0, 1, 0, 1, 1]]) / 4
CORNERS = np.array([0, 1, 2, 4, 3, 5, 6, 7])
CUBE = (CORNERS[:, None] & ~CORNERS == 0).astype(int)

# Monotone, as is its reversal, but not reversible.
QUEUE = np.array([[.6, .3, .1, 0, 0], [.4, .3, .2, .1, 0], [0, .4, .3, .2, .1],
                  [0, 0, .4, .3, .3], [0, 0, 0, .4, .6]])
# Neither monotone nor reversible.
WHEEL = np.array([[.1, .7, 0, .2], [0, .2, .8, 0], [.1, 0, .3, .6], [.9, .1, 0, 0]])
# Its inverse transform permutes the states, and so never coalesces.
STUBBORN = np.array([[.5, 0, .5, 0], [0, .5, 0, .5], [0, .5, .5, 0], [.5, 0, 0, .5]])
PERIODIC = np.array([[0, .3, .7], [1, 0, 0], [1, 0, 0]])
TRANSIENT = np.array([[.5, .5, 0], [0, .3, .7], [0, .6, .4]])


def amid_transient_states(matrix, places, size):
    whole = np.full((size, size), 1 / size)
    whole[places] = 0
    whole[np.ix_(places, places)] = matrix
    return whole


QUEUE_AMID_OTHERS = amid_transient_states(QUEUE, [1, 2, 4, 5, 6], 8)


def reverse(matrix):
    law = stationary(matrix)
    return matrix.T * law / law[:, None]


def birth_death(up, down):
    moves = np.diag(up[:-1], 1) + np.diag(down[1:], -1)
    return moves + np.diag(1 - moves.sum(axis=1))


def config(coalex, matrix, order=None, samples=30000, **keys):
    rows = [[Fraction(entry).limit_denominator(10**7) for entry in row] for row in matrix]
    model = {"type": "matrix", "file": coalex.write_matrix("chain.csv", rows).name}
    if order is not None:
        model["order"] = coalex.write_matrix("order.csv", order).name
    return {"model": model, "samples": scaled(samples), "seed": 1, **keys}


def laws(matrix, start, steps=600):
    """The law at each time, from a state or a law."""
    found = [np.eye(len(matrix))[start] if np.isscalar(start) else np.array(start)]
    for _ in range(steps):
        found.append(found[-1] @ matrix)
    return np.array(found)


def mixed(matrix, start):
    """One minus the separation, at each time."""
    return (laws(matrix, start) / stationary(matrix)).min(axis=1)


def assert_exact_and_interruptible(run, matrix):
    assert_fits(run["states"], stationary(matrix))
    assert independence(run["running_time"], run["states"]) > THRESHOLD


@pytest.mark.exactness
@pytest.mark.parametrize("method", ["fill", "fmmr"])
@pytest.mark.parametrize("matrix, start", [(WHEEL, None), (WHEEL, 2), (WHEEL, "worst"),
                                           (STUBBORN, 1), (PERIODIC, 1), (QUEUE, 2)])
def test_the_general_forms_serve_any_chain(coalex, method, matrix, start):
    keys = {} if start is None else {"start": start}
    assert_exact_and_interruptible(coalex.sample(config(coalex, matrix, method=method, **keys)),
                                   matrix)


@pytest.mark.exactness
@pytest.mark.parametrize("form", ["auto", "kernels", "monotone", "all"])
def test_fill_accepts_a_window_with_one_minus_the_separation(coalex, form):
    run = coalex.sample(config(coalex, QUEUE, method="fill", form=form))
    assert_exact_and_interruptible(run, QUEUE)
    assert_times_fit(run["running_time"], afresh(mixed(QUEUE, 0)))
    assert (run["total_steps"] == 2 * run["running_time"] - 1).all()


@pytest.mark.exactness
def test_fill_needs_no_monotone_rule(coalex):
    matrix = reverse(NO_RULE)
    setup = config(coalex, matrix, CUBE, 60000, method="fill")
    run = coalex.sample({**setup, "form": "kernels"})
    assert_exact_and_interruptible(run, matrix)
    assert_times_fit(run["running_time"], afresh(mixed(matrix, 0)))
    assert (coalex.sample(setup)["states"] == run["states"]).all()
    message = coalex.refuses("sample", coalex.write("a.yaml", {**setup, "form": "monotone"}))
    assert "time reversal" in message and "--method" in message


@pytest.mark.exactness
@pytest.mark.parametrize("rare", [1e-15, 1e-30])
@pytest.mark.parametrize("order", ["total", "cube"])
def test_fill_from_a_rare_minimum_heeds_a_tiny_lapse_of_monotonicity(coalex, rare, order):
    coalex.write_matrix("chain.csv", [[.5, .05, .05, .4], [rare, .25, .25, .5],
                                      [rare, .25, .25, .5], [20 * rare, .25, .25, .5]])
    setup = {"model": {"type": "matrix", "file": "chain.csv", "order": order}, "method": "fill",
             "samples": scaled(10000), "seed": 1}
    assert_fits(coalex.sample(setup)["states"], [0, .25, .25, .5])
    message = coalex.refuses("sample", coalex.write("a.yaml", {**setup, "form": "kernels"}))
    assert "cannot pass for rounding" in message and "without `form`" in message


@pytest.mark.exactness
@pytest.mark.parametrize("rare, last, words", [
    ("1e-15", "0.5", "rounding spoils the dual"),
    (Fraction(1, 10**15), Fraction(1, 2) - Fraction(1, 10**15), "not Möbius-down monotone")])
def test_duality_from_a_rare_minimum_heeds_errors_that_cancel(coalex, rare, last, words):
    """The dual's first row has entries of 0.2 and -0.2, which were 1e-15 times that before the
    Doob transform. Written exactly, the chain has an exact reversal, which shows the lapse."""
    coalex.write("chain.csv", "0,0.15,0.35,0.5\n" + 3 * f"{rare},0.25,0.25,{last}\n")
    setup = {"model": {"type": "matrix", "file": "chain.csv"}, "method": "ssd",
             "samples": scaled(10000), "seed": 1}
    message = coalex.refuses("sample", coalex.write("a.yaml", {**setup, "form": "down"}))
    assert words in message and "--method" in message
    if last == "0.5":
        assert_fits(coalex.sample(setup)["states"], [0, .25, .25, .5])


@pytest.mark.exactness
@pytest.mark.parametrize("start, state, form", [("min", 0, "monotone"), ("max", 4, "all")])
def test_fmmr_from_an_end_runs_as_the_separation_of_the_reversal(coalex, start, state, form):
    least = np.diff(mixed(reverse(QUEUE), state), prepend=0)
    setup = config(coalex, QUEUE, method="fmmr", start=start, form=form)
    window, exact = coalex.sample(setup), coalex.sample({**setup, "timing": "exact"})
    assert_times_fit(window["running_time"], doubled(least))
    assert_times_fit(exact["running_time"], least)
    assert_exact_and_interruptible(exact, QUEUE)
    assert (window["states"] == exact["states"]).all()


@pytest.mark.exactness
@pytest.mark.parametrize("matrix", [WHEEL, STUBBORN, QUEUE])
def test_cftp_given_its_output_runs_as_long_as_fmmr_from_there(coalex, matrix):
    cftp = coalex.sample(config(coalex, matrix, samples=80000, method="cftp-all", timing="exact"))
    for state in 1, 3:
        fmmr = coalex.sample(config(coalex, matrix, method="fmmr", start=state, timing="exact"))
        given = cftp["running_time"][cftp["states"] == state]
        assert stats.ks_2samp(given, fmmr["running_time"], method="asymp").pvalue > THRESHOLD


@pytest.mark.exactness
@pytest.mark.parametrize("into, members, farthest", [({"below": 2}, [0, 1, 2], 4),
                                                     ([4, 3], [3, 4], 0)])
def test_coalescence_into_a_down_set_or_an_up_set(coalex, into, members, farthest):
    run = coalex.sample(config(coalex, QUEUE, method="fmmr", into=into, timing="exact"))
    assert_exact_and_interruptible(run, QUEUE)
    accepted = laws(QUEUE, farthest)[:, members].sum(axis=1) / stationary(QUEUE)[members].sum()
    assert_times_fit(run["running_time"], np.diff(accepted, prepend=0))


@pytest.mark.exactness
@pytest.mark.parametrize("matrix", [WHEEL, STUBBORN, QUEUE])
def test_coalescence_into_any_set(coalex, matrix):
    run = coalex.sample(config(coalex, matrix, method="fmmr", into=[0, 3], timing="exact"))
    assert_exact_and_interruptible(run, matrix)


@pytest.mark.exactness
@pytest.mark.parametrize("matrix, order", [(QUEUE, None), (reverse(NO_RULE), CUBE)])
@pytest.mark.parametrize("keys, end", [({}, 0), ({"start": "max"}, -1), ({"form": "up"}, -1)])
def test_the_tail_of_the_strong_stationary_time_is_the_separation(coalex, matrix, order, keys, end):
    run = coalex.sample(config(coalex, matrix, order, method="ssd", **keys))
    assert_exact_and_interruptible(run, matrix)
    assert_times_fit(run["running_time"], np.diff(mixed(matrix, end), prepend=0))


@pytest.mark.exactness
@pytest.mark.parametrize("start, law", [
    ([.4, .3, .2, .05, .05],) * 2, ([0, .05, .1, .25, .6],) * 2,
    ({"below": 2}, stationary(QUEUE) * [1, 1, 1, 0, 0] / stationary(QUEUE)[:3].sum())])
def test_duality_from_a_law_that_meets_theorem_4_1(coalex, start, law):
    run = coalex.sample(config(coalex, QUEUE, method="ssd", start=start))
    assert_exact_and_interruptible(run, QUEUE)
    assert_times_fit(run["running_time"], np.diff(mixed(QUEUE, law), prepend=0))


def test_duality_asks_for_a_moebius_monotone_reversal_not_chain(coalex):
    folder = outside("reference/monotonicity")
    matrix = np.array([[float(Fraction(entry)) for entry in line.split(",")]
                       for line in (folder / "P6.csv").read_text().split()])
    order = np.loadtxt(folder / "C1.csv", delimiter=",", dtype=int)
    setup = coalex.write("a.yaml", config(coalex, matrix, order, method="ssd"))
    message = coalex.refuses("sample", setup)
    assert "time reversal" in message and "bius" in message and "--method" in message
    assert_exact_and_interruptible(
        coalex.sample(config(coalex, reverse(matrix), order, method="ssd")), matrix)


@pytest.mark.exactness
@pytest.mark.parametrize("method", ["fill", "fmmr", "ssd"])
def test_neither_censoring_nor_restarts_bias_what_is_left(coalex, method):
    setup = config(coalex, QUEUE, method=method, start="min", max_steps=6)
    states = coalex.sample(setup, status=3)["states"]
    assert_fits(states[states >= 0], stationary(QUEUE))
    run = coalex.sample({**setup, "restart": True})
    assert_fits(run["states"], stationary(QUEUE))
    assert run["running_time"].max() == 6 < run["total_steps"].mean()


@pytest.mark.parametrize("method", ["fill", "fmmr", "ssd"])
def test_restarts_that_cannot_end_are_refused_and_rare_successes_are_not(coalex, method):
    setup = {"model": {"type": "birth_death", "size": 9, "up": 0.3, "down": 0.3}, "seed": 1,
             "method": method, "start": "min", "samples": 3, "restart": True}
    message = coalex.refuses("sample", coalex.write("a.yaml", {**setup, "max_steps": 7}))
    assert "raise max_steps" in message and "a.yaml:" in message
    assert (coalex.sample({**setup, "max_steps": 8})["running_time"] == 8).all()


@pytest.mark.parametrize("method", ["fmmr", "ssd"])
def test_a_limit_changes_no_sample_that_it_lets_through(coalex, method):
    setup = config(coalex, QUEUE, samples=500, method=method, start="min", timing="exact")
    free, cut = coalex.sample(setup), coalex.sample({**setup, "max_steps": 11}, status=3)
    assert (cut["states"] == np.where(free["running_time"] <= 11, free["states"], -1)).all()


@pytest.mark.exactness
def test_fmmr_passes_over_transient_states(coalex):
    assert_exact_and_interruptible(coalex.sample(config(coalex, TRANSIENT, method="fmmr")),
                                   TRANSIENT)


@pytest.mark.parametrize("keys, start, start_within", [
    ({"method": "fill"}, "min", "min"), ({"method": "fill", "form": "kernels"}, 1, 0),
    ({"method": "fill", "form": "all"}, 4, 2), ({"method": "fill"}, "worst", "worst"),
    ({"method": "ssd"}, "min", "min"), ({"method": "ssd"}, 6, 4),
    ({"method": "ssd"}, {"below": 4}, {"below": 2}),
    ({"method": "ssd"}, [0, .4, .3, 0, .2, .05, .05, 0], [.4, .3, .2, .05, .05])])
def test_fill_and_duality_run_as_on_the_closed_class_alone(coalex, keys, start, start_within):
    whole = coalex.sample(config(coalex, QUEUE_AMID_OTHERS, samples=500, start=start, **keys))
    alone = coalex.sample(config(coalex, QUEUE, samples=500, start=start_within, **keys))
    assert (whole["states"] == np.array([1, 2, 4, 5, 6])[alone["states"]]).all()
    assert (whole["running_time"] == alone["running_time"]).all()


@pytest.mark.exactness
@pytest.mark.parametrize("keys", [{"method": "fill", "form": "kernels"}, {"method": "ssd"}])
def test_a_closed_class_keeps_the_order_that_passes_through_transient_states(coalex, keys):
    corners = [(18 * (corner & 4 > 0) + 6 * (corner & 2 > 0) + 2 * (corner & 1))
               for corner in CORNERS]
    matrix = amid_transient_states(reverse(NO_RULE), corners, 27)
    setup = config(coalex, matrix, **keys)
    setup["model"]["order"] = "grid:3x3x3"
    run = coalex.sample(setup)
    assert_exact_and_interruptible(run, matrix)
    accepted = mixed(reverse(NO_RULE), 0)
    assert_times_fit(run["running_time"],
                     np.diff(accepted, prepend=0) if keys["method"] == "ssd" else afresh(accepted))


@pytest.mark.parametrize("method", ["fill", "fmmr", "ssd"])
def test_an_absorbing_state_is_the_only_sample(coalex, method):
    model = {"type": "birth_death", "size": 4, "up": [.3, .3, 0], "down": [.2, 0, .5]}
    assert (coalex.sample({"model": model, "method": method, "samples": 5})["states"] == 2).all()


@pytest.mark.exactness
@pytest.mark.parametrize("method, up", [("fill", .3), ("fmmr", .3), ("ssd", .3), ("fill", .55),
                                        ("fmmr", .55)])
def test_birth_and_death_whether_monotone_or_not(coalex, method, up):
    ups, downs = np.array([.4, up, .2, .3, .1, 0]), np.array([0, .3, .6, .2, .25, .4])
    model = {"type": "birth_death", "size": 6, "up": ups.tolist(), "down": downs.tolist()}
    run = coalex.sample({"model": model, "method": method, "samples": scaled(30000), "seed": 1})
    assert_exact_and_interruptible(run, birth_death(ups, downs))


@pytest.mark.parametrize("method", ["fill", "fmmr", "ssd"])
@pytest.mark.parametrize("start", ["min", "max"])
def test_birth_and_death_where_the_stationary_law_underflows(coalex, method, start):
    model = {"type": "birth_death", "size": 1000, "up": 0.2, "down": 0.8}
    run = coalex.sample({"model": model, "method": method, "start": start, "samples": 1500,
                         "seed": 1, "timing": "exact"})
    assert_fits(run["states"], 0.75 * 0.25 ** np.arange(1000))
    if method != "fill":
        rates = 1 - 0.8 * np.cos(np.pi * np.arange(1, 1000) / 1000)  # one minus the eigenvalues
        assert_mean(run["running_time"], (1 / rates).sum())


def test_the_three_state_speed_up_of_dobrow_and_fill(coalex):
    rare = 0.01
    coalex.write_matrix("rule.csv", [["probability", 0, 1, 2], [(1 - rare) / 2, 0, 0, 2],
                                     [rare, 1, 1, 1], [(1 - rare) / 2, 0, 2, 2]])
    setup = {"model": {"type": "events", "file": "rule.csv"}, "timing": "exact", "seed": 1,
             "samples": 20000}
    assert_mean(coalex.sample({**setup, "method": "cftp"})["running_time"], 1 / rare)
    run = coalex.sample({**setup, "method": "fmmr", "start": 1})
    assert (run["running_time"] == 1).all()
    assert_fits(run["states"], [(1 - rare) / 2, rare, (1 - rare) / 2])

    path = coalex.write("best.yaml", {**setup, "method": "fmmr", "start": "best"})
    report = coalex.run("sample", path, "--output", "best.h5").stderr
    assert report.count("mean running time") == 3 and "start 1" in report


def test_the_spin_row_speed_up_of_dobrow_and_fill(coalex):
    sites = 20
    model = {"type": "ising", "lattice": [sites], "boundary": "free", "beta": 1, "coupling": 30,
             "field": [10] * (sites - 1) + [90]}
    setup = {"model": model, "timing": "exact", "seed": 1, "samples": 200}
    for keys, sweeps in ({"start": "max"}, sites), ({"start": "min"}, 1), ({"start": "best"}, 1):
        run = coalex.sample({**setup, "method": "fmmr", **keys})
        assert (run["running_time"] == sweeps).all() and (run["states"] == 1).all()
    assert coalex.sample({**setup, "method": "cftp-monotone"})["running_time"].min() == sites


@pytest.mark.parametrize("method", ["fill", "fmmr", "ssd"])
def test_samples_do_not_depend_on_threads_ranks_or_their_number(coalex, method):
    setup = config(coalex, QUEUE, method=method)
    alone = coalex.sample(setup, "--samples", 50000, "--threads", 1)
    shared = coalex.sample(setup, "--samples", 40000, "--threads", 2, ranks=2)
    for name in "states", "running_time", "total_steps":
        assert (alone[name][:40000] == shared[name]).all()


@pytest.mark.parametrize("matrix, keys, words", [
    (WHEEL, {"method": "fill", "form": "kernels"}, ["reversal is not stochastically", "--method"]),
    (WHEEL, {"method": "fmmr", "form": "monotone"}, ["not stochastically monotone", "--method"]),
    (WHEEL, {"method": "ssd"}, ["time reversal is not", "--method"]),
    (QUEUE, {"method": "ssd", "start": 2}, ["state 1 lies below", "--method"]),
    (QUEUE, {"method": "ssd", "start": [.1, .1, .6, .1, .1]}, ["monotone", "--method"]),
    (QUEUE, {"method": "ssd", "start": [.5, .1, .1, .1, .1]}, ["sum to 0.9"]),
    (QUEUE, {"method": "fill", "form": "kernels", "start": 1}, ["only from 0"]),
    (QUEUE, {"method": "fmmr", "form": "monotone", "into": [2]}, ["down-set", "--method"]),
    (QUEUE, {"method": "fmmr", "start": 5}, ["from 0 to 4"]),
    (QUEUE, {"method": "fmmr", "start": 1, "into": [1]}, ["drop one"]),
    (QUEUE, {"method": "fmmr", "antithetic": True}, ["CFTP", "--method cftp"]),
    (TRANSIENT, {"method": "fmmr", "start": 0}, ["transient"]),
    (TRANSIENT, {"method": "fmmr", "into": [0]}, ["transient"]),
    (TRANSIENT, {"method": "fill", "start": 0}, ["state 0 is transient"]),
    (QUEUE_AMID_OTHERS, {"method": "ssd", "start": 3}, ["state 3 is transient"]),
    (QUEUE_AMID_OTHERS, {"method": "ssd", "start": [0, .5, .4, .1, 0, 0, 0, 0]}, ["state 3 is"]),
    (QUEUE_AMID_OTHERS, {"method": "ssd", "start": 4}, ["state 4 is not", "state 2 lies below"]),
    (QUEUE_AMID_OTHERS, {"method": "fill", "form": "kernels", "start": 0}, ["only from 1"]),
])
def test_a_failed_precondition_is_explained(coalex, matrix, keys, words):
    message = coalex.refuses("sample", coalex.write("bad.yaml", config(coalex, matrix, **keys)))
    assert all(word in message for word in [*words, "bad.yaml:"]), message
