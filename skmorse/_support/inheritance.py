"""Telling whether an inherited shortcut still does what the subclass's own methods do.

A class may have a method that mirrors others: a backward pass, or a quicker way to the same result.
A subclass that overrides the mirrored methods inherits that method too, and it is then wrong.
"""


def is_in_step(cls: type, mirror: str, *mirrored: str) -> bool:
    """Return whether a class has `mirror`, and has overridden none of `mirrored` since."""
    for base in cls.__mro__:
        if mirror in vars(base):
            return True
        if any(name in vars(base) for name in mirrored):
            return False
    return False
