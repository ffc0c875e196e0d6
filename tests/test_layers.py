import re
from pathlib import Path

import skmorse

LAYERS = [
    "_support",
    "_clouds",
    "functions",
    "_algebra",
    "_rips",
    "_delaunay",
    "_fibers",
    "lines",
    "_atlas",
    "_complexes",
    "filtrations",
    "_vectors",
    "_batches",
    "_cache",
    "_estimators",
    "io",
    "plot",
    "__init__",
]
MATHEMATICS = {"_atlas", "_algebra", "_rips", "_delaunay", "_fibers"}


def test_imports_point_one_way_and_the_mathematics_knows_no_scikit_learn():
    root = Path(skmorse.__file__).parent
    for path in root.rglob("*.py"):
        layer, source = path.relative_to(root).parts[0].removesuffix(".py"), path.read_text("utf-8")
        imported = re.findall(r"^from skmorse\.(\w+)", source, re.MULTILINE)
        assert set(imported) <= set(LAYERS[: LAYERS.index(layer) + 1]), path
        assert layer not in MATHEMATICS or "sklearn" not in source, path
