"""FMMR on move-to-front, and the other interruptible samplers, each on one core."""

import json
import math
from typing import Any

from harness import Bench


def per_sample(bench: Bench, model: dict[str, Any], samples: int,
               **keys: object) -> tuple[float, float]:
    """Seconds and mean running time of a sample, start-up included."""
    run = bench.sample({"model": model, "store": "observables", **keys}, samples, repeats=2)
    return run.seconds / samples, json.loads(run.stdout)["running_time"]["mean"]


def requests(law: str, items: int, parameter: float = 1) -> dict[str, Any]:
    return {"type": "move_to_front", "weights": {"law": law, "n": items, "parameter": parameter}}


def move_to_front(bench: Bench) -> None:
    small, _ = per_sample(bench, requests("zipf", 1000), 10000, method="fmmr", start="best")
    bench.report("move-to-front, Zipf, n = 1,000: FMMR from the best start", 1 / small,
                 "samples/s", at_least=5000)
    large, _ = per_sample(bench, requests("zipf", 100000), 100, method="fmmr", start="best")
    bench.report("the same at n = 100,000: growth of the cost over that of n log n",
                 large / small / (100 * math.log(100000) / math.log(1000)), "x", at_most=1,
                 detail=f"{large * 1e3:.3g} ms a sample against {small * 1e3:.3g}")

    seconds, steps = per_sample(bench, requests("geometric", 100, 0.5), 50000, method="fmmr",
                                start="best", timing="exact")
    bench.report("move-to-front, geometric, n = 100: FMMR from the best start", steps, "steps",
                 at_most=105, detail=f"{seconds * 1e6:.3g} us a sample; CFTP needs some 1e29 steps")
    seconds, _ = per_sample(bench, requests("zipf", 1000), 15000, method="incremental")
    bench.report("move-to-front, Zipf, n = 1,000: incremental", 1 / seconds, "samples/s")


def steps_a_second(bench: Bench) -> None:
    walk = {"type": "birth_death", "size": 100, "up": 0.25, "down": 0.25}
    cube = {"type": "cube_walk", "dimension": 10000, "up": 5e-5, "down": 5e-5}
    for name, model, method, samples in (("symmetric walk on 100 states", walk, "ssd", 4000),
                                         ("cube of dimension 10,000", cube, "ssd", 1500),
                                         ("symmetric walk on 100 states", walk, "fmmr", 1000),
                                         ("symmetric walk on 100 states", walk, "fill", 1000)):
        seconds, steps = per_sample(bench, model, samples, method=method, start="min")
        bench.report(f"{name}: {method}", 1 / seconds, "samples/s",
                     detail=f"running time {steps:.0f} steps, {seconds / steps * 1e9:.3g} ns each")


def run(bench: Bench) -> None:
    move_to_front(bench)
    steps_a_second(bench)
