"""Job: the series of a vintage, from FRED or from a file. One job, so one throttle."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from outsample.data import specs
from outsample.data.download import RELEASES, file_source, fill_vintage
from outsample.data.fred import Client
from outsample.data.table import read_table
from outsample.errors import InputError
from outsample.pipeline.progress import Progress
from outsample.storage import write_json


def run(job: dict[str, Any]) -> None:
    folder, progress = Path(job["folder"]), Progress(job["where"])
    if job["file"]:
        path = Path(job["file"])
        fill_vintage(
            folder, file_source(path, folder), job["series"], read_table(path).series, progress
        )
    else:
        client = Client(specs.Fred.model_validate(job["fred"]), os.environ.get("FRED_API_KEY"))
        as_of = None if folder.name == os.environ.get("OUTSAMPLE_TODAY") else folder.name

        def fetch(name: str) -> pd.Series | pd.DataFrame:
            if os.environ.get("OUTSAMPLE_OFFLINE"):
                raise InputError(f"{name} is not in {folder}, and OUTSAMPLE_OFFLINE is set.")
            if name.endswith(RELEASES):
                return client.releases(name.removesuffix(RELEASES), as_of or "9999-12-31")
            return client.series(name, as_of)

        fill_vintage(folder, client.source, job["series"], fetch, progress)
    write_json(Path(job["record"]), {"series": job["series"]})
