"""Means and Bartlett long-run covariances, for one sample or many."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from outsample.linear.kernels import kernel

# Differences below this share of the numbers that they come from are rounding error.
ROUNDING = 1e-12


@dataclass(frozen=True)
class Moments:
    """mean[sample, i] and the long-run covariance[sample, i, j] of n observations."""

    mean: np.ndarray
    covariance: np.ndarray
    n: int

    @property
    def variance(self) -> np.ndarray:
        return np.diagonal(self.covariance, axis1=1, axis2=2)

    @property
    def t(self) -> np.ndarray:
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.mean * np.sqrt(self.n / self.variance)

    @cached_property
    def correlation(self) -> np.ndarray:
        scale = np.sqrt(self.variance)
        return self.covariance / (scale[:, :, None] * scale[:, None, :])

    @cached_property
    def inverse_correlation(self) -> np.ndarray:
        return np.linalg.inv(self.correlation)

    def take(self, columns: np.ndarray) -> "Moments":
        return Moments(self.mean[:, columns], self.covariance[:, columns][:, :, columns], self.n)


def moving_sums(x: np.ndarray, lags: int, slots: np.ndarray) -> np.ndarray:
    """S such that S'S = G(0) + sum_j (1 - j / (lags + 1)) (G(j) + G(j)'), G(j) = sum x x(-j)' / n.

    Being a sum of squares, the estimate is never negative. `slots` are the rows' places on the
    calendar: a missing period counts as zero, so a lag pairs only rows that far apart in time.
    """
    if lags == 0:
        return x / np.sqrt(len(x))
    padded = np.zeros((slots[-1] - slots[0] + 2 * lags + 2, x.shape[1]))
    padded[slots - slots[0] + lags + 1] = x
    total = padded.cumsum(axis=0)
    return (total[lags + 1 :] - total[: -lags - 1]) / np.sqrt(len(x) * (lags + 1))


def long_run_variance(x: np.ndarray, lags: int, slots: np.ndarray) -> np.ndarray:
    return np.square(moving_sums(x - x.mean(axis=0), lags, slots)).sum(axis=0)


def quadratic_spectral_variance(x: np.ndarray, bandwidth: float, slots: np.ndarray) -> np.ndarray:
    """Andrews' (1991) long-run variance of each column, with divisor n and every lag weighted."""
    span = slots[-1] - slots[0] + 1
    calendar = np.zeros((span, x.shape[1]))
    calendar[slots - slots[0]] = x - x.mean(axis=0)
    power = np.abs(np.fft.rfft(calendar, 2 * span, axis=0)) ** 2
    products = np.fft.irfft(power, axis=0)[:span]
    a = 1.2 * np.pi * np.arange(1, span) / bandwidth
    weights = 3 * (np.sin(a) / a - np.cos(a)) / a**2
    return np.maximum(products[0] + 2 * weights @ products[1:], 0.0) / len(x)


def moments(x: np.ndarray, lags: int, slots: np.ndarray | None = None) -> Moments:
    """For x[t, i] or x[t, i, sample]."""
    slots = np.arange(len(x)) if slots is None else slots
    if x.ndim == 2:
        sums = moving_sums(x - x.mean(axis=0), lags, slots)
        return Moments(x.mean(axis=0)[None], (sums.T @ sums)[None], len(x))
    rows = np.full(slots[-1] - slots[0] + 1 + lags, -1)
    rows[slots - slots[0]] = np.arange(len(x))
    mean, covariance = _batched_moments(np.ascontiguousarray(x), lags, rows)
    return Moments(mean.T, covariance.transpose(2, 0, 1), len(x))


@kernel(fastmath={"contract"})
def _batched_moments(x: np.ndarray, lags: int, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    n, size, samples = x.shape
    mean, window = np.zeros((size, samples)), np.zeros((size, samples))
    covariance = np.zeros((size, size, samples))
    share, scale = 1.0 / n, 1.0 / (n * (lags + 1))
    for t in range(n):
        for i in range(size):
            for b in range(samples):
                mean[i, b] += share * x[t, i, b]
    for slot in range(len(rows)):
        entering, leaving = rows[slot], rows[slot - lags - 1] if slot > lags else -1
        for i in range(size):
            if leaving >= 0:
                for b in range(samples):
                    window[i, b] -= x[leaving, i, b] - mean[i, b]
            if entering >= 0:
                for b in range(samples):
                    window[i, b] += x[entering, i, b] - mean[i, b]
            for j in range(i + 1):
                for b in range(samples):
                    covariance[i, j, b] += scale * window[i, b] * window[j, b]
    for i in range(size):
        for j in range(i):
            for b in range(samples):
                covariance[j, i, b] = covariance[i, j, b]
    return mean, covariance


@kernel(fastmath={"contract"})
def cross_products(x: np.ndarray, first: int) -> np.ndarray:
    """[sample, i, j]: the sum over t of x[t, first + i, sample] x[t, j, sample]."""
    n, size, samples = x.shape
    products = np.zeros((size - first, size, samples))
    for t in range(n):
        for i in range(first, size):
            for j in range(size):
                for b in range(samples):
                    products[i - first, j, b] += x[t, i, b] * x[t, j, b]
    return products.transpose(2, 0, 1)


def wald(sample: Moments) -> tuple[np.ndarray, np.ndarray]:
    """n m' V^+ m and the rank of V, judged on the correlations so that units do not matter."""
    rest, t, total = sample.correlation.transpose(1, 2, 0), sample.t.T, np.zeros(len(sample.mean))
    # Elimination across the samples is much quicker, and is safe while no pivot is small.
    while len(t) and (rest[0, 0] > 1e-6).all():
        total += t[0] ** 2 / rest[0, 0]
        ratio = rest[1:, 0] / rest[0, 0]
        rest, t = rest[1:, 1:] - ratio[:, None] * rest[0, 1:], t[1:] - ratio * t[0]
    if not len(t):
        return total, np.full(len(total), sample.mean.shape[1])
    values, vectors = np.linalg.eigh(sample.correlation)
    kept = values > 1e-10 * values[:, -1:]
    rotated = np.einsum("si,sij->sj", sample.t, vectors)
    return (rotated**2 * kept / np.where(kept, values, 1.0)).sum(axis=1), kept.sum(axis=1)


def representatives(x: np.ndarray) -> np.ndarray:
    """For each column, the one column that stands for all its copies."""
    size = np.maximum(x.max(axis=0), -x.min(axis=0))
    key = np.sqrt(np.arange(2, len(x) + 2)) @ x
    tolerance = 2 * ROUNDING * size * (len(x) + 1) ** 1.5
    order = np.argsort(key, kind="stable")
    stands_for = np.arange(x.shape[1])
    for position in np.flatnonzero(np.diff(key[order]) <= tolerance[order[1:]]) + 1:
        column = order[position]
        for other in order[position - 1 :: -1]:
            if key[column] - key[other] > tolerance[column]:
                break
            if np.abs(x[:, column] - x[:, other]).max() <= ROUNDING * size[column]:
                stands_for[column] = stands_for[other]
                break
    return stands_for
