"""A study's page, tables and figures, and its summary for the front page."""

from pathlib import Path

import pandas as pd

from outsample.charts import races
from outsample.config.exhibits import SeriesPlot
from outsample.data.variables import between
from outsample.report import across_targets, audit, race_tables, ranges
from outsample.report.claims import claims_table
from outsample.report.coverage import ragged_table
from outsample.report.current import all_current_forecasts, current_forecasts
from outsample.report.figures import RECESSIONS_NOTE, Figure, plot, save
from outsample.report.findings import finding, finding_across, notices
from outsample.report.formats import write_tables
from outsample.report.layouts import laid_out
from outsample.report.pages import Section, write_page
from outsample.report.race_figures import target_figures
from outsample.report.study import Results
from outsample.report.summary import SUMMARY, Changes, Summary
from outsample.report.table import Table
from outsample.storage import safe_name

_WARNINGS = ("Not run", "Stand-in", "Look-ahead", "Gap filled", "Real time")


def write_study_page(
    results: Results,
    folder: Path,
    published: Path,
    navigation: dict[str, str] | None = None,
    changes: Changes | None = None,
) -> None:
    """`published` is the folder of printed numbers. Without `navigation` the page stands alone."""
    study, notes, changes = results.study, notices(results), changes or Changes()
    _remove_earlier_exhibits(folder)
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    obtain = (how for missing in results.facts.not_run.values() for how in missing.values())
    own, scores = laid_out(
        study.tables,
        results.measures,
        published / f"{study.paper}.csv" if study.paper else None,
        " ".join(["The data are not at hand.", *dict.fromkeys(obtain)]),
    )
    claims = claims_table(results)
    targets = dict.fromkeys(c["target"] for c in results.comparisons)
    outlook = all_current_forecasts(results) if study.open_with_forecasts else None
    ragged = ragged_table(results)
    sections = [
        _ranges_section(results, folder / "figures"),
        Section("What the models say now", [outlook] if outlook else []),
        *(_audit_section(results, target, folder / "figures") for target in targets),
        Section("Notes on this run", [ragged] if ragged else [], notes=notes),
        Section("Beyond the paper", [claims] if claims else []),
        Section(
            "The paper's tables and figures" if study.paper else "Tables and figures",
            [*own, *_declared_figures(results, folder / "figures")],
        ),
        Section("All targets", list(across_targets.exhibits(results, folder / "figures"))),
        *(_race_section(results, target, folder / "figures") for target in targets),
        Section("What changed", list(changes.tables), notes=changes.notes),
    ]
    exhibits = [exhibit for section in sections for exhibit in section.exhibits]
    tables = [exhibit for exhibit in exhibits if isinstance(exhibit, Table)]
    write_tables(folder / "tables", tables)
    found = finding(results)
    write_page(
        folder / "index.html",
        results.title,
        sections,
        subtitle=f"Vintage {results.facts.vintage}",
        finding=found,
        description=study.description,
        navigation=navigation or {},
        root="../",
    )
    Summary(
        title=results.title,
        finding=found,
        warnings=[note for note in notes if note[0] in _WARNINGS],
        lead=[
            "fan",
            *([outlook.name] if outlook else ()),
            *([claims.name] if claims else _leading(results)),
        ],
        tables=tables,
        figures=[exhibit for exhibit in exhibits if isinstance(exhibit, Figure)],
        scores=scores,
        changes=changes,
    ).write(folder)


def _remove_earlier_exhibits(folder: Path) -> None:
    """Only what an earlier page listed goes, as the folder may hold the user's own files."""
    if (folder / SUMMARY).is_file():
        earlier = Summary.read(folder)
        names = [f"tables/{t.name}.{suffix}" for t in earlier.tables for suffix in ("csv", "tex")]
        names += [
            f"figures/{f.name}.{suffix}" for f in earlier.figures for suffix in ("png", "pdf")
        ]
        for path in folder.glob("*/*"):
            if path.relative_to(folder).as_posix() in names:
                path.unlink()


def _leading(results: Results) -> list[str]:
    if results.featured is None:
        return []
    key = next(key for key, panel in results.panels.items() if results.featured in panel)
    names = "_".join(("accuracy", *key)), f"forecasts_{key[0]}", f"cumulative_loss_{key[0]}"
    return list(map(safe_name, names))


def _ranges_section(results: Results, figures: Path) -> Section:
    if (whose := ranges.fanned(results)) is None:
        return Section("")
    return Section(
        "Forecast ranges",
        list(ranges.figures(results, *whose, figures)),
        notes=audit.sentences(results, *whose, of_ranges=True),
    )


def _audit_section(results: Results, target: str, figures: Path) -> Section:
    if (model := results.study.audited) is None:
        return Section("")
    table = audit.record_table(results, target, model)
    return Section(
        f"The record of {results.model_label(model)}: {results.target_label(target)}",
        [*audit.figures(results, target, model, figures), *([table] if table else ())],
        notes=audit.sentences(results, target, model, of_ranges=False),
    )


def _race_section(results: Results, target: str, figures: Path) -> Section:
    panels = [(key, panel) for key, panel in results.panels.items() if key[0] == target]
    latest = results.tables.forecasts.latest(target)
    exhibits = [
        *(race_tables.accuracy_table(results, *panel) for panel in panels),
        *target_figures(results, target, figures),
        *(ranges.ranges_table(results, *panel) for panel in panels if results.study.levels),
        race_tables.few_dates_table(results, target),
        race_tables.horizons_table(results, target),
        *(table for panel in panels for table in race_tables.pvalue_tables(results, *panel)),
        *(current_forecasts(results, *panel, latest) for panel in panels),
    ]
    shown = [exhibit for exhibit in exhibits if isinstance(exhibit, Table | Figure)]
    return Section(results.target_label(target), shown, finding_across(results, target))


def _series_figure(results: Results, name: str, spec: SeriesPlot, folder: Path) -> Figure | None:
    lines = {}
    for plotted in filter(None, map(results.record["plotted"].get, spec.variables)):
        periods = pd.period_range(pd.Period(plotted["start"]), periods=len(plotted["values"]))
        series = pd.Series(plotted["values"], periods, float)
        lines[plotted["label"]] = between(series, spec.start, spec.end)
    if not lines:
        return None
    recessions = results.study.recessions
    caption = spec.caption + (RECESSIONS_NOTE if recessions else "")
    canvas = races.over_time({"": lines}, spec.y_label, recessions)
    return save(canvas, folder, Figure(safe_name(name), spec.title, caption))


def _declared_figures(results: Results, folder: Path) -> list[Figure]:
    figures = (
        _series_figure(results, name, spec, folder)
        if isinstance(spec, SeriesPlot)
        else plot(folder, name, spec, results.measures)
        for name, spec in results.study.figures.items()
    )
    return [figure for figure in figures if figure]
