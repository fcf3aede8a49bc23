"""Tests that need the regressions themselves, not just their forecasts."""

from collections.abc import Hashable, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from outsample.api.comparison import Comparison, run_races
from outsample.api.functions import Bootstrap, Data
from outsample.comparison.entries import Entry
from outsample.data.dates import per_year, to_periods
from outsample.errors import InputError, suggest
from outsample.evaluation.exclusions import excluded, spans_from
from outsample.evaluation.samples import Options, Sample, aligned, options_from, sample_of
from outsample.inference.battery import run_battery
from outsample.inference.race import MIN_ROWS, random_stream
from outsample.inference.regression_mcs import CRITERIA, regression_sets
from outsample.inference.resampling import Blocks
from outsample.inference.results import ConfidenceSet, Result
from outsample.inference.track import Track
from outsample.intake.regressions import around_gaps, on_calendar
from outsample.linear.design import Scheme
from outsample.linear.qr import forecast_weights

Models = Mapping[Hashable, Sequence[Hashable]]


def _data(y: Data, predictors: Data, models: Models) -> tuple[Sample, dict[Hashable, list[int]]]:
    """y in column 0, then the predictors that are used, and each model's places among those."""
    outcome, frame = aligned(y=y, predictors=predictors)
    if outcome.shape[1] != 1 or len(models) < 2:
        raise InputError("Give one series as `y`, and two or more `models`.")
    used = list(dict.fromkeys(column for columns in models.values() for column in columns))
    for column in used:
        if column not in frame.columns:
            raise InputError(
                f"`predictors` has no column '{column}'. {suggest(column, frame.columns)}"
            )
    sample = sample_of([outcome.columns[0], *used], np.hstack([outcome, frame[used]]), frame.index)
    return sample, {
        name: sorted({used.index(c) for c in columns}) for name, columns in models.items()
    }


def _race(
    y: Data,
    predictors: Data,
    models: Models,
    own_lags: int,
    window: int,
    scheme: Scheme,
    options: Options,
    exclude: Any = None,
) -> Entry:
    sample, columns = _data(y, predictors, models)
    if scheme not in ("rolling", "recursive", "fixed") or own_lags < 0:
        raise InputError("`scheme` must be rolling, recursive or fixed, and `own_lags` 0 or more.")
    if options.steps != options.horizon:
        raise InputError("`horizon` counts from the last known period here, so it starts at 1.")
    largest, horizon = 1 + own_lags + max(map(len, columns.values())), options.horizon
    gapless = sample.slots[-1] - sample.slots[0] + 1 == len(sample.slots)
    lay_out = on_calendar if gapless else around_gaps
    data, slots = lay_out(sample.values, sample.slots, columns, own_lags, window, scheme, horizon)
    rows, notes = np.searchsorted(sample.slots, slots + horizon), [sample.note]
    times = _times(sample.dates)
    if spans := spans_from(exclude):
        if times is None:
            raise InputError("`exclude` needs dates, and the data have none.")
        left_out, note = excluded(spans, times[rows], times[rows])
        data, slots, rows = (
            data.on(data.schedule.take(~left_out)),
            slots[~left_out],
            rows[~left_out],
        )
        notes.append(note)
    if window <= largest or len(slots) < MIN_ROWS:
        raise InputError(
            f"`window` must exceed the largest model's {largest} coefficients and leave at least "
            f"{MIN_ROWS} forecasts from the {len(sample.values)} rows; it is {window}."
        )
    if not gapless:
        notes.append("Pairs that need a missing value are neither fitted nor forecast.")
        if options.nested_bootstrap == "model_based":
            notes.append("The model-based bootstrap cannot run across a gap.")
    origins, rolling = data.schedule.origins, scheme == "rolling"
    forecasts = np.column_stack(
        [
            forecast_weights(data.design(model)[0], *data.rows(model), origins, rolling)
            @ np.nan_to_num(data.outcome)
            for model in data.models.values()
        ]
    )
    actual, note = data.outcome[origins], " ".join(filter(None, notes))
    dates = (sample.dates if times is None else times)[rows]
    scored = Sample(tuple(models), actual[:, None] - forecasts, slots, dates, note)
    nested = frozenset(
        (a, b) for a in columns for b in columns if set(columns[a]) < set(columns[b])
    )
    known = np.searchsorted(sample.slots, slots)
    before = np.where(sample.slots[known] == slots, sample.values[known, 0], np.nan)
    track = Track(actual, before, forecasts[:, :, None])
    facts = {"nested": nested, "scheme": scheme, "regressions": data, "track": track}
    return Entry(
        key=(str(sample.names[0]), sample.span, scheme, horizon),
        race=scored.race(options, benchmark=next(iter(models)), **facts),
        sample=scored,
        times=None if times is None else dates,
        actual=actual,
        forecasts=forecasts,
    )


