"""Features against gudhi, persim and brute force."""

import numpy as np
import oracles
import persim
import pytest
from gudhi.representations import Atol, BettiCurve, Entropy, Landscape, Silhouette
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import entropy
from sklearn.base import clone
from sklearn.cluster import KMeans
from strategies import fields, filtrations, generators, noisy_circle

from skmorse import (
    BettiSurface,
    FiberedDiagrams,
    FiberedImage,
    FiberedLandscape,
    FiberedQuantiles,
    FiberedStatistics,
    FiberedVectorizer,
    MultiFiltration,
    MultiparameterLandscape,
)
from skmorse.filtrations import Cubical, Rips
from skmorse.functions import Column
from skmorse.lines import LineGrid, Lines, ParallelLines


def finite(bars, death):
    """End the infinite bars at `death`, and drop those that are not born by then."""
    bars = np.where(bars == np.inf, death, bars)
    return bars[bars[:, 0] < bars[:, 1]]


def diagonal_lines(random, n_parameters):
    """Return weighted lines that cross the box [0, 3] and leave it at t = 2."""
    basepoints = random.random((3, n_parameters))
    basepoints[:, 0] = 1
    return Lines(basepoints, np.ones(n_parameters), random.random(3)), [
        [0] * n_parameters,
        [3] * n_parameters,
    ]


@given(filtrations(), generators, st.sampled_from(["keep", "clip", "drop"]))
def test_landscapes_equal_gudhis_over_root_two(case, random, policy):
    lines, box = diagonal_lines(random, case[1].shape[1])
    estimator = FiberedLandscape(3, 9, policy, lines=lines, box=box, homology_dimensions=(1, 0))
    rows = estimator.fit_transform([MultiFiltration(*case)]).reshape(2, 3, 3 * 9)
    expected = oracles.gudhi_diagrams(*case, lines, 2)
    for position, degree in enumerate((1, 0)):
        for line, grid in enumerate(estimator.grid_):
            assert -1 < grid.min() < grid.max() < 2
            bars = finite(expected[degree][line], {"keep": 99, "clip": 2, "drop": -99}[policy])
            theirs = Landscape(3, 9).fit([np.array([[0.0, 1.0]])])
            theirs.grid_ = grid
            values = theirs.transform([bars])[0] / np.sqrt(2) * lines.weights[line]
            np.testing.assert_allclose(rows[position, line], values, atol=1e-12)


@settings(max_examples=40)
@given(
    filtrations(),
    generators,
    st.sampled_from(["clip", "drop"]),
    st.sampled_from([None, 0.01, 0.3, 5]),
    st.sampled_from(["persistence", "uniform", lambda birth, persistence: birth * persistence**2]),
)
def test_images_equal_persims(case, random, policy, bandwidth, weight):
    lines, box = diagonal_lines(random, case[1].shape[1])
    estimator = FiberedImage((4, 7), bandwidth, weight, policy, lines=lines, box=box)
    rows = estimator.fit_transform([MultiFiltration(*case)]).reshape(2, 3, 4, 7)
    masses = {"persistence": lambda b, p: p, "uniform": lambda b, p: 1 + 0 * p}.get(weight, weight)
    for degree, diagrams in enumerate(oracles.gudhi_diagrams(*case, lines, 2)):
        for line, bars in enumerate(diagrams):
            expected = persim.images._transform(
                finite(bars, 2 if policy == "clip" else -99),
                resolution=(4, 7),
                weight=masses,
                weight_params={},
                kernel=persim.images_kernels.gaussian,
                kernel_params={"sigma": (bandwidth or estimator.bandwidth_[line]) ** 2},
                _bpnts=estimator.birth_edges_[line],
                _ppnts=estimator.persistence_edges_[line],
            )
            np.testing.assert_allclose(
                rows[degree, line], expected * lines.weights[line], atol=1e-13
            )


def test_an_image_through_persims_public_class():
    cloud, line = noisy_circle(40), Lines([0], [1])
    shared = {"filtration": Rips([]), "lines": line, "homology_dimensions": 1}
    ours = FiberedImage(8, 0.1, box=[[0], [2]], **shared).fit_transform([cloud])
    imager = persim.PersistenceImager((0, 2), (0, 2), 0.25, kernel_params={"sigma": 0.01})
    theirs = imager.transform(FiberedDiagrams(**shared).fit_transform([cloud])[0][0])
    np.testing.assert_allclose(ours.reshape(8, 8), theirs, atol=1e-13)


