"""Explicit chains: the batch queue against the yardstick, threads in a sweep, and tiny chains."""

import json

import numpy as np

from harness import ROOT, Bench
from workloads import batch_queue, upper_bound

# Mean queue lengths, by linear algebra: the batch queue at any large capacity, and its upper bound.
QUEUE_MEAN, BOUND_MEAN = 12.66666667, 17.39756676


def seconds_a_sample(bench: Bench, file: str, samples: int, mean: float, *args: object,
                     isa: str = "") -> float:
    """Times the whole process, and checks that what was timed is right."""
    run = bench.sample(file, samples, *args, isa=isa)
    state = json.loads(run.stdout)["estimates"]["state"]
    if abs(state["mean"] - mean) > 5 * state["std_error"]:
        raise RuntimeError(f"{file}: the mean is {state['mean']}, not {mean}")
    return run.seconds / samples


def against_the_yardstick(bench: Bench) -> None:
    small, large = batch_queue(bench, 1000), batch_queue(bench, 10_000)
    upper = upper_bound(bench, large)
    bound = bench.yardstick("bound", 10_000, samples=300)
    sweep = bench.yardstick("sweep", 10_000, samples=2)
    for isa in bench.isas[:-1] or bench.isas:
        samples = {"avx512": 20_000, "avx2": 6000}.get(isa, 1000)
        seconds = seconds_a_sample(bench, upper, samples, BOUND_MEAN, isa=isa)
        bench.report_speedup(f"Bound of the batch queue, B = 10,000, {isa}", bound, seconds, 15,
                             isa)
        seconds = seconds_a_sample(bench, large, samples, QUEUE_MEAN, isa=isa)
        bench.report_speedup(f"The batch queue itself, B = 10,000, against `sweep`, {isa}", sweep,
                             seconds, 3000, isa)
    seconds = seconds_a_sample(bench, small, 2000, QUEUE_MEAN, "--method", "cftp-all")
    bench.report_speedup("`cftp-all` on the batch queue, B = 1,000",
                         bench.yardstick("sweep", 1000, samples=60), seconds, 5)


def write_drain(bench: Bench, size: int) -> str:
    """A store that loses 24 or 25 items a step until it is empty. Each state has probabilities of
    its own, so there are no bands to exploit, and the paths merge slowly."""
    chances = (np.random.default_rng(1).integers(16, 48, size) / 64).tolist()
    lines = [f"{state} 1 1\n" for state in range(1, 26)]
    lines += [f"{state} {state - 25} {chance}\n{state} {state - 24} {1 - chance}\n"
              for state, chance in zip(range(26, size + 1), chances)]
    header = f"%%MatrixMarket matrix coordinate real general\n{size} {size} {2 * size - 25}\n"
    return bench.write("drain.mtx", header + "".join(lines)).name


def threads_in_a_sweep(bench: Bench) -> None:
    file = write_drain(bench, 1_000_000)
    one, two = (bench.sample(file, 1, "--method", "cftp-all", threads=count) for count in (1, 2))
    bench.report("One all-states replica on a million states, two threads over one",
                 one.seconds / two.seconds, "x", at_least=1.5,
                 detail=f"whole process: {one.seconds:.2f} s and {two.seconds:.2f} s, "
                        f"{two.peak_mb:.0f} MB")


def run(bench: Bench) -> None:
    against_the_yardstick(bench)
    seconds = seconds_a_sample(bench, batch_queue(bench, 100_000, 1.4), 1000, 99_998)
    bench.report("1,000 exact samples of the batch queue at load 1.5, B = 100,000", 1000 * seconds,
                 "s", at_most=10, detail="one thread")
    seconds = seconds_a_sample(bench, batch_queue(bench, 100_000), 1000, QUEUE_MEAN)
    bench.report("The same at load 0.9", 1000 * seconds, "s", at_most=10, detail="one thread")
    threads_in_a_sweep(bench)
    samples = 30_000_000
    tiny = bench.sample(ROOT / "configs" / "data" / "chain.csv", samples, "--set", "store=summary")
    bench.report("A five-state chain with `store: summary`", 1e9 * tiny.seconds / samples,
                 "ns a sample", detail="one thread, whole process")
