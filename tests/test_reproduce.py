"""`make reproduce` at a small size: its page, its exact values, and that it can fail."""

import itertools
import os
import re
import subprocess
import sys

import numpy as np
import pytest

from support import posets
from support.fit import stationary
from support.program import COALEX, ROOT, outside

sys.path.insert(0, str(ROOT / "bench"))

import reproduce  # noqa: E402
from harness import Bench  # noqa: E402
from papers import dobrow_fill, fourneau, lorek_markowski  # noqa: E402

TYPED = [example for example in lorek_markowski.EXAMPLES if example.rows]


def run_quickly(folder, **env):
    """Without the authors' files, wherever the checkout is."""
    return subprocess.run(
        [sys.executable, ROOT / "bench/reproduce.py", "--quick", "--examples", folder / "none",
         "--output", folder / "page.md"],
        env={**os.environ, **env}, capture_output=True, text=True, timeout=600)


def rows_under(text, heading):
    """The cells of the first table after a heading."""
    table = re.search(r"(^\|.*\n)+", text[text.index(f"# {heading}"):], re.M).group()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()[2:]]


def number(cell):
    return float(cell.replace(",", ""))


def assert_near(cell, exact):
    mean, error = map(number, cell.split("±"))
    assert abs(mean - number(exact)) < 5 * error < 0.7 * mean


def order_of(example):
    runs = [list(map(int, run.split("<"))) for run in lorek_markowski.ORDERS[example.order].split()]
    return posets.closure(max(map(max, runs)) + 1,
                          [pair for run in runs for pair in zip(run, run[1:])])


def test_a_quick_run_sets_our_figures_beside_the_papers(tmp_path):
    done = run_quickly(tmp_path)
    assert done.returncode == 0, done.stderr
    text = (tmp_path / "page.md").read_text()

    for heading, published in ("Table 1", ["187", "16"]), ("Table 2", ["127", "4.5"]):
        capacity, *seconds = rows_under(text, heading)[-1]
        assert capacity == "1,000" and [seconds[0], seconds[2]] == published
        assert number(seconds[1]) > 0
    lengths = rows_under(text, "Mean queue length")
    assert [(row[2], row[5]) for row in lengths[::2]] == [("12.667", "17.398"), ("198.000",) * 2]
    for _, _, queue, sweep, envelope, bound, monotone in lengths:
        for cell, exact in (sweep, queue), (envelope, queue), (monotone, bound):
            assert_near(cell, exact)

    cells = [cell for row in rows_under(text, "Mean steps") for cell in zip(row[4::3], row[3::3])]
    skipped = [number(exact) for cell, exact in cells if cell == "infeasible"]
    assert len(cells) == 36 and len(skipped) == 2 and min(skipped) > 1e14
    assert "2 are infeasible" in text
    for cell, exact in cells:
        if cell != "infeasible":
            assert_near(cell, exact)

    classes = {row[0]: row[3:] for row in rows_under(text, "Monotonicity classes")}
    for example in TYPED:
        verdicts = posets.verdicts(np.array(lorek_markowski.matrix(example)), order_of(example))
        assert classes[f"P{example.number}"] == [["no", "yes"][v] for v in verdicts.values()]
    assert classes["P10"] == ["yes"] * 5 + ["no"] and classes["P6"] == ["not run"] * 6
    assert "absent: P1, P2, P6, P16" in " ".join(text.split())
    assert "Left out: P1, P2, P6, P16" in done.stderr


@pytest.mark.parametrize("command, fault, words", [
    ("check", '"$1" "$2" --order total --json', "P3 is not in W ∖ (M ∪ S)"),
    ("bound", "bound queue.mtx --side lower --output bound.mtx --force", "bound, load 0.9"),
    ("couple", '"$@" --set timing=window', "Uniform, n = 10, CFTP"),
])
def test_a_wrong_answer_fails_and_writes_no_page(coalex, command, fault, words):
    coalex.write("coalex", f'#!/bin/sh\n[ "$1" = {command} ] && exec "{COALEX}" {fault}\n'
                           f'exec "{COALEX}" "$@"\n').chmod(0o755)
    done = run_quickly(coalex.folder, COALEX_BUILD=str(coalex.folder))
    assert done.returncode == 1 and f"FAILED: {words}" in done.stderr
    assert not (coalex.folder / "page.md").exists()


