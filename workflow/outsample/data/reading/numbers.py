"""Cells to numbers, with decimal commas, thousands marks and the usual words for missing."""

import math
import re
from collections.abc import Iterable
from typing import Any

MISSING = {"", ".", "..", "...", "-", "--", "–", "—", ":", "na", "n/a", "n.a.", "#n/a", "#na"}
MISSING |= {"nan", "null", "none", "nd", "#nv", "<na>"}
_SPACES = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?"
    )
    for mark, group in ((".", ","), (",", "."))
}


def is_missing(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell.strip().casefold() in MISSING
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def _tidy(text: str) -> str:
    return _SPACES.sub("", text.strip().replace("\u2212", "-"))


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return any(form.fullmatch(_tidy(cell)) for form in _FORMS.values())
    return isinstance(cell, int | float) and not is_missing(cell)


def decimal_mark(cells: Iterable[Any], delimiter: str | None) -> str | None:
    """The mark that the cells prove, or None if 1,234 could be either a thousand or one."""
    doubtful = set()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            fits = [mark for mark, form in _FORMS.items() if form.fullmatch(_tidy(cell))]
            if len(fits) == 1:
                return fits[0]
            if fits:
                doubtful.add("," if "," in cell else ".")
    # Semicolons come from places where a point separates thousands.
    return None if "," in doubtful or (doubtful and delimiter == ";") else "."


def is_doubtful(cell: Any) -> bool:
    return (
        isinstance(cell, str)
        and ("." in cell or "," in cell)
        and all(form.fullmatch(_tidy(cell)) for form in _FORMS.values())
    )


def to_number(cell: Any, mark: str) -> float:
    """The cell's value, NaN if missing. ValueError says what else it is."""
    if is_missing(cell):
        return math.nan
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        value = float(cell)
    elif _FORMS[mark].fullmatch(text := _tidy(str(cell))):
        value = float(text.replace("," if mark == "." else ".", "").replace(",", "."))
    elif text.casefold().lstrip("+-") in ("inf", "infinity"):
        value = math.inf
    else:
        raise ValueError(f"'{str(cell)[:40]}' is not a number with the decimal mark '{mark}'")
    if math.isinf(value):
        raise ValueError(f"'{cell}' is infinite")
    return value
