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
from outsample.evaluation.samples import sample_of
from outsample.inference.results import Result, SuperiorSet
from outsample.intake.arrays import aligned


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
    options = resampling(horizon, reps, seed, bootstrap, block_length)
    return on_losses("reality_check", benchmark, models, False, **options)[0]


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
    options = resampling(horizon, reps, seed, bootstrap, block_length)
    test = by_draws(variance, "spa", "spa_ewc", options)
    return on_losses(test, benchmark, models, False, **options)[0]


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
    options = resampling(horizon, reps, seed, bootstrap, block_length)
    test = by_draws(variance, "stepm", "stepm_ewc", options)
    results = on_losses(test, benchmark, models, False, level=level, **options)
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
    family = tuple(map(Benchmark, base.columns))
    sample = sample_of([*family, *rivals.columns], np.hstack([base, rivals]), base.index)
    options = resampling(horizon, reps, seed, bootstrap, block_length) | {"hac_lags": hac_lags}
    return run_one(sample, "minmax", options, supplied=True, family=family)[0]
