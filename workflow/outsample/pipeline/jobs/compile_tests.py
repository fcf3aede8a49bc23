"""Job: fill numba's cache for the tests once, before the jobs fan out."""

import numpy as np

from outsample.api.regressions import compare_regressions
from outsample.pipeline.compiling import Compile


class CompileTests(Compile):
    def exercise(self) -> None:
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


JOB = CompileTests
