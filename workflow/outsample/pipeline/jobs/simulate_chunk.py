"""Job: some replications of one entry of a simulation design."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from outsample.config.designs import Experiment
from outsample.inference.race import random_stream
from outsample.pipeline.progress import Progress
from outsample.simulation.calibration import simulate_calibration
from outsample.simulation.confidence_sets import simulate_in_sample, simulate_losses
from outsample.simulation.forecasting import critical_values, simulate_forecasting
from outsample.storage import atomic

_SIMULATORS: dict[str, Any] = {
    "forecasting": simulate_forecasting,
    "losses": simulate_losses,
    "calibration": simulate_calibration,
    "in_sample": simulate_in_sample,
    "critical_values": critical_values,
}


def run(job: dict[str, Any]) -> None:
    progress = Progress(job["where"])
    found: dict[tuple[str, ...], np.ndarray] = {}
    for done, (name, case) in enumerate(job["cases"].items(), 1):
        experiment: Experiment = TypeAdapter(Experiment).validate_python(case["experiment"])
        rng = random_stream(job["seed"], job["design"], name, job["chunk"])
        records = _SIMULATORS[experiment.kind](experiment, case["replications"], case["draws"], rng)
        found |= {(name, *key): values for key, values in records.joined().items()}
        progress(done, len(job["cases"]))
    with atomic(Path(job["values"])) as scratch:
        lengths = [len(values) for values in found.values()]
        np.savez(
            scratch,
            keys=json.dumps(list(found)),
            lengths=lengths,
            values=np.concatenate([[], *found.values()]),
        )
