"""Job: every forecast of one family of models."""

import sys
import time
from pathlib import Path

from outsample.errors import InputError
from outsample.models.specs import Custom
from outsample.own_code import importable, imported_files, imported_libraries
from outsample.pipeline.job import Job, checksums_of
from outsample.pipeline.receipts import Checksums
from outsample.results.forecast_table import QUANTILES
from outsample.storage import checksum, write_json
from outsample.stored.forecasts import write_forecasts
from outsample.study.forecasting import make_forecasts
from outsample.study.progress import Progress
from outsample.study.slices import Slice


class MakeForecasts(Job):
    doing = "forecasts"
    slice: Slice
    forecasts: str
    record: str

    @property
    def writes(self) -> list[str]:
        return [self.forecasts, self.record, *self.quantiles]

    @property
    def quantiles(self) -> list[str]:
        """The file of its models' own quantiles, if they give any."""
        stem = self.forecasts.removesuffix("forecasts.parquet")
        return [f"{stem}quantiles.parquet"] if self.slice.quantiles else []

    @property
    def checksums(self) -> Checksums:
        return checksums_of(self.slice.data)

    def run(self, draft: Path, progress: Progress) -> Checksums:
        started = time.time()
        with importable(Path()):
            table, quantiles, record = make_forecasts(self.slice, progress)
        own = any(isinstance(model, Custom) for model in self.slice.models.values())
        modules = imported_files() if own else []
        libraries = imported_libraries() if own else []
        checksums = {path.as_posix(): checksum(path) for path in (*modules, *libraries)}
        for path in modules:
            if started < path.stat().st_mtime <= time.time():
                raise InputError(f"{path} has changed since this job began. Run it again.")
        environment = Path(sys.prefix).resolve()
        record["modules"] = [
            path.as_posix()
            for path in modules
            if not path.is_absolute() and not path.resolve().is_relative_to(environment)
        ]
        write_forecasts(draft / self.forecasts, [table])
        write_json(draft / self.record, record)
        for name in self.quantiles:
            write_forecasts(draft / name, [quantiles], QUANTILES)
        return checksums


JOB = MakeForecasts
