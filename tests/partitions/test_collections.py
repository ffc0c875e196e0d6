"""Dask's collections, on a cluster of two processes."""

import os
import pickle
import signal
from collections import defaultdict
from pathlib import Path

import dask
import dask.array
import dask.bag
import numpy as np
import pandas as pd
import pytest
from dask.core import get_dependencies
from distributed import Client, LocalCluster
from joblib import parallel_config

import skmorse
from skmorse import ByType, FiberedDiagrams, FiberedStatistics, MorseReduction
from skmorse._complexes.parcels import Parcel
from skmorse.filtrations import Cubical, Rips
from skmorse.lines import LineGrid

CLOUDS = np.random.default_rng(0).random((24, 10, 2))
LINES = LineGrid(1, 2)


@pytest.fixture(scope="module", autouse=True)
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        yield client


def as_array(clouds):
    return dask.array.from_array(clouds, chunks=((5, 0, 12, 7), 4, 1))


def as_bag(clouds):
    return dask.bag.from_sequence([None] * 8 + list(clouds), partition_size=8).filter(np.ndim)


def as_series(clouds):
    frames = pytest.importorskip("dask.dataframe")
    with dask.config.set({"dataframe.convert-string": False}):
        return frames.from_pandas(pd.Series(list(clouds)), npartitions=3)


each_collection = pytest.mark.parametrize("make", [as_array, as_bag, as_series])


@each_collection
def test_the_results_are_those_of_a_list(make):
    local = FiberedStatistics(lines=LINES)
    expected = local.fit_transform(CLOUDS)
    X = make(CLOUDS)
    for options in {}, {"keep_complexes": False}, {"keep_complexes": False, "box": local.box_}:
        estimator = FiberedStatistics(lines=LINES, **options)
        np.testing.assert_array_equal(estimator.fit_transform(X), expected)
    np.testing.assert_array_equal(local.transform(X), expected)
    np.testing.assert_array_equal(skmorse.dask.transform(local, X).compute(), expected)
    states = [[x.__getstate__() for x in MorseReduction().transform(own)] for own in (X, CLOUDS)]
    np.testing.assert_equal(*states)


def test_by_type_goes_by_partition_too():
    typed = np.dstack([CLOUDS, np.tile([0, 1], (24, 5))])
    features = ByType(FiberedStatistics(Rips(types=2), lines=LINES))
    expected = features.fit_transform(typed)
    np.testing.assert_array_equal(features.fit_transform(as_array(typed)), expected)
    np.testing.assert_array_equal(skmorse.dask.transform(features, as_array(typed)), expected)


def test_a_partition_is_computed_on_a_worker_twice_in_a_fit_and_once_in_a_transform(tmp_path):
    log = tmp_path / "log"

    def logged(block):
        with open(log, "a") as file:
            file.write(f"{os.getpid()}\n")
        return block

    def processes():
        found = log.read_text().split() if log.exists() else []
        log.unlink(missing_ok=True)
        assert str(os.getpid()) not in found
        return len(found)

    X = dask.array.from_array(CLOUDS, chunks=(6, -1, -1)).map_blocks(logged, meta=CLOUDS[:0])
    estimator = FiberedStatistics(lines=LINES)
    estimator.fit_transform(X)
    assert processes() == 2 * 4
    estimator.transform(X)
    assert processes() == 4
    rows = skmorse.dask.transform(estimator, X)
    assert (processes(), rows.chunks) == (0, ((6, 6, 6, 6), (36,)))
    rows[:6].compute()
    assert processes() == 1


def as_chained_array(clouds):
    return dask.array.from_array(clouds, chunks=(6, -1, -1)) + 1


def as_chained_series(clouds):
    return as_series(clouds).map(np.negative, meta=(None, object))


