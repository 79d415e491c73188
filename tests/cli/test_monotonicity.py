"""`coalex check`, held to the definitions, to published verdicts and to the theorems."""

import json
import shlex
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest

from support import posets
from support.program import ROOT, outside

DATA = ROOT / "configs/data"
PROPERTIES = ["weak_up", "weak_down", "mobius_up", "mobius_down", "stochastic", "realizable"]
DIAMOND = posets.grid(2, 2)
# Stochastically and not realizably monotone on the diamond (Kadi et al., section 5.2).
KADI = posets.read_fractions("1/2,1/6,1/3,0 1/3,1/3,0,1/3 1/2,0,1/6,1/3 0,1/3,1/3,1/3")


def check(coalex, chain, order, *args):
    if not isinstance(order, str):
        order = coalex.write_matrix("C.csv", order)
    return coalex.json("check", coalex.write_matrix("P.csv", chain), "--order", order, *args)


def functional_of(witness, chain):
    weights = np.where(chain > 0, 0, witness["bound"])
    for source, target, weight in witness["terms"]:
        weights[source, target] = weight
    return weights


def assert_witness(name, witness, chain, order):
    value = Fraction(witness["value"])
    if witness["kind"] == "entry":
        transform = posets.mobius_transform(chain, order.T if name == "mobius_up" else order)
        assert transform[witness["row"], witness["column"]] == value < 0
    elif witness["kind"] == "functional":
        weights = functional_of(witness, chain)
        costs = weights[np.arange(len(order)), posets.monotone_maps(order)].sum(axis=1)
        assert costs.min() >= witness["bound"]
        assert witness["bound"] - (weights * chain).sum() == value > 0
    else:
        (low, high), members = witness["pair"], witness["set"]
        cones, sign = (order, 1) if witness["kind"] == "upset" else (order.T, -1)
        assert order[low, high] and np.flatnonzero(cones[members].any(axis=0)).tolist() == members
        assert sign * (chain[low] - chain[high])[members].sum() == value > 0
        if name.startswith("weak"):
            assert any(np.flatnonzero(cone).tolist() == members for cone in cones)


def assert_findings(found, chain, order):
    subjects = {"chain": chain}
    if posets.is_irreducible(chain):
        subjects["reversal"] = posets.reversal(chain)
    else:
        assert set(found["reversal"].values()) == {None}
    for key, matrix in subjects.items():
        assert found[key] == posets.verdicts(matrix, order)
        assert found["evidence"][key]["exact"]
        for name in PROPERTIES:
            if not found[key][name]:
                assert_witness(name, found["evidence"][key][name]["witness"], matrix, order)


def reference_rows():
    folder = outside("reference/monotonicity")
    for line in (folder / "expected.tsv").read_text().splitlines()[1:]:
        matrix, order, *answers = line.split("\t")
        yield (posets.read_fractions((folder / f"{matrix}.csv").read_text()),
               np.loadtxt(folder / f"{order}.csv", delimiter=",", dtype=int),
               {name: answer == "yes" for name, answer in zip(PROPERTIES, answers)})


def test_published_verdicts_in_any_numbering(coalex):
    rng = np.random.default_rng(1)
    rows = list(reference_rows())
    assert len(rows) == 28
    for chain, order, expected in rows:
        assert check(coalex, chain, order)["chain"] == expected
        chain, order = posets.shuffled(rng, chain, order)
        found = check(coalex, chain, order)
        assert found["chain"] == expected
        assert_findings(found, chain, order)


@pytest.mark.parametrize("digits", ["%r", "%.7f"])
def test_published_verdicts_survive_rounding(coalex, digits):
    for chain, order, expected in reference_rows():
        found = check(coalex, [[digits % float(p) for p in row] for row in chain], order)
        whole = all(sum(Fraction(digits % float(p)) for p in row) == 1 for row in chain)
        assert found["exact"] == whole == (found["tolerance"] == 0)
        for name in PROPERTIES:
            assert (found["chain"][name] == expected[name]
                    or whole and found["evidence"]["chain"][name]["marginal"])


