"""Runs a job from its description, and vouches for the outputs only if nothing moved under it."""

import json
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from outsample.errors import InputError
from outsample.pipeline.code import fingerprint, forget_code
from outsample.pipeline.job import Job
from outsample.pipeline.receipts import changed_files, receipt_of, shelf_of, write_receipt
from outsample.progress import LoggedProgress
from outsample.reuse import Shelf, keeping
from outsample.storage import read_text


@dataclass(frozen=True)
class Described:
    path: Path
    text: str
    rule: str
    code: str
    job: Job

    @classmethod
    def read(cls, path: Path) -> "Described":
        text = read_text(path)
        content = json.loads(text)
        if "description" not in content:
            raise InputError("another release planned this job. Run snakemake again.")
        kind: type[Job] = import_module(f"outsample.pipeline.jobs.{content['job']}").JOB
        job = kind.model_validate(content["description"])
        return cls(path, text, content["job"], content["code"], job)

    def run(self) -> None:
        receipt_of(self.path).unlink(missing_ok=True)
        with keeping(shelf := Shelf(shelf_of(self.path), self.code)):
            further = self.job.run(LoggedProgress(self.job.where))
        forget_code()
        changed = changed_files(self.job.checksums)
        if fingerprint(f"pipeline.jobs.{self.rule}") != self.code:
            changed.append("outsample, or a library that it uses,")
        if changed:
            raise InputError(f"{changed[0]} has changed since this run began. Run it again.")
        shelf.save()
        write_receipt(self.path, self.text, further or {})