@settings(max_examples=25)
@given(filtrations(max_parameters=3, max_vertices=5, tied=True))
def test_the_multiparameter_landscape_is_its_definition_by_ranks(case):
    n_parameters = case[1].shape[1]
    box = np.array([np.zeros(n_parameters), [4, 2, 8][:n_parameters]])
    estimator = MultiparameterLandscape(2, 3, box=box, homology_dimensions=0)
    values = estimator.fit_transform([MultiFiltration(*case)]).reshape(2, *[3] * n_parameters)
    for k, *node in np.ndindex(values.shape):
        x, value = np.array(node) / 2 * box[1], values[k, *node]
        for reach, holds in ((value - 1e-6, True), (value + 1e-6, False)):
            if reach > 0:
                rank = oracles.homology_rank(*case, x - reach * box[1], x + reach * box[1], 0, 2)
                assert (rank > k) == holds


@given(filtrations(), generators)
def test_statistics_equal_their_definitions_on_gudhis_bars(case, random):
    lines, box = diagonal_lines(random, case[1].shape[1])
    estimator = FiberedStatistics(lines=lines, box=box)
    row = estimator.set_output(transform="pandas").fit_transform([MultiFiltration(*case)]).iloc[0]
    for degree, diagrams in enumerate(oracles.gudhi_diagrams(*case, lines, 2)):
        for line, bars in enumerate(diagrams):
            bars = finite(np.clip(bars, -lines.basepoints[line].min(), 2), 2)
            lengths, expected = bars[:, 1] - bars[:, 0], {"count": len(bars)}
            expected |= {"total_length": lengths.sum(), "norm": np.linalg.norm(lengths)}
            expected |= {"longest": lengths.max(initial=0), "entropy": entropy(lengths)}
            for end, times in zip(("birth", "death"), bars.T, strict=True):
                mean = np.average(times, weights=lengths) if len(bars) else 0
                variance = np.average((times - mean) ** 2, weights=lengths) if len(bars) else 0
                expected |= {f"mean_{end}": mean, f"{end}_spread": variance**0.5}
            names = [f"h{degree}_line{line}_{name}" for name in expected]
            np.testing.assert_allclose(row[names], list(expected.values()), atol=1e-12)


@given(filtrations(), generators)
def test_quantiles_equal_numpys_of_gudhis_bars(case, random):
    lines, box = diagonal_lines(random, case[1].shape[1])
    levels = [0.5, 0, 1, 1 / 3, 0.25, random.random()]
    estimator = FiberedQuantiles(levels, lines=lines, box=box)
    values = estimator.fit_transform([MultiFiltration(*case)]).reshape(2, len(lines), 3, -1)
    for degree, diagrams in enumerate(oracles.gudhi_diagrams(*case, lines, 2)):
        for line, bars in enumerate(diagrams):
            bars = finite(np.clip(bars, -lines.basepoints[line].min(), 2), 2)
            table = np.column_stack([bars, bars[:, 1] - bars[:, 0]]) if len(bars) else [[0, 0, 0]]
            expected = np.quantile(table, levels, axis=0, method="averaged_inverted_cdf")
            np.testing.assert_allclose(values[degree, line], expected.T, atol=1e-12)


@pytest.mark.parametrize("n_bars", [1, 10, 30, 333])
def test_quantiles_of_many_bars_do_not_change_when_each_is_repeated(n_bars):
    random = np.random.default_rng(n_bars)
    bars = np.sort(random.normal(size=(n_bars, 2)))
    options = {"lines": Lines([0], [1]), "box": [[-9], [9]], "homology_dimensions": 1}
    estimator = FiberedQuantiles(filtration=Cubical(), **options).set_output(transform="pandas")
    craters = np.full((n_bars, 4, 5), np.inf)
    craters[:, :3] = bars[:, 0, None, None]
    craters[:, 1, 1] = bars[:, 1]
    rows = estimator.fit_transform([np.vstack([*craters] * k) for k in (1, 2, 3, 7)])
    assert len(rows.drop_duplicates()) == 1
    expected = np.quantile(np.diff(bars), 0.9, method="averaged_inverted_cdf")
    assert rows["h1_line0_length_q0.9"][0] == pytest.approx(expected)
    assert rows["h1_line0_death_q0.5"][0] == pytest.approx(np.median(bars[:, 1]))


@pytest.mark.parametrize("quantiles", [[], [25, 50], [0.5, 0.5], [np.nan], [[0.5]], "median", None])
def test_what_are_no_quantiles(quantiles):
    with pytest.raises(ValueError, match="quantiles must"):
        FiberedQuantiles(quantiles).fit([noisy_circle(5)])


