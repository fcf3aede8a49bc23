"""Job: every forecast of one family of models."""

import sys
import time
from pathlib import Path

from outsample.errors import InputError
from outsample.models.specs import Custom
from outsample.pipeline.job import Checksums, Job, checksums_of
from outsample.storage import checksum, write_json
from outsample.stored.forecasts import write_forecasts
from outsample.study.forecast_table import QUANTILES
from outsample.study.forecasting import make_forecasts
from outsample.study.own_code import importable, imported_files
from outsample.study.progress import Progress
from outsample.study.slices import Slice


class MakeForecasts(Job):
    doing = "forecasts"
    slice: Slice
    forecasts: str
    record: str

    @property
    def parts_written(self) -> list[str]:
        return [self.forecasts, self.record, *self.quantiles]

    @property
    def quantiles(self) -> list[str]:
        """The file of its models' own quantiles, if they give any."""
        stem = self.forecasts.removesuffix("forecasts.parquet")
        return [f"{stem}quantiles.parquet"] if self.slice.quantiles else []

    @property
    def checksums(self) -> Checksums:
        return checksums_of(self.slice.data)

    def run(self, progress: Progress) -> Checksums:
        started = time.time()
        with importable(Path()):
            table, quantiles, record = make_forecasts(self.slice, progress)
        own = [m.estimator for m in self.slice.models.values() if isinstance(m, Custom)]
        modules = imported_files(own) if own else []
        for path in modules:
            if started < path.stat().st_mtime <= time.time():
                raise InputError(f"{path} has changed since this job began. Run it again.")
        environment = Path(sys.prefix).resolve()
        record["modules"] = [
            path.as_posix()
            for path in modules
            if not path.is_absolute() and not path.resolve().is_relative_to(environment)
        ]
        write_forecasts(Path(self.forecasts), [table])
        write_json(Path(self.record), record)
        for path in map(Path, self.quantiles):
            write_forecasts(path, [quantiles], QUANTILES)
        return {path.as_posix(): checksum(path) for path in (*modules, *map(Path, self.quantiles))}


JOB = MakeForecasts
