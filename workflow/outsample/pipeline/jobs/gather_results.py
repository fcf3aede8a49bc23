"""Job: a study's tests.csv, measures.csv and run.json, from its parts."""

from pathlib import Path
from typing import Any

from outsample.columns import MEASURE_COLUMNS, TEST_COLUMNS
from outsample.storage import read_json, write_json, write_text


def run(job: dict[str, Any]) -> None:
    folder = Path(job["folder"])
    for name, columns in (("tests", TEST_COLUMNS), ("measures", MEASURE_COLUMNS)):
        parts = [Path(part).read_text(encoding="utf-8") for part in job[name]]
        write_text(folder / f"{name}.csv", "".join([",".join(columns) + "\n", *parts]))
    merged: dict[str, Any] = {
        "comparisons": [],
        "across_horizons": [],
        "regressions": [],
        "events": [],
        "notes": [],
        "filled": {},
    }
    for record in job["records"]:
        for key, value in read_json(Path(record)).items():
            merged[key] = merged[key] | value if key == "filled" else merged[key] + value
    merged["notes"] = sorted(set(merged["notes"]))
    write_json(folder / "run.json", job["facts"] | merged)
