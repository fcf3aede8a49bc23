"""Wild bootstraps that impose the null on nested regressions."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from outsample.inference.regressions import Regressions, complete_rows, fitted, least_squares
from outsample.linear.batched import batch_sizes, largest_root, run_autoregression
from outsample.linear.design import LinearModel, lagged
from outsample.linear.kernels import kernel
from outsample.linear.qr import forecast_weights


@dataclass(frozen=True)
class FixedRegressors:
    """Clark and McCracken (2012), as in section 4.2 of Granziera, Hubrich and Moon.

    y* = the benchmark's fit + an MA(h - 1) in eta(t) eps(t), where eta is standard normal and eps
    are the innovations in the residuals of the regression on all predictors.
    """

    regressions: Regressions
    rows: np.ndarray
    null_fit: np.ndarray
    theta: np.ndarray
    innovations: np.ndarray

    @classmethod
    def fit(cls, regressions: Regressions) -> "FixedRegressors":
        x, offset = regressions.design(regressions.benchmark)
        y = regressions.outcome - offset
        start = min(regressions.rows(model)[0][0] for model in regressions.models.values())
        rows = np.arange(start, regressions.schedule.origins[-1] + 1)
        null_fit = fitted(x, y, rows)
        everything = regressions.design(regressions.union)[0]
        # Rows too early for the longest lags keep the benchmark's residual.
        complete = complete_rows(everything, y)
        residuals = y - np.where(complete, fitted(everything, y, rows[complete[rows]]), null_fit)
        theta, innovations = fit_moving_average(residuals[rows], regressions.horizon - 1)
        return cls(regressions, rows, (offset + null_fit)[rows], theta, innovations)

    def outcomes(self, eta: np.ndarray) -> np.ndarray:
        """y*[row, draw] from eta[row, draw]."""
        shocks = eta * self.innovations[:, None]
        y = shocks + self.null_fit[:, None]
        for lag, weight in enumerate(self.theta, 1):
            y[lag:] += weight * shocks[:-lag]
        return y

    def errors(self, reps: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """Batches of [origin, model, draw]. Errors are linear in y*: one matrix product."""
        data, schedule = self.regressions, self.regressions.schedule
        origins = schedule.origins
        maps = np.zeros((len(origins), len(data.models), len(self.rows)))
        constants = np.empty((len(origins), len(data.models), 1))
        for m, model in enumerate(data.models.values()):
            x, offset = data.design(model)
            if model.size:
                weights = forecast_weights(
                    x, *data.rows(model), origins, schedule.scheme == "rolling"
                )
                maps[:, m] = -weights[:, self.rows]
            maps[np.arange(len(origins)), m, origins - self.rows[0]] += 1.0
            constants[:, m, 0] = maps[:, m] @ np.nan_to_num(offset[self.rows])
        for size in batch_sizes(reps):
            y = self.outcomes(rng.standard_normal((len(self.rows), size)))
            errors = (maps.reshape(-1, len(self.rows)) @ y).reshape(*maps.shape[:2], size)
            errors -= constants
            yield errors


def one_draw_each(samples: Regressions, eta: np.ndarray) -> np.ndarray:
    """One fixed-regressor draw of the errors for each simulated sample, from eta[t, sample]."""
    x, offset = samples.design(samples.benchmark)
    y = samples.outcome - offset
    rows = slice(samples.rows(samples.benchmark)[0][0], samples.schedule.origins[-1] + 1)
    null_fit = _fitted_each(x[rows], y[rows])
    everything = samples.design(samples.union)[0][rows]
    early = int(np.argmax(complete_rows(everything[:, :, 0])))
    residuals = y[rows] - np.concatenate(
        [null_fit[:early], _fitted_each(everything[early:], y[rows][early:])]
    )
    outcomes = np.full(y.shape, np.nan)
    for b, residual in enumerate(residuals.T.copy()):
        theta, innovations = fit_moving_average(residual, samples.horizon - 1)
        outcomes[rows, b] = np.convolve(innovations * eta[rows, b], [1, *theta])[: len(residual)]
    outcomes[rows] += offset[rows] + null_fit
    return samples.errors(outcomes)


def _fitted_each(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    x = x.transpose(2, 1, 0).copy()
    gram = x @ x.transpose(0, 2, 1)
    gram *= 1 + 1e-10 * np.eye(x.shape[1])
    return (np.linalg.solve(gram, x @ y.T[:, :, None]).transpose(0, 2, 1) @ x)[:, 0].T


@kernel()
def _innovations(x: np.ndarray, theta: np.ndarray) -> np.ndarray:
    result = x.copy()
    for t in range(len(x)):
        for lag in range(1, min(t, len(theta)) + 1):
            result[t] -= theta[lag - 1] * result[t - lag]
    return result


@kernel()
def _is_invertible(theta: np.ndarray) -> bool:
    a = theta.copy()
    for order in range(len(a), 0, -1):
        last = a[order - 1]
        if abs(last) >= 1.0:
            return False
        for j in range(order // 2):
            low, high = a[j], a[order - 2 - j]
            a[j] = (low - last * high) / (1 - last**2)
            a[order - 2 - j] = (high - last * low) / (1 - last**2)
    return True


def fit_moving_average(x: np.ndarray, order: int) -> tuple[np.ndarray, np.ndarray]:
    """An invertible MA by conditional least squares (Gauss-Newton), and its innovations."""
    theta, innovations = np.zeros(order), x
    padded = np.zeros(order + len(x))
    lags = order + np.arange(len(x))[:, None] - np.arange(1, order + 1)
    for _ in range(50 if order else 0):
        padded[order:] = _innovations(innovations, theta)
        slopes, squares = padded[lags], innovations @ innovations
        ridge = (1e-12 * squares + 1e-300) * np.eye(order)
        step = np.linalg.solve(slopes.T @ slopes + ridge, slopes.T @ innovations)
        for _ in range(20):
            if _is_invertible(theta + step):
                trial = _innovations(x, theta + step)
                if trial @ trial < squares:
                    theta, innovations = theta + step, trial
                    break
            step /= 2
        if innovations @ innovations > squares * (1 - 1e-6):
            break
    return theta, innovations


def why_no_null_model(regressions: Regressions) -> str | None:
    benchmark = regressions.benchmark
    if regressions.horizon > 1 and (benchmark.predictors or benchmark.anchor > 1):
        return "beyond one step, a null model can be built only for an autoregressive benchmark"
    if not complete_rows(regressions.y, *regressions.series.values())[: -regressions.horizon].all():
        return "the series do not all cover the estimation sample"
    return None


@dataclass(frozen=True)
class NullModel:
    """Clark and West's model-based bootstrap: whole new series in which the benchmark is true.

    y follows the benchmark's one-step regression and each predictor its own autoregression. All
    residuals of a date are multiplied by one standard normal, which keeps their correlation and
    their changing variance.
    """

    regressions: Regressions
    coefficients: np.ndarray
    start: np.ndarray
    intercept: np.ndarray
    residuals: np.ndarray

    @classmethod
    def fit(cls, regressions: Regressions, least_order: int = 1) -> "NullModel":
        names, benchmark = list(regressions.series), regressions.benchmark
        terms = [term for model in regressions.models.values() for term in model.predictors]
        orders = {n: max(least_order, *(lags for name, lags in terms if name == n)) for n in names}
        lags = max([1, benchmark.depth + 1, *orders.values()])
        data = np.array([regressions.y, *regressions.series.values()])
        if all(model.constant or model.anchor for model in regressions.models.values()):
            data[0] -= np.nanmean(data[0])
        if all(model.constant or not model.predictors for model in regressions.models.values()):
            data[1:] -= np.nanmean(data[1:], axis=1, keepdims=True)
        coefficients, intercept = np.zeros((lags, len(data), len(data))), np.zeros(len(data))
        series = dict(zip(names, data[1:], strict=True))
        for i, model in enumerate([benchmark, *(LinearModel(order) for order in orders.values())]):
            x = model.regressors(data[i], series)
            y = lagged(data[i], -1) - model.offset(data[i], 1, "point")
            rows = complete_rows(x, y)
            beta = list(least_squares(x[rows], y[rows]))
            intercept[i] = beta.pop(0) if model.constant else 0.0
            own = np.array(beta[: model.own_lags])
            coefficients[: len(own), i, i] = own
            if model.anchor:
                coefficients[1 : len(own) + 1, i, i] -= own
                coefficients[: model.anchor, i, i] += 1 / model.anchor
            elif (root := largest_root(coefficients[:, i : i + 1, i : i + 1])) > 1:
                coefficients[:, i, i] /= root ** np.arange(1, lags + 1)
            for (name, lag), weight in zip(model.predictor_terms(), beta[len(own) :], strict=True):
                coefficients[lag, i, 1 + names.index(name)] = weight
        expected = sum(c @ lagged(data.T, lag).T for lag, c in enumerate(coefficients, 1))
        # Predictors are not needed, and may be unknown, after the last origin.
        residuals = np.nan_to_num(data - expected - intercept[:, None])[:, lags:]
        return cls(regressions, coefficients, data[:, :lags], intercept, residuals)

    def samples(
        self, reps: int, rng: np.random.Generator, signs: bool = False
    ) -> Iterator[Regressions]:
        """With `signs` the multipliers are 1 or -1, which keeps the residuals' tails."""
        variables, lags = self.start.shape
        for size in batch_sizes(reps):
            paths = np.empty((variables, len(self.regressions.y), size))
            paths[:, :lags] = self.start[:, :, None]
            eta = rng.standard_normal((self.residuals.shape[1], size))
            np.multiply(
                self.residuals[:, :, None], np.sign(eta) if signs else eta, out=paths[:, lags:]
            )
            paths[:, lags:] += self.intercept[:, None, None]
            run_autoregression(paths, self.coefficients)
            series = dict(zip(self.regressions.series, paths[1:], strict=True))
            yield replace(self.regressions, y=paths[0], series=series)
