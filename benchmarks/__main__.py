"""Print the tables of docs/benchmarks.md and docs/accuracy.md."""

import argparse
import importlib
import os
import platform

SECTIONS = (
    "rips",
    "ways",
    "batches",
    "plainest",
    "scale",
    "explicit",
    "delaunay",
    "degree_rips",
    "crystals",
    "images",
    "graphs",
    "cycles",
    "everyday",
    "searches",
    "model",
    "many",
    "distances",
    "gradients",
    "startup",
    "accuracy",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "sections", nargs="*", metavar="section", help=f"of {SECTIONS}; all if none"
    )
    parser.add_argument("--multipers", metavar="PYTHON", help="an interpreter that has multipers")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no such section: {sorted(unknown)}")
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"  # before numpy is imported

    print(f"Python {platform.python_version()}, {os.cpu_count()} processors, {platform.machine()}")
    for section in options.sections or SECTIONS:
        importlib.import_module(f"benchmarks.{section}").run(options)


if __name__ == "__main__":
    main()
