"""The user's own Python files, which custom models import."""

import importlib.machinery
import re
import site
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import packages_distributions, version
from pathlib import Path

from outsample.errors import InputError
from outsample.models.specs import Custom, Model
from outsample.project import PACKAGE
from outsample.storage import read_text


def _top(estimator: str) -> str:
    return estimator.replace(":", ".").split(".")[0]


def estimator_files(models: Mapping[str, Model], path: str) -> list[Path]:
    """The files of the estimators that live in the project. One that is nowhere is refused."""
    found: set[Path] = set()
    for name, model in models.items():
        if isinstance(model, Custom):
            top = _top(model.estimator)
            files = [*Path().glob(f"{top}.py"), *Path().glob(f"{top}/**/*.py")]
            if not files and not importlib.machinery.PathFinder.find_spec(top, sys.path):
                raise InputError(
                    f"{path}.models.{name}.estimator: there is no installed package "
                    f"'{top}', and no {top}.py beside the Snakefile."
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


def imported_files() -> list[Path]:
    """Whatever has been imported from outside the installed libraries, however indirectly."""
    installed = [PACKAGE, *map(Path, (*site.getsitepackages(), site.getusersitepackages()))]
    installed.append(Path(site.__file__).parent)
    installed = [folder.resolve() for folder in installed]
    found = set()
    for module in list(sys.modules.values()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if not isinstance(file, str) or not Path(file).is_file():
            continue
        if not any(map(Path(file).resolve().is_relative_to, installed)):
            path = Path(file).absolute()
            found.add(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
    return sorted(found)


def imported_libraries() -> list[Path]:
    """For each installed library that has been imported, the list of its files' checksums."""
    tops, found = {name.partition(".")[0] for name in list(sys.modules)}, []
    for folder in (*site.getsitepackages(), site.getusersitepackages()):
        for record in sorted(Path(folder).glob("*.dist-info/RECORD")):
            if tops.intersection(re.findall(r"^(\w+)[/.]", read_text(record), re.MULTILINE)):
                found.append(record)
    return found


def estimator_libraries(models: Iterable[Model]) -> dict[str, str]:
    """The versions of the installed libraries that custom models name."""
    tops = sorted({_top(model.estimator) for model in models if isinstance(model, Custom)})
    providers = packages_distributions() if tops else {}
    return {name: version(name) for top in tops for name in providers.get(top, [])}
