"""The recent scale: how large losses have lately been, as known at each forecast's origin."""

import numpy as np

LEAST_KNOWN = 4
_HALF_LIFE, _LONG_RUN_WEIGHT = 4, 0.1


def recent_scale(losses: np.ndarray, slots: np.ndarray, overlap: int) -> np.ndarray:
    """For losses[t, ..., model] that are not negative: s[t, ..., 1]. NaN where too few are known.

    With m the median over models, s is 0.9 times the mean of the known m with weights that halve
    every four periods, plus 0.1 times their plain mean. A date is known `overlap` periods later.
    """
    typical = np.median(losses, axis=-1, keepdims=True)
    down = (-1, *[1] * (losses.ndim - 1))
    # In logs, as the weights of a long sample would overflow.
    weights = ((slots - slots[0]) * np.log(2) / _HALF_LIFE).reshape(down)
    with np.errstate(divide="ignore"):
        totals = np.logaddexp.accumulate(np.log(typical) + weights, axis=0)
    recent = np.exp(totals - np.logaddexp.accumulate(weights, axis=0))
    plain = typical.cumsum(axis=0) / np.arange(1, len(slots) + 1).reshape(down)
    scale = (1 - _LONG_RUN_WEIGHT) * recent + _LONG_RUN_WEIGHT * plain
    known = np.searchsorted(slots, slots - overlap, side="right")
    return np.where((known >= LEAST_KNOWN).reshape(down), scale[known - 1], np.nan)


def over_scale(values: np.ndarray, scale: np.ndarray, cap: float) -> np.ndarray:
    """NaN where there is no scale, or it is zero."""
    return np.clip(values / np.where(scale > 0, scale, np.nan), -cap, cap)
