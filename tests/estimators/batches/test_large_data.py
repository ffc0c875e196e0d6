"""X on disk, bad samples among good ones, and complexes that fill the memory."""

import tracemalloc

import numpy as np
import pytest
from gudhi.representations import BettiCurve

import skmorse
from skmorse import FiberedLandscape, FiberedStatistics, MorseReduction
from skmorse._estimators.batches import parallel, samples, source
from skmorse._support import limits
from skmorse.filtrations import Alpha, Cubical, DegreeRips, Rips
from skmorse.lines import LineGrid, ParallelLines, RepresentativeLines

CLOUDS = np.random.default_rng(0).random((40, 10, 2)).astype(np.float32)
LINES = LineGrid(1, 2)


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(source, "NUMBERS_AT_ONCE", 100)
    monkeypatch.setattr(samples, "_CHUNKS_HELD", 2)
    monkeypatch.setattr(parallel, "BATCH_SIZE", 30)


class Lazy:
    def __init__(self, items):
        self.items = items
        self.fetched = []

    def __len__(self):
        return len(self.items)

    def __getitem__(self, index):
        self.fetched.append(index)
        item = self.items[index]
        return item() if callable(item) else item


def memory_map(folder):
    np.save(folder / "X.npy", CLOUDS)
    return np.load(folder / "X.npy", mmap_mode="r")


def in_hdf5(folder):
    file = pytest.importorskip("h5py").File(folder / "X.h5", "w")
    return file.create_dataset("X", data=CLOUDS, chunks=(7, 10, 1))


def in_zarr(folder):
    array = pytest.importorskip("zarr").open_array(
        folder / "X.zarr", mode="w", shape=CLOUDS.shape, chunks=(3, 10, 2), dtype="f4"
    )
    array[:] = CLOUDS
    return array


def data_set(with_labels):
    def make(folder):
        torch = pytest.importorskip("torch")
        labels = [torch.arange(len(CLOUDS))] if with_labels else []
        return torch.utils.data.TensorDataset(torch.tensor(CLOUDS), *labels)

    return make


SOURCES = [memory_map, in_hdf5, in_zarr, data_set(False), data_set(True), lambda _: Lazy(CLOUDS)]


@pytest.mark.parametrize("make", [*SOURCES, lambda _: CLOUDS])
def test_any_source_gives_the_rows_of_a_list(make, tmp_path, request):
    lines = [LINES, RepresentativeLines(2)]
    expected = FiberedStatistics(lines=lines).fit_transform(list(CLOUDS))
    request.getfixturevalue("small_chunks")
    X = make(tmp_path)
    for options in {}, {"keep_complexes": False, "n_jobs": 2}:
        estimator = FiberedStatistics(lines=lines, **options)
        np.testing.assert_array_equal(estimator.fit_transform(X), expected)
        np.testing.assert_array_equal(estimator.transform(X), expected)


def test_a_lazy_x_is_fetched_once_a_pass_and_as_the_work_goes(small_chunks):
    X = Lazy(CLOUDS)
    lags = []

    def function(points):
        lags.append(len(X.fetched) - len(lags))
        return points[:, 0]

    FiberedStatistics(Rips(function), lines=LINES).fit_transform(X)
    assert X.fetched == list(range(40))
    assert max(lags) <= 15


@pytest.mark.parametrize("is_on_disk", [True, False])
def test_the_peak_does_not_grow_with_x(is_on_disk, tmp_path, monkeypatch):
    monkeypatch.setattr(source, "NUMBERS_AT_ONCE", 1 << 14)
    estimator = FiberedStatistics(Cubical(), lines=ParallelLines(1), keep_complexes=False)
    peaks = []
    for n_images in 2, 300, 1200:
        X = np.random.default_rng(0).integers(256, size=(n_images, 32, 32), dtype=np.uint8)
        if is_on_disk:
            np.save(tmp_path / f"{n_images}.npy", X)
            X = np.load(tmp_path / f"{n_images}.npy", mmap_mode="r")
        tracemalloc.start()
        estimator.fit_transform(X)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 900 * 32 * 32 * 2  # a quarter of the floats that are added


def spoilt(rows):
    X = list(CLOUDS)
    for row in rows:
        X[row] = np.full((3, 2), np.nan)
    return X


def test_one_error_lists_the_first_bad_samples_before_any_work(small_chunks):
    estimator = FiberedStatistics(Rips(lambda points: pytest.fail("The work has begun.")))
    with pytest.raises(ValueError, match=r"^X\[3\] has NaN") as caught:
        estimator.fit(spoilt([3, 20, 21, 30, 31, 38, 39]))
    lines = str(caught.value).splitlines()
    assert [line.split()[0] for line in lines[:-1]] == ["X[3]", "X[20]", "X[21]", "X[30]", "X[31]"]
    assert lines[-1] == "And 2 more: 7 in all."


