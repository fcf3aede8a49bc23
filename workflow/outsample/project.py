"""Project folders: where things are in one, and new ones from the package's starter files."""

import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from outsample.errors import InputError
from outsample.storage import walk

PACKAGE = Path(__file__).resolve().parent
# What `init` copies. pyproject.toml puts these and the package's own workflow into the wheel.
STARTER = (
    "Snakefile", "config.yaml", "requirements.lock", "LICENSE", "profiles", "workflow/studies",
    "data/snapshot", "data/published", "data/records",
)  # fmt: skip
PACKAGED_WORKFLOW = ("workflow/rules", "workflow/envs", "pyproject.toml")
_IGNORED = (
    ".snakemake/\n/results/\n/reports/\n/logs/\n/archives/\n"
    "/data/cache/\n/data/raw/\n/data/local/\n"
)
_EXACT_BYTES = (
    "# The manifests' checksums are of these exact bytes.\n{0}snapshot/* -text\n{0}raw/** -text\n"
)


def starter_folder() -> Path:
    """Inside an installed package; in a checkout, its root."""
    return PACKAGE / "starter" if (PACKAGE / "starter").is_dir() else PACKAGE.parents[1]


def rules_file() -> str:
    """What a project's Snakefile includes, so that upgrading the package upgrades its rules."""
    return str(starter_folder() / "workflow/rules/all.smk")


def is_project(folder: Path) -> bool:
    return all((folder / name).exists() for name in ("config.yaml", "data/snapshot/manifest.json"))


@dataclass(frozen=True)
class Folders:
    """`root` has the config and all that a starter has. The user's data are under `home`.

    They are one folder in a project. `beside` is a further place to look for named files.
    """

    root: Path = Path()
    home: Path = Path()
    beside: Path | None = None

    @classmethod
    def around(cls, folder: Path) -> "Folders":
        """The project that holds the folder, or the working one, or else the package's starter."""
        for place in (folder, *folder.resolve().parents, Path()):
            if is_project(place):
                return cls(place, place, folder)
        return cls(starter_folder(), Path(), folder)

    @property
    def snapshot(self) -> Path:
        return self.root / "data/snapshot"

    @property
    def published(self) -> Path:
        return self.root / "data/published"

    @property
    def records(self) -> Path:
        return self.root / "data/records"

    @property
    def studies(self) -> Path:
        return self.root / "workflow/studies"

    @property
    def local(self) -> Path:
        return self.home / "data/local"

    @property
    def raw(self) -> Path:
        return self.home / "data/raw"

    @property
    def ledger(self) -> Path:
        return self.home / "data/ledger"

    @property
    def ledger_lock(self) -> Path:
        """Apart from the ledger, which is meant for version control."""
        return self.home / "data/cache/ledger.lock"

    @property
    def cache(self) -> Path | None:
        """Outside a project nothing is kept."""
        return self.home / "data/cache" if self.root == self.home else None

    def vintage(self, name: str) -> Path:
        return self.snapshot if name == "snapshot" else self.raw / name


def files_under(root: Path, *names: str) -> Iterator[Path]:
    """These files and those in these folders, relative to `root`, without caches."""
    for path in (root / name for name in names):
        yield from (file.relative_to(root) for file in (path, *walk(path)) if file.is_file())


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
    attributes, prefix = ".gitattributes", "data/"
    if (folder / attributes).exists():
        attributes, prefix = "data/.gitattributes", ""
    for name, text in ((".gitignore", _IGNORED), (attributes, _EXACT_BYTES.format(prefix))):
        if not (folder / name).exists():
            (folder / name).write_text(text, encoding="utf-8", newline="\n")
