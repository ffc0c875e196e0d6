"""Build with: sphinx-build docs docs/_build. It runs the examples, and fetches nothing."""

import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from unittest.mock import MagicMock

import skmorse

sys.path.insert(0, str(Path(__file__).parent))  # for extension.py

project = "skmorse"
author = copyright = "the skmorse developers"
release = skmorse.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx.ext.viewcode",
    "matplotlib.sphinxext.plot_directive",
    "sphinx_gallery.gen_gallery",
    "extension",
]
exclude_patterns = ["_build", "_templates"]
templates_path = ["_templates"]
default_role = "py:obj"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

autodoc_default_options = {
    "members": True,
    "inherited-members": "Module",  # all but those of PyTorch's base class
    # PyTorch and scikit-learn document these.
    "exclude-members": "extra_repr, get_metadata_routing, set_output, set_score_request",
}
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

plot_formats = [("png", 90)]
plot_html_show_formats = plot_html_show_source_link = False
plot_include_source = True

sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",
    "backreferences_dir": "reference/uses",  # for each name, the examples that use it
    "doc_module": ("skmorse",),
    "reference_url": {"skmorse": None},  # names in their code link to the reference
    "within_subsection_order": "extension.place_in_gallery",
    "download_all_examples": False,
    "write_computation_times": False,
    "show_signature": False,
    "capture_repr": (),
}
if find_spec("torch") is None:
    # Import skmorse.torch against a stand-in. Sphinx's own cannot take `torch.Tensor | None`.
    stand_in = MagicMock()
    stand_in.nn.Module = object
    sys.modules["torch"] = stand_in
    import_module("skmorse.torch")
    del sys.modules["torch"]  # or scipy would take it for the real one
    sphinx_gallery_conf["filename_pattern"] = r"[\\/](?!torch_)\w+\.py$"  # the ones to run

html_theme = "pydata_sphinx_theme"
html_title = "skmorse"
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_math_renderer = "mathml"
html_show_sourcelink = False
html_theme_options = {"footer_start": ["copyright"], "footer_end": [], "show_nav_level": 0}
