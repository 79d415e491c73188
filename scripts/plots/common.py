"""What all panels share."""

from typing import Any, Callable

import h5py
from matplotlib.axes import Axes

Array = Any  # a numpy array
Panel = Callable[[Axes], None]
Kinds = dict[str, Callable[[h5py.Group], list[Panel]]]

BLUE, ORANGE, GREY = "#2c6fad", "#d1661a", "#555555"
MOST_PANELS = 6  # of one kind


def plain(text: object, longest: int = 28) -> str:
    """A user's text, shortened, in a form that matplotlib does not read as mathematics."""
    if isinstance(text, bytes):
        text = text.decode(errors="replace")
    shown = "".join(letter if letter.isprintable() else "?" for letter in str(text))
    if len(shown) > longest:
        shown = shown[:longest - 1] + "\N{HORIZONTAL ELLIPSIS}"
    return shown.replace("$", r"\$")


def percent(item: h5py.HLObject) -> str:
    return f"{100 * item.attrs['confidence']:g}%"