@pytest.mark.parametrize("kind", [Rips, DegreeRips, Alpha])
def test_a_cloud_too_large_is_refused_before_any_work(kind, monkeypatch):
    monkeypatch.setattr(limits, "available_memory", lambda: 2**26)
    filtration = kind(functions=lambda points: pytest.fail("The work has begun."))
    large = np.random.default_rng(0).random((40_000, 2))
    with pytest.raises(ValueError, match=r"^X\[40\]: .* 40,000 points"):
        FiberedStatistics(filtration).fit([*CLOUDS, large])


def fussy(points):
    if len(points) == 4:
        raise KeyError("four")
    return points[:, 0]


def unreadable():
    raise OSError("The file is damaged.")


@pytest.mark.parametrize("keep_complexes", [True, False])
@pytest.mark.parametrize(
    "make",
    [
        lambda **options: FiberedStatistics(lines=LINES, **options),
        lambda **options: skmorse.BettiSurface(3, **options),
        lambda **options: skmorse.FiberedVectorizer(BettiCurve(3), lines=LINES, **options),
    ],
)
def test_bad_samples_get_nan_and_have_no_say(make, keep_complexes, small_chunks):
    X = spoilt([9])
    X[0] = np.ones((5, 3))  # which must not set the number of columns
    X[17] = 1000 * CLOUDS[0, :4]
    X[18] = "text"
    X[39] = unreadable
    good = [i for i in range(40) if i not in (0, 9, 17, 18, 39)]
    expected = make(filtration=Rips(fussy)).fit_transform(CLOUDS[good])

    estimator = make(filtration=Rips(fussy), on_error="nan", keep_complexes=keep_complexes)
    for method in estimator.fit_transform, estimator.transform:
        message = r"5 of 40 samples .* X\[0\], X\[9\], X\[17\], X\[18\], X\[39\]"
        with pytest.warns(UserWarning, match=message) as caught:
            rows = method(Lazy(X))
        assert len(caught) == 1
        assert "KeyError" in str(caught[0].message)
        np.testing.assert_array_equal(rows[good], expected)
        assert np.isnan(np.delete(rows, good, axis=0)).all()
    if keep_complexes:
        assert [i for i, x in enumerate(estimator.morse_complexes_) if x is not None] == good
        assert (estimator.line_classes_[9] == -1).all()


def test_if_all_are_bad_a_fit_fails_and_a_transform_does_not():
    estimator = FiberedStatistics(on_error="nan")
    with pytest.raises(ValueError, match=r"X\[0\] has NaN"):
        estimator.fit(spoilt(range(40)))
    with pytest.raises(ValueError, match=r"X\[0\]: mass must be"):
        FiberedStatistics(Rips(skmorse.functions.DTM(2)), on_error="nan").fit(CLOUDS)
    with pytest.warns(UserWarning, match="1 of 1 samples"):
        rows = estimator.fit(CLOUDS).transform(spoilt([0])[:1])
    np.testing.assert_array_equal(rows, np.full((1, 648), np.nan))
    with pytest.raises(ValueError, match="on_error must be one of"):
        FiberedStatistics(on_error="skip").fit(CLOUDS)


def test_an_error_of_a_lazy_x_keeps_its_type_and_names_the_sample():
    with pytest.raises(OSError, match=r"damaged.\nWhile working on X\[1\]"):
        FiberedStatistics().fit(Lazy([CLOUDS[0], unreadable]))


def test_a_fit_is_not_refused_for_an_output_that_it_does_not_make(monkeypatch):
    monkeypatch.setattr(limits, "available_memory", lambda: 2**26)
    X = np.tile(CLOUDS, (20, 1, 1))
    assert len(FiberedLandscape().fit(X).morse_complexes_) == 800
    with pytest.raises(ValueError, match="An output of 800 samples"):
        FiberedLandscape().fit_transform(X)


def test_complexes_that_fill_the_memory_are_blamed_early(monkeypatch):
    monkeypatch.setattr(limits, "available_memory", lambda: 2**26)
    X = Lazy([np.random.default_rng(0).random((64, 64))] * 100_000)
    for attempt in FiberedStatistics(Cubical()).fit, MorseReduction(Cubical()).transform:
        with pytest.raises(ValueError, match="^The complexes of all 100,000.*keep_complexes=False"):
            attempt(X)
    assert len(X.fetched) < 1000
