"""Listing every equivalence class of lines of a complex, and the bars of each class.

A line *pushes* a grade to the point at which it enters the grade's positive cone. Two lines are in
one *class* if they push each critical value through the same face of that cone, and the pushes come
in the same order. The same pairs of cells then start and end the bars on both lines. Those pairs
are the *template* of the class, and an *atlas* has all templates.

Pickles name `Atlas` in this package, so it must stay importable from here.
"""

from skmorse._complexes.atlas.atlas import Atlas

__all__ = ["Atlas"]
