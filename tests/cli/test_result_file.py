"""The result file, read with h5py and checked against numpy and scipy."""

import fcntl
import resource
import signal
import subprocess

import h5py
import numpy as np
import pytest
from scipy import stats

from support.examples import COST, ISING, LABELS, LAW, chain, run
from support.program import ROOT, read_result

approx = pytest.approx


def test_layout(coalex):
    found = coalex.sample(chain(coalex, seed=2**64 - 1, timing="exact"))
    assert (found["@format_version"], found["@complete"], found["@samples"]) == (1, 1, 4000)
    assert int(found["@seed"]) == 2**64 - 1 and found["@method"] == "cftp-monotone"
    assert "chain.csv" in found["@config"] and found["@method_reason"]
    assert found["@wall_seconds"] > 0 and found["@coalex_version"] and found["@compiler"]
    assert found["states"].shape == (4000,) and len(found["censored"]) == 0
    assert [label.decode() for label in found["state_labels"]] == LABELS
    assert (found["observables/cost"] == COST[found["states"]]).all()
    assert (found["running_time@unit"], found["running_time@timing"]) == ("steps", "exact")
    assert (found["total_steps"] >= found["running_time"]).all()


@pytest.mark.parametrize("model", ["chain", "ising"])
def test_estimates_and_histograms_are_those_of_the_rows(coalex, model):
    config = chain(coalex) if model == "chain" else {"model": ISING, "samples": 4000, "seed": 1}
    found = coalex.sample({**config, "timing": "exact", "confidence": 0.9})
    columns = {key.split("/")[1]: values for key, values in found.items()
               if key.startswith("observables/")}
    for name, values in {**columns, "running_time": found["running_time"]}.items():
        at = "running_time_estimate@" if name == "running_time" else f"estimates/{name}@"
        assert found[at + "mean"] == approx(values.mean(), rel=1e-12)
        assert found[at + "variance"] == approx(values.var(ddof=1), rel=1e-12)
        assert found[at + "std_error"] == approx(stats.sem(values), rel=1e-12)
        reach = stats.t.ppf(0.95, 3999) * stats.sem(values)
        ends = [found[at + "ci_low"], found[at + "ci_high"]]
        assert ends == approx([values.mean() - reach, values.mean() + reach], abs=reach / 12)
        ranks = np.ceil(np.round(found[at + "quantile_levels"] * 4000, 6)).astype(int)
        assert found[at + "quantiles"] == approx(np.sort(values)[ranks - 1])
        counts = np.histogram(values, found[f"histograms/{name}/edges"])[0]
        assert (found[f"histograms/{name}/counts"] == counts).all() and counts.sum() == 4000


def test_frequencies_have_clopper_pearson_intervals(coalex):
    found = coalex.sample(chain(coalex))
    counts = np.bincount(found["states"])
    assert (found["marginals/counts"] == counts).all()
    assert found["marginals/ci_low"] == approx(stats.beta.ppf(0.025, counts, 4001 - counts))
    assert found["marginals/ci_high"] == approx(stats.beta.ppf(0.975, counts + 1, 4000 - counts))
    assert found["estimates/full@ci_high"] == approx(found["marginals/ci_high"][3])


def test_ising_marginals_and_thermal_quantities(coalex):
    found = coalex.sample({"model": {**ISING, "lattice": [5, 6]}, "samples": 3000, "seed": 1})
    assert list(found["model@shape"]) == [5, 6, 0] and list(found["marginals/values"]) == [-1, 1]
    assert (found["marginals/counts"][:, 1] == (found["states"] == 1).sum(axis=0)).all()
    energy, m = found["observables/energy"], found["observables/magnetization"]
    for name, value in {
        "specific_heat": 0.09 * 30 * energy.var(ddof=1),
        "susceptibility": 0.3 * 30 * m.var(ddof=1),
        "abs_susceptibility": 0.3 * 30 * abs(m).var(ddof=1),
        "binder_cumulant": 1 - np.mean(m**4) / (3 * np.mean(m**2)**2),
    }.items():
        assert found[f"estimates/{name}@mean"] == approx(value, rel=1e-10)


def test_every_store_gives_the_same_statistics(coalex):
    """The run is long enough for its rows to be written in several chunks."""
    runs = {store: coalex.sample(chain(coalex, samples=250_001, store=store))
            for store in ["states", "observables", "summary"]}
    assert (runs["states"]["observables/cost"] == COST[runs["states"]["states"]]).all()
    assert (np.bincount(runs["states"]["states"]) == runs["summary"]["marginals/counts"]).all()
    assert "states" not in runs["observables"] and "observables/cost" in runs["observables"]
    assert not {"states", "observables/cost", "running_time"} & set(runs["summary"])
    assert (coalex.folder / "run2.h5").stat().st_size < 100_000
    for key, value in runs["summary"].items():
        if key.startswith(("estimates", "histograms", "marginals", "tally")):
            assert np.array_equal(value, runs["states"][key]), key


