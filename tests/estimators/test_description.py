"""What `describe_features` says of a column, and which bars count most for it."""

import numpy as np
import pandas as pd
import pytest
from gudhi.representations import BettiCurve, Entropy
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from strategies import noisy_circle

from skmorse import (
    BettiSurface,
    ByType,
    FiberedDiagrams,
    FiberedDistance,
    FiberedImage,
    FiberedLandscape,
    FiberedQuantiles,
    FiberedStatistics,
    FiberedVectorizer,
    MultiFiltration,
    MultiparameterLandscape,
)
from skmorse._estimators.influence import explain
from skmorse.filtrations import Rips
from skmorse.functions import DTM, Height
from skmorse.lines import LineGrid, Lines

X = [noisy_circle(30, seed) for seed in range(3)]
FEW = {"lines": LineGrid(2, 2), "homology_dimensions": (1, 0)}
ESTIMATORS = [
    FiberedStatistics(**FEW),
    FiberedQuantiles([0.1, 0.5], **FEW),
    FiberedImage((2, 3), **FEW),
    FiberedLandscape(2, 3, **FEW),
    FiberedVectorizer(BettiCurve(3), **FEW),
    FiberedVectorizer(Entropy(), **FEW),
    BettiSurface(3, filtration=Rips([DTM(), Height([1, 0])])),
    MultiparameterLandscape(2, 4),
]
ALONE = {"lines": Lines([0], [1]), "box": [0, 10], "homology_dimensions": 1}


def described(estimator, X=X):
    return pd.DataFrame(estimator.fit(X).describe_features())


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=lambda x: type(x).__name__)
def test_each_column_has_its_name_its_line_and_its_value(estimator):
    estimator = clone(estimator)
    table = described(estimator)
    assert table.name.tolist() == estimator.get_feature_names_out().tolist()
    assert all(name.startswith(f"h{d}_") for name, d in zip(table.name, table.degree, strict=True))
    lower, upper = estimator.box_
    for end in ("from", "to"):
        points = table[[f"{name} {end}" for name in estimator.parameter_names_]].to_numpy()
        offsets = points - estimator.lines_.basepoints[table.line]
        directions = estimator.lines_.directions[table.line]
        np.testing.assert_allclose(
            offsets * directions[:, :1], directions * offsets[:, :1], 0, 1e-9
        )
        if "lines" in estimator.get_params():
            assert np.isclose(points, lower if end == "from" else upper).any(axis=1).all()
    morse = estimator.morse_complexes_[0]
    values = [explain(estimator, column, morse, 1).value for column in table.index]
    np.testing.assert_allclose(values, estimator.transform(X)[0])


def test_the_axes_of_an_estimator_are_headings():
    line = {"lines": Lines([0, 1], [2, 1]), "box": [[0, 0], [4, 9]], "homology_dimensions": 1}
    assert described(FiberedStatistics(**line)).iloc[3].to_dict() == {
        "name": "h1_line0_longest",
        "degree": 1,
        "line": 0,
        "statistic": "longest",
        "scale from": 0,
        "scale to": 4,
        "DTM from": 1,
        "DTM to": 3,
    }
    row = described(FiberedQuantiles([0.1, 0.5], **line)).iloc[3]
    assert (row["quantity"], row["quantile"]) == ("death", 0.5)
    row = described(FiberedLandscape(2, 2, **line)).iloc[3]
    assert row[["landscape", "t", "scale at", "DTM at"]].tolist() == [1, 1.5, 3, 2.5]
    row = described(FiberedImage(2, **line)).iloc[1]
    assert row[["birth", "persistence", "scale at", "DTM at"]].tolist() == [0.5, 1.5, 1, 1.5]


def test_a_betti_number_is_the_rank_at_its_place():
    surface = BettiSurface(4)
    table = described(surface)
    morse = surface.morse_complexes_[0]
    places = table[["scale at", "DTM at"]].to_numpy()
    ranks = [morse.rank(u, u, degree) for u, degree in zip(places, table.degree, strict=True)]
    assert ranks == surface.transform(X)[0].tolist()


def test_by_type_adds_the_types():
    typed = [np.column_stack([cloud, np.arange(30) % 2]) for cloud in X]
    by_type = ByType(FiberedStatistics(Rips([], types=2), **FEW), "neighbours")
    table = described(by_type, typed)
    assert table.name.tolist() == by_type.get_feature_names_out().tolist()
    assert set(table.types[table.name.str.startswith("1_near_0__")]) == {(1, 0)}
    own = pd.DataFrame(by_type.estimators_[1].describe_features())
    assert table["distance to the other type to"][len(own) :].tolist() == list(
        own["distance to 0 to"]
    )


