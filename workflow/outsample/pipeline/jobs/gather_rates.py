"""Job: a design's rates.csv, from its chunks."""

import json
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from outsample.config.designs import RATE_KEYS, Design
from outsample.simulation.records import summarise
from outsample.storage import write_json, write_rows


def run(job: dict[str, Any]) -> None:
    design = Design.model_validate({"experiments": job["experiments"]})
    parts: dict[str, dict[tuple[str, ...], list[np.ndarray]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for path in job["chunks"]:
        with np.load(path) as chunk:
            pieces = np.split(chunk["values"], np.cumsum(chunk["lengths"]))
            for (name, *key), values in zip(json.loads(str(chunk["keys"])), pieces, strict=False):
                parts[name][tuple(key)].append(values)
    found = {
        name: {key: np.concatenate(pieces) for key, pieces in own.items()}
        for name, own in parts.items()
    }
    labels = dict.fromkeys(
        label for experiment in design.experiments.values() for label in experiment.labels
    )
    columns = [RATE_KEYS[0], *labels, *RATE_KEYS[1:], "value", "deviation", "replications"]
    rows: list[list[Any]] = [columns]
    for name, experiment in design.experiments.items():
        null = found.get(getattr(experiment, "size_from", None) or "", {})
        for row in summarise(experiment, found[name], null):
            row |= {"experiment": name, **experiment.labels}
            rows.append([row.get(column, "") for column in columns])
    write_rows(Path(job["folder"]) / "rates.csv", rows)
    write_json(Path(job["folder"]) / "run.json", job["facts"])
