"""`read_series`."""

from __future__ import annotations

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
    r"""Read one time series from a file, as it was downloaded from a statistics office.

    The reader finds the dates and the numbers among titles, notes and header rows, whether the
    dates run down or across. Ordinary files need no options.

    Parameters
    ----------
    path : str or Path
        A CSV or other text file, an Excel workbook, or a Parquet or Stata file.
    column : str, optional
        The series' name or code, if the file has several.
    where : mapping, optional
        Chooses a series by the values of other columns, as in ``{"geo": "DE"}``.
    **options
        These settle a file that could be read in two ways. The error says which one is needed.

        - ``sheet``: the workbook's sheet.
        - ``table``: which of several tables, one below another, counting from 1.
        - ``date_column``: the column of dates.
        - ``date_order``: "day_first" or "month_first", for dates such as 01/02/1984.
        - ``first_year``: the year in which the data begin, if years have two digits.
        - ``date_epoch``: what dates that are plain numbers count: "excel", "stata_days", "r_days",
          "stata_months" or "stata_quarters".
        - ``frequency``: "monthly", "quarterly" or "annual", if the file mixes them.
        - ``decimal``: the decimal mark, "." or ",".
        - ``encoding``: a text file's encoding, such as "shift_jis".

    Returns
    -------
    pandas.Series
        The series on a PeriodIndex, oldest first. Whatever was assumed or left aside is given as a
        warning, and kept in ``attrs["notes"]``.

    Raises
    ------
    InputError
        If the file cannot be read, or has two plausible readings.

    Examples
    --------
    A made-up file with two countries' prices.

    >>> import tempfile
    >>> from pathlib import Path
    >>> import outsample
    >>> rows = ["country,date,value", "A,2024-01,100", "A,2024-02,101.5"]
    >>> rows += ["B,2024-01,100", "B,2024-02,99.5"]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "prices.csv")
    ...     _ = path.write_text("\n".join(rows))
    ...     prices = outsample.read_series(path, where={"country": "B"})
    >>> str(prices.index[-1]), prices.tolist()
    ('2024-02', [100.0, 99.5])
    """
    table = read_table(path, validated(ReadOptions, options))
    reading = read_column(table, None if column is None else str(column), where)
    for note in reading.notes:
        warnings.warn(note, stacklevel=2)
    series = reading.series.rename(reading.column if column is None else column)
    series.attrs["notes"] = list(reading.notes)
    return series
