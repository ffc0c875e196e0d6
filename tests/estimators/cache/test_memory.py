"""The cache of reductions on disk."""

import dataclasses
import functools
import os
import sqlite3
import subprocess
import sys
import threading
import types
import warnings
from contextlib import closing

import joblib
import numba
import numpy as np
import pytest
from sklearn.decomposition import PCA
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from skmorse import FiberedImage, FiberedLandscape, MorseReduction
from skmorse.filtrations import Alpha, Rips
from skmorse.functions import DTM, Column
from skmorse.lines import LineGrid, ParallelLines, RandomLines

AXIS = 0


def entries(folder):
    """Return the record of each sample in the cache."""
    records = []
    for path in sorted(folder.rglob("*.sqlite")):
        with closing(sqlite3.connect(path)) as database:
            records += database.execute("SELECT digest, record FROM samples ORDER BY digest")
    return records


def logged(path, points):
    with open(path, "a") as log:
        log.write(f"{len(points)}\n")
    return points[:, 0]


def search(function, clouds, memory, n_jobs=None):
    pipeline = make_pipeline(FiberedLandscape(filtration=Rips(function), memory=memory), SVC())
    grid = {"fiberedlandscape__lines": [LineGrid(), ParallelLines(4), RandomLines(5, 0)]}
    GridSearchCV(pipeline, grid, cv=3, n_jobs=n_jobs, error_score="raise").fit(clouds, [0, 1] * 3)


@pytest.mark.parametrize(
    "wrap", [str, lambda path: path, lambda path: joblib.Memory(path, verbose=0)]
)
def test_a_search_evaluates_a_function_once_a_cloud(clouds, tmp_path, wrap):
    sizes = []

    def counted(points):
        sizes.append(len(points))
        return points[:, 0]

    search(counted, clouds, wrap(tmp_path))
    FiberedImage(filtration=Rips(counted), memory=tmp_path).fit(clouds)
    assert sorted(sizes) == [len(cloud) for cloud in clouds]


def test_other_processes_find_the_entries(clouds, tmp_path):
    function = functools.partial(logged, str(tmp_path / "log"))
    MorseReduction(Rips(function), memory=tmp_path).transform(clouds)
    search(function, clouds, tmp_path, n_jobs=2)
    assert len((tmp_path / "log").read_text().split()) == len(clouds)


def test_processes_may_write_at_once_and_agree_on_keys(tmp_path):
    script = (
        "import sys, numpy as np, skmorse\n"
        "rips = skmorse.filtrations.Rips(lambda x: x[:, 0] * ('a' in {'a', 'b', 'c'}))\n"
        "X = np.random.default_rng(0).random((40, 20, 2))\n"
        "features = skmorse.FiberedLandscape(filtration=rips, memory=sys.argv[1])\n"
        "print(features.fit_transform(X).sum())"
    )
    command = [sys.executable, "-W", "error::UserWarning", "-c", script, tmp_path]
    runs = [
        subprocess.Popen(
            command, stdout=subprocess.PIPE, env={**os.environ, "PYTHONHASHSEED": seed}
        )
        for seed in "12"
    ]
    first, second = (float(run.communicate()[0]) for run in runs)
    assert first == second
    assert sum(path.is_file() for path in tmp_path.rglob("*")) == 1
    assert len(entries(tmp_path)) == 40


def test_whatever_changes_the_result_changes_the_key(clouds, tmp_path, monkeypatch):
    class Coordinate:
        def __init__(self, axis):
            self.axis = axis

        def __call__(self, points):
            return points[:, self.axis]

    def closing_over(axis):
        return lambda points: points[:, axis]

    def by_global(points):
        return points[:, AXIS]

    def check(estimator, X=clouds[:1]):
        n_before = len(entries(tmp_path))
        (expected,), (cached,) = (
            estimator.transform(X),
            estimator.set_params(memory=tmp_path).transform(X),
        )
        np.testing.assert_array_equal(cached.grades, expected.grades)
        assert len(entries(tmp_path)) == n_before + 1

    helpers, weights = types.ModuleType("helpers"), np.ones(3)
    changing = [by_global, lambda x: by_global(x), lambda x: helpers.pick(x), lambda x: x @ weights]
    for axis in (0, 1):
        monkeypatch.setitem(globals(), "AXIS", axis)
        helpers.pick, weights[0] = closing_over(axis), axis
        new = [
            closing_over(axis),
            Coordinate(axis),
            Coordinate(axis).__call__,
            Column(axis),
            DTM(1 - axis / 2),
        ]
        new += [lambda x, axis=axis: x[:, axis], functools.partial(np.take, indices=axis, axis=1)]
        for function in changing + new:
            check(MorseReduction(Rips(function)))
    for function in (lambda x: x[:, 0], lambda x: x[:, 1], lambda x: x.min(1), lambda x: x.max(1)):
        check(MorseReduction(Rips(function)))
    for filtration in (
        Rips(),
        Alpha(),
        Rips(max_scale=30),
        Rips(metric="l1"),
        Rips(coordinates=[0]),
    ):
        check(MorseReduction(filtration))
    check(MorseReduction(field=3))
    check(MorseReduction(homology_dimensions=2))
    check(MorseReduction(), [clouds[0] + np.eye(20, 3)])
    check(MorseReduction(), [Rips().build(clouds[0])])


