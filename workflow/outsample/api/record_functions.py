"""The tests of one forecaster's own record. docs/tests.md has the formulas.

Inputs are as for the other functions, with a row for each date forecast. `horizon` counts steps
from the last known period. With `nowcast`, it counts from the round, so 0 is the round's own period
and horizon h overlaps h + 1 periods. `horizon=0` implies that.

The default is the calibrated test. `variance="bartlett"` or `hac_lags` gives the published one.
"""

from typing import Any, Literal

import numpy as np
import pandas as pd

from outsample.api.arguments import Data, one_series
from outsample.data.dates import calendar_slots
from outsample.errors import InputError
from outsample.evaluation.samples import options_from, sample_of
from outsample.evaluation.tracks import track_for
from outsample.inference.battery import run_battery
from outsample.inference.results import Result
from outsample.intake.arrays import aligned

Variance = Literal["ewc", "bartlett"] | None


def _run(
    test: str,
    actual: pd.DataFrame,
    forecasts: list[pd.DataFrame],
    earlier: list[pd.DataFrame],
    given: dict[str, Any],
) -> Result:
    """The last of `forecasts` is the one tested, and `earlier` are its earlier rounds."""
    keys = ("horizon", "nowcast", "hac_lags", "variance")
    options = options_from({key: given.get(key) for key in keys} | {"tests": [test]})
    names = [*[object()] * (len(forecasts) - 1), forecasts[-1].columns[0]]
    y, made = (
        one_series(actual, "actual"),
        np.hstack([one_series(f, "forecast") for f in forecasts]),
    )
    sample, slots = sample_of(names, y - made, actual.index), calendar_slots(actual.index)
    rounds = [
        (options.steps + count, pd.DataFrame(values, slots, names))
        for count, values in enumerate((one_series(own, "previous") for own in earlier), 1)
    ]
    outcomes, made = pd.Series(y[:, 0], slots), pd.DataFrame(made, slots, names)
    track = track_for(sample.slots, names, outcomes, options.steps, made, rounds)
    results, left_out = run_battery(sample.race(options, benchmark=names[0], track=track))
    if left_out:
        raise InputError(f"{test} cannot be run: {left_out[test]}.")
    return results[-1].noting(sample.note)


def bias(
    actual: Data,
    forecast: Data,
    *,
    horizon: int = 1,
    nowcast: bool = False,
    hac_lags: int | None = None,
    variance: Variance = None,
) -> Result:
    """Test whether the mean error is zero. Positive: the forecasts are too low. Two-sided.

    `details` has the `estimate`, its `standard_error` and the `margin` of its 90% interval.
    """
    y, made = aligned(actual=actual, forecast=forecast)
    return _run("bias", y, [made], [], locals())


def mincer_zarnowitz(
    actual: Data,
    forecast: Data,
    *,
    horizon: int = 1,
    nowcast: bool = False,
    hac_lags: int | None = None,
    variance: Variance = None,
) -> Result:
    """Test whether the outcome on the forecast has `intercept` 0 and `slope` 1, as in `details`."""
    y, made = aligned(actual=actual, forecast=forecast)
    return _run("mincer_zarnowitz", y, [made], [], locals())


def direction(
    actual: Data,
    forecast: Data,
    *,
    horizon: int = 1,
    nowcast: bool = False,
    hac_lags: int | None = None,
    variance: Variance = None,
) -> Result:
    """Test whether forecasts of a rise from the last known outcome beat chance. One-sided.

    `details` has the `hit_rate`, and `pesaran_timmermann`, which does not allow for overlap.
    """
    y, made = aligned(actual=actual, forecast=forecast)
    return _run("direction", y, [made], [], locals())


def encompassing(
    actual: Data,
    benchmark: Data,
    forecast: Data,
    *,
    horizon: int = 1,
    nowcast: bool = False,
    hac_lags: int | None = None,
    variance: Variance = None,
) -> Result:
    """Test whether the benchmark encompasses the forecast. Positive: the forecast adds something.

    `details` has the test the other way round.
    """
    y, *made = aligned(actual=actual, benchmark=benchmark, forecast=forecast)
    return _run("encompassing", y, made, [], locals())


def revision_error(
    actual: Data,
    forecast: Data,
    previous: Data,
    *,
    horizon: int = 1,
    nowcast: bool = False,
    hac_lags: int | None = None,
    variance: Variance = None,
) -> Result:
    """Test whether the error is related to the revision from the `previous` round's forecast.

    Positive: revisions are too small. Two-sided. `details` has the `slope`.
    """
    y, made, before = aligned(actual=actual, forecast=forecast, previous=previous)
    return _run("revision_error", y, [made], [before], locals())


def nordhaus(forecasts: Data, *, variance: Variance = None) -> Result:
    """Test whether the latest revision follows from up to five before it.

    `forecasts` has a column for each successive round, the latest first. Columns that are
    labelled by their horizons may be in any order. Bartlett weights take one lag.
    """
    (table,) = aligned(forecasts=forecasts)
    if table.shape[1] < 3:
        raise InputError("`forecasts` needs a column for each of three or more rounds.")
    if table.columns.dtype.kind in "iu":
        table = table.sort_index(axis=1)
    latest, *earlier = (table.iloc[:, [place]] for place in range(table.shape[1]))
    return _run("nordhaus", latest, [latest], earlier, {"variance": variance})
