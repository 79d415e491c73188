"""Draws the first tiling of a run of lozenge.yaml: draw.py RUN.h5 PICTURE.png"""

import itertools
import math
import sys

import h5py
import yaml
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

Point = tuple[float, float]


def project(x: int, y: int, z: int) -> Point:
    return (y - x) * math.sqrt(3) / 2, z - (x + y) / 2


def faces(heights: list[list[int]], c: int) -> list[list[list[Point]]]:
    """The visible faces of the heap, in three lists by the way they face."""
    a, b = len(heights), len(heights[0])
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    top = [[project(i + u, j + v, heights[i][j]) for u, v in square]
           for i, j in itertools.product(range(a), range(b))]
    left = [[project(sum(row[j] > k for row in heights), j + u, k + v) for u, v in square]
            for j, k in itertools.product(range(b), range(c))]
    right = [[project(i + u, sum(h > k for h in heights[i]), k + v) for u, v in square]
             for i, k in itertools.product(range(a), range(c))]
    return [top, left, right]


def main(run: str, picture: str) -> None:
    with h5py.File(run) as file:
        sides = yaml.safe_load(file.attrs["config"])["model"]["parameters"]
        heights = file["states"][0].reshape(int(sides["a"]), -1).tolist()
    figure = Figure(figsize=(4, 4.6))
    axes = figure.add_axes((0, 0, 1, 1), aspect="equal")
    for lozenges, colour in zip(faces(heights, int(sides.get("c", sides["a"]))),
                                ["#f2d06b", "#c8553d", "#28587b"]):
        axes.add_collection(PolyCollection(lozenges, facecolors=colour, edgecolors="k", lw=0.2))
    axes.autoscale()
    axes.set_axis_off()
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2])
