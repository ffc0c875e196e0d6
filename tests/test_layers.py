"""The layout that docs/architecture.md describes."""

import re
from pathlib import Path

import skmorse

ROOT = Path(skmorse.__file__).parent
TESTS = Path(__file__).parent
GUIDE = (TESTS.parent / "docs/architecture.md").read_text("utf-8")
FILES = sorted(ROOT.rglob("*.py"))
LAYERS = [
    "_support",
    "_reading",
    "_reduction",
    "_fibers",
    "_gradients",
    "functions",
    "lines",
    "_complexes",
    "filtrations",
    "_distances",
    "_vectors",
    "_estimators",
    "plain",
    "recipes",
    "_model",
    "dask",
    "io",
    "plot",
    "torch",
]
MATHEMATICS = {"_reduction", "_fibers", "_gradients"}


def test_the_package_is_its_layers_and_the_guide_has_each():
    assert {path.relative_to(ROOT).parts[0] for path in FILES if path.parent != ROOT} == set(LAYERS)
    assert all(path.stem.startswith("__") for path in ROOT.glob("*.py"))
    assert re.findall(r"^\| `(\w+)` \|", GUIDE, re.MULTILINE) == LAYERS


def test_imports_point_one_way_and_the_mathematics_knows_no_scikit_learn():
    for path in FILES:
        layer = path.relative_to(ROOT).parts[0]
        source = path.read_text("utf-8")
        allowed = LAYERS[: LAYERS.index(layer) + 1] if layer in LAYERS else LAYERS
        assert set(re.findall(r"^\s*from skmorse\.(\w+)", source, re.M)) <= set(allowed), path
        assert layer not in MATHEMATICS or "sklearn" not in source, path


def test_the_folders_of_tests_mirror_the_package():
    packages = {path.parent.relative_to(ROOT).as_posix().lstrip("_") for path in FILES}
    folders = {path.parent.relative_to(TESTS).as_posix() for path in TESTS.rglob("test_*.py")}
    assert "torch" not in folders  # it would be imported where PyTorch is not installed
    assert "dask" not in folders
    renamed = {"pytorch": "torch", "partitions": "dask"}
    folders = {renamed.get(folder, folder) for folder in folders}
    assert folders <= packages
    assert {folder.split("/")[0] for folder in folders} >= {name.lstrip("_") for name in LAYERS}
