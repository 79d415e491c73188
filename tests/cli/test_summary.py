"""`coalex summary`: its text and JSON, --verify, and files that it cannot read."""

import re

import h5py
import numpy as np
import pytest
import yaml

from support.examples import COST, ISING, LABELS, LAW, MATRIX, chain, run
from support.program import read_result

approx = pytest.approx


def test_sample_ends_with_the_summary(coalex):
    printed = run(coalex, chain(coalex, timing="exact"))
    assert printed.endswith(coalex.run("summary", "run.h5").stdout)
    assert re.search(r"method +cftp-monotone: \w", printed)
    assert all(label in printed for label in LABELS)
    bars = re.findall(r"^ +[\d-]+ +(\d+) +[\d.]+% *[#.]*$", printed, re.M)
    assert sum(map(int, bars)) == 4000 and len(bars) > 10


def test_json_agrees_with_the_file(coalex):
    run(coalex, chain(coalex))
    summary, found = coalex.json("summary", "run.h5"), read_result(coalex.folder / "run.h5")
    assert summary["complete"] is True and summary["samples"] == 4000
    for key in ["mean", "std_error", "ci_low", "ci_high", "confidence"]:
        assert summary["estimates"]["cost"][key] == found[f"estimates/cost@{key}"]
    assert summary["running_time"]["mean"] == approx(found["running_time"].mean())
    assert [row["label"] for row in summary["frequencies"]] == LABELS
    wider = coalex.json("summary", "run.h5", "--confidence", 0.999)["estimates"]["cost"]
    assert wider["ci_low"] < found["estimates/cost@ci_low"] and wider["confidence"] == 0.999
    assert "between 0 and 1" in coalex.refuses("summary", "run.h5", "--confidence", 95)


def test_labels_cannot_steer_the_terminal(coalex):
    run(coalex, chain(coalex))
    with h5py.File(coalex.folder / "run.h5", "r+") as file:
        file["state_labels"][0] = "\x1b[2J%s\tx"
    assert "?[2J%s?x" in coalex.run("summary", "run.h5").stdout


def test_many_states_show_the_most_frequent(coalex):
    model = {"type": "birth_death", "size": 40, "up": 0.4, "down": 0.2}
    printed = run(coalex, {"model": model, "samples": 20000, "seed": 1})
    shown = re.findall(r"^ +(\d+) +(\d+) +[\d.e-]+ +\[", printed.split("most frequent")[1], re.M)
    counts = np.bincount(read_result(coalex.folder / "run.h5")["states"])
    assert [int(count) for _, count in shown] == sorted(counts[counts > 0], reverse=True)[:20]
    assert all(counts[int(state)] == int(count) for state, count in shown)


@pytest.mark.parametrize("keys, status", [({"samples": 1}, 0), ({"max_steps": 1}, 3)])
def test_runs_that_show_next_to_nothing(coalex, keys, status):
    printed = run(coalex, chain(coalex, **keys), status=status)
    assert "nan" not in printed + coalex.run("summary", "run.h5", "--running-time").stdout
    cost = coalex.json("summary", "run.h5")["estimates"]["cost"]
    assert 0 <= cost["ci_low"] < LAW @ COST < cost["ci_high"] <= 20


def test_censoring_is_never_shown_as_complete(coalex):
    printed = run(coalex, chain(coalex, max_steps=16), status=3)
    assert "Worst-case estimates" in printed and "biased" in printed and "over 16" in printed
    assert re.search(r"cost +[\d.]+ to [\d.]+ ", printed) and "at least" in printed
    printed = run(coalex, chain(coalex, max_steps=16, method="fmmr"), status=3)
    assert "Worst-case" not in printed and "still exact" in printed


def test_bounds_are_called_bounds(coalex):
    crossing = [[0.2, 0.3, 0.5, 0], [0.6, 0.2, 0, 0.2], [0.1, 0.5, 0.3, 0.1], [0.3, 0, 0.2, 0.5]]
    config = chain(coalex, matrix=crossing)
    config["model"]["bound"] = "upper"
    assert "are upper bounds" in run(coalex, config)
    config["model"]["bound"] = "both"
    assert "Bounds on the chain's own means" in run(coalex, config)
    summary = coalex.json("summary", "run.h5")
    cost, law = summary["bounds"]["cost"], np.linalg.matrix_power(crossing, 200)[0]
    assert cost["ci_low"] < cost["lower"] < law @ COST < cost["upper"] < cost["ci_high"]
    assert cost["ci_high"] == summary["estimates"]["cost_upper"]["ci_high"]


