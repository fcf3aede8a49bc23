"""Job: a study's page, tables and figures, and its summary for the front page."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from outsample.config.exhibits import SeriesPlot
from outsample.config.resolve import Contest
from outsample.config.study import Study
from outsample.data.sources import Inputs, Loader
from outsample.data.variables import between
from outsample.pipeline.stored import latest_forecasts, read_forecasts, wide
from outsample.report import race_tables
from outsample.report.changes import result_changes
from outsample.report.claims import claims_table
from outsample.report.figures import Figure, over_time, plot
from outsample.report.findings import finding, finding_across, notices
from outsample.report.formats import write_tables
from outsample.report.layouts import laid_out
from outsample.report.lookup import Measures
from outsample.report.pages import Section, write_page
from outsample.report.race_figures import target_figures
from outsample.report.study import Results
from outsample.report.table import Table
from outsample.storage import read_json, safe_name, write_json


def run(job: dict[str, Any]) -> None:
    source, folder = Path(job["results"]), Path(job["folder"])
    study, contests = (
        Study.model_validate(job["study"]),
        [Contest.model_validate(c) for c in job["contests"]],
    )
    results = Results(
        study, contests, Measures(source / "measures.csv"), read_json(source / "run.json")
    )
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    notes = notices(results)
    lacking = " ".join(
        dict.fromkeys(
            how for missing in results.run["not_run"].values() for how in missing.values()
        )
    )
    published = next(map(Path, job["published"]), None)
    own, scores = laid_out(
        study.tables, results.measures, published, f"The data are not at hand. {lacking}".strip()
    )
    claims = claims_table(results)
    races = [
        _race_section(results, target, source / "forecasts.parquet", folder)
        for target in dict.fromkeys(c["target"] for c in results.comparisons)
    ]
    declared = Section(
        "The paper's tables and figures" if study.paper else "Tables and figures",
        [*own, *_declared_figures(job, results, folder / "figures")],
    )
    sections = [
        Section("Notes on this run", notes=notes),
        Section("Beyond the paper", [claims] if claims else []),
        declared,
        *races,
        _changes(job, results),
    ]
    exhibits = [exhibit for section in sections for exhibit in section.exhibits]
    tables = [exhibit for exhibit in exhibits if isinstance(exhibit, Table)]
    write_tables(folder / "tables", tables)
    title, found = study.title or job["name"], finding(results)
    write_page(
        folder / "index.html",
        title,
        sections,
        subtitle=f"Vintage {results.run['vintage']}",
        finding=found,
        description=study.description,
        navigation=job["navigation"],
        root="../",
    )
    lead = [claims.name] if claims else _leading(results)
    summary = {
        "title": title,
        "finding": found,
        "warnings": [
            note
            for note in notes
            if note[0] in ("Not run", "Stand-in", "Look-ahead", "Gap filled", "Real time")
        ],
        "lead": lead,
        "tables": [asdict(table) for table in tables],
        "figures": [asdict(exhibit) for exhibit in exhibits if isinstance(exhibit, Figure)],
        "scores": [asdict(score) for score in scores],
    }
    write_json(folder / "summary.json", summary)


def _leading(results: Results) -> list[str]:
    """The names of the exhibits that the front page repeats."""
    if results.featured is None:
        return []
    key = next(key for key, panel in results.panels.items() if results.featured in panel)
    return [
        safe_name(name)
        for name in (
            "_".join(("accuracy", *key)),
            f"forecasts_{key[0]}",
            f"cumulative_loss_{key[0]}",
        )
    ]


def _race_section(results: Results, target: str, forecasts: Path, folder: Path) -> Section:
    def read(
        target: str, window: str, horizon: int, models: list[str]
    ) -> tuple[pd.Series, pd.DataFrame]:
        rows = read_forecasts(
            forecasts, target=target, window=window, horizon=horizon, model=models
        )
        return rows.groupby("date")["actual"].first(), wide(rows, models, "forecast")

    panels = [(key, panel) for key, panel in results.panels.items() if key[0] == target]
    latest = latest_forecasts(forecasts, target)
    exhibits: list[Table | Figure] = [
        race_tables.accuracy_table(results, *panel) for panel in panels
    ]
    exhibits += target_figures(results, target, read, folder / "figures")
    exhibits += filter(
        None,
        (race_tables.few_dates_table(results, target), race_tables.horizons_table(results, target)),
    )
    exhibits += [table for panel in panels for table in race_tables.pvalue_tables(results, *panel)]
    exhibits += [
        table
        for panel in panels
        if (table := race_tables.current_forecasts(results, *panel, latest))
    ]
    return Section(results.target_label(target), exhibits, finding_across(results, target))


def _declared_figures(job: dict[str, Any], results: Results, folder: Path) -> list[Figure]:
    variables, figures = Loader(Inputs.model_validate(job["data"])).variables(for_outcomes=True), []
    for name, spec in results.study.figures.items():
        if not isinstance(spec, SeriesPlot):
            figures.append(plot(folder, name, spec, results.measures))
        elif lines := {
            job["labels"][v]: between(variables[v], spec.start, spec.end)
            for v in spec.variables
            if v in job["labels"]
        }:
            figure = Figure(safe_name(name), spec.title, spec.caption)
            figures.append(
                over_time(folder, figure, {"": lines}, spec.y_label, results.study.recessions)
            )
    return [figure for figure in figures if figure]


def _changes(job: dict[str, Any], results: Results) -> Section:
    section, previous = Section("What changed"), job["previous"]
    if len(job["previous_results"]) == 2:
        measures, record = map(Path, job["previous_results"])
        read_json(record)  # Refuses results in a newer format.
        section.exhibits += result_changes(results, Measures(measures), previous)
    elif previous:
        section.notes.append(
            (
                "No comparison",
                f"This study has no results for the vintage {previous}. Run that vintage, then "
                "this one again.",
            )
        )
    return section
