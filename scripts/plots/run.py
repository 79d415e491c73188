"""Panels for one run. Each kind gives those that the run has the data for."""

import math
from functools import partial

import h5py
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.ticker import MaxNLocator

from .common import BLUE, GREY, MOST_PANELS, ORANGE, Array, Kinds, Panel, percent, plain

MOST_BARS = 60
MOST_NAMED = 30  # ticks that carry labels


def histogram_of(group: h5py.Group, name: str) -> tuple[Array, Array]:
    histogram = group["histograms"][name]
    return histogram["edges"][()], histogram["counts"][()]


def draw_bars(axes: Axes, edges: Array, counts: Array) -> None:
    """Few distinct values get a bar each; many are pooled into bars of equal width."""
    held = np.flatnonzero(counts)
    shares = counts / counts.sum()
    axes.set_ylabel("share of samples")
    bars = min(MOST_BARS, max(2 * math.isqrt(counts.sum()), 10))
    if len(held) <= bars:
        middles = (edges[held] + edges[held + 1]) / 2
        span = np.ptp(middles) or max(abs(middles[0]), 1)
        gap = np.diff(middles).min() if len(held) > 1 else span / 10
        axes.bar(middles, shares[held], width=max(0.8 * gap, span / 150), color=BLUE)
        if len(held) == 1:
            axes.set_xlim(middles[0] - span, middles[0] + span)
        if np.allclose(middles, middles.round()):
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        return
    # Values may use only every second or fourth bin; each bar must take as many of them.
    stride = int(np.gcd.reduce(held))
    width = stride * math.ceil(len(counts) / stride / bars)
    starts = np.arange(0, len(counts), width)
    pooled_edges = edges[0] + np.append(starts, starts[-1] + width) * (edges[1] - edges[0])
    axes.stairs(np.add.reduceat(shares, starts), pooled_edges, fill=True, color=BLUE)


def mark_mean(axes: Axes, estimate: h5py.Group) -> None:
    about = estimate.attrs
    if about["biased"]:
        axes.set_title(f"{axes.get_title()}, finished replicas only")
        return
    axes.set_ylim(top=1.15 * axes.get_ylim()[1])  # room for the legend
    axes.axvline(about["mean"], ymax=0.88, color=ORANGE, linewidth=1.2,
                 label=f"mean {about['mean']:.4g}")
    if np.isfinite([about["ci_low"], about["ci_high"]]).all():
        axes.axvspan(about["ci_low"], about["ci_high"], ymax=0.88, color=ORANGE, alpha=0.25,
                     linewidth=0)
    axes.legend(loc="upper right", borderaxespad=0)


def time_label(group: h5py.Group) -> str:
    unit = plain(group["model"].attrs["time_unit"])
    return f"{unit} (exact)" if group.attrs["timing"] == "exact" else f"window, in {unit}"


def draw_time(group: h5py.Group, axes: Axes) -> None:
    edges, counts = histogram_of(group, "running_time")
    held = np.flatnonzero(counts)
    axes.set(title="Running time", xlabel=time_label(group))
    if group.attrs["timing"] == "exact" or len(held) > MOST_BARS or edges[1] < 1:
        draw_bars(axes, edges, counts)
    else:
        windows = (edges[held] + edges[held + 1]) / 2
        reach = np.min(windows[1:] / windows[:-1], initial=2) ** 0.4
        axes.bar(windows / reach, counts[held] / counts.sum(), align="edge", color=BLUE,
                 width=windows * (reach - 1 / reach))
        axes.set_xscale("log", base=2)
        axes.set_xlim(windows[0] / 2, windows[-1] * 2)
        if len(windows) <= 6 and edges[1] - edges[0] == 1:
            axes.set_xticks(windows)
            axes.set_xticklabels([f"{window:.0f}" for window in windows])
        axes.set_ylabel("share of samples")
    mark_mean(axes, group["running_time_estimate"])


