"""Reducing each sample once, with `memory=`: the cache on disk, and its keys."""
