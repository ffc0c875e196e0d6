"""Every class of gudhi.representations is right, or is refused with the reason."""

import numpy as np
import oracles
import pytest
from gudhi import representations as gudhi
from sklearn.base import TransformerMixin, clone
from sklearn.cluster import KMeans
from sklearn.kernel_approximation import RBFSampler
from sklearn.pipeline import FeatureUnion, make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from strategies import noisy_circle

from skmorse import FiberedDiagrams, FiberedVectorizer
from skmorse.filtrations import Rips
from skmorse.lines import Lines

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")

CLASSES = {
    name: kind
    for name, kind in vars(gudhi).items()
    if isinstance(kind, type) and issubclass(kind, TransformerMixin) and "gudhi" in kind.__module__
}
PREPROCESSORS = [name for name, kind in CLASSES.items() if "preprocessing" in kind.__module__]
VECTORIZERS = [name for name in CLASSES if name not in PREPROCESSORS]
PLAIN = {"filtration": Rips([]), "lines": Lines([0], [1]), "box": [0, 10]}
SEGMENT = [[0, 0], [1, 0]]


def rectangle(width, height):
    return [[0, 0], [width, 0], [width, height], [0, height]]


def loops(vectorizer, policy="clip"):
    return FiberedVectorizer(vectorizer, policy, homology_dimensions=1, **PLAIN)


def default(name):
    return gudhi.Atol(KMeans(2, random_state=0)) if name == "Atol" else CLASSES[name]()


@pytest.mark.parametrize("name", VECTORIZERS)
def test_rows_are_gudhis_for_each_diagram_alone(name):
    X = [*(noisy_circle(30, seed) * 3 for seed in range(3)), rectangle(3, 4), SEGMENT]
    diagrams = [x for (x,) in FiberedDiagrams(homology_dimensions=1, **PLAIN).fit_transform(X)]
    theirs, rows = default(name).fit(diagrams[:2]), loops(default(name)).fit(X[:2]).transform(X)
    for row, bars in zip(rows, diagrams, strict=True):
        if name == "BottleneckDistance":
            expected = [oracles.bottleneck(bars, other) for other in diagrams[:2]]
        elif len(bars) or "Distance" in name or name == "PersistenceFisherKernel":
            expected = theirs.transform([bars])[0]
        elif name == "SlicedWassersteinKernel":
            expected = theirs.transform([np.zeros((1, 2))])[0]
        else:
            expected = 0
        if name == "ComplexPolynomial" and len(bars):
            expected = np.append(expected.real, expected.imag)
        np.testing.assert_allclose(row, expected, atol=1e-12)


@pytest.mark.parametrize("name", VECTORIZERS)
def test_a_bar_that_never_dies_is_taken_or_refused(name):
    X = [rectangle(3, 4), rectangle(1, 2)]
    estimator = FiberedVectorizer(default(name), "keep", homology_dimensions=0, **PLAIN)
    if name in ("Atol", "BettiCurve", "BottleneckDistance", "WassersteinDistance"):
        assert estimator.fit_transform(X).any(axis=1).all()
    else:
        with pytest.raises(ValueError, match=rf"X\[0\]: {name} .*never dies.*clip"):
            estimator.fit(X)


@pytest.mark.parametrize("name", PREPROCESSORS)
def test_preprocessors_are_no_vectorizers(name):
    for vectorizer in (default(name), make_pipeline(default(name))):
        with pytest.raises(ValueError, match=f"{name} gives diagrams, not vectors"):
            loops(vectorizer).fit([SEGMENT])


def test_a_pipeline_may_remove_infinite_bars_itself():
    lengths = make_pipeline(gudhi.DiagramSelector(use=True), gudhi.PersistenceLengths(4))
    estimator = FiberedVectorizer(lengths, "keep", homology_dimensions=0, **PLAIN)
    assert estimator.fit_transform([rectangle(3, 4)]).tolist() == [[4, 3, 3, 0]]


def test_complex_polynomials_keep_their_imaginary_parts():
    X, estimator = [rectangle(3, 4), rectangle(4, 4)], loops(gudhi.ComplexPolynomial(threshold=1))
    np.testing.assert_allclose(estimator.fit_transform(X), [[-4, -5], [-4, -(32**0.5)]])
    estimator._widths = [1]  # as 0.1 stored it
    with pytest.warns(UserWarning, match="imaginary parts. Fit it again"):
        assert estimator.transform(X).tolist() == [[-4], [-4]]


