"""Everything that the docs show runs: docstrings, code blocks and example scripts."""

import doctest
import re
import runpy
from pathlib import Path

import pytest
from matplotlib import pyplot

import skmorse

ROOT = Path(__file__).parent.parent
MODULES = [skmorse, skmorse.filtrations, skmorse.functions, skmorse.lines, skmorse.io, skmorse.plot]
PUBLIC = {name: getattr(module, name) for module in MODULES for name in module.__all__}
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
    if "```python" in page.read_text("utf-8")
]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    pyplot.close("all")


@pytest.mark.parametrize("name", PUBLIC)
def test_docstrings(name):
    assert PUBLIC[name].__doc__
    assert "{shared" not in PUBLIC[name].__doc__
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(PUBLIC[name], name, module=False, globs={}):
        runner.run(test)
    assert runner.failures == 0


@pytest.mark.filterwarnings("ignore:.*non-interactive")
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


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("quickstart", r"scale, value and time: (0\.9[6-9]|1\.0)"),
        ("time_series", r"both: (0\.9|1\.0)"),
        ("dataframes", r"\['oxygen', 'stain'\]: (0\.9|1\.0)"),
        ("images", r"ink, row and column: 0\.[89]"),
        ("graphs", r"Accuracy: (0\.9|1\.0)"),
        ("search_with_memory", "30 evaluations for 30 clouds"),
        ("paper_step_by_step", r"classes of three lines: \[0 0 2\]"),
        ("simplex_tree", r"Accuracy: (0\.9|1\.0)"),
    ],
    ids=lambda value: value.partition(" ")[0],
)
def test_examples(script, expected, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{script}.py"))
    assert re.search(expected, capsys.readouterr().out)
