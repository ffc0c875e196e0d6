"""Graphs: reading them, and measuring their nodes and edges."""
