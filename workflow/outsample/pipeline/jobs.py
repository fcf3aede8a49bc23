"""A job: its slice of the config in a file, and the files that it needs."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from outsample.pipeline.code import fingerprint
from outsample.storage import write_json


@dataclass
class Jobs:
    """Snakemake forgets `params` with .snakemake/, so each slice is a file, rewritten on change."""

    write: bool
    _inputs: dict[tuple[str, ...], dict[str, Any]] = field(default_factory=dict)

    def add(self, rule: str, wildcards: tuple[str, ...], folder: str, where: str, content: dict[str, Any], needs: list[str]) -> None:
        path = Path(folder, "jobs", ".".join((rule, *wildcards[1:], "json")))
        if self.write:
            write_json(path, {"job": rule, "where": where, "code": fingerprint(f"pipeline.{rule}"), **content})
        self._inputs[rule, *wildcards] = {"job": path.as_posix(), "needs": needs}

    def inputs(self, rule: str, *wildcards: str) -> dict[str, Any]:
        return self._inputs[rule, *wildcards]
