"""Opens an archive that may have come from anyone."""

import os
import re
import shutil
import stat
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import Any

from outsample.errors import InputError
from outsample.storage import checksum, is_portable, read_json

MANIFEST = "archive.json"
MAX_UNPACKED_BYTES = 20 * 2**30


class MismatchError(Exception):
    """The archive is not what it says it is, or does not rebuild to the same numbers."""


def inside(name: str) -> PurePosixPath:
    """The path, if it stays in the folder on every system."""
    path = PurePosixPath(name)
    if (
        path.is_absolute()
        or re.search(r"[\\:]", name)
        or any(not part.strip(". ") for part in path.parts)
        or not path.parts
        or (os.name == "nt" and not all(map(is_portable, path.parts)))
    ):
        raise InputError(f"The archive's path '{name}' leads out of its folder.")
    return path


def unpack(archive: Path, folder: Path) -> dict[str, Any]:
    """Unpack it, check every checksum and return its manifest."""
    try:
        with zipfile.ZipFile(archive) as packed:
            members = [member for member in packed.infolist() if not member.is_dir()]
            names = [inside(member.filename).as_posix() for member in members]
            if len(set(names)) < len(names) or any(
                stat.S_ISLNK(m.external_attr >> 16) for m in members
            ):
                raise InputError(f"{archive} holds a link, or two files with one name.")
            if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
                raise InputError(f"{archive} unpacks to more than the limit of 20 GB.")
            if MANIFEST not in names:
                raise InputError(
                    f"{archive} has no {MANIFEST}, so `snakemake archive` did not write it."
                )
            for name, member in zip(names, members, strict=True):
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                with packed.open(member) as source, (folder / name).open("wb") as target:
                    shutil.copyfileobj(source, target)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, NotImplementedError) as error:
        raise InputError(f"{archive} cannot be read as an archive: {error}.") from None
    manifest = read_json(folder / MANIFEST)
    if not {"files", "left_out", "studies", "designs", "vintage", "outsample"} <= manifest.keys():
        raise InputError(f"{archive} has an incomplete {MANIFEST}.")
    for name in sorted({*names, *manifest["files"]} - {MANIFEST}):
        if name not in names or name not in manifest["files"]:
            raise MismatchError(
                f"{name} is {'not in the manifest' if name in names else 'missing'}."
            )
        if checksum(folder / name) != manifest["files"][name]:
            raise MismatchError(f"{name} does not match its checksum.")
    return manifest
