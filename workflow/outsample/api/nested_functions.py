"""The tests of models that nest the benchmark."""

from collections.abc import Hashable, Iterable
from typing import Literal

import numpy as np

from outsample.api.arguments import (
    Data,
    Kernel,
    by_variance,
    on_nested,
    one_series,
)
from outsample.errors import InputError
from outsample.evaluation.samples import options_from, sample_of
from outsample.inference.catalogue.chao_corradi_swanson import result_from
from outsample.inference.pairwise import ccs_moments
from outsample.inference.results import Result
from outsample.intake.arrays import aligned
from outsample.linear.design import Scheme


def clark_west(
    actual: Data,
    benchmark: Data,
    forecast: Data,
    *,
    horizon: int = 1,
    hac_lags: int | None = None,
    variance: Kernel = "bartlett",
) -> Result:
    """Test the forecasts of a model that nests the benchmark, under squared loss.

    Positive favours the model. `details` has the paper's decomposition of the MSPEs, unless
    `variance` is "ewc".
    """
    test = by_variance(variance, "bartlett", "clark_west", "clark_west_ewc")
    return on_nested(test, actual, benchmark, forecast, horizon=horizon, hac_lags=hac_lags)


def max_t(
    actual: Data,
    benchmark: Data,
    forecasts: Data,
    *,
    horizon: int = 1,
    hac_lags: int | None = None,
    adjusted: bool = True,
    level: float = 0.10,
    variance: Kernel = "bartlett",
    reps: int = 1000,
    seed: int = 0,
) -> Result:
    """Hubrich and West's largest t among models that nest the benchmark, under squared loss.

    `details` has the critical value at `level`. With `variance="ewc"` it has none, and the p-value
    comes from `reps` rotations.
    """
    test = "max_t" if adjusted else "max_t_unadj"
    test = by_variance(variance, "bartlett", test, "max_t_ewc", adjusted=not adjusted)
    options = {"horizon": horizon, "hac_lags": hac_lags, "level": level, "reps": reps, "seed": seed}
    return on_nested(test, actual, benchmark, forecasts, **options)


def max_f(
    actual: Data, benchmark: Data, forecasts: Data, *, horizon: int = 1, adjusted: bool = True
) -> Result:
    """Clark and McCracken's max-F statistic. Its p-value needs `compare_regressions`."""
    test = "max_f" if adjusted else "max_f_unadj"
    return on_nested(test, actual, benchmark, forecasts, horizon=horizon)


def chi_squared(
    actual: Data,
    benchmark: Data,
    forecasts: Data,
    *,
    horizon: int = 1,
    hac_lags: int | None = None,
    adjusted: bool = True,
) -> Result:
    """Hubrich and West's Wald test for models that nest the benchmark, under squared loss."""
    test = "chi2_adj" if adjusted else "chi2_unadj"
    return on_nested(test, actual, benchmark, forecasts, horizon=horizon, hac_lags=hac_lags)


def qlr(
    actual: Data,
    benchmark: Data,
    forecasts: Data,
    *,
    nesting: Literal["independent", "chain"] | Iterable[tuple[Hashable, Hashable]] = "independent",
    weights: Literal["full", "diagonal"] = "full",
    horizon: int = 1,
    hac_lags: int | None = None,
    adjusted: bool = True,
) -> Result:
    """Granziera, Hubrich and Moon's one-sided test for models that nest the benchmark.

    In a "chain" each column nests those before it. For groups, give pairs (smaller, larger).
    """
    test = {"independent": "qlr_i", "chain": "qlr_d"}.get(str(nesting), "qlr_groups")
    options = {"horizon": horizon, "hac_lags": hac_lags, "qlr_weights": weights}
    return on_nested(
        test + "_unadj" * (not adjusted), actual, benchmark, forecasts, nesting, **options
    )


def chao_corradi_swanson(
    errors: Data,
    extra: Data,
    regressors: Data | None = None,
    *,
    window: int,
    scheme: Scheme = "recursive",
    horizon: int = 1,
    hac_lags: int | None = None,
) -> Result:
    """Test whether the benchmark's errors are correlated with the `extra` predictors.

    `regressors` are the benchmark's own, its constant included, and `window` is the size of its
    first estimation sample. Each row holds the values that went into that row's forecast.
    """
    if scheme not in ("rolling", "recursive", "fixed") or window < 1:
        raise InputError("`scheme` must be rolling, recursive or fixed, and `window` positive.")
    own: dict[str, Data] = {} if regressors is None else {"regressors": regressors}
    frames = aligned(errors=errors, extra=extra, **own)
    one_series(frames[0], "errors")
    names = [name for frame in frames for name in frame.columns]
    sample = sample_of(names, np.hstack(frames), frames[0].index)
    race = sample.race(options_from({"horizon": horizon, "hac_lags": hac_lags}))
    e, z, x = np.split(sample.values[..., None], [1, 1 + frames[1].shape[1]], axis=1)
    try:
        found = ccs_moments(e[:, 0], z, x, scheme, race.n / window, race.lags, race.slots)
    except np.linalg.LinAlgError:
        raise InputError("`regressors` are collinear.") from None
    return result_from(found, "").noting(sample.note)