USES_OF_A_LIBRARY = """
import sys, shapes, skmorse
from shapes import height

def importing(points):
    from shapes import height
    return height(points)

for function in (height, lambda x: shapes.height(x), importing):
    reduction = skmorse.MorseReduction(skmorse.filtrations.Rips(function), memory=sys.argv[1])
    print(reduction.transform([[[1.0]]])[0].grades[0, 1])
"""


@pytest.mark.parametrize("changed", ["shapes", "units", "unrecorded"])
def test_upgrading_a_library_without_a_version_attribute_changes_the_key(tmp_path, changed):
    site = tmp_path / "site-packages"

    def install(name, version, source, requires=""):
        info = site / f"{name}.dist-info"
        info.mkdir(parents=True, exist_ok=True)
        (site / f"{name}.py").write_text(source)
        if changed != "unrecorded":
            (info / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n{requires}")
            (info / "top_level.txt").write_text(name)
        else:
            info.rmdir()

    for version in (1, 2):
        outer, inner = (version, 1) if changed == "shapes" else (1, version)
        install("units", inner, f"def unit(): return {inner}")
        source = f"import units\ndef scale(): return {outer} * units.unit()\n"
        install(
            "shapes",
            outer,
            source + "def height(x): return scale() * x[:, 0]",
            "Requires-Dist: units",
        )
        environment = {**os.environ, "PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}
        command = [sys.executable, "-W", "error::UserWarning", "-c", USES_OF_A_LIBRARY, tmp_path]
        assert subprocess.check_output(command, env=environment).split() == [b"%d.0" % version] * 3


def test_a_compiled_function_counts_with_its_library(monkeypatch):
    from scipy.special import erf

    from skmorse._estimators.cache import fingerprint

    before = [fingerprint.fingerprint(function) for function in (erf, np.sin, np.array)]
    monkeypatch.setattr(fingerprint, "library_version", lambda name: "upgraded")
    assert not set(before) & {fingerprint.fingerprint(f) for f in (erf, np.sin, np.array)}


def flipped(content, position):
    return content[:position] + bytes([content[position] ^ 1]) + content[position + 1 :]


def in_a_record(content):
    return flipped(content, content.index(b"scale") + 200)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "damage", [lambda x: b"", lambda x: x[:-5000], lambda x: flipped(x, 3), in_a_record]
)
def test_a_damaged_entry_is_recomputed(clouds, tmp_path, damage):
    estimator = FiberedLandscape(memory=tmp_path)
    expected = estimator.fit_transform(clouds)
    intact = entries(tmp_path)
    (path,) = tmp_path.rglob("*.sqlite")
    path.write_bytes(damage(path.read_bytes()))
    np.testing.assert_array_equal(estimator.fit_transform(clouds), expected)
    assert [key for key, _ in entries(tmp_path)] == [key for key, _ in intact]


def test_no_damage_to_the_file_changes_a_result(clouds, tmp_path):
    estimator = FiberedLandscape(1, 3, lines=ParallelLines(2), memory=tmp_path)
    expected = estimator.fit_transform(clouds)
    (path,) = tmp_path.rglob("*.sqlite")
    content = path.read_bytes()
    random = np.random.default_rng(0)
    for position in [*range(0, 120, 3), *random.integers(len(content), size=60)]:
        path.write_bytes(flipped(content, position))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Cannot write to memory")
            np.testing.assert_array_equal(estimator.fit_transform(clouds), expected)


def test_clear_empties_it_and_no_location_means_no_cache(clouds, tmp_path):
    memory = joblib.Memory(tmp_path, verbose=0)
    MorseReduction(memory=memory).transform(clouds)
    assert len(entries(tmp_path)) == len(clouds)
    memory.clear(warn=False)
    MorseReduction(memory=joblib.Memory(None)).transform(clouds)
    assert entries(tmp_path) == []


def test_what_cannot_be_cached_is_computed_with_a_warning(clouds, tmp_path):
    lock = threading.Lock()
    with pytest.warns(UserWarning, match="cannot be hashed"):
        MorseReduction(Rips(lambda x: x[:, lock.locked() + 0]), memory=tmp_path).transform(clouds)
    assert entries(tmp_path) == []
    (tmp_path / "file").touch()
    with pytest.warns(UserWarning, match="Cannot write to memory"):
        assert len(MorseReduction(memory=tmp_path / "file").transform(clouds)) == len(clouds)


def assert_cached_apart(functions, clouds, folder):
    """Each function gets its own result, and the second time from the cache."""
    for function in functions:
        expected = MorseReduction(Rips(function)).transform(clouds[:1])[0].grades
        n_before = len(entries(folder))
        for _ in range(2):
            (cached,) = MorseReduction(Rips(function), memory=folder).transform(clouds[:1])
            np.testing.assert_array_equal(cached.grades, expected)
            assert len(entries(folder)) == n_before + 1


def coordinate(points, axis=0):
    return points[:, axis]


class Wrapper:
    def __init__(self, axis):
        self.axis = axis
        functools.update_wrapper(self, coordinate)

    def __call__(self, points):
        return coordinate(points, self.axis)


class Forgetful(Wrapper):
    def __getstate__(self):
        return {}

    def __deepcopy__(self, memo):
        return self


@dataclasses.dataclass
class Slotted:
    __slots__ = ("axis",)
    axis: int

    def __call__(self, points):
        return points[..., self.axis]


def decorated(axis):
    @functools.wraps(coordinate)
    def wrapper(points):
        return coordinate(points, axis)

    return wrapper


def through_a_default(axis):
    settings = types.ModuleType("settings")
    settings.AXIS = axis
    return lambda points, settings=settings: axis_of(settings, points)


def axis_of(module, points):
    return points[:, module.AXIS]


def of_a_made_class(axis):
    members = {"__call__": lambda self, points: points[:, axis], "__module__": "types"}
    return type("Made", (), members)()


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "make",
    [
        lambda axis: PCA(1).fit(np.outer([0, 1, 2], np.eye(3)[axis])).transform,
        lambda axis: functools.update_wrapper(functools.partial(coordinate, axis=axis), coordinate),
        lambda axis: np.vectorize(lambda point: point[axis], signature="(n)->()"),
        lambda axis: numba.njit(lambda points: points[:, axis]),
        Wrapper,
        Forgetful,
        Slotted,
        decorated,
        through_a_default,
        of_a_made_class,
    ],
)
def test_functions_that_wrap_the_same_one_are_told_apart(clouds, tmp_path, make):
    assert_cached_apart([make(0), make(1)], clouds, tmp_path)


