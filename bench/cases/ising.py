"""The heat bath on lattices and graphs, and its scaling over threads and ranks."""

from typing import Any

import numpy as np

from harness import Bench

# Samples for runs of about equal length on each instruction set, as shares of those for AVX-512.
SHARES = {"avx512": 1.0, "avx2": 0.2, "portable": 0.05}


def torus(side: int, beta: float, store: str = "states") -> dict[str, Any]:
    return {"model": {"type": "ising", "lattice": [side, side], "beta": beta}, "store": store}


def small_lattices(bench: Bench) -> None:
    for beta, samples, slow_samples in ((0.3, 30000, 300), (0.4, 3000, 30)):
        baseline = bench.yardstick("ising", 64, beta, samples=slow_samples)
        for isa in bench.isas:
            count = int(samples * SHARES[isa])
            seconds = bench.sample(torus(64, beta), count, isa=isa).seconds / count
            bench.report_speedup(f"Ising 64x64, beta {beta}, {isa}", baseline, seconds, 35, isa)
        count = int(samples * SHARES[bench.isas[0]])
        seconds = bench.sample(torus(64, beta, "observables"), count).seconds / count
        bench.report_speedup(f"Ising 64x64, beta {beta}, states not stored", baseline, seconds, 35)


def large_lattice(bench: Bench) -> None:
    baseline = bench.yardstick("ising", 1024, 0.3, samples=4)
    for isa in bench.isas[:2]:
        seconds = bench.sample(torus(1024, 0.3), 4, isa=isa, repeats=2).seconds / 4
        bench.report_speedup(f"Ising 1024x1024, beta 0.3, four samples, {isa}", baseline, seconds,
                             15, isa)


def graphs(bench: Bench) -> None:
    random = np.random.default_rng(1)
    weights = np.triu(random.uniform(0, 6 / 99, (100, 100)), 1)
    weights += weights.T
    np.savetxt(bench.folder / "complete.txt", weights)
    model = {"type": "ising", "graph": "complete.txt", "spins": [0, 1], "beta": 1,
             "field": (-weights.sum(axis=1) / 2).tolist()}
    seconds = bench.sample({"model": model}, 100000).seconds / 100000
    bench.report("Ising, complete graph of 100 nodes", seconds * 1e6, "us a sample", at_most=40)

    ends = {tuple(sorted(pair)) for pair in random.integers(0, 1000, (2000, 2)).tolist()}
    bench.write("sparse.txt", "".join(f"{u} {v} {random.uniform(-1, 1):.6f}\n"
                                      for u, v in sorted(ends) if u != v))
    model = {"type": "ising", "graph": "sparse.txt", "beta": 0.3}
    seconds = bench.sample({"model": model}, 20000).seconds / 20000
    bench.report("Ising, signed graph of 1,000 nodes and 2,000 edges", seconds * 1e6, "us a sample")


def scaling(bench: Bench) -> None:
    config, samples = torus(64, 0.4, "observables"), int(16000 * SHARES[bench.isas[0]])
    alone = bench.sample(config, samples).seconds
    bench.report("Ising 64x64, two threads against one",
                 alone / bench.sample(config, samples, threads=2).seconds, "x", at_least=1.8)
    # A longer run, since mpirun takes about half a second to start.
    ranks = bench.sample(config, 6 * samples, ranks=2).seconds
    bench.report("Ising 64x64, two ranks against one", 6 * alone / ranks, "x", at_least=1.8,
                 detail=f"samples a second over a run of {ranks:.1f} s, with mpirun's start")
    one, two = (bench.sample(torus(1024, 0.42, "observables"), 1, threads=threads).seconds
                for threads in (1, 2))
    bench.report("Ising 1024x1024, beta 0.42, one sample, two threads against one", one / two, "x")


def run(bench: Bench) -> None:
    small_lattices(bench)
    large_lattice(bench)
    graphs(bench)
    scaling(bench)
