"""Cells to dates, in the spellings that statistical offices and spreadsheets use."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from outsample.errors import InputError

Place = Callable[[int], str]
_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    spelling: number
    for number, name in enumerate(_NAMES.split(), 1)
    for spelling in (name, name[:3])
} | {"sept": 9}
_TIME = re.compile(r"[ t]\d{1,2}:\d{2}(:\d{2}(\.\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d{2}:?\d{2})?$")
_YEAR, _SEP = r"(?P<year>[12]\d{3})", r"[-/.:_, ]"
_ANY_YEAR = r"(?P<year>[12]\d{3}|\d{2})"
_FORMS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}{_SEP}(?P<month>\d{{1,2}}){_SEP}(?P<day>\d{{1,2}})",
        rf"{_YEAR}(?P<month>\d{{2}})(?P<day>\d{{2}})",
        rf"(?P<either>\d{{1,2}})(?P<mark>[-/.])(?P<other>\d{{1,2}})[-/.]{_ANY_YEAR}",
        rf"{_YEAR}{_SEP}*q(?P<quarter>[1-4])",
        rf"q(?P<quarter>[1-4]){_SEP}*{_YEAR}",
        rf"(?P<quarter>[1-4])q{_SEP}*{_YEAR}",
        rf"{_YEAR}{_SEP}*m(?P<month>\d{{1,2}})",
        rf"{_YEAR}{_SEP}(?P<within>\d{{1,2}})",
        rf"{_YEAR}(?P<within>\d{{2}})",
        rf"(?P<month>\d{{1,2}})[-/]{_YEAR}",
        rf"(?P<day>\d{{1,2}}){_SEP}*(?P<name>[a-z]+){_SEP}*{_ANY_YEAR}",
        rf"(?P<name>[a-z]+){_SEP}*{_ANY_YEAR}",
        rf"(?P<name>[a-z]+){_SEP}+(?P<day>\d{{1,2}}){_SEP}+{_YEAR}",
        rf"{_YEAR}{_SEP}*(?P<name>[a-z]+)",
        _YEAR,
        r"(?P<serial>\d{1,5})",
    )
]
_EXCEL_EPOCH = dt.date(1899, 12, 30)


def _fields(cell: Any) -> dict[str, str] | None:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = _TIME.sub("", " ".join(str(cell).casefold().split()))
    for form in _FORMS:
        if match := form.fullmatch(text):
            fields = match.groupdict()
            if "name" not in fields or fields["name"] in _MONTHS:
                return fields
    return None


def is_date(cell: Any) -> bool:
    return _fields(cell) is not None


def is_plainly_date(cell: Any) -> bool:
    """A date that could not be mistaken for a measurement."""
    return is_date(cell) and not re.fullmatch(r"\s*[\d]+([.,]\d*)?\s*", str(cell))


def parse_dates(
    cells: Sequence[Any], place: Place, order: str | None = None, first_year: int | None = None
) -> pd.DatetimeIndex:
    """Read a column as a whole, since one cell often settles how the others are meant."""
    parsed = []
    for row, cell in enumerate(cells):
        if (fields := _fields(cell)) is None:
            raise InputError(f"{place(row)}: '{str(cell)[:40]}' is not a date such as 1984-01.")
        parsed.append(fields)
    if any("serial" in fields for fields in parsed):
        return _from_whole_numbers(cells, place)
    _settle_periods(parsed, cells, place)
    _settle_day_order(parsed, cells, place, order)
    _settle_centuries(parsed, cells, place, first_year)
    dates = []
    for row, fields in enumerate(parsed):
        month = _MONTHS.get(fields.get("name", "")) or int(
            fields.get("month") or 3 * int(fields.get("quarter", 1)) - 2
        )
        try:
            dates.append(dt.date(int(fields["year"]), month, int(fields.get("day", 1))))
        except ValueError:
            raise InputError(f"{place(row)}: '{cells[row]}' is not on the calendar.") from None
    return pd.DatetimeIndex(dates)


def _from_whole_numbers(cells: Sequence[Any], place: Place) -> pd.DatetimeIndex:
    """Excel serials, or a year with its quarter appended, as in 19841."""
    numbers = []
    for row, cell in enumerate(cells):
        try:
            numbers.append(int(float(cell)))
        except (TypeError, ValueError):
            raise InputError(f"{place(row)}: '{cell}' is mixed with Excel day numbers.") from None
    if all(15000 < number < 22000 and 1 <= number % 10 <= 4 for number in numbers):
        return pd.DatetimeIndex([dt.date(n // 10, 3 * (n % 10) - 2, 1) for n in numbers])
    if min(numbers) < 61:
        row = int(np.argmin(numbers))
        raise InputError(f"{place(row)}: '{cells[row]}' is not a date such as 1984-01.")
    return pd.DatetimeIndex([_EXCEL_EPOCH + dt.timedelta(days=number) for number in numbers])


def _settle_periods(parsed: list[dict[str, str]], cells: Sequence[Any], place: Place) -> None:
    """1984:1 is a quarter if the column passes from 4 to 1 and never goes above 4."""
    rows = [row for row, fields in enumerate(parsed) if "within" in fields]
    quarterly = len({parsed[row]["year"] for row in rows}) > 1 and all(
        int(parsed[row]["within"]) <= 4 for row in rows
    )
    dashed = all(re.search(r"-\d\d", str(cells[row])) for row in rows)
    padded = any(parsed[row]["within"].startswith("0") for row in rows)
    for row in rows:
        within = parsed[row]["within"]
        if "." in str(cells[row]) and len(within) == 1 and not (quarterly and not padded):
            # A spreadsheet turns October, 1984.10, into 1984.1.
            if not padded or within != "1":
                raise InputError(f"{place(row)}: '{cells[row]}' is ambiguous. Write 1984-01.")
            within = "10"
        parsed[row]["quarter" if quarterly and not dashed else "month"] = within


def _settle_day_order(
    parsed: list[dict[str, str]], cells: Sequence[Any], place: Place, order: str | None
) -> None:
    rows = [row for row, fields in enumerate(parsed) if "either" in fields]
    if not rows:
        return
    first, second = ({int(parsed[row][key]) for row in rows} for key in ("either", "other"))
    if order is None:
        if max(first) > 12 or max(second) > 12:
            order = "day_first" if max(first) > 12 else "month_first"
        elif first == {1} or second == {1}:
            # Periods are dated on their first day; nobody observes only early January.
            order = "day_first" if first == {1} else "month_first"
        elif all(parsed[row]["mark"] == "." for row in rows):
            order = "day_first"
        else:
            row = next((r for r in rows if parsed[r]["either"] != parsed[r]["other"]), rows[0])
            raise InputError(
                f"{place(row)}: '{cells[row]}' could have the day or the month first. "
                "Set `date_order` to day_first or month_first."
            )
    day, month = ("either", "other") if order == "day_first" else ("other", "either")
    for row in rows:
        parsed[row] |= {"day": parsed[row][day], "month": parsed[row][month]}


def _settle_centuries(
    parsed: list[dict[str, str]], cells: Sequence[Any], place: Place, first_year: int | None
) -> None:
    rows = [row for row, fields in enumerate(parsed) if len(fields["year"]) == 2]
    if not rows:
        return
    years = {int(parsed[row]["year"]) for row in rows}
    if first_year is None:
        if not ({99, 0} <= years and len(years) < 100):
            raise InputError(
                f"{place(rows[0])}: '{cells[rows[0]]}' does not say its century. "
                "Set `first_year` to the year in which the data begin."
            )
        first_year = 1901 + max(set(range(100)) - years)
    for row in rows:
        parsed[row]["year"] = str(first_year + (int(parsed[row]["year"]) - first_year) % 100)