def test_parameters_of_one_name_keep_their_own_headings():
    twice = MultiFiltration([[0]], [[0, 0]], ["age", "age"])
    assert {"age 0 to", "age 1 to"} < set(described(FiberedStatistics(), [twice]))


def test_only_a_fitted_estimator_of_features_describes_them():
    assert not hasattr(FiberedDiagrams(), "describe_features")
    assert not hasattr(FiberedDistance(), "describe_features")
    for estimator in FiberedStatistics(), ByType(FiberedStatistics()):
        with pytest.raises(NotFittedError):
            estimator.describe_features()


def with_loops(bars):
    """Return a complex of one parameter that has a triangle for each bar."""
    grades = {}
    for i, (birth, death) in enumerate(bars):
        a, b, c = range(3 * i, 3 * i + 3)
        grades |= dict.fromkeys([(a,), (b,), (c,), (a, b), (a, c), (b, c)], birth)
        if death < np.inf:
            grades[a, b, c] = death
    return MultiFiltration(list(grades), np.array([list(grades.values())]).T).reduce(1)


def chosen(estimator, name, bars, max_bars=3):
    morse = with_loops(bars)
    column = estimator.fit([morse]).get_feature_names_out().tolist().index(f"h1_line0_{name}")
    found = explain(estimator, column, morse, max_bars)
    return [tuple(bar) for bar in found.bars[found.chosen].tolist()], found.is_tied


BARS = [(0, 1), (1, 9), (2, 4), (3, 8), (5, 5.5), (11, 30)]  # the last is outside the box


@pytest.mark.parametrize(
    ("estimator", "name", "bars", "expected"),
    [
        (FiberedStatistics, "count", BARS, ([(1, 9), (3, 8), (2, 4)], True)),
        (FiberedStatistics, "total_length", BARS, ([(1, 9), (3, 8), (2, 4)], False)),
        (FiberedStatistics, "longest", BARS, ([(1, 9)], False)),
        (FiberedStatistics, "longest", [(0, 1), (1, 5), (3, 7)], ([(1, 5), (3, 7)], False)),
        (
            FiberedStatistics,
            "norm",
            [(-2, 12), (-1, 11), (1, 2)],
            ([(-2, 12), (-1, 11), (1, 2)], False),
        ),
        (FiberedStatistics, "norm", BARS[-1:], ([], False)),
        (FiberedQuantiles, "death_q0.5", BARS, ([(5, 5.5)], False)),
        (FiberedQuantiles, "death_q1", [(0, 1), (1, np.inf)], ([(1, np.inf)], False)),
        (FiberedLandscape, "landscape1_t9", BARS, ([(3, 8)], False)),
        (FiberedLandscape, "landscape3_t9", BARS, ([], False)),
    ],
)
def test_the_bars_that_count_most(estimator, name, bars, expected):
    assert chosen(estimator(**ALONE), name, bars) == expected


def test_among_thousands_of_bars_the_first_is_that_of_brute_force():
    random = np.random.default_rng(0)
    births = np.sort(random.uniform(0, 9, 2000))
    lengths = np.minimum(random.exponential(0.5, 2000), 10 - births)
    bars = np.column_stack([births, births + lengths])

    def mean_and_spread(ends, shares):
        mean = ends @ shares
        return mean, np.sqrt((ends - mean) ** 2 @ shares)

    def statistics(kept):
        shares = lengths[kept] / lengths[kept].sum()
        of_ends = [x for ends in bars[kept].T for x in mean_and_spread(ends, shares)]
        return [np.linalg.norm(lengths[kept]), -shares @ np.log(shares), *of_ends]

    rows = np.arange(2000)
    changes = np.abs([statistics(rows != row) for row in rows] - np.array(statistics(rows)))
    names = ["norm", "entropy", "mean_birth", "birth_spread", "mean_death", "death_spread"]
    morse = with_loops(bars)
    estimator = FiberedStatistics(**ALONE).fit([morse])
    for name, of_name in zip(names, changes.T, strict=True):
        column = estimator.describe_features()["statistic"].index(name)
        assert explain(estimator, column, morse, 3).chosen == np.argsort(-of_name)[:3].tolist(), (
            name
        )

    quantiles = FiberedQuantiles([0.25], **ALONE).fit([morse])
    assert sorted(explain(quantiles, 0, morse, 3).chosen) == [499, 500]
    image = FiberedImage(weight="uniform", **ALONE).fit([morse])
    nearest = np.hypot(births - 4.5, lengths - 0.5).argmin()  # to the centre of that pixel
    assert explain(image, 40, morse, 1).chosen == [nearest]
