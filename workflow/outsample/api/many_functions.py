"""The tests of many models' losses against a benchmark's."""

import numpy as np

from outsample.api.arguments import (
    Benchmark,
    Bootstrap,
    Data,
    Resampled,
    by_draws,
    on_losses,
    resampling,
    run_one,
)
from outsample.api.docstrings import documented
from outsample.evaluation.samples import sample_of
from outsample.inference.results import Result, SuperiorSet
from outsample.intake.arrays import aligned


@documented
def reality_check(
    benchmark: Data,
    models: Data,
    *,
    horizon: int = 1,
    reps: int = 1000,
    seed: int = 0,
    bootstrap: Bootstrap = "stationary",
    block_length: float | None = None,
) -> Result:
    """Test whether the best of many models beats the benchmark, by White's reality check.

    The null hypothesis is that no model has a lower expected loss than the benchmark. The p-value
    allows for the search over the models, so include every model that you tried.

    Parameters
    ----------
    $benchmark_losses
    $models_losses
    $horizon
    $draws
    $blocks

    Returns
    -------
    Result
        The statistic is the best model's mean gain over the benchmark, times the square root of
        the number of dates. The p-value comes from a block bootstrap.

    Notes
    -----
    This is the published test. It rejects too often when the loss differences are persistent,
    or beyond one step with under 12 forecasts for each step of the horizon. Poor and erratic
    models also rob it of power. Prefer `spa` with ``variance="ewc"``. If every model nests the
    benchmark, both reject too rarely: use `max_t`.

    $rows

    References
    ----------
    White, H. (2000). A reality check for data snooping. *Econometrica*, 68.

    Examples
    --------
    $many_losses
    >>> result = outsample.reality_check(losses["naive"], losses[["ar", "var", "factor"]])
    >>> round(result.statistic, 1), result.pvalue < 0.10
    (11.0, True)
    """
    options = resampling(horizon, reps, seed, bootstrap, block_length)
    return on_losses("reality_check", benchmark, models, False, **options)[0]


@documented
def spa(
    benchmark: Data,
    models: Data,
    *,
    horizon: int = 1,
    reps: int = 1000,
    seed: int = 0,
    bootstrap: Bootstrap = "stationary",
    block_length: float | None = None,
    variance: Resampled = "bootstrap",
) -> Result:
    """Test whether any of many models beats the benchmark: superior predictive ability.

    The null hypothesis is that no model has a lower expected loss than the benchmark. The
    statistic is the largest of the models' t-statistics. The p-value allows for the search over
    the models, so include every model that you tried.

    Parameters
    ----------
    $benchmark_losses
    $models_losses
    $horizon
    $draws
    $blocks
    $bootstrap_variance

    Returns
    -------
    Result
        A small p-value says that some model is better; `stepm` says which. By default it is
        Hansen's consistent p-value, and `details` has his ``pvalue_lower`` and ``pvalue_upper``.

    Notes
    -----
    The default is the published test. **It rejects too often** beyond one step, with many models
    and few dates, and when the loss differences are persistent. Use ``variance="ewc"`` unless
    you are reproducing a paper. In our main simulations at the 10% level, the worst case for each
    horizon and sample size had 26% to 78% false rejections by default, and 10% to 12% with the
    calibrated test. The latter reached 30% where models gain on most dates but have rare large
    misses.

    $our_rotation

    If every model nests the benchmark, both forms reject too rarely: use `max_t`.

    $rows

    References
    ----------
    Hansen, P. R. (2005). A test for superior predictive ability. *Journal of Business & Economic
    Statistics*, 23.

    Examples
    --------
    $many_losses
    >>> outsample.spa(losses["naive"], losses[["ar", "var", "factor"]], variance="ewc")
    Calibrated SPA [spa_ewc]
      statistic: 4.125
      p-value:   < 0.001 (rotation)
      n:         200
      details:   degrees_of_freedom=23
      note:      Rotation of 23 cosine terms, 1000 draws.
    """
    options = resampling(horizon, reps, seed, bootstrap, block_length)
    test = by_draws(variance, "spa", "spa_ewc", options)
    return on_losses(test, benchmark, models, False, **options)[0]


