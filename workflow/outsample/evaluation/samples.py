"""From users' arrays and frames to the common sample that a race runs on."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from outsample.data.dates import per_year, to_periods
from outsample.data.frames import from_polars
from outsample.data.reading.dates import parse_dates
from outsample.data.reading.spellings import is_plainly_date
from outsample.data.specs import ReadOptions
from outsample.errors import InputError, suggest
from outsample.inference.race import MIN_ROWS, Race
from outsample.inference.settings import Reps, Settings, Share
from outsample.periods import FREQUENCY_NAMES
from outsample.schema import Count, Seed, validated


class TooFewRowsError(InputError):
    """A sample that no test can use. Others of the same table may go on."""


class Options(Settings):
    horizon: Count = 1
    nowcast: bool = False
    quantiles: Annotated[list[Share], Field(min_length=1)] | None = None
    reps: Reps = 1000
    seed: Seed = 0

    @property
    def steps(self) -> int:
        """From the last known period. A round does not know its own."""
        return self.horizon + (self.nowcast or self.horizon == 0)


def options_from(given: dict[str, Any]) -> Options:
    return validated(Options, {key: value for key, value in given.items() if value is not None})


@dataclass(frozen=True)
class Sample:
    """The rows in which every column has a value, and a note on those left out.

    `dates` name the rows, and `slots` place them on the calendar, and `rows` in the input.
    """

    names: tuple[Hashable, ...]
    values: np.ndarray
    slots: np.ndarray
    dates: Any
    note: str
    rows: np.ndarray | None = None

    @property
    def span(self) -> str:
        return f"{self.dates[0]} to {self.dates[-1]}"

    def race(self, options: Options, **facts: Any) -> Race:
        facts = {"horizon": options.steps, "nowcast": options.steps > options.horizon} | facts
        facts = {"reps": options.reps, "seed": options.seed} | facts
        return Race(self.names, self.values, self.slots, options, **facts)


def as_frame(data: Any, name: str) -> pd.DataFrame:
    """Numbers with labelled columns. An array's columns are numbered from 0."""
    data = from_polars(data)
    if isinstance(data, pd.Series):
        frame = data.to_frame(name if data.name is None else data.name)
    elif isinstance(data, pd.DataFrame | dict):
        frame = pd.DataFrame(data)
    elif np.ndim(data) in (1, 2):
        frame = pd.DataFrame(data, columns=[name] if np.ndim(data) == 1 else None, copy=False)
    else:
        raise InputError(f"`{name}` must have one or two dimensions, with time on the first.")
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"`{name}` has two columns named '{repeated}'.")
    if frame.shape[1] == 0:
        raise InputError(f"`{name}` has no columns.")
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "fiub":
            cells = frame.iloc[:, position]
            wrong = pd.to_numeric(cells, errors="coerce").isna() & cells.notna()
            if wrong.any() or dtype.kind in "Mmc":
                row = int(np.argmax(wrong))
                where = f"`{name}`, row {frame.index[row]}, column '{cells.name}'"
                raise InputError(f"{where}: '{cells.iloc[row]}' is not a number.")
    values = frame.to_numpy(float, na_value=np.nan)
    if np.isinf(values).any():
        row, column = np.argwhere(np.isinf(values))[0]
        where = f"`{name}`, row {frame.index[row]}, column '{frame.columns[column]}'"
        raise InputError(f"{where}: the value is infinite.")
    return pd.DataFrame(values, frame.index, frame.columns, copy=False)


def aligned(**parts: Any) -> list[pd.DataFrame]:
    """The arguments on one index: pandas objects are matched by label, arrays by position."""
    frames = {name: as_frame(data, name) for name, data in parts.items()}
    labelled = [
        frames[n].index for n, d in parts.items() if isinstance(d, pd.Series | pd.DataFrame)
    ]
    index = labelled[0] if labelled else next(iter(frames.values())).index
    if not all(other.equals(index) for other in labelled):
        if len(labelled) < len(parts) or any(other.has_duplicates for other in labelled):
            raise InputError("The indexes differ and cannot be matched. Give all the same index.")
        indexes = _comparable(dict(zip(frames, labelled, strict=True)))
        index = reduce(lambda a, b: a.union(b), indexes)
        return [
            f.set_axis(own).reindex(index) for f, own in zip(frames.values(), indexes, strict=True)
        ]
    if any(len(frame) != len(index) for frame in frames.values()):
        lengths = ", ".join(f"`{name}` has {len(frame)}" for name, frame in frames.items())
        raise InputError(f"The inputs must have the same number of rows: {lengths}.")
    return [frame.set_axis(index) for frame in frames.values()]


