"""Job: a study's forecasts.parquet, from its families' forecasts and their combinations."""

from itertools import chain
from pathlib import Path

from outsample.pipeline.job import Checksums, Job, checksums_of
from outsample.stored.forecasts import StoredForecasts, whole_table, write_forecasts
from outsample.study.combining import Combinations, combine_forecasts
from outsample.study.progress import Progress


class CollectForecasts(Job):
    doing = "combinations"
    combinations: Combinations
    parts: list[str]
    forecasts: str

    @property
    def reads(self) -> list[str]:
        return self.parts

    @property
    def checksums(self) -> Checksums:
        return checksums_of(self.combinations.slice.data)

    def run(self, progress: Progress) -> None:
        made = (whole_table(Path(part)) for part in self.parts)
        combined = combine_forecasts(self.combinations, StoredForecasts(*self.parts))
        write_forecasts(Path(self.forecasts), chain(made, combined))


JOB = CollectForecasts
