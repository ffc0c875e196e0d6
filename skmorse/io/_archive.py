"""Saving complexes without pickle."""

from collections.abc import Iterable

from skmorse._complexes.archive import Stored, read_archive, replacing, write_archive
from skmorse.io._text import PathLike


def save(path: PathLike, complexes: Iterable[Stored] | Stored) -> None:
    """Save complexes in a versioned format of plain arrays, which every later release reads.

    The file appears whole or not at all.

    Parameters
    ----------
    path : str or path
        It is used as given; the content is that of an ``.npz`` file.
    complexes : sequence of MorseComplex or MultiFiltration
        One complex stands for a list of one.

    See Also
    --------
    load : Read the file again.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from skmorse.filtrations import Rips
    >>> from skmorse.io import load, save
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(pathlib.Path(folder, "segment.npz"), [Rips().reduce([[0], [1]])])
    ...     load(pathlib.Path(folder, "segment.npz"))[0].cells
    ((0,), (1,), (0, 1))
    """
    listed = [complexes] if isinstance(complexes, Stored) else list(complexes)
    for i, member in enumerate(listed):
        if not isinstance(member, Stored):
            raise TypeError(
                f"complexes[{i}] is a {type(member).__name__}, not a MorseComplex or a "
                "MultiFiltration. Reduce clouds first, with MorseReduction."
            )
    with replacing(path) as file:
        write_archive(file, listed)


def load(path: PathLike) -> list[Stored]:
    """Return the list of complexes that `save` wrote. Nothing in the file is executed.

    Parameters
    ----------
    path : str or path

    Raises
    ------
    ValueError
        If the file is damaged, is no such file, or has the format of a later release.

    See Also
    --------
    save : Write such a file.
    """
    return read_archive(path)
