"""Job: fill numba's cache for the ARMA likelihood once, before the jobs fan out."""

from pathlib import Path
from typing import Any

import numpy as np

from outsample.models.arima import Arma
from outsample.storage import write_json


def run(job: dict[str, Any]) -> None:
    Arma([[1], [], [1], []], True).fit(np.sin(np.arange(20.0) ** 2))
    write_json(Path(job["record"]), {})
