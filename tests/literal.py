"""Slow versions that follow the papers' formulas word for word. They share no code with the
package.
"""

import numpy as np
from scipy import stats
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


def cosine_terms(d, terms):
    n, t = len(d), np.arange(1, len(d) + 1)
    waves = [np.sqrt(2 / n) * np.cos(np.pi * j * (t - 0.5) / n) @ d for j in range(1, terms + 1)]
    return np.array([np.sqrt(n) * d.mean(axis=0), *waves])


def _rotation_pvalue(z, statistic, units, two_sided=False):
    draws = [u @ z[: len(u)] / np.linalg.norm(z, axis=0) for u in units]
    largest = np.max(np.abs(draws) if two_sided else draws, axis=1)
    return (1 + np.sum(largest >= statistic)) / (len(units) + 1)


def rotation_step_down(d, terms, units):
    z = cosine_terms(d, terms)
    t = z[0] / np.sqrt(np.mean(z[1:] ** 2, axis=0))
    alive = [i for i in np.argsort(-t) if t[i] > stats.t.ppf(0.05, terms)]
    pvalues, running = np.ones(len(t)), 0.0
    while alive:
        top = z[0, alive[0]] / np.linalg.norm(z[:, alive[0]])
        running = max(running, _rotation_pvalue(z[:, alive], top, units))
        pvalues[alive.pop(0)] = running
    return t, pvalues


def rotation_set(losses, terms, units):
    z = cosine_terms(losses, terms)
    alive, pvalues, running = list(range(z.shape[1])), np.ones(z.shape[1]), 0.0
    while len(alive) > 1:
        pairs = [(i, j) for i in alive for j in alive if i != j]
        differences = np.column_stack([z[:, i] - z[:, j] for i, j in pairs])
        c = differences[0] / np.linalg.norm(differences, axis=0)
        running = max(running, _rotation_pvalue(differences, c.max(), units, two_sided=True))
        worst = pairs[c.argmax()][0]
        pvalues[worst] = running
        alive.remove(worst)
    return pvalues


def quadratic_spectral(x, bandwidth):
    centred, total = x - x.mean(), np.var(x)
    for lag in range(1, len(x)):
        ratio = lag / bandwidth
        a = 6 * np.pi * ratio / 5
        weight = 25 / (12 * np.pi**2 * ratio**2) * (np.sin(a) / a - np.cos(a))
        total += 2 * weight * (centred[lag:] @ centred[:-lag]) / len(x)
    return total
