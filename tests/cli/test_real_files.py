"""Public chain and graph files, against the answers that come with them."""

import csv
import re

import numpy as np
import pytest

from support.fit import THRESHOLD, p_value, scaled
from support.program import outside

REAL = outside("real")
with open(REAL / "SOURCES.tsv", newline="") as listing:
    SOURCES = {row["file"]: row
               for row in csv.DictReader(listing, delimiter="\t", quoting=csv.QUOTE_NONE)}

SOLVED = [name for name in SOURCES if (REAL / f"{name}.pi.txt").exists()]
GRAPHS = [name for name, row in SOURCES.items() if row["type"] == "graph"]
OTHERS = [name for name in SOURCES if name not in SOLVED + GRAPHS
          and SOURCES[name]["type"] != "companion"]


def options(name):
    """Counts need --normalize, and so do files whose rows miss by more than their rounding."""
    damaged = "DEFECTIVE" in SOURCES[name]["notable"] or "percent_signs" in name
    return ["--normalize"] if damaged or "counts" in name.lower() else []


def law(name):
    return np.loadtxt(REAL / f"{name}.pi.txt")


@pytest.mark.parametrize("name", SOLVED)
def test_solve_matches(coalex, name):
    if options(name):
        message = coalex.refuses("solve", REAL / name)
        assert re.search(r":\d+: row .* sums to .*--normalize", message)
    pi = coalex.json("solve", REAL / name, *options(name))["pi"]
    np.testing.assert_allclose(pi, law(name), rtol=0, atol=1e-9)


@pytest.mark.exactness
@pytest.mark.parametrize("name", SOLVED)
def test_samples_fit(coalex, name):
    run = coalex.sample(REAL / name, "--samples", scaled(5000), "--seed", 7, "--threads", 1,
                        *options(name))
    assert p_value(np.bincount(run["states"], minlength=len(law(name))), law(name)) > THRESHOLD


@pytest.mark.parametrize("name", OTHERS)
def test_other_chains_are_refused_with_their_cause(coalex, name):
    row = SOURCES[name]
    causes = {"MDP": "MDP", "parametric DTMC": "parametric", "not a square chain": "not square"}
    cause = causes.get(row["type"], f"{row['closed_classes']} closed classes")
    assert cause in coalex.refuses("sample", REAL / name, "--output", "run.h5")


@pytest.mark.parametrize("name", GRAPHS)
def test_graphs_have_their_nodes_and_edges(coalex, name):
    """A random-cluster state has an entry for each edge, and a hard-core state for each node."""
    edges = int(re.search(r"(\d+) distinct", SOURCES[name]["notable"]).group(1))
    graph = {"graph": str(REAL / name)}
    sites = coalex.sample({"model": {"type": "hard_core", "fugacity": 1e-4, **graph}, "samples": 1})
    assert sites["states"].shape == (1, int(SOURCES[name]["states"]))
    if re.search(r" [1-9]\d* negative", SOURCES[name]["notable"]):
        return  # the random-cluster model takes no negative weights
    bonds = coalex.sample({"model": {"type": "random_cluster", "q": 1, "beta": 0.01, **graph},
                           "samples": 1})
    assert bonds["states"].shape == (1, edges)


def test_companions_reach_the_result(coalex):
    run = coalex.sample(REAL / "prism" / "poll2.tra", "--samples", 200, "--seed", 1)
    assert run["state_labels"][1] == b"(1,0,0,1)"
    assert np.array_equal(run["observables/serve1"], np.isin(run["states"], [4, 5]))
