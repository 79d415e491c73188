"""`coalex export`, read back with Python's csv module."""

import csv
import io

import h5py
import numpy as np
import pytest

from support.examples import ISING, LABELS, chain, run
from support.program import read_result


def table(coalex, *args):
    """Each column's cells, by its name."""
    rows = list(csv.reader(io.StringIO(coalex.run("export", "run.h5", *args).stdout)))
    assert len(set(rows[0])) == len(rows[0]) and {len(row) for row in rows} == {len(rows[0])}
    return {column[0]: list(column[1:]) for column in zip(*rows)}


def numbers(cells):
    return np.array([float(cell or "nan") for cell in cells])


@pytest.mark.parametrize("store", ["states", "observables"])
def test_samples_read_back_exactly(coalex, store):
    """The run is long enough to be read in several pieces."""
    run(coalex, chain(coalex, samples=120_000, max_steps=16, store=store), status=3)
    found, columns = read_result(coalex.folder / "run.h5"), table(coalex)
    assert list(columns) == ["sample", "state", "label", "cost", "full", "running_time",
                             "total_steps", "censored"]
    for name, path in [("state", "observables/state"), ("cost", "observables/cost"),
                       ("running_time", "running_time"), ("total_steps", "total_steps")]:
        assert np.array_equal(numbers(columns[name]), found[path], equal_nan=True)
    assert (np.flatnonzero(numbers(columns["censored"])) == found["censored"]).all()
    assert columns["label"] == [LABELS[int(state)] if state else "" for state in columns["state"]]


def test_sites_and_shards(coalex):
    run(coalex, {"model": ISING, "samples": 3000, "seed": 1}, "--shard", "1/2")
    found, columns = read_result(coalex.folder / "run.h5"), table(coalex)
    assert int(columns["sample"][0]) == found["@first_sample"] > 0
    states = np.transpose([numbers(columns[f"state_{site}"]) for site in range(12)])
    assert (states == found["states"]).all()
    assert (numbers(columns["energy"]) == found["observables/energy"]).all()
    assert "state_0" not in table(coalex, "--no-states")


def test_formulas_stay_text(coalex):
    labels = ["=1+1", "+A1|' x'!A0", "-2+3", '@SUM("a", 1)']
    config = chain(coalex, labels=labels)
    config["model"]["rewards"] = {"=cost": "cost.txt", "label": "full.txt"}
    run(coalex, config)
    guarded = ["'" + label for label in labels]
    columns = table(coalex)
    assert set(columns["label"]) == set(guarded) and {"'=cost", "label_value"} <= set(columns)
    assert table(coalex, "--table", "marginals")["label"] == guarded
    assert "'=cost" in table(coalex, "--table", "estimates")["observable"]
    assert "'=cost" in table(coalex, "--table", "histograms")["observable"]
    with h5py.File(coalex.folder / "run.h5", "r+") as file:
        file["state_labels"][:3] = [" =1", "\ta\nx", "-1"]
    assert table(coalex, "--table", "marginals")["label"][:3] == ["' =1", "'\ta\nx", "'-1"]


def test_a_summary_has_tables_but_no_samples(coalex):
    run(coalex, chain(coalex, store="summary"))
    found, estimates = read_result(coalex.folder / "run.h5"), table(coalex)
    assert float(estimates["ci_high"][1]) == found["estimates/cost@ci_high"]
    marginals = table(coalex, "--table", "marginals")
    assert (numbers(marginals["ci_low"]) == found["marginals/ci_low"]).all()
    assert numbers(table(coalex, "--table", "histograms")["count"]).sum() == 4 * 4000
    assert "store: summary" in coalex.refuses("export", "run.h5", "--table", "samples",
                                              "--output", "out.csv")
    assert "marginals" in coalex.refuses("export", "run.h5", "--table", "margins")


def test_a_sweep_is_one_table(coalex):
    sweep = {"model.lattice": [[2, 2], [3, 3]], "model.field": [-0.5, 0.5]}
    run(coalex, {"model": ISING, "samples": 10, "seed": 1, "sweep": sweep})
    columns = table(coalex)
    assert len(columns["energy"]) == 40 and "state_0" not in columns
    assert set(columns["model.field"]) == {"-0.5", "0.5"}
    assert "state_8" in table(coalex, "--point", 3)
    means = read_result(coalex.folder / "run.h5")["sweep/mean"]
    assert (numbers(table(coalex, "--table", "times")["mean"]) == means).all()


def test_nothing_is_overwritten_unasked(coalex):
    run(coalex, chain(coalex))
    old = coalex.write("out.csv", "mine")
    assert "--force" in coalex.refuses("export", "run.h5", "--output", old)
    assert "itself" in coalex.refuses("export", "run.h5", "--output", "./run.h5", "--force")
    coalex.run("export", "run.h5", "--output", old, "--force")
    assert old.read_text().count("\n") == 4001
    assert "No space" in coalex.run("export", "run.h5", "--output", "/dev/full", status=1).stderr
