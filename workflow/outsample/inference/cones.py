"""The quasi-likelihood ratio of Granziera, Hubrich and Moon, and its chi-bar-squared limit."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from outsample.inference.variance import Moments
from outsample.linear.kernels import LANES, kernel, load, store

# Exchanging every wrong x can go in circles. So after this many rounds only the first is
# exchanged, which cannot (Murty, 1974).
_FREE_ROUNDS = 8


def restrictions(size: int, nested: Iterable[tuple[int, int]]) -> np.ndarray:
    """G of the alternative G mu >= 0: a model gains at least as much as any that it nests.

    No pairs give the identity, and a chain gives the paper's D. Implied rows are left out.
    """
    below = np.zeros((size, size), bool)
    for small, large in nested:
        below[small, large] = True
    for middle in range(size):
        below |= below[:, [middle]] & below[[middle]]
    lower, upper = np.nonzero(below & ~(below @ below))
    unit = np.eye(size)
    return np.vstack([unit[~below.any(axis=0)], unit[upper] - unit[lower]])


def qlr(sample: Moments, cone: np.ndarray, diagonal: bool) -> np.ndarray:
    """n f' W f - n min (f - mu)' W (f - mu) over G mu >= 0, with W = V^-1 or diag(V)^-1."""
    return _qlr(sample, sample.t[:, None], cone, diagonal)[:, 0]


def _qlr(sample: Moments, t: np.ndarray, cone: np.ndarray, diagonal: bool) -> np.ndarray:
    """For t[sample, draw, i], through the dual: t' W t + min 2 x' G t + x' G W^-1 G' x, x >= 0."""
    spread = np.eye(t.shape[2])[None] if diagonal else sample.correlation
    rows = cone * np.sqrt(sample.variance)[:, None, :]
    columns = np.ascontiguousarray(rows.transpose(0, 2, 1))
    gram = rows @ spread @ columns
    lengths = np.sqrt(np.diagonal(gram, axis1=1, axis2=2))[:, None]
    gram /= lengths * lengths.transpose(0, 2, 1)
    free = np.einsum("sdi,sdi->sd", t if diagonal else t @ sample.inverse_correlation, t)
    value = free + _nonnegative_minimum(gram, t @ (columns / lengths))
    return np.where(value > 1e-9 * free, value, 0.0)


def directions(size: int, draws: int, rng: np.random.Generator) -> np.ndarray:
    """Uniform points on the unit sphere, in opposite pairs."""
    half = rng.standard_normal((draws // 2, size))
    half /= np.linalg.norm(half, axis=1, keepdims=True)
    return np.vstack([half, -half])


@lru_cache(maxsize=4)
def fixed_directions(size: int, draws: int) -> np.ndarray:
    """The same in every race, so that a p-value from a normal limit does not depend on the seed."""
    return directions(size, draws, np.random.default_rng(0))


def chi_squared_tail(degrees: int, x: np.ndarray) -> np.ndarray:
    """`special.chdtrc` by its finite series, which is ten times quicker on many values."""
    if degrees > 100:
        return special.chdtrc(degrees, x)
    # Beyond that bound the tail is below the smallest float.
    half, odd = np.minimum(x, 3000.0) / 2, degrees % 2
    series = np.full(half.shape, float(degrees > 1))
    for term in range(degrees // 2 - 1, 0, -1):
        series *= half / (term + odd / 2)
        series += 1
    series *= np.exp(-half)
    return special.erfc(np.sqrt(half)) + series * np.sqrt(4 / np.pi * half) if odd else series


def qlr_pvalue(
    sample: Moments, statistic: np.ndarray, cone: np.ndarray, diagonal: bool, sphere: np.ndarray
) -> np.ndarray:
    """P(QLR >= statistic) when the means are drawn from N(0, V).

    QLR grows with the squared length of the draw, which is chi-squared whatever its direction, so
    only the direction is simulated.
    """
    root = np.linalg.cholesky(sample.correlation + 1e-12 * np.eye(sphere.shape[1]))
    unit = _qlr(sample, sphere @ root.transpose(0, 2, 1), cone, diagonal)
    with np.errstate(divide="ignore", invalid="ignore"):
        tail = chi_squared_tail(sphere.shape[1], statistic[:, None] / unit).mean(axis=1)
    return np.where(statistic > 0, tail, 1.0)


def _plain_minimum(gram: np.ndarray, linear: np.ndarray) -> Any:
    """Block principal pivoting, with each set of positive x solved once for all the draws."""
    size, c = gram.shape[1], linear[0]
    if len(gram) > 1 or size > 12 or np.linalg.cond(gram[0]) > 1e6:
        return NotImplemented
    bits = 2 ** np.arange(size)
    positive = (np.arange(2**size)[:, None] & bits) > 0
    # A set's matrix turns c into its own x, and the slopes of the others.
    solutions = -np.linalg.inv(np.where(positive[:, None, :], gram[0], -np.eye(size)))
    minimum, waiting, sets = np.zeros(len(c)), np.arange(len(c)), (c < 0) @ bits
    for round_ in range(100):
        found = np.einsum("dij,dj->di", solutions[sets], c[waiting])
        minimum[waiting] = np.einsum("di,di->d", found * positive[sets], c[waiting])
        wrong = (found < -1e-11) @ bits
        sets ^= wrong if round_ < _FREE_ROUNDS else wrong & -wrong
        if not len(waiting := waiting[wrong > 0]):
            return minimum[None]
        sets = sets[wrong > 0]
    return NotImplemented


@kernel(_plain_minimum, 150_000, error_model="numpy")
def _nonnegative_minimum(gram: np.ndarray, linear: np.ndarray) -> np.ndarray:
    """min 2 x'c + x'Qx over x >= 0 for Q = gram[s], c = linear[s, d], by principal pivoting.

    Each lane holds the lower triangle of [Q c; c' 0], swept on the x that are positive. Its last
    row then has -x for those, the slopes of the others, and the minimum. A swept diagonal is
    negative, and a second sweep undoes the first.
    """
    samples, draws, size = linear.shape
    minimum = np.empty((samples, draws))
    table, column = np.empty((size + 1, size + 1, LANES)), np.empty((size + 1, LANES))
    tolerance, inverse, sign = np.empty(LANES), np.empty(LANES), np.empty(LANES)
    allowed = np.empty(LANES, np.bool_)
    for start in range(0, samples * draws, LANES):
        for lane in range(LANES):
            s, d = divmod(min(start + lane, samples * draws - 1), draws)
            table[size, size, lane] = tolerance[lane] = 0.0
            for i in range(size):
                table[size, i, lane] = linear[s, d, i]
                tolerance[lane] = max(tolerance[lane], 1e-9 * abs(linear[s, d, i]))
                for j in range(i + 1):
                    table[i, j, lane] = gram[s, i, j]
        for round_ in range(_FREE_ROUNDS + 100 * size):
            settled = True
            for lane in range(LANES):
                allowed[lane] = True
            for k in range(size):
                count = 0
                for lane in range(LANES):
                    pivot = table[k, k, lane]
                    way = np.copysign(1.0, pivot)
                    wrong = way * table[size, k, lane] < -tolerance[lane]
                    # A row that depends on the swept ones has no slope but rounding error.
                    wrong &= allowed[lane] & (abs(pivot) > 1e-13)
                    sign[lane] = way * wrong
                    inverse[lane] = wrong / (pivot + (not wrong) * way)
                    allowed[lane] &= (round_ < _FREE_ROUNDS) | (not wrong)
                    count += wrong
                if not count:
                    continue
                settled, signs = False, load(sign, (0,))
                for i in range(size + 1):
                    store(column, (i, 0), load(table, (max(i, k), min(i, k), 0)))
                store(column, (k, 0), load(column, (k, 0)) - signs)
                for i in range(size + 1):
                    ratio = load(column, (i, 0)) * load(inverse, (0,))
                    for j in range(i + 1):
                        rest = load(table, (i, j, 0)) - ratio * load(column, (j, 0))
                        store(table, (i, j, 0), rest)
                store(table, (k, k, 0), load(table, (k, k, 0)) - signs - signs)
            if settled:
                break
        for lane in range(min(LANES, samples * draws - start)):
            s, d = divmod(start + lane, draws)
            minimum[s, d] = table[size, size, lane]
    return minimum
