"""Pages: self-contained HTML with the styles, the script and the figures inside."""

import base64
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from outsample.report.figures import Figure
from outsample.report.table import Table
from outsample.storage import write_text


@dataclass
class Section:
    """Its exhibits' files are under `base`, relative to the page."""

    title: str
    exhibits: list[Table | Figure] = field(default_factory=list)
    lead: str = ""
    notes: list[tuple[str, str]] = field(default_factory=list)
    base: str = ""
    links: dict[str, str] = field(default_factory=dict)


def write_page(path: Path, title: str, sections: list[Section], **context: Any) -> None:
    """`context` may set `subtitle`, `finding`, `description`, `navigation` and `root`."""

    def embedded(name: str) -> str:
        return (
            "data:image/png;base64," + base64.b64encode((path.parent / name).read_bytes()).decode()
        )

    environment = Environment(
        loader=PackageLoader("outsample.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["figure"] = lambda exhibit: isinstance(exhibit, Figure)
    context = {
        "subtitle": "",
        "finding": "",
        "description": "",
        "navigation": {},
        "root": None,
    } | context
    shown = [section for section in sections if section.exhibits or section.notes or section.lead]
    write_text(
        path,
        environment.get_template("page.html").render(
            title=title, sections=shown, embedded=embedded, **context
        ),
    )
