"""`coalex bound` and the `bound` key, against Fourneau et al. (2007) and plain dense algebra."""

import io
import subprocess
import sys

import numpy as np
import pytest
from scipy.io import mmread

from support.fit import assert_fits, assert_mean, scaled, stationary
from support.program import ROOT

PAPER_P = ROOT / "configs" / "data" / "chain.csv"
PAPER_Q = [
    [0.5, 0.2, 0.1, 0.2, 0.0],
    [0.1, 0.6, 0.1, 0.1, 0.1],
    [0.1, 0.2, 0.5, 0.1, 0.1],
    [0.1, 0.0, 0.1, 0.7, 0.1],
    [0.0, 0.1, 0.1, 0.3, 0.5],
]
# The matrix on which the paper works through Algorithm 5.
PAPER_MONOTONE = [
    [0.5, 0.2, 0.1, 0.2, 0.0],
    [0.2, 0.5, 0.1, 0.1, 0.1],
    [0.2, 0.3, 0.2, 0.2, 0.1],
    [0.1, 0.0, 0.1, 0.7, 0.1],
    [0.0, 0.0, 0.2, 0.3, 0.5],
]


def bound(coalex, *args):
    return mmread(io.StringIO(coalex.run("bound", *args).stdout)).toarray()


def tails(matrix):
    return np.cumsum(np.asarray(matrix)[:, ::-1], axis=1)[:, ::-1]


def from_tails(table):
    return -np.diff(table, axis=1, append=0)


def closest(matrix, side):
    if side == "lower":
        return closest(np.flip(matrix), "upper")[::-1, ::-1]
    return from_tails(np.maximum.accumulate(tails(matrix), axis=0))


def assert_bounds(found, matrix, side):
    assert (found >= 0).all() and np.allclose(found.sum(axis=1), 1, rtol=0, atol=1e-14)
    assert (np.diff(tails(found), axis=0) >= -1e-14).all()
    assert ((tails(found) - tails(matrix)) * (1 if side == "upper" else -1) >= -1e-14).all()


def random_chain(seed):
    """Irreducible, and with a way up and a way down from each state that can have one."""
    random = np.random.default_rng(seed)
    size = int(random.integers(2, 25))
    weights = random.random((size, size)) * (random.random((size, size)) < 0.2)
    weights += 0.2 * (np.eye(size, k=1) + np.eye(size) + np.eye(size, k=-1))
    if seed % 2:
        weights = np.ceil(4 * weights)
    return weights / weights.sum(axis=1, keepdims=True)


def batch_queue(coalex, capacity, arrival):
    subprocess.run([sys.executable, ROOT / "scripts" / "batch_queue.py", str(capacity), "--arrival",
                    str(arrival), "--output", coalex.folder / "queue.mtx"], check=True)
    return {"type": "matrix", "file": "queue.mtx"}


def test_the_papers_bound_comes_out_digit_for_digit(coalex):
    coalex.run("bound", PAPER_P, "--side", "upper", "--output", "Q.mtx")
    written = mmread(coalex.folder / "Q.mtx")
    assert written.nnz == np.count_nonzero(PAPER_Q)
    assert (written.toarray() == PAPER_Q).all()


def test_the_papers_seven_events(coalex):
    events = coalex.json("events", coalex.write_matrix("m.csv", PAPER_MONOTONE))["events"]
    assert sorted((event["map"], event["probability"]) for event in events) == [
        ([0, 0, 0, 0, 2], 0.1), ([0, 0, 0, 2, 2], 0.1), ([0, 1, 1, 3, 3], 0.3),
        ([1, 1, 2, 3, 4], 0.2), ([2, 2, 3, 3, 4], 0.1), ([3, 3, 3, 3, 4], 0.1),
        ([3, 4, 4, 4, 4], 0.1),
    ]


@pytest.mark.parametrize("side", ["upper", "lower"])
@pytest.mark.parametrize("seed", range(6))
def test_each_bound_is_monotone_and_on_its_side(coalex, seed, side):
    matrix = random_chain(seed)
    given = coalex.write_matrix("p.csv", matrix), "--side", side
    optimal = bound(coalex, *given)
    assert np.allclose(optimal, closest(matrix, side), rtol=0, atol=1e-14)
    assert optimal[optimal > 0].min() > 1e-12, "rounding became a transition"
    assert_bounds(bound(coalex, *given, "--algorithm", "events"), optimal, side)

    imsub = bound(coalex, *given, "--algorithm", "imsub")
    assert_bounds(imsub, optimal, side)
    ahead, kept = (matrix, imsub) if side == "upper" else (np.flip(matrix), np.flip(imsub))
    assert (kept[np.triu(ahead, 1) > 0] > 0).all() and (np.diag(kept, -1) > 0).all()


