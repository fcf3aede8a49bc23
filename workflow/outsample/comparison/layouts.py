"""Tables of forecasts, wide or long, cut into one block for each target, window and horizon."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outsample.comparison.samples import calendar_slots
from outsample.data.dates import per_year, to_periods
from outsample.data.reading import numbers
from outsample.data.reading.table import Table
from outsample.errors import InputError, suggest

_ACTUAL_NAMES = ("actual", "y", "obs", "observed", "outcome")
_INTERVAL = re.compile(r".+-(lo|hi)-[\d.]+")


@dataclass(frozen=True)
class Block:
    """values[row, model] are forecasts of `actual`, or losses. Undated rows have no `times`."""

    target: str
    window: str
    horizon: int | None
    names: list[str]
    values: np.ndarray
    actual: np.ndarray | None
    labels: np.ndarray
    slots: np.ndarray
    times: pd.Index | None
    excluded: np.ndarray | None = None
    note: str = ""


def _counters(table: Table, column: str) -> np.ndarray | None:
    """The column's values, if it counts periods rather than dating them."""
    cells = table.columns[column]
    if isinstance(cells, np.ndarray) and cells.dtype.kind == "M":
        return None
    if not all(re.fullmatch(r"\d+(\.0)?", str(cell).strip()) for cell in cells):
        return None
    counts = np.array([int(float(cell)) for cell in cells])
    return counts if counts.min() < 1000 else None


def _timing(table: Table, columns: list[str]) -> tuple[np.ndarray, np.ndarray, pd.Index | None]:
    """A label, a calendar slot and a time for each row."""
    if not columns:
        return np.array([f"row {line}" for line in table.lines]), np.arange(len(table.lines)), None
    if len(columns) == 1 and (counts := _counters(table, columns[0])) is not None:
        return counts, counts, pd.Index(counts)
    dates = table.dates(*columns)
    periods = to_periods(dates)
    times = dates if per_year(periods) == 365 else periods
    return np.asarray(times.astype(str)), calendar_slots(dates), times


def _texts(table: Table, *names: str) -> np.ndarray:
    column = next(filter(None, map(table.find, names)), None)
    cells = table.columns[column] if column else [""] * len(table.lines)
    return np.array(["" if cell is None else str(cell).strip() for cell in cells], object)


def _is_prose(cells: Iterable[object]) -> bool:
    """Words throughout. One cell that even begins like a number makes it a damaged forecast."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind != "O":
        return False
    filled = [str(cell).strip() for cell in cells if not numbers.is_missing(cell)]
    return bool(filled) and all(text[0].isalpha() for text in filled)


def _horizons(table: Table, slots: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """By row; 0 where the table does not say."""
    if column := table.find("horizon"):
        horizons = table.numbers(column)
        wrong = ~((horizons >= 1) & (horizons == np.round(horizons)))
        if wrong.any():
            place = table.place(int(np.argmax(wrong)), column)
            raise InputError(f"{place}: a horizon is a whole number from 1.")
        return horizons.astype(int)
    if table.find("cutoff"):
        steps = pd.Series(slots).groupby([targets, _texts(table, "cutoff")]).rank(method="dense")
        return steps.to_numpy(int)
    return np.zeros(len(slots), int)


def blocks(table: Table, actual: str | None, losses: bool, notes: list[str]) -> Iterator[Block]:
    """Anything left aside is said in `notes`."""
    time, first = table.date_columns, next(iter(table.columns))
    counts = None if time or table.find(actual or "actual") == first else _counters(table, first)
    if counts is not None and (np.abs(np.diff(counts)) == 1).all():
        time = [first]
        notes.append(f"Column '{first}' counts the periods and is not a forecast.")
    labels, slots, times = _timing(table, time)
    named_actual = table.find("target") in (table.find(actual or ""), "") and actual
    targets = _texts(table, "unique_id") if named_actual else _texts(table, "target", "unique_id")
    keys = pd.DataFrame({"target": targets, "window": _texts(table, "window")})
    keys["horizon"] = _horizons(table, slots, targets)
    reserved = ("target", "unique_id", "window", "horizon", "origin", "cutoff")
    aside = {*time, *map(table.find, reserved)}
    outcomes = None
    if not losses:
        actual = (
            table.require(actual)
            if actual
            else next(filter(None, map(table.find, _ACTUAL_NAMES)), None)
        )
        if actual is None:
            raise InputError(
                f"{table.name} has no column of outcomes. Name it with --actual, or pass --losses "
                f"if the columns are losses. {suggest('actual', table.value_columns)}"
            )
        outcomes = table.numbers(actual)
    is_long = bool(table.find("model") and table.find("forecast")) and not all(
        map(numbers.is_number, table.columns[table.require("model")][:5])
    )
    if is_long:
        if outcomes is None or not time:
            raise InputError(
                f"{table.name} is in the long layout, which needs `date` and `actual`."
            )
        names, models = ["forecast"], _texts(table, "model")
    else:
        names = [name for name in table.columns if name not in aside and name != actual]
        if intervals := [
            name for name in names if table.find("cutoff") and _INTERVAL.fullmatch(name)
        ]:
            notes.append(f"Interval bounds are not compared: {', '.join(intervals)}.")
            names = [name for name in names if name not in intervals]
        if remarks := [name for name in names if _is_prose(table.columns[name])]:
            notes.append(f"Columns of text are not compared: {', '.join(remarks)}.")
            names = [name for name in names if name not in remarks]
        if len(names) < 2:
            raise InputError(
                f"{table.name} needs two or more columns to compare; it has {len(names)}."
            )
    values = np.column_stack([table.numbers(name) for name in names])
    for (target, window, horizon), group in keys.groupby(list(keys), sort=False):
        rows = group.index.to_numpy()
        identity = pd.DataFrame({"slot": slots[rows], "model": models[rows] if is_long else ""})
        if identity.duplicated().any():
            again = rows[np.argmax(identity.duplicated())]
            raise InputError(
                f"{table.place(again)}: {labels[again]} is repeated. Remove one of the rows, or "
                "set `date_column` if the dates are in another column."
            )
        if is_long:
            assert outcomes is not None
            _check_outcomes(table, rows, slots, outcomes)
            _, position, place = np.unique(slots[rows], return_index=True, return_inverse=True)
            column, names = pd.factorize(models[rows])
            wide = np.full((len(position), len(names)), np.nan)
            wide[place, column] = np.where(np.isnan(outcomes[rows]), np.nan, values[rows, 0])
            known = pd.Series(outcomes[rows]).groupby(place).first().to_numpy()
            own, rows = wide, rows[position]
        else:
            own, target = values[rows], target or actual or ""
            known = None if outcomes is None else outcomes[rows]
        yield Block(
            target=target,
            window=window,
            horizon=horizon or None,
            names=list(names),
            values=own,
            actual=known,
            labels=labels[rows],
            slots=slots[rows],
            times=None if times is None else times[rows],
        )


def _check_outcomes(
    table: Table, rows: np.ndarray, slots: np.ndarray, outcomes: np.ndarray
) -> None:
    own = outcomes[rows]
    first = pd.Series(own).groupby(slots[rows]).transform("first").to_numpy()
    differs = np.abs(own - first) > 1e-9 * np.abs(first)
    if differs.any():
        place = table.place(rows[np.argmax(differs)])
        raise InputError(f"{place}: the outcome differs from another model's for the same date.")
