"""Exact Delaunay triangulations, and the alpha and sublevel Delaunay complexes on them."""
