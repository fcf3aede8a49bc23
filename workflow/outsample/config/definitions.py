"""Finds a study or design by its name: in the config, or in the folder of studies."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from outsample.config.designs import Design, resolve_design
from outsample.config.project import Project
from outsample.config.yaml_files import read_yaml
from outsample.errors import known
from outsample.project import Folders

Definition = tuple[dict[str, Any], str]


def _names(own: Mapping[str, Any], folder: Path) -> list[str]:
    return [*own, *(path.stem for path in sorted(folder.glob("*.yaml")))]


def _find(name: str, own: Mapping[str, Any], section: str, folder: Path, key: str) -> Definition:
    known(name, _names(own, folder), "name", key)
    if name in own:
        return own[name], f"{section}.{name}"
    return read_yaml(folder / f"{name}.yaml"), f"{(folder / name).as_posix()}.yaml"


def study_names(project: Project, folders: Folders) -> list[str]:
    return _names(project.studies, folders.studies)


def study_definition(name: str, project: Project, folders: Folders, key: str = "run") -> Definition:
    """The study's YAML, and the path that messages give for it."""
    return _find(name, project.studies, "studies", folders.studies, key)


def designs_of(
    project: Project, folders: Folders
) -> dict[str, tuple[Design, dict[str, list[str]]]]:
    """Each design in `simulate`, with its experiments by the entry that declared them."""
    folder = folders.studies / "simulations"
    return {
        name: resolve_design(*_find(name, project.designs, "designs", folder, "simulate"))
        for name in project.simulate
    }


def check_paper(paper: str | None, name: str, folders: Folders) -> None:
    if paper:
        papers = [path.stem for path in sorted(folders.published.glob("*.csv"))]
        known(paper, papers, "paper", f"{name}.paper")
