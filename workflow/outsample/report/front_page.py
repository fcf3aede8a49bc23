"""The front page, the simulations' pages, scorecard.csv and the workbook."""

import shutil
from collections import Counter, defaultdict
from dataclasses import asdict, astuple, replace
from pathlib import Path

from outsample.columns import SCORECARD_COLUMNS
from outsample.data.store import read_manifest
from outsample.report.contents import Contents
from outsample.report.coverage import where_series_end
from outsample.report.figures import Figure
from outsample.report.findings import fetch_days
from outsample.report.formats import write_csv, write_tables, write_workbook
from outsample.report.pages import Section, write_page
from outsample.report.scorecard import Score, totals
from outsample.report.simulations import simulation_report
from outsample.report.summary import SUMMARY, Changes, Summary
from outsample.report.table import Table
from outsample.storage import safe_name, write_json


def write_front_page(contents: Contents, folder: Path, changes: Changes) -> None:
    """The studies' pages must be in `folder` already."""
    navigation, sections, tables, scores = contents.navigation, [], [], []
    for name in navigation:
        summary = Summary.read(folder / name)
        exhibits: dict[str, Table | Figure] = {table.name: table for table in summary.tables}
        exhibits |= {figure.name: figure for figure in summary.figures}
        sections.append(
            Section(
                title=summary.title,
                exhibits=[exhibits[key] for key in summary.lead if key in exhibits],
                lead=summary.finding,
                notes=summary.warnings,
                base=f"{name}/",
                links={f"{name}/index.html": "Full results"},
            )
        )
        tables += [(name, table) for table in summary.tables]
        scores += summary.scores
    for stale in ("simulations", "tables"):
        shutil.rmtree(folder / stale, ignore_errors=True)
    simulated: list[Score] = []
    pages: dict[str, str] = {}
    for name, design in contents.designs.items():
        rates = Path(contents.rates[name]) if name in contents.rates else None
        place = f"simulations/{safe_name(name)}"
        own, found = simulation_report(
            name, design, rates, folder / place, navigation, Path(contents.published)
        )
        tables += [(f"simulations of {name}", table) for table in own]
        simulated += found
        pages |= {f"{place}/index.html": design.title or name} if rates else {}
    shared = [_scorecard(scores, simulated, pages), _data(contents, changes)]
    general = [
        table for section in shared for table in section.exhibits if isinstance(table, Table)
    ]
    write_tables(folder / "tables", general)
    write_csv(
        folder / "scorecard.csv",
        [
            SCORECARD_COLUMNS,
            *(astuple(score)[: len(SCORECARD_COLUMNS)] for score in scores + simulated),
        ],
    )
    write_workbook(folder / "tables.xlsx", [*(("front page", table) for table in general), *tables])
    write_json(folder / SUMMARY, {"software": contents.software, "changes": asdict(changes)})
    write_page(
        folder / "index.html",
        "Does the model beat the benchmark?",
        sections + shared,
        subtitle=f"Out-of-sample forecast evaluation, vintage {contents.vintage}",
        navigation=navigation,
        root="",
    )


def _scorecard(empirical: list[Score], simulated: list[Score], pages: dict[str, str]) -> Section:
    by_paper, by_table = [], defaultdict(list)
    for kind, scores in (("Empirical", empirical), ("Simulations", simulated)):
        papers = dict.fromkeys(score.paper for score in scores)
        by_paper += [
            ([kind, paper], [score for score in scores if score.paper == paper]) for paper in papers
        ]
        by_paper += [([kind, "all papers"], scores)] * (len(papers) > 1)
        for score in scores:
            by_table[score.paper, score.table].append(score)
    if not by_paper:
        return Section(
            "Simulations",
            lead="The designs' results are on their own pages." * bool(pages),
            links=pages,
        )
    detail = totals(
        "scorecard_by_table",
        "By table",
        [(list(key), scores) for key, scores in by_table.items()],
        ["Paper", "Table"],
    )
    exhibits: list[Table | Figure] = [
        totals("scorecard_by_paper", "The papers' printed numbers", by_paper, ["Part", "Paper"]),
        replace(detail, folded=True),
    ]
    waiting = [("Not run", "`snakemake simulations` reruns the Monte Carlo tables.")] * bool(
        simulated and not pages
    )
    return Section(
        "Scorecard", exhibits, notes=waiting, links={"scorecard.csv": "scorecard.csv", **pages}
    )


def _data(contents: Contents, changes: Changes) -> Section:
    manifest = read_manifest(Path(contents.data))
    series = manifest["series"]
    notes = [("Vintage", f"{contents.vintage}: {len(series)} series from {manifest['source']}.")]
    if ends := {name: entry["last"] for name, entry in series.items() if "last" in entry}:
        notes.append(("Data end", where_series_end(ends)))
    if manifest["source"].startswith("FRED ") and series:
        days = {name: entry.get("fetched", "an unrecorded day") for name, entry in series.items()}
        notes.append(("Downloads", fetch_days(days, contents.vintage)))
    if agencies := Counter(entry["agency"] for entry in series.values() if "agency" in entry):
        listed = "; ".join(f"{agency} ({count})" for agency, count in agencies.most_common())
        notes.append(("Agencies", f"{listed}."))
    if "FRED" in manifest["source"]:
        disclaimer = (
            "This product uses the FRED API but is not endorsed or certified by the Federal "
            "Reserve Bank of St. Louis."
        )
        notes.append(("FRED", disclaimer))
    notes += [
        ("Randomness", f"Seed {contents.seed}, with {contents.replications} bootstrap draws."),
        ("Software", ", ".join(f"{name} {v}" for name, v in contents.software.items()) + "."),
    ]
    links = {"tables.xlsx": "All tables in one workbook"}
    return Section("Data and provenance", list(changes.tables), notes=notes, links=links)
