"""Queueing networks: a line against the yardstick, a long line's memory, and an envelope."""

from harness import ROOT, Bench
from workloads import tandem


def run(bench: Bench) -> None:
    baseline = bench.yardstick("tandem", 10, 100, samples=1500)
    for isa in bench.isas:
        samples = {"avx512": 40000, "avx2": 20000}.get(isa, 4000)
        seconds = bench.sample(tandem(10, 100), samples, isa=isa).seconds / samples
        bench.report_speedup(f"Ten queues of capacity 100 in tandem, {isa}", baseline, seconds, 12,
                             isa)

    samples = 128
    long_line = bench.sample(tandem(100, 100), samples)
    bench.report("A line of 100 queues of capacity 100, memory", long_line.peak_mb, "MB",
                 at_most=200, detail=f"{long_line.seconds / samples * 1e3:.3g} ms a sample")

    samples = 20000
    farm = bench.sample(ROOT / "configs" / "server_farm.yaml", samples)
    bench.report("Server farm with batches, by envelope", farm.seconds / samples * 1e6,
                 "us a sample")
