"""The manual as a site: `make site`.

The pages are plain Markdown that also reads on GitHub. What only Sphinx understands is added
here, as each page is read.
"""

import inspect
import re
from pathlib import Path

import outsample
from sphinx.application import Sphinx

project = "outsample"
release = outsample.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_heading_anchors = 3
default_role = "literal"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False
add_module_names = False

html_theme = "furo"
html_title = f"outsample {release}"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # A browser will not fetch the excerpts from file://.

ROOT = Path(__file__).resolve().parents[1]
# Pages that only point to a file outside docs/. On the site they show that file.
OUTSIDE = {"overview": "README.md", "changelog": "CHANGELOG.md"}


def _from_root(name: str) -> str:
    text = (ROOT / name).read_text(encoding="utf-8")
    return re.sub(r"\]\((?!https:|#)", "](../", text).replace("](../docs/", "](")


def _navigation(index: str) -> str:
    """The sidebar has a part for each heading of index.md, with the pages listed under it."""
    trees = []
    for heading, body in re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", index, re.MULTILINE):
        pages = re.findall(r"^- \[(.*?)\]\((.*?)\.md\)", body, re.MULTILINE)
        entries = "\n".join(f"{title} <{page}>" for title, page in pages)
        trees.append(f"\n```{{toctree}}\n:hidden:\n:caption: {heading}\n\n{entries}\n```\n")
    return "".join(trees)


def _public_names() -> str:
    classes = [name for name in outsample.__all__ if inspect.isclass(getattr(outsample, name))]
    functions = [name for name in outsample.__all__ if name not in classes]
    members = "\n   :members:\n   :inherited-members: BaseException, ValueError"
    parts = {
        "Functions": [f".. autofunction:: outsample.{name}" for name in functions],
        "Classes": [f".. autoclass:: outsample.{name}(){members}" for name in classes],
    }
    return "".join(
        f"\n## {heading}\n" + "".join(f"\n```{{eval-rst}}\n{entry}\n```\n" for entry in entries)
        for heading, entries in parts.items()
    )


def _for_the_site(app: Sphinx, page: str, source: list[str]) -> None:
    text = source[0]
    if page in OUTSIDE:
        app.env.note_dependency(ROOT / OUTSIDE[page])
        text = _from_root(OUTSIDE[page])
    elif page == "index":
        text += _navigation(text)
    elif page == "api":
        app.env.note_dependency(outsample.__file__)
        text += _public_names()
    for inside, name in OUTSIDE.items():
        text = text.replace(f"](../{name}", f"]({inside}.md")
    source[0] = text


def setup(app: Sphinx) -> None:
    app.connect("source-read", _for_the_site)
