"""Large-sample estimation: a summary of 10^9 samples, and the gains of antithetic and stop_on."""

import json
from typing import Any

from harness import RESULT, ROOT, Bench
from workloads import tandem

FIVE_STATES = {"type": "matrix", "file": str(ROOT / "configs/data/five_states.csv")}


def large_summary(bench: Bench) -> None:
    run = bench.sample({"model": FIVE_STATES, "store": "summary"}, 10**9, threads=2)
    name = "Five states, 10^9 samples, store: summary, 2 threads"
    bench.report(f"{name}: time", run.seconds, "s", at_most=60)
    bench.report(f"{name}: memory", run.peak_mb, "MB", at_most=100)
    bench.report(f"{name}: file", (bench.folder / RESULT).stat().st_size / 1e6, "MB", at_most=1)


def summary_of(bench: Bench, **keys: object) -> Any:
    config: dict[str, object] = {**tandem(4, 20, arrival=0.8), "store": "summary", **keys}
    return json.loads(bench.sample(config, 10**6).stdout)


def gains(bench: Bench) -> None:
    """Each is the time that plain sampling takes to reach one standard error, over its own."""
    plain = summary_of(bench)
    for name, value, observable in [("antithetic", "true", "total"),
                                    ("stop_on", "full_q0", "full_q0")]:
        run = summary_of(bench, **{name: value})
        variance = run["estimates"][observable].get("antithetic_gain", 1)
        steps = plain["running_time"]["steps_per_sample"] / run["running_time"]["steps_per_sample"]
        speed = plain["wall_seconds"] / run["wall_seconds"]
        bench.report(f"Four queues in tandem, {observable}: gain of {name}", variance * speed, "x",
                     detail=f"variance {variance:.3g}x, steps {steps:.3g}x, speed {speed:.3g}x")


def run(bench: Bench) -> None:
    large_summary(bench)
    gains(bench)