def test_a_bar_whose_share_underflows_adds_no_entropy():
    filtration = MultiFiltration([[0], [1], [0, 1]], [0, 0, 5e-324])
    estimator = FiberedStatistics(lines=Lines([0], [1]), box=[[0], [8]], homology_dimensions=0)
    row = estimator.set_output(transform="pandas").fit_transform([filtration]).iloc[0]
    assert row[["h0_line0_count", "h0_line0_norm", "h0_line0_entropy"]].tolist() == [2, 8, 0]


@settings(max_examples=40)
@given(filtrations(max_vertices=6), generators, fields)
def test_betti_numbers_equal_ranks_by_linear_algebra(case, random, field):
    n_parameters, morse = case[1].shape[1], MultiFiltration(*case).reduce(field=field)
    values = [-np.inf, 0, 1, 1.5, 2, 3, np.inf]
    grid = [
        random.choice(values, random.integers(0, 4) or random.integers(3))
        for _ in range(n_parameters)
    ]
    counts = morse.betti_numbers(grid, (1, 0))
    assert counts.shape == (2, *map(len, grid))
    np.testing.assert_array_equal(morse.betti_numbers(grid, 0), counts[1])
    for position, *node in np.ndindex(counts.shape):
        u = [axis[i] for axis, i in zip(grid, node, strict=True)]
        assert counts[position, *node] == oracles.homology_rank(*case, u, u, 1 - position, field)

    estimator = BettiSurface(2, box=[[-1] * n_parameters, [3] * n_parameters], field=field)
    surface = estimator.fit_transform([morse]).reshape(2, *[2] * n_parameters)
    for degree, *node in np.ndindex(surface.shape):
        u = 1 + 2 * np.array(node)
        assert surface[degree, *node] == oracles.homology_rank(*case, u, u, degree, field)


@pytest.mark.parametrize("grid", [[[0]], [[0], [np.nan]], [[0], [[0, 1]]], 5, [[0], ["a"]]])
def test_what_is_no_grid(grid):
    with pytest.raises(ValueError, match="grid must"):
        Rips().reduce(noisy_circle(5)).betti_numbers(grid, 0)


VECTORIZERS = [
    Silhouette(resolution=6),
    BettiCurve(resolution=5),
    BettiCurve(resolution=None),
    Entropy(),
    Entropy(mode="vector", resolution=4),
    Atol(KMeans(2, n_init=1, random_state=0)),
]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("vectorizer", VECTORIZERS)
def test_each_line_gets_its_own_fit_of_a_vectorizer(clouds, vectorizer):
    shared = {"filtration": Rips(Column(2)), "lines": ParallelLines(2), "homology_dimensions": 0}
    estimator = FiberedVectorizer(vectorizer, "drop", **shared).fit(clouds[:4])
    diagrams, blocks = FiberedDiagrams(**shared).fit(clouds[:4]).transform(clouds), []
    for line in range(2):
        bars = [finite(sample[line], -np.inf) for sample in diagrams]
        fitted = clone(vectorizer).fit([x for x in bars[:4] if len(x)])
        width = fitted.transform([np.array([[0.0, 1.0]])]).size
        blocks.append([fitted.transform([x])[0] if len(x) else np.zeros(width) for x in bars])
    assert np.nan_to_num(np.hstack(blocks)).any()
    np.testing.assert_allclose(estimator.transform(clouds), np.nan_to_num(np.hstack(blocks)))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("policy", ["clip", "drop"])
@pytest.mark.parametrize("vectorizer", VECTORIZERS)
def test_vectorizers_survive_empty_and_infinite_diagrams(clouds, vectorizer, policy):
    degenerate = [np.empty((0, 3)), np.zeros((1, 3)), np.eye(3) * 100]
    estimator = FiberedVectorizer(
        vectorizer, policy, filtration=Rips(max_scale=40), lines=LineGrid(1, 3)
    )
    for training in (degenerate, clouds):
        rows = estimator.fit(training).transform(degenerate + clouds)
        assert rows.shape == (9, len(estimator.get_feature_names_out()))
        assert np.isfinite(rows).all()
        assert not rows[0].any()


def test_a_vectorizer_may_keep_infinite_bars_only_if_it_can_take_them(clouds):
    curve = BettiCurve(predefined_grid=np.array([1e9]))
    assert (
        FiberedVectorizer(curve, "keep", homology_dimensions=0).fit_transform(clouds) == 1
    ).all()
    with pytest.raises(ValueError, match=r"X\[0\]: Entropy gives NaN.*clip"):
        FiberedVectorizer(Entropy(), "keep").fit_transform(clouds)