def test_a_betti_curve_counts_bars_that_never_die():
    estimator = FiberedVectorizer(gudhi.BettiCurve(5), "keep", homology_dimensions=0, **PLAIN)
    assert estimator.fit_transform([rectangle(3, 4)]).tolist() == [[4, 2, 1, 1, 1]]


@pytest.mark.parametrize("kind", [gudhi.TopologicalVector, gudhi.ComplexPolynomial])
def test_the_largest_training_diagram_sets_an_open_threshold(kind):
    X = [noisy_circle(size) for size in (6, 9, 12)]
    ours, fixed = (
        FiberedVectorizer(kind(threshold=threshold), homology_dimensions=0, **PLAIN).fit(X[:2])
        for threshold in (-1, 9)
    )
    np.testing.assert_array_equal(ours.transform(X), fixed.transform(X))


@pytest.mark.parametrize("wrap", [clone, make_pipeline, make_union])
def test_bottleneck_distances_are_exact_and_see_empty_diagrams(wrap):
    distance = wrap(gudhi.BottleneckDistance())
    assert loops(distance).fit([rectangle(3, 4)]).transform([SEGMENT]).tolist() == [[0.5]]
    X = [np.c_[[0, 1, 2, 10, 28]], np.c_[[0, 7, 16, 27, 40]]]
    estimator = FiberedVectorizer(distance, "drop", homology_dimensions=0, **PLAIN)
    assert estimator.fit_transform(X).tolist() == [[0, 5], [5, 0]]


def test_what_has_no_right_value_is_refused():
    approximation = RBFSampler(random_state=0).fit(np.ones((1, 2)))
    fisher = loops(gudhi.PersistenceFisherDistance()).fit([rectangle(3, 4)])
    fisher.vectorizers_[0][0].kernel_approx = approximation
    with pytest.raises(ValueError, match="empty.*kernel_approx"):
        fisher.transform([SEGMENT])
    with pytest.raises(ValueError, match="2 numbers for one diagram and 8 for others"):
        FiberedVectorizer(FunctionTransformer(), **PLAIN).fit_transform([rectangle(3, 4)])


@pytest.mark.parametrize("name", [name for name in VECTORIZERS if name != "ComplexPolynomial"])
def test_a_union_has_the_columns_of_its_branches(name):
    X = [*(noisy_circle(30, seed) * 3 for seed in range(3)), rectangle(3, 4), SEGMENT]
    lengths = make_pipeline(gudhi.DiagramSelector(use=True), gudhi.PersistenceLengths(2))
    branches = [default(name), lengths, gudhi.BottleneckDistance()]
    expected = np.hstack([loops(branch).fit(X[:2]).transform(X) for branch in branches])
    for union in (
        make_union(*branches),
        make_pipeline(gudhi.DiagramSelector(use=True), make_union(*branches)),
        make_union(branches[0], make_pipeline(make_union(*branches[1:]))),
    ):
        np.testing.assert_array_equal(loops(union).fit(X[:2]).transform(X), expected)


def test_a_union_weighs_and_drops_branches_and_feeds_later_steps():
    X, lengths = [rectangle(3, 4), rectangle(5, 12)], gudhi.PersistenceLengths(1)
    union = FeatureUnion(
        [("once", lengths), ("none", "drop"), ("thrice", lengths)],
        transformer_weights={"thrice": 3},
    )
    estimator = FiberedVectorizer(union, "drop", homology_dimensions=0, **PLAIN)
    assert estimator.fit_transform(X).tolist() == [[4, 12], [12, 36]]
    estimator.set_params(vectorizer=make_pipeline(union, StandardScaler(with_std=False)))
    assert estimator.fit_transform(X).tolist() == [[-4, -12], [4, 12]]


def test_each_branch_of_a_union_is_checked():
    with pytest.raises(ValueError, match="DiagramScaler gives diagrams"):
        loops(make_union(gudhi.Landscape(), gudhi.DiagramScaler())).fit([SEGMENT])
    selected = make_pipeline(gudhi.DiagramSelector(use=True), gudhi.Silhouette())
    union = make_union(selected, gudhi.Landscape())
    for vectorizer in (union, make_pipeline(union)):
        with pytest.raises(ValueError, match="Landscape .*never dies"):
            FiberedVectorizer(vectorizer, "keep", **PLAIN).fit([SEGMENT])
