"""Tables 1 and 2 of Fourneau et al. 2007: the time for 1,000 samples of the batch queue."""

import sys
from dataclasses import dataclass
from typing import Optional

import numpy as np

from harness import ROOT, Bench
from papers.common import Moments, bullets, digits, draw, prose, table

SAMPLES = 1000
SERVICE, BATCHES, BATCH = 1.0, 0.1, 12
QUICK_CAPACITY = 1000
GROWTH = (1000, 10_000)


@dataclass(frozen=True)
class Published:
    number: int
    arrival: float
    seconds: dict[int, tuple[Optional[float], float]]  # by capacity: Algorithms 1 and 2

    @property
    def load(self) -> str:
        return f"{(self.arrival + BATCHES) / SERVICE:g}"


TABLES = [
    Published(1, 0.8, {200: (8, 2.8), 1000: (187, 16), 5000: (4600, 72), 10_000: (12_200, 144)}),
    Published(2, 1.4, {200: (5.1, 0.8), 1000: (127, 4.5), 5000: (3000, 21.6),
                       10_000: (12_000, 38), 100_000: (None, 295)}),
]


def exact_length(capacity: int, arrival: float, bound: bool) -> Moments:
    """Of the stationary queue. It falls by single steps, so the flow down from a length equals
    the flow up from all shorter ones.

    The bound is taken as section 5 describes it, not as the program builds it: a batch fills any
    queue that is shorter than BATCH up to BATCH.
    """
    load = (arrival + BATCHES) / SERVICE
    head = [1.0, load]
    while len(head) <= BATCH:
        jumpers = sum(head) if bound else head[0] + head[-1]
        head.append((arrival * head[-1] + BATCHES * jumpers) / SERVICE)
    tail = np.log(head[-1]) + np.log(load) * np.arange(1, capacity - BATCH + 1)
    logs = np.concatenate([np.log(head), tail])
    weights, lengths = np.exp(logs - logs.max()), np.arange(capacity + 1)
    mean = float(np.average(lengths, weights=weights))
    return Moments(mean, float(np.average((lengths - mean) ** 2, weights=weights)))


def measure(bench: Bench, paper: Published, capacity: int) -> tuple[list[float], list[str]]:
    """The seconds of the three methods, and a row of the table of means."""
    bench.run([sys.executable, ROOT / "scripts" / "batch_queue.py", capacity, "--arrival",
               paper.arrival, "--service", SERVICE, "--batches", BATCHES, "--batch", BATCH,
               "--output", "queue.mtx"])
    bench.coalex("bound", "queue.mtx", "--side", "upper", "--output", "bound.mtx", "--force")
    seconds, row = {}, [paper.load, f"{capacity:,}"]
    for chain, methods in ("queue", ["cftp-all", "cftp-envelope"]), ("bound", ["cftp-monotone"]):
        exact = exact_length(capacity, paper.arrival, chain == "bound")
        row.append(f"{exact.mean:,.3f}")
        for method in methods:
            run = draw(bench, f"{chain}, load {paper.load}, B = {capacity}, {method}", "sample",
                       {"model": {"type": "matrix", "file": f"{chain}.mtx"}, "method": method,
                        "samples": SAMPLES})
            seconds[method] = run.user_seconds
            row.append(run.checked(run.report["estimates"]["state"], exact))
    return [seconds[f"cftp-{method}"] for method in ("all", "monotone", "envelope")], row


def times_table(paper: Published, ours: dict[int, list[float]]) -> str:
    def printed(value: Optional[float]) -> str:
        return "none" if value is None else f"{value:,g}"

    def growth(small: Optional[float], large: Optional[float]) -> str:
        return f"{digits(large / small, 2)}x" if small and large else "-"

    def beside(label: str, theirs: list[str], mine: list[str]) -> list[str]:
        return [label, theirs[0], mine[0], theirs[1], *mine[1:]]

    rows = [beside(f"{capacity:,}", [printed(value) for value in paper.seconds[capacity]],
                   [digits(value, 2) for value in seconds]) for capacity, seconds in ours.items()]
    small, large = GROWTH
    if large in ours:
        rows.append(beside(f"{large:,} over {small:,}",
                           list(map(growth, paper.seconds[small], paper.seconds[large])),
                           list(map(growth, ours[small], ours[large]))))
    return table(["B", "Paper: Algorithm 1", "`cftp-all`", "Paper: Algorithm 2 on the bound",
                  "`cftp-monotone` on the bound", "`cftp-envelope`"], rows)


def section(bench: Bench, quick: bool) -> list[str]:
    times, means = [], []
    for paper in TABLES:
        ours = {}
        for capacity in paper.seconds:
            if not quick or capacity <= QUICK_CAPACITY:
                ours[capacity], row = measure(bench, paper, capacity)
                means.append(row)
        times += [f"### Table {paper.number}: seconds at load {paper.load}",
                  times_table(paper, ours)]
    return [
        "## The batch queue",
        prose(f"""Fourneau, Kadi, Pekergin, Vienne and Vincent, *Perfect simulation and monotone
              stochastic bounds*, 2007, time {SAMPLES:,} samples of a queue with room for B that
              is not monotone (`scripts/batch_queue.py`). Algorithm 1 follows all its states.
              Algorithm 2 follows two states of its [upper bound](bounds.md). Like theirs, our
              figures are user CPU seconds of a whole process whose model is already on disk. Each
              is one run on one thread."""),
        *times,
        bullets(
            """The paper's machine was a 3.0 GHz Pentium 4, so a ratio of its time to ours mixes
            hardware with software. The growth in B compares better.""",
            """Algorithm 1 moves B states for a number of steps that is proportional to B.
            `cftp-all` holds this chain's paths as [a few
            intervals](explicit-chains.md#what-makes-it-fast), so only the steps grow.""",
            """Times of some hundredths of a second are largely start-up and the writing of the
            result. They are noisy, and understate the growth.""",
            """`cftp-envelope` is not in the paper. It follows two paths as Algorithm 2 does, but
            samples the queue itself."""),
        "### Mean queue length in those runs",
        prose("""The paper gives no means. The exact ones are from the balance of flow between
              neighbouring lengths, for the queue and for the bound as the paper describes it."""),
        table(["Load", "B", "Queue: exact", "`cftp-all`", "`cftp-envelope`", "Bound: exact",
               "`cftp-monotone`"], means),
    ]
