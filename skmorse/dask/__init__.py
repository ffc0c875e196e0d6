"""Features of a Dask collection that stay on the workers. It needs the extra ``dask``."""

from skmorse.dask._transform import transform

__all__ = ["transform"]
