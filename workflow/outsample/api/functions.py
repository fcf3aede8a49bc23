"""One function for each test. docs/tests.md has the formulas and the null hypotheses.

Time runs down the rows. Pandas inputs are matched by index and keep their labels. Rows with a
missing value are left out, and the result's `note` says so. `horizon` is the number of steps ahead;
long-run variances use Bartlett weights and `hac_lags` lags, by default `horizon - 1`.

The defaults are the published tests, which reject too often at long horizons and in short samples.
`variance="ewc"` gives the calibrated ones, on equal-weighted cosine variances.
"""

from collections.abc import Hashable, Iterable
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from outsample.errors import InputError
from outsample.evaluation.samples import CommonSample, common_sample, options_from, sample_of
from outsample.inference.battery import run_battery
from outsample.inference.catalogue import TESTS
from outsample.inference.catalogue.chao_corradi_swanson import result_from
from outsample.inference.declaration import Scope
from outsample.inference.pairwise import ccs_moments
from outsample.inference.results import ConfidenceSet, Result, SuperiorSet
from outsample.inference.scale import over_scale, recent_scale
from outsample.inference.variance import representatives
from outsample.intake.arrays import aligned, nested_pairs
from outsample.linear.design import Scheme
from outsample.losses.catalogue import SUPPLIED

Data: TypeAlias = ArrayLike | pd.Series | pd.DataFrame
Bootstrap = Literal["stationary", "block"]
Kernel = Literal["bartlett", "ewc"]
Resampled = Literal["bootstrap", "ewc"]


def _by_variance(variance: str, default: str, test: str, calibrated: str, **unused: bool) -> str:
    """The test to run. `unused` marks the given arguments that only the published one takes."""
    if variance not in (default, "ewc"):
        raise InputError(f"`variance` must be {default} or ewc, not '{variance}'.")
    if variance == default:
        return test
    for name in (name for name, given in unused.items() if given):
        raise InputError(f"`{name}` does not go with variance='ewc'.")
    return calibrated


def _by_draws(
    variance: str, test: str, calibrated: str, options: dict[str, Any], **more: bool
) -> str:
    given = {"block_length": options["block_length"] is not None}
    given["bootstrap"] = options["bootstrap"] != "stationary"
    return _by_variance(variance, "bootstrap", test, calibrated, **given, **more)


class _Benchmark:
    """A label that no user's column can share."""

    def __init__(self, name: Hashable) -> None:
        self.name = name

    def __str__(self) -> str:
        return str(self.name)


def one_series(frame: pd.DataFrame, name: str) -> np.ndarray:
    if frame.shape[1] != 1:
        raise InputError(f"`{name}` must be one series, but it has {frame.shape[1]} columns.")
    return frame.to_numpy()


def _run(sample: CommonSample, test: str, options: dict[str, Any], **facts: Any) -> list[Result]:
    results, left_out = run_battery(sample.race(options_from(options | {"tests": [test]}), **facts))
    if left_out:
        raise InputError(f"{test} cannot be run: {left_out[test]}.")
    return [result.noting(sample.note) for result in results]


def _on_losses(test: str, benchmark: Data, models: Data, one: bool, **options: Any) -> list[Result]:
    base, rivals = aligned(**{"benchmark": benchmark, "model" if one else "models": models})
    label = _Benchmark(base.columns[0])
    values = np.hstack(
        [one_series(base, "benchmark"), one_series(rivals, "model") if one else rivals]
    )
    sample = sample_of([label, *rivals.columns], values, base.index)
    return _run(sample, test, options, supplied=True, benchmark=label)


def _on_nested(
    test: str,
    actual: Data,
    benchmark: Data,
    forecasts: Data,
    nesting: Any = "independent",
    **options: Any,
) -> Result:
    y, base, rivals = aligned(actual=actual, benchmark=benchmark, forecasts=forecasts)
    if TESTS[test].scope is Scope.PAIR:
        one_series(rivals, "forecast")
    label = _Benchmark(base.columns[0])
    errors = one_series(y, "actual") - np.hstack([one_series(base, "benchmark"), rivals])
    sample = sample_of([label, *rivals.columns], errors, y.index)
    nested = nested_pairs(nesting, label, list(rivals.columns))
    return _run(sample, test, options, benchmark=label, nested=nested)[0]


def diebold_mariano(
    benchmark: Data,
    model: Data,
    *,
    horizon: int = 1,
    hac_lags: int | None = None,
    small_sample: bool = False,
    variance: Kernel = "bartlett",
) -> Result:
    """Test two series of losses. Positive favours the model; the p-value is one-sided.

    `small_sample` applies Harvey, Leybourne and Newbold's correction. `details` has the
    two-sided p-value.
    """
    test = "dm_hln" if small_sample else "dm"
    test = _by_variance(variance, "bartlett", test, "dm_ewc", small_sample=small_sample)
    return _on_losses(test, benchmark, model, True, horizon=horizon, hac_lags=hac_lags)[0]


def giacomini_white(
    benchmark: Data, model: Data, *, horizon: int = 1, hac_lags: int | None = None
) -> Result:
    """Test whether the difference of two series of losses is zero given its latest known value."""
    return _on_losses(
        "giacomini_white", benchmark, model, True, horizon=horizon, hac_lags=hac_lags
    )[0]


