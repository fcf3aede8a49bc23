"""A fingerprint of the code that a job runs, so that editing it reruns that job and no other."""

import hashlib
import re
from functools import cache
from pathlib import Path

from outsample.versions import library_versions

PACKAGE = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(r"^\s*from outsample((?:\.\w+)*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


@cache
def _imports(path: Path) -> list[Path]:
    found = []
    for module, names in _IMPORT.findall(_text(path)):
        base = PACKAGE.joinpath(*module.split(".")[1:])
        found += [base.with_suffix(".py"), *(base / f"{n}.py" for n in re.findall(r"\w+", names))]
        if base.is_dir() and "iter_modules" in _text(base / "__init__.py"):
            found += base.glob("*.py")  # A package that finds its own modules.
    return [file for file in found if file.is_file()]


def source_files(module: str) -> set[Path]:
    """The module and all that it imports from the package, with any templates beside them."""
    files: set[Path] = set()
    waiting = [PACKAGE.joinpath(*module.split(".")).with_suffix(".py")]
    while waiting:
        if (path := waiting.pop()) not in files:
            files.add(path)
            waiting += _imports(path)
    folders = {path.parent for path in files}
    return files | {template for folder in folders for template in folder.glob("templates/*")}


@cache
def fingerprint(module: str) -> str:
    texts = [_text(path) for path in sorted(source_files(module))]
    return hashlib.sha256("\0".join([*texts, str(library_versions())]).encode()).hexdigest()


def forget_code() -> None:
    """So that the next fingerprint is of the files as they are now."""
    for remembered in (_text, _imports, fingerprint):
        remembered.cache_clear()
