"""The one reader of users' tables: finds the header, the dates and the numbers."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from outsample.data.dates import on_calendar, to_periods
from outsample.data.reading import dates, numbers
from outsample.data.reading.cells import MAX_BYTES, Grid, check_cells, read_grid
from outsample.data.specs import ReadOptions
from outsample.errors import InputError, suggest
from outsample.storage import check_version

DATE_NAMES = (
    "date", "observation_date", "sasdate", "ds", "period", "time_period", "time", "yyyymm", "yyyyq",
    "origin", "month", "quarter", "year", "datum", "fecha", "day",
)  # fmt: skip
_METADATA_ROWS = {"transform", "factors"}


def fold(name: object) -> str:
    return "_".join(str(name).casefold().split())


@dataclass
class Table:
    """Named columns of raw cells. `lines` are the rows' numbers in the file, for messages."""

    name: str
    columns: dict[str, Any]
    lines: Any
    options: ReadOptions = field(default_factory=ReadOptions)
    delimiter: str | None = None
    transforms: dict[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def find(self, name: str) -> str | None:
        if name in self.columns:
            return name
        return next((column for column in self.columns if fold(column) == fold(name)), None)

    def require(self, name: str) -> str:
        if (column := self.find(name)) is None:
            raise InputError(f"{self.name} has no column '{name}'. {suggest(name, self.columns)}")
        return column

    def place(self, row: int, column: str | None = None) -> str:
        where = f"{self.name}, row {self.lines[row]}"
        return f"{where}, column '{column}'" if column else where

    def numbers(self, name: str) -> np.ndarray:
        column = self.require(name)
        cells = self.columns[column]
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu":
            if not np.isinf(cells).any():
                return cells.astype(float)
            cells = cells.tolist()
        mark = self._decimal_mark
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            if mark is None and numbers.is_doubtful(cell):
                raise InputError(
                    f"{self.place(row, column)}: the mark in '{cell}' could separate decimals or "
                    "thousands. Set `decimal` to ',' or '.'."
                )
            try:
                values[row] = numbers.to_number(cell, mark or ".")
            except ValueError as error:
                raise InputError(f"{self.place(row, column)}: {error}.") from None
        return values

    @cached_property
    def _decimal_mark(self) -> str | None:
        cells = (cell for name in self.value_columns for cell in self.columns[name])
        return self.options.decimal or numbers.decimal_mark(cells, self.delimiter)

    @cached_property
    def date_columns(self) -> list[str]:
        if self.options.date_column:
            return [self.require(self.options.date_column)]
        named = [column for name in DATE_NAMES if (column := self.find(name))]
        year, within = self.find("year"), self.find("month") or self.find("quarter")
        if year and within and named[0] == within and not self._is_dated(within):
            return [year, within]
        first = next(iter(self.columns))
        return named[:1] or ([first] if self._is_dated(first) else [])

    def _is_dated(self, column: str) -> bool:
        return dates.is_plainly_date(self.columns[column][0])

    @property
    def value_columns(self) -> list[str]:
        return [name for name in self.columns if name not in self.date_columns]

    def dates(self, *columns: str) -> pd.DatetimeIndex:
        chosen = list(columns) or self.date_columns
        if not chosen:
            raise InputError(f"{self.name} has no column of dates. Set `date_column` to its name.")
        cells = self.columns[chosen[0]]
        if isinstance(cells, np.ndarray) and cells.dtype.kind == "M" and not np.isnat(cells).any():
            return pd.DatetimeIndex(cells)
        if len(chosen) == 2:
            cells = list(map(_joiner(fold(chosen[1])[0]), cells, self.columns[chosen[1]]))
        return dates.parse_dates(
            list(cells),
            lambda row: self.place(row, chosen[0]),
            self.options.date_order,
            self.options.first_year,
        )

    @cached_property
    def periods(self) -> pd.PeriodIndex:
        periods = to_periods(self.dates())
        if periods.has_duplicates:
            again = int(np.argmax(periods.duplicated()))
            first = int(np.argmax(periods == periods[again]))
            raise InputError(
                f"{self.place(again)}: {periods[again]} is already in row {self.lines[first]}. "
                "Remove one of the rows, or set `date_column` if the dates are in another column."
            )
        return periods

    def series(self, name: str | None = None) -> pd.Series:
        """One column on the calendar, oldest first. A table with one series needs no name."""
        periods = self.periods
        if name is None and len(self.value_columns) != 1:
            choices = suggest("", self.value_columns)
            raise InputError(f"{self.name} has several series. Set `column`. {choices}")
        column = self.require(name or self.value_columns[0])
        series = on_calendar(pd.Series(self.numbers(column), index=periods))
        if series.empty:
            raise InputError(f"{self.name}: column '{column}' has no numbers.")
        return series


def _joiner(letter: str) -> Any:
    def join(year: Any, within: Any) -> str:
        year, within = (re.sub(r"[.,]0+$", "", str(cell).strip()) for cell in (year, within))
        return f"{year} {letter}{within}" if within.isdigit() else f"{year} {within}"

    return join


def read_table(path: Path | str, options: ReadOptions | None = None) -> Table:
    path, options = Path(path), options or ReadOptions()
    typed = path.suffix.lower() in (".parquet", ".pq", ".dta")
    if typed and path.is_file() and path.stat().st_size <= MAX_BYTES:
        return table_from_frame(_read_typed(path), str(path), options)
    return table_from_grid(read_grid(path, options), options)


def _read_typed(path: Path) -> pd.DataFrame:
    try:
        if path.suffix.lower() == ".dta":
            return pd.read_stata(path, convert_categoricals=False)
        import pyarrow.parquet as pq

        metadata = pq.read_metadata(path)
        check_version(int((metadata.metadata or {}).get(b"outsample_format_version", 1)), path)
        check_cells(metadata.num_rows * metadata.num_columns, path)
        return pd.read_parquet(path)
    except InputError:
        raise
    except Exception as error:  # Both libraries raise many kinds on a damaged file.
        raise InputError(f"{path} cannot be read: {error}") from None


def table_from_frame(frame: pd.DataFrame, name: str, options: ReadOptions) -> Table:
    if isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex):
        label = frame.index.name or "date"
        frame = frame if label in frame.columns else frame.rename_axis(label).reset_index()
    elif any(frame.index.names) and not set(frame.index.names) & set(frame.columns):
        frame = frame.reset_index()
    if frame.empty:
        raise InputError(f"{name} has no rows of data.")
    columns = {}
    for label, (_, cells) in zip(_header(list(frame.columns), name), frame.items(), strict=True):
        if isinstance(cells.dtype, pd.PeriodDtype):
            cells = cells.dt.to_timestamp()
        elif isinstance(cells.dtype, pd.DatetimeTZDtype):
            cells = cells.dt.tz_localize(None)
        plain = isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "fiuM"
        columns[label] = cells.to_numpy() if plain else cells.to_numpy(object, na_value=None)
    return Table(name, columns, range(1, len(frame) + 1), options)