def distance(kind, steps):
    """From the worst start in total variation; from state 0 in separation."""
    power = np.linalg.matrix_power(MATRIX, int(steps))
    if kind == "separation":
        return 1 - (power[0] / LAW).min()
    return abs(power - LAW).sum(axis=1).max() / 2


@pytest.mark.parametrize("method", ["cftp-monotone", "fmmr", "fill"])
def test_mixing_bounds_hold_and_are_near(coalex, method):
    start = {} if method == "cftp-monotone" else {"start": "min"}
    windows = {"first_window": 8} if method == "fill" else {}
    config = chain(coalex, method=method, samples=200_000, **start, **windows)
    assert "Mixing time in" in run(coalex, config, command="couple")
    mixing = coalex.json("summary", "run.h5")["running_time"]["mixing"]
    assert mixing["distance"] == ("separation" if start else "total variation")
    for level, steps in mixing["time_at_most"].items():
        assert distance(mixing["distance"], steps) <= float(level)
        assert distance(mixing["distance"], steps // 4) > float(level)


@pytest.mark.parametrize("keys", [{"stop_on": "full"},
                                  {"method": "fmmr", "restart": True, "max_steps": 8}])
def test_no_mixing_bound_where_none_follows(coalex, keys):
    assert "No bound on the mixing time" in run(coalex, chain(coalex, **keys), command="couple")


def test_the_tail_is_that_of_the_rows(coalex):
    run(coalex, chain(coalex, timing="exact", max_steps=20), status=3)
    found = read_result(coalex.folder / "run.h5")
    times = found["running_time"].astype(float)
    times[found["censored"]] = np.inf
    report = coalex.json("summary", "run.h5")["running_time"]
    assert report["tail"][-1]["time"] == 20 and report["quantiles"]["0.99"] is None
    assert report["quantiles"]["0.5"] == np.sort(times)[1999]
    for point in report["tail"]:
        assert point["probability"] == approx(np.mean(times > point["time"]))


def test_a_sweep_is_compared_and_a_point_chosen(coalex):
    config = {"model": ISING, "samples": 500, "seed": 1,
              "sweep": {"model.lattice": [[2, 2], [3, 3], [4, 4]]}}
    printed = run(coalex, config)
    assert printed.count("specific_heat") == 3 and "exponent" in printed
    whole = coalex.json("summary", "run.h5", "--verify")
    assert [point["verification"]["states"] for point in whole["points"]] == [16, 512, 65536]
    assert whole["fits"][0]["key"] == "model.lattice" and whole["samples"] == 1500
    alone = coalex.json("summary", "run.h5", "--point", 1)
    assert alone["estimates"] == whole["points"][1]["estimates"]
    assert "--point" in coalex.refuses("summary", "run.h5", "--point", 3)


def test_an_unfinished_run_is_summarised_from_its_checkpoint(coalex):
    run(coalex, chain(coalex, samples=10**12, store="summary"), "--walltime", 1, status=75)
    summary = coalex.json("summary", "run.h5", "--verify")
    assert summary["complete"] is False and 0 < summary["samples"] < 10**12
    assert coalex.run("summary", "run.h5").stdout.startswith("run.h5: incomplete")
    assert "not finished" in coalex.refuses("export", "run.h5")


@pytest.mark.parametrize("store", ["states", "observables", "summary"])
@pytest.mark.parametrize("keys", [{}, {"antithetic": True}, {"stop_on": "full"}, {"model": ISING}],
                         ids=["plain", "antithetic", "stop_on", "ising"])
def test_verify_passes_the_truth_and_fails_a_near_miss(coalex, store, keys):
    run(coalex, chain(coalex, samples=100_000, store=store, **keys))
    assert "passed" in coalex.run("summary", "run.h5", "--verify").stdout
    with h5py.File(coalex.folder / "run.h5", "r+") as file:
        config = yaml.safe_load(file.attrs["config"])
        if "model" in keys:
            config["model"]["beta"] = 0.31
        file.attrs["config"] = yaml.safe_dump(config, sort_keys=False)
    chain(coalex, matrix=[*MATRIX[:3], [0, 0, 0.37, 0.63]])
    done = coalex.run("summary", "run.h5", "--verify", status=1)
    assert "FAILED" in done.stdout and "do not fit" in done.stderr


def test_verify_reads_the_states_themselves(coalex):
    """The stored observables stay as they were, so only the test of states can fail."""
    run(coalex, {"model": ISING, "samples": 20000, "seed": 1})
    with h5py.File(coalex.folder / "run.h5", "r+") as file:
        file["states"][:1000] = np.sort(file["states"][:1000])
    checked = coalex.json("summary", "run.h5", "--verify", status=1)["verification"]
    assert checked["passed"] is False
    assert [test["name"] for test in checked["tests"] if test["p_value"] < 1e-6] == ["states"]


def test_verify_says_when_it_cannot_tell(coalex):
    run(coalex, chain(coalex, samples=10))
    assert coalex.json("summary", "run.h5", "--verify")["verification"]["passed"] is None
    (coalex.folder / "chain.csv").unlink()
    assert "chain.csv" in coalex.refuses("summary", "run.h5", "--verify")
    run(coalex, {"model": {**ISING, "lattice": [8, 8]}, "samples": 10})
    assert "cannot verify" in coalex.refuses("summary", "run.h5", "--verify")
    with h5py.File(coalex.folder / "run.h5", "r+") as file:
        file.attrs["config"] = "model: {type: Plugin, library: absent.so}"
    assert "plugin's law is not known" in coalex.refuses("summary", "run.h5", "--verify")


@pytest.mark.parametrize("command", ["summary", "export", "plot"])
def test_files_that_are_not_results(coalex, command):
    run(coalex, chain(coalex))
    whole = (coalex.folder / "run.h5").read_bytes()
    coalex.write("empty.h5", b"")
    coalex.write("cut.h5", whole[:-100])
    coalex.write("stub.h5", whole[:30])
    (coalex.folder / "folder.h5").mkdir()
    with h5py.File(coalex.folder / "foreign.h5", "w") as file:
        file["states"] = [1, 2]
    with h5py.File(coalex.write("later.h5", whole), "r+") as file:
        file.attrs["format_version"] = 2
    with h5py.File(coalex.write("gutted.h5", whole), "r+") as file:
        del file["tally"]
    for name, cause in {
        "absent.h5": "No such file", "empty.h5": "is empty", "cut.h5": "truncated",
        "stub.h5": "truncated", "folder.h5": "a folder", "chain.csv": "not HDF5",
        "foreign.h5": "not a Coalex result", "later.h5": "newer release", "gutted.h5": "'tally'",
    }.items():
        message = coalex.refuses(command, name)
        assert message.count("\n") == 1 and name in message and cause in message


def test_damage_to_the_tally_is_noticed(coalex):
    run(coalex, chain(coalex))
    with h5py.File(coalex.folder / "run.h5") as file:
        start = file["tally"].id.get_chunk_info(0).byte_offset
    damaged = bytearray((coalex.folder / "run.h5").read_bytes())
    damaged[start + 80] ^= 1
    assert "damaged" in coalex.refuses("summary", coalex.write("bad.h5", bytes(damaged)))


def test_damage_that_crashes_hdf5_gets_a_message(coalex):
    """Gives the first text in HDF5's global heap a length far beyond the heap's end."""
    run(coalex, chain(coalex))
    damaged = bytearray((coalex.folder / "run.h5").read_bytes())
    damaged[damaged.index(b"GCOL") + 27] = 0x70
    bad, config = coalex.write("bad.h5", bytes(damaged)), coalex.write("again.yaml", chain(coalex))
    for command in [("summary", bad), ("merge", "--output", "all.h5", bad),
                    ("sample", config, "--resume", "--output", bad)]:
        message = coalex.refuses(*command)
        assert "damaged" in message and message.count("\n") == 1


def test_a_constant_running_time_has_no_spread(coalex):
    run(coalex, {"model": {"type": "move_to_front", "weights": [3, 2, 1]}, "method": "incremental"})
    time = coalex.json("summary", "run.h5")["running_time"]
    assert time["ci_low"] == time["mean"] == time["ci_high"] == 2
