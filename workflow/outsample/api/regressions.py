"""Tests that need the regressions themselves, not just their forecasts."""

from collections.abc import Mapping
from typing import Any

from outsample.api.arguments import Bootstrap, Data
from outsample.api.comparison import Comparison, compared
from outsample.api.table_run import TableRun, by_key
from outsample.errors import InputError
from outsample.evaluation.regression_sets import confidence_sets
from outsample.evaluation.samples import options_from
from outsample.evaluation.scoring import score
from outsample.inference.battery import run_battery
from outsample.inference.results import ConfidenceSet, Result
from outsample.intake.contests import contest_of, exclusions_in
from outsample.intake.regressions import Models, forecast_regressions, regression_data
from outsample.linear.design import Scheme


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
    settings = options_from(options)
    block, background, notes = forecast_regressions(
        y, predictors, models, own_lags, window, scheme, settings
    )
    contest = contest_of([block], settings, exclusions_in([block], exclude, "the data"))
    blocks, labels = by_key([block]), {str(name): name for name in models}
    run = TableRun("Regressions", [contest], blocks, background, labels)
    return compared(run, notes)


def corradi_swanson(
    y: Data, predictors: Data, models: Models, *, window: int, own_lags: int = 0, **options: Any
) -> Result:
    """The reality check by the recursive block bootstrap. Arguments as in `compare_regressions`."""
    settings = options_from(options | {"tests": ["spa_cs"]})
    block, background, notes = forecast_regressions(
        y, predictors, models, own_lags, window, "recursive", settings
    )
    results, left_out = run_battery(score(contest_of([block], settings), block, background).race)
    if left_out:
        raise InputError(f"spa_cs cannot be run: it is {left_out['spa_cs']}.")
    return results[0].noting(*notes)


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
    return confidence_sets(*regression_data(y, predictors, models), options)
