"""The option `periodic`. The bars themselves are tested in tests/reduction/periodic."""

import numpy as np
import pytest
from sklearn.pipeline import make_pipeline

from skmorse import FiberedStatistics, MorseReduction, io
from skmorse.filtrations import Alpha, Rips
from skmorse.functions import DTM, Column
from skmorse.lines import Lines, ParallelLines

ATOMS = np.random.default_rng(0).random((3, 5, 3))
X = [(atoms, [1, 1, 1]) for atoms in ATOMS]
BOTH = [Rips(max_scale=1.0, periodic=True), Alpha(periodic=True)]


@pytest.mark.parametrize("filtration", BOTH)
def test_reduced_crystals_go_wherever_complexes_do(filtration, tmp_path):
    last = FiberedStatistics(lines=ParallelLines(1))
    expected = FiberedStatistics(filtration, lines=ParallelLines(1)).fit_transform(X)
    reduction = MorseReduction(filtration, memory=tmp_path)
    for _ in range(2):
        np.testing.assert_array_equal(make_pipeline(reduction, last).fit_transform(X), expected)
    io.save(tmp_path / "crystals.npz", reduction.transform(X))
    np.testing.assert_array_equal(last.transform(io.load(tmp_path / "crystals.npz")), expected)
    with pytest.raises(ValueError, match=r"X\[0\] has a finite shape.*an endless crystal"):
        last.transform([Rips([]).reduce(ATOMS[0])])


@pytest.mark.parametrize("filtration", BOTH)
def test_the_cell_is_part_of_a_sample(filtration):
    estimator = FiberedStatistics(filtration, lines=ParallelLines(1)).fit(X)
    same, wider, empty = estimator.transform([X[0], (ATOMS[0], [1, 1, 2]), ([], [1, 1, 1])])
    assert (same != wider).any()
    assert not empty.any()


@pytest.mark.parametrize("filtration", BOTH)
def test_what_needs_the_cells_is_refused_with_the_way_out(filtration):
    for attempt in (
        lambda: filtration.build(X[0]),
        lambda: filtration.cycles(X[0], Lines([0], [1])),
        filtration._check_gradient,
    ):
        with pytest.raises(ValueError, match="endless crystal.*patch"):
            attempt()
    with pytest.raises(ValueError, match="field=3.*periodic"):
        filtration.reduce(X[0], field=3)
    with pytest.raises(ValueError, match="field=3.*periodic"):
        FiberedStatistics(filtration, field=3).fit(X)


@pytest.mark.parametrize(
    ("filtration", "sample", "message"),
    [
        (Rips(periodic=True), X[0], "needs a max_scale"),
        (Rips(DTM(), max_scale=1, periodic=True), X[0], "DTM would see one cell"),
        (Rips(max_scale=1, metric="l1", periodic=True), X[0], "Euclidean"),
        (Alpha(Column(2), periodic=True), X[0], "takes no function"),
        (Alpha(periodic="yes"), X[0], "True or False"),
        (BOTH[0], ATOMS[0], r"X\[1\] has no cell"),
        (BOTH[0], (ATOMS[0], np.ones((3, 3))), r"cell of X\[1\] is flat"),
        (BOTH[0], (ATOMS[0], [1, np.nan, 1]), r"cell of X\[1\] has NaN"),
        (BOTH[0], (ATOMS[0], 1.0), r"cell of X\[1\] has shape \(\)"),
        (BOTH[0], (ATOMS[0] / 1000, [1e-3] * 3), r"X\[1\]: Listing about .* Lower max_scale"),
        (BOTH[1], (ATOMS[0], np.eye(2, 3)), r"X\[1\]: .*Alpha needs all"),
    ],
)
def test_bad_options_and_cells(filtration, sample, message):
    with pytest.raises(ValueError, match=message):
        MorseReduction(filtration).fit([X[0], sample])
