"""The critical Ising torus, which `auto` samples through clusters."""

from harness import Bench

CRITICAL_BETA = 0.44068679350977147


def seconds_a_sample(bench: Bench, side: int, samples: int) -> float:
    model = {"type": "ising", "lattice": [side, side], "beta": CRITICAL_BETA}
    return bench.sample({"model": model}, samples).seconds / samples


def run(bench: Bench) -> None:
    bench.report("Critical Ising 256x256", seconds_a_sample(bench, 256, 12), "s a sample",
                 at_most=5)
    if bench.long:
        bench.report("Critical Ising 1024x1024, one sample", seconds_a_sample(bench, 1024, 1), "s",
                     at_most=600)
