"""Direct regressions by the user's own estimator."""

import inspect
from pkgutil import resolve_name

import numpy as np

from outsample.errors import InputError
from outsample.linear.design import outcome
from outsample.models import specs
from outsample.models.regression import require_data
from outsample.models.task import Task


def custom(model: specs.Custom, task: Task) -> np.ndarray:
    """A new estimator is fitted at each origin and step. It sees no constant column."""
    try:
        estimator = resolve_name(model.estimator)
    except (ImportError, AttributeError) as error:
        raise InputError(f"'{model.estimator}' cannot be imported: {error}.") from None
    seeded = "random_state" in inspect.signature(estimator).parameters
    params = ({"random_state": task.seed} if seeded else {}) | model.params
    linear, origins = model.linear, task.schedule.origins
    x = linear.regressors(task.y, task.series)[:, 1:]
    forecasts = np.empty((len(origins), len(task.steps)))
    for column, step in enumerate(task.steps):
        first, last = task.schedule.rows(step, linear.depth)
        require_data(task, linear, first, model.predictors)
        offset = linear.offset(task.y, step, task.measure)
        y = outcome(task.y, step, task.measure) - offset
        for w, origin in enumerate(origins):
            # Copies: an estimator may change its input, and a view would lead to later data.
            pairs = np.arange(first[w], last[w] + 1)
            try:
                fitted = estimator(**params)
                fitted.fit(x[pairs], y[pairs])
                forecasts[w, column] = offset[origin] + np.ravel(fitted.predict(x[[origin]])).item()
            except Exception as error:  # The user's code may raise anything.
                problem = f"{type(error).__name__}: {error}"
                raise InputError(
                    f"{model.estimator} failed at {task.date(origin)}. {problem}"
                ) from error
            task.progress(column * len(origins) + w + 1, forecasts.size)
    return forecasts
