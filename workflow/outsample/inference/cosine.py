"""Equal-weighted cosine variances (Lazarus, Lewis, Stock and Watson, 2018), and how many terms.

z(0) = sqrt(n) mean(d) and z(j) = sqrt(2 / n) sum d(t) cos(pi j (t - 1/2) / n). If d has mean zero
and its memory is short beside n / v, then z(0), ..., z(v) are nearly independent draws of one
normal variable.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from outsample.inference.variance import ROUNDING

# The three bounds on v. docs/tests.md explains them; the design `calibration` measures the result.
_PER_SAMPLE, _PER_HORIZON, _PER_MEMORY = 0.7, 0.6, 0.19
# Many differentials share one v, which must suit the more persistent of them.
_SHARED_MEMORY = 0.75
# Levels of the check for a slow drift. A low v costs many models less power than it costs one.
_SLOW_LEVEL, _SHARED_SLOW_LEVEL = 0.10, 0.20


def transform(x: np.ndarray, slots: np.ndarray, terms: int) -> np.ndarray:
    """z[0 to terms, column]. Across gaps, the calendar's cosines are made orthonormal again."""
    span = slots[-1] - slots[0] + 1
    if span == len(x):
        return fft.dct(x, norm="ortho", axis=0)[: terms + 1]
    # cos(j a) is a polynomial of degree j in cos(a). Building each from the one before (Arnoldi)
    # stays accurate where a long gap leaves the cosines themselves nearly collinear.
    first = np.cos(np.pi * (slots - slots[0] + 0.5) / span)
    basis = np.full((terms + 1, len(x)), 1 / np.sqrt(len(x)))
    for j in range(1, terms + 1):
        term = first * basis[j - 1]
        for _ in range(2):
            term -= (basis[:j] @ term) @ basis[:j]
        basis[j] = term / np.linalg.norm(term)
    return basis @ x


def autocorrelation_time(d: np.ndarray, slots: np.ndarray) -> np.ndarray:
    """By column, the lag at which the autocorrelation first falls to 1/e, interpolated in logs."""
    n, places = len(d), slots - slots[0]
    present, x = np.zeros(places[-1] + 1), np.zeros((places[-1] + 1, d.shape[1]))
    present[places], x[places] = 1.0, d - d.mean(axis=0)
    squares = np.maximum(np.einsum("ti,ti->i", x, x), np.finfo(float).tiny)
    found, waiting = np.full(d.shape[1], float(n)), np.arange(d.shape[1])
    last_lag, last = 0, np.zeros(d.shape[1])
    for lag in range(1, n):
        if not (pairs := present[lag:] @ present[:-lag]):
            continue
        # Pairs lost to gaps must not pass for a lack of correlation.
        correlation = np.einsum("ti,ti->i", x[lag:], x[:-lag]) / squares * (n - lag) / pairs
        now = np.log(np.maximum(correlation, 1e-9))
        done = now < -1
        share = (last[done] + 1) / (last[done] - now[done])
        found[waiting[done]] = last_lag + (lag - last_lag) * share
        if done.all():
            break
        if done.any():
            x, squares, waiting, now = x[:, ~done], squares[~done], waiting[~done], now[~done]
        last_lag, last = lag, now
    return found


def _most_terms(n: int, horizon: int, memory: np.ndarray) -> np.ndarray:
    fixed = min(_PER_SAMPLE * n ** (2 / 3), _PER_HORIZON * n / horizon)
    return (np.minimum(fixed, _PER_MEMORY * n / memory) + 1e-9).astype(int)


def _without_drift(
    squares: np.ndarray, terms: np.ndarray, level: float, copies: float = 1.0
) -> np.ndarray:
    """Halves v, down to 3, while its slowest third has significantly more variance.

    A slow drift under much noise hardly shows in the autocorrelations. squares[j - 1, column] is
    z(j)^2, or the mean of that many independent `copies` of it.
    """
    totals, columns = np.cumsum(squares, axis=0), np.arange(squares.shape[1])
    while (able := terms >= 6).any():
        slow = np.maximum(terms // 3, 1)
        fast = np.maximum(terms - slow, 1)
        below, total = totals[slow - 1, columns], totals[slow + fast - 1, columns]
        critical = special.fdtri(slow * copies, fast * copies, 1 - level)
        halved = able & (below / slow > critical * (total - below) / fast)
        if not halved.any():
            break
        terms = np.where(halved, terms // 2, terms)
    return terms


def _pooled(z: np.ndarray) -> tuple[np.ndarray, float]:
    """The mean of the columns' scaled squares, and how many independent columns they are worth."""
    lengths = np.linalg.norm(z, axis=0)
    varies = lengths > ROUNDING * lengths.max()
    if not varies.any():
        return np.ones((len(z), 1)), 1.0
    unit = z[:, varies] / lengths[varies]
    terms, count = unit.shape
    # Satterthwaite's count, from the squared correlations less what chance gives them.
    shared = np.square(unit @ unit.T).sum() - count - count * (count - 1) / terms
    return np.mean(unit**2, axis=1)[:, None], count**2 / (count + max(shared, 0) / (1 - 1 / terms))


@dataclass(frozen=True)
class CosineT:
    """By column: the mean, its standard error, and the degrees of freedom of their ratio."""

    mean: np.ndarray
    error: np.ndarray
    degrees: np.ndarray

    @property
    def t(self) -> np.ndarray:
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.mean / self.error

    @property
    def pvalue(self) -> np.ndarray:
        return special.stdtr(self.degrees, -self.t)


def cosine_t(d: np.ndarray, slots: np.ndarray, horizon: int) -> CosineT:
    """t = z(0) / sqrt(mean of z(1..v)^2) is Student's t with v degrees. Each column has its v."""
    terms = np.maximum(_most_terms(len(d), horizon, autocorrelation_time(d, slots)), 2)
    z = transform(d, slots, int(terms.max()))
    terms = _without_drift(z[1:] ** 2, terms, _SLOW_LEVEL)
    variance = np.cumsum(z[1:] ** 2, axis=0)[terms - 1, np.arange(d.shape[1])] / terms
    return CosineT(d.mean(axis=0), np.sqrt(variance / len(d)), terms)


def shared_terms(d: np.ndarray, slots: np.ndarray, horizon: int) -> tuple[np.ndarray, int]:
    """z[0 to w, column] and one v for all columns. The terms beyond v only set the scales."""
    memory = np.quantile(autocorrelation_time(d, slots), [_SHARED_MEMORY])
    terms = np.maximum(_most_terms(len(d), horizon, memory), 1)
    most = int(terms[0])
    z = transform(d, slots, min(len(d) - 1, max(most, 6, min(4 * most, 60))))
    if d.shape[1] == 1:
        return z, int(cosine_t(d, slots, horizon).degrees[0])
    # Every differential holds the benchmark's loss, which can hide the other models' drifts.
    losses = np.column_stack([z[1:], np.zeros(len(z) - 1)])
    views = z[1:], losses - np.median(losses, axis=1, keepdims=True)
    found = [
        _without_drift(squares, terms, _SHARED_SLOW_LEVEL, copies)[0]
        for squares, copies in map(_pooled, views)
    ]
    return z, int(min(found))
