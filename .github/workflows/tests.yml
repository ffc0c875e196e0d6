# The README's tests, and those that need PyTorch. `.ci/run` has the other checks.
name: tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.x"] # the oldest that pyproject.toml allows, and the newest
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install -e ".[test]"
      - run: python -m pytest -n auto

  pytorch:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install --no-cache-dir -e ".[test,torch,samples]" torch==2.13.0
      - run: python -c "import skmorse.torch" # or the tests below would be skipped, and pass
      - run: python -m pytest -n auto tests/pytorch tests/reading tests/support/test_tensors.py
      - run: python -m pytest tests/test_docs.py -k gradients

  # The tests take a fall back to plain numba for an error, so this warns of a change to its private names.
  numba-pre-release:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.x"
      - run: python -m pip install -e ".[test]"
      - run: python -m pip install --upgrade --pre numba
      - run: python -m pytest -n auto
