"""Graded chain complexes over a prime field, and the reductions that make them small."""
