import itertools
import os
import subprocess

import numpy as np
import pytest

from support.fit import assert_fits, scaled, stationary
from support.program import ROOT

LOZENGE = ROOT / "examples" / "lozenge" / "lozenge.c"
WALK = ROOT / "tests" / "plugins" / "walk.c"


def plugin(coalex, source, *flags, **parameters):
    """Builds a plugin, and returns a config for it."""
    compiler = os.environ.get("CC", "cc").split()
    library = coalex.folder / "plugin.so"
    subprocess.run([*compiler, "-O2", "-shared", "-fPIC", f"-I{ROOT / 'include'}", *flags, source,
                    "-o", library], check=True)
    model = {"type": "plugin", "library": library.name}
    return {"model": {**model, "parameters": parameters} if parameters else model, "seed": 4}


def heaps(a, b, c):
    grids = (np.reshape(flat, (a, b)) for flat in itertools.product(range(c + 1), repeat=a * b))
    return np.array([grid.ravel() for grid in grids
                     if (np.diff(grid, axis=0) <= 0).all() and (np.diff(grid, axis=1) <= 0).all()])


def walk_law(flip):
    matrix = np.zeros((6, 6))
    for x in range(6):
        matrix[x, 5 - x] += flip
        matrix[x, min(x + 1, 5)] += (1 - flip) / 3
        matrix[x, max(x - 1, 0)] += (1 - flip) * 2 / 3
    return stationary(matrix)


@pytest.mark.exactness
@pytest.mark.parametrize("method", ["auto", "fmmr"])
@pytest.mark.parametrize("sides, tilings", [((2, 2, 2), 20), ((2, 3, 3), 175)])
def test_tilings_are_uniform(coalex, method, sides, tilings):
    config = plugin(coalex, LOZENGE, **dict(zip("abc", sides)))
    result = coalex.sample(config, "--method", method, "--samples", scaled(100_000))
    digits = (sides[2] + 1) ** np.arange(sides[0] * sides[1])
    law = np.bincount(heaps(*sides) @ digits) / tilings
    assert_fits(result["states"] @ digits, law)
    assert np.array_equal(result["observables/volume"], result["states"].sum(axis=1))


@pytest.mark.exactness
@pytest.mark.parametrize("method, flip", [("cftp-monotone", 0), ("fill", 0), ("fmmr", 0),
                                          ("cftp-envelope", 0.25)])
def test_walk_fits(coalex, method, flip):
    config = plugin(coalex, WALK, f"-DENVELOPE={int(flip > 0)}")
    result = coalex.sample(config, "--method", method, "--samples", scaled(100_000))
    assert_fits(result["states"].ravel(), walk_law(flip))


def test_ranks_threads_and_restarts_change_nothing(coalex):
    config = plugin(coalex, LOZENGE, a=5)
    whole = coalex.sample(config, "--samples", 900, "--threads", 1)
    path = coalex.write("grown.yaml", config)
    coalex.run("sample", path, "--samples", 301, "--output", "run1.h5", "--threads", 2)
    grown = coalex.sample(config, "--samples", 900, "--resume", ranks=2)
    assert np.array_equal(whole["states"], grown["states"])
    assert whole["estimates/volume@mean"] == grown["estimates/volume@mean"]


@pytest.mark.parametrize("flags, warning", [
    ([], None),
    (["-DENVELOPE=1"], None),
    (["-DFLAW=NOT_MONOTONE"], "declared monotone but is not"),
    (["-DFLAW=NOT_MONOTONE", "-DENVELOPE=1"], "envelope does not hold all states"),
])
def test_self_check_warns_only_of_false_claims(coalex, flags, warning):
    path = coalex.write("walk.yaml", plugin(coalex, WALK, *flags))
    said = coalex.run("sample", path, "--quiet").stderr
    assert warning in said if warning else "warning" not in said


@pytest.mark.parametrize("flaw, cause", [
    ("OUT_OF_RANGE", "outside its declared range"),
    ("HIDDEN_STATE", "two results for the same state and words"),
    ("WRONG_VERSION", "interface version 2"),
])
def test_broken_plugins_are_refused(coalex, flaw, cause):
    path = coalex.write("walk.yaml", plugin(coalex, WALK, f"-DFLAW={flaw}"))
    message = coalex.refuses("sample", path)
    assert cause in message and "walk.yaml:" in message


def test_wrong_imputation_stops_the_run(coalex):
    path = coalex.write("walk.yaml", plugin(coalex, WALK, "-DFLAW=WRONG_IMPUTE"))
    assert "impute()" in coalex.run("sample", path, "--method", "fmmr", status=1).stderr
    assert not (coalex.folder / "walk.h5").exists()


def test_bad_configs_name_their_cause(coalex):
    path = coalex.write("tilings.yaml", plugin(coalex, LOZENGE, a=2))
    coalex.write("text.so", "no library")
    for change, cause in [("model.parameters.a=0", "whole numbers from 1"),
                          ("model.parameters.side=2", "side"),
                          ("model.library=absent.so", "absent.so"),
                          ("model.library=text.so", "cannot load the plugin"),
                          ("method=fill", "not reversible"),
                          ("method=cftp-all", "--method cftp-monotone")]:
        assert cause in coalex.refuses("sample", path, "--set", change)
