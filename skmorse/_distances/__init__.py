"""Distances between diagrams, between samples on given lines, and between modules."""
