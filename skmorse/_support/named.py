"""An option that is a list of (name, object), whose members are searched by their names."""

from typing import Any, ClassVar, Self

from skmorse._support.options import Options, _nested_by_owner


def is_named_list(value: Any) -> bool:
    if not isinstance(value, list | tuple):
        return False
    return all(
        isinstance(pair, list | tuple) and len(pair) == 2 and isinstance(pair[0], str)
        for pair in value
    )


def check_names(names: list[str], option: str) -> None:
    for name in names:
        if names.count(name) > 1 or "__" in name:
            raise ValueError(
                f"The names in {option} must be distinct, and have no '__'. It has {name!r}."
            )


class NamedOptions(Options):
    """Gives such a list the parameters ``option__name`` and ``option__name__inner``."""

    _named_option: ClassVar[str]

    def _named_members(self) -> Any:
        """Return the value of the option, with its default in place of None."""
        value = getattr(self, self._named_option)
        default = self._defaults().get(self._named_option)
        return default() if value is None and default is not None else value

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the options by name; with `deep`, those of nested objects too."""
        params = super().get_params(deep=deep)
        members = params[self._named_option]
        if deep and is_named_list(members):
            for name, member in members:
                path = f"{self._named_option}__{name}"
                params[path] = member
                if hasattr(member, "get_params") and not isinstance(member, type):
                    params |= {f"{path}__{key}": x for key, x in member.get_params().items()}
        return params

    def set_params(self, **params: Any) -> Self:
        """Set options by name, nested ones as ``outer__inner``, and return the object."""
        option = self._named_option
        inner = _nested_by_owner(params).get(option, {})
        super().set_params(**{k: x for k, x in params.items() if not k.startswith(f"{option}__")})
        if not inner:
            return self
        members = self._named_members()
        if not is_named_list(members):
            return super().set_params(**{f"{option}__{key}": x for key, x in inner.items()})

        names = [name for name, _ in members]
        for key in inner:
            if key.partition("__")[0] not in names:
                raise ValueError(
                    f"Invalid parameter '{option}__{key}' for {type(self).__name__}. The names in "
                    f"{option} are {names}."
                )
        members = [(name, inner.get(name, member)) for name, member in members]
        for name, own in _nested_by_owner(inner).items():
            members[names.index(name)][1].set_params(**own)
        setattr(self, option, members)
        return self
