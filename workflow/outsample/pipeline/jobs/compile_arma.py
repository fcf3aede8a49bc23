"""Job: fill numba's cache for the ARMA likelihood once, before the jobs fan out."""

import numpy as np

from outsample.models.arima import Arma
from outsample.pipeline.compiling import Compile


class CompileArma(Compile):
    def exercise(self) -> None:
        Arma([[1], [], [1], []], True).fit(np.sin(np.arange(20.0) ** 2))


JOB = CompileArma