def _as_dates(index: pd.Index) -> pd.DatetimeIndex | None:
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        return index.tz_localize(None)
    if index.nlevels == 1 and index.dtype.kind == "O" and all(map(is_plainly_date, index)):
        return parse_dates(list(index), lambda row: f"Row {row + 1}", ReadOptions()).stamps
    return None


def _comparable(indexes: dict[str, pd.Index]) -> list[pd.Index]:
    """The same months may be written as periods, first days, last days or text."""
    given, dates = list(indexes.values()), [_as_dates(index) for index in indexes.values()]
    if all(found is None for found in dates):
        return given
    kinds = [
        "not dated" if found is None else FREQUENCY_NAMES.get(per_year(to_periods(found)), "daily")
        for found in dates
    ]
    if len(set(kinds)) > 1:
        listed = ", ".join(f"`{name}` is {kind}" for name, kind in zip(indexes, kinds, strict=True))
        raise InputError(f"The indexes differ and cannot be matched: {listed}.")
    zoned = [getattr(index, "tz", None) is not None for index in given]
    if kinds[0] != "daily":
        return [to_periods(found) for found in dates]
    return [index.tz_convert("UTC") for index in given] if all(zoned) else list(dates)


def calendar_slots(index: pd.Index) -> np.ndarray:
    """Each row's place in time. Days and finer units count as consecutive, as markets close."""
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        if index.hasnans:
            raise InputError(f"Row {int(np.argmax(index.isna())) + 1} has no date.")
        dates = (
            index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index.tz_localize(None)
        )
        periods = to_periods(dates)
        return periods.asi8 if per_year(periods) < 365 else np.unique(dates, return_inverse=True)[1]
    return np.arange(len(index))


def common_sample(
    names: Sequence[Hashable], values: np.ndarray, labels: Any, slots: np.ndarray
) -> Sample:
    """`labels` name the rows in messages."""
    order = np.arange(len(slots))
    if (np.diff(slots) <= 0).any():
        order = np.argsort(slots, kind="stable")
        values, labels, slots = values[order], labels[order], slots[order]
        if (np.diff(slots) == 0).any():
            raise InputError(f"{labels[int(np.argmin(np.diff(slots)))]} appears twice.")
    missing = np.isnan(values)
    rows = np.flatnonzero(~missing.any(axis=1))
    if len(rows) < MIN_ROWS:
        counts = (~missing).sum(axis=0)
        sparse = f" '{names[int(counts.argmin())]}' has the fewest values, {counts.min()}."
        if not missing.any():
            turned = (
                " Time must go down the rows."
                if values.shape[1] > max(len(values), MIN_ROWS)
                else ""
            )
            raise TooFewRowsError(
                f"There are only {len(values)} rows, and the tests need at least {MIN_ROWS}."
                + turned
            )
        raise TooFewRowsError(
            f"Only {len(rows)} of {len(values)} rows have a value in every column, and the tests "
            f"need at least {MIN_ROWS}.{sparse}"
        )
    span, notes = f"{labels[rows[0]]} to {labels[rows[-1]]}", []
    if len(rows) < len(values):
        notes.append(f"Common sample {span}: {len(rows)} of {len(values)} rows.")
        values = values[rows]
    before = rows[:-1][np.diff(slots[rows]) > 1]
    if len(before):
        listed = ", ".join(str(labels[row]) for row in before[:5]) + ", ..." * (len(before) > 5)
        notes.append(f"There is a gap after {listed}.")
    values, note = np.ascontiguousarray(values), " ".join(notes)
    return Sample(tuple(names), values, slots[rows], labels[rows], note, order[rows])


def sample_of(names: Sequence[Hashable], values: np.ndarray, index: pd.Index) -> Sample:
    return common_sample(names, values, index, calendar_slots(index))


def nested_pairs(
    nesting: Any, benchmark: Hashable, rivals: Sequence[Hashable]
) -> frozenset[tuple[Hashable, Hashable]]:
    """Every rival nests the benchmark; `nesting` says how they nest one another."""
    pairs: Iterable[tuple[Hashable, Hashable]]
    if nesting == "chain":
        pairs = [(small, large) for i, large in enumerate(rivals) for small in rivals[:i]]
    elif nesting == "independent":
        pairs = []
    elif isinstance(nesting, str):
        raise InputError("`nesting` must be 'independent', 'chain' or pairs (smaller, larger).")
    else:
        pairs = [(small, large) for small, large in nesting]
        for name in {name for pair in pairs for name in pair} - set(rivals):
            raise InputError(f"`nesting` names '{name}', not a forecast. {suggest(name, rivals)}")
    return frozenset([*pairs, *((benchmark, rival) for rival in rivals)])
