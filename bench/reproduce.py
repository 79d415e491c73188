"""Measures the papers' tables with the program, and writes them beside the published ones.

Exit status 1, and no page, if a mean misses its exact value or a chain is not in its class.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from harness import BUILD, COALEX, ROOT, Bench
from papers import dobrow_fill, fourneau, lorek_markowski
from papers.common import SIGMAS, Mismatch, prose
from run import hardware

PAGE = ROOT / "docs" / "reproduce.md"
DRAFT = BUILD / "reproduce.md"


def page(bench: Bench, examples: Path, quick: bool) -> str:
    classes = lorek_markowski.section(bench, examples)  # first, since it takes a moment
    blocks = [
        "# The papers' tables",
        "<!-- Written by bench/reproduce.py. Edit that, or bench/papers. -->",
        *(["**This is a run with `--quick`, which leaves out the larger sizes.**"] * quick),
        prose(f"""Published figures beside those of Coalex, measured on: {hardware()}. This
              rewrites the page in a few minutes:"""),
        "```sh\nmake reproduce\n```",
        prose(f"""Seeds are fixed, so only the times change. A ± is one standard error. Exact means
              and variances are computed without Coalex, and the command fails if a measured mean
              is more than {SIGMAS} standard errors off, or a chain is not in its class. Options go
              in `REPRODUCE`, as in `make reproduce REPRODUCE=--quick`. A run that leaves anything
              out writes `build/reproduce.md` instead of this page."""),
        *fourneau.section(bench, quick),
        *dobrow_fill.section(bench, quick),
        *classes,
    ]
    return "\n\n".join(blocks) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small sizes only; some seconds")
    parser.add_argument("--examples", type=Path, metavar="FOLDER",
                        default=ROOT.parent / "shared" / "reference" / "monotonicity",
                        help="Lorek and Markowski's matrices (default: %(default)s)")
    parser.add_argument("--output", type=Path, metavar="FILE",
                        help=f"default: {PAGE}, or {DRAFT} if anything is left out")
    options = parser.parse_args()
    if not COALEX.exists():
        parser.error(f"{COALEX} is absent; run make")
    absent = lorek_markowski.absent(options.examples)
    output = options.output or (DRAFT if options.quick or absent else PAGE)
    if not output.parent.is_dir() or output.is_dir():
        parser.error(f"cannot write a file named {output}")
    try:
        with tempfile.TemporaryDirectory(prefix="coalex-reproduce-") as scratch:
            bench = Bench(Path(scratch), yardstick=None, long=False)
            text = page(bench, options.examples.resolve(), options.quick)
        output.write_text(text, encoding="utf-8")
    except (Mismatch, RuntimeError, OSError) as error:
        sys.exit(f"FAILED: {error}\n{output} is not written.")
    if absent:
        print(f"Left out: {lorek_markowski.names(absent)}, which are not in {options.examples}; "
              "see --examples.", file=sys.stderr)
    print(f"Wrote {output}" + (f"; {PAGE} is kept, since it holds more" if output == DRAFT else ""))


if __name__ == "__main__":
    main()
