"""Ties a job's outputs to the description that it really ran.

A job removes its receipt as it starts, and writes one when it has finished. Outputs count as
current only while the receipt matches today's description and files.
"""

import hashlib
import json
from pathlib import Path

from outsample.errors import InputError
from outsample.storage import FORMAT_VERSION, checksum, read_json, write_json


def description_text(rule: str, code: str, content: object) -> str:
    whole = {"format_version": FORMAT_VERSION, "job": rule, "code": code, "description": content}
    return json.dumps(whole, indent=1, default=str) + "\n"


def receipt_of(description: Path) -> Path:
    return description.with_suffix(".done")


def shelf_of(description: Path) -> Path:
    return description.with_suffix(".kept")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def changed_files(checksums: dict[str, str]) -> list[str]:
    return [
        path
        for path, expected in checksums.items()
        if not Path(path).is_file() or checksum(Path(path)) != expected
    ]


def write_receipt(description: Path, text: str, files: dict[str, str]) -> None:
    write_json(receipt_of(description), {"description": _digest(text), "files": files})


def is_current(description: Path, text: str) -> bool:
    try:
        receipt = read_json(receipt_of(description))
    except InputError:
        return False
    return receipt["description"] == _digest(text) and not changed_files(receipt["files"])