def draw_survival(group: h5py.Group, axes: Axes) -> None:
    edges, counts = histogram_of(group, "running_time")
    total, censored = group.attrs["samples"], group.attrs["censored"]
    held = np.flatnonzero(counts)
    times = np.append(0, np.floor(edges[held + 1]))
    beyond = np.append(total, total - np.cumsum(counts[held])) / total
    if censored:
        limit = group.attrs["max_steps"]
        times, beyond = np.append(np.minimum(times, limit), limit), np.append(beyond, beyond[-1])
        axes.plot(limit, beyond[-1], ">", color=ORANGE, label="censored from here")
        axes.legend(loc="lower left")
    floor = 0.5 / total
    axes.step(times, np.maximum(beyond, floor / 2), where="post", color=BLUE)
    axes.set(title="Survival curve", xlabel=f"t: {time_label(group)}", ylabel="P(T > t)",
             yscale="log", ylim=(beyond[-1] / 2 if censored else floor, 1.3))
    axes.grid(alpha=0.25)


def name_ticks(axes: Axes, names: list[str]) -> None:
    crowded = len(names) * (max(map(len, names)) + 1) > 40
    axes.set_xticks(range(len(names)))
    axes.set_xticklabels(names, rotation=60 if crowded else 0, rotation_mode="anchor",
                         ha="right" if crowded else "center")


def draw_probabilities(axes: Axes, marginals: h5py.Group, where: Array, labels: Array) -> None:
    """`where` selects a line of the marginals."""
    value, low, high = (marginals[name][where] for name in ["probability", "ci_low", "ci_high"])
    places = np.arange(len(value))
    kind = "worst-case " if marginals.attrs["biased"] else ""
    axes.set_ylabel(f"probability, {kind}{percent(marginals)} interval")
    if len(value) > MOST_BARS:
        axes.fill_between(places, low, high, step="mid", color=BLUE, alpha=0.3, linewidth=0,
                          rasterized=len(value) > 5000)
        axes.step(places, value, where="mid", color=BLUE, linewidth=0.8)
        axes.set_ylim(bottom=0)
        return
    axes.bar(places, value, color=BLUE)
    axes.vlines(places, low, high, color="black", linewidth=1.2)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if labels is not None and len(labels) == len(value) <= MOST_NAMED:
        name_ticks(axes, [plain(label, 18) for label in labels])


def lattice_shape(group: h5py.Group) -> list[int]:
    model = group["model"].attrs
    shape = [int(side) for side in model["shape"] if side > 0]
    return shape if shape and math.prod(shape) == model["width"] else []


def draw_map(axes: Axes, values: Array, title: str, label: str) -> None:
    image = axes.imshow(values, aspect="auto", interpolation="nearest")
    axes.figure.colorbar(image, ax=axes, label=label)
    axes.set_title(title)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))


def draw_marginals(group: h5py.Group, axes: Axes) -> None:
    marginals, labels = group["marginals"], group.get("state_labels")
    values, shape = marginals["values"][()], lattice_shape(group)
    ranked = group["model"].attrs["type"] == "move_to_front"
    if marginals["counts"].ndim == 1:
        draw_probabilities(axes, marginals, np.s_[:], labels)
        axes.set(title="State frequencies", xlabel="state")
    elif ranked:
        draw_probabilities(axes, marginals, np.s_[0, :], labels)
        axes.set(title="The item in front", xlabel="item")
    elif len(values) == 2 and len(shape) == 2 and math.prod(shape) > MOST_BARS:
        reach = np.max(marginals["ci_high"][:, 1] - marginals["ci_low"][:, 1]) / 2
        draw_map(axes, marginals["probability"][:, 1].reshape(shape), f"P(site is {values[1]})",
                 f"{percent(marginals)} intervals within \N{PLUS-MINUS SIGN}{reach:.2g}")
    elif len(values) == 2:
        draw_probabilities(axes, marginals, np.s_[:, 1], labels)
        axes.set(title=f"P(site is {values[1]})", xlabel="site")
    elif len(marginals["counts"]) <= 10:
        draw_site_laws(axes, marginals, labels)
    else:
        draw_map(axes, marginals["probability"][()].T, "Marginals", "probability")
        axes.set(xlabel="site", ylabel=f"value, counted from {values[0]}")
        axes.invert_yaxis()


