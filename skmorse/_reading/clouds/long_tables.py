"""An X whose members are single points: one cloud, or a long table with the points of many."""

from typing import Any, NoReturn

from skmorse._support.checks import is_real_number

_ROWS_PER_SAMPLE = 3  # at least, on average, for a column to look like that of the samples


def refuse_rows(
    rows: list[Any], n_rows: int, labels: list[Any] | None, in_use: list[Any], advice: str
) -> NoReturn:
    """Say how to pass such an X, given its first `rows`. `in_use` are the filtration's columns."""
    keys = [
        label
        for position, label in enumerate(labels or ())
        if label not in in_use and _may_name_samples([row[position] for row in rows])
    ]
    if keys:
        raise ValueError(
            f"X looks like a long table, with a point in each of its {n_rows:,} rows. Pass "
            f"X.groupby(column), with the column that says which sample a row belongs to; it may "
            f"be {' or '.join(map(repr, keys[:5]))}. If all rows are one sample, put X in a list."
        )
    raise ValueError(
        f"X looks like one cloud of shape {(n_rows, len(rows[0]))}. Pass a sequence of clouds: "
        f"[X]. {advice}"
    )


def _may_name_samples(values: list[Any]) -> bool:
    are_labels = all(isinstance(x, str) or (is_real_number(x) and x % 1 == 0) for x in values)
    return are_labels and _ROWS_PER_SAMPLE * len(set(values)) <= len(values)
