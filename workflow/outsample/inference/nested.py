"""Joint tests of a few models that all nest the benchmark (Hubrich-West; Granziera et al.)."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import special

from outsample.inference import cones
from outsample.inference.pairwise import differentials, normal_pvalue, small_sample_dm
from outsample.inference.variance import Moments, moments, wald

JOINT_TESTS = (
    "max_t", "max_t_unadj", "max_f", "max_f_unadj", "chi2_adj", "chi2_unadj",
    "qlr_i", "qlr_i_unadj", "qlr_d", "qlr_d_unadj", "qlr_groups", "qlr_groups_unadj",
)  # fmt: skip
PAIR_TESTS = ("clark_west", "dm", "dm_hln")


def is_adjusted(test: str) -> bool:
    return not test.endswith("_unadj") and not test.startswith("dm")


@dataclass(frozen=True)
class NestedErrors:
    """errors[t, model] or errors[t, model, sample], benchmark first, and the tests on them.

    One sample, bootstrap draws and Monte Carlo replications all take this one path.
    """

    errors: np.ndarray
    horizon: int
    lags: int
    cone: np.ndarray | None = None
    diagonal: bool = False
    slots: np.ndarray | None = None
    _moments: dict[bool, Moments] = field(default_factory=dict, init=False)

    def moments(self, test: str) -> Moments:
        adjusted = is_adjusted(test)
        if adjusted not in self._moments:
            d = differentials(self.errors, adjusted)
            self._moments[adjusted] = moments(d, self.lags, self.slots)
        return self._moments[adjusted]

    @cached_property
    def _mspe(self) -> np.ndarray:
        return np.atleast_2d(np.square(self.errors[:, 1:]).mean(axis=0).T)

    def _cone(self, test: str) -> np.ndarray:
        independent = test.startswith("qlr_i") or self.cone is None
        return np.eye(self.errors.shape[1] - 1) if independent else np.asarray(self.cone)

    def statistic(self, test: str) -> np.ndarray:
        """[sample] for a joint test, [sample, model] for a pairwise one.

        max-t = max t(i); max-F = max n f(i) / MSPE(i); chi-squared = n f' V^-1 f.
        """
        sample = self.moments(test)
        if test == "dm_hln":
            return small_sample_dm(sample.t, sample.n, self.horizon)[0]
        if test in PAIR_TESTS:
            return sample.t
        if test.startswith("max_t"):
            return sample.t.max(axis=1)
        if test.startswith("max_f"):
            with np.errstate(divide="ignore"):
                return (sample.n * sample.mean / self._mspe).max(axis=1)
        if test.startswith("chi2"):
            return wald(sample)[0]
        return cones.qlr(sample, self._cone(test), self.diagonal)

    def normal_pvalue(self, test: str, sphere: np.ndarray) -> np.ndarray:
        """Treating the mean differentials as normal. max-F has no such p-value."""
        sample = self.moments(test)
        if test == "dm_hln":
            return small_sample_dm(sample.t, sample.n, self.horizon)[1]
        if test in PAIR_TESTS:
            return normal_pvalue(sample.t)
        if test.startswith("chi2"):
            statistic, rank = wald(sample)
            return special.chdtrc(rank, statistic)
        if test.startswith("max_t"):
            return maximum_pvalue(self.statistic(test), sample.correlation, sphere)
        return cones.qlr_pvalue(
            sample, self.statistic(test), self._cone(test), self.diagonal, sphere
        )


def _unit_maxima(correlation: np.ndarray, sphere: np.ndarray) -> np.ndarray:
    values, vectors = np.linalg.eigh(correlation)
    root = (vectors * np.sqrt(np.maximum(values, 0))[:, None, :]) @ vectors.transpose(0, 2, 1)
    return (root @ sphere.T).max(axis=1)


def _beyond(statistic: np.ndarray, maxima: np.ndarray, size: int) -> np.ndarray:
    """P(r * maximum >= statistic), averaged over directions, where r^2 is chi-squared."""
    bound = statistic[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        longer = special.chdtrc(size, (bound / maxima) ** 2)
    return np.where(bound > 0, longer * (maxima > 0), np.where(maxima < 0, 1 - longer, 1)).mean(1)


def maximum_pvalue(
    statistic: np.ndarray, correlation: np.ndarray, sphere: np.ndarray
) -> np.ndarray:
    """P(max Z >= statistic) for Z ~ N(0, correlation): exact for one or two, else simulated."""
    size = correlation.shape[1]
    if size > 2:
        return _beyond(statistic, _unit_maxima(correlation, sphere), size)
    rho = np.clip(correlation[:, 0, -1], -1, 1)
    with np.errstate(divide="ignore"):
        slope = np.sqrt((1 - rho) / (1 + rho))
    return special.ndtr(-statistic) + 2 * special.owens_t(statistic, slope)


def maximum_critical_value(level: float, correlation: np.ndarray, sphere: np.ndarray) -> float:
    """Where `maximum_pvalue` equals `level`, by the secant method on the normal quantile scale."""
    size = correlation.shape[1]
    maxima = _unit_maxima(correlation, sphere) if size > 2 else None

    def miss(value: float) -> float:
        at = np.array([value])
        tail = (
            maximum_pvalue(at, correlation, sphere) if maxima is None else _beyond(at, maxima, size)
        )
        return float(special.ndtri(level) - special.ndtri(tail[0]))

    old, new = -special.ndtri(level), -special.ndtri(level / (size + 1))
    old_miss, new_miss = miss(old), miss(new)
    while abs(new_miss) > 1e-6 and new_miss != old_miss:
        old, new = new, new - new_miss * (new - old) / (new_miss - old_miss)
        old_miss, new_miss = new_miss, miss(new)
    return float(new)
