"""The sets of best models, which need no benchmark."""

from typing import Literal

import numpy as np

from outsample.api.arguments import Bootstrap, Data, Resampled, by_draws, resampling, run_one
from outsample.api.docstrings import documented
from outsample.errors import InputError
from outsample.evaluation.samples import common_sample, options_from, sample_of
from outsample.inference.results import ConfidenceSet
from outsample.inference.scale import over_scale, recent_scale
from outsample.inference.variance import representatives
from outsample.intake.arrays import aligned
from outsample.losses.catalogue import SUPPLIED


@documented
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
    """Find the models that cannot be told apart from the best one.

    The null hypothesis at each step is that the remaining models have equal expected losses.
    While it is rejected, the worst of them is dropped. The set that is left is meant to hold all
    the best models with probability 1 - `level`. No model is singled out as a benchmark.

    Parameters
    ----------
    $losses
    rule : {"range", "max", "min"}, default "range"
        The statistic. "range" is the largest t-statistic between any two models, and "max" the
        largest of a model against the average of those that remain. "min" is the rule that we
        found to reproduce the paper's printed tables, and is not otherwise recommended. The
        calibrated set takes only "range".
    $set_level
    $horizon
    $draws
    $blocks
    $bootstrap_variance

    Returns
    -------
    ConfidenceSet
        `included` and `excluded` list the models, and `pvalues` has their MCS p-values. A large
        set means that the data say little, not that the models are alike.

    Notes
    -----
    The default is the published procedure. **It drops good models too often** beyond one step,
    with many models and few dates, and when the loss differences are persistent. Use
    ``variance="ewc"`` unless you are reproducing a paper; the verdicts of `compare` and of a
    study do. In our main simulations of equally good models, the worst case for each horizon and
    sample size lost a model from the 90% set in 39% to 100% of samples by default, and in at
    most 10% with the calibrated set. The latter reached 26% in some harder cases.

    $our_rotation

    $rows

    References
    ----------
    $confidence_set_paper

    Examples
    --------
    $many_losses
    >>> best = outsample.model_confidence_set(losses, variance="ewc")
    >>> best
    Calibrated MCS [mcs_ewc] at level 0.1: 2 of 4 included
      model     p-value  included
      factor      1.000  yes
      var         0.578  yes
      naive       0.002  no
      ar        < 0.001  no
      p-values:  rotation
      n:         200
      note:      Rotation of 23 cosine terms, 1000 draws.
    >>> best.included
    ['var', 'factor']
    """
    if rule not in ("range", "max", "min"):
        raise InputError(f"`rule` must be range, max or min, not '{rule}'.")
    (frame,) = aligned(losses=losses)
    sample = sample_of(list(frame.columns), frame.to_numpy(), frame.index)
    options = resampling(horizon, reps, seed, bootstrap, block_length) | {"level": level}
    test = by_draws(variance, f"mcs_{rule}", "mcs_ewc", options, rule=rule != "range")
    results = run_one(sample, test, options, supplied=True)
    return ConfidenceSet(test, tuple(results), level)


@documented
def shortlist(
    losses: Data,
    *,
    level: float = 0.10,
    horizon: int = 1,
    scale: Literal["recent"] | None = None,
    reps: int = 1000,
    seed: int = 0,
) -> ConfidenceSet:
    """Find the models that could be the best one.

    Each model in turn is the benchmark of the calibrated `spa` test, whose null hypothesis is
    that no other model beats it. It stays on the list unless that is rejected. The list is meant
    to hold the best model with probability 1 - `level`. It tends to be shorter than the
    `model_confidence_set`, which aims to hold all the models that tie for best.

    Parameters
    ----------
    $losses
    $set_level
    $horizon
    scale : {"recent"}, optional
        With "recent", each date's losses are first divided by an average of the losses known at
        its forecast origin, so that a few turbulent dates do not decide. The losses must not be
        negative, and the first ``horizon + 3`` dates are used up.
    $draws

    Returns
    -------
    ConfidenceSet
        `included` is the shortlist, and `pvalues` has each model's p-value as the benchmark.

    Notes
    -----
    **This is not a published test.** It is this library's own construction, which applies
    Gupta's idea of subset selection to the calibrated SPA test, and its evidence is simulation.
    Like that test, it rejects too often where a model gains on most dates but has rare large
    misses.

    $rows

    References
    ----------
    Gupta, S. S. (1965). On some multiple decision (selection and ranking) rules.
    *Technometrics*, 7.

    Examples
    --------
    $many_losses
    >>> outsample.shortlist(losses).included
    ['var', 'factor']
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