def _times(index: pd.Index) -> pd.Index | None:
    """Months, quarters and years as periods, and anything finer as it is."""
    if not isinstance(index, pd.DatetimeIndex):
        return index if isinstance(index, pd.PeriodIndex) else None
    periods = to_periods(index.tz_localize(None))
    return periods if per_year(periods) < 365 else index


def compare_regressions(
    y: Data,
    predictors: Data,
    models: Models,
    *,
    window: int,
    scheme: Scheme = "recursive",
    own_lags: int = 0,
    exclude: Any = None,
    **options: Any,
) -> Comparison:
    """Forecast y(t + horizon) by OLS and run every test, with bootstraps that refit the models.

    `models` maps each name to its columns of `predictors`, benchmark first. Every model also has a
    constant and `own_lags` lags of y. Row t holds what is known at t. `window` is the number of
    pairs in the first estimation sample. Pairs that need a missing value are left out. `exclude`
    and `options` are as for `compare`.
    """
    return run_races(
        [_race(y, predictors, models, own_lags, window, scheme, options_from(options), exclude)]
    )


def corradi_swanson(
    y: Data, predictors: Data, models: Models, *, window: int, own_lags: int = 0, **options: Any
) -> Result:
    """The reality check by the recursive block bootstrap. Arguments as in `compare_regressions`."""
    settings = options_from(options | {"tests": ["spa_cs"]})
    entry = _race(y, predictors, models, own_lags, window, "recursive", settings)
    results, left_out = run_battery(entry.race)
    if left_out:
        raise InputError(f"spa_cs cannot be run: it is {left_out['spa_cs']}.")
    return results[0].noting(entry.sample.note)


def regression_confidence_set(
    y: Data,
    predictors: Data,
    models: Models,
    *,
    level: float = 0.10,
    reps: int = 1000,
    seed: int = 0,
    bootstrap: Bootstrap = "block",
    block_length: float | None = None,
) -> Mapping[str, ConfidenceSet]:
    """In-sample confidence sets of regressions of y(t) on a constant and row t of `predictors`.

    Returns one set each for "klic", "aic" and "bic". A result's statistic is the criterion, and
    its `details` hold `q` and the bootstrapped degrees of freedom `k_star`.
    """
    options = options_from(
        {
            "level": level,
            "reps": reps,
            "seed": seed,
            "bootstrap": bootstrap,
            "block_length": block_length,
        }
    )
    sample, columns = _data(y, predictors, models)
    outcome, x, n = sample.values[:, 0], sample.values[:, 1:], len(sample.values)
    for name, spread in zip(sample.names, np.ptp(sample.values, axis=0), strict=True):
        if spread == 0:
            raise InputError(f"'{name}' does not vary. Every model has a constant already.")
    fits = [np.column_stack([np.ones(n), x[:, places]]) for places in columns.values()]
    squares = (
        np.column_stack([outcome - fit @ np.linalg.lstsq(fit, outcome)[0] for fit in fits]) ** 2
    )
    for name, fit, variance in zip(models, fits, squares.mean(axis=0), strict=True):
        if n < 2 * fit.shape[1] or variance < 1e-12 * outcome.var():
            raise InputError(f"Model '{name}' fits the {n} rows exactly, or has too few of them.")
    # The squared residuals are what the criteria average, so they set the automatic block length.
    race = Sample(tuple(models), squares, np.arange(n), sample.dates, "").race(
        options, supplied=True
    )
    rng = random_stream(seed, "regression")
    blocks = Blocks.draw(n, race.block_length, reps, bootstrap == "stationary", rng)
    found = pd.DataFrame(regression_sets(outcome, x, list(columns.values()), blocks))
    joined = "Blocks join the two sides of a gap." * bool((np.diff(sample.slots) > 1).any())
    sets = {}
    for criterion in CRITERIA:
        results = [
            Result(
                f"mcs_{criterion}",
                row[criterion],
                row[f"{criterion}_pvalue"],
                "bootstrap",
                n,
                name,
                race.bootstrap_note,
                dict(row[["q", "k_star"]]),
                reps,
            ).noting(sample.note, joined)
            for name, (_, row) in zip(models, found.iterrows(), strict=True)
        ]
        sets[criterion] = ConfidenceSet(f"mcs_{criterion}", tuple(results), level)
    return MappingProxyType(sets)
