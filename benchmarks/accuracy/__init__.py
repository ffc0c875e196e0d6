"""The tables of docs/accuracy.md. Each of the `MODULES` also runs alone."""

import importlib
from argparse import Namespace

MODULES = ("orbits", "graphs", "molecules", "learned", "series", "cells", "choices")


def run(options: Namespace) -> None:
    for name in MODULES:
        importlib.import_module(f"{__name__}.{name}").main()
