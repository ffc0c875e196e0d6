"""Doubts about samples that can be read as clouds, but are nearly always something else."""

from typing import Any

from skmorse._reading.clouds.table import Table
from skmorse._reading.images.pictures import is_picture
from skmorse._support.checks import is_row_of_values
from skmorse._support.doubts import dismiss, doubt

_KIND = "cloud layout"
_FEW_ROWS = range(2, 5)  # as many as a cloud has coordinates
_COLUMNS_PER_ROW = 10
_PIXEL_TYPES = ("uint8", "uint16", "bool")
_LEAST_SIDE = 16  # pixels
_MOST_ASPECT_RATIO = 2
_STORED_INDEX = ("__index_level_0__", "Unnamed: 0")  # as pandas leaves it in Parquet and in CSV


def doubt_picture(sample: Any, table: Table) -> None:
    """Warn of a PIL image, or of an array that has the type and the proportions of one."""
    if is_picture(sample):
        doubt("picture", _about_picture(table, "is a PIL image"))
        return
    shorter, longer = sorted([table.n_rows, table.n_columns])
    has_proportions = shorter >= _LEAST_SIDE and longer <= _MOST_ASPECT_RATIO * shorter
    if has_proportions and table.array_type() in _PIXEL_TYPES:
        doubt(_KIND, _about_picture(table, f"looks like an image of type {table.array_type()}"))


def _about_picture(table: Table, finding: str) -> str:
    return (
        f"{table.name} {finding}, and is read as {table.n_rows} points with {table.n_columns} "
        "coordinates. For images, pass filtration=Cubical(), or to a model recipes.images(). If "
        "its rows are points, pass np.asarray(sample, float)."
    )


def doubt_coordinates(table: Table) -> None:
    """Warn if the columns of a table seem to be its points, or one of them to be its index."""
    if table.n_rows in _FEW_ROWS and table.n_columns >= _COLUMNS_PER_ROW * table.n_rows:
        doubt(
            _KIND,
            f"{table.name} is read as {table.n_rows} points with {table.n_columns} coordinates. A "
            "point is a row: if the columns are the points, transpose each sample, as with "
            "X.swapaxes(1, 2). If the rows are channels of a series, pass "
            "filtration=Cubical(channel_axis=0).",
        )
    for label in table.labels or ():
        if isinstance(label, str) and label in _STORED_INDEX:
            doubt(
                "stored index",
                f"{table.name} has the column {label!r}, in which pandas stores an index, and it "
                "is read as a coordinate. Drop it, or name the coordinates with coordinates=.",
            )


def trust_varying_sizes(samples: list[Any]) -> None:
    """Doubt no shape in this call if the samples differ in their rows alone, as only clouds do."""
    shapes = {shape for shape in map(_shape_of, samples) if len(shape) == 2}
    widths = {n_columns for _, n_columns in shapes}
    if len(shapes) > 1 and len(widths) == 1:
        dismiss(_KIND)


def _shape_of(sample: Any) -> tuple[int, ...]:
    """Return the shape of an array, a frame or a list of rows, without reading it."""
    if isinstance(sample, list | tuple) and sample and is_row_of_values(sample[0]):
        return len(sample), len(sample[0])
    shape = getattr(sample, "shape", ())
    return shape if isinstance(shape, tuple) else ()
