"""Table 1 of Dobrow and Fill 2003: running times of CFTP and FMMR on move-to-front."""

from dataclasses import dataclass
from math import log, pi, sqrt
from typing import Callable, Optional

import numpy as np
from numpy.typing import NDArray

from harness import Bench
from papers.common import Moments, bullets, digits, draw, prose, table

Vector = NDArray[np.float64]

INFEASIBLE = 1e12  # steps a sample
SAMPLERS = {"CFTP": {"method": "cftp"},
            "FMMR worst": {"method": "fmmr", "start": "worst"},
            "FMMR best": {"method": "fmmr", "start": "best"}}


@dataclass(frozen=True)
class Effort:
    sizes: tuple[int, ...]
    steps: int  # that a cell should take, within these limits on its samples:
    fewest: int
    most: int

    def samples(self, mean: float) -> int:
        return min(self.most, max(self.fewest, int(self.steps / mean)))


FULL = Effort((20, 100, 1000), 50_000_000, 30, 10_000)
QUICK = Effort((10, 50), 200_000, 30, 1000)


@dataclass(frozen=True)
class Rate:
    formula: str
    at: Callable[[int], float]  # without the c


@dataclass(frozen=True)
class Law:
    title: str
    name: str  # in a config
    parameter: Optional[float]
    weight: Callable[[int, int], float]  # of item i of n, counting from 1
    slow: Rate  # the paper's, for CFTP and for FMMR from the worst start
    fast: Rate  # from the best start

    def probabilities(self, n: int) -> Vector:
        weights = np.array([self.weight(i, n) for i in range(1, n + 1)], dtype=float)
        return weights / float(weights.sum())

    def rate(self, sampler: str) -> Rate:
        return self.fast if sampler == "FMMR best" else self.slow


LINEAR, COUPONS = Rate("n", lambda n: n), Rate("n ln n", lambda n: n * log(n))
LAWS = [
    Law("Uniform", "uniform", None, lambda i, n: 1, COUPONS, COUPONS),
    Law("Zipf", "zipf", None, lambda i, n: 1 / i,
        Rate("n (ln n)^2", lambda n: n * log(n) ** 2), LINEAR),
    Law("GZL, α = 1/2", "gzl", 0.5, lambda i, n: 1 / sqrt(i),
        Rate("n ln n / (1 - α)", lambda n: 2 * n * log(n)), Rate("n / α", lambda n: 2 * n)),
    Law("GZL, α = 2", "gzl", 2, lambda i, n: i ** -2,
        Rate("ζ(α) n^α ln n", lambda n: pi ** 2 / 6 * n ** 2 * log(n)), LINEAR),
    Law("Power, s = 1", "power", 1, lambda i, n: n - i + 1,
        Rate("c n^(s + 1)", lambda n: n ** 2), Rate("n ln n / (s + 1)", lambda n: n * log(n) / 2)),
    Law("Geometric, θ = 1/2", "geometric", 0.5, lambda i, n: 0.5 ** min(i, n - 1),
        Rate("c θ^-n", lambda n: 2.0 ** n), LINEAR),
]


def fmmr_time(start: Vector) -> Moments:
    """Theorem 3.1, for the probabilities of the start's items, front first."""
    successes = np.cumsum(start[::-1])[1:]
    with np.errstate(over="ignore"):  # only the variance of an infeasible cell overflows
        return Moments(float((1 / successes).sum()),
                       float(((1 - successes) / successes / successes).sum()))


