"""The path under which atlases are pickled. It must stay."""

from skmorse._atlas.atlas import Atlas

__all__ = ["Atlas"]
