"""The columns of a table that describe a model's range, and not a model.

Each becomes a pseudo-model, named MODEL, `MARK` and its part, so that the blocks carry it as they
carry any forecast. A part is a quantile's level after "q", a draw's name after "d", or a parameter.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from outsample.data.reading import names
from outsample.data.reading.table import Table
from outsample.errors import InputError

MARK = "\u2063"  # An invisible separator, which no name holds.
# Column -> its model, which may be empty, and its part
Parts = dict[str, tuple[str, str]]
_STEM, _NUMBER = r"(?:(?P<stem>.*?)[-_. ])??", r"\d*\.?\d+"
_SIDE = r"(?:(?P<low>lo|low|lower|lwr|lb|ll)|hi|high|upper|upr|ub|ul)"
_SPREADS = ("uncertainty", "sd", "std", "stdf", "stderr", "se", "scale", "sigma")
_PARAMETERS = {"sd_below": "below", "sd_above": "above", "skew": "skew", "median": "q0.5"}
_PARAMETERS |= {"mode": "mode", "loc": "mode"} | dict.fromkeys(_SPREADS, "sd")
_BOUNDS, _QUANTILE, _DRAW, _PARAMETER = (
    re.compile(_STEM + pattern, re.IGNORECASE)
    for pattern in (
        rf"(?:(?P<before>{_NUMBER})%[-_. ]?)?{_SIDE}(?:[-_. ]?(?P<after>{_NUMBER})%?)?",
        rf"(?:(?:ql?|p|quantile)[-_. ]?({_NUMBER})|({_NUMBER})%|(0\.\d+))",
        r"(?:draw|sample|sim)[-_. ]?(\d+)",
        f"({'|'.join(_PARAMETERS)})",
    )
)
_PROPHET_BAND = 0.8


def _share(text: str) -> float:
    return float(text) / (1 if 0 < float(text) < 1 else 100)


def _level(share: float) -> str:
    return f"q{round(share, 9):.9g}"


def _bound(table: Table, match: re.Match[str], band: float | None, notes: list[str]) -> str:
    if stated := match["before"] or match["after"]:
        band = _share(stated)
    elif band is None and names.fold(match["stem"]) == "yhat":
        band = _PROPHET_BAND
        notes.append("Prophet's bounds were taken for its default 80% band. Set `band` if not.")
    elif band is None:
        raise InputError(f"{table.name}: '{match[0]}' does not say how wide it is. Set `band`.")
    return _level((1 - band) / 2 if match["low"] else (1 + band) / 2)


def _parts(
    table: Table, columns: list[str], band: float | None, notes: list[str]
) -> Iterator[tuple[str, tuple[str, str]]]:
    bounds = [m for column in columns if (m := _BOUNDS.fullmatch(column))]
    for column in columns:
        if match := _BOUNDS.fullmatch(column):
            # `low` alone may be a model.
            if not any(
                m["stem"] == match["stem"] and bool(m["low"]) != bool(match["low"]) for m in bounds
            ):
                continue
            part = _bound(table, match, band, notes)
        elif match := _QUANTILE.fullmatch(column):
            part = _level(float(match[3]) / 100 if match[3] else _share(match[2] or match[4]))
        elif match := _DRAW.fullmatch(column):
            part = f"d{match[2]}"
        elif match := _PARAMETER.fullmatch(column):
            part = _PARAMETERS[match[2].casefold()]
        else:
            continue
        yield column, (match["stem"] or "", part)


def find_parts(table: Table, columns: list[str], band: float | None, notes: list[str]) -> Parts:
    found = dict(_parts(table, columns, band, notes))
    # `median` alone is a model, as is `mode`.
    alone = [own for own in found.values() if own[1] in ("q0.5", "mode")]
    ranged = {stem for stem, part in found.values() if (stem, part) not in alone}
    return {column: own for column, own in found.items() if own[0] in ranged}


def part_column(table: Table) -> str | None:
    """In a table with a row for each quantile or draw, the column that says which."""
    named = table.named(("quantile", "quantile_level", "tau", "draw", "sample_id", ".rep"))
    return next((c for c in named if len(set(table.columns[c])) < len(table.lines)), None)


def only_ranges(table: Table) -> bool:
    """Whether the table makes no sense as one of point forecasts."""
    return bool(
        part_column(table)
        or (table.named(["mode"]) and table.named(["uncertainty", "skew", "sd_below"]))
    )


def row_parts(table: Table, column: str, notes: list[str]) -> np.ndarray:
    """A row without a level is the point forecast."""
    if names.plain(column) in ("draw", "sample_id", ".rep"):
        return "d" + table.texts(column)
    levels = table.numbers(column)
    if np.nanmax(levels) > 1:
        levels = levels / 100
        notes.append(f"'{column}' was taken to be in percent.")
    if (wrong := (levels <= 0) | (levels >= 1)).any():
        place = table.place(int(np.argmax(wrong)), column)
        raise InputError(f"{place}: a quantile's level lies between 0 and 1.")
    return np.array(["" if np.isnan(level) else _level(level) for level in levels], object)


def plainly_ranges(columns: Sequence[str]) -> set[str]:
    """Draws, and quantiles that bound a band. p1 and p2, or ridge_0.1 and ridge_0.9, are models."""
    matches = [m for column in columns if (m := _QUANTILE.fullmatch(column)) and m[2]]
    levels = {(m["stem"], round(_share(m[2]), 9)) for m in matches}
    stems = {stem for stem, low in levels if low < 0.5 and (stem, round(1 - low, 9)) in levels}
    draws = {c for c in columns if _DRAW.fullmatch(c) and "draw" in c.casefold()}
    return draws | {m[0] for m in matches if m["stem"] in stems}
