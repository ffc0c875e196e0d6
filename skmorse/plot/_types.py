"""The types of a sample's points in its picture: as letters if they are few, or else as colours."""

from collections.abc import Collection, Hashable
from typing import Any

import numpy as np
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from skmorse._reading.clouds.types import Types, in_order
from skmorse._support.kernel import Flags, Floats

# Softer than the colours of bars, which are drawn over them.
_STYLES = (
    ("#d9a400", "o"),
    ("#3fb59b", "^"),
    ("#a58ad6", "s"),
    ("#e78ac3", "D"),
    ("#9ccb4a", "v"),
    ("#a9805b", "P"),
    ("#7cb9e8", "X"),
    ("#fc9d72", "p"),
)
_OTHER_STYLE = ("0.7", ".")
_FAINT = 0.35  # the opacity of points that have not entered
_MOST_LETTERED = 60  # points
_LONGEST_SYMBOL = 2  # characters, as in "Cl"


def has_letters(types: Types) -> bool:
    """Tell whether each point can have its type written on it, as the atoms of a molecule can."""
    are_symbols = all(len(str(name)) <= _LONGEST_SYMBOL for name in types.names)
    return are_symbols and 0 < len(types.codes) <= _MOST_LETTERED


def draw_types(
    ax: Any, places: Floats, types: Types, named: Collection[Hashable], is_faint: Flags, size: float
) -> None:
    """Draw points by their types. If some are `named`, all others look alike."""
    if has_letters(types):
        _draw_letters(ax, places, types, is_faint)
    else:
        for name in named:  # a type that is only measured to never enters, but is to be seen
            members = types.among([name])
            if is_faint[members].all():
                is_faint = is_faint & ~members
        _draw_colours(ax, places, types, types_to_colour(types, named), is_faint, size)


def _draw_letters(ax: Any, places: Floats, types: Types, is_faint: Flags) -> None:
    """Draw each point as a disc with its type in it, over the loops that pass through it."""
    colours = np.where(is_faint, "0.7", "0.1").tolist()
    ax.scatter(*places.T, s=170, facecolors="w", edgecolors=colours, linewidths=0.6, zorder=5)
    style = {"ha": "center", "va": "center_baseline", "fontsize": "small", "zorder": 6}
    for place, code, colour in zip(places, types.codes, colours, strict=True):
        ax.text(*place, str(types.names[code]), color=colour, clip_on=True, **style)
    ax.margins(0.1)


def types_to_colour(types: Types, named: Collection[Hashable]) -> list[Hashable]:
    """Return the named types, or else the most common, as far as there are colours."""
    if named:
        return list(dict.fromkeys(named))[: len(_STYLES)]
    counts = types.counts()
    return in_order(sorted(in_order(counts), key=lambda name: -counts[name])[: len(_STYLES)])


def _draw_colours(
    ax: Any, places: Floats, types: Types, coloured: list[Hashable], is_faint: Flags, size: float
) -> None:
    groups = [
        (str(name), types.among([name]), style)
        for name, style in zip(coloured, _STYLES, strict=False)
    ]
    groups.append(("all others", ~types.among(coloured), _OTHER_STYLE))
    handles = []
    for label, members, (colour, marker) in groups:
        if not members.any():
            continue
        layer = 1 if (colour, marker) == _OTHER_STYLE else 2
        for own, alpha in (members & is_faint, _FAINT), (members & ~is_faint, 1):
            style = {"color": colour, "marker": marker, "alpha": alpha, "zorder": layer + alpha / 2}
            ax.scatter(*places[own].T, s=size, linewidths=0, **style)
        handles.append(Line2D([], [], color=colour, marker=marker, linestyle="", label=label))

    # A legend of their own, so that the one which `ax.legend` makes has only the bars.
    legend = Legend(
        ax,
        handles,
        [str(handle.get_label()) for handle in handles],
        loc="upper left",
        bbox_to_anchor=(1, 1),
        fontsize="small",
        frameon=False,
        borderaxespad=0,
        handletextpad=0,
    )
    ax.add_artist(legend).set_clip_on(False)