@pytest.mark.parametrize("side", ["upper", "lower"])
@pytest.mark.parametrize("seed", range(6))
def test_lumped_bounds_are_the_closest_on_blocks(coalex, seed, side):
    matrix = random_chain(seed)
    names = np.cumsum(np.random.default_rng(seed).integers(0, 2, len(matrix))) * 5
    given = ["--partition", coalex.write_matrix("blocks.txt", names[:, None])]
    if seed % 2:
        names, given = np.arange(len(matrix)) // 3, ["--lump", 3]
    members = [names == name for name in np.unique(names)]
    to_blocks = tails(matrix @ np.array(members).T)
    extreme = np.max if side == "upper" else np.min
    wanted = closest(from_tails(np.array([extreme(to_blocks[m], axis=0) for m in members])), side)
    found = bound(coalex, coalex.write_matrix("p.csv", matrix), "--side", side, *given)
    assert np.allclose(found, wanted, rtol=0, atol=1e-14)


@pytest.mark.parametrize("algorithm", ["optimal", "imsub", "events"])
@pytest.mark.parametrize("side", ["upper", "lower"])
def test_any_numbering_of_the_order_serves(coalex, side, algorithm):
    matrix = random_chain(4)
    state_at = np.random.default_rng(1).permutation(len(matrix))
    rank = np.argsort(state_at)
    coalex.write_matrix("order.txt", zip(state_at, state_at[1:]))
    how = "--side", side, "--algorithm", algorithm
    found = bound(coalex, coalex.write_matrix("p.csv", matrix[np.ix_(rank, rank)]), *how,
                  "--order", "order.txt")
    found = found[np.ix_(state_at, state_at)]
    assert_bounds(found, matrix, side)
    if algorithm != "events":  # Algorithm 7 breaks ties by the states' numbers
        plain = bound(coalex, coalex.write_matrix("q.csv", matrix), *how)
        assert np.allclose(found, plain, rtol=0, atol=1e-14)


def test_a_reducible_bound_gets_a_warning_and_imsub_mends_it(coalex):
    assert "reducible" not in coalex.run("bound", PAPER_P).stderr
    path = coalex.write_matrix("p.csv", [[0.5, 0, 0.5], [0.5, 0.25, 0.25], [0.5, 0.25, 0.25]])
    assert "reducible" in coalex.run("bound", path).stderr
    assert "reducible" not in coalex.run("bound", path, "--algorithm", "imsub").stderr
    assert np.allclose(bound(coalex, path, "--algorithm", "imsub", "--epsilon", 0.1)[2],
                       [0.45, 0.05, 0.5])


def test_events_are_bounded_one_by_one(coalex):
    coalex.write("e.csv", "probability,0,1,2\n1/4,1,0,2\n3/4,2,1,0\n")
    coalex.run("bound", "e.csv", "--events", "--side", "lower", "--format", "events", "--output",
               "low.csv")
    rows = (coalex.folder / "low.csv").read_text().split()[-2:]
    assert [row.split(",")[-3:] for row in rows] == [["0", "0", "2"], ["0", "0", "0"]]
    upper = bound(coalex, "e.csv", "--events")
    assert upper.tolist() == [[0, 0.25, 0.75], [0, 0.25, 0.75], [0, 0, 1]]


def test_a_csv_bound_keeps_labels_and_samples_as_monotone(coalex):
    coalex.write("p.csv", ",dry,wet\ndry,0.2,0.8\nwet,0.7,0.3\n")
    coalex.run("bound", "p.csv", "--output", "q.csv")
    run = coalex.sample(coalex.folder / "q.csv", "--samples", 10)
    assert run["@method"] == "cftp-monotone" and list(run["state_labels"]) == [b"dry", b"wet"]


@pytest.mark.parametrize("seed", range(6))
def test_a_written_bound_reads_back_as_monotone(coalex, seed):
    coalex.run("bound", coalex.write_matrix("p.csv", random_chain(seed)), "--output", "q.mtx",
               "--algorithm", ["optimal", "imsub", "events"][seed % 3])
    assert coalex.sample(coalex.folder / "q.mtx", "--samples", 10)["@method"] == "cftp-monotone"


def test_json_describes_the_written_bound(coalex):
    facts = coalex.json("bound", PAPER_P, "--output", "q.csv", "--threads", 1)
    assert facts == {"output": "q.csv", "side": "upper", "algorithm": "optimal", "states": 5,
                     "transitions": np.count_nonzero(PAPER_Q)}
    assert "--output" in coalex.refuses("bound", PAPER_P, "--json")