@documented
def stepm(
    benchmark: Data,
    models: Data,
    *,
    level: float = 0.10,
    horizon: int = 1,
    reps: int = 1000,
    seed: int = 0,
    bootstrap: Bootstrap = "stationary",
    block_length: float | None = None,
    variance: Resampled = "bootstrap",
) -> SuperiorSet:
    """Find which of many models beat the benchmark.

    Each model has its own null hypothesis, that its expected loss is no lower than the
    benchmark's. They are tested in steps, from the strongest evidence down, with the aim that
    the chance of naming even one model wrongly is at most `level`.

    Parameters
    ----------
    $benchmark_losses
    $models_losses
    level : float, default 0.10
        The familywise error rate: the accepted chance of any false rejection.
    $horizon
    $draws
    $blocks
    $bootstrap_variance

    Returns
    -------
    SuperiorSet
        `superior` lists the models that beat the benchmark. `pvalues` has each model's p-value,
        adjusted for the number of models.

    Notes
    -----
    The default is the published procedure. **It rejects too often** beyond one step, with many
    models and few dates, and when the loss differences are persistent. Use ``variance="ewc"``
    unless you are reproducing a paper. In our main simulations at the 10% level, the worst case
    for each horizon and sample size had a false rejection in 26% to 73% of samples by default,
    and in 10% to 12% with the calibrated test, which does worse in some harder cases.

    $our_rotation

    Both forms are conservative for models that nest the benchmark.

    $rows

    References
    ----------
    Romano, J. P. and Wolf, M. (2005). Stepwise multiple testing as formalized data snooping.
    *Econometrica*, 73.

    Examples
    --------
    $many_losses
    >>> found = outsample.stepm(losses["naive"], losses[["ar", "var", "factor"]], variance="ewc")
    >>> found.superior
    ['var', 'factor']
    """
    options = resampling(horizon, reps, seed, bootstrap, block_length)
    test = by_draws(variance, "stepm", "stepm_ewc", options)
    results = on_losses(test, benchmark, models, False, level=level, **options)
    return SuperiorSet(test, tuple(results), level)


@documented
def minmax(
    benchmarks: Data,
    models: Data,
    *,
    horizon: int = 1,
    hac_lags: int | None = None,
    reps: int = 1000,
    seed: int = 0,
    bootstrap: Bootstrap = "stationary",
    block_length: float | None = None,
) -> Result:
    """Test whether the best of one family of models beats the best of a family of benchmarks.

    The null hypothesis is that the best benchmark is as accurate as the best alternative. The
    p-value allows for the search within both families.

    Parameters
    ----------
    benchmarks : DataFrame or 2-D array
        The losses of the benchmark family, with a row for each date and a column for each model.
    $models_losses
    $horizon
    hac_lags : int, optional
        The Newey-West lags of the Diebold-Mariano test in `details`, by default ``horizon - 1``.
        They do not affect the MinMax test itself.
    $draws
    $blocks

    Returns
    -------
    Result
        **A negative statistic favours** `models`, unlike those of the other tests. `details` has
        the Diebold-Mariano test of the two families' best members, with the same sign, as
        ``best_pair_statistic`` and ``best_pair_pvalue``. That test ignores the search.

    Notes
    -----
    This is the published test, and there is no calibrated form. Poor models distort it, so do
    not pad either family. In our simulations at the 10% level it falsely rejected 11% of the
    time with no poor models, 29% with poor benchmarks, and 4% with poor alternatives.

    $rows

    References
    ----------
    Pincheira, P. (2011). A bunch of models, a bunch of nulls and inference about predictive
    ability. Central Bank of Chile Working Paper 607.

    Examples
    --------
    $many_losses
    >>> result = outsample.minmax(losses[["naive", "ar"]], losses[["var", "factor"]])
    >>> round(result.statistic, 1), result.pvalue < 0.10
    (-11.0, True)
    """
    base, rivals = aligned(benchmarks=benchmarks, models=models)
    family = tuple(map(Benchmark, base.columns))
    sample = sample_of([*family, *rivals.columns], np.hstack([base, rivals]), base.index)
    options = resampling(horizon, reps, seed, bootstrap, block_length) | {"hac_lags": hac_lags}
    return run_one(sample, "minmax", options, supplied=True, family=family)[0]
