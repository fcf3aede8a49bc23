"""Pages: self-contained HTML with the styles, the script and the figures inside."""

import base64
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from outsample.phrases import listed
from outsample.report.figures import Figure
from outsample.report.table import LONG_LABEL, Table
from outsample.storage import write_text
from outsample.wording.answers import Passage

Notes = list[tuple[str, str]]
# A longer table would make its page too large to open.
_MOST_ROWS = 10_000


@dataclass
class PagePart:
    """Of several exhibits, one is shown at a time. Their files are under `base`, from the page."""

    title: str
    exhibits: list[Table | Figure] = field(default_factory=list)
    lead: list[str] = field(default_factory=list)
    notes: Notes = field(default_factory=list)
    base: str = ""
    links: dict[str, str] = field(default_factory=dict)
    printed: bool = True

    def __bool__(self) -> bool:
        return bool(self.exhibits or self.notes or self.lead or self.links)


@dataclass
class Answer:
    """`evidence` is the answer in statistical terms, and `warnings` what a reader must know."""

    question: str = ""
    passages: list[Passage] = field(default_factory=list)
    evidence: str = ""
    warnings: Notes = field(default_factory=list)
    small_print: list[str] = field(default_factory=list)

    @property
    def paragraphs(self) -> list[str]:
        return [paragraph for passage in self.passages for paragraph in passage.paragraphs]


@dataclass
class Card:
    """A study on the front page."""

    title: str
    folder: str
    answer: Answer
    figure: Figure | None


@dataclass
class Page:
    """The `opening` is always in view, and one of the `tabs`. `root` leads to the front page.

    A `briefing` comes before the answer, with the exhibits in `briefed`.
    """

    title: str
    subtitle: str = ""
    answer: Answer = field(default_factory=Answer)
    description: str = ""
    reading: Notes = field(default_factory=list)
    cards: list[Card] = field(default_factory=list)
    opening: list[PagePart] = field(default_factory=list)
    tabs: list[PagePart] = field(default_factory=list)
    navigation: dict[str, str] = field(default_factory=dict)
    root: str = ""
    briefing: list[Passage] = field(default_factory=list)
    briefed: PagePart = field(default_factory=lambda: PagePart("Briefing"))

    @property
    def exhibits(self) -> list[Table | Figure]:
        sections = (self.briefed, *self.opening, *self.tabs)
        return [exhibit for section in sections for exhibit in section.exhibits]

    @property
    def tables(self) -> list[Table]:
        return [exhibit for exhibit in self.exhibits if isinstance(exhibit, Table)]


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("outsample.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["figure"] = lambda exhibit: isinstance(exhibit, Figure)
    environment.globals |= {"listed": listed, "long_label": LONG_LABEL, "most_rows": _MOST_ROWS}
    return environment


def write_page(path: Path, page: Page, figures: Path | None = None) -> None:
    """The figures are read from beside the page, unless `figures` names another folder."""

    def embedded(name: str) -> str:
        image = base64.b64encode(((figures or path.parent) / name).read_bytes()).decode()
        return f"data:image/png;base64,{image}"

    write_text(path, _environment().get_template("page.html").render(page=page, embedded=embedded))
