"""The text that a reader sees in a page, a LaTeX table or a workbook."""

import base64
import io
import re
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
from matplotlib.image import imread
from python_calamine import CalamineError, CalamineWorkbook

from outsample.archive.package import MismatchError

_IMAGE = re.compile(r"(?<=data:image/png;base64,)[A-Za-z0-9+/=]*")
# Another processor can shade the edge of a line a little differently.
_SHADING = 0.25


def without_images(page: str) -> tuple[str, list[bytes]]:
    return _IMAGE.sub("", page), [base64.b64decode(image + "==") for image in _IMAGE.findall(page)]


def same_picture(a: bytes, b: bytes) -> bool:
    if a == b:
        return True
    try:
        first, second = (imread(io.BytesIO(image), "png") for image in (a, b))
    except (OSError, SyntaxError, ValueError):
        return False
    return first.shape == second.shape and bool(np.abs(first - second).max() <= _SHADING)


def sheets(path: Path, name: str) -> dict[str, list[list[object]]]:
    try:
        book = CalamineWorkbook.from_path(path)
        return {
            s: [list(row) for row in book.get_sheet_by_name(s).to_python()]
            for s in book.sheet_names
        }
    except CalamineError as error:
        raise MismatchError(f"{name} cannot be read: {error}.") from None


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[list[str]]] = []
        self._in_body = self._in_cell = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tbody":
            self.tables.append([])
            self._in_body = True
        elif self._in_body and tag == "tr":
            self.tables[-1].append([])
        elif self._in_body and tag in ("td", "th") and self.tables[-1]:
            self.tables[-1][-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag: str) -> None:
        self._in_body &= tag != "tbody"
        self._in_cell &= tag not in ("td", "th")

    def handle_data(self, data: str) -> None:
        if self._in_cell:
            self.tables[-1][-1][-1] += data


def page_tables(page: str) -> list[list[list[str]]]:
    """The text of each cell in the body of each table."""
    parser = _Tables()
    parser.feed(page)
    return parser.tables


def first_difference(name: str, old: list[str], new: list[str], unit: str = "line") -> None:
    """Raises at the first of the two versions' lines that differ, and shows the place."""
    for number in range(max(len(old), len(new))):
        a, b = (lines[number] if number < len(lines) else "" for lines in (old, new))
        if a != b or number >= min(len(old), len(new)):
            at = next(
                (i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y),
                min(len(a), len(b)),
            )
            a, b = (line[max(at - 40, 0) : at + 40] for line in (a, b))
            raise MismatchError(
                f"{name}, {unit} {number + 1}: the archive has '{a}', but its results give '{b}'."
            )
