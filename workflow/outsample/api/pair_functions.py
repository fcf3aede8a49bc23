"""The tests of one model's losses against the benchmark's."""

from typing import Any

from outsample.api.arguments import Data, Kernel, by_variance, on_losses
from outsample.api.docstrings import documented
from outsample.inference.results import Result


@documented
def diebold_mariano(
    benchmark: Data,
    model: Data,
    *,
    horizon: int = 1,
    hac_lags: int | None = None,
    small_sample: bool = False,
    variance: Kernel = "bartlett",
) -> Result:
    """Test whether one model forecasts more accurately than a benchmark.

    The null hypothesis is that the model's expected loss is no lower than the benchmark's. The
    statistic is the mean of the benchmark's loss less the model's, over its standard error.

    Parameters
    ----------
    $benchmark_losses
    $model_losses
    $horizon
    $hac_lags
    small_sample : bool, default False
        Whether to apply Harvey, Leybourne and Newbold's correction, and use Student's t. It does
        not go with ``variance="ewc"``.
    $kernel_variance

    Returns
    -------
    Result
        A positive statistic favours the model, and the p-value is one-sided. `details` has
        ``pvalue_two_sided``, the mean loss ``difference`` and its ``standard_error``.

    Notes
    -----
    The default is the published test, in its usual form with Newey-West weights. **It rejects
    too often** at long horizons, in short samples and when the loss differences are persistent.
    Use ``variance="ewc"`` unless you are reproducing a paper. In our main simulations at the 10%
    level, the worst case for each horizon and sample size had 17% to 29% false rejections by
    default, 15% to 29% with `small_sample`, and 11% to 12% with ``variance="ewc"``. The last
    reached 17% in some harder cases.

    If the model nests the benchmark, the test rejects too rarely: use `clark_west`. If the
    model was picked as the best of several, use `spa` on all of them.

    $rows

    References
    ----------
    Diebold, F. X. and Mariano, R. S. (1995). Comparing predictive accuracy. *Journal of Business
    & Economic Statistics*, 13.

    Harvey, D., Leybourne, S. and Newbold, P. (1997). Testing the equality of prediction mean
    squared errors. *International Journal of Forecasting*, 13.

    $cosine_paper

    Examples
    --------
    $two_losses
    >>> outsample.diebold_mariano(benchmark, model, variance="ewc")
    Calibrated Diebold-Mariano [dm_ewc]
      model:     model
      statistic: 3.398
      p-value:   0.001 (asymptotic)
      n:         240
      details:   difference=0.6318, standard_error=0.1859, degrees_of_freedom=27,
                 pvalue_two_sided=0.002121
      note:      27 cosine terms.
    >>> published = outsample.diebold_mariano(benchmark, model)
    >>> round(published.statistic, 2), published.pvalue < 0.001
    (3.86, True)
    """
    test = "dm_hln" if small_sample else "dm"
    test = by_variance(variance, "bartlett", test, "dm_ewc", small_sample=small_sample)
    return on_losses(test, benchmark, model, True, horizon=horizon, hac_lags=hac_lags)[0]


@documented
def giacomini_white(
    benchmark: Data, model: Data, *, horizon: int = 1, hac_lags: int | None = None
) -> Result:
    """Test whether one could have predicted which of two forecasts would be more accurate.

    The null hypothesis is equal conditional predictive ability: given what was known at the
    forecast origin, the expected loss difference is zero. The instruments are a constant and the
    latest loss difference that was known then.

    Parameters
    ----------
    $benchmark_losses
    $model_losses
    $horizon
    $hac_lags

    Returns
    -------
    Result
        A Wald statistic, chi-squared with two degrees of freedom. It has no sign, so `note` says
        which forecast has the lower mean loss. The first `horizon` dates serve only as
        instruments.

    Notes
    -----
    This is the published test, and there is no calibrated form. Its theory needs models that
    were estimated on a rolling or fixed window; they may be nested. Beyond one step it has next
    to no power unless there are more than five forecasts for each step of the horizon. In that
    case use `diebold_mariano` with ``variance="ewc"``.

    $rows

    References
    ----------
    Giacomini, R. and White, H. (2006). Tests of conditional predictive ability.
    *Econometrica*, 74.

    Examples
    --------
    $two_losses
    >>> outsample.giacomini_white(benchmark, model)
    Giacomini-White [giacomini_white]
      model:     model
      statistic: 15.96
      p-value:   < 0.001 (asymptotic)
      n:         239
      note:      Two-sided; the model has the lower mean loss.
    """
    options: dict[str, Any] = {"horizon": horizon, "hac_lags": hac_lags}
    return on_losses("giacomini_white", benchmark, model, True, **options)[0]


@documented
def fluctuation(
    benchmark: Data,
    model: Data,
    *,
    horizon: int = 1,
    hac_lags: int | None = None,
    window: float = 0.3,
) -> Result:
    """Test whether a model beat the benchmark in some stretch of the sample.

    The null hypothesis is that the model's expected loss is at no date lower than the
    benchmark's. The statistic is the largest Diebold-Mariano statistic over a moving window,
    with the variance taken from the whole sample.

    Parameters
    ----------
    $benchmark_losses
    $model_losses
    $horizon
    $hac_lags
    window : float, default 0.3
        The length of the moving window, as a share of the sample.

    Returns
    -------
    Result
        A large statistic favours the model. The one-sided p-value comes from a simulation of the
        statistic's limit, and `details` has the ``critical_value`` at 10%.

    Notes
    -----
    This is the one-sided form of the published test, and there is no calibrated form. It rejects
    too often beyond one step, or when the loss differences are persistent. Then use
    `diebold_mariano` with ``variance="ewc"``, on periods chosen before you saw the results.

    $rows

    References
    ----------
    Giacomini, R. and Rossi, B. (2010). Forecast comparisons in unstable environments. *Journal
    of Applied Econometrics*, 25.

    Examples
    --------
    Made-up squared errors. The model is better on the first 60 dates, and worse on the rest.

    >>> import numpy as np
    >>> import outsample
    >>> rng = np.random.default_rng(1)
    >>> benchmark = rng.normal(0, np.repeat([2.0, 1.0], [60, 140])) ** 2
    >>> model = rng.normal(0, np.repeat([1.0, 1.4], [60, 140])) ** 2
    >>> result = outsample.fluctuation(benchmark, model)
    >>> round(result.statistic, 2), result.pvalue < 0.10
    (4.42, True)
    """
    options: dict[str, Any] = {
        "horizon": horizon,
        "hac_lags": hac_lags,
        "fluctuation_window": window,
    }
    return on_losses("fluctuation", benchmark, model, True, **options)[0]
