"""`coalex solve`."""

import csv
from fractions import Fraction

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from support import posets
from support.program import outside


def write_rates(coalex, rates):
    """The lazy chain with these moves."""
    chain = rates + scipy.sparse.diags(1 - np.asarray(rates.sum(axis=1)).ravel())
    scipy.io.mmwrite(coalex.folder / "P.mtx", chain, symmetry="general", precision=17)
    return "P.mtx"


def queue(size, up, down):
    return scipy.sparse.diags([up, down], [1, -1], shape=(size, size))


def log_probabilities(coalex, path):
    """From the table, which shows what a double cannot hold."""
    rows = list(csv.reader(coalex.run("solve", path).stdout.splitlines()))[1:]
    parts = [(row[1] + "e0").split("e")[:2] for row in rows]
    return np.array([np.log10(float(digits)) + int(power) for digits, power in parts])


def test_real_files(coalex):
    folder = outside("real")
    with open(folder / "SOURCES.tsv") as file:
        kinds = {row["file"]: row["type"] for row in csv.DictReader(file, delimiter="\t")}
    solved = 0
    for answer in sorted(folder.glob("*/*.pi.txt")):
        path = answer.with_name(answer.name.removesuffix(".pi.txt"))
        rates = kinds[str(path.relative_to(folder))].startswith("CTMC")
        plain = coalex.run("solve", path, status=None).returncode == 0
        hint = ["--time", "continuous"] if rates else ["--normalize"]
        found = coalex.json("solve", path, *([] if plain else hint))
        assert np.allclose(found["pi"], np.loadtxt(answer), rtol=1e-9, atol=0), path
        solved += 1
    assert solved > 40


def test_fractions_and_transient_states(coalex):
    rng = np.random.default_rng(6)
    for size in (1, 2, 5, 9, 17, 24):
        counts = rng.integers(0, 9, size=(size, size)) * (rng.random((size, size)) < 0.3)
        counts += np.roll(np.eye(size, dtype=int), 1, axis=1)
        closed = counts * Fraction(1) / counts.sum(axis=1)[:, None]
        chain = np.full((size + 2, size + 2), Fraction(1, size + 2))
        chain[2:, :2], chain[2:, 2:] = Fraction(0), closed
        new = rng.permutation(size + 2)
        law = np.concatenate([[0, 0], posets.stationary(closed)])[new]
        found = coalex.json("solve", coalex.write_matrix("P.csv", chain[np.ix_(new, new)]),
                            "--exact")
        assert [Fraction(text) for text in found["fractions"]] == law.tolist()
        assert np.allclose(found["pi"], law.astype(float), rtol=1e-14, atol=0)
        assert found["transient"] == 2 and found["residual"] < 1e-14


def test_sparse_chain_in_random_order(coalex):
    rng = np.random.default_rng(7)
    size = 900
    rates = scipy.sparse.random(size, size, 3 / size, random_state=rng) / 20
    rates += scipy.sparse.diags([0.1, 0.1], [1, 1 - size], shape=(size, size))
    found = coalex.json("solve", write_rates(coalex, rates))
    generator = rates.toarray() - np.diag(rates.toarray().sum(axis=1))
    generator[:, -1] = 1
    assert found["ordering"] == "minimum degree"
    assert np.allclose(found["pi"], np.linalg.solve(generator.T, np.eye(size)[-1]), rtol=1e-9)


def test_two_wells_with_a_barrier_beyond_doubles(coalex):
    """The wells hold equal mass, and each way between them has probability 1e-954."""
    half = 2000
    up = np.r_[np.full(half, 0.1), np.full(half, 0.3)]
    rates = queue(2 * half + 1, up, up[::-1]).tocsr()
    height = -np.log10(3) * (half - abs(np.arange(2 * half + 1) - half)) - np.log10(3)
    for new in (np.arange(2 * half + 1), np.r_[half - 1:0:-1, half:2 * half, 0, 2 * half]):
        found = log_probabilities(coalex, write_rates(coalex, rates[new][:, new]))
        assert np.allclose(found, height[new], rtol=0, atol=1e-10)


def test_grid_with_a_steep_drift(coalex):
    side, ratio = 60, 1e-6
    rates = scipy.sparse.kronsum(*[queue(side, ratio / 4, 1 / 4)] * 2)
    level = np.add.outer(np.arange(side), np.arange(side)).ravel()
    assert np.allclose(log_probabilities(coalex, write_rates(coalex, rates)),
                       -6 * level + 2 * np.log10(1 - ratio), rtol=0, atol=1e-10)


def test_a_config_is_not_read_as_a_matrix(coalex):
    config = coalex.write("c.yaml", {"model": {"type": "matrix", "file": "P.csv"}})
    assert "not a config" in coalex.refuses("solve", config)


def test_periodic_chain_and_labels(coalex):
    coalex.write("P.csv", ",=a,b\n=a,0,1\nb,1,0\n")
    assert coalex.run("solve", "P.csv").stdout == "state,pi\n'=a,0.5\nb,0.5\n"
    assert coalex.json("solve", "P.csv", "--threads", 2)["labels"] == ["=a", "b"]


@pytest.mark.parametrize("matrix, args, words", [
    ("1,0\n0,1\n", [], "2 closed classes"),
    ("0.3333333,0.6666666\n0.5,0.5\n", ["--exact"], "fractions"),
])
def test_refusals(coalex, matrix, args, words):
    assert words in coalex.refuses("solve", coalex.write("P.csv", matrix), "--output", "pi", *args)
