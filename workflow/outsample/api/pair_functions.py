"""The tests of one model's losses against the benchmark's."""

from typing import Any

from outsample.api.arguments import Data, Kernel, by_variance, on_losses
from outsample.inference.results import Result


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
    test = by_variance(variance, "bartlett", test, "dm_ewc", small_sample=small_sample)
    return on_losses(test, benchmark, model, True, horizon=horizon, hac_lags=hac_lags)[0]


def giacomini_white(
    benchmark: Data, model: Data, *, horizon: int = 1, hac_lags: int | None = None
) -> Result:
    """Test whether the difference of two series of losses is zero given its latest known value."""
    return on_losses("giacomini_white", benchmark, model, True, horizon=horizon, hac_lags=hac_lags)[
        0
    ]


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
    return on_losses("fluctuation", benchmark, model, True, **options)[0]