def _header(cells: list[Any], name: str) -> list[str]:
    labels = [" ".join(str(cell).split()) for cell in cells]
    repeated = [label for label, count in Counter(map(fold, labels)).items() if label and count > 1]
    if repeated:
        raise InputError(f"{name} has two columns named '{repeated[0]}'. Rename one.")
    return labels


def _filled(row: list[Any]) -> list[Any]:
    return [cell for cell in row if not isinstance(cell, str) or cell.strip()]


def _is_record(row: list[Any]) -> bool:
    """Whether a row holds data, as opposed to a title, a header or a footnote."""
    filled = _filled(row)
    if dates.is_plainly_date(filled[0]):
        return True
    measured = sum(numbers.is_number(cell) or numbers.is_missing(cell) for cell in filled)
    return 2 * measured >= len(filled) or (measured > 1 and any(map(dates.is_plainly_date, filled)))


def table_from_grid(grid: Grid, options: ReadOptions) -> Table:
    rows = [(line, row) for line, row in enumerate(grid.rows, 1) if _filled(row)]
    metadata, top = {}, None
    for position, (_, row) in enumerate(rows[:200]):
        key = fold(row[0]).rstrip(":")
        if key in _METADATA_ROWS and top is not None:
            metadata[key] = row
        elif fold(row[0]) in DATE_NAMES or not _is_record(row):
            if top is None or len(_filled(row)) > 1 or len(_filled(rows[top][1])) == 1:
                top = position
        elif (top is not None and len(_filled(rows[top][1])) >= len(_filled(row)) - 1 >= 1) or (
            top is not None and fold(rows[top][1][0]) in DATE_NAMES
        ):
            break
    else:
        raise InputError(
            f"{grid.name}: found no row of column names followed by rows of numbers. "
            "Columns must be separated by commas, semicolons or tabs."
        )
    # Rows between the header and the first full record are data too, unless they are metadata.
    body = [(n, row) for n, row in rows[top + 1 :] if not any(row is m for m in metadata.values())]
    footnotes = []
    while not _is_record(body[-1][1]) and _is_footnote(body[-1][1], len(_filled(rows[top][1]))):
        footnotes.append(body.pop()[0])
    labels = _header(rows[top][1], grid.name)
    columns = _columns(labels, body, grid.name)
    codes = zip(labels[1:], metadata.get("transform", [])[1:], strict=False)
    transforms = {label: int(float(code)) for label, code in codes if numbers.is_number(code)}
    notes = grid.notes
    if footnotes:
        notes += (f"{grid.name}: the text from row {footnotes[-1]} on was taken as a footnote.",)
    lines = [line for line, _ in body]
    return Table(grid.name, columns, lines, options, grid.delimiter, transforms, notes)


def _is_footnote(row: list[Any], width: int) -> bool:
    filled = _filled(row)
    return not (numbers.is_number(filled[0]) and len(filled) == width)


def _columns(labels: list[str], body: list[tuple[int, list[Any]]], name: str) -> dict[str, Any]:
    width = max(len(labels), *(len(row) for _, row in body))
    usual = Counter(len(row) for _, row in body).most_common(1)[0][0]
    for line, row in body:
        if len(row) < min(usual, len(labels)) and len(_filled(row)) > 1:
            raise InputError(
                f"{name}, row {line} has {len(row)} cells where the others have {usual}, so its "
                "values cannot be matched to columns. Leave a missing value's cell empty."
            )
    columns: dict[str, Any] = {}
    for position in range(width):
        cells = [row[position] if position < len(row) else "" for _, row in body]
        label = labels[position] if position < len(labels) else ""
        if label:
            columns[label] = cells
        elif filled := _filled(cells):
            if not columns and [str(c).strip().removesuffix(".0") for c in cells] in (
                [str(n + start) for n in range(len(cells))] for start in (0, 1)
            ):
                continue  # The row numbers that pandas and R write.
            if columns or "date" in map(fold, labels):
                line = body[cells.index(filled[0])][0]
                raise InputError(f"{name}, row {line}: '{filled[0]}' is in a column with no name.")
            columns["date"] = cells
    return columns
