"""The exact enumeration of all classes of lines, and the atlas of their templates."""
