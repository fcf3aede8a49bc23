"""Screening for outliers by FRED-MD's rule, on the data up to each date alone."""

from functools import lru_cache

import numpy as np
import pandas as pd

_YEARS, _LEAST_YEARS, _LEAST = 20, 3, 12


def screened(values: np.ndarray, ranges: float, per_year: int) -> np.ndarray:
    """With the recent median in place of a value over so many interquartile ranges from it."""
    return _screened(np.asarray(values, float).tobytes(), ranges, per_year).copy()


@lru_cache(maxsize=512)  # A panel is screened again for each target.
def _screened(content: bytes, ranges: float, per_year: int) -> np.ndarray:
    values = np.frombuffer(content)
    recent = pd.Series(values).rolling(_YEARS * per_year, max(_LEAST_YEARS * per_year, _LEAST))
    low, median, high = (recent.quantile(level).to_numpy() for level in (0.25, 0.5, 0.75))
    is_outlier = (high > low) & (np.abs(values - median) > ranges * (high - low))
    return np.where(is_outlier, median, values)
