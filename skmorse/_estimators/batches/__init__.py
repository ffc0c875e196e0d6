"""Going through X: reading its samples, sharing them out to workers, and keeping its index."""