@pytest.mark.parametrize("matrix, bound, method, cause", [
    ([[0.5, 0.5, 0, 0], [0.5, 0.5, 0, 0], [0, 0, 0, 1], [1, 0, 0, 0]], "upper", "auto",
     "transient states give the bound 2 closed classes"),
    (PAPER_Q, "both", "fill", "one bound at a time"),
    (PAPER_Q, "both", "ssd", "one bound at a time"),
])
def test_a_bound_that_cannot_be_sampled_says_why(coalex, matrix, bound, method, cause):
    coalex.write_matrix("p.csv", matrix)
    model = {"type": "matrix", "file": "p.csv", "bound": bound}
    config = coalex.write("c.yaml", {"model": model, "method": method, "samples": 10})
    assert cause in coalex.refuses("sample", config, "--output", "r.h5")


@pytest.mark.parametrize("args, cause", [
    (["--side", "middle"], "upper"),
    (["--epsilon", "0.1"], "imsub"),
    (["--algorithm", "imsub", "--epsilon", "1"], "below 1"),
    (["--order", "grid:2x2"], "total order"),
    (["--partition", "blocks.txt"], "does not keep the order"),
    (["--format", "events", "--lump", "2"], "without lumping"),
])
def test_bad_options_are_refused(coalex, args, cause):
    coalex.write("blocks.txt", "0\n1\n0\n1\n")
    path = coalex.write_matrix("p.csv", np.full((4, 4), 0.25))
    assert cause in coalex.refuses("bound", path, "--output", "q.mtx", *args)


@pytest.mark.exactness
@pytest.mark.parametrize("capacity, arrival, exact, upper", [
    (200, 0.8, 12.66666646, 17.39756644),
    (10000, 0.8, 12.66666667, 17.39756676),
    (200, 1.4, 198.0, 198.0),
    (10000, 1.4, 9998.0, 9998.0),
])
def test_batch_queue_means(coalex, capacity, arrival, exact, upper):
    model = batch_queue(coalex, capacity, arrival)
    config = {"model": model, "seed": 1, "samples": scaled(1e5 if capacity == 200 else 5e3)}
    run = coalex.sample(config)
    assert_mean(run["states"], exact)
    assert run["@method"] == "cftp-envelope" or capacity == 200
    run = coalex.sample({**config, "model": {**model, "bound": "upper"}})
    assert_mean(run["states"], upper)
    assert run["@method"] == "cftp-monotone"


@pytest.mark.exactness
def test_both_bounds_enclose_each_increasing_reward(coalex):
    matrix, cost = np.loadtxt(PAPER_P, delimiter=","), np.array([0, 0, 1, 2.5, 10])
    model = {"type": "matrix", "file": str(PAPER_P), "rewards": {"cost": cost.tolist()}}
    run = coalex.sample({"model": {**model, "bound": "both"}, "samples": scaled(2e5), "seed": 2})
    lower, upper = run["states"].T
    assert (lower <= upper).all()
    assert_fits(lower, stationary(closest(matrix, "lower")))
    assert_fits(upper, stationary(PAPER_Q))
    assert (run["observables/cost_upper"] == cost[upper]).all()
    assert (run["observables/state_lower"] == lower).all()
    truth = stationary(matrix) @ cost
    assert run["estimates/cost_lower@ci_high"] < truth < run["estimates/cost_upper@ci_low"]


@pytest.mark.exactness
@pytest.mark.parametrize("algorithm", ["imsub", "events"])
def test_the_key_samples_what_the_command_writes(coalex, algorithm):
    model = {"type": "matrix", "file": str(PAPER_P), "bound": "lower", "algorithm": algorithm}
    run = coalex.sample({"model": model, "samples": scaled(1e5), "seed": 3})
    assert_fits(run["states"],
                stationary(bound(coalex, PAPER_P, "--side", "lower", "--algorithm", algorithm)))


def test_results_are_labelled_as_bounds(coalex):
    done = coalex.run("sample", PAPER_P, "--set", "model.bound=upper", "--samples", 10, "--output",
                      "run.h5")
    assert "upper stochastic bound" in done.stdout


@pytest.mark.parametrize("side", ["upper", "lower", "both"])
def test_a_reward_that_falls_is_refused(coalex, side):
    coalex.write("cost.txt", "0\n1\n3\n2\n4\n")
    model = {"type": "matrix", "file": str(PAPER_P), "bound": side, "rewards": {"cost": "cost.txt"}}
    message = coalex.refuses("sample", coalex.write("c.yaml", {"model": model, "samples": 10}))
    assert "c.yaml:" in message and "falls from 3 in state 2 to 2 in state 3" in message


def test_a_long_batch_queue_still_gets_the_envelope(coalex):
    run = coalex.sample({"model": batch_queue(coalex, 100_000, 0.8), "samples": 100, "seed": 1})
    assert run["@method"] == "cftp-envelope"
    assert_mean(run["states"], 12.66666667)
