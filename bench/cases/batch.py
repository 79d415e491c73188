"""Scaling over threads and ranks, the cost of checkpoints, and memory in long runs."""

import json
from typing import Any, Callable

from harness import ROOT, Bench, Measurement, fastest

ISING: dict[str, Any] = {"model": {"type": "ising", "lattice": [64, 64], "beta": 0.4},
                         "method": "cftp-monotone"}
# Below the critical temperature the bounds meet only when one tunnels to the other's phase.
TUNNELLING = {"model": {"type": "ising", "lattice": [16, 16], "beta": 0.47},
              "method": "cftp-monotone", "store": "observables"}


def samples_for(bench: Bench, config: dict[str, Any], seconds: float, tried: int = 500) -> int:
    """How many samples take one thread about this long."""
    return int(tried * seconds / cpu_seconds(bench.sample(config, tried)))


def cpu_seconds(done: Measurement) -> float:
    return float(json.loads(done.stdout)["cpu_seconds"])


def on_one_and_two(run: Callable[[int], Measurement]) -> tuple[Measurement, Measurement]:
    """Each twice and in turns, so that a slow spell of the machine does not fall on one alone."""
    rounds = [(run(1), run(2)) for _ in range(2)]
    return fastest(one for one, _ in rounds), fastest(two for _, two in rounds)


def compared(one: Measurement, two: Measurement) -> str:
    """Drawing takes more CPU time in all where two busy cores slow each other."""
    return (f"{two.seconds:.2f} s against {one.seconds:.2f}; "
            f"drawing took {cpu_seconds(two) / cpu_seconds(one):.2f} times the CPU time")


def thread_scaling(bench: Bench) -> None:
    samples = samples_for(bench, ISING, 5)
    one, two = on_one_and_two(lambda count: bench.sample(ISING, samples, threads=count))
    bench.report("Ising 64x64 with states: two threads against one", one.seconds / two.seconds,
                 "x", at_least=1.8, detail=compared(one, two))


def rank_scaling(bench: Bench) -> None:
    samples = samples_for(bench, ISING, 20)
    one, two = on_one_and_two(lambda count: bench.sample(ISING, samples, ranks=count))
    bench.report("Ising 64x64 with states: two ranks against one", one.seconds / two.seconds, "x",
                 at_least=1.8, detail=compared(one, two))


def heavy_tail(bench: Bench) -> None:
    samples = samples_for(bench, TUNNELLING, 14, tried=256)
    one, two = on_one_and_two(lambda count: bench.sample(TUNNELLING, samples, ranks=count))
    window = json.loads(two.stdout)["running_time"]
    bench.report("long-tailed running times: efficiency of two ranks",
                 100 * one.seconds / (2 * two.seconds), "%", at_least=90,
                 detail=f"windows from {window['min']:g} to {window['max']:g} sweeps; "
                        f"{compared(one, two)}")


def checkpoints(bench: Bench) -> None:
    """Each run's time is divided by its own drawing time, so a drift in speed cancels."""
    samples = samples_for(bench, ISING, 10)

    def wall_over_drawing(*args: object) -> float:
        done = bench.sample(ISING, samples, *args, threads=2)
        return done.seconds / cpu_seconds(done)

    never = wall_over_drawing("--checkpoint", "1d")
    bench.report("cost of checkpoints, Ising 64x64 with states",
                 100 * (wall_over_drawing() / never - 1), "%", at_most=2,
                 detail="at the default interval, which is at its shortest, 2 s")


def memory(bench: Bench) -> None:
    chain = ROOT / "configs" / "data" / "chain.csv"
    small, large = (bench.sample(chain, 10**power, threads=2) for power in (7, 8))
    bench.report("peak memory at 10^8 stored samples over that at 10^7",
                 large.peak_mb / small.peak_mb, "x", at_most=1.2,
                 detail=f"{large.peak_mb:.0f} MB against {small.peak_mb:.0f}")


def run(bench: Bench) -> None:
    thread_scaling(bench)
    rank_scaling(bench)
    heavy_tail(bench)
    checkpoints(bench)
    memory(bench)
