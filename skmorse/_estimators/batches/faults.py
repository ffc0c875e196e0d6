"""Bad samples: naming them in their errors, and reporting several at once."""

from skmorse._support.doubts import doubt

Faults = dict[int, Exception]
"""The error of each bad sample, by its index in X. The message names the sample."""

_MOST_EXPLAINED = 5
_MOST_NAMED = 20


def named(error: Exception, index: int, is_any_a_fault: bool) -> Exception:
    """Return an error from the work on `X[index]` that names the sample.

    A ValueError or a TypeError is the sample's fault. Any other may be a bug in the user's code, or
    trouble with the machine, and keeps its type unless `is_any_a_fault`.
    """
    if isinstance(error, TypeError | ValueError):
        kind = ValueError if isinstance(error, ValueError) else TypeError
        result = kind(f"X[{index}]: {error}")
    elif is_any_a_fault and not isinstance(error, InterruptedError | MemoryError):
        result = ValueError(f"X[{index}]: {type(error).__name__}: {error}")
    else:
        error.add_note(f"While working on X[{index}].")
        return error
    result.__cause__ = error
    return result


def raise_faults(faults: Faults) -> None:
    """Raise one error for all bad samples, if there are any."""
    if not faults:
        return
    first = faults[min(faults)]
    if len(faults) == 1:
        raise first
    kind = ValueError if isinstance(first, ValueError) else TypeError
    raise kind(_explained(faults)) from None


def warn_of_faults(faults: Faults, n_samples: int) -> None:
    """Count and name the bad samples, under ``on_error="nan"``."""
    if not faults:
        return
    indices = sorted(faults)
    names = ", ".join(f"X[{index}]" for index in indices[:_MOST_NAMED])
    if len(indices) > _MOST_NAMED:
        names += ", ..."
    doubt(
        "bad samples",
        f"{len(faults):,} of {n_samples:,} samples could not be used, and their rows are NaN: "
        f"{names}.\n{_explained(faults)}",
    )


def _explained(faults: Faults) -> str:
    lines = [str(faults[index]).rstrip() for index in sorted(faults)[:_MOST_EXPLAINED]]
    if len(faults) > _MOST_EXPLAINED:
        lines.append(f"And {len(faults) - _MOST_EXPLAINED:,} more: {len(faults):,} in all.")
    return "\n".join(lines)
