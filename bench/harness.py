"""Runs and times the program, and collects the rows of the benchmark's table."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable, Mapping, Optional, Sequence

import yaml

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("COALEX_BUILD", ROOT / "build"))
COALEX = BUILD / "coalex"
RESULT = "run.h5"


@dataclass
class Measurement:
    seconds: float  # wall time of the whole process
    peak_mb: float  # resident memory of the largest process
    stdout: str


@dataclass
class Row:
    name: str
    value: Optional[float]  # None if it could not be measured here
    unit: str
    at_least: Optional[float]
    at_most: Optional[float]
    detail: str

    def met(self) -> Optional[bool]:
        if self.value is None or (self.at_least is None and self.at_most is None):
            return None
        return ((self.at_least is None or self.value >= self.at_least)
                and (self.at_most is None or self.value <= self.at_most))


def fastest(repeats: Iterable[Measurement]) -> Measurement:
    """Of several repeats this one counts, as the least disturbed."""
    return min(repeats, key=lambda measurement: measurement.seconds)


def instruction_sets() -> list[str]:
    """Those that this processor runs, best first."""
    info = Path("/proc/cpuinfo")
    flags = info.read_text().split() if info.exists() else []
    needs = {"avx512": "avx512dq", "avx2": "avx2"}
    return [name for name, flag in needs.items() if flag in flags] + ["portable"]


class Bench:
    """What a module of bench/cases is given. Commands run in a scratch folder."""

    def __init__(self, folder: Path, yardstick: Optional[Path], long: bool) -> None:
        self.folder = folder
        self.long = long  # whether rows that take minutes are wanted
        self.isas = instruction_sets()
        self.rows: list[Row] = []
        self._yardstick = yardstick

    def write(self, name: str, content: Any) -> Path:
        """Writes text as it is, and anything else as YAML."""
        path = self.folder / name
        path.write_text(content if isinstance(content, str) else yaml.safe_dump(content))
        return path

    def run(self, command: Sequence[object], env: Optional[Mapping[str, str]] = None,
            repeats: int = 1) -> Measurement:
        """Runs any command."""
        return fastest(self._run_once(command, env or {}) for _ in range(repeats))

    def _run_once(self, command: Sequence[object], env: Mapping[str, str]) -> Measurement:
        # GNU time measures the memory, since a child of this process would inherit its peak.
        peak = self.folder / "peak"
        # Freeing and flushing what came before would be counted against this command.
        if RESULT in command:
            (self.folder / RESULT).unlink(missing_ok=True)
        os.sync()
        words = ["time", "-f", "%M", "-o", str(peak), *map(str, command)]
        start = time.perf_counter()
        done = subprocess.run(words, cwd=self.folder, env={**os.environ, **env}, text=True,
                              stdin=subprocess.DEVNULL, capture_output=True)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise RuntimeError(f"{' '.join(words[5:])}: exit {done.returncode}\n{done.stderr}")
        return Measurement(seconds, int(peak.read_text()) * 1024 / 1e6, done.stdout)

    def coalex(self, *args: object, threads: int = 1, ranks: int = 0, isa: str = "",
               repeats: int = 1) -> Measurement:
        """Runs the program; under mpirun if `ranks` is given."""
        env = {"OMP_NUM_THREADS": str(threads), "COALEX_ISA": isa,
               "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
        launcher = ["mpirun", "--oversubscribe", "-np", ranks] if ranks else []
        return self.run([*launcher, COALEX, *args], env, repeats)

    def sample(self, config: Any, samples: int, *args: object, threads: int = 1, ranks: int = 0,
               isa: str = "", repeats: int = 1) -> Measurement:
        """Samples a config (a dict, or a path) with seed 1 into run.h5; stdout is the JSON."""
        path = self.write("run.yaml", config) if isinstance(config, dict) else config
        return self.coalex("sample", path, "--samples", samples, "--seed", 1, "--threads", threads,
                           "--output", RESULT, "--quiet", "--json", *args,
                           threads=threads, ranks=ranks, isa=isa, repeats=repeats)

    def yardstick(self, *args: object, samples: int) -> Optional[float]:
        """Seconds a sample of the scalar yardstick, or None if it is absent.

        `args` are its mode and parameters, such as "ising", 64, 0.3.
        """
        if self._yardstick is None:
            return None
        return self.run([self._yardstick, *args, samples], repeats=2).seconds / samples

    def report(self, name: str, value: Optional[float], unit: str, at_least: Optional[float] = None,
               at_most: Optional[float] = None, detail: str = "") -> None:
        self.rows.append(Row(name, value, unit, at_least, at_most, detail))
        print(f"  {name}: {'-' if value is None else f'{value:.4g}'} {unit}", file=sys.stderr)

    def report_speedup(self, name: str, baseline: Optional[float], seconds: float, target: float,
                       isa: str = "") -> None:
        """A ratio of seconds a sample. `target` is for AVX-512: AVX2 has half, portable C none."""
        share = {"avx512": 1.0, "avx2": 0.5}.get(isa or self.isas[0])
        detail = f"{seconds * 1e6:.4g} us a sample"
        detail += f" against {baseline * 1e6:.4g}" if baseline else "; no yardstick"
        self.report(name, baseline / seconds if baseline else None, "x",
                    at_least=target * share if share else None, detail=detail)
