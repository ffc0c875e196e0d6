"""The docstrings and the examples that need PyTorch do what they say."""

import doctest
import runpy
from pathlib import Path

import pytest
from matplotlib import pyplot

import skmorse

pytest.importorskip("torch")
pytestmark = pytest.mark.filterwarnings("ignore:.*non-interactive")


def run_example(name):
    names = runpy.run_path(str(Path(__file__).parents[2] / "examples" / f"torch_{name}.py"))
    pyplot.close("all")
    return names


@pytest.mark.parametrize("name", ["FiberedLayer", "diagrams"])
def test_docstrings(name):
    (test,) = [x for x in doctest.DocTestFinder().find(getattr(skmorse.torch, name)) if x.examples]
    assert doctest.DocTestRunner().run(test).failed == 0


def test_the_blob_opens_and_the_outliers_stay():
    names = run_example("make_a_loop")
    blob, outliers = names["results"]["Scale and density"].split(len(names["blob"]))
    assert (blob - blob.mean(dim=0)).norm(dim=1).min() > 0.3
    assert (outliers - names["outliers"]).abs().max() < 0.05


def test_the_gap_in_the_ring_closes():
    names = run_example("repair_an_image")
    gap = (slice(14, 19), slice(22, 29))  # the ring crosses each of these rows
    assert names["noisy"][gap].amax(dim=1).min() < 0.5
    assert names["image"][gap].amax(dim=1).min() > 0.8


def test_the_learned_function_tells_the_classes_apart():
    assert run_example("learn_the_function")["accuracy"] > 0.9
