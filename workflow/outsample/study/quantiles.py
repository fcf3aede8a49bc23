"""Every model's predictive quantiles, from the errors that it was known to have made."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from outsample.config.study import PastErrors
from outsample.data.dates import period_index
from outsample.data.sources import Given, Loader
from outsample.models.past_errors import error_quantiles
from outsample.results.forecast_table import ForecastTable
from outsample.schema import Section
from outsample.study.slices import Slice, quantile_rows


class PastErrorQuantiles(Section):
    """For the slice's models, which are those that give none of their own."""

    slice: Slice
    levels: list[float]
    errors: PastErrors


def make_quantiles(
    step: PastErrorQuantiles, forecasts: ForecastTable, given: Given | None = None
) -> Iterator[pa.Table]:
    levels, least, most = np.array(step.levels), step.errors.least, step.errors.most
    for run, data in step.slice.targets(Loader(step.slice.data, given)):
        origins = run.origins(data)
        places = origins - data.calendar.first
        actual = data.outcomes(run.steps)[0][:, places]
        # An error may be used only as first published, whatever is scored.
        seen = data.outcomes(run.steps, "first" if data.release else None)
        first, known = seen[0][:, places], seen[1][:, places] + data.calendar.first - run.first
        rows = forecasts.select(target=run.target, window=run.window_name, model=run.models)
        row = np.searchsorted(run.horizons, rows["horizon"])
        column = period_index(rows["origin"], run.year).asi8 - run.first
        for name, own in rows.groupby("model", observed=True, sort=False).indices.items():
            made = np.full(actual.shape, np.nan)
            made[row[own], column[own]] = rows["forecast"].to_numpy()[own]
            errors = [
                error_quantiles(first[i] - made[i], known[i], levels, steps, least, most)
                for i, steps in enumerate(run.steps)
            ]
            quantiles = made[..., None] + np.array(errors)
            yield quantile_rows(run, name, origins, step.levels, quantiles, actual)
