"""The sets of best models, which need no benchmark."""

from typing import Literal

import numpy as np

from outsample.api.arguments import Bootstrap, Data, Resampled, by_draws, resampling, run_one
from outsample.errors import InputError
from outsample.evaluation.samples import common_sample, options_from, sample_of
from outsample.inference.results import ConfidenceSet
from outsample.inference.scale import over_scale, recent_scale
from outsample.inference.variance import representatives
from outsample.intake.arrays import aligned
from outsample.losses.catalogue import SUPPLIED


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
    options = resampling(horizon, reps, seed, bootstrap, block_length) | {"level": level}
    test = by_draws(variance, f"mcs_{rule}", "mcs_ewc", options, rule=rule != "range")
    results = run_one(sample, test, options, supplied=True)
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
        "shortlist", tuple(run_one(sample, "shortlist", options, supplied=True)), level
    )
