"""Many models against a benchmark, or one family against another.

`gain` is the benchmark's mean loss less each model's; deviations[model, draw] are its bootstrap
values less its sample value.
"""

import numpy as np

from outsample.inference.resampling import share_at_least

NONE_BETTER = "No model beats the benchmark"


def reality_check(gain: np.ndarray, deviations: np.ndarray, n: int) -> tuple[float, np.ndarray]:
    """White (2000): sqrt(n) max gain, and its draws under the null that every gain is zero."""
    return np.sqrt(n) * gain.max(), np.sqrt(n) * deviations.max(axis=0)


def studentise(gain: np.ndarray, deviations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    error = np.sqrt(np.einsum("ib,ib->i", deviations, deviations) / deviations.shape[1])
    return gain / error, deviations / error[:, None]


def spa(t: np.ndarray, draws: np.ndarray, n: int) -> tuple[float, dict[str, float]]:
    """Hansen (2005): max(0, max t), and p-values that differ in which models stay below zero.

    Upper: none. Consistent: those with t < -sqrt(2 log log n). Lower: all with t < 0.
    """
    statistic = max(t.max(), 0.0)
    thresholds = {"lower": 0, "consistent": -np.sqrt(2 * np.log(np.log(n))), "upper": -np.inf}
    pvalues = {}
    for name, threshold in thresholds.items():
        needed = statistic * (1 - 1e-10) - np.where(t < threshold, t, 0.0)
        pvalues[name] = (draws >= needed[:, None]).any(axis=0).mean() if statistic > 0 else 1.0
    return statistic, pvalues


def stepm(t: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """Romano and Wolf (2005): the smallest level at which the step-down rejects for each model.

    Each t is set against the largest draw among the models that rank no higher.
    """
    order = np.argsort(t, kind="stable")
    raw = share_at_least(np.maximum.accumulate(draws[order], axis=0).T, t[order])
    pvalues = np.empty(len(t))
    pvalues[order] = np.maximum.accumulate(raw[::-1])[::-1]
    return pvalues


def minmax(
    means: np.ndarray, deviations: np.ndarray, is_benchmark: np.ndarray, n: int
) -> tuple[float, float]:
    """Pincheira (2011): sqrt(n) min_i max_j (alternative i's mean loss - benchmark j's).

    That is the best alternative less the best benchmark, so small values reject.
    """
    statistic = means[~is_benchmark].min() - means[is_benchmark].min()
    draws = deviations[~is_benchmark].min(axis=0) - deviations[is_benchmark].min(axis=0)
    return np.sqrt(n) * statistic, float(share_at_least(-draws, -statistic))
