"""The same regression or recursion on many simulated samples at once.

The samples are the last axis, so each inner loop runs on the processor's vector units.
"""

import numpy as np

from outsample.linear.kernels import kernel

# Samples per call: enough to fill the vector units, few enough to stay in cache.
BATCH = 128


def batch_sizes(total: int) -> list[int]:
    return [min(BATCH, total - done) for done in range(0, total, BATCH)]


@kernel(error_model="numpy", fastmath={"contract"})
def batched_errors(
    x: np.ndarray,
    y: np.ndarray,
    first: np.ndarray,
    last: np.ndarray,
    origins: np.ndarray,
    shift: np.ndarray,
) -> np.ndarray:
    """y - x' (X'X)^-1 (X'y - shift[w]) at the origin of each window w, for x (rows, k, samples).

    Running cross-products are fast but square the condition number, so callers centre their data.
    """
    size, samples = x.shape[1], x.shape[2]
    errors = np.empty((len(origins), samples))
    sums, work = np.zeros((size + 1, size, samples)), np.empty((size + 2, size, samples))
    inverse, ratio = np.empty(samples), np.empty(samples)
    low = high = first[0]
    for w in range(len(origins)):
        while high <= last[w] or low < first[w]:
            if high <= last[w]:
                t, sign = high, 1.0
                high += 1
            else:
                t, sign = low, -1.0
                low += 1
            for j in range(size):
                for i in range(j, size):
                    for b in range(samples):
                        sums[i, j, b] += sign * x[t, i, b] * x[t, j, b]
                for b in range(samples):
                    sums[size, j, b] += sign * y[t, b] * x[t, j, b]
        origin = origins[w]
        for b in range(samples):
            errors[w, b] = y[origin, b]
        for j in range(size):
            for i in range(j, size):
                for b in range(samples):
                    work[i, j, b] = sums[i, j, b]
            recentre = shift[w, j]
            for b in range(samples):
                work[size, j, b] = sums[size, j, b] - recentre
            for b in range(samples):
                work[size + 1, j, b] = x[origin, j, b]
        for j in range(size):
            for b in range(samples):
                pivot = work[j, j, b]
                inverse[b] = 1.0 / pivot if pivot > 1e-10 * sums[j, j, b] else 0.0
            for b in range(samples):
                errors[w, b] -= work[size, j, b] * work[size + 1, j, b] * inverse[b]
            for c in range(j + 1, size):
                for b in range(samples):
                    ratio[b] = work[c, j, b] * inverse[b]
                for i in range(c, size + 2):
                    target, source = work[i, c], work[i, j]
                    for b in range(samples):
                        target[b] -= ratio[b] * source[b]
    return errors


@kernel(fastmath={"contract"})
def run_autoregression(paths: np.ndarray, coefficients: np.ndarray) -> None:
    """Turn shocks into a VAR, in place. paths[variable, t, sample] starts with the initial values.

    coefficients[lag - 1, i, j] is the effect of variable j on variable i.
    """
    lags, variables = coefficients.shape[:2]
    for t in range(lags, paths.shape[1]):
        for lag in range(lags):
            for i in range(variables):
                for j in range(variables):
                    weight = coefficients[lag, i, j]
                    if weight != 0.0:
                        target, source = paths[i, t], paths[j, t - lag - 1]
                        for b in range(len(target)):
                            target[b] += weight * source[b]


def largest_root(coefficients: np.ndarray) -> float:
    """The largest modulus among the eigenvalues of a VAR's companion matrix."""
    lags, variables = coefficients.shape[:2]
    companion = np.eye(lags * variables, k=-variables)
    companion[:variables] = np.hstack(list(coefficients))
    return float(np.abs(np.linalg.eigvals(companion)).max())
