"""The model confidence set of Hansen, Lunde and Nason (2011), section 3.1.2.

Models come sorted by mean loss, best first, without copies. deviations[model, draw] are bootstrap
mean losses less sample mean losses. The order of elimination depends on the draws only through
the variances, so it is found first and the draws are then gone through once.
"""

import numpy as np
from numba import njit

# Draws per pass, so that their part of every model stays in cache.
_TILE = 64
# A variance this far below the terms it was subtracted from has lost too many digits.
_CANCELLED = 1e-6
_TIES = 1 - 1e-10


def confidence_set(
    means: np.ndarray, deviations: np.ndarray, rule: str, noise: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each model's statistic on leaving, and its MCS p-value.

    range: T = max |t(i, j)|, and the model with the largest t(i, j) leaves.
    max: T = max t(i, .), relative to the survivors' average, and that model leaves.
    min: T = -min t(i, .), but the model with the largest t(i, .) leaves.
    A difference whose standard error is below the models' `noise` is taken as certain.
    """
    if rule == "range":
        centred = deviations - deviations[0]
        precision = centred @ centred.T
        order, statistics = _range_order(means, centred, precision, noise)
        exceeded = _range_exceedances(_tiles(centred, order), precision, order, statistics)
    else:
        sign = 1.0 if rule == "max" else -1.0
        order, statistics, precision = _average_order(means, deviations, sign, noise)
        exceeded = _average_exceedances(_tiles(deviations, order), precision, statistics)
    reps = deviations.shape[1]
    raw = np.where(statistics > 0, exceeded / reps, 1.0)
    leaving, pvalues = np.empty(len(means)), np.empty(len(means))
    leaving[order], pvalues[order] = statistics, np.maximum.accumulate(raw[::-1])[::-1]
    return leaving, pvalues


def _tiles(deviations: np.ndarray, order: np.ndarray) -> np.ndarray:
    """[tile, model, draw], last survivor first. Padding draws are zero and exceed nothing."""
    reps = deviations.shape[1]
    tiles = np.zeros((-(-reps // _TILE), len(order), _TILE))
    for tile, done in zip(tiles, range(0, reps, _TILE), strict=True):
        tile[:, : reps - done] = deviations[order, done : done + _TILE]
    return tiles


@njit(cache=True, error_model="numpy")
def _range_order(
    means: np.ndarray, centred: np.ndarray, gram: np.ndarray, noise: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Models from the last survivor to the first out. Turns `gram` into 1 / standard error."""
    size, reps = centred.shape
    own = np.empty(size)
    for i in range(size):
        own[i] = gram[i, i]
    for i in range(size):
        for j in range(i):
            squares = own[i] + own[j] - 2 * gram[i, j]
            if squares < _CANCELLED * (own[i] + own[j]):
                squares = 0.0
                for b in range(reps):
                    squares += (centred[i, b] - centred[j, b]) ** 2
            certain = squares <= reps * max(noise[i], noise[j]) ** 2
            gram[i, j] = 0.0 if certain else np.sqrt(reps / squares)
    order, statistics = np.zeros(size, np.int64), np.zeros(size)
    alive, worst_t, rival = np.ones(size, np.bool_), np.zeros(size), np.zeros(size, np.int64)
    gone = 0  # Every rival is 0 at first, so all are looked for; the best model never leaves.
    for place in range(size - 1, 0, -1):
        leaving = 0
        for i in range(1, size):
            if not alive[i]:
                continue
            if rival[i] == gone:
                worst_t[i] = -1.0
                for j in range(i):
                    if alive[j]:
                        t = (means[i] - means[j]) * gram[i, j] if gram[i, j] else np.inf
                        if t > worst_t[i]:
                            worst_t[i], rival[i] = t, j
            if worst_t[i] >= worst_t[leaving]:
                leaving = i
        order[place], statistics[place] = leaving, worst_t[leaving]
        alive[leaving], gone = False, leaving
    return order, statistics


@njit(cache=True, fastmath={"nnan", "nsz"})
def _range_exceedances(
    tiles: np.ndarray, precision: np.ndarray, order: np.ndarray, statistics: np.ndarray
) -> np.ndarray:
    """A pair's t does not depend on who else survives, so each draw keeps a running maximum."""
    size = len(order)
    exceeded, largest = np.zeros(size), np.zeros((len(tiles), _TILE))
    scales = np.empty((_TILE, size))
    for low in range(1, size, _TILE):
        high = min(low + _TILE, size)
        for k in range(low, high):
            for j in range(k):
                scales[k - low, j] = precision[max(order[k], order[j]), min(order[k], order[j])]
        for tile in range(len(tiles)):
            for k in range(low, high):
                # Four rivals a pass save loads and stores; repeating the last does no harm.
                for j in range(0, k, 4):
                    j1, j2, j3 = min(j + 1, k - 1), min(j + 2, k - 1), min(j + 3, k - 1)
                    row = k - low
                    s0, s1, s2, s3 = scales[row, j], scales[row, j1], scales[row, j2], scales[row, j3]
                    for b in range(tiles.shape[2]):
                        x = tiles[tile, k, b]
                        near = max(abs(x - tiles[tile, j, b]) * s0, abs(x - tiles[tile, j1, b]) * s1)
                        far = max(abs(x - tiles[tile, j2, b]) * s2, abs(x - tiles[tile, j3, b]) * s3)
                        largest[tile, b] = max(largest[tile, b], max(near, far))
                count, bound = 0, statistics[k] * _TIES
                for b in range(tiles.shape[2]):
                    count += largest[tile, b] >= bound
                exceeded[k] += count
    return exceeded


def _average_order(
    means: np.ndarray, deviations: np.ndarray, sign: float, noise: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The order, the statistics, and precision[k, j] of the j-th model when k + 1 survive."""
    size, reps = deviations.shape
    order, statistics = np.zeros(size, np.int64), np.zeros(size)
    precision = np.zeros((size, size))
    survivors = np.arange(size)
    while len(survivors) > 1:
        centred = deviations[survivors]
        centred -= centred.mean(axis=0)
        gram = centred @ centred.T / reps
        alive = _eliminate(means, gram, survivors, sign, noise, order, statistics, precision)
        survivors = survivors[alive]
    order[0] = survivors[0]
    return order, statistics, np.take(precision, order, axis=1)


@njit(cache=True, error_model="numpy")
def _eliminate(
    means: np.ndarray,
    gram: np.ndarray,
    survivors: np.ndarray,
    sign: float,
    noise: np.ndarray,
    order: np.ndarray,
    statistics: np.ndarray,
    precision: np.ndarray,
) -> np.ndarray:
    """Drop models while variances updated from `gram` stay accurate. Returns who is left."""
    size = len(survivors)
    alive, sums, largest = np.ones(size, np.bool_), np.zeros(size), 0.0
    for i in range(size):
        largest = max(largest, gram[i, i])
    for count in range(size, 1, -1):
        total, average = 0.0, 0.0
        for i in range(size):
            if alive[i]:
                total += sums[i]
                average += means[survivors[i]] / count
        highest, lowest, leaving = -np.inf, np.inf, 0
        for i in range(size):
            if alive[i]:
                model = survivors[i]
                variance = gram[i, i] - 2 * sums[i] / count + total / count**2
                if count < size and variance < _CANCELLED * largest:
                    return alive
                excess = means[model] - average
                if variance > noise[model] ** 2:
                    precision[count - 1, model] = sign / np.sqrt(variance)
                    t = excess / np.sqrt(variance)
                else:
                    t = 0.0 if abs(excess) <= noise[model] else np.copysign(np.inf, excess)
                lowest = min(lowest, t)
                if t >= highest and i > 0:
                    highest, leaving = t, i
        order[count - 1] = survivors[leaving]
        statistics[count - 1] = max(highest if sign > 0 else -lowest, 0.0)
        alive[leaving] = False
        for i in range(size):
            sums[i] -= gram[leaving, i]
    return alive


@njit(cache=True, fastmath={"nnan", "nsz"})
def _average_exceedances(
    tiles: np.ndarray, precision: np.ndarray, statistics: np.ndarray
) -> np.ndarray:
    size, width = tiles.shape[1:]
    exceeded = np.zeros(size)
    total, centre, largest = np.empty(width), np.empty(width), np.empty(width)
    for tile in range(len(tiles)):
        total[:] = 0.0
        for k in range(size):
            for b in range(width):
                total[b] += tiles[tile, k, b]
                centre[b], largest[b] = total[b] / (k + 1), 0.0
            for j in range(0, k + 1, 2):
                j1 = min(j + 1, k)
                s0, s1 = precision[k, j], precision[k, j1]
                for b in range(width):
                    t0, t1 = (tiles[tile, j, b] - centre[b]) * s0, (tiles[tile, j1, b] - centre[b]) * s1
                    largest[b] = max(largest[b], max(t0, t1))
            count, bound = 0, statistics[k] * _TIES
            for b in range(width):
                count += largest[b] >= bound
            exceeded[k] += count
    return exceeded
