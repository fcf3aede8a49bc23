"""Job: fill numba's cache for the tests once, before the jobs fan out."""

from pathlib import Path
from typing import Any

import numpy as np

from outsample.comparison.regressions import compare_regressions
from outsample.storage import write_json


def run(job: dict[str, Any]) -> None:
    noise = np.random.default_rng(0).standard_normal((60, 3))
    models = {"none": [], "one": [0], "two": [0, 1]}
    for bootstrap in ("fixed_regressor", "model_based"):
        compare_regressions(
            noise[:, 2],
            noise,
            dict(models.items()),
            window=20,
            horizon=2,
            reps=20,
            nested_bootstrap=bootstrap,
        )
    write_json(Path(job["record"]), {})
