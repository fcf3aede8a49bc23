"""A job: its slice of the config in a file, and the files that it needs."""

from pathlib import Path
from typing import Any

from outsample.pipeline.code import fingerprint
from outsample.storage import write_json


class Jobs:
    """Snakemake forgets `params` with .snakemake/, so each slice is a file.

    It is written when Snakemake first asks for the job's inputs, and only if it has changed.
    """

    def __init__(self, write: bool) -> None:
        self._write = write
        self._inputs: dict[tuple[str, ...], dict[str, Any]] = {}
        self._unwritten: dict[tuple[str, ...], dict[str, Any]] = {}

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
        self._unwritten[rule, *wildcards] = {"job": rule, "where": where, **content}

    def inputs(self, rule: str, *wildcards: str) -> dict[str, Any]:
        inputs = self._inputs[rule, *wildcards]
        if (content := self._unwritten.pop((rule, *wildcards), None)) and self._write:
            write_json(Path(inputs["job"]), content | {"code": fingerprint(f"pipeline.{rule}")})
        return inputs
