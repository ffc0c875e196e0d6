"""The `groupby` of a long table, in which each group is a sample."""

from typing import Any

from skmorse._reading.clouds.table import GROUP_KEYS


def is_groupby(X: Any) -> bool:
    """Tell whether X is the `groupby` of pandas, or the `group_by` of polars."""
    return type(X).__name__.endswith("GroupBy") and hasattr(type(X), "__iter__")


def groups_of(X: Any) -> list[Any]:
    """Return the groups in their own order. Each is told which columns made it."""
    if not hasattr(type(X), "ngroups"):
        raise TypeError(
            f"X is a {type(X).__name__} that is not pandas'. Pass a list or a dict of its groups; "
            "for polars, frame.partition_by(column, include_key=False)."
        )
    groups = [group for _, group in X]
    for group in groups:
        group.attrs = {**group.attrs, GROUP_KEYS: list(X.exclusions)}
    return groups


def keys_of(X: Any) -> Any:
    """Return the key of each group, as an index of pandas."""
    import pandas  # whose object X is

    keys = [key[0] if isinstance(key, tuple) and len(key) == 1 else key for key, _ in X]
    index = pandas.Index(keys)
    by = X.keys if isinstance(X.keys, list) else [X.keys]
    names = [own if isinstance(own, str) else getattr(own, "name", None) for own in by]
    return index.set_names(names) if len(names) == index.nlevels else index
