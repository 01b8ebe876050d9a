"""Sphinx's settings. The source folder is the project's root, so links work as in a checkout."""

from pathlib import Path
from typing import Any

import amarch

ROOT = Path(__file__).resolve().parents[2]
SECTIONS = {
    "Tutorials": "tutorials/seismology tutorials/planning tutorials/scheduling",
    "Reference": "reference/install reference/* site/python site/cpp",
    "Internals": "internals/*",
}

project = "amarch"
release = amarch.__version__
extensions = ["breathe", "myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "CHANGELOG.md", "docs/**"]
html_theme = "furo"
html_show_copyright = False
default_role = "literal"
myst_heading_anchors = 3
autodoc_typehints = "none"
napoleon_use_ivar = True
breathe_projects = {"amarch": str(ROOT / "build/doxygen/xml")}
breathe_default_project = "amarch"


def contents() -> str:
    trees = {title: [f"docs/{page}" for page in pages.split()] for title, pages in SECTIONS.items()}
    trees["Releases"] = ["CHANGELOG"]
    return "".join(
        f"\n```{{toctree}}\n:hidden:\n:glob:\n:caption: {title}\n"
        + "\n".join(["", *pages, "```\n"])
        for title, pages in trees.items()
    )


def headers() -> str:
    names = sorted(path.name for path in ROOT.glob("*/include/amarch/*.hpp"))
    sections = ":sections: briefdescription detaileddescription"
    return "".join(
        f"\n<amarch/{name}>\n{'~' * 40}\n\n.. doxygenfile:: {name}\n   {sections}\n"
        for name in names
    )


def complete_page(_app: object, page: str, text: list[str]) -> None:
    if page == root_doc:
        text[0] += contents()
    if page == "docs/site/cpp":
        text[0] = text[0].replace(".. each header", headers())


def add_front_page(app: Any, _error: object) -> None:  # noqa: ANN401
    Path(app.outdir, "index.html").write_bytes(Path(app.outdir, "README.html").read_bytes())


def setup(app: Any) -> None:  # noqa: ANN401
    app.connect("source-read", complete_page)
    app.connect("build-finished", add_front_page)
