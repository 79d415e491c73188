"""Panels that compare the points of a sweep."""

import math
from fractions import Fraction
from functools import partial
from typing import Optional

import h5py
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from .common import MOST_PANELS, Array, Kinds, Panel, percent, plain


def number_of(text: str) -> float:
    """A value as a number; for a list, such as a lattice's sides, their geometric mean."""
    try:
        parts = [float(Fraction(part.strip())) for part in text.strip("[] ").split(",")]
        return parts[0] if len(parts) == 1 else math.pow(math.prod(parts), 1 / len(parts))
    except (ValueError, ZeroDivisionError, OverflowError):
        return math.nan


class Layout:
    """One key along the axis, and a line of points for each setting of the others."""

    def __init__(self, file: h5py.Group) -> None:
        self.table = file["sweep"]
        self.keys = [key.decode(errors="replace") for key in self.table["keys"]]
        values = [[text.decode(errors="replace") for text in row] for row in self.table["values"]]
        columns = list(zip(*values))
        numeric = [np.isfinite([number_of(text) for text in column]).all() for column in columns]
        self.along = max(range(len(columns)), key=lambda k: (
            numeric[k] and len(set(columns[k])) > 1, len(set(columns[k]))))
        column = columns[self.along]
        self.names = list(dict.fromkeys(column))
        self.numeric = numeric[self.along]
        self.x = np.array([number_of(text) if self.numeric else self.names.index(text)
                           for text in column])
        self.lines: dict[str, list[int]] = {}
        for point in np.argsort(self.x, kind="stable"):
            others = [f"{key.split('.')[-1]} = {value}"
                      for k, (key, value) in enumerate(zip(self.keys, values[point]))
                      if k != self.along]
            self.lines.setdefault(plain(", ".join(others), 48), []).append(point)

    def fit_of(self, points: list[int]) -> Optional[h5py.AttributeManager]:
        for fit in self.table["fits"].values():
            if fit.attrs["key"] == self.keys[self.along] and fit.attrs["first_point"] in points:
                return fit.attrs
        return None

    def set_axis(self, axes: Axes, logarithmic: bool) -> None:
        axes.set_xlabel(plain(self.keys[self.along], 40))
        axes.grid(alpha=0.25)
        if not self.numeric:
            axes.set_xticks(range(len(self.names)))
            axes.set_xticklabels([plain(name, 18) for name in self.names])
            axes.set_xlim(-0.5, len(self.names) - 0.5)
        elif logarithmic and self.x.min() > 0:
            axes.set_xscale("log")
            if len(self.names) <= 8:
                axes.set_xticks(np.unique(self.x))
                axes.set_xticklabels([f"{x:.4g}" for x in np.unique(self.x)])
                axes.xaxis.set_minor_formatter(NullFormatter())


def draw_points(axes: Axes, x: Array, y: Array, low: Array, high: Array, style: str,
                colour: str, label: str) -> None:
    axes.plot(x, y, style, color=colour, markersize=4, linewidth=1, label=label and f" {label}")
    axes.vlines(x, np.where(np.isfinite(low), low, y), np.where(np.isfinite(high), high, y),
                color=colour, linewidth=1)


def add_legend(axes: Axes) -> None:
    if 0 < len(axes.get_legend_handles_labels()[0]) <= 12:
        axes.legend(loc="best")


def draw_times(file: h5py.Group, layout: Layout, axes: Axes) -> None:
    mean, low, high, censored = (layout.table[name][()]
                                 for name in ["mean", "ci_low", "ci_high", "censored"])
    for line, (label, points) in enumerate(layout.lines.items()):
        x, fit, colour = layout.x[points], layout.fit_of(points), f"C{line % 10}"
        if fit is not None:
            error = fit["std_error"]
            slope = f"exponent {fit['exponent']:.3f}"
            slope += f" \N{PLUS-MINUS SIGN} {error:.3f}" if np.isfinite(error) else ""
            slope += " (a poor fit)" if fit["poor_fit"] else ""
            label = f"{label}: {slope}" if label else slope
            ends = x[x > 0][[0, -1]]
            axes.plot(ends, fit["prefactor"] * ends ** fit["exponent"], color=colour, linewidth=1)
        style = "o-" if fit is None and layout.numeric else "o"
        draw_points(axes, x, mean[points], low[points], high[points], style, colour, label)
    if censored.any():
        axes.plot(layout.x[censored > 0], mean[censored > 0], "^", color="black", fillstyle="none",
                  markersize=10, label="censored: a lower bound")
    unit = plain(file["points/0/model"].attrs["time_unit"])
    axes.set(title="Mean running time", ylabel=f"{unit}, {percent(file)} interval",
             yscale="log" if (mean > 0).any() else "linear")
    layout.set_axis(axes, logarithmic=True)
    add_legend(axes)


def draw_seconds(layout: Layout, axes: Axes) -> None:
    seconds = layout.table["seconds_per_sample"][()]
    for line, (label, points) in enumerate(layout.lines.items()):
        y = seconds[points]
        draw_points(axes, layout.x[points], y, y, y, "o-" if layout.numeric else "o",
                    f"C{line % 10}", label)
    axes.set(title="Wall time of a sample", ylabel="seconds",
             yscale="log" if (seconds > 0).any() else "linear")
    layout.set_axis(axes, logarithmic=True)
    add_legend(axes)


def draw_estimate(file: h5py.Group, layout: Layout, name: str, axes: Axes) -> None:
    def figures(point: int) -> list[float]:
        estimates = file[f"points/{point}/estimates"]
        if name not in estimates:
            return [math.nan] * 3
        return [estimates[name].attrs[key] for key in ["mean", "ci_low", "ci_high"]]

    for line, (label, points) in enumerate(layout.lines.items()):
        mean, low, high = np.array([figures(point) for point in points]).T
        draw_points(axes, layout.x[points], mean, low, high, "o-" if layout.numeric else "o",
                    f"C{line % 10}", label)
    axes.set(title=plain(name), ylabel=f"mean, {percent(file)} interval")
    layout.set_axis(axes, logarithmic=layout.x.max() >= 8 * layout.x.min())
    add_legend(axes)


def panels(file: h5py.Group) -> list[Panel]:
    if not file.attrs["samples"]:
        return []
    layout = Layout(file)
    names = [] if file.attrs["command"] == "couple" else list(file["points/0/estimates"])
    return [partial(draw_times, file, layout), partial(draw_seconds, layout),
            *(partial(draw_estimate, file, layout, name) for name in names[:MOST_PANELS + 1])]


KINDS: Kinds = {"sweep": panels}
