"""Monotonicity verdicts and the solver."""

import json
import random
from fractions import Fraction
from pathlib import Path
from typing import Callable, Mapping

from harness import ROOT, Bench

FIRST_FIVE = ["weak_up", "weak_down", "mobius_up", "mobius_down", "stochastic"]


def write_chain(bench: Bench, name: str, size: int,
                row: Callable[[int], Mapping[int, object]]) -> Path:
    lines = [f"{i} {j} {p}\n" for i in range(size) for j, p in sorted(row(i).items()) if p]
    return bench.write(name, f"{size} {len(lines)}\n" + "".join(lines))


def cube_walk(bench: Bench, dimension: int) -> Path:
    def row(state: int) -> Mapping[int, object]:
        moves = {state ^ 1 << k: 1 if state >> k & 1 else 2 for k in range(dimension)}
        moves[state] = 3 * dimension - sum(moves.values())
        return {to: f"{count}/{3 * dimension}" for to, count in moves.items()}

    return write_chain(bench, f"cube{dimension}.tra", 2 ** dimension, row)


def banded_chain(bench: Bench, size: int) -> Path:
    def row(state: int) -> Mapping[int, object]:
        band = range(max(0, state - 5), min(size, state + 6))
        moves = {to: 5 if to < state else 4 for to in band}
        moves[state] += 100 - sum(moves.values())
        return {to: count / 100 for to, count in moves.items()}

    return write_chain(bench, "band.tra", size, row)


def mixture_on_cube(bench: Bench) -> Path:
    """Monotone maps of the 3-cube mixed at random, which only the linear program takes apart."""
    draw = random.Random(1)
    rows = [[Fraction(0)] * 8 for _ in range(8)]
    for _ in range(60):
        upsets = [draw.sample(range(8), draw.randrange(4)) for _ in range(3)]
        for state in range(8):
            bits = [any(low & ~state == 0 for low in upset) for upset in upsets]
            rows[state][sum(bit << k for k, bit in enumerate(bits))] += Fraction(1, 60)
    return write_chain(bench, "mixture.tra", 8, lambda state: dict(enumerate(rows[state])))


def decide(bench: Bench, matrix: Path, order: object, answers: Mapping[str, bool], *args: str,
           threads: int = 2, repeats: int = 1) -> tuple[float, float, float]:
    """Seconds and megabytes of the whole run, and seconds of the chain's own tests."""
    only = [word for name in answers for word in ("--only", name)]
    runs = [bench.coalex("check", matrix, "--order", order, "--json", "--timing", *only, *args,
                         threads=threads) for _ in range(repeats)]
    reports = [json.loads(done.stdout) for done in runs]
    if any(reports[0]["chain"][name] != answer for name, answer in answers.items()):
        raise RuntimeError(f"{matrix.name}: the verdicts are {reports[0]['chain']}")
    return (min(done.seconds for done in runs), runs[0].peak_mb,
            min(sum(report["seconds"].values()) for report in reports))


def run(bench: Bench) -> None:
    cube = cube_walk(bench, 12)
    seconds, megabytes, _ = decide(bench, cube, "cube", dict.fromkeys(FIRST_FIVE, True))
    bench.report("check, five verdicts on the 12-cube", seconds, "s", at_most=10)
    bench.report("check, five verdicts on the 12-cube, memory", megabytes, "MB", at_most=1000)

    products = [("Möbius products, 12-cube", cube, ["mobius_up", "mobius_down"], "auto"),
                ("upset products, 6-cube", cube_walk(bench, 6), ["stochastic"], "upsets")]
    for name, matrix, properties, way in products:
        one, two = (decide(bench, matrix, "cube", dict.fromkeys(properties, True), "--stochastic",
                           way, threads=threads, repeats=2)[2] for threads in (1, 2))
        bench.report(f"{name}, two threads", one / two, "x", at_least=1.7,
                     detail=f"{two:.3g} s against {one:.3g}")

    data = ROOT / "configs/data"
    cases = [("no", data / "open_problem.csv", data / "open_problem_order.txt"),
             ("yes", mixture_on_cube(bench), "cube")]
    for answer, matrix, order in cases:
        seconds = decide(bench, matrix, order, {"realizable": answer == "yes"}, repeats=3)[0]
        bench.report(f"realizability on the 3-cube, a {answer}", seconds, "s", at_most=1)

    solved = bench.coalex("solve", banded_chain(bench, 100_000), "--json")
    bench.report("solve, 100,000 states in a band of 11", solved.seconds, "s", at_most=2)
