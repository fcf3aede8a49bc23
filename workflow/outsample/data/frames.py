"""Data that a Python caller hands over."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from outsample.data.reading.files import table_from_frame
from outsample.data.reading.series import read_column, value_columns
from outsample.data.specs import ReadOptions
from outsample.errors import InputError


def from_polars(data: Any) -> Any:
    """A Polars frame or series as the pandas one, with its names. Anything else is unchanged."""
    if type(data).__module__.partition(".")[0] != "polars":
        return data
    converted = (data.collect() if hasattr(data, "collect") else data).to_pandas()
    return converted.rename(None) if converted.ndim == 1 and not converted.name else converted


def dated_series(data: Any) -> dict[str, pd.Series]:
    """Each series on its calendar, from a mapping of Series or from a frame with dates."""
    data = from_polars(data)
    if isinstance(data, pd.DataFrame):
        table = table_from_frame(data, "`data`", ReadOptions())
        return {name: read_column(table, name).series for name in value_columns(table)}
    if not isinstance(data, Mapping):
        raise InputError("`data` must map names to pandas Series, or be a data frame with dates.")
    return {str(name): _dated(series, f"`data['{name}']`") for name, series in data.items()}


def _dated(series: Any, name: str) -> pd.Series:
    if not isinstance(series, pd.Series):
        raise InputError(f"{name} must be a pandas Series with dates, not {type(series).__name__}.")
    index = series.index
    years = index.dtype.kind in "iu" and np.isin(index, range(1000, 3000)).all()
    if index.nlevels > 1 or (index.dtype.kind in "iuf" and not years):
        raise InputError(f"{name} has no dates. Give it a DatetimeIndex or a PeriodIndex.")
    frame = pd.DataFrame({"date": index, "value": series.array})
    return read_column(table_from_frame(frame, name, ReadOptions()), "value").series
