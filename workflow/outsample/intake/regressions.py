"""A series and its predictors as direct regressions, with the origins' places on the calendar.

values[row] has y and then the predictors, and `columns` each model's predictors among those.
"""

from collections.abc import Hashable, Mapping

import numpy as np

from outsample.inference.regressions import Regressions
from outsample.linear.design import LinearModel, Schedule, Scheme, lagged

Columns = Mapping[Hashable, list[int]]


def on_calendar(
    values: np.ndarray,
    slots: np.ndarray,
    columns: Columns,
    own_lags: int,
    window: int,
    scheme: Scheme,
    horizon: int,
) -> tuple[Regressions, np.ndarray]:
    """For data without gaps."""
    models = {
        name: LinearModel(own_lags, tuple((str(place), 1) for place in places))
        for name, places in columns.items()
    }
    start = horizon + max(own_lags - 1, 0)
    origins = np.arange(start + window - 1, len(values) - horizon)
    series = {str(place): column for place, column in enumerate(values[:, 1:].T)}
    schedule = Schedule.build(scheme, origins, start, window)
    return Regressions(values[:, 0].copy(), series, models, schedule, horizon), slots[origins]


def around_gaps(
    values: np.ndarray,
    slots: np.ndarray,
    columns: Columns,
    own_lags: int,
    window: int,
    scheme: Scheme,
    horizon: int,
) -> tuple[Regressions, np.ndarray]:
    """Lags and outcomes are taken on the calendar, and then only the complete pairs are kept.

    Those rows are no longer a time series, so y's own lags become predictors like the others.
    """
    whole = np.full((slots[-1] - slots[0] + 1, values.shape[1]), np.nan)
    whole[slots - slots[0]] = values
    own = {f"lag {lag}": lagged(whole[:, 0], lag) for lag in range(own_lags)}
    series = own | {str(place): column for place, column in enumerate(whole[:, 1:].T)}
    outcomes = lagged(whole[:, 0], -horizon)
    kept = np.flatnonzero(np.isfinite(np.column_stack([outcomes, *series.values()])).all(axis=1))
    # The last pair whose outcome is known at each origin.
    known = np.searchsorted(kept, kept - horizon, side="right") - 1
    origins = np.flatnonzero(known >= window - 1)
    last = np.full_like(origins, window - 1) if scheme == "fixed" else known[origins]
    first = last - window + 1 if scheme == "rolling" else np.zeros_like(last)
    models = {
        name: LinearModel(0, tuple((term, 1) for term in (*own, *map(str, places))))
        for name, places in columns.items()
    }
    blank = np.full(horizon, np.nan)
    data = Regressions(
        y=np.concatenate([blank, outcomes[kept]]),
        series={name: np.concatenate([column[kept], blank]) for name, column in series.items()},
        models=models,
        schedule=Schedule(scheme, origins, first + horizon, last + horizon),
        horizon=horizon,
    )
    return data, kept[origins] + slots[0]
