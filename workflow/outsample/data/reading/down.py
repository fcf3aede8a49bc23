"""The usual layout: a row for each date or observation."""

import re
from collections import Counter
from itertools import takewhile, zip_longest
from typing import Any

from outsample.data.reading import names
from outsample.data.reading.block import HEAD, DataArea, Line, is_blank, row_numbers
from outsample.data.reading.cells import Grid
from outsample.data.reading.headers import CARRIED, Header, Label, carried_down, read_header
from outsample.data.reading.numbers import is_number
from outsample.data.reading.spellings import is_date, is_plainly_date, within_year
from outsample.data.reading.table import Table, unique_names
from outsample.data.specs import ReadOptions
from outsample.errors import InputError


def _has_row_names(block: DataArea) -> bool:
    """R's write.table gives every row a name, and the header no cell above those."""
    records = block.records
    if not block.above or {len(line.cells) for line in records} != {len(block.above[-1].cells) + 1}:
        return False
    first, header = [line.cells[0] for line in records], block.above[-1].cells
    if len(set(first)) < len(first) or all(is_blank(line.cells[-1]) for line in records):
        return False
    if is_plainly_date(first[0]):
        return not is_blank(header[0]) and names.plain(str(header[0])) not in names.DATES
    counted = all(re.fullmatch(r"\d+", str(cell)) for cell in first)
    return counted and (
        str(first[0]) == "1"
        or names.plain(str(header[0])) not in names.DATES
        or is_plainly_date(records[0].cells[1])
    )


def _short_rows(grid: Grid, records: list[Line], named: int) -> list[str]:
    short = [line for line in records if len(line.cells) < named]
    if short and grid.delimiter == " ":
        raise InputError(
            f"{grid.name}, row {short[0].number} has {len(short[0].cells)} cells for {named} "
            "columns, and spaces do not show which is missing. Write NA for a missing value."
        )
    if not (short := [line for line in short if any(map(is_number, line.cells[1:]))]):
        return []
    return [
        f"{grid.name}: {len(short)} rows are short, from row {short[0].number}. Their last "
        "columns were taken as missing."
    ]


def _unnamed(grid: Grid, block: DataArea, column: int, cells: list[Any], is_first: bool) -> str:
    """Only the first column, or one of dates, may hold something and have no name."""
    if column == block.anchor.column and block.anchor.dated:
        return "date"
    if all(map(within_year, cells)):
        return "period"
    if is_first:
        following = (line.at(column + 1) for line in block.records)
        return "year" if all(map(within_year, following)) else "Unnamed: 0"
    row = next(row for row, cell in enumerate(cells) if not is_blank(cell))
    raise InputError(
        f"{grid.name}, row {block.records[row].number}: '{cells[row]}' is in a column with no name."
    )


def _header_note(grid: Grid, header: Header) -> list[str]:
    if len(header.rows) == 1:
        return []
    return [
        f"{grid.name}: {row_numbers(header.rows)} describe the columns, which were named from row "
        f"{header.main.number}."
    ]


def _merged_labels(columns: dict[str, Any]) -> dict[str, list[str]]:
    """Of the columns up to the first numbers, if the very first is mostly empty."""
    first = next(iter(columns.values()))
    if is_blank(first[0]) or 2 * sum(map(is_blank, first[:HEAD])) < len(first[:HEAD]):
        return {}
    titles = list(
        takewhile(lambda c: is_date(columns[c][0]) or not is_number(columns[c][0]), columns)
    )
    labels = [list(map(names.text_of, columns[title])) for title in titles]
    filled = zip(titles, labels, carried_down(labels) or labels, strict=True)
    return {title: new for title, old, new in filled if new != old}


def table_down(grid: Grid, block: DataArea, options: ReadOptions) -> Table:
    records = block.records
    if _has_row_names(block):
        block.above[-1] = Line(block.above[-1].number, ["", *block.above[-1].cells])
    width = max(len(line.cells) for line in (*records, *block.above[-1:]))
    if (header := read_header(block, width)) is None:
        raise InputError(
            f"{grid.name} has no row of column names above row {records[0].number}. "
            "Add a header row."
        )
    by_column = list(zip_longest(*(line.cells for line in records), fillvalue=""))
    by_column += [("",) * len(records)] * (width - len(by_column))
    kept: list[tuple[str, Any, Label, str]] = []
    for column, (title, cells) in enumerate(zip(header.names, by_column, strict=True)):
        if title or not all(map(is_blank, cells)):
            title = title or _unnamed(grid, block, column, list(cells), not kept)
            kept.append((title, cells, header.labels[column], header.transforms[column]))
    titles, repeated = unique_names([title for title, *_ in kept])
    named = max(column for column, title in enumerate(header.names) if title) + 1
    usual = Counter(len(line.cells) for line in records).most_common(1)[0][0]
    notes = [*_header_note(grid, header), *block.notes]
    columns = {title: cells for title, (_, cells, _, _) in zip(titles, kept, strict=True)}
    if merged := _merged_labels(columns):
        columns |= merged
        notes.append(f"{grid.name}: {CARRIED}")
    notes += _short_rows(grid, records, named if grid.delimiter == " " else max(usual, named))
    return Table(
        name=grid.name,
        columns=columns,
        lines=[line.number for line in records],
        options=options,
        delimiter=grid.delimiter,
        labels={title: label for title, (_, _, label, _) in zip(titles, kept, strict=True)},
        repeated=repeated,
        transforms={
            t: int(float(code))
            for t, (*_, code) in zip(titles, kept, strict=True)
            if is_number(code)
        },
        notes=(*grid.notes, *notes),
        layout=f"a row for each observation, {row_numbers(records)}, "
        f"under a header in row {header.main.number}",
        sheet=grid.sheet,
    )
