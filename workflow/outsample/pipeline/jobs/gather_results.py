"""Job: a study's tests.csv, measures.csv and run.json, from its parts."""

from pathlib import Path
from typing import Any

from outsample.columns import MEASURE_COLUMNS, TEST_COLUMNS
from outsample.pipeline.job import Job
from outsample.results.outline import Facts
from outsample.storage import csv_text, read_json, read_text, write_text
from outsample.stored.studies import write_run
from outsample.study.progress import Progress


class GatherResults(Job):
    doing = "results"
    facts: Facts
    notes: list[str]
    tests: list[str]
    measures: list[str]
    records: list[str]
    folder: str

    @property
    def reads(self) -> list[str]:
        return [*self.tests, *self.measures, *self.records]

    @property
    def writes(self) -> list[str]:
        return [f"{self.folder}/{name}" for name in ("tests.csv", "measures.csv", "run.json")]

    def run(self, draft: Path, progress: Progress) -> None:
        for name, columns, parts in (
            ("tests.csv", TEST_COLUMNS, self.tests),
            ("measures.csv", MEASURE_COLUMNS, self.measures),
        ):
            texts = [read_text(Path(part)) for part in parts]
            write_text(draft / self.folder / name, "".join([csv_text([columns]), *texts]))
        records: list[Any] = [read_json(Path(record)) for record in self.records]
        records.append({"shared_runs": self.notes})
        write_run(draft / self.folder / "run.json", self.facts, records)


JOB = GatherResults
