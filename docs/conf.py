"""Sphinx's settings. `make docs` builds the site in build/docs."""

from importlib import import_module

project = "subrips"
author = "The subrips developers"
copyright = author
release = import_module("subrips").__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = f"subrips {release}"
smartquotes = False  # They would turn the two hyphens of a flag into a dash.
myst_heading_anchors = 4  # So that links to headings work as they do in plain Markdown.

default_role = "py:obj"  # In a docstring, `name` is code, and a link if the reference has it.
napoleon_use_ivar = True
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
autodoc_preserve_defaults = True
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"


def _hide_constructor(app, what, name, thing, *signature):
    """Users construct only the estimators. Every other class is something that they are given."""
    if what in ("class", "exception") and signature[1] and not hasattr(thing, "fit"):
        return "", None


def setup(app):
    app.connect("autodoc-process-signature", _hide_constructor)
