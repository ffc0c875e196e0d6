"""Draw the pictures in docs/images. Usage: python docs/figures.py"""

import doctest
import re
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from matplotlib.colors import Normalize
from scipy.ndimage import gaussian_filter

from skmorse import FiberedImage, FiberedLandscape, MultiparameterLandscape, matching_distance, plot
from skmorse.filtrations import Alpha, Cubical, DegreeRips, Delaunay, Graph, Rips
from skmorse.functions import DTM, Column, Height
from skmorse.lines import Lines, ParallelLines

FOLDER = Path(__file__).parent / "images"
random = np.random.default_rng(3)
angles = random.uniform(0, 2 * np.pi, 160)
ring = np.column_stack([np.cos(angles), np.sin(angles)]) + random.normal(0, 0.08, (160, 2))
cloud = np.vstack([ring, random.uniform(-1.3, 1.3, (50, 2))])
BOX = [[0, 0.05], [1.8, 0.6]]


def panels(n_rows, n_columns):
    size = (4.1 * n_columns, 3.6 * n_rows)
    return plt.subplots(n_rows, n_columns, figsize=size, layout="constrained")


def same_scale(ax):
    """Give pictures of Betti numbers one scale of colours, so that they can be compared."""
    (picture,) = ax.images
    picture.set_norm(Normalize(0.5, 6.5))
    picture.colorbar.set_ticks(range(1, 7))


def overview():
    figure, axes = panels(1, 3)
    features = FiberedLandscape(
        filtration=Rips(DTM(0.05)), lines=ParallelLines(7, [1, 0.45]), box=BOX
    )
    row, (morse,) = features.fit_transform([cloud])[0], features.morse_complexes_
    titles = ("A ring among outliers, and its loop", "Its bars along lines", "One line's features")
    for ax, title in zip(axes, titles, strict=True):
        ax.set_title(title)
    plot.cycles(features.filtration, cloud, features.lines_[4], ax=axes[0])
    axes[0].set(xlabel="x", ylabel="y")
    plot.parameter_plane(morse, features.lines_, box=BOX, max_bars=3, ax=axes[1])
    plot.landscape(features, row, index=4, ax=axes[2])
    return figure


def cycles():
    figure, axes = panels(2, 2)
    random = np.random.default_rng(0)
    blobs = [random.normal(centre, 0.25, (60, 2)) for centre in ([0, 0], [2, 0], [1, 2])]
    clusters = np.vstack([*blobs, random.uniform(-1, 3, (30, 2))])
    pyrene = nx.hexagonal_lattice_graph(2, 2)
    nx.set_node_attributes(pyrene, 6, "element")
    image = gaussian_filter(random.normal(size=(80, 80)), 4)
    slanted = Lines([0, 0.2], [1, 0.1])
    by_value = Lines([0], [1])
    cases = {
        "A loop among outliers": (Rips(DTM(0.05)), cloud, slanted, 1, 1),
        "Three clusters": (Rips(DTM(0.05)), clusters, slanted, 0, 3),
        "The rings of pyrene": (Graph(Column("element")), pyrene, by_value, 1, 4),
        "Holes in an image": (Cubical(), image, by_value, 1, 4),
    }
    for ax, (title, case) in zip(axes.flat, cases.items(), strict=True):
        filtration, sample, line, degree, n_bars = case
        births, deaths = filtration.reduce(sample).diagrams(line, degree)[0].T
        longest = np.argsort(births - deaths, kind="stable")[:n_bars]
        ax.set_title(title)
        plot.cycles(filtration, sample, line, degree, longest, ax=ax)
    return figure


def outliers():
    figure, axes = panels(2, 2)
    choices = [(kind(DTM(0.05)), (0.05, 0.6)) for kind in (Rips, Alpha, Delaunay)]
    choices.append((DegreeRips(range(80)), (-79, 0)))
    for ax, (filtration, (low, high)) in zip(axes.flat, choices, strict=True):
        plot.betti_numbers(filtration.reduce(cloud), box=[[0, low], [2.4, high]], ax=ax)
        ax.set(title=type(filtration).__name__)
        same_scale(ax)
    return figure


def gallery():
    figure, axes = panels(2, 2)
    shared = {"filtration": Rips(DTM(0.05)), "box": BOX}
    images, grid = FiberedImage(20, **shared), MultiparameterLandscape(**shared)
    row = images.fit_transform([cloud])[0]
    plot.diagram(images.morse_complexes_[0], Lines([0, 0.2], [1, 0.1]), ax=axes[0, 0]).set(
        title="diagram"
    )
    plot.image(images, row, line=7, ax=axes[0, 1]).set(title="image")
    plot.landscape(grid, grid.fit_transform([cloud])[0], ax=axes[1, 0]).set(title="landscape")
    plot.feature_importances(images, row, 1, ax=axes[1, 1]).set(title="feature_importances")
    return figure


def matching():
    figure, axes = panels(1, 3)
    inside = np.random.default_rng(0).normal(0, 0.15, (15, 2))
    modules = {"A ring": cloud, "A ring around a cluster": np.vstack([cloud, inside])}
    modules = {name: Rips(DTM(0.05)).reduce(points) for name, points in modules.items()}
    lower, upper, line = matching_distance(*modules.values(), 1, box=BOX, rtol=0.01)
    ends = line.basepoints + np.array([[-99], [99]]) * line.directions
    for ax, (name, morse), marker in zip(axes, modules.items(), "ox", strict=False):
        plot.betti_numbers(morse, box=BOX, ax=ax).plot(*ends.T, color="C3")
        same_scale(ax)
        ax.set(title=name)
        axes[2].scatter(*morse.diagrams(line, 1)[0].T, marker=marker, label=name.lower())
    axes[2].axline((0, 0), slope=1, color="0.5", linewidth=0.8)
    axes[2].legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, borderaxespad=0)
    axes[2].set(xlabel="birth on the red line", ylabel="death")
    axes[2].set_title(f"Between {lower:.3f} and {upper:.3f} apart", pad=24)
    return figure


def page_on_features():
    """Run the code of features.md, and return the two figures that it draws."""
    text = (FOLDER.parent / "features.md").read_text("utf-8")
    names = {}
    for block in re.findall(r"```python\n(.*?)```", text, re.S):
        exec(doctest.script_from_examples(block) if block.startswith(">>>") else block, names)
    return [plt.figure(number) for number in plt.get_fignums()[-2:]]


def explore():
    return plot.explore(Rips([DTM(0.05), Height([1, 0])]).reduce(cloud)).figure


if __name__ == "__main__":
    for draw in (overview, cycles, outliers, gallery, matching, explore):
        draw().savefig(FOLDER / f"{draw.__name__}.png", dpi=85)
    for name, figure in zip(("importances", "feature"), page_on_features(), strict=True):
        figure.savefig(FOLDER / f"{name}.png", dpi=85)
