"""`run_study` and `load_study`."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from outsample.api.study_result import StudyResult
from outsample.config.catalogue import Catalogue
from outsample.config.definitions import check_paper, study_definition
from outsample.config.project import Project
from outsample.config.resolve import resolve
from outsample.config.study import Study
from outsample.config.yaml_files import check_size, read_yaml
from outsample.data.fetching import fetch_vintage, today
from outsample.data.frames import dated_series
from outsample.errors import InputError, suggest
from outsample.own_code import importable
from outsample.progress import progress_bar
from outsample.project import Folders
from outsample.results.reading import Results
from outsample.schema import validated
from outsample.stored.ledger import Ledger
from outsample.stored.refreshing import refresh
from outsample.stored.studies import read_study
from outsample.study.progress import silent
from outsample.study.running import run_steps
from outsample.study.steps import Steps

_SETTINGS = ("vintage", "seed", "replications", "fred")


def run_study(
    study: str | Path | Mapping[str, Any], *, data: Any = None, progress: bool = True, **config: Any
) -> StudyResult:
    """Run one study in this process, with the numbers that the workflow would give.

    `study` is the name of a bundled study or of one in the project, a YAML file, or a mapping of a
    study's keys. `data` maps names to pandas Series, which the study can use like any other
    series and which come before any source of the same name. `config` may set `vintage`, `seed`,
    `replications` and `fred`, or replace any key of the study. Nothing is written, except that a
    vintage other than the snapshot is stored under data/raw/, and a project keeps parsed FRED-MD
    vintages under data/cache/. A study with `ledger: true` records its forecasts in data/ledger/,
    unless it is a bundled one outside a project or `config` replaces its keys; `ledger=True`
    records those too.
    """
    for key in config.keys() - {*_SETTINGS, *Study.model_fields}:
        raise InputError(f"{key}: unknown key. {suggest(key, [*_SETTINGS, *Study.model_fields])}")
    is_file = isinstance(study, Path) or (
        isinstance(study, str) and study.lower().endswith((".yaml", ".yml"))
    )
    folders = Folders.around(Path(str(study)).parent if is_file else Path())
    settings = {key: config.pop(key) for key in _SETTINGS if key in config}
    project = validated(
        Project, {"run": "any"} | read_yaml(folders.root / "config.yaml") | settings
    )
    if isinstance(study, Mapping):
        name, raw, path = "study", dict(study), "study"
    elif is_file:
        name, raw, path = Path(study).stem, read_yaml(Path(study)), Path(study).as_posix()
    else:
        name, (raw, path) = str(study), study_definition(str(study), project, folders, "study")
    raw, altered = raw | config, bool(config) and "asks" not in config
    check_size(raw, path)
    given = dated_series({} if data is None else data)
    catalogue = Catalogue(project.vintage, today(), folders, given)
    resolved = resolve(name, raw, path, catalogue, altered)
    check_paper(resolved.study.paper, name, folders)
    if "vintage" in settings:
        catalogue.refuse_unused_file([resolved.data.located])
    unused = [series for series in given if series not in resolved.data.located]
    if unused and (isinstance(data, Mapping) or len(unused) == len(given)):
        # A misspelt name would leave the study on other data without a word.
        advice = suggest(unused[0], resolved.data.located)
        raise InputError(f"`data` has '{unused[0]}', which the study does not use. {advice}")
    with (
        progress_bar(f"Study {name}") as shown,
        importable(folders.beside or Path(), folders.home),
        threadpool_limits(1),  # As in the workflow's jobs, so that every digit is the same.
    ):
        report = shown if progress else silent
        while wanted := catalogue.wanted(project.fred):
            unsettled = catalogue.unsettled
            fetch_vintage(wanted, partial(report, "fetching"), catalogue.optional)
            if not unsettled:
                break
            # What FRED turned out to lack now falls to its stand-in, which may need fetching too.
            catalogue = Catalogue(catalogue.name, today(), folders, given)
            resolved = resolve(name, raw, path, catalogue, altered)
        steps = Steps(resolved, catalogue.name, project.seed, project.replications)
        tables = run_steps(steps, given, report)
        if step := steps.briefing:
            is_bundled = folders.root != folders.home and not (
                is_file or isinstance(study, Mapping)
            )
            altered_here = config and not isinstance(study, Mapping)
            is_trial = (altered_here or is_bundled) and not config.get("ledger")
            lock = None if is_trial else folders.ledger_lock
            ledger = Ledger(folders.ledger, name)
            tables.record["briefing"] = refresh(step, Results(tables), ledger, lock, given).briefing
        return StudyResult(tables, folders.published)


def load_study(folder: str | Path) -> StudyResult:
    """The results that any release stored in results/VINTAGE/STUDY, or in a report's folder."""
    return StudyResult(read_study(Path(folder)), Folders.around(Path(folder)).published)
