"""Runs the benchmark: each module of bench/cases has a function run(bench)."""

import argparse
import dataclasses
import importlib
import json
import os
import platform
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Optional

from harness import BUILD, ROOT, Bench, Row, instruction_sets

CASES = sorted(path.stem for path in (ROOT / "bench" / "cases").glob("[a-z]*.py"))


def build_yardstick(source: Path, folder: Path) -> Optional[Path]:
    if not source.exists():
        print(f"{source} is absent, so the ratios against it are left out", file=sys.stderr)
        return None
    program = folder / "yardstick"
    compiler = os.environ.get("CC", "cc").split()
    subprocess.run([*compiler, "-O3", "-march=native", source, "-lm", "-o", program], check=True)
    return program


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return (f"{name.group(1) if name else platform.machine()}, {os.cpu_count()} cores, "
            f"{instruction_sets()[0]}")


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def table(rows: list[Row]) -> str:
    lines = ["| Work | Measured | Target | Met | Detail |", "|---|---|---|---|---|"]
    for row in rows:
        limits = [f"{sign} {figure(limit)}" for sign, limit
                  in ((">=", row.at_least), ("<=", row.at_most)) if limit is not None]
        value = "-" if row.value is None else f"{figure(row.value)} {row.unit}".strip()
        met = {True: "yes", False: "NO", None: ""}[row.met()]
        lines.append(f"| {row.name} | {value} | {', '.join(limits)} | {met} | {row.detail} |")
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of: {', '.join(CASES)}")
    parser.add_argument("--long", action="store_true", help="also run the rows that take minutes")
    parser.add_argument("--yardstick", type=Path, help="the scalar yardstick's C source",
                        default=ROOT.parent / "shared" / "yardstick" / "yardstick.c")
    options = parser.parse_args()
    for unknown in set(options.cases) - set(CASES):
        parser.error(f"no case is named {unknown}")
    with tempfile.TemporaryDirectory(prefix="coalex-bench-") as scratch:
        folder = Path(scratch)
        bench = Bench(folder, build_yardstick(options.yardstick, folder), options.long)
        for name in options.cases or CASES:
            print(name, file=sys.stderr)
            importlib.import_module(f"cases.{name}").run(bench)
    text = f"{hardware()}\n\n{table(bench.rows)}"
    rows = [{**dataclasses.asdict(row), "met": row.met()} for row in bench.rows]
    (BUILD / "bench.md").write_text(text)
    (BUILD / "bench.json").write_text(json.dumps({"hardware": hardware(), "rows": rows}, indent=1))
    print(text, end="")


if __name__ == "__main__":
    main()
