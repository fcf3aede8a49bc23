"""Scores and tests of forecast ranges. docs/ranges.md has the formulas.

The scores are losses, a value for each row, which any test of losses takes. A predictive
distribution is given in one of these ways:

    quantiles=frame          a column for each level, labelled 0.05, 0.5 and so on
    draws=array              a row for each forecast, and a column for each draw
    mean=m, sd=s             a normal
    mode=m, sd=s, skew=k     a two-piece normal, with sides s / sqrt(1 + k) and s / sqrt(1 - k)
"""

from typing import Any

import numpy as np
import pandas as pd

from outsample.api.arguments import Data, one_series
from outsample.api.record_functions import Variance
from outsample.errors import InputError
from outsample.evaluation.samples import options_from, sample_of
from outsample.inference.battery import run_battery
from outsample.inference.ranges import Ranges
from outsample.inference.results import Result
from outsample.intake.arrays import aligned
from outsample.losses import distributions
from outsample.losses.catalogue import CRPS
from outsample.losses.distributions import Distribution, Draws, Quantiles, TwoPiece, band_ends

_FORMS = ({"quantiles"}, {"draws"}, {"mean", "sd"}, {"mode", "sd", "skew"})


def _share(value: Any, name: str) -> float:
    try:
        if 0 < float(value) < 1:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must lie between 0 and 1, and '{value}' does not.")


def _columns(actual: Data, **given: Any) -> tuple[pd.Index, list[np.ndarray]]:
    """A plain number stands for every row."""
    varying = {name: data for name, data in given.items() if np.ndim(data)}
    frames = dict(zip(("actual", *varying), aligned(actual=actual, **varying), strict=True))
    index = frames["actual"].index
    return index, [
        one_series(frames[name], name)[:, 0] if name in frames else np.full(len(index), given[name])
        for name in ("actual", *given)
    ]


def _distribution(actual: Data, given: dict[str, Any]) -> tuple[pd.Index, np.ndarray, Distribution]:
    given = {name: data for name, data in given.items() if data is not None}
    if set(given) not in _FORMS:
        raise InputError("Give `quantiles`, `draws`, `mean` and `sd`, or `mode`, `sd` and `skew`.")
    if "sd" in given:
        centre = given.get("mean", given.get("mode"))
        index, (y, *own) = _columns(
            actual, centre=centre, sd=given["sd"], skew=given.get("skew", 0)
        )
        return index, y, TwoPiece.skewed(*own)
    outcomes, table = aligned(actual=actual, **given)
    y = one_series(outcomes, "actual")[:, 0]
    if "draws" in given:
        return table.index, y, Draws(table.to_numpy())
    levels = np.array([_share(label, "The labels of `quantiles`") for label in table.columns])
    return (
        table.index,
        y,
        _ordered(np.sort(levels), table.to_numpy()[:, np.argsort(levels)], table.index),
    )


def _ordered(levels: np.ndarray, values: np.ndarray, index: pd.Index) -> Quantiles:
    if (crossed := (np.diff(values, axis=1) < 0).any(axis=1)).any():
        raise InputError(
            f"Row {index[int(np.argmax(crossed))]}: a lower quantile is above a higher."
        )
    return Quantiles(levels, values)


def _band(
    actual: Data, lower: Data, upper: Data, band: float
) -> tuple[pd.Index, np.ndarray, Quantiles]:
    index, (y, *ends) = _columns(actual, lower=lower, upper=upper)
    return index, y, _ordered(band_ends(_share(band, "`band`")), np.column_stack(ends), index)


def quantile_score(actual: Data, forecast: Data, quantile: float) -> pd.Series:
    """The loss (1[y < q] - level) (q - y) of forecasts q of the quantile at this level."""
    index, (y, made) = _columns(actual, forecast=forecast)
    scores = distributions.quantile_score(y, made, _share(quantile, "`quantile`"))
    return pd.Series(scores, index, name="quantile_score")


def interval_score(actual: Data, lower: Data, upper: Data, band: float) -> pd.Series:
    """The width of a central band, such as 0.9, plus 2 / (1 - band) times any miss."""
    index, y, ends = _band(actual, lower, upper, band)
    scores = distributions.interval_score(y, ends.values[:, 0], ends.values[:, 1], band)
    return pd.Series(scores, index, name="interval_score")


def crps(
    actual: Data,
    *,
    quantiles: Data | None = None,
    draws: Data | None = None,
    mean: Data | None = None,
    mode: Data | None = None,
    sd: Data | None = None,
    skew: Data | None = None,
) -> pd.Series:
    """The continuous ranked probability score of each row's distribution.

    From `quantiles` it is approximated by twice their mean score, and its name says so. The two
    ends of one band give no CRPS, and the name is then "doubled_quantile_score".
    """
    given = {name: data for name, data in locals().items() if name != "actual"}
    index, y, made = _distribution(actual, given)
    name = "crps"
    if isinstance(made, Quantiles):
        enough = CRPS.earns_its_name(list(made.levels))
        name = "approximate_crps" if enough else CRPS.otherwise.replace(" ", "_")
    return pd.Series(made.crps(y), index, name=name)


def _test(test: str, found: tuple[pd.Index, np.ndarray, Distribution], **options: Any) -> Result:
    index, y, made = found
    settings = options_from(options | {"tests": [test]})
    ranges = Ranges.of([made], y, settings.band)
    sample = sample_of(["forecast"], ranges.low, index)
    assert sample.rows is not None
    race = sample.race(settings, supplied=True, ranges=ranges.take(sample.rows))
    return run_battery(race)[0][0].noting(sample.note)


def coverage(
    actual: Data, lower: Data, upper: Data, band: float, *, horizon: int = 1, nowcast: bool = False
) -> Result:
    """Test whether a central band, such as 0.9, holds that share. Negative: too narrow. Two-sided.

    `details` has the `share` that it held, and the share that fell `above` it.
    """
    found = _band(actual, lower, upper, band)
    return _test("coverage", found, band=band, horizon=horizon, nowcast=nowcast)


def calibration(
    actual: Data,
    *,
    quantiles: Data | None = None,
    draws: Data | None = None,
    mean: Data | None = None,
    mode: Data | None = None,
    sd: Data | None = None,
    skew: Data | None = None,
    horizon: int = 1,
    nowcast: bool = False,
    hac_lags: int | None = None,
    variance: Variance = None,
) -> Result:
    """Test whether the outcomes' places in their distributions, the PITs, are uniform.

    `variance="bartlett"` or `hac_lags` gives Knueppel's test of four moments.
    """
    given = {name: data for name, data in locals().items() if name != "actual"}
    options = {key: given.pop(key) for key in ("horizon", "nowcast", "hac_lags", "variance")}
    return _test("calibration", _distribution(actual, given), **options)
