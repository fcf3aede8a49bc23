"""The user's own Python files, which custom models and losses import."""

import importlib.machinery
import os
import re
import site
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import packages_distributions, version
from pathlib import Path

from outsample.errors import InputError
from outsample.project import PACKAGE
from outsample.storage import checksum, read_text


def _top(import_path: str) -> str:
    return import_path.replace(":", ".").split(".")[0]


def files_of(import_paths: Mapping[str, str]) -> list[Path]:
    """Of those that live in the project. One that is nowhere is refused, under its config key."""
    found: set[Path] = set()
    for key, import_path in import_paths.items():
        top = _top(import_path)
        files = [*Path().glob(f"{top}.py"), *Path().glob(f"{top}/**/*.py")]
        if not files and not importlib.machinery.PathFinder.find_spec(top, sys.path):
            raise InputError(
                f"{key}: there is no installed package '{top}', and no {top}.py beside the "
                "Snakefile."
            )
        found.update(files)
    return sorted(found)


@contextmanager
def importable(*folders: Path) -> Iterator[None]:
    """Cached bytecode is not written, as it misses an edit within a second of the last one."""
    added, caching = [str(folder.resolve()) for folder in folders], sys.dont_write_bytecode
    sys.path += added
    sys.dont_write_bytecode = True
    try:
        yield
    finally:
        sys.dont_write_bytecode = caching
        for folder in added:
            sys.path.remove(folder)


def _imported_files() -> list[Path]:
    """Whatever has been imported from outside the installed libraries, however indirectly."""
    installed = [PACKAGE, *map(Path, (*site.getsitepackages(), site.getusersitepackages()))]
    installed.append(Path(site.__file__).parent)
    installed = [folder.resolve() for folder in installed]
    # Thousands of modules are loaded, so each folder is resolved once. A link may lead out of it.
    is_installed = cache(lambda path: any(map(Path(path).resolve().is_relative_to, installed)))
    found = set()
    for module in list(sys.modules.values()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if not isinstance(file, str) or not Path(file).is_file():
            continue
        if not is_installed(file if Path(file).is_symlink() else file.rpartition(os.sep)[0]):
            path = Path(file).absolute()
            found.add(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
    return sorted(found)


def _imported_libraries() -> list[Path]:
    """For each installed library that has been imported, the list of its files' checksums."""
    tops, found = {name.partition(".")[0] for name in list(sys.modules)}, []
    for folder in (*site.getsitepackages(), site.getusersitepackages()):
        for record in sorted(Path(folder).glob("*.dist-info/RECORD")):
            if tops.intersection(re.findall(r"^(\w+)[/.]", read_text(record), re.MULTILINE)):
                found.append(record)
    return found


def libraries_of(import_paths: Iterable[str]) -> dict[str, str]:
    """The versions of the installed libraries that they name."""
    tops = sorted(set(map(_top, import_paths)))
    providers = packages_distributions() if tops else {}
    return {name: version(name) for top in tops for name in providers.get(top, [])}


@dataclass
class Imported:
    """The project's own `modules`, and the `checksums` of all that an edit or upgrade changes."""

    modules: list[str] = field(default_factory=list)
    checksums: dict[str, str] = field(default_factory=dict)


@contextmanager
def tracked(runs_own_code: bool) -> Iterator[Imported]:
    """For a job that may run the user's code. What it yields is filled in when the block ends."""
    found, started = Imported(), time.time()
    with importable(Path()):
        yield found
    if not runs_own_code:
        return
    files, environment = _imported_files(), Path(sys.prefix).resolve()
    found.checksums = {path.as_posix(): checksum(path) for path in (*files, *_imported_libraries())}
    for path in files:
        if started < path.stat().st_mtime <= time.time():
            raise InputError(f"{path} has changed since this job began. Run it again.")
        if not path.is_absolute() and not path.resolve().is_relative_to(environment):
            found.modules.append(path.as_posix())
