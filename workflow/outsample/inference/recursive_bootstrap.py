"""Corradi and Swanson's (2007) reality check, which allows for estimation error."""

import numpy as np

from outsample.inference.regressions import Regressions
from outsample.inference.resampling import Blocks
from outsample.linear.batched import BATCH, batched_errors
from outsample.linear.qr import coefficients, drop_dependent, window_factors


def resampled_rows(regressions: Regressions) -> np.ndarray:
    start = max(regressions.rows(model)[0][0] for model in regressions.models.values())
    return np.arange(start, regressions.schedule.origins[-1] + 1)


def recursive_draws(regressions: Regressions, blocks: Blocks) -> np.ndarray:
    """Draws of sqrt(P) max (the benchmark's mean loss - a model's), recentred.

    Pairs are resampled from the whole sample and each model is refitted recursively, with its
    score recentred at b(t), the original estimate at that origin:
    b*(t) = (X*'X*)^-1 (X*'y* - n(t) mean[x (y - x'b(t))]). Each loss is then recentred by the mean
    loss of b(t) over the whole sample.
    """
    rows, schedule = resampled_rows(regressions), regressions.schedule
    origins, last = schedule.origins - rows[0], schedule.ends - regressions.horizon - rows[0]
    first, indices = np.zeros_like(last), blocks.indices().T
    losses = np.empty((len(regressions.models), len(blocks)))
    for m, model in enumerate(regressions.models.values()):
        x, offset = regressions.design(model)
        y = (regressions.outcome - offset)[rows]
        # Orthonormal regressors give the same forecasts from well-conditioned cross-products.
        x = np.ascontiguousarray(np.linalg.qr(x[rows])[0])
        factors = window_factors(np.column_stack([x, y]), first, last, False)
        drop_dependent(factors, model.size)
        estimates = coefficients(factors, np.full(len(last), model.size), model.size)[:, :-1]
        residuals = y - estimates @ x.T
        shift = (last + 1)[:, None] * (residuals @ x) / len(rows)
        for done in range(0, len(blocks), BATCH):
            drawn = np.ascontiguousarray(indices[:, done : done + BATCH])
            x_drawn = np.empty((len(rows), model.size, drawn.shape[1]))
            for column in range(model.size):
                x_drawn[:, column] = x[:, column].take(drawn)
            y_drawn = y.take(drawn)
            errors = batched_errors(x_drawn, y_drawn, first, last, origins, shift)
            losses[m, done : done + BATCH] = np.mean(errors**2, axis=0)
        losses[m] -= np.mean(residuals**2)
    return np.sqrt(len(origins)) * (losses[0] - losses[1:]).max(axis=0)
