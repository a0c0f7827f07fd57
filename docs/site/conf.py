"""Sphinx settings for the static site; scripts/build_site.py gathers the pages."""

from cohortnb import __version__

project = html_title = "cohortnb"
release = __version__
author = "the cohortnb contributors"

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.viewcode"]
nb_execution_mode = "off"
myst_enable_extensions = ["dollarmath", "amsmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3

autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True

html_theme = "sphinx_book_theme"
html_show_copyright = False
html_static_path = ["static"]
html_css_files = ["book.css"]
html_theme_options = {"use_download_button": True, "navbar_persistent": []}
mathjax4_config = {"output": {"displayOverflow": "linebreak"}}
