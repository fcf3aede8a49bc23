"""Clark and McCracken's (2001, 2005) limits of the t-statistics for two nested regressions."""

from functools import lru_cache

import numpy as np

from outsample.inference.regressions import Regressions, complete_rows, fitted
from outsample.inference.variance import moments
from outsample.linear.design import Scheme

_STEPS, _DRAWS = 300, 10_000


@lru_cache(maxsize=64)
def _functionals(scheme: Scheme, before: int) -> tuple[np.ndarray, np.ndarray]:
    """Draws of the integrals of w dW and of w^2, where w is the window's mean of dW."""
    noise = np.random.default_rng(0).standard_normal((_STEPS, _DRAWS))
    walk = np.concatenate([np.zeros((1, _DRAWS)), noise.cumsum(axis=0)])
    origins = np.arange(before, _STEPS)
    ends = np.full_like(origins, before) if scheme == "fixed" else origins
    starts = origins - before if scheme == "rolling" else np.zeros_like(origins)
    estimate = (walk[ends] - walk[starts]) / (ends - starts)[:, None]
    return (estimate * noise[before:]).sum(axis=0), (estimate**2).sum(axis=0)


def limit_weights(regressions: Regressions, name: object, lags: int) -> np.ndarray:
    """The eigenvalues of E[z z']^-1 LRV(z e), for the extra regressors z net of the benchmark's.

    They are all equal if the errors are one step ahead and conditionally homoskedastic.
    """
    x, offset = regressions.design(regressions.benchmark)
    extra, y = regressions.extra_regressors(regressions.models[name]), regressions.outcome - offset
    rows = np.flatnonzero(complete_rows(x, extra, y))
    net = np.column_stack([z - fitted(x, z, rows) for z in extra.T])[rows]
    basis = np.linalg.qr(net)[0]
    scores = basis * (y - fitted(x, y, rows))[rows, None]
    return np.linalg.eigvalsh(moments(scores, lags).covariance[0])


def limit_draws(weights: np.ndarray, scheme: Scheme, ratio: float, adjusted: bool) -> np.ndarray:
    """ENC-t = sum l A / sqrt(sum l^2 B), or MSE-t, with l A - l B / 2 on top, at P / R = ratio."""
    before = int(np.clip(round(_STEPS / (1 + ratio)), 5, _STEPS - 5))
    cross, square = _functionals(scheme, before)
    top, bottom = np.zeros(_DRAWS), np.zeros(_DRAWS)
    for i, weight in enumerate(weights):
        # Shifting the one pool of draws gives each regressor an independent Brownian motion.
        top += weight * np.roll(cross if adjusted else cross - square / 2, i)
        bottom += weight**2 * np.roll(square, i)
    return top / np.sqrt(bottom)
