"""`coalex events`: every rule runs its chain exactly, and is monotone where it can be."""

import csv
from fractions import Fraction

import numpy as np
import pytest

from support import posets


def events(coalex, chain, order, *args):
    if not isinstance(order, str):
        order = coalex.write_matrix("C.csv", order)
    done = coalex.run("events", coalex.write_matrix("P.csv", chain), "--order", order, *args)
    rows = list(csv.reader(done.stdout.splitlines()))[1:]
    return [Fraction(row[0]) for row in rows], np.array([row[1:] for row in rows], int), done.stderr


def is_monotone(maps, order):
    low, high = np.nonzero(order)
    return bool(order[maps[:, low], maps[:, high]].all())


@pytest.mark.parametrize("kind", ["any", "bounded", "total", "tree with maximum",
                                  "tree with minimum", "zigzag tree"])
def test_rules_reproduce_the_chain_and_are_monotone(coalex, kind):
    rng = np.random.default_rng(list(kind.encode()))
    for _ in range(12):
        order = posets.random_order(rng, int(rng.integers(4, 30 if "tree" in kind else 11)), kind)
        chain = posets.realizable_chain(rng, order, 12)
        weights, maps, _ = events(coalex, chain, order, "--rule", "monotone")
        assert sum(weights) == 1 and min(weights) > 0 and is_monotone(maps, order)
        assert (posets.chain_of(weights, maps) == chain).all()

        weights, maps, _ = events(coalex, chain.astype(float), order, "--rule", "monotone")
        assert is_monotone(maps, order)
        assert abs(posets.chain_of(weights, maps) - chain).max() < 1e-15


def test_a_network_too_large_for_the_linear_program(coalex):
    side = 30
    a, b = np.divmod(np.arange(side * side), side)
    passed = (a > 0) & (b < side - 1)
    maps = [np.minimum(a + 1, side - 1) * side + b, (a - passed) * side + b + passed,
            a * side + np.maximum(b - 1, 0)]
    chain = posets.chain_of([Fraction(2), Fraction(3), Fraction(4)], maps)
    weights, found, _ = events(coalex, chain, f"grid:{side}x{side}", "--rule", "monotone")
    assert sorted(zip(weights, found.tolist())) == [
        (Fraction(k + 2, 9), image.tolist()) for k, image in enumerate(maps)]


def test_total_order_gives_the_inverse_transform(coalex):
    chain = posets.read_fractions("1/2,1/2,0 1/4,1/2,1/4 0,1/2,1/2")
    weights, maps, _ = events(coalex, chain, "total")
    assert weights == [Fraction(1, 4)] * 4
    assert maps.tolist() == [[1, 2, 2], [1, 1, 2], [0, 1, 1], [0, 0, 1]]


def test_other_chains_get_the_greedy_rule(coalex):
    rng = np.random.default_rng(5)
    for size in range(3, 9):
        counts = rng.integers(0, 5, size=(size, size)) + np.eye(size, dtype=int)[::-1] * 9
        rest = counts * Fraction(1) / counts.sum(axis=1)[:, None]
        weights, maps, notes = events(coalex, rest, "total")
        assert "not stochastically monotone" in notes and "Algorithm 7" in notes
        for weight, image in zip(weights, maps):
            assert (image == rest.argmax(axis=1)).all() and weight == rest.max(axis=1).min()
            rest[np.arange(size), image] -= weight
        assert (rest == 0).all()
    assert "upset" in coalex.refuses("events", "P.csv", "--rule", "monotone", "--output", "E.csv")


def test_a_rule_that_cannot_coalesce_is_flagged(coalex):
    coalex.write("P.csv", "1/4,3/4\n3/4,1/4\n")
    assert "cannot coalesce" in coalex.run("events", "P.csv").stderr
    found = coalex.json("events", "P.csv")
    assert (found["monotone"], found["can_coalesce"]) == (False, False)
    assert found["events"][0] == {"probability": 0.75, "fraction": "3/4", "map": [1, 0]}


def test_labels_stay_text_and_read_back(coalex):
    coalex.write("P.csv", ',=1+1,"a, b"\n=1+1,1/2,1/2\n"a, b",1/4,3/4\n')
    coalex.run("events", "P.csv", "--output", "E.csv")
    assert (coalex.folder / "E.csv").read_text().splitlines()[0] == "probability,'=1+1,\"a, b\""
    assert "exists" in coalex.refuses("events", "P.csv", "--output", "E.csv")
    result = coalex.sample({"model": {"type": "events", "file": "E.csv"}, "samples": 10})
    assert list(result["state_labels"]) == [b"=1+1", b"a, b"]
