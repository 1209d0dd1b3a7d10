"""Builds the manual as a site with Sphinx: `make docs`. The pages stay plain Markdown that reads well without it.

Two things are added on the way: the site's contents, from the README's table, and the API reference, from docstrings.
"""

import re
from typing import Any

import faultwise
import faultwise_web
from faultwise import charts

project = "Faultwise"
release = faultwise.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["*.md", "docs/*.md"]
myst_heading_anchors = 3
suppress_warnings = ["misc.highlighting_failure"]  # Examples have tables, which have no highlighting.
default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "signature"
python_maximum_signature_line_length = 90
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"
html_theme = "furo"
html_title = f"Faultwise {release}"
html_show_copyright = False

# The reference has a part for each subject. A name belongs to the folder in which it is defined.
SUBJECTS = {
    "Models and situations": ("_loaded_model", "_model", "_formats", "_authoring"),
    "Analyses": ("_analyses", "_risk", "_explain"),
    "Advice, permits and planned work": ("_advice",),
    "Grids": ("_grid",),
    "The live state": ("_live",),
    "Redundancy": ("_redundancy",),
    "Simulation and forecasts": ("_simulation", "_forecast"),
    "Reports": ("_reports",),
}
OTHER_SUBJECT = "Errors, limits and wording"


def contents(readme: str) -> str:
    """A group of links in the side bar for each group of rows in the README's table of pages."""
    groups: dict[str, list[str]] = {}
    pages: list[str] = []
    for row in readme.partition("## Manual")[2].splitlines():
        if links := re.findall(r"\]\((\S+)\.md\)", row):
            if heading := row.split("|")[1].strip():
                pages = groups.setdefault(heading, [])
            pages += links
    blocks = [
        "\n".join(["```{toctree}", ":hidden:", f":caption: {heading}", *pages, "```"])
        for heading, pages in groups.items()
    ]
    return "\n".join(blocks)


def subject_of(name: str) -> str:
    folder = getattr(faultwise, name).__module__.split(".")[1]
    return next((subject for subject, folders in SUBJECTS.items() if folder in folders), OTHER_SUBJECT)


def reference_part(title: str, module: Any, names: list[str]) -> str:
    """Functions come first, and then the classes that they take and return."""
    lines = [f"## {title}", "```{eval-rst}"]
    for name in sorted(names, key=lambda name: (name[0].isupper(), name)):
        if name[0].isupper():
            lines += [f".. autoclass:: {module.__name__}.{name}", "   :members:", ""]
        else:
            lines += [f".. autofunction:: {module.__name__}.{name}", ""]
    return "\n".join([*lines, "```"])


def reference() -> str:
    parts = [
        reference_part(subject, faultwise, [name for name in faultwise.__all__ if subject_of(name) == subject])
        for subject in (*SUBJECTS, OTHER_SUBJECT)
    ]
    parts.append(reference_part("Charts", charts, charts.__all__))
    parts.append(reference_part("The console", faultwise_web, faultwise_web.__all__))
    return "\n".join(parts)


def complete_page(_app: Any, page: str, source: list[str]) -> None:
    if page == "README":
        source[0] += "\n" + contents(source[0])
    elif page == "docs/api":
        source[0] += "\n" + reference()


def setup(app: Any) -> None:
    app.connect("source-read", complete_page)
