"""The table of forecasts, and selections from it."""

import operator
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from outsample.config.contest import Contest
from outsample.data.dates import PERIOD_CODES, period_index
from outsample.evaluation.blocks import Block
from outsample.losses.distributions import Quantiles
from outsample.storage import FORMAT_VERSION

NAMES = ["target", "model", "window"]
FORECASTS = pa.schema(
    [(name, pa.string()) for name in NAMES]
    + [("horizon", pa.int64()), ("origin", pa.timestamp("us")), ("date", pa.timestamp("us"))]
    + [(name, pa.float64()) for name in ("forecast", "actual", "error")],
    metadata={"outsample_format_version": str(FORMAT_VERSION)},
)
QUANTILES = pa.schema(
    list(FORECASTS)[:6] + [(name, pa.float64()) for name in ("quantile", "forecast", "actual")],
    metadata=FORECASTS.metadata,
)


class ForecastTable:
    """Tables of forecasts, read a part at a time so that a large study is never whole in pandas."""

    def __init__(self, parts: Sequence[Any], schema: pa.Schema = FORECASTS) -> None:
        self.parts, self.schema = list(parts), schema

    def read(self, part: Any, where: pc.Expression | None) -> pa.Table:
        return part if where is None else part.filter(where)

    def _frame(self, where: pc.Expression | None) -> pd.DataFrame:
        tables = [self.read(part, where) for part in self.parts] or [self.schema.empty_table()]
        return pa.concat_tables(tables).to_pandas(categories=NAMES, use_threads=False)

    def select(self, **equal: Any) -> pd.DataFrame:
        """The rows whose columns have these values, or one of those listed."""
        conditions = [
            pc.field(key).isin(value if isinstance(value, list) else [value])
            for key, value in equal.items()
        ]
        return self._frame(reduce(operator.and_, conditions) if conditions else None)

    def latest(self, target: str) -> pd.DataFrame:
        """The target's forecasts from its last origin, if their outcomes are still unknown."""
        rows = self._frame((pc.field("target") == target) & pc.field("actual").is_null())
        return rows[rows["origin"] == rows["origin"].max()]


def block_of(
    forecasts: ForecastTable,
    quantiles: ForecastTable,
    contest: Contest,
    horizon: int,
    models: list[str],
    dates: tuple[int, int] | None = None,
) -> Block:
    """With a row for each period between the `dates`, by default the first and last forecast."""
    where = {
        "target": contest.target,
        "window": contest.window,
        "horizon": horizon,
        "model": models,
    }
    rows, year = forecasts.select(**where), contest.per_year
    made = period_index(rows["date"], year).asi8
    first, last = dates or ((made.min(), made.max()) if len(made) else (0, -1))
    slots = np.arange(first, last + 1)

    def places(own: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
        row = period_index(own["date"], year).asi8 - first
        inside = (row >= 0) & (row < len(slots))
        column = pd.Index(models).get_indexer(own["model"].astype(str))
        return own[inside], row[inside], column[inside]

    values, actual = np.full((len(slots), len(models)), np.nan), np.full(len(slots), np.nan)
    rows, row, column = places(rows)
    values[row, column], actual[row] = rows["forecast"], rows["actual"]
    ranges = {}
    if quantiles.parts and len(stated := quantiles.select(**where)):
        levels = np.unique(stated["quantile"])
        stated, row, column = places(stated)
        each = np.full((len(models), len(slots), len(levels)), np.nan)
        each[column, row, np.searchsorted(levels, stated["quantile"])] = stated["forecast"]
        ranges = {model: Quantiles(levels, own) for model, own in zip(models, each, strict=True)}
    times = pd.PeriodIndex.from_ordinals(slots, freq=PERIOD_CODES[year])
    return Block(
        target=contest.target,
        window=contest.window,
        horizon=horizon,
        names=models,
        values=values,
        actual=actual,
        labels=times,
        slots=slots,
        times=times,
        nowcast=contest.nowcast,
        ranges=ranges,
    )