def draw_site_laws(axes: Axes, marginals: h5py.Group, labels: Array) -> None:
    """A curve for each site, such as the law of each queue's length."""
    sites = len(marginals["counts"])
    seen = np.s_[:np.flatnonzero(marginals["counts"][()].sum(axis=0))[-1] + 1]
    values, curves = marginals["values"][seen], []
    for site in range(sites):
        curves += axes.plot(values, marginals["probability"][site, seen], linewidth=1,
                            marker="." if len(values) <= MOST_BARS else "")
        axes.fill_between(values, marginals["ci_low"][site, seen], marginals["ci_high"][site, seen],
                          color=curves[-1].get_color(), alpha=0.25, linewidth=0)
    names = labels if labels is not None and len(labels) == sites else range(sites)
    # A legend drops a name that begins with an underscore.
    axes.legend(curves, [f" {plain(name)}" for name in names], ncol=1 + sites // 6)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(title="Marginals", xlabel="value",
             ylabel=f"probability, {percent(marginals)} interval")


def draw_observable(group: h5py.Group, name: str, axes: Axes) -> None:
    draw_bars(axes, *histogram_of(group, name))
    axes.set(title=plain(name), xlabel=plain(name))
    mark_mean(axes, group["estimates"][name])


def first_finished(group: h5py.Group, count: int) -> Array:
    """Rows of the first uncensored samples."""
    skipped = group["censored"][:10_000] - group.attrs["first_sample"]
    return np.setdiff1d(np.arange(min(len(group["states"]), 10_000)), skipped)[:count]


def draw_lattice(group: h5py.Group, rows: Array, axes: Axes) -> None:
    shape, model = lattice_shape(group), group["model"].attrs
    picture = group["states"][list(rows)]
    title = f"Sample {group.attrs['first_sample'] + rows[0]}"
    if len(shape) == 1:
        title = f"{len(rows)} samples, one a row"
    else:
        picture = picture.reshape(shape)
    if len(shape) == 3:
        title += f", layer {shape[0] // 2}"
        picture = picture[shape[0] // 2]
    low, high = (int(end) for end in model["value_range"])
    values = [-1, 1] if model["sites"] and (low, high) == (-1, 1) else list(range(low, high + 1))
    if len(values) <= 10:
        colours = ["#f2f2ee", BLUE, ORANGE, "C2", "C3", "C4", "C5", "C6", GREY, "C8"]
        image = axes.imshow(np.searchsorted(values, picture), interpolation="nearest",
                            cmap=ListedColormap(colours[:len(values)]),
                            norm=BoundaryNorm(np.arange(len(values) + 1) - 0.5, len(values)))
        bar = axes.figure.colorbar(image, ax=axes, shrink=0.4, aspect=6, ticks=range(len(values)))
        bar.set_ticklabels([str(value) for value in values])
        bar.minorticks_off()
    else:
        axes.figure.colorbar(axes.imshow(picture, interpolation="nearest"), ax=axes)
    axes.set(title=title, xticks=[], yticks=[])
    if max(picture.shape) > 4 * min(picture.shape):
        axes.set_aspect("auto")
    for spine in axes.spines.values():
        spine.set_visible(True)


def any_finished(group: h5py.Group) -> bool:
    return bool(group.attrs["samples"] > group.attrs["censored"])


def time_panels(group: h5py.Group) -> list[Panel]:
    return [partial(draw_time, group)] if any_finished(group) else []


def survival_panels(group: h5py.Group) -> list[Panel]:
    return [partial(draw_survival, group)] if group.attrs["samples"] else []


def marginal_panels(group: h5py.Group) -> list[Panel]:
    return [partial(draw_marginals, group)] if "marginals" in group and any_finished(group) else []


def observable_panels(group: h5py.Group) -> list[Panel]:
    shown = {"running_time", "state"} if "marginals" in group else {"running_time"}
    names = [name for name in group["histograms"] if name not in shown and any_finished(group)]
    return [partial(draw_observable, group, name) for name in names[:MOST_PANELS]]


def lattice_panels(group: h5py.Group) -> list[Panel]:
    shape = lattice_shape(group)
    if not shape or "states" not in group:
        return []
    rows = first_finished(group, 64 if len(shape) == 1 else 3)
    if len(shape) == 1:
        return [partial(draw_lattice, group, rows)] if len(rows) else []
    return [partial(draw_lattice, group, [row]) for row in rows]


KINDS: Kinds = {
    "time": time_panels, "survival": survival_panels, "marginals": marginal_panels,
    "observables": observable_panels, "lattice": lattice_panels,
}
NEEDS = {"lattice": "; it takes a model on a lattice, and store: states"}
