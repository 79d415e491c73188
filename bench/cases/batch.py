"""Scaling over threads and ranks, the cost of checkpoints, and memory in long runs."""

import json
from typing import Any

from harness import ROOT, Bench, Measurement

ISING: dict[str, Any] = {"model": {"type": "ising", "lattice": [64, 64], "beta": 0.4},
                         "method": "cftp-monotone"}
# Below the critical temperature the bounds meet only when one tunnels to the other's phase.
TUNNELLING = {"model": {"type": "ising", "lattice": [16, 16], "beta": 0.47},
              "method": "cftp-monotone", "store": "observables"}


def timed(bench: Bench, config: Any, samples: int, *args: object, threads: int = 1,
          ranks: int = 0) -> Measurement:
    """Removes the last result first, since freeing a large file takes time."""
    (bench.folder / "run.h5").unlink(missing_ok=True)
    return bench.sample(config, samples, *args, threads=threads, ranks=ranks)


def samples_for(bench: Bench, config: dict[str, Any], seconds: float, tried: int = 500) -> int:
    """How many samples take one thread about this long."""
    pilot = json.loads(timed(bench, config, tried).stdout)
    return int(tried * seconds / pilot["cpu_seconds"])


def thread_scaling(bench: Bench) -> None:
    samples = samples_for(bench, ISING, 5)
    one, two = (timed(bench, ISING, samples, threads=count).seconds for count in (1, 2))
    bench.report("Ising 64x64: two threads against one", one / two, "x", at_least=1.8,
                 detail=f"{samples} stored samples in {two:.2f} s against {one:.2f}")


def rank_scaling(bench: Bench, store: str) -> None:
    config = {**ISING, "store": store}
    samples = samples_for(bench, config, 12)
    one, two = (timed(bench, config, samples, ranks=count).seconds for count in (1, 2))
    bench.report(f"Ising 64x64, store: {store}: two ranks against one", one / two, "x",
                 at_least=1.8, detail=f"{samples} samples in {two:.2f} s against {one:.2f}")


def heavy_tail(bench: Bench) -> None:
    samples = samples_for(bench, TUNNELLING, 14, tried=256)
    one, two = (timed(bench, TUNNELLING, samples, ranks=count) for count in (1, 2))
    window = json.loads(two.stdout)["running_time"]
    bench.report("long-tailed running times: efficiency of two ranks",
                 100 * one.seconds / (2 * two.seconds), "%", at_least=90,
                 detail=f"{samples} samples, windows from {window['min']:g} to {window['max']:g} "
                        f"sweeps with median {window['quantiles']['0.5']:g}")


def checkpoints(bench: Bench) -> None:
    """Each run's time is divided by its own drawing time, so a drift in speed cancels."""
    samples = samples_for(bench, ISING, 10)

    def wall_over_drawing(*args: object) -> float:
        done = timed(bench, ISING, samples, *args, threads=2)
        return done.seconds / float(json.loads(done.stdout)["cpu_seconds"])

    never = wall_over_drawing("--checkpoint", "1d")
    bench.report("cost of checkpoints, Ising 64x64 with states",
                 100 * (wall_over_drawing() / never - 1), "%", at_most=2,
                 detail="at the default interval, which is at its shortest, 2 s")


def memory(bench: Bench) -> None:
    chain = ROOT / "configs" / "data" / "chain.csv"
    small, large = (timed(bench, chain, 10**power, threads=2) for power in (7, 8))
    bench.report("peak memory at 10^8 stored samples over that at 10^7",
                 large.peak_mb / small.peak_mb, "x", at_most=1.2,
                 detail=f"{large.peak_mb:.0f} MB against {small.peak_mb:.0f}")


def run(bench: Bench) -> None:
    thread_scaling(bench)
    rank_scaling(bench, "states")
    rank_scaling(bench, "observables")  # without the time in which rank 0 alone writes the states
    heavy_tail(bench)
    checkpoints(bench)
    memory(bench)
