"""What the papers' sections share: seeded runs, the check of a mean, and Markdown."""

import json
import math
import resource
import sys
import textwrap
import zlib
from dataclasses import dataclass
from typing import Any, Iterable, Sequence

from harness import Bench

SIGMAS = 5


class Mismatch(Exception):
    """The program's answer is not the one that is known."""


@dataclass(frozen=True)
class Moments:
    mean: float
    variance: float


@dataclass(frozen=True)
class Run:
    name: str
    report: dict[str, Any]  # what --json printed
    user_seconds: float  # of the whole process

    def checked(self, estimate: dict[str, Any], exact: Moments) -> str:
        """A mean of the report with its standard error, if it is near enough to the exact one.

        The error is from the exact variance, so that a wild sample cannot excuse itself.
        """
        mean, error = estimate["mean"], math.sqrt(exact.variance / estimate["count"])
        distance = abs(mean - exact.mean) / error
        finding = (f"{self.name}: the mean is {mean:.7g}, {distance:.1f} standard errors from the "
                   f"exact {exact.mean:.7g}")
        if not distance <= SIGMAS:
            raise Mismatch(finding)
        print(f"  {finding}", file=sys.stderr)
        return f"{to_error(mean, error)} ± {to_error(error, error)}"


def draw(bench: Bench, name: str, command: str, config: dict[str, Any]) -> Run:
    """Runs a config on one thread. The seed is a hash of `name`: fixed, and the cell's own."""
    path = bench.write("run.yaml", {**config, "seed": zlib.crc32(name.encode())})
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    done = bench.coalex(command, path, "--threads", 1, "--output", "run.h5", "--force", "--quiet",
                        "--json")
    seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
    return Run(name, json.loads(done.stdout), seconds)


def digits(value: float, count: int) -> str:
    """At least `count` significant digits, and all before the point unless they are too many."""
    if value >= 1e9:
        return f"{value:.1e}".replace("e+", "e")
    magnitude = math.floor(math.log10(value)) if value > 0 else 0
    return f"{value:,.{max(0, count - 1 - magnitude)}f}"


def to_error(value: float, error: float) -> str:
    """Rounded at the second significant digit of `error`, or to a whole number."""
    return f"{value:,.{max(0, 1 - math.floor(math.log10(error)))}f}"


def table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in [heads, *rows]]
    return "\n".join([lines[0], "|---" * len(heads) + "|", *lines[1:]])


def prose(text: str, bullet: str = "") -> str:
    return textwrap.fill(" ".join(text.split()), 100, initial_indent=bullet,
                         subsequent_indent=" " * len(bullet), break_on_hyphens=False,
                         break_long_words=False)


def bullets(*items: str) -> str:
    return "\n".join(prose(item, "- ") for item in items)