def cftp_time(probabilities: Vector) -> Moments:
    """Of the requests T until all items but one have been requested.

    If requests come as a Poisson process the items are independent, and that takes a time S with
    E S = E T and E S^2 = E T^2 + E T. P(S > t) is smooth in ln t, so that an even grid there
    integrates it to some twelve digits.
    """
    step = 0.05
    times = np.exp(np.arange(-35, log(60 / probabilities.min()), step))
    none, one, more = np.ones_like(times), np.zeros_like(times), np.zeros_like(times)
    for probability in probabilities:
        missing, seen = np.exp(-probability * times), -np.expm1(-probability * times)
        none, one, more = none * seen, one * seen + none * missing, more + one * missing
    areas = more * times * step
    mean = float(areas.sum())
    with np.errstate(over="ignore"):
        return Moments(mean, 2 * float((areas * times).sum()) - mean - mean * mean)


def exact_times(law: Law, n: int) -> dict[str, Moments]:
    falling = law.probabilities(n)
    return {"CFTP": cftp_time(falling), "FMMR worst": fmmr_time(falling),
            "FMMR best": fmmr_time(falling[::-1])}


def measure(bench: Bench, law: Law, n: int, sampler: str, exact: Moments, effort: Effort) -> str:
    if exact.mean > INFEASIBLE:
        return "infeasible"
    weights: dict[str, object] = {"law": law.name, "n": n}
    if law.parameter is not None:
        weights["parameter"] = law.parameter
    run = draw(bench, f"{law.title}, n = {n}, {sampler}", "couple",
               {"model": {"type": "move_to_front", "weights": weights}, **SAMPLERS[sampler],
                "samples": effort.samples(exact.mean), "timing": "exact"})
    return run.checked(run.report["running_time"], exact)


def section(bench: Bench, quick: bool) -> list[str]:
    effort = QUICK if quick else FULL
    largest = effort.sizes[-1]
    rates, means = [], []
    for law in LAWS:
        exact = {n: exact_times(law, n) for n in effort.sizes}
        rates.append([law.title])
        for sampler, time in exact[largest].items():
            rate = law.rate(sampler)
            rates[-1] += [rate.formula, f"{time.mean / rate.at(largest):.2f}"]
        for n in effort.sizes:
            means.append([law.title, f"{n:,}"])
            for sampler, time in exact[n].items():
                means[-1] += [digits(law.rate(sampler).at(n), 3), digits(time.mean, 5),
                              measure(bench, law, n, sampler, time, effort)]
    skipped = sum(row.count("infeasible") for row in means)
    return [
        "## Move-to-front",
        prose(f"""Table 1 of Dobrow and Fill, *Speeding up the FMMR perfect sampling algorithm*,
              2003, gives the steps that CFTP and [FMMR](interruptible.md#move_to_front) take on a
              list of n items, as rates for large n. GZL is the generalised Zipf law; the
              parameters are our choice. Beside each rate is the exact mean over that rate, at
              n = {largest:,}."""),
        table(["Weights", *(head for sampler in SAMPLERS for head in (sampler, "Ratio"))], rates),
        bullets(
            """A rate is a leading term. Most corrections fade only as 1 / ln n or ln ln n / ln n,
            so a ratio can be far from 1 at any size that can be run.""",
            """A `c` means that the time stays random on that scale, so the ratio need not tend
            to 1. The next table takes c as 1.""",
            """Geometric weights are those of Theorem 4.3(e), in which the last two are equal when
            θ = 1/2. The paper's list of weights has θ^i throughout."""),
        "### Mean steps",
        prose(f"""Measured by `coalex couple` with `timing: exact`, which gives the least window
              that coalesces, as in the paper. The doubled window that `sample` reports is longer.
              A cell has {effort.most:,} samples, or as many as take {effort.steps:,} steps, but at
              least {effort.fewest}. FMMR's exact mean is from Theorem 3.1. CFTP's is the mean wait
              until all items but one have been requested, by numerical integration."""),
        table(["Weights", "n", *(head for sampler in SAMPLERS
                                 for head in (f"{sampler}: rate", "Exact", "Measured"))], means),
        prose(f"""Of {len(means) * len(SAMPLERS)} cells, {skipped} are infeasible and were not run:
              one sample would take more than 10^{np.log10(INFEASIBLE):.0f} steps."""),
    ]