def fluctuation(
    benchmark: Data,
    model: Data,
    *,
    horizon: int = 1,
    hac_lags: int | None = None,
    window: float = 0.3,
) -> Result:
    """Test whether the model's losses are lower in some stretch, a share `window` of the sample."""
    options: dict[str, Any] = {
        "horizon": horizon,
        "hac_lags": hac_lags,
        "fluctuation_window": window,
    }
    return _on_losses("fluctuation", benchmark, model, True, **options)[0]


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
    test = _by_variance(variance, "bartlett", "clark_west", "clark_west_ewc")
    return _on_nested(test, actual, benchmark, forecast, horizon=horizon, hac_lags=hac_lags)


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
    test = _by_variance(variance, "bartlett", test, "max_t_ewc", adjusted=not adjusted)
    options = {"horizon": horizon, "hac_lags": hac_lags, "level": level, "reps": reps, "seed": seed}
    return _on_nested(test, actual, benchmark, forecasts, **options)


def max_f(
    actual: Data, benchmark: Data, forecasts: Data, *, horizon: int = 1, adjusted: bool = True
) -> Result:
    """Clark and McCracken's max-F statistic. Its p-value needs `compare_regressions`."""
    test = "max_f" if adjusted else "max_f_unadj"
    return _on_nested(test, actual, benchmark, forecasts, horizon=horizon)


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
    return _on_nested(test, actual, benchmark, forecasts, horizon=horizon, hac_lags=hac_lags)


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
    return _on_nested(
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
    """White's test of whether any column of losses in `models` beats the benchmark's."""
    options = _resampling(horizon, reps, seed, bootstrap, block_length)
    return _on_losses("reality_check", benchmark, models, False, **options)[0]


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
    """Hansen's studentised test on losses. `details` has the lower and upper p-values too."""
    options = _resampling(horizon, reps, seed, bootstrap, block_length)
    test = _by_draws(variance, "spa", "spa_ewc", options)
    return _on_losses(test, benchmark, models, False, **options)[0]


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
    """Romano and Wolf's set of the models whose losses are lower than the benchmark's."""
    options = _resampling(horizon, reps, seed, bootstrap, block_length)
    test = _by_draws(variance, "stepm", "stepm_ewc", options)
    results = _on_losses(test, benchmark, models, False, level=level, **options)
    return SuperiorSet(test, tuple(results), level)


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
    """Pincheira's test of two families of losses. Negative favours `models`.

    `details` has the Diebold-Mariano test of the best of each family, with the same sign.
    """
    base, rivals = aligned(benchmarks=benchmarks, models=models)
    family = tuple(map(_Benchmark, base.columns))
    sample = sample_of([*family, *rivals.columns], np.hstack([base, rivals]), base.index)
    options = _resampling(horizon, reps, seed, bootstrap, block_length) | {"hac_lags": hac_lags}
    return _run(sample, "minmax", options, supplied=True, family=family)[0]


def model_confidence_set(
    losses: Data,
    *,
    rule: Literal["range", "max", "min"] = "range",
    level: float = 0.10,
    horizon: int = 1,
    reps: int = 1000,
    seed: int = 0,
    bootstrap: Bootstrap = "stationary",
    block_length: float | None = None,
    variance: Resampled = "bootstrap",
) -> ConfidenceSet:
    """The models, one per column of `losses`, that hold the best with confidence 1 - `level`.

    "min" reproduces Hansen, Lunde and Nason's tables, and is not otherwise recommended.
    """
    if rule not in ("range", "max", "min"):
        raise InputError(f"`rule` must be range, max or min, not '{rule}'.")
    (frame,) = aligned(losses=losses)
    sample = sample_of(list(frame.columns), frame.to_numpy(), frame.index)
    options = _resampling(horizon, reps, seed, bootstrap, block_length) | {"level": level}
    test = _by_draws(variance, f"mcs_{rule}", "mcs_ewc", options, rule=rule != "range")
    results = _run(sample, test, options, supplied=True)
    return ConfidenceSet(test, tuple(results), level)


def shortlist(
    losses: Data,
    *,
    level: float = 0.10,
    horizon: int = 1,
    scale: Literal["recent"] | None = None,
    reps: int = 1000,
    seed: int = 0,
) -> ConfidenceSet:
    """The columns of `losses` that the calibrated SPA test does not reject as the benchmark.

    It holds the best model with confidence 1 - `level`. With `scale="recent"`, each date's losses
    are first divided by the scale known at their origin.
    """
    (frame,) = aligned(losses=losses)
    sample = sample_of(list(frame.columns), frame.to_numpy(), frame.index)
    options = {"level": level, "horizon": horizon, "scale": scale, "reps": reps, "seed": seed}
    if (settings := options_from(options)).scale:
        if (sample.values < 0).any():
            raise InputError("`scale` needs losses that are not negative.")
        distinct = sample.values[:, np.unique(representatives(sample.values))]
        known = recent_scale(distinct, sample.slots, settings.steps)
        scaled = over_scale(sample.values, known, SUPPLIED.cap)
        sample = common_sample(sample.names, scaled, sample.dates, sample.slots)
    return ConfidenceSet(
        "shortlist", tuple(_run(sample, "shortlist", options, supplied=True)), level
    )


def _resampling(*values: Any) -> dict[str, Any]:
    return dict(zip(("horizon", "reps", "seed", "bootstrap", "block_length"), values, strict=True))
