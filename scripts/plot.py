"""Draws a Coalex result file. `coalex plot` runs this; docs/plots.md describes the pictures."""

import argparse
import math
import os
import sys
import warnings
from pathlib import Path

LACKS_PACKAGES = 69  # tells `coalex plot` to try another Python
sys.dont_write_bytecode = True

try:
    import h5py
    import matplotlib
    from matplotlib.figure import Figure

    from plots import run, sweep
    from plots.common import Panel, plain
except (ImportError, ValueError) as missing:  # the latter from a package built for another numpy
    if not any(word.startswith("--name=") for word in sys.argv):
        print(f"plot.py: {missing}", file=sys.stderr)
    sys.exit(LACKS_PACKAGES)

FORMATS = ["png", "svg", "pdf"]
KINDS = [*run.KINDS, *sweep.KINDS]
STYLE = {
    "axes.spines.top": False, "axes.spines.right": False, "axes.titlesize": 11,
    "font.size": 9.5, "legend.frameon": False, "legend.fontsize": 8.5, "text.usetex": False,
    "svg.fonttype": "none", "svg.hashsalt": "coalex",
}


class Refusal(Exception):
    """Bad input or usage."""


def choose_panels(group: h5py.Group, kinds: list[str]) -> list[Panel]:
    is_sweep = "sweep" in group
    offered = sweep.KINDS if is_sweep else run.KINDS
    panels = []
    for kind in kinds or offered:
        if kind not in KINDS:
            raise Refusal(f"--kind: '{kind}' is not one of {', '.join(KINDS)}")
        if kind not in offered:
            raise Refusal(f"--kind {kind} draws one point of a sweep; choose it with --point"
                          if is_sweep else "--kind sweep needs the whole of a sweep")
        found = offered[kind](group)
        if kinds and not found:
            raise Refusal(f"--kind {kind}: the run has nothing of that kind to draw"
                          + run.NEEDS.get(kind, ""))
        panels += found[:1] if kind == "lattice" and kinds != [kind] else found
    if not panels:
        raise Refusal("the run has no samples to draw yet")
    return panels


def title_of(group: h5py.Group, name: str) -> str:
    about = group.attrs
    parts = [f"{about['samples']:,} samples"]
    if "model" in group:
        model = group["model"].attrs
        parts = [model["type"], about["method"], *parts]
        if model["bound"]:
            parts.append(f"stochastic bound ({model['bound']})")
    if "keys" in about:
        parts += [f"{key} = {value}" for key, value in zip(about["keys"], about["values"])]
    if about["censored"]:
        parts.append(f"{about['censored']:,} censored")
    if not about["complete"]:
        parts.append("incomplete")
    return plain(f"{Path(name).name}: {', '.join(parts)}", 200)


def draw(panels: list[Panel], title: str) -> Figure:
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    figure = Figure(figsize=(max(4.2 * columns, 6), max(3.2 * rows + 0.3, 4 / columns)),
                    constrained_layout=True)
    for place, panel in enumerate(panels):
        panel(figure.add_subplot(rows, columns, place + 1))
    figure.suptitle(title, wrap=True)
    return figure


def save(figure: Figure, output: Path, form: str) -> None:
    """The file appears whole or not at all."""
    temporary = output.with_name(f"{output.name}.{os.getpid()}.tmp")
    try:
        stream = temporary.open("wb")
    except OSError as error:
        raise Refusal(f"{output}: cannot write: {error.strerror}") from error
    try:
        with stream:
            figure.savefig(stream, format=form, dpi=110)
        temporary.replace(output)
    finally:
        temporary.unlink(missing_ok=True)


def plot(options: argparse.Namespace) -> None:
    output = options.output
    form = (options.format or output.suffix[1:]).lower()
    if form not in FORMATS:
        raise Refusal(f"{output}: the format must be png, svg or pdf; end the name with one, or "
                      "give --format")
    if output.exists() and not output.is_file():
        raise Refusal(f"{output}: cannot write: it is not a regular file")
    if output.exists() and not options.force:
        raise Refusal(f"{output}: the file exists; give --force to replace it")
    kinds = [kind.strip().lower() for kind in options.kind.split(",") if kind.strip()]
    with h5py.File(options.result, "r") as file, matplotlib.rc_context(STYLE):
        group = file if options.point is None else file[f"points/{options.point}"]
        title = title_of(group, options.name or options.result)
        save(draw(choose_panels(group, kinds), title), output, form)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("result")
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("--format")
    parser.add_argument("--kind", default="", help=f"some of {','.join(KINDS)}")
    parser.add_argument("--point", type=int)
    parser.add_argument("--name", help="what the title calls the result file")
    parser.add_argument("--force", action="store_true")
    options = parser.parse_args()
    # Cluster file systems often cannot lock, and a result file never changes.
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")
    warnings.filterwarnings("ignore", "Glyph .* missing")
    try:
        plot(options)
    except Refusal as refusal:
        print(f"coalex: error: {refusal}", file=sys.stderr)
        return 2
    except KeyError as error:
        print(f"coalex: error: {options.result}: the result file is damaged: {error.args[0]}",
              file=sys.stderr)
        return 2
    except OSError as error:
        print(f"coalex: error: cannot draw {options.output}: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