def random_chain(rng, order):
    chain = posets.realizable_chain(rng, order, int(rng.integers(2, 9)))
    chain = posets.disturbed(rng, chain, int(rng.integers(0, 3)))
    return (chain + Fraction(1, len(order))) / 2 if rng.random() < 0.5 else chain


@pytest.mark.parametrize("kind", ["any", "bounded", "total", "tree with maximum",
                                  "tree with minimum", "zigzag tree"])
def test_random_orders_against_definitions_and_theorems(coalex, kind):
    rng = np.random.default_rng(list(kind.encode()))
    seen = set()
    for _ in range(10):
        order = posets.random_order(rng, int(rng.integers(3, 7)), kind)
        chain = random_chain(rng, order)
        assert_findings(check(coalex, chain, order), chain, order)
        # Asked for apart, no verdict is inferred from a stronger one.
        has = {}
        for names in (PROPERTIES[:2], PROPERTIES[2:4], PROPERTIES[4:]):
            found = check(coalex, chain, order, "--only", names[0], "--only", names[1])
            has.update({name: found["chain"][name] for name in names})
        assert has == posets.verdicts(chain, order)
        assert has["realizable"] <= has["stochastic"] <= (has["weak_up"] and has["weak_down"])
        assert has["mobius_up"] <= has["weak_up"] and has["mobius_down"] <= has["weak_down"]
        same = {"total": PROPERTIES,
                "tree with maximum": ["realizable", "mobius_down", "weak_down"],
                "tree with minimum": ["realizable", "mobius_up", "weak_up"],
                "zigzag tree": ["realizable"]}.get(kind, [])
        assert all(has[name] == has["stochastic"] for name in same)
        seen.add(has["stochastic"])
    assert seen == {True, False}


NAMED = {"cube": posets.grid(2, 2, 2), "grid:2x3": posets.grid(2, 3),
         "grid:3x1x2": posets.grid(3, 2), "partitions": posets.partitions(3)}


@pytest.mark.parametrize("name", NAMED)
def test_named_orders_against_definitions(coalex, name):
    rng = np.random.default_rng(2)
    for _ in range(6):
        chain = random_chain(rng, NAMED[name])
        assert_findings(check(coalex, chain, name), chain, NAMED[name])


@pytest.mark.parametrize("name, order", [("cube", posets.grid(2, 2, 2, 2)),
                                         ("grid:4x5", posets.grid(4, 5)),
                                         ("partitions", posets.partitions(4))])