def test_censored_estimates_are_worst_cases(coalex):
    found = coalex.sample(chain(coalex, samples=20000, max_steps=8), status=3)
    cost, censored = found["observables/cost"], found["censored"]
    assert len(censored) > 5000 and (np.flatnonzero(np.isnan(cost)) == censored).all()
    assert found["estimates/cost@biased"] == 1 and found["estimates/cost@interval"] == "worst-case"
    assert found["estimates/cost@mean_low"] == approx(np.nan_to_num(cost, nan=0).mean())
    assert found["estimates/cost@mean_high"] == approx(np.nan_to_num(cost, nan=20).mean())
    assert found["estimates/cost@ci_low"] < found["estimates/cost@mean_low"] < LAW @ COST
    assert found["estimates/cost@ci_high"] > found["estimates/cost@mean_high"] > LAW @ COST
    assert (found["marginals/ci_low"] < LAW).all() and (LAW < found["marginals/ci_high"]).all()
    assert found["running_time_estimate@ci_high"] == np.inf
    brief = coalex.sample(chain(coalex, samples=20000, max_steps=8, store="summary"), status=3)
    assert (brief["censored"] == censored).all()


def test_antithetic_errors_come_from_pairs(coalex):
    found = coalex.sample(chain(coalex, antithetic=True))
    values = found["observables/state"]
    error = stats.sem(values.reshape(-1, 2).mean(axis=1))
    assert found["estimates/state@std_error"] == approx(error, rel=1e-12)
    assert found["estimates/state@antithetic_gain"] == approx((stats.sem(values) / error)**2)
    assert found["estimates/state@antithetic_gain"] > 1.5


def test_stop_on_keeps_only_what_is_exact(coalex):
    found = coalex.sample(chain(coalex, stop_on="full"))
    kept = {key for key in found if key.endswith("@mean") or key.startswith("observables/")}
    assert kept == {"observables/full", "estimates/full@mean", "running_time_estimate@mean"}
    assert "states" not in found and "marginals/counts" not in found


def test_a_sweep_has_points_a_table_and_a_fit(coalex):
    config = {"model": ISING, "samples": 500, "seed": 1, "timing": "exact",
              "sweep": {"model.beta": [0.1, 0.2, 0.3]}}
    found = coalex.sample(config)
    assert (found["@points"], found["@samples"]) == (3, 1500)
    assert list(found["points/1@keys"]) == ["model.beta"] and found["points/1@values"][0] == "0.2"
    times = np.array([found[f"points/{point}/running_time"] for point in range(3)])
    means = times.mean(axis=1)
    assert found["sweep/mean"] == approx(means)
    slope = np.polyfit(np.log([0.1, 0.2, 0.3]), np.log(means), 1, w=means / stats.sem(times, 1))[0]
    assert found["sweep/fits/0@exponent"] == approx(slope)


@pytest.mark.parametrize("room", [50, 3000, 20_000, 400_000, 3_000_000, 13_000_000])
def test_running_out_of_room_keeps_the_old_file(coalex, room):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    run(coalex, chain(coalex, samples=300_000), output="whole.h5")
    old = coalex.write("copy.h5", b"an earlier result")
    done = subprocess.run(coalex.command("merge", "--output", old, "--force", "whole.h5"),
                          cwd=coalex.folder, capture_output=True, text=True, preexec_fn=limit)
    assert done.returncode == 1 and done.stderr.count("\n") == 1, done.stderr
    assert "cannot write: File too large" in done.stderr
    assert old.read_bytes() == b"an earlier result" and not list(coalex.folder.glob("*.writing"))


def test_a_second_writer_is_refused_and_a_dead_one_is_not(coalex):
    run(coalex, chain(coalex), output="whole.h5")
    with coalex.write("copy.h5.writing", b"being written").open() as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert "another run" in coalex.refuses("merge", "--output", "copy.h5", "whole.h5")
        assert held.read() == "being written"
    coalex.run("merge", "--output", "copy.h5", "whole.h5")
    assert read_result(coalex.folder / "copy.h5")["@samples"] == 4000
    assert not list(coalex.folder.glob("*.writing"))


def test_format_version_1_still_opens(coalex):
    path = ROOT / "tests/fixtures/format_1.h5"
    summary = coalex.json("summary", path, "--verify")
    with h5py.File(path) as file:
        assert summary["samples"] == len(file["states"]) and summary["verification"]["passed"]
        for name, values in file["observables"].items():
            assert summary["estimates"][name]["mean"] == approx(values[()].mean())
