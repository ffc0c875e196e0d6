"""The clouds and lines of the benchmarks."""

import os
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter
from scipy.sparse import csr_array
from sklearn.datasets import load_sample_images

from skmorse import FiberedDiagrams, MorseComplex
from skmorse.filtrations import Rips
from skmorse.functions import DTM, Column, Height
from skmorse.lines import LineGrid, Lines

Array = NDArray[np.float64]


def noisy_circle(n_points: int, dimension: int, seed: int = 0) -> Array:
    """Return four fifths on the unit circle with noise 0.1, and one fifth uniform in a cube."""
    random, n_circle = np.random.default_rng(seed), 4 * n_points // 5
    angles, circle = random.uniform(0, 2 * np.pi, n_circle), np.zeros((n_circle, dimension))
    circle[:, 0], circle[:, 1] = np.cos(angles), np.sin(angles)
    circle += random.normal(0, 0.1, circle.shape)
    return np.vstack([circle, random.uniform(-1.4, 1.4, (n_points - n_circle, dimension))])


def with_functions(points: Array, n_functions: int) -> tuple[Rips, Array]:
    """Return the filtration by DTM at 5 %, the first coordinate and noise, and its cloud."""
    dimension = points.shape[1]
    functions = [DTM(0.05), Height(np.eye(dimension)[0]), Column(dimension)][:n_functions]
    cloud = np.column_stack([points, np.random.default_rng(1).random(len(points))])
    return Rips(functions, coordinates=list(range(dimension))), cloud


def hundred_lines(morse: MorseComplex) -> Lines:
    return FiberedDiagrams(lines=LineGrid(5, 20)).fit([morse]).lines_


def reference_file(name: str) -> Path | None:
    folder = os.environ.get("SKMORSE_REFERENCE_DATA")
    if not folder:
        print(f"\nSkipping {name}: SKMORSE_REFERENCE_DATA is not set.")
    return Path(folder, name) if folder else None


def photograph_tiles() -> Array:
    """Return scikit-learn's two photographs in grey, cut into 30 tiles of 128 x 128."""
    grey = np.mean(load_sample_images().images, axis=-1).round()[:, :384]
    return grey.reshape(2, 3, 128, 5, 128).swapaxes(2, 3).reshape(-1, 128, 128)


def textures() -> Array | None:
    """Return four images of 128 x 128 for each class of KTH-TIPS, each made of four of its own."""
    if (path := reference_file("images/kth_tips.npz")) is None:
        return None
    data = dict(np.load(path))
    chosen = [data["images"][data["labels"] == label][:80:5] for label in np.unique(data["labels"])]
    return np.array(chosen, float).reshape(-1, 2, 2, 64, 64).swapaxes(2, 3).reshape(-1, 128, 128)


def with_smoothed(images: Array) -> Array:
    """Return grey images with a second channel: a Gaussian filter of 2 pixels."""
    return np.stack([images, gaussian_filter(images, 2, axes=(1, 2))], axis=-1)


def immune_cells() -> tuple[list[Array], Array] | None:
    """Return Vipond et al.'s clouds of (x, y, codensity), and their cell types."""
    if (path := reference_file("immune_cells/tumour_c.npz")) is None:
        return None
    data = np.load(path)
    return np.split(data["points"], np.cumsum(data["sizes"])[:-1]), data["cell_type"]


def graph_set(name: str) -> tuple[list[tuple[Array, Array]], Array] | None:
    """Return a set of TUDataset, as pairs of an adjacency matrix and node labels, with classes."""
    if (path := reference_file(f"graphs/{name}.npz")) is None:
        return None
    data = dict(np.load(path))
    stops = np.cumsum(data["sizes"])
    whole = csr_array((np.ones(len(data["edges"])), tuple(data["edges"].T)), (stops[-1],) * 2)
    labels = data.get("node_labels", np.zeros(stops[-1]))
    parts = (slice(stop - size, stop) for stop, size in zip(stops, data["sizes"], strict=True))
    return [
        ((whole[part, part] + whole[part, part].T).toarray(), labels[part]) for part in parts
    ], data["labels"]
