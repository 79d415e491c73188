"""`precision` stops when an interval is narrow enough, and the interval still covers."""

import numpy as np
import pytest
from scipy import stats

from support.fit import scaled
from support.program import read_result
from support.runs import ISING, assert_same

# A queue's length, which is skewed; its law is geometric, cut off at 20.
QUEUE = {"model": {"type": "birth_death", "size": 20, "up": 0.1, "down": 0.5}, "seed": 1,
         "method": "cftp-monotone", "store": "summary"}
QUEUE_MEAN = np.average(np.arange(20), weights=0.2 ** np.arange(20))
STAGED = {**ISING, "precision": {"observable": "energy", "absolute": 0.0011}}


def half_width(estimate):
    return max(estimate["ci_high"] - estimate["mean"], estimate["mean"] - estimate["ci_low"])


@pytest.mark.exactness
@pytest.mark.parametrize("kind, width", [("absolute", 0.025), ("relative", 0.06)])
def test_intervals_cover_over_a_thousand_seeds(coalex, kind, width):
    seeds = min(scaled(1000), 10000)
    config = {**QUEUE, "precision": {"observable": "state", kind: width}}
    path = coalex.write("queue.yaml", config)
    report = coalex.json("sample", path, "--sweep", f"seed=1:{seeds}:1")
    estimates = [point["estimates"]["state"] for point in report["points"]]
    assert len({point["samples"] for point in report["points"]}) > 50
    assert all(half_width(e) <= width * (e["mean"] if kind == "relative" else 1) for e in estimates)
    covered = sum(e["ci_low"] <= QUEUE_MEAN <= e["ci_high"] for e in estimates)
    print(f"{covered} of {seeds} intervals cover")
    assert stats.binom.cdf(covered, seeds, 0.95) > 1e-3, covered


def test_the_same_answer_on_any_ranks_and_across_restarts(coalex):
    expected = coalex.sample(STAGED)
    reached = expected["estimates/energy@ci_high"] - expected["estimates/energy@mean"]
    assert 0.0009 < reached <= 0.0011
    assert_same(coalex.sample(STAGED, "--threads", 2, ranks=3), expected)
    run = ("sample", coalex.write("run.yaml", STAGED), "--output", "run.h5", "--resume")
    stops = 0
    while coalex.run(*run, "--walltime", "1ms", "--threads", 1, status=None).returncode == 75:
        stops += 1
    assert stops >= 2
    assert_same(read_result(coalex.folder / "run.h5"), expected)
    assert "already complete" in coalex.run(*run).stderr
    plain = coalex.sample(ISING, "--samples", expected["@samples"])
    assert np.array_equal(plain["states"], expected["states"])


def test_resume_goes_on_to_a_finer_precision(coalex):
    run = ("sample", coalex.write("queue.yaml", QUEUE), "--resume", "--precision")
    coarse, fine = coalex.json(*run, "state=0.02"), coalex.json(*run, "state=1%")
    assert fine["samples"] > 30 * coarse["samples"]
    assert half_width(fine["estimates"]["state"]) <= 0.01 * fine["estimates"]["state"]["mean"]


def test_samples_caps_the_run_with_a_warning(coalex):
    done = coalex.run("sample", coalex.write("queue.yaml", QUEUE), "--precision", "state=1e-9",
                      "--samples", 5000, "--set", "antithetic=true", "--quiet")
    assert "not met" in done.stderr and read_result(coalex.folder / "queue.h5")["@samples"] == 5000


def test_censoring_that_puts_the_goal_out_of_reach_ends_the_run(coalex):
    done = coalex.run("sample", coalex.write("queue.yaml", {**QUEUE, "max_steps": 50}),
                      "--precision", "state=0.001", status=3)
    assert "raise max_steps" in done.stderr


@pytest.mark.parametrize("precision, args, words", [
    ({"observable": "stat", "absolute": 0.1}, [], "state"),
    ({"observable": "state"}, [], "absolute"),
    ({"observable": "state", "absolute": 0.1, "relative": 0.1}, [], "one of"),
    ({"observable": "state", "relative": 0}, [], "above 0"),
    ({"absolute": 0.1}, [], "observable"),
    (0.01, [], "such as"),
    ({"observable": "state", "absolute": 0.1}, ["--shard", "0/2"], "shard"),
])
def test_bad_precision(coalex, precision, args, words):
    path = coalex.write("queue.yaml", {**QUEUE, "precision": precision})
    message = coalex.refuses("sample", path, *args)
    assert "queue.yaml:" in message and words in message
