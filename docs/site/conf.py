"""Sphinx settings for the static site; scripts/build_site.py gathers the pages."""

import re

from sphinx.application import Sphinx

from cohortnb import __version__

project = html_title = "cohortnb"
release = __version__
author = "the cohortnb contributors"

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.viewcode"]
if "board" in tags:  # noqa: F821 (Sphinx supplies it)
    extensions.append("board.links")
nb_execution_mode = "off"
myst_enable_extensions = ["dollarmath", "amsmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3

smartquotes = False  # a choice such as "bapc" can be copied
default_role = "py:obj"
add_module_names = False
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
napoleon_google_docstring = False
python_display_short_literal_types = True
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

html_theme = "sphinx_book_theme"
html_show_copyright = False
html_static_path = ["static"]
html_css_files = ["book.css"]
html_theme_options = {"use_download_button": True, "navbar_persistent": []}
mathjax4_config = {"output": {"displayOverflow": "linebreak"}}

_SECTION_LINK = re.compile(r"(\]\((?:[\w./-]+\.ipynb)?#)([^)\s]+)")


def _respell_links(app: Sphinx, page: str, source: list[str]) -> None:
    """JupyterLab's name for a section keeps its capitals and punctuation, and MyST's does not."""
    source[0] = _SECTION_LINK.sub(lambda m: m[1] + re.sub(r"[^\w-]", "", m[2].lower()), source[0])


def _keep_the_description_whole(
    app: Sphinx, what: str, name: str, thing: object, options: object, lines: list[str]
) -> None:
    """Napoleon takes what stands before a property's first colon for its type. Give it none."""
    if what == "property" and lines:
        lines[0] = f": {lines[0]}"


def setup(app: Sphinx) -> None:
    app.connect("source-read", _respell_links)
    app.connect("autodoc-process-docstring", _keep_the_description_whole, priority=400)
