"""What users stored with any release opens, whole, in this one."""

import inspect
import pickle
import pickletools
from pathlib import Path

import numpy as np
import pytest
from oracles import assert_same_diagrams
from sklearn.base import clone

import skmorse
from skmorse import FiberedDiagrams, FiberedLandscape, MultiFiltration
from skmorse._support.stored import FORMAT_VERSION
from skmorse.io import load
from skmorse.lines import Lines

FOLDER = Path(__file__).parents[1] / "stored"
each_version = pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))


def stored(version):
    return pickle.loads((FOLDER / f"format_{version}.pickle").read_bytes())


@each_version
def test_estimators_transform_as_they_did_and_fit_again(version):
    content = stored(version)
    for estimator, expected in content["estimators"]:
        fresh = clone(estimator).set_params(
            box=estimator.box_
        )  # which was learned by an older rule
        for fitted in (estimator, fresh.fit(content["clouds"][:2])):
            actual = fitted.transform(content["clouds"])
            if isinstance(fitted, FiberedDiagrams):
                for ours, theirs in zip(actual, expected, strict=True):
                    assert_same_diagrams(ours, theirs, 1e-9)
            else:
                np.testing.assert_allclose(actual, expected, atol=1e-9)
            assert len(fitted.get_feature_names_out())
            assert fitted.parameter_names_ == clone(fitted).fit(content["clouds"]).parameter_names_
    assert content["reduction"].transform(content["clouds"])[0].field == 3
    if version > 1:
        assert content["graph"].reduce(np.ones((3, 3))).grades.round(3).tolist() == [
            [2, 1, 3, 0.333]
        ]


@pytest.mark.parametrize("version", range(3, FORMAT_VERSION + 1))
def test_estimators_of_types_crystals_and_meshes(version):
    for estimator, X, expected in stored(version)["on other samples"]:
        np.testing.assert_allclose(estimator.transform(X), expected, atol=1e-9)
        assert clone(estimator).fit_transform(X).shape == expected.shape


@each_version
def test_the_classes_of_the_lines_are_there(version):
    estimator, _ = stored(version)["estimators"][0]
    expected = [morse.line_classes(estimator.lines_) for morse in estimator.morse_complexes_]
    for fitted in estimator, pickle.loads(pickle.dumps(estimator)):
        np.testing.assert_array_equal(fitted.line_classes_, expected)


@each_version
def test_complexes_lines_and_atlases(version):
    content = stored(version)
    lines = content["lines"]
    for explicit, *reduced in (content["complexes"], load(FOLDER / f"format_{version}.npz")):
        assert explicit.simplices == [(4,), (7,), (9,), (4, 7)]
        assert reduced[1].parameter_names == ("scale", "DTM" if version > 1 else "parameter 1")
        assert skmorse.BettiSurface().fit([explicit]).box_.tolist() == [[0.1, 0.3], [1, 0.9]]
        assert reduced[0].cells == tuple(explicit.simplices)
        assert [(x.field, x.max_degree) for x in reduced] == [(2, None), (3, 1)]
        assert reduced[0].line_classes(lines).tolist() == list(range(len(lines)))
        answers = [*content["diagrams"], content["diagrams"][0]]
        for source, expected in zip([*reduced, content["atlas"]], answers, strict=True):
            for degree in (0, 1):
                assert_same_diagrams(source.diagrams(lines[::9], degree), expected[degree], 1e-12)


@pytest.mark.parametrize("version", range(3, FORMAT_VERSION + 1))
def test_models_predict_as_they_did(version):
    content = stored(version)
    for name, method in ("classifier", "predict_proba"), ("regressor", "predict"):
        model, X, expected = content[name]
        np.testing.assert_allclose(getattr(model, method)(X), expected, atol=1e-6)


def test_pickles_name_no_file_that_may_move():
    words = {word for _, word, _ in pickletools.genops(pickle.dumps(stored(FORMAT_VERSION)))}
    assert {word for word in words if str(word).startswith("skmorse")} == {
        "skmorse",
        "skmorse.filtrations",
        "skmorse.functions",
        "skmorse.lines",
        "skmorse.plain",
        "skmorse.recipes",
        "skmorse._complexes.atlas",
    }


def test_the_recipes_show_none_of_the_classes_that_their_pickles_name():
    shown = {name for name in vars(skmorse.recipes) if not name.startswith("_")}
    assert shown == set(skmorse.recipes.__all__)


class Subclass(FiberedLandscape):
    pass


def test_a_subclass_pickles_as_itself():
    assert type(pickle.loads(pickle.dumps(Subclass(3)))) is Subclass


@pytest.mark.parametrize("module", [skmorse, skmorse.filtrations, skmorse.functions, skmorse.lines])
def test_inspect_finds_the_source(module):
    for name in module.__all__:
        if isinstance(kind := getattr(module, name), type):
            assert f"class {name}" in inspect.getsource(kind)


def test_a_later_format_is_refused():
    sample = MultiFiltration([[0]], [0])
    for thing in (
        sample,
        sample.reduce(),
        sample.reduce().atlas(),
        Lines([0], [1]),
        FiberedLandscape(),
    ):
        with pytest.raises(ValueError, match="Upgrade skmorse"):
            thing.__setstate__({**thing.__getstate__(), "format_version": FORMAT_VERSION + 1})
