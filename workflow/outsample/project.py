"""New project folders, from the starter files that the package carries."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from outsample.errors import InputError

PACKAGE = Path(__file__).resolve().parent
# pyproject.toml puts the same ones into the wheel.
STARTER = (
    "Snakefile", "config.yaml", "requirements.lock", "LICENSE", "profiles", "workflow/rules",
    "workflow/envs", "workflow/studies", "data/snapshot", "data/published",
)  # fmt: skip
_IGNORED = ".snakemake/\n/results/\n/reports/\n/logs/\n/archives/\n/data/raw/\n/data/local/\n"


def files_under(root: Path, *names: str) -> Iterator[Path]:
    """These files and those in these folders, relative to `root`, without caches."""
    for path in (root / name for name in names):
        for file in [path] if path.is_file() else sorted(path.rglob("*")):
            relative = file.relative_to(root)
            if file.is_file() and not any(
                part.startswith((".", "__pycache__")) for part in relative.parts
            ):
                yield relative


def starter_folder() -> Path:
    """Inside an installed package; in a checkout, its root."""
    return PACKAGE / "starter" if (PACKAGE / "starter").is_dir() else PACKAGE.parents[1]


def init_project(folder: Path) -> None:
    """Writes nothing at all if any file is in the way."""
    source = starter_folder()
    files = list(files_under(source, *STARTER))
    for path in (folder / file for file in (*files, Path("data/local/any"))):
        blocked = [parent for parent in path.parents if parent.is_file()]
        if blocked or path.exists() or path.is_symlink():
            raise InputError(f"{(blocked or [path])[0]} exists already, and init never overwrites.")
    for file in files:
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source / file, folder / file)
    (folder / "data/local").mkdir(exist_ok=True)
    if not (folder / ".gitignore").exists():
        (folder / ".gitignore").write_text(_IGNORED, encoding="utf-8")
