"""Sphinx's settings for the manual. `make docs` builds it into site/, and the site fetches nothing."""

import sys
from pathlib import Path

from pepsim import __version__

sys.path.append(str(Path(__file__).parent / "_site"))

project = html_title = "pepsim"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "mathml", "references"]
exclude_patterns = ["_site"]

myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_digits = myst_dmath_allow_space = False
myst_heading_anchors = 3
smartquotes = False
highlight_language = "text"

default_role = "literal"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
autodoc_preserve_defaults = True
python_use_unqualified_type_names = True

html_theme = "furo"
html_math_renderer = "mathml"
html_static_path = ["_site/static"]
html_css_files = ["manual.css"]
html_show_search_summary = False  # a page that is opened as a file cannot fetch them
html_show_copyright = html_show_sourcelink = html_copy_source = False
