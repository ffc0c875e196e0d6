"""What the site adds to the pages, so that they can stay plain Markdown.

Public names become links to the reference, and links to scripts become links to the gallery.
The example of each plot shows its picture. Formulas become MathML, which a browser shows without a
script or a network.
"""

import re
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.addnodes import pending_xref

import skmorse

GALLERY = [
    "quickstart",
    "tissue",
    "molecules",
    "crystals",
    "textures",
    "graphs",
    "mesh",
    "protein_chain",
    "dataframes",
    "two_groups",
    "periodic_box",
    "binary_image",
    "gudhi_and_persim",
    "simplex_tree",
    "paper_step_by_step",
]
"""The order of the examples. Any others follow."""

EXAMPLES = ".. rubric:: Examples"
"""What napoleon makes of that heading."""

MODULES = [skmorse, skmorse.filtrations, skmorse.functions, skmorse.lines, skmorse.plain]
MODULES += [skmorse.io, skmorse.plot]
FULL_NAMES = {
    name: f"{module.__name__}.{name}"
    for module in MODULES
    for name in module.__all__
    if name[0].isupper() or "_" in name  # a plain word, such as `lines`, may mean an option
}
FULL_NAMES |= {
    "Atlas": "skmorse._complexes.atlas.Atlas",
    "FiberedLayer": "skmorse.torch.FiberedLayer",
    "io": "skmorse.io",
    "plain": "skmorse.plain",
    "plot": "skmorse.plot",
    "recipes": "skmorse.recipes",
    "skmorse": "skmorse",
}


def place_in_gallery(file_name):
    name = Path(file_name).stem
    return GALLERY.index(name) if name in GALLERY else len(GALLERY), name


def link_examples(app, page, source):
    source[0] = re.sub(r"\]\(\.\./examples/(\w+)\.py\)", r"](gallery/\1.rst)", source[0])
    source[0] = source[0].replace("](../examples)", "](gallery/index.rst)")


def full_name(code):
    """Return the public object that code such as `Rips` or `plot.diagram(morse)` names, if any."""
    match = re.fullmatch(r"(\w+)([.\w]*)(\(.*\))?", code)
    if match and match[1] in FULL_NAMES:
        return FULL_NAMES[match[1]] + match[2]
    return None


def link_names(app, doctree):
    for literal in list(doctree.findall(nodes.literal)):
        target = full_name(literal.astext())
        if target is None or isinstance(literal.parent, nodes.title | nodes.reference):
            continue
        if not isinstance(literal.parent, pending_xref):
            link = pending_xref("", refdomain="py", reftype="obj", reftarget=target)
            literal.replace_self(link)
            link += literal
        elif literal.parent["refdomain"] == "py":
            literal.parent["reftarget"] = target


def keep_last_underscores(app, what, name, obj, options, lines):
    """Escape the end of a fitted attribute such as `box_`, which would be read as a link."""
    lines[:] = [re.sub(r"^:(ivar|vartype) (\w+)_:", r":\1 \2\\_:", line) for line in lines]


def draw_examples(app, what, name, obj, options, lines):
    """Put the example of a plot under matplotlib's directive, which runs it."""
    if name.startswith("skmorse.plot.") and EXAMPLES in lines:
        start = lines.index(EXAMPLES) + 1
        lines[start:] = ["", ".. plot::", *(f"   {line}" for line in lines[start:])]


def skip_what_it_lacks(app, what, name, obj, skip, options):
    """Leave `describe_features` off the page of an estimator whose output is no features."""
    if name != "describe_features":
        return None
    owner = getattr(skmorse, app.env.docname.rpartition(".")[2], None)
    return not getattr(owner, "_has_features", True)


def shorten_inherited(app, what, name, obj, options, lines):
    """Keep the first paragraph of a method of scikit-learn's, without links into its manual."""
    if what == "method" and obj.__module__.startswith("sklearn."):
        first, _, _ = "\n".join(lines).partition("\n\n")
        lines[:] = [*re.sub(r":ref:`([^`<]*?)\s*<\w+>`", r"\1", first).splitlines(), ""]


def write_inline_math(translator, node):
    translator.body.append(convert(node.astext()))
    raise nodes.SkipNode


def write_block_math(translator, node):
    translator.body.append(f"<p>{convert(node.astext(), display='block')}</p>")
    raise nodes.SkipNode


def setup(app):
    app.connect("source-read", link_examples)
    app.connect("doctree-read", link_names)
    app.connect("autodoc-process-docstring", keep_last_underscores, priority=600)  # after napoleon
    app.connect("autodoc-process-docstring", draw_examples, priority=600)
    app.connect("autodoc-process-docstring", shorten_inherited, priority=400)
    app.connect("autodoc-skip-member", skip_what_it_lacks)
    app.add_html_math_renderer("mathml", (write_inline_math, None), (write_block_math, None))
