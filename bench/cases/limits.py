"""Each vector kernel's share of its limit: the rate at which the generator alone gives bits."""

import json

from harness import BUILD, Bench
from workloads import (SHARES, batch_queue, complete_graph, signed_graph, tandem, torus,
                       upper_bound)


def generator_rate(bench: Bench, isa: str) -> float:
    runs = (bench.run([BUILD / "bench" / "generator_rate"], {"COALEX_ISA": isa}) for _ in range(3))
    return max(float(done.stdout.split()[0]) for done in runs)


def run(bench: Bench) -> None:
    queue = batch_queue(bench, 10_000)
    # Each with the updates in one of its steps, the random bits of an update, and samples to draw.
    kernels: list[tuple[str, object, int, int, int]] = [
        ("lattice, 64x64", torus(64, 0.4), 64 * 64, 16, 3000),
        ("lattice, 1024x1024", torus(1024, 0.3), 1024 * 1024, 16, 60),
        ("sparse graph", signed_graph(bench), 1000, 32, 20_000),
        ("dense graph", complete_graph(bench), 100, 32, 100_000),
        ("network, ten queues", tandem(10, 100), 1, 16, 20_000),
        ("two paths on bands", upper_bound(bench, queue), 1, 16, 20_000),
        ("envelope on bands", queue, 1, 16, 20_000),
    ]
    for isa in bench.isas:
        limit = generator_rate(bench, isa)
        bench.report(f"The generator alone, {isa}", limit, "bits/ns")
        for name, model, updates, bits, samples in kernels:
            done = bench.sample(model, int(samples * SHARES[isa]), "--store", "summary", isa=isa)
            result = json.loads(done.stdout)
            steps = result["running_time"]["steps_per_sample"] * result["samples"]
            rate = steps * updates / result["cpu_seconds"] / 1e9
            bench.report(f"Share of the generator's rate: {name}, {isa}", 100 * rate * bits / limit,
                         "%", detail=f"{rate:.3g} updates/ns")
