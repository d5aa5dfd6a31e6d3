"""Sphinx builds the site from the Markdown as it stands. What only a site needs is added here, while a page is read."""

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers import PythonLexer

import bccm

DOCS = Path(__file__).parent
project, release, author = "bccm", bccm.__version__, "the bccm developers"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
# The top of the repository is the source, so that links to the results and the code hold in both places.
root_doc = "README"
include_patterns = ["README.md", "docs", "docs/*.md", "results", "results/tables", "results/tables/*.md"]
include_patterns += ["results/studies", "results/studies/*", "results/studies/*/*.md"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
default_role = "code"
autodoc_typehints = "none"
napoleon_use_ivar = True

html_theme, html_title = "furo", "bccm"
html_static_path, html_css_files = ["static"], ["site.css"]
html_show_copyright = html_copy_source = False
# Browsers typeset MathML by themselves, so the site loads nothing from the internet.
html_math_renderer = "mathml"


def _menu() -> str:
    """The sections and links of the contents page, as Sphinx's tables of contents."""
    trees = ["```{toctree}\n:hidden:\ndocs/index\n```"]
    for section in (DOCS / "index.md").read_text("utf-8").split("\n## ")[1:]:
        pages = "\n".join(f"docs/{name}" for name in re.findall(r"\]\((.*?)\.md\)", section))
        trees.append(f"```{{toctree}}\n:hidden:\n:caption: {section.splitlines()[0]}\n{pages}\n```")
    return "\n\n".join(trees)


def _docstrings(page: str) -> str:
    """autodoc's entry for each public name. A class shows the members that the page lists for it."""
    members = dict(re.findall(r"(?m)^\| `(\w+)` \|.*\|(.*)\|$", page))
    entries = [
        f".. autoclass:: bccm.{name}\n" + f"   :members: {', '.join(re.findall('`(.*?)`', members[name]))}\n"
        if name in members
        else f".. {'autoexception' if name[0].isupper() else 'autofunction'}:: bccm.{name}\n"
        for name in bccm.__all__
    ]
    return "## All names\n\n```{eval-rst}\n" + "\n".join(entries) + "```"


def _complete(_: Any, name: str, source: list[str]) -> None:
    if name == root_doc:
        source[0] += f"\n\n{_menu()}\n"
    elif name == "docs/api":
        source[0] += f"\n\n{_docstrings(source[0])}\n"
    elif name.startswith("results/"):
        # A table's file has its title in bold, and is in no menu.
        source[0] = "---\norphan: true\n---\n" + re.sub(r"\A\*\*(.*)\*\*", r"# \1", source[0])


def _typeset(translator: Any, node: Any) -> None:
    is_block = isinstance(node, nodes.math_block)
    latex = node.astext().replace(r"\log", r"\,\log\,")  # The converter leaves no room around it.
    formula = convert(latex, display="block" if is_block else "inline")
    translator.body.append(f'<div class="formula">{formula}</div>' if is_block else formula)
    raise nodes.SkipNode


def setup(app: Any) -> None:
    app.connect("source-read", _complete)
    app.add_lexer("snakemake", PythonLexer)
    app.add_html_math_renderer("mathml", (_typeset, None), (_typeset, None))
