"""Data-generating processes."""

import numpy as np

from outsample.config.designs import InSample, Losses, Process
from outsample.linear.batched import run_autoregression
from outsample.linear.design import lagged

BURN_IN = 200


def draw_var(process: Process, length: int, samples: int, rng: np.random.Generator) -> np.ndarray:
    """[variable, t, sample]. It starts at its mean, and the burn-in is dropped."""
    coefficients = process.coefficients()
    lags, size = coefficients.shape[:2]
    intercept = np.array([equation.get("constant", 0.0) for equation in process.equations.values()])
    mean = np.linalg.solve(np.eye(size) - coefficients.sum(axis=0), intercept)
    covariance = np.array(process.covariance or np.eye(size))
    shocks = np.tensordot(
        np.linalg.cholesky(covariance),
        rng.standard_normal((size, lags + BURN_IN + length, samples)),
        1,
    )
    if process.errors == "t":
        freedom = process.degrees_of_freedom
        shocks *= np.sqrt((freedom - 2) / rng.chisquare(freedom, shocks.shape[1:]))
    elif process.errors == "garch":
        (news, memory), relative = process.garch, np.ones(samples)
        for shock in shocks[0]:
            shock *= np.sqrt(relative)
            relative = 1 - news - memory + news * shock**2 / covariance[0, 0] + memory * relative
    elif process.errors == "multiplicative":
        own = coefficients[:, 1:2, 1:2].copy()
        driver, impulse = shocks[1:2].copy(), np.zeros((1, 5000, 1))
        driver[:, :lags], impulse[0, lags] = 0.0, 1.0
        run_autoregression(driver, own)
        run_autoregression(impulse, own)
        shocks[0] *= np.abs(np.nan_to_num(lagged(driver[0], 1))) / np.sqrt(
            covariance[1, 1] * np.sum(impulse**2)
        )
    innovations = shocks[0].copy()
    for lag, weight in enumerate(process.moving_average, 1):
        shocks[0, lag:] += weight * innovations[:-lag]
    shocks[:, :lags] = 0.0
    run_autoregression(shocks, coefficients)
    return shocks[:, -length:] + mean[:, None, None]


def mean_losses(experiment: Losses) -> np.ndarray:
    means = np.linspace(0, experiment.spread / np.sqrt(experiment.observations), experiment.models)
    for after, extra in experiment.steps:
        means[after:] += extra
    means[-1] -= experiment.better
    return means


def _equicorrelated(
    shape: tuple[int, int], correlation: float, rng: np.random.Generator
) -> np.ndarray:
    common = np.sqrt(correlation) * rng.standard_normal((shape[0], 1))
    return common + np.sqrt(1 - correlation) * rng.standard_normal(shape)


def draw_losses(experiment: Losses, rng: np.random.Generator) -> np.ndarray:
    """Hansen, Lunde and Nason's design I: means + a(t) X(t) / sqrt(E a^2), with log a an AR(1)."""
    n, rho, phi = experiment.observations, experiment.correlation, experiment.volatility
    if experiment.decaying:
        places = np.arange(experiment.models)
        root = np.linalg.cholesky(rho ** np.abs(places - places[:, None]))
        noise = rng.standard_normal((n, experiment.models)) @ root.T
    else:
        noise = _equicorrelated((n, experiment.models), rho, rng)
    if phi:
        variance = phi / (1 - phi**2)
        log_scale = np.sqrt(phi) * rng.standard_normal((1, n, 1))
        log_scale[0, 0] /= np.sqrt(1 - phi**2)
        run_autoregression(log_scale, np.full((1, 1, 1), phi))
        noise *= np.exp(log_scale[0] - variance)
    return mean_losses(experiment) + noise


def draw_regression(
    experiment: InSample, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    size = max(max(columns, default=1) for columns in experiment.models.values())
    x = _equicorrelated((experiment.observations, size), experiment.correlation, rng)
    share = experiment.r_squared
    return np.sqrt(share) * x[:, 0] + np.sqrt(1 - share) * rng.standard_normal(len(x)), x
