"""The layout that docs/architecture.md describes."""

import re
from pathlib import Path

import skmorse

ROOT = Path(skmorse.__file__).parent
GUIDE = (Path(__file__).parents[1] / "docs/architecture.md").read_text("utf-8")
FILES = sorted(ROOT.rglob("*.py"))
LAYERS = [
    *("_support", "_clouds", "_graphs", "functions", "_algebra", "_rips", "_delaunay", "_images"),
    *("_fibers", "lines"),
    *(
        "_atlas",
        "_complexes",
        "filtrations",
        "_distances",
        "_vectors",
        "_batches",
        "_cache",
        "_estimators",
    ),
    *("io", "plot"),
]
MATHEMATICS = {"_algebra", "_rips", "_delaunay", "_fibers", "_atlas"}


def test_the_package_is_its_layers_and_the_guide_has_each():
    assert {path.relative_to(ROOT).parts[0] for path in FILES if path.parent != ROOT} == set(LAYERS)
    assert all(path.stem.startswith("__") for path in ROOT.glob("*.py"))
    rows = " ".join(re.findall(r"^\| (`.*?) \|", GUIDE, re.MULTILINE))
    assert re.findall(r"`(\w+)`", rows) == LAYERS


def test_imports_point_one_way_and_the_mathematics_knows_no_scikit_learn():
    for path in FILES:
        layer, source = path.relative_to(ROOT).parts[0], path.read_text("utf-8")
        allowed = LAYERS[: LAYERS.index(layer) + 1] if layer in LAYERS else LAYERS
        assert set(re.findall(r"^\s*from skmorse\.(\w+)", source, re.M)) <= set(allowed), path
        assert layer not in MATHEMATICS or "sklearn" not in source, path
