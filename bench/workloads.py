"""Models that more than one case measures."""

import sys
from typing import Any

import numpy as np

from harness import ROOT, Bench

# Samples for runs of about equal length on each instruction set, as shares of those for AVX-512.
SHARES = {"avx512": 1.0, "avx2": 0.2, "portable": 0.05}


def torus(side: int, beta: float, store: str = "states") -> dict[str, Any]:
    return {"model": {"type": "ising", "lattice": [side, side], "beta": beta}, "store": store}


def complete_graph(bench: Bench) -> dict[str, Any]:
    """100 nodes with spins of 0 and 1; each field is minus half its row's sum."""
    weights = np.triu(np.random.default_rng(1).uniform(0, 6 / 99, (100, 100)), 1)
    weights += weights.T
    np.savetxt(bench.folder / "complete.txt", weights)
    return {"model": {"type": "ising", "graph": "complete.txt", "spins": [0, 1], "beta": 1,
                      "field": (-weights.sum(axis=1) / 2).tolist()}}


def signed_graph(bench: Bench) -> dict[str, Any]:
    """A ring of 1,000 nodes with 1,000 chords at random, and weights from -1 to 1."""
    random = np.random.default_rng(1)
    pairs = [(k, (k + 1) % 1000) for k in range(1000)]
    pairs += random.integers(0, 1000, (1000, 2)).tolist()
    ends = sorted({(min(pair), max(pair)) for pair in pairs})
    bench.write("sparse.txt", "".join(f"{u} {v} {random.uniform(-1, 1):.6f}\n"
                                      for u, v in ends if u != v))
    return {"model": {"type": "ising", "graph": "sparse.txt", "beta": 0.3}}


def tandem(queues: int, capacity: int, arrival: float = 0.9) -> dict[str, Any]:
    """Services at rate 1; a customer who finds a full queue is lost."""
    names = [f"q{k}" for k in range(queues)]
    moves = [{"rate": 1, "from": a, "to": [b]} for a, b in zip(names, names[1:])]
    return {"model": {
        "type": "network",
        "queues": [{"name": name, "capacity": capacity} for name in names],
        "events": [{"rate": arrival, "to": [names[0]]}, *moves, {"rate": 1, "from": names[-1]}],
    }}


def batch_queue(bench: Bench, capacity: int, arrival: float = 0.8) -> str:
    """The name of a Matrix Market file."""
    name = f"queue{capacity}.mtx"
    bench.run([sys.executable, ROOT / "scripts" / "batch_queue.py", capacity, "--arrival", arrival,
               "--output", name])
    return name


def upper_bound(bench: Bench, file: str) -> str:
    bench.coalex("bound", file, "--side", "upper", "--output", "bound.mtx", "--force")
    return "bound.mtx"