def test_upsets_and_flows_agree(coalex, name, order):
    rng = np.random.default_rng(3)
    seen = set()
    for trial in range(8):
        chain = posets.realizable_chain(rng, order, 12)
        # Long fractions take several machine words.
        share = Fraction(1, 3 ** (50 * (trial % 2) + 1))
        chain += share * (posets.disturbed(rng, chain, trial // 2) - chain)
        by = [check(coalex, chain, spec, "--only", "stochastic", "--stochastic", way)
              for spec, way in ((name, "upsets"), (name, "flows"), (order, "flows"))]
        assert len({found["chain"]["stochastic"] for found in by}) == 1
        witnesses = [found["evidence"]["chain"]["stochastic"].get("witness") for found in by]
        if witnesses[0]:
            assert witnesses[0]["value"] == witnesses[1]["value"]  # maximum flow, minimum cut
            for witness in witnesses:
                assert_witness("stochastic", witness, chain, order)
        seen.add(by[0]["chain"]["stochastic"])
    assert seen == {True, False}


def test_realizability_at_the_boundary(coalex):
    """Walks from an unrealizable chain to a realizable one, and ends a hair to either side."""
    inside = np.full((4, 4), Fraction(1, 4)) / 2 + np.eye(4, dtype=int) * Fraction(1, 2)
    outer = KADI
    for _ in range(10):
        found = check(coalex, outer, DIAMOND)
        if found["chain"]["realizable"]:
            break
        witness = found["evidence"]["chain"]["realizable"]["witness"]
        weights = functional_of(witness, outer)
        share = Fraction(witness["value"]) / (weights * (inside - outer)).sum()
        direction, outer = inside - outer, outer + share * (inside - outer)
    assert posets.is_realizable(outer, DIAMOND) and found["chain"]["realizable"]
    for hair in (Fraction(1, 10**6), Fraction(1, 10**13)):
        assert check(coalex, outer + hair * direction, DIAMOND)["chain"]["realizable"] is True
        beyond = outer - hair * direction
        found = check(coalex, beyond, DIAMOND)
        assert_witness("realizable", found["evidence"]["chain"]["realizable"]["witness"], beyond,
                       DIAMOND)


def test_too_little_effort_is_undecided(coalex):
    order = posets.grid(2, 2, 2, 2)
    chain = posets.realizable_chain(np.random.default_rng(4), order, 30)
    assert check(coalex, chain, "cube")["chain"]["realizable"] is True
    for effort in (0.005, 1e-6):
        found = check(coalex, chain, "cube", "--effort", effort)
        assert found["chain"]["realizable"] is None and found["chain"]["stochastic"]
        assert "effort" in found["evidence"]["chain"]["realizable"]["text"]
        assert "cftp-monotone" not in [advice["method"] for advice in found["methods"]]


def test_open_problem_and_its_certificate(coalex):
    def table(name):
        lines = (DATA / name).read_text().splitlines()
        return posets.read_fractions(" ".join(line for line in lines if line[0] != "#"))

    chain, weights = table("open_problem.csv"), table("open_problem_certificate.csv").astype(int)
    subsets = [set(s) for s in ("", "a", "b", "c", "ab", "ac", "bc", "abc")]
    order = np.array([[a <= b for b in subsets] for a in subsets], dtype=int)
    maps = posets.monotone_maps(order)
    assert len(maps) == 8000
    assert weights[np.arange(8), maps].sum(axis=1).min() == 7
    assert (weights * chain).sum() == Fraction(203, 32)
    found = coalex.json("check", DATA / "open_problem.csv", "--order",
                        DATA / "open_problem_order.txt")
    assert found["chain"] == {name: name != "realizable" for name in PROPERTIES}
    assert_findings(found, chain, order)


def test_exact_entries_show_the_smallest_violation(coalex):
    hair = Fraction(1, 10**280)
    half = Fraction(1, 2)
    found = check(coalex, [[half - hair / 3, half + hair / 3], [half, half]], "total")
    assert found["exact"] and set(found["chain"].values()) == {False}
    found = check(coalex, [["0.1", "0.2", "0.7"], ["0.1", "0.2", "0.7"], ["0", "0.3", "0.7"]],
                  "total")
    assert found["exact"] and set(found["chain"].values()) == {True}


def test_rounding_flips_nothing_silently(coalex):
    sixth, third = "0.16666666666666666", "0.3333333333333333"
    rows = [[third, "0", "0.6666666666666667"], [sixth, sixth, "0.6666666666666666"],
            ["0.16666666666666674", sixth, "0.6666666666666666"]]
    found = check(coalex, rows, "total")
    assert set(found["chain"].values()) == {True} and found["tolerance"] == 1e-12
    assert "tolerance 1e-12" in coalex.run("check", "P.csv").stdout

    rows = [[sixth, "0.83333333333333334"], ["0.16666666666666667", "0.83333333333333333"]]
    found = check(coalex, rows, "total")
    assert found["exact"] and found["chain"]["stochastic"] is False
    assert found["evidence"]["chain"]["stochastic"]["marginal"]
    assert check(coalex, rows, "total", "--tolerance", 1e-12)["chain"]["stochastic"]

    rows = [["0.3333", "0.6666"], ["0.3335", "0.6664"]]
    evidence = check(coalex, rows, "total")["evidence"]["chain"]["stochastic"]
    assert evidence["marginal"] and "witness" in evidence
    assert "rounding of the entries could" in coalex.run("check", "P.csv").stdout
    found = check(coalex, rows, "total", "--tolerance", 0.001)
    assert found["chain"]["realizable"] and found["evidence"]["chain"]["realizable"]["marginal"]
    methods = [each["method"] for each in found["methods"]]
    assert "cftp-all" in methods and "cftp-monotone" not in methods


def cube_walk(dimension, up, down):
    lines = []
    for state in range(2 ** dimension):
        moves = {state ^ 1 << k: down if state >> k & 1 else up for k in range(dimension)}
        moves[state] = 1 - sum(moves.values())
        lines += [f"{state} {to} {p}\n" for to, p in sorted(moves.items()) if p > 0]
    return f"{2 ** dimension} {len(lines)}\n" + "".join(lines)


def test_cube_whose_upsets_cannot_be_listed(coalex):
    coalex.write("lazy.tra", cube_walk(8, Fraction(1, 12), Fraction(1, 24)))
    found = coalex.json("check", "lazy.tra", "--order", "cube")
    assert set(found["chain"].values()) == set(found["reversal"].values()) == {True}
    coalex.write("brisk.tra", cube_walk(8, Fraction(1, 9), Fraction(1, 9)))
    one, two = (coalex.json("check", "brisk.tra", "--order", "cube", "--threads", threads,
                            "--effort", 0.01) for threads in (1, 2))
    assert one == two and one["chain"]["stochastic"] and one["chain"]["mobius_down"] is False


def test_several_closed_classes_leave_the_chains_own_verdicts(coalex):
    found = check(coalex, np.eye(4, dtype=int), "cube")
    assert set(found["chain"].values()) == {True}
    assert "4 closed classes" in found["no_reversal"] and found["methods"] == []


@pytest.mark.parametrize("chain, methods", [
    (KADI, {"cftp-all", "fill", "fmmr"}),
    (posets.reversal(KADI), {"cftp-all", "fill", "fmmr"}),
    (posets.read_fractions(".6,.2,.2,0 .1,.7,0,.2 .1,0,.7,.2 0,.1,.1,.8"),
     {"cftp-monotone", "cftp-all", "fill", "fmmr", "ssd"}),
])
def test_suggested_commands_run(coalex, chain, methods):
    matrix, order = "it's $(P) `x`.csv", "my order; 2.csv"
    coalex.write_matrix(matrix, chain)
    coalex.write_matrix(order, DIAMOND)
    advice = coalex.json("check", matrix, "--order", order)["methods"]
    assert {each["method"] for each in advice} == methods
    text = coalex.run("check", matrix, "--order", order).stdout
    assert text.splitlines()[-1].strip() == advice[0]["command"]
    for each in advice:
        words = shlex.split(each["command"])
        assert words[:5] == ["coalex", "sample", matrix, "--order", order]
        coalex.run(*words[1:], "--force", "--seed", 1)


@pytest.mark.parametrize("chain, methods", [
    (".1,.9,0 .8,.1,.1 0,.5,.5", ["cftp", "cftp-envelope", "cftp-all", "fill", "fmmr"]),
    (".5,.5,0 0,.5,.5 0,.5,.5", ["cftp-monotone", "cftp-all", "fill", "fmmr"]),
], ids=["descends", "transient"])
def test_methods_in_a_total_order(coalex, chain, methods):
    coalex.write_matrix("P.csv", posets.read_fractions(chain))
    advice = coalex.json("check", "P.csv")["methods"]
    assert [each["method"] for each in advice] == methods
    for each in advice:
        coalex.run(*shlex.split(each["command"])[1:], "--force", "--seed", 1)


def test_picture_marks_the_witness_and_keeps_labels_as_text(coalex):
    labels = ['"a ""b"" \\N"', "x&amp;y", "<b>", "end\\"]
    rows = [["", *labels]] + [[label, *row] for label, row in zip(labels, KADI[::-1])]
    witness = check(coalex, rows, "cube", "--graphviz", "order.dot")[
        "evidence"]["chain"]["stochastic"]["witness"]
    assert "exists" in coalex.refuses("check", "P.csv", "--graphviz", "order.dot")
    if not shutil.which("dot"):
        pytest.skip("Graphviz is absent")
    drawn = json.loads(subprocess.check_output(["dot", "-Tjson", coalex.folder / "order.dot"]))
    nodes = drawn["objects"]
    assert [node["_ldraw_"][-1]["text"] for node in nodes] == [
        'a "b" \\N', "x&amp;y", "<b>", "end\\"]
    assert [k for k, node in enumerate(nodes) if "fillcolor" in node] == witness["set"]
    assert len(drawn["edges"]) == 4
    assert [[e["tail"], e["head"]] for e in drawn["edges"] if "color" in e] == [witness["pair"]]
