"""The base of everything that has `get_params` and `set_params`."""

import inspect
from collections.abc import Callable
from typing import Any, Self

from sklearn.base import BaseEstimator

from skmorse._support.stored import FORMAT_VERSION, current, versioned

_ONE_OR_A_LIST = ("functions", "lines")


class Options(BaseEstimator):
    """scikit-learn's parameter protocol, extended to lists and to defaults given as None.

    The members of a list are named by position, as in ``functions__1__mass``, and one object
    in place of a list is at position 0. Setting an option of a parameter that is None, as in
    ``lines__n_offsets``, first puts its default in place.
    """

    def _defaults(self) -> dict[str, Callable[[], Any]]:
        """Return what None stands for, by parameter."""
        return {}

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the options by name; with `deep`, those of nested objects too."""
        params = super().get_params(deep=deep)
        if not deep:
            return params
        for name, value in super().get_params(deep=False).items():
            is_list = isinstance(value, list | tuple)
            if not is_list and name not in _ONE_OR_A_LIST:
                continue
            for position, member in enumerate(value if is_list else [value]):
                if not isinstance(member, Options):
                    continue
                if is_list:
                    params[f"{name}__{position}"] = member
                for key, nested in member.get_params().items():
                    params[f"{name}__{position}__{key}"] = nested
        return params

    def set_params(self, **params: Any) -> Self:
        """Set options by name, nested ones as ``outer__inner``, and return the object."""
        super().set_params(**{key: value for key, value in params.items() if "__" not in key})
        own = super().get_params(deep=False)
        for name, inner in _nested_by_owner(params).items():
            if name not in own:
                raise ValueError(
                    f"Invalid parameter {name!r} for {type(self).__name__}. Valid parameters are: "
                    f"{sorted(own)}."
                )
            target = own[name]
            if target is None and name in self._defaults():
                target = self._defaults()[name]()
            path = f"{type(self).__name__}.{name}"
            if name in _ONE_OR_A_LIST and not isinstance(target, list | tuple | None):
                setattr(self, name, _lone_member_with_params(target, inner, path))
            else:
                setattr(self, name, _with_params(target, inner, path))
        return self

    def __getstate__(self) -> dict[str, Any]:
        return versioned(super().__getstate__())

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Options that were added after a state was stored get their defaults."""
        defaults = {}
        if state.get("format_version") != FORMAT_VERSION:
            for name, parameter in inspect.signature(type(self).__init__).parameters.items():
                if parameter.default is not parameter.empty:
                    defaults[name] = parameter.default
        super().__setstate__(defaults | current(state, type(self).__name__))


def _nested_by_owner(params: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Return the parameters that are named ``outer__inner``, as ``result[outer][inner]``."""
    nested: dict[str, dict[str, Any]] = {}
    for key, value in params.items():
        outer, separator, inner = key.partition("__")
        if separator:
            nested.setdefault(outer, {})[inner] = value
    return nested


def _lone_member_with_params(member: Any, params: dict[str, Any], path: str) -> Any:
    """Set `params` on one object that stands for a list of one.

    An option may be named ``mass`` or ``0__mass``. If both are given, the first wins.
    """
    by_position = {key: value for key, value in params.items() if key[:1].isdecimal()}
    by_name = {key: value for key, value in params.items() if key not in by_position}
    (member,) = _with_params([member], by_position, path)
    return _with_params(member, by_name, path) if by_name else member


def _with_params(target: Any, params: dict[str, Any], path: str) -> Any:
    """Return `target`, an object or a list of them, with `params` set."""
    if hasattr(target, "set_params"):
        target.set_params(**params)
        return target
    if not isinstance(target, list | tuple):
        raise ValueError(f"Invalid parameter {next(iter(params))!r} for {path}={target!r}.")
    members = list(target)
    for key in sorted(params, key=lambda key: "__" in key):  # a member comes before its options
        position, _, rest = key.partition("__")
        if not position.isdecimal() or int(position) >= len(members):
            raise ValueError(
                f"Invalid parameter {key!r} for {path}, a list of {len(members)}. "
                "Name a member by its position, as in '0__mass'."
            )
        at = int(position)
        if rest:
            members[at] = _with_params(members[at], {rest: params[key]}, f"{path}[{at}]")
        else:
            members[at] = params[key]
    return type(target)(members)
