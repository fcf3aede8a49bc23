"""One comparison of a table's forecasts, with the dates and numbers that it came from."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from outsample.evaluation.samples import Sample
from outsample.inference.race import Race
from outsample.inference.results import Result
from outsample.intake.backtests.blocks import Block

# target, sample, window, horizon
Key = tuple[str, str, str, Any]


def heading(*parts: str, horizon: Any) -> str:
    which = "all horizons" if pd.isna(horizon) else f"horizon {horizon}"
    return ", ".join(filter(None, (*parts, which)))


def result_rows(key: Key, results: Iterable[Result], note: str = "") -> list[tuple[object, ...]]:
    return [
        (
            *key,
            r.test,
            r.model,
            r.statistic,
            r.pvalue,
            r.pvalue_method,
            r.n,
            f"{r.note} {note}".strip(),
        )
        for r in results
    ]


@dataclass(frozen=True)
class Entry:
    """Each array has the race's rows. What the input did not give is None.

    `times` are the dates forecast, and `origins` the origins' places on the calendar. A
    table with ranges keeps its `block`, which has those whose outcomes are not yet known.
    """

    key: Key
    race: Race
    sample: Sample
    times: pd.Index | None = None
    origins: np.ndarray | None = None
    actual: np.ndarray | None = None
    forecasts: np.ndarray | None = None
    results: tuple[Result, ...] = ()
    block: Block | None = None

    @property
    def index(self) -> pd.Index:
        return pd.RangeIndex(1, self.race.n + 1) if self.times is None else self.times

    def long(self) -> pd.DataFrame:
        """In the columns of forecasts.parquet, with each forecast's loss."""
        race, dates, origins = self.race, self.index, pd.Index([pd.NaT] * self.race.n)
        if isinstance(dates, pd.PeriodIndex):
            dates, origins = (
                dates.to_timestamp(),
                (dates - self.key[3] - int(race.nowcast)).to_timestamp(),
            )
        rows, unknown = (
            np.tile(np.arange(race.n), len(race.names)),
            np.full(race.values.shape, np.nan),
        )
        return pd.DataFrame(
            {
                "target": self.key[0],
                "model": [name for name in race.names for _ in range(race.n)],
                "window": self.key[2],
                "horizon": self.key[3],
                "origin": origins[rows],
                "date": dates[rows],
                "forecast": (unknown if self.forecasts is None else self.forecasts).ravel("F"),
                "actual": np.nan if self.actual is None else self.actual[rows],
                "error": (unknown if race.supplied else race.values).ravel("F"),
                "loss": race.losses.ravel("F"),
            }
        )
