"""P-values for a batch of simulated samples, by the statistics that real data get."""

import numpy as np
from scipy import special

from outsample.inference import superiority
from outsample.inference.nested import NestedErrors
from outsample.inference.pairwise import differentials
from outsample.inference.regressions import Regressions
from outsample.inference.resampling import Blocks, share_at_least
from outsample.inference.variance import wald


def asymptotic(
    test: str, data: Regressions, errors: NestedErrors, sphere: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The statistic and its p-value: [sample], or [sample, model] for a pairwise test."""
    if test != "ccs":
        return errors.statistic(test), errors.normal_pvalue(test, sphere)
    rivals = list(data.models.values())[1:]
    found = np.array([wald(data.ccs(model, errors.errors[:, 0], errors.lags)) for model in rivals])
    return found[:, 0].T, special.chdtrc(found[:, 1], found[:, 0]).T


def resampled(test: str, errors: np.ndarray, blocks: Blocks) -> tuple[np.ndarray, np.ndarray]:
    """The reality check or SPA on errors[origin, model, sample]."""
    d = differentials(errors, adjusted=False).transpose(0, 2, 1)
    n, samples, models = d.shape
    deviations = blocks.deviations(d.reshape(n, -1)).reshape(samples, models, -1)
    found = np.empty((2, samples))
    for sample, (gain, draws) in enumerate(zip(d.mean(axis=0), deviations, strict=True)):
        if test == "spa":
            statistic, pvalues = superiority.spa(*superiority.studentise(gain, draws), n)
            found[:, sample] = statistic, pvalues["consistent"]
        else:
            statistic, null = superiority.reality_check(gain, draws, n)
            found[:, sample] = statistic, share_at_least(null, statistic)
    return found[0], found[1]
