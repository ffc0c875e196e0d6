"""Files: RIVET's formats, scc2020, and skmorse's own."""

from skmorse.io._archive import load, save
from skmorse.io._rivet import read_rivet, write_rivet
from skmorse.io._scc import read_scc, write_scc

__all__ = ["load", "read_rivet", "read_scc", "save", "write_rivet", "write_scc"]
