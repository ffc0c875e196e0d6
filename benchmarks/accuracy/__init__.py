"""The tables of docs/accuracy.md, from public names only. Each of the `MODULES` also runs alone."""

import importlib
from argparse import Namespace

MODULES = ("table", "orbits", "markers", "learned")


def run(options: Namespace) -> None:
    for name in MODULES:
        importlib.import_module(f"{__name__}.{name}").main()
