"""The same regression or recursion on many simulated samples at once.

The samples are the last axis, so each inner loop runs on the processor's vector units.
"""

import numpy as np

from outsample.linear.kernels import kernel

# Samples per call: enough to fill the vector units, few enough to stay in cache.
BATCH = 128


def batch_sizes(total: int) -> list[int]:
    return [min(BATCH, total - done) for done in range(0, total, BATCH)]


@kernel(fastmath={"contract"})
def weighted_errors(
    y: np.ndarray,
    x: np.ndarray,
    offset: np.ndarray,
    weights: np.ndarray,
    first: np.ndarray,
    last: np.ndarray,
    origins: np.ndarray,
    errors: np.ndarray,
    model: int,
) -> None:
    """Fills errors[w, model] with z - weights[w]' X'z, for z = y[t, sample] - offset[t]."""
    size, samples = x.shape[1], y.shape[1]
    sums = np.zeros((size, samples))
    low = high = first[0]
    for w in range(len(origins)):
        while high <= last[w] or low < first[w]:
            t, sign = (high, 1.0) if high <= last[w] else (low, -1.0)
            high, low = high + (sign > 0), low + (sign < 0)
            for j in range(size):
                weight, level = sign * x[t, j], offset[t]
                for b in range(samples):
                    sums[j, b] += weight * (y[t, b] - level)
        origin, level = origins[w], offset[origins[w]]
        for b in range(samples):
            errors[w, model, b] = y[origin, b] - level
        for j in range(size):
            weight = weights[w, j]
            for b in range(samples):
                errors[w, model, b] -= weight * sums[j, b]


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
