"""The page of `outsample compare --report`."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from outsample.api.comparison import Comparison, group_reasons
from outsample.api.text import recommended
from outsample.columns import KEYS, TEST_COLUMNS
from outsample.comparison.entries import Entry, heading
from outsample.comparison.pictures import Kind, draw
from outsample.inference.catalogue.fluctuation import FLUCTUATION
from outsample.phrases import p_number
from outsample.report.figures import Figure, save
from outsample.report.formats import write_csv, write_tables
from outsample.report.pages import Answer, Page, Section, write_page
from outsample.report.table import Cell, Row, Table

_MEASURES = {
    "mean_loss": "Mean loss",
    "rmse": "RMSE",
    "mean_error": "Mean error",
    "crps": "CRPS",
    "interval_score": "Interval score",
    "coverage": "Coverage",
}


def _accuracy(accuracy: pd.DataFrame, entry: Entry, number: int) -> Table:
    shown = [measure for measure in _MEASURES if measure in accuracy]
    rows = [
        Row([str(model)], [Cell(value, 4) for value in values])
        for model, *values in accuracy[["model", *shown]].itertuples(index=False)
    ]
    caption, columns = "Lower losses are better.", [[_MEASURES[measure]] for measure in shown]
    if ranges := entry.race.ranges:
        caption += f" {ranges.note('crps')} {ranges.note('interval') if ranges.band else ''}"
    return Table(
        f"accuracy_{number}", "Accuracy", " ".join(caption.split()), columns, rows, ["Model"]
    )


def _tests(tests: pd.DataFrame, name: str, draws: int) -> Table:
    rows = [
        Row(
            [r.test, str(r.model), r.pvalue_method],
            [Cell(r.statistic), Cell(r.pvalue), Cell(r.note, style="prose")],
        )
        for r in tests.itertuples()
    ]
    caption = (
        "A positive statistic favours the model over the benchmark; for minmax, a negative one. "
        f"With {draws} draws, a bootstrap's 0.000 means only that it is {p_number(0, draws)}."
    )
    columns = [["Statistic"], ["P-value"], ["Note"]]
    return Table(name, "All tests", caption, columns, rows, ["Test", "Model", "P-value from"])


def _over_time(entry: Entry, number: int, folder: Path) -> Iterator[Figure]:
    caption = "For the best models. A line rises while its model beats the benchmark."
    figure = Figure(f"cumulative_loss_{number}", "Cumulative loss differences", caption)
    yield save(draw([entry], "cumulative_loss", None, titled=False), folder, figure)
    if any(r.test == FLUCTUATION.id and r.details for r in entry.results):
        caption = "For the best rival. The test rejects if the path crosses the dashed line."
        figure = Figure(f"fluctuation_{number}", "The fluctuation test", caption)
        yield save(draw([entry], "fluctuation", None, titled=False), folder, figure)


def _over_horizons(comparison: Comparison, folder: Path) -> Iterator[Section]:
    groups = defaultdict(list)
    for entry in comparison._entries:
        groups[entry.key[0], entry.key[2]].append(entry)
    for number, (key, entries) in enumerate(groups.items(), 1):
        audited, race = comparison._audited, entries[0].race
        whose = [audited] if audited in race.names else None
        wanted: dict[Kind, tuple[str, str]] = {
            "horizons": ("Accuracy by horizon", "Lower is better.")
        }
        if not race.supplied:
            wanted["bias"] = "Bias by horizon", "Above zero, the forecasts were too low."
        if race.track and race.track.paths.shape[2] > 1:
            wanted["hedgehog"] = "Forecast paths", "Each thin line is one round's scored forecasts."
        if len(entries) == 1:
            wanted = {}
        if race.ranges:
            whose = whose if entries[0].block and audited in entries[0].block.ranges else None
            if entries[0].times is not None:
                wanted["fan"] = "The latest forecast", "From the last origin."
            if race.ranges.band:
                wanted["coverage"] = "Coverage", "Below the dotted line, a band held too few."
            wanted["pit"] = "Where the outcomes fell", "Calibrated ranges give level bars."
        figures: list[Table | Figure] = [
            save(
                draw(entries, kind, None if kind in ("horizons", "coverage") else whose),
                folder,
                Figure(f"{kind}_{number}", *words),
            )
            for kind, words in wanted.items()
        ]
        yield Section(", ".join(filter(None, (*key, "overview"))), figures)


def write_comparison(comparison: Comparison, folder: Path, name: str) -> None:
    notes = [("Note", note) for note in comparison.notes]
    notes += [("Left out", f"{group_reasons(comparison.left_out)}.")] * bool(comparison.left_out)
    opening, sections = list(_over_horizons(comparison, folder / "figures")), []
    every = comparison.tests
    blocks = zip(comparison.accuracy.groupby(KEYS, sort=False), comparison._entries, strict=True)
    by_key = dict(list(every.groupby(KEYS, sort=False)))
    for number, ((key, accuracy), entry) in enumerate(blocks, 1):
        exhibits: list[Table | Figure] = [_accuracy(accuracy, entry, number)]
        if key in by_key:
            tests, reps = by_key[key], entry.race.reps
            if 0 < len(first := recommended(tests)) < len(tests):
                table = _tests(first, f"recommended_{number}", reps)
                exhibits.append(replace(table, title="Recommended tests"))
            exhibits.append(_tests(tests, f"tests_{number}", reps))
        if len(entry.race.names) > 1:
            exhibits += _over_time(entry, number, folder / "figures")
        name = heading(key[0], key[2], horizon=key[3]) if len(comparison._entries) > 1 else key[1]
        sections.append(Section(name, exhibits))
    across = every[every["horizon"].isna()].groupby(KEYS[:3], sort=False)
    for number, (key, tests) in enumerate(across, 1):
        table = _tests(tests, f"all_horizons_{number}", comparison._entries[0].race.reps)
        sections.append(Section(heading(key[0], key[2], horizon=None), [table]))
    answer = Answer(paragraphs=comparison.verdict.splitlines())
    tabs = [*sections, Section("Notes", notes=notes)]
    page = Page(
        "Forecast comparison", name, answer, opening=opening[:1], tabs=[*opening[1:], *tabs]
    )
    write_tables(folder / "tables", page.tables)
    write_csv(
        folder / "tests.csv",
        [TEST_COLUMNS, *every.astype(object).where(every.notna(), "").itertuples(index=False)],
    )
    write_page(folder / "index.html", page)
