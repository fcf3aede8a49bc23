"""Job: the series of a vintage, from FRED or from a file. One job, so one throttle."""

from functools import partial
from pathlib import Path

from outsample.data.fetching import Wanted, fetch_vintage
from outsample.pipeline.job import Job
from outsample.storage import write_json
from outsample.study.progress import Progress


class FetchVintage(Job):
    doing = "data"
    wanted: Wanted
    record: str

    def run(self, progress: Progress) -> None:
        fetch_vintage(self.wanted, partial(progress, "fetching"))
        write_json(Path(self.record), {"series": self.wanted.series})


JOB = FetchVintage