@pytest.mark.parametrize("files, options, written", [
    ([1, 2, 6, 16], [], "PAGE"), ([1, 2, 6, 16], ["--quick"], "DRAFT"), ([1, 2, 6], [], "DRAFT")])
def test_only_a_whole_run_replaces_the_page(tmp_path, monkeypatch, files, options, written):
    for file in files:
        (tmp_path / f"P{file}.csv").touch()
    for name in "PAGE", "DRAFT":
        monkeypatch.setattr(reproduce, name, tmp_path / f"{name}.md")
    monkeypatch.setattr(reproduce, "page", lambda *args: "")
    monkeypatch.setattr(sys, "argv", ["reproduce.py", "--examples", str(tmp_path), *options])
    reproduce.main()
    assert [path.stem for path in tmp_path.glob("*.md")] == [written]


def test_the_committed_page_is_of_a_whole_run():
    text = reproduce.PAGE.read_text()
    assert "100,000" in [row[0] for row in rows_under(text, "Table 2")]
    assert len(rows_under(text, "Mean steps")) == 6 * len(dobrow_fill.FULL.sizes)
    verdicts = [cell for row in rows_under(text, "Monotonicity classes") for cell in row[3:]]
    assert len(verdicts) == 120 and set(verdicts) == {"yes", "no"}


def test_the_examples_are_the_authors_and_get_the_reference_verdicts(tmp_path):
    folder = outside("reference/monotonicity")
    for example in TYPED:
        theirs = posets.read_fractions((folder / f"P{example.number}.csv").read_text())
        assert lorek_markowski.matrix(example) == theirs.tolist()
    for example in lorek_markowski.EXAMPLES:
        theirs = np.loadtxt(folder / f"{example.order}.csv", delimiter=",")
        assert (order_of(example) == theirs).all()
    text = "\n\n".join(lorek_markowski.section(Bench(tmp_path, None, False), folder))
    ours = [row[:2] + row[3:] for row in rows_under(text, "Monotonicity") if row[0] != "P10"]
    lines = (folder / "expected.tsv").read_text().splitlines()
    assert sorted(ours) == sorted(line.split("\t") for line in lines if line.startswith("P"))


@pytest.mark.parametrize("arrival, bound", itertools.product([0.8, 1.4], [False, True]))
def test_exact_queue_lengths_agree_with_linear_algebra(arrival, bound):
    rates, lengths = np.zeros((31, 31)), np.arange(31)
    for length in lengths:
        up = min(length + 1, 30)
        rates[length, max(length - 1, 0)] += 1
        rates[length, up] += arrival
        rates[length, max(up, 12) if bound or length == 0 else up] += 0.1
    law = stationary(rates / (arrival + 1.1))
    exact = fourneau.exact_length(30, arrival, bound)
    assert exact.mean == pytest.approx(law @ lengths)
    assert exact.variance == pytest.approx(law @ lengths ** 2 - exact.mean ** 2)


@pytest.mark.parametrize("law", dobrow_fill.LAWS, ids=lambda law: law.name)
def test_cftp_s_time_is_the_stationary_mixture_of_fmmr_s(law):
    """Theorem 2.3, which ties the integral to the sums."""
    weights = law.probabilities(5)
    lists = np.array(list(itertools.permutations(weights)))
    chances = (lists / np.cumsum(lists[:, ::-1], axis=1)[:, ::-1]).prod(axis=1)
    times = [dobrow_fill.fmmr_time(start) for start in lists]
    exact = dobrow_fill.cftp_time(weights)
    assert exact.mean == pytest.approx(chances @ [time.mean for time in times], rel=1e-11)
    assert exact.variance + exact.mean ** 2 == pytest.approx(
        chances @ [time.variance + time.mean ** 2 for time in times], rel=1e-11)


def test_exact_fmmr_means_at_100_items():
    times = [dobrow_fill.exact_times(law, 100) for law in dobrow_fill.LAWS]
    assert [time["FMMR best"].mean for time in times] == pytest.approx(
        [418.7377518, 127.2456111, 195.6523416, 100.9653801, 244.8637442, 99.60669515])
    assert [time["FMMR worst"].mean for time in times] == pytest.approx(
        [418.7377518, 1886.08256, 723.8849925, 52884.37844, 4950.0, 6.338253001e+29])
