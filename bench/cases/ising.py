"""The heat bath on lattices and graphs."""

from harness import Bench
from workloads import SHARES, complete_graph, signed_graph, torus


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
    seconds = bench.sample(complete_graph(bench), 100000).seconds / 100000
    bench.report("Ising, complete graph of 100 nodes", seconds * 1e6, "us a sample", at_most=40)
    seconds = bench.sample(signed_graph(bench), 20000).seconds / 20000
    bench.report("Ising, signed graph of 1,000 nodes and 2,000 edges", seconds * 1e6, "us a sample")


def threads_in_a_lattice(bench: Bench) -> None:
    config = {**torus(1024, 0.42, "observables"), "method": "cftp-monotone"}
    one, two = (bench.sample(config, 1, threads=threads).seconds for threads in (1, 2))
    bench.report("Ising 1024x1024, beta 0.42, one sample, two threads against one", one / two, "x")


def run(bench: Bench) -> None:
    small_lattices(bench)
    large_lattice(bench)
    graphs(bench)
    threads_in_a_lattice(bench)
