"""How fast, and in how much memory, large matrix files load."""

import random
from pathlib import Path

from harness import BUILD, Bench

PER_ROW = 10


def write_chain(path: Path, states: int, header: str, separator: str) -> None:
    """Ten transitions a state, with all the digits of a double and columns in no order."""
    chooser = random.Random(1)
    templates = []
    for _ in range(997):
        weights = [chooser.random() for _ in range(PER_ROW)]
        templates.append("".join(f"@{separator}%d{separator}{weight / sum(weights)!r}\n"
                                 for weight in weights))
    steps = chooser.sample(range(states), PER_ROW)
    with path.open("w") as file:
        file.write(header)
        for state in range(states):
            columns = tuple([(state * 7 + step) % states + 1 for step in steps])
            file.write((templates[state % len(templates)] % columns).replace("@", str(state + 1)))


def load(bench: Bench, states: int, header: str, separator: str) -> tuple[float, float]:
    path = bench.folder / "chain.txt"
    write_chain(path, states, header, separator)
    done = bench.run([BUILD / "bench" / "load_chain", path], repeats=2)
    path.unlink()
    if done.stdout.split() != [str(states), str(states * PER_ROW)]:
        raise RuntimeError(f"the chain was misread: {done.stdout}")
    return done.seconds, done.peak_mb


def market_header(states: int) -> str:
    return f"%%MatrixMarket matrix coordinate real general\n{states} {states} {states * PER_ROW}\n"


def run(bench: Bench) -> None:
    small = load(bench, 100_000, market_header(100_000), " ")
    large = load(bench, 1_000_000, market_header(1_000_000), " ")
    name = "Load 10 million transitions"
    bench.report(f"{name}, Matrix Market: time", large[0], "s", at_most=3)
    bench.report(f"{name}, Matrix Market: memory", large[1], "MB", at_most=600)
    bench.report("Load ten times the transitions: time", large[0] / small[0], "x", at_most=12,
                 detail=f"{large[0]:.3g} s against {small[0]:.3g}")
    bench.report("Load ten times the transitions: memory", large[1] / small[1], "x", at_most=12,
                 detail=f"{large[1]:.0f} MB against {small[1]:.0f}")
    table = load(bench, 1_000_000, "from,to,probability\n", ",")
    bench.report(f"{name}, long CSV: time", table[0], "s", at_most=3)
    bench.report(f"{name}, long CSV: memory", table[1], "MB", at_most=600)
