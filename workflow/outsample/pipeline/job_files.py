"""A job: its slice of the config in a file, and the files that it needs."""

from pathlib import Path
from typing import Any

from outsample.pipeline.code import fingerprint
from outsample.storage import write_json


class Jobs:
    """Snakemake forgets `params` with .snakemake/, so each slice is a file, rewritten on change."""

    def __init__(self, write: bool) -> None:
        self._write = write
        self._inputs: dict[tuple[str, ...], dict[str, Any]] = {}

    def add(
        self,
        rule: str,
        wildcards: tuple[str, ...],
        folder: str,
        where: str,
        content: dict[str, Any],
        needs: list[str],
    ) -> None:
        path = "/".join((folder, "jobs", ".".join((rule, *wildcards[1:], "json"))))
        self._inputs[rule, *wildcards] = {"job": path, "needs": needs}
        if self._write:
            code = fingerprint(f"pipeline.jobs.{rule}")
            write_json(Path(path), {"job": rule, "where": where, "code": code, **content})

    def inputs(self, rule: str, *wildcards: str) -> dict[str, Any]:
        return self._inputs[rule, *wildcards]
