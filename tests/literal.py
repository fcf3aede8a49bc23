"""Slow versions that follow the papers' formulas word for word. They share no code with the
package.
"""

import numpy as np
from scipy.optimize import nnls


def long_run_covariance(x, lags, slots=None):
    slots = np.arange(len(x)) if slots is None else slots
    centred, total = x - x.mean(axis=0), 0.0
    for s, row in zip(slots, centred, strict=True):
        weights = np.maximum(1 - np.abs(slots - s) / (lags + 1), 0)
        total = total + np.outer(row, weights @ centred)
    return total / len(x)


def adjusted_differentials(actual, benchmark, forecasts):
    e0, e = (actual - benchmark)[:, None], actual[:, None] - forecasts
    return e0**2 - (e**2 - (benchmark[:, None] - forecasts) ** 2)


def qlr(f, weights, generators):
    """The cone is all sums of the generators' columns with weights of zero or more."""
    root = np.linalg.cholesky(weights).T
    mean = f.mean(axis=0)
    return len(f) * (mean @ weights @ mean - nnls(root @ generators, root @ mean)[1] ** 2)


def confidence_set(losses, indices, rule):
    means = losses.mean(axis=0)
    draws = np.array([losses[rows].mean(axis=0) for rows in indices]) - means
    alive, pvalues, running = list(range(len(means))), np.ones(len(means)), 0.0
    while len(alive) > 1:
        m, z = means[alive], draws[:, alive]
        if rule == "range":
            pairs = z[:, :, None] - z[:, None, :]
            error = np.sqrt(np.mean(pairs**2, axis=0) + np.eye(len(alive)))
            t = (m[:, None] - m) / error
            statistic, null, worst = (
                np.abs(t).max(),
                np.abs(pairs / error).max(axis=(1, 2)),
                t.max(axis=1).argmax(),
            )
        else:
            z = z - z.mean(axis=1, keepdims=True)
            error = np.sqrt(np.mean(z**2, axis=0))
            t, sign = (m - m.mean()) / error, 1 if rule == "max" else -1
            statistic, null, worst = (sign * t).max(), (sign * z / error).max(axis=1), t.argmax()
        running = max(running, np.mean(null >= statistic))
        pvalues[alive.pop(worst)] = running
    return pvalues


def ols_forecast(x, y, now):
    return now @ np.linalg.lstsq(x, y)[0]


def one_step_errors(y, x, columns, window, rolling):
    """y[t] is the outcome that belongs to the regressors x[t]."""
    return np.array(
        [
            [
                y[t]
                - ols_forecast(
                    x[t - window if rolling else 0 : t, used],
                    y[t - window if rolling else 0 : t],
                    x[t, used],
                )
                for used in columns
            ]
            for t in range(window, len(y))
        ]
    )
