"""Everything that the docs show runs: docstrings, code blocks and example scripts."""

import doctest
import inspect
import re
import runpy
from operator import attrgetter
from pathlib import Path

import pytest
from matplotlib import pyplot

import skmorse

ROOT = Path(__file__).parent.parent
MODULES = [skmorse, skmorse.filtrations, skmorse.functions, skmorse.lines]
MODULES += [skmorse.dask, skmorse.io, skmorse.plot]
MODULES += [skmorse.plain, skmorse.recipes]
PUBLIC = {name: getattr(module, name) for module in MODULES for name in module.__all__}
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
    if "```python" in page.read_text("utf-8")
]

without_warnings = pytest.mark.filterwarnings("error::UserWarning", "ignore:.*non-interactive")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    pyplot.close("all")


@pytest.mark.parametrize("name", PUBLIC)
def test_docstrings(name):
    assert PUBLIC[name].__doc__
    assert not re.search(r"^ *\{[a-z_ ]+\}$", PUBLIC[name].__doc__, re.MULTILINE)  # a mark is left
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(PUBLIC[name], name, module=False, globs={}):
        runner.run(test)
    assert runner.failures == 0


def section(thing, title):
    """Return the entries of a docstring's section, by what stands before their colons."""
    found = re.search(
        rf"^{title}\n-+\n(.*?)(\n\n[\w ]+\n-+\n|\Z)", inspect.getdoc(thing), re.M | re.S
    )
    entries = re.findall(r"^(\w[\w., ]*?)(?: :.*)?$", found[1], re.M) if found else []
    return [name for entry in entries for name in entry.split(", ")]


@pytest.mark.parametrize("name", [name for name in PUBLIC if callable(PUBLIC[name])])
def test_options_are_documented_in_the_order_of_the_signature(name):
    thing = PUBLIC[name]
    assert section(thing, "Parameters") == list(inspect.signature(thing).parameters)
    for _, method in inspect.getmembers(thing, inspect.isfunction):
        if method.__doc__ and method.__module__.startswith("skmorse"):
            options = [x for x in inspect.signature(method).parameters if x != "self"]
            documented = section(method, "Parameters")
            assert documented == [option for option in options if option in documented]


@pytest.mark.parametrize("name", [name for name in PUBLIC if callable(PUBLIC[name])])
def test_see_also_names_what_exists(name):
    home = next(module for module in MODULES if name in module.__all__)
    related = section(PUBLIC[name], "See Also")
    assert related
    for other in related:
        is_full = other.startswith("skmorse.")
        assert attrgetter(other.removeprefix("skmorse."))(skmorse if is_full else home)


@without_warnings
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_code_blocks(page):
    """Run the blocks of a page in turn. One that starts with >>> must print what it shows."""
    names, runner = {}, doctest.DocTestRunner()
    for block in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        if "import torch" in block:
            pytest.importorskip("torch")
        if block.startswith(">>>"):
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            runner.run(test, clear_globs=False)
            names = test.globs
        else:
            exec(block, names)
    assert names
    assert runner.failures == 0


def test_the_reference_lists_every_public_name():
    listed = re.findall(r"^   (\w+)$", (ROOT / "docs/api.md").read_text("utf-8"), re.MULTILINE)
    assert {name for name, thing in PUBLIC.items() if callable(thing)} <= set(listed)


def test_the_readme_links_every_page():
    linked = re.findall(r"\(docs/(\w+)\.md\)", (ROOT / "README.md").read_text("utf-8"))
    only_on_the_site = {"api", "background", "guide", "index", "start"}
    assert set(linked) == {page.stem for page in ROOT.glob("docs/*.md")} - only_on_the_site


HIGH = r"(0\.9|1\.0)"
PRINTED = {
    "binary_image": r"Sides only: 2 holes.*With diagonals: 3 holes",
    "crystals": r"pores: 0\.[5-9].*8 loops in a cell, from 2\.37 to 4\.47",
    "dataframes": rf"oxygen: 0\.[0-6].*stain: 0\.[0-6].*both: {HIGH}",
    "graphs": rf"heat: {HIGH}.*histogram: ",
    "gudhi_and_persim": r"gudhi: (0\.5\d+)\n.*persim: \1\n",
    "mesh": rf"bumps: {HIGH}.*quantiles: 0\.[0-8]",
    "molecules": r"pairs: 0\.[7-9].*distances: .*scale at +1\.[34]",
    "paper_step_by_step": r"classes of three lines: \[0 0 2\]",
    "periodic_box": r"Plain coordinates: 1 of 3.*periodic box: 3 of 3",
    "protein_chain": rf"scale: 0\.[0-6].*column_position: {HIGH}",
    "quickstart": r"raw series: 0\.\d.*all views: (0\.9[6-9]|1\.0)",
    "simplex_tree": rf"skmorse: {HIGH}",
    "textures": rf"raw pixels: 0\.[0-7].*all views: {HIGH}",
    "tissue": rf"neighbours: {HIGH}.*nearest: .*T cell_near_tumour",
    "two_groups": r"landscapes: 0\.00",
}
EXAMPLES = sorted(
    script.stem for script in ROOT.glob("examples/*.py") if not script.stem.startswith("torch_")
)


@without_warnings
@pytest.mark.parametrize("script", EXAMPLES)
def test_examples(script, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{script}.py"))
    assert re.search(PRINTED[script], capsys.readouterr().out, re.DOTALL)
    assert pyplot.get_fignums()
