"""Each recipe with its defaults on each data set, beside its parts and the best plain baseline.

Usage: python -m benchmarks.accuracy.table [name of a row ...]
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from sklearn.pipeline import make_union

from benchmarks.accuracy import baselines, tasks
from benchmarks.accuracy.baselines import Views
from benchmarks.accuracy.tasks import Task
from benchmarks.measure import heading, row
from skmorse import FiberedQuantiles, FiberedStatistics, recipes
from skmorse.filtrations import Cubical, Rips
from skmorse.functions import Column, Smoothed
from skmorse.lines import ParallelLines
from skmorse.plain import PairDistances

PLAIN = ("distances", "root_distances", "nearest", "raw")
ONE_PARAMETER = (
    *("scale", "pairs", "bonds", "pores", "types"),
    *("value", "smooth", "fine_laplacian", "coarse_laplacian", "edges", "slopes", "bends"),
    *("degree", "heat", "curvature"),
)
COLUMNS = ("one parameter", "topological", "plain", "the recipe", "with the baseline")


class Row(NamedTuple):
    name: str
    load: Callable[[], Task | None]
    recipe: Views
    baseline: Sequence[tuple[str, object]] = ()  # plain views that the recipe lacks
    one_parameter: Views | None = None  # unless they are those of `ONE_PARAMETER`

    def choices(self) -> list[Views]:
        """Return the views of each of the `COLUMNS`."""
        return [
            self.one_parameter or _among(self.recipe, ONE_PARAMETER),
            [(name, view) for name, view in self.recipe if name not in PLAIN],
            [*_among(self.recipe, PLAIN), *self.baseline],
            self.recipe,
            [*self.recipe, *self.baseline],
        ]


def _among(views: Views, names: Sequence[str]) -> Views:
    return [(name, view) for name, view in views if name in names]


def _signals_alone() -> Views:
    """Return the signals of `recipes.series`, each without a second parameter."""
    filters = [(1, (1,), False), (2, (2,), False)]
    filters += [(share, (order,), True) for share in (1 / 40, 1 / 12) for order in (1, 2)]
    signals = [partial(Smoothed, sigma, order, relative=x) for sigma, order, x in filters]
    options = {"lines": ParallelLines(1), "homology_dimensions": 0}
    views = []
    for i, signal in enumerate([partial(Column, 0), *signals]):
        both_ways = [Cubical(signal(descending=descending)) for descending in (False, True)]
        kinds = FiberedStatistics, FiberedQuantiles
        parts = [kind(filtration=x, **options) for x in both_ways for kind in kinds]
        views.append((f"signal{i}", make_union(*parts)))
    return views


def rows() -> Iterator[Row]:
    by_charge = PairDistances(Rips(Column(3), types=4, max_scale=6), by="columns", root=True)
    with_charges = recipes.molecules(types=4, columns=[3])
    yield Row("FreeSolv", tasks.freesolv, with_charges, [("charges", by_charge)])
    yield Row("QM7", tasks.qm7, recipes.molecules(types=3))
    yield Row("carbon", tasks.carbon, recipes.crystals(types=3))
    yield Row("proteins", tasks.proteins, recipes.clouds(columns=[3]))
    yield Row("immune", tasks.immune, recipes.clouds(columns=[2]))
    yield Row("tumours", tasks.tumours, recipes.tissue(types=2))
    images = {"BreastMNIST": tasks.breast_mnist, "KTH-TIPS": tasks.textures, "digits": tasks.digits}
    for name, load in images.items():
        yield Row(name, load, recipes.images(), baselines.for_images())
    for name in tasks.SERIES:
        load = partial(tasks.series, name)
        yield Row(name, load, recipes.series(), baselines.for_series(), _signals_alone())
    for name in tasks.GRAPHS:
        recipe = recipes.graphs(columns=[] if name == "IMDB-BINARY" else [0])  # it has no labels
        alone = _among(recipe, (*ONE_PARAMETER, "column_0", "column_0_neighbours"))
        yield Row(name, partial(tasks.graphs, name), recipe, baselines.for_graphs(), alone)


def main(names: Sequence[str] = ()) -> None:
    """The recipe is scored first, so that its time includes the reductions, which clones share."""
    heading("The recipes", "data", *COLUMNS)
    for case in rows():
        if (names and case.name not in names) or (task := case.load()) is None:
            continue
        choices = case.choices()
        cells: dict[tuple[str, ...], str] = {}
        for views in [case.recipe, *choices]:
            if _names(views) not in cells:
                cells[_names(views)] = task.cell(views)
        row(case.name, *(cells[_names(views)] for views in choices))


def _names(views: Views) -> tuple[str, ...]:
    return tuple(name for name, _ in views)


if __name__ == "__main__":
    main(sys.argv[1:])
