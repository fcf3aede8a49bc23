"""The tests that take several horizons at once. Rows are forecast origins, columns horizons."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from outsample.api.arguments import Data
from outsample.errors import InputError
from outsample.evaluation.samples import options_from, sample_of
from outsample.inference.battery import run_across
from outsample.inference.horizons import Horizons
from outsample.inference.results import Result
from outsample.inference.variance import ROUNDING
from outsample.intake.arrays import aligned


def uniform_spa(benchmark: Data, model: Data, *, horizons: Sequence[int] | None = None) -> Result:
    """Quaedvlieg's test of whether the model's losses are lower at every horizon.

    `horizons` are the columns' steps ahead. By default they are the columns' labels if those are
    whole numbers from 1, and otherwise 1, 2, 3 and so on; the result's `note` lists them.
    """
    return _across("uniform_spa", benchmark, model, horizons)


def average_spa(benchmark: Data, model: Data, *, horizons: Sequence[int] | None = None) -> Result:
    """Quaedvlieg's test of whether the model's losses are lower on average over the horizons.

    The arguments are as for `uniform_spa`. The horizons have equal weights.
    """
    return _across("average_spa", benchmark, model, horizons)


def _are_steps(labels: Sequence[object]) -> bool:
    return all(isinstance(label, int | np.integer) and label >= 1 for label in labels)


def _across(test: str, benchmark: Data, model: Data, horizons: Sequence[int] | None) -> Result:
    base, rival = aligned(benchmark=benchmark, model=model)
    count = base.shape[1]
    if rival.shape[1] != count:
        raise InputError(f"`benchmark` has {count} horizons, but `model` has {rival.shape[1]}.")
    if isinstance(benchmark, pd.DataFrame) and isinstance(model, pd.DataFrame):
        if set(base.columns) != set(rival.columns):
            raise InputError("`benchmark` and `model` must have the same columns, one per horizon.")
        rival = rival[base.columns]
    if horizons is None:
        horizons = list(base.columns) if _are_steps(base.columns) else range(1, count + 1)
    if len(horizons) != count or not _are_steps(horizons):
        raise InputError(f"`horizons` must be {count} whole numbers from 1, one per column.")
    sample = sample_of([*base.columns, *rival.columns], np.hstack([base, rival]), base.index)
    losses, steps = sample.values[:, :count], tuple(map(int, horizons))
    joined = Horizons(
        rivals=("model",),
        horizons=steps,
        gains=(losses - sample.values[:, count:])[:, None],
        noise=ROUNDING * np.abs(losses).max(axis=0),
        slots=sample.slots,
        overlaps=steps,
        settings=options_from({"tests": [test]}),
    )
    return run_across(joined)[0].noting(sample.note)
