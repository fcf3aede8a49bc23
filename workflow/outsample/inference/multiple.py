"""Corrections for the number of tests."""

import numpy as np


def holm(pvalues: np.ndarray) -> np.ndarray:
    """Holm's (1979) adjusted p-values, which hold whatever the dependence between the tests."""
    order = np.argsort(pvalues, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(pvalues[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)
