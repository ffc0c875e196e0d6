"""The simplices of the sublevel Delaunay bifiltration, and their scales."""
