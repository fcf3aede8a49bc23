"""Cells to numbers, with decimal commas, thousands marks and the usual words for missing."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

MISSING = {"", ".", "..", "...", "-", "--", "–", "—", ":", "na", "n/a", "n.a.", "#n/a", "#na"}
MISSING |= {"nan", "null", "none", "nd", "#nv", "<na>", "…", "***", "[x]", "x", "n.d."}
# Eurostat's letters follow a space. Others mark a value as provisional, revised or estimated.
_FLAG = re.compile(
    r"(?<=[\d:]) ?(\*+|\([A-Za-z]\)|\[[a-z]\]|[preAEPR]|(?<= )(?!bn)@?[bcdefimnprsuzC]{1,3})$"
)
_PLAIN = re.compile(r"[-+\d.eE ]*", re.ASCII)
# Both marks fit these. A whole file can be of them, so they are told quickly.
_THREE_DECIMALS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}", re.ASCII)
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
        text = cell.strip()
        return text.casefold() in MISSING or (text[0] == ":" and _FLAG.sub("", text) == ":")
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def _tidy(text: str) -> str:
    bare = _FLAG.sub("", text.strip()).removesuffix("%").rstrip()
    return _SPACES.sub("", bare.replace("\u2212", "-"))


def flag_of(cell: Any) -> str:
    """The status flag or percent sign that follows a number, if any."""
    if not isinstance(cell, str) or is_missing(cell):
        return ""
    flag = _FLAG.search(cell.strip())
    return flag[1] if flag else "%" if cell.strip().endswith("%") else ""


def plain_numbers(cells: Sequence[Any]) -> np.ndarray | None:
    """Quickly, if the cells are all bare numbers with a decimal point, or empty."""
    try:
        if _PLAIN.fullmatch("".join(cells)):
            values = np.array([float(cell) if cell else math.nan for cell in cells])
            return None if np.isinf(values).any() else values
    except (TypeError, ValueError):
        pass
    return None


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        text = _tidy(cell)
        return any(form.fullmatch(text) for form in _FORMS.values())
    return isinstance(cell, int | float | np.number) and not is_missing(cell)


def decimal_mark(cells: Iterable[Any], delimiter: str | None) -> str | None:
    """The mark that the cells prove, or None if 1,234 could be either a thousand or one."""
    doubtful = set()
    for cell in cells:
        if isinstance(cell, str) and _THREE_DECIMALS.fullmatch(cell):
            doubtful.add(".")
        elif isinstance(cell, str) and ("." in cell or "," in cell):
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
