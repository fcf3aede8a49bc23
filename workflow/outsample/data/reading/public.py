"""`read_series`."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from outsample.data.reading.files import read_table
from outsample.data.reading.series import read_column
from outsample.data.specs import ReadOptions
from outsample.schema import validated


def read_series(
    path: str | Path,
    column: str | None = None,
    *,
    where: Mapping[str, Any] | None = None,
    **options: Any,
) -> pd.Series:
    """One series from a file as it was downloaded, on a PeriodIndex, oldest first.

    `column` and `where` choose among several, as in `where={"geo": "DE"}`. `options` settle an
    ambiguous file, and are those of a study's `series`. Whatever was assumed or left aside is
    given as a warning, and kept in the result's `attrs["notes"]`.
    """
    table = read_table(path, validated(ReadOptions, options))
    reading = read_column(table, None if column is None else str(column), where)
    for note in reading.notes:
        warnings.warn(note, stacklevel=2)
    series = reading.series.rename(reading.column if column is None else column)
    series.attrs["notes"] = list(reading.notes)
    return series
