"""Draw the pictures of introduction.md. Usage: python docs/introduction_figures.py"""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection, PolyCollection

from skmorse import FiberedStatistics, plot
from skmorse.filtrations import Rips
from skmorse.lines import Lines

DOCS = Path(__file__).parent
SCALE = Lines([0], [1])
LINE = Lines([0, -2.8], [1, 0.6])
LAST = 2.0  # the end of every axis with bars

# The samples and the filtration are those of the page: run its blocks that print nothing.
page = {}
for block in re.findall(
    r"```python\n(?!>>>)(.*?)```", (DOCS / "introduction.md").read_text(), re.S
):
    exec(block, page)
X, filtration = page["X"], page["filtration"]
RING = X[0]


def draw_cells(ax, cells, title):
    colours = {"c": cells.marker, "cmap": "Purples", "vmin": 0, "vmax": 3.5}
    dots = ax.scatter(cells.x, cells.y, s=22, edgecolors="0.4", linewidths=0.4, zorder=3, **colours)
    ax.set(title=title, xlim=(-1.5, 1.5), ylim=(-1.5, 1.5), xticks=[], yticks=[], aspect="equal")
    return dots


def draw_bars(ax, bars, degree, first=0):
    heights = first + np.arange(len(bars))
    label = ("clusters (H0)", "loops (H1)")[degree]
    ends = np.minimum(bars[:, 1], LAST)
    ax.hlines(heights, bars[:, 0], ends, f"C{degree}", linewidth=2 + degree, label=label)
    ax.set(xlim=(0, LAST), yticks=[])


def scale_bars(cells, degree):
    return Rips([]).reduce(cells[["x", "y"]]).diagrams(SCALE, degree)[0]


def scales():
    figure, axes = plt.subplot_mosaic("abcd;eeee", figsize=(10, 5.6), layout="constrained")
    cells = RING[:50]
    places = cells[["x", "y"]].to_numpy()
    whole = Rips([]).build(places)
    corners_of = [places[list(simplex)] for simplex in whole.simplices]
    for name, scale in zip("abcd", (0.05, 0.2, 0.6, 1.8), strict=True):
        simplices = [corners_of[i] for i in np.flatnonzero(whole.grades[:, 0] <= scale)]
        triangles = [corners for corners in simplices if len(corners) == 3]
        edges = [ends for ends in simplices if len(ends) == 2]
        axes[name].add_collection(PolyCollection(triangles, color="#cfe2f3"))
        axes[name].add_collection(LineCollection(edges, color="C0", linewidth=0.4))
        draw_cells(axes[name], cells, f"scale {scale}")
        axes["e"].axvline(scale, color="0.5", linestyle=":")
    draw_bars(axes["e"], scale_bars(cells, 0), 0)
    draw_bars(axes["e"], scale_bars(cells, 1), 1, first=53)
    axes["e"].set(xlabel="scale")
    axes["e"].legend(loc="center")
    return figure


def thresholds():
    figure, axes = plt.subplots(2, 3, figsize=(10, 5), height_ratios=(2, 1), layout="constrained")
    choices = {
        "all cells": RING,
        "marker above 2": RING[RING.marker > 2],
        "marker above 3.3": RING[RING.marker > 3.3],
    }
    for (top, bottom), (title, cells) in zip(axes.T, choices.items(), strict=True):
        dots = draw_cells(top, cells, title)
        bars = scale_bars(cells, 1)
        draw_bars(bottom, bars, 1)
        bottom.set(xlabel="scale", ylabel="loops", ylim=(-1, max(len(bars), 5)))
    figure.colorbar(dots, ax=axes[0], label="marker")
    return figure


def line():
    figure, axes = plt.subplots(1, 3, figsize=(11, 3.5), layout="constrained")
    figure.colorbar(draw_cells(axes[0], RING, "A sample"), label="marker")
    morse = filtration.reduce(RING)
    plot.betti_numbers(morse, box=[[0, -3.8], [LAST, 0]], ax=axes[1])
    axes[1].images[0].colorbar.set_label("loops (white is none)")
    axes[1].plot(*(LINE.basepoints + [[0], [LAST]] * LINE.directions).T, color="C3", linewidth=2)
    axes[1].set(title="Its two parameters, and a line")
    (bars,) = morse.diagrams(LINE, 1)
    draw_bars(axes[2], bars, 1)
    axes[2].set(title="The loops along that line", xlabel="t", ylim=(-1, max(len(bars), 5)))
    return figure


def rows():
    figure, axes = plt.subplots(1, 3, figsize=(11, 3.5), layout="constrained")
    features = FiberedStatistics(filtration=filtration).set_output(transform="pandas")
    table = features.fit_transform(X)
    for ax, morse, title in zip(
        axes, features.morse_complexes_, ("A ring", "An arc"), strict=False
    ):
        plot.parameter_plane(morse, features.lines_, box=features.box_, max_bars=1, ax=ax)
        for critical_cells in ax.collections[:-2]:  # the chapter does not need them
            critical_cells.remove()
        ax.get_legend().remove()
        ax.set(title=f"{title}: each line's longest loop")
    name = "h1_line18_longest"
    axes[2].hist([table[name][::2], table[name][1::2]], label=["rings", "arcs"], color=["C2", "C4"])
    axes[2].set(title="One column of the table", xlabel=name, ylabel="samples")
    axes[2].legend()
    return figure


def loop():
    figure, axes = plt.subplots(2, figsize=(10, 8), layout="constrained")
    features = FiberedStatistics(filtration=filtration).fit(X)
    for ax, cells, title in zip(axes, X, ("A ring", "An arc"), strict=False):
        ax.set_title(title)
        plot.feature(features, "h1_line18_longest", cells, ax=ax)
    return figure


if __name__ == "__main__":
    for draw in (scales, thresholds, line, rows, loop):
        draw().savefig(DOCS / "images" / f"introduction_{draw.__name__}.png", dpi=90)
