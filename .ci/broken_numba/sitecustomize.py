"""With this folder on PYTHONPATH, numba lacks a private name that skmorse's own compiler needs."""

import numba.core.codegen

del numba.core.codegen.JITCodeLibrary