@pytest.mark.filterwarnings("error::UserWarning")
def test_methods_of_networks_are_told_apart(clouds, tmp_path):
    torch = pytest.importorskip("torch")

    class Network(torch.nn.Linear):
        @torch.no_grad()
        def values(self, points):
            return self.eval()(torch.as_tensor(points).float())

    assert_cached_apart([Network(3, 1).values, Network(3, 1).values], clouds, tmp_path)


def test_a_module_of_the_users_may_have_the_name_of_a_standard_one(tmp_path):
    script = (
        "import sys, sched, skmorse\n"
        "rips = skmorse.filtrations.Rips(sched.height)\n"
        "print(skmorse.MorseReduction(rips, memory='.').transform([[[1.0]]])[0].grades[0, 1])"
    )
    for factor in (1, 2):
        (tmp_path / "sched.py").write_text(f"FACTOR = {factor}\nheight = lambda x: FACTOR * x")
        output = subprocess.check_output([sys.executable, "-B", "-c", script], cwd=tmp_path)
        assert float(output) == factor


class ByName(Wrapper):
    def __reduce__(self):
        return "by_name"


SETTINGS = types.ModuleType("settings")


@pytest.mark.parametrize(
    "function",
    [
        ByName(0),
        lambda points: points[:, eval("AXIS")],
        lambda points: points[:, globals()["AXIS"]],
        lambda points: points[:, getattr(SETTINGS, "axis".upper(), 0)],
    ],
)
def test_what_the_key_cannot_see_in_full_is_not_cached(clouds, tmp_path, function):
    with pytest.warns(UserWarning, match="memory is not used.*Column") as caught:
        FiberedLandscape(filtration=Rips(function), memory=tmp_path).fit(clouds)
    assert len(caught) == 1
    assert entries(tmp_path) == []
