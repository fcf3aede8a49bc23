"""`outsample inspect`: how a file is read."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from outsample.data.dates import per_year
from outsample.data.reading import names
from outsample.data.reading.choosing import fact_keys, listed, narrowed, telling_apart
from outsample.data.reading.files import read_table
from outsample.data.reading.series import Reading, as_long, key_columns, read_column, value_columns
from outsample.data.reading.table import Table
from outsample.data.reading.timing import date_columns, is_dated
from outsample.data.specs import ReadOptions
from outsample.errors import InputError
from outsample.intake.layouts import find_blocks
from outsample.intake.records.reading import read_paths
from outsample.intake.roles.finding import Wanted, outcome_column
from outsample.periods import frequency_text
from outsample.schema import validated

_SHOWN = 12


def describe_file(
    path: Path, column: str | None, where: dict[str, str], options: dict[str, Any]
) -> str:
    given = {key: value for key, value in options.items() if value is not None}
    whole = read_table(path, validated(ReadOptions, given))
    table = as_long(whole, column)
    sheet = f", sheet '{table.sheet}'" if table.sheet else ""
    lines = [
        f"File: {path}{sheet}",
        f"Layout: {table.layout}",
        f"Dates: {' and '.join(date_columns(table)) or 'none'}",
    ]
    forecasts = list(_as_forecasts(narrowed(table, where, [])[0])) if not table.turned else []
    if not date_columns(table) or (forecasts and table.named(names.ORIGINS)):
        return "\n".join([*lines, f"Columns: {listed(list(table.columns))}", *forecasts])
    choices, columns = _choices(table, column, where)
    chosen = where | _first_series(table, column, where)
    for key, values in choices.items():
        lines.append(f"Choose by {key}: {listed(values)}")
    readings = list(_readings(whole, [column] if column else columns, chosen, table))
    shown = [_summary(name, reading) for name, reading in readings[:_SHOWN]]
    more = (
        [f"  ... and {len(columns) - _SHOWN} more"]
        if not table.turned and len(columns) > _SHOWN
        else []
    )
    found = [(name, reading) for name, reading in readings if isinstance(reading, Reading)]
    if not found and not forecasts:
        raise InputError(str(readings[0][1]) if readings else f"{path} has no column of numbers.")
    notes = dict.fromkeys(note for _, reading in found for note in reading.notes)
    for_where = f" where {', '.join(f'{k}={v}' for k, v in chosen.items())}" if chosen else ""
    lines += [
        f"Series{for_where}:",
        *shown,
        *more,
        *(f"Note: {note}" for note in notes),
        *forecasts,
    ]
    if found:
        name, reading = found[0]
        lines += [
            "",
            "In a study, with the file under data/local/:",
            "",
            _declaration(path, name, reading, chosen, given),
        ]
    return "\n".join(lines)


def _choices(
    table: Table, column: str | None, where: dict[str, str]
) -> tuple[dict[str, list[str]], list[str]]:
    """What is left to choose by, and the columns of values."""
    table, columns = narrowed(
        table, where, table.matching(column) if column else value_columns(table)
    )
    if table.turned:
        columns = [c for c in columns if table.sample(c)] or columns
        return telling_apart(
            {k: [table.labels[c].facts[k] for c in columns] for k in fact_keys(table)}
        ), columns
    texts = {key: list(table.texts(key)) for key in key_columns(table) if not is_dated(table, key)}
    keys = {key: own for key, own in texts.items() if len(set(own)) < len(own)}
    return telling_apart(keys), table.named(names.VALUES)[:1] or columns


def _first_series(table: Table, column: str | None, where: dict[str, str]) -> dict[str, str]:
    """Conditions that single out the first of the series that are left."""
    found: dict[str, str] = {}
    while choices := _choices(table, column, where | found)[0]:
        key, values = next(iter(choices.items()))
        if key in found:
            break
        found[key] = values[0]
    return found


def _readings(
    whole: Table, columns: list[str], where: dict[str, str], table: Table
) -> Iterator[tuple[str | None, Reading | InputError]]:
    alone = table.turned and columns != [None] and where
    for column in columns[: 1 if alone or table is not whole else _SHOWN]:
        name = None if (alone and column in table.columns) or table is not whole else column
        try:
            yield name, read_column(whole, name, where)
        except InputError as error:
            yield name, error


def _summary(name: str | None, reading: Reading | InputError) -> str:
    if isinstance(reading, InputError):
        return f"  {name or 'The first'}: {reading}"
    series = reading.series
    missing = f", {series.isna().sum()} missing" if series.hasnans else ""
    span = f"{series.index[0]} to {series.index[-1]}, {series.count()} values{missing}"
    return f"  {reading.column}: {frequency_text(per_year(series.index))}, {span}"


def _as_forecasts(table: Table) -> Iterator[str]:
    """What `compare` would make of it, if it has outcomes."""
    notes: list[str] = []
    try:
        found = find_blocks(table, Wanted(), notes)
    except InputError as error:
        if record := _as_record(table):
            yield from record
        elif table.named(names.ORIGINS):
            yield f"As forecasts: {error}"
        return
    targets, horizons = (
        {key(block): None for block in found} for key in (lambda b: b.target, lambda b: b.horizon)
    )
    yield f"As forecasts, for `outsample compare`: the outcomes are '{outcome_column(table, None)}'"
    yield f"  Models: {listed(found[0].names)}"
    yield f"  Targets: {listed([target or 'one' for target in targets])}"
    stated = listed([str(horizon) for horizon in horizons if horizon is not None])
    yield f"  Horizons: {stated or 'not in the file; give --horizon'}"
    labels, slots = found[0].labels, found[0].slots
    yield f"  Span: {labels[slots.argmin()]} to {labels[slots.argmax()]}"
    yield from (f"  Note: {note}" for note in notes)


def _declaration(
    path: Path, column: str | None, reading: Reading, where: dict[str, str], options: dict[str, Any]
) -> str:
    label = names.unaccented(
        reading.column if column and names.plain(column) not in names.VALUES else path.stem
    )
    key = re.sub(r"\W+", "_", label.casefold(), flags=re.ASCII).strip("_")[:30].rstrip("_") or "x"
    source = {"file": path.name, "column": column, "where": where, **options}
    content = {"series": {key: {name: value for name, value in source.items() if value}}}
    return yaml.safe_dump(content, sort_keys=False, allow_unicode=True, width=1000).rstrip()


def _as_record(table: Table) -> list[str]:
    try:
        paths = read_paths(table, Wanted(apart=True), [])
    except InputError:
        return []
    if paths is None:
        return []
    rows, rounds = paths.rows, paths.periods(paths.rows["round"][paths.rows["value"].notna()])
    return [
        "As a record of forecasts, for `outsample compare --outturns FILE`:",
        f"  Models: {listed(list(dict.fromkeys(rows['model'])))}",
        f"  Horizons: {listed(list(map(str, sorted(set(rows['date'] - rows['round'])))))}",
        f"  Rounds: {rounds.min()} to {rounds.max()}",
    ]
