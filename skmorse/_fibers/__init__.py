"""Restricting a graded complex to lines: the order of entry, classes of lines, and bars."""
