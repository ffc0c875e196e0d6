"""Paragraphs that the docstrings of several classes share."""


def fill_in(cls: type, paragraphs: dict[str, str]) -> None:
    """Replace each mark in the docstring of a class by its paragraph, written at one indent."""
    for mark, text in paragraphs.items():
        if cls.__doc__ and mark in cls.__doc__:
            if f"\n{mark}" in cls.__doc__:  # Python dedents docstrings from 3.13 on
                text = text.replace("\n    ", "\n")
            cls.__doc__ = cls.__doc__.replace(mark, text)
