"""Listing every class of lines of a complex. Pickles name `Atlas` here, so that must stay."""

from skmorse._complexes.atlas.atlas import Atlas

__all__ = ["Atlas"]
