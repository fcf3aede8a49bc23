"""Is y unrelated to x? For many models at once: y[t, model] and x[t, model, k].

The published tests are Wald tests of a regression, with Bartlett weights. The calibrated ones test
the mean of y times x, which imposes the null, and centre x on its own past. Centring on the whole
sample would bring in later data, and with a persistent x that makes a test reject too often.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from outsample.inference.cosine import cosine_t, transform
from outsample.inference.variance import moving_sums

_SINGULAR = 1e-10


def less_past_mean(x: np.ndarray) -> np.ndarray:
    counts = np.arange(1, len(x) + 1).reshape(-1, *[1] * (x.ndim - 1))
    return x - x.cumsum(axis=0) / counts


def two_sided(pvalue: np.ndarray) -> np.ndarray:
    return 2 * np.minimum(pvalue, 1 - pvalue)


def quadratic_form(mean: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """By model, m' V^-1 m. It is NaN where V is singular, whatever the units."""
    scale = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
    scale = np.where(scale > 0, scale, np.inf)
    values, vectors = np.linalg.eigh(covariance / (scale[:, :, None] * scale[:, None, :]))
    values = np.where(values[:, :1] > _SINGULAR, values, np.nan)
    return (np.einsum("mi,mij->mj", mean / scale, vectors) ** 2 / values).sum(axis=1)


def cosine_f(
    g: np.ndarray, slots: np.ndarray, overlap: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Hotelling's test that g[t, model, k] has mean zero: F, its p-value and the cosine terms."""
    n, models, k = g.shape
    columns = g.reshape(n, -1)
    terms = np.maximum(cosine_t(columns, slots, overlap).degrees.reshape(models, k).min(axis=1), k)
    z = transform(columns, slots, int(terms.max())).reshape(-1, models, k)
    weights = (np.arange(1, len(z))[:, None] <= terms) / terms
    covariance = np.einsum("jma,jmb->mab", weights[:, :, None] * z[1:], z[1:])
    statistic = quadratic_form(z[0], covariance) * (terms - k + 1) / (terms * k)
    return statistic, special.fdtrc(k, terms - k + 1, statistic), terms


@dataclass(frozen=True)
class LeastSquares:
    """Least squares of y on a constant and x. `x` is kept less its mean, `centre`."""

    y: np.ndarray
    x: np.ndarray
    centre: np.ndarray
    inverse: np.ndarray
    slopes: np.ndarray

    @classmethod
    def of(cls, y: np.ndarray, x: np.ndarray) -> "LeastSquares":
        centre = x.mean(axis=0)
        x = x - centre
        scale = np.linalg.norm(x, axis=0)
        scale = np.where(scale > 0, scale, np.inf)
        unit = x / scale
        inverse = np.linalg.pinv(np.einsum("tma,tmb->mab", unit, unit), _SINGULAR, hermitian=True)
        inverse /= scale[:, :, None] * scale[:, None, :]
        slopes = np.einsum("mab,mb->ma", inverse, np.einsum("tmb,tm->mb", x, y))
        return cls(y, x, centre, inverse, slopes)

    @property
    def intercept(self) -> np.ndarray:
        return self.y.mean(axis=0) - (self.centre * self.slopes).sum(axis=1)

    @property
    def residuals(self) -> np.ndarray:
        return self.y - self.y.mean(axis=0) - np.einsum("tma,ma->tm", self.x, self.slopes)

    def covariance(self, lags: int, slots: np.ndarray) -> np.ndarray:
        """Newey and West's, [model, 1 + k, 1 + k]: of y's mean, and then of the slopes."""
        n, models, k = self.x.shape
        weights = np.einsum("mab,tmb->tma", self.inverse, self.x)
        weights = np.concatenate([np.full((n, models, 1), 1 / n), weights], axis=2)
        influence = (weights * self.residuals[:, :, None]).reshape(n, -1)
        sums = moving_sums(influence, lags, slots).reshape(-1, models, 1 + k)
        return n * np.einsum("tma,tmb->mab", sums, sums)
