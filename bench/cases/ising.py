"""The heat bath on lattices and graphs, and its scaling over threads and ranks."""

from typing import Any

import numpy as np

from harness import Bench

# Samples for runs of about equal length on each instruction set, as shares of those for AVX-512.
SHARES = {"avx512": 1.0, "avx2": 0.2, "portable": 0.05}


def torus(side: int, beta: float, store: str = "states") -> dict[str, Any]:
    return {"model": {"type": "ising", "lattice": [side, side], "beta": beta}, "store": store}


def small_lattices(bench: Bench) -> None:
    for beta, samples, slow_samples in ((0.3, 40000, 300), (0.4, 5000, 30)):
        baseline = bench.yardstick("ising", 64, beta, samples=slow_samples)
        for isa in bench.isas:
            count = int(samples * SHARES[isa])
            seconds = bench.sample(torus(64, beta), count, isa=isa).seconds / count
            bench.report_speedup(f"Ising 64x64, beta {beta}, {isa}", baseline, seconds, 35, isa)


def large_lattice(bench: Bench) -> None:
    baseline = bench.yardstick("ising", 1024, 0.3, samples=4)
    for isa in bench.isas:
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
    # Starting MPI takes a fixed time, which a run of seconds would not hide.
    launch = bench.sample(config, 1, ranks=2).seconds
    whole = bench.sample(config, samples, ranks=2).seconds
    bench.report("Ising 64x64, two ranks against one", alone / (whole - launch), "x", at_least=1.8,
                 detail=f"without the {launch:.2f} s that mpirun takes to start; "
                        f"{alone / whole:.2f} x with it, in a run of {whole:.1f} s")
    one, two = (bench.sample(torus(1024, 0.41, "observables"), 1, threads=threads).seconds
                for threads in (1, 2))
    bench.report("Ising 1024x1024, beta 0.41, one sample, two threads against one", one / two, "x")


def run(bench: Bench) -> None:
    small_lattices(bench)
    large_lattice(bench)
    graphs(bench)
    scaling(bench)