@pytest.mark.parametrize("make", [as_chained_array, as_bag, as_chained_series])
def test_no_task_comes_back_with_other_dependencies(make):
    """A scheduler fails or hangs on such a task if it has not yet forgotten the earlier one."""
    dependencies = defaultdict(set)

    def recording_scheduler(graph, keys, **options):
        tasks = dict(graph.__dask_graph__())
        for key in tasks:
            dependencies[key].add(frozenset(get_dependencies(tasks, key)))
        return dask.get(tasks, keys)

    X = make(CLOUDS)
    with dask.config.set(scheduler=recording_scheduler):
        estimator = FiberedStatistics(lines=LINES).fit(X)
        estimator.transform(X)
        skmorse.dask.transform(estimator, X).compute()
        skmorse.dask.transform(estimator, X).blocks[-1].compute()
    assert {len(seen) for seen in dependencies.values()} == {1}


@each_collection
def test_a_bad_sample_has_its_index_in_all_of_x(make):
    clouds = CLOUDS.copy()
    clouds[[9, 20], 0, 0] = np.nan
    with pytest.raises(ValueError, match=r"^X\[9\] has NaN.*\nX\[20\] has NaN"):
        FiberedStatistics().fit(make(clouds))
    estimator = FiberedStatistics(lines=LINES, on_error="nan")
    with pytest.warns(UserWarning, match=r"2 of 24 samples.*X\[9\], X\[20\]") as caught:
        rows = estimator.fit_transform(make(clouds))
    assert len(caught) == 1
    expected = FiberedStatistics(lines=LINES).fit_transform(np.delete(clouds, [9, 20], axis=0))
    np.testing.assert_array_equal(rows[~np.isnan(rows).all(axis=1)], expected)
    place = r"X\[(9|20)\]" if make is as_array else "In partition"
    with pytest.raises(ValueError, match=place):
        skmorse.dask.transform(estimator.set_params(on_error="raise"), make(clouds)).compute()


def test_partitions_must_agree_and_their_warnings_reach_the_client():
    X = dask.bag.from_sequence([np.eye(3)] * 2 + [np.eye(4)] * 2, partition_size=2)
    with pytest.raises(ValueError, match=r"X\[2\] has 4 columns, but X\[0\] has 3"):
        FiberedStatistics().fit(X)
    with pytest.warns(UserWarning, match="channel_axis") as caught:
        FiberedStatistics(Cubical()).fit(dask.array.ones((4, 9, 9, 3), chunks=(2, 9, 9, 3)))
    assert len(caught) == 1


def test_what_the_lazy_transform_refuses():
    with pytest.raises(TypeError, match="output is a table"):
        skmorse.dask.transform(FiberedDiagrams().fit(CLOUDS), as_array(CLOUDS))
    with pytest.raises(TypeError, match="must be a dask array"):
        skmorse.dask.transform(FiberedStatistics().fit(CLOUDS), CLOUDS)


def test_complexes_travel_as_the_arrays_of_their_batch():
    complexes = MorseReduction().transform(CLOUDS)
    items = [*complexes[::-1], "other", Cubical().reduce(np.eye(3)), complexes[0]]
    passed_on = pickle.loads(pickle.dumps(Parcel(items)))
    arrived = pickle.loads(pickle.dumps(passed_on)).open()
    np.testing.assert_equal([x.__getstate__() for x in arrived], [x.__getstate__() for x in items])
    assert len({id(x._batch) for x in arrived if x != "other"}) == 2


@pytest.mark.parametrize("is_collection", [True, False])
def test_killing_a_worker_changes_no_result(tmp_path, is_collection, client):
    client.wait_for_workers(2)
    mark = str(tmp_path / "killed")
    first = CLOUDS[13, 0, 0]

    def deadly(points):
        if points[0, 0] == first and not Path(mark).exists():
            Path(mark).touch()
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return points[:, 0]

    estimator = FiberedStatistics(Rips(deadly), lines=LINES)
    if is_collection:
        rows = estimator.fit_transform(as_array(CLOUDS))
    else:
        with parallel_config(backend="dask"):
            rows = estimator.fit_transform(CLOUDS)
    assert Path(mark).exists()
    np.testing.assert_array_equal(rows, estimator.fit_transform(CLOUDS))
