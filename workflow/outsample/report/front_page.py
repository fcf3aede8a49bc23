"""The front page, the simulations' pages, scorecard.csv and the workbook."""

from collections import Counter, defaultdict
from dataclasses import asdict, astuple, replace
from pathlib import Path

from outsample.columns import SCORECARD_COLUMNS
from outsample.data.store import read_manifest
from outsample.report.contents import Contents
from outsample.report.figures import Figure
from outsample.report.formats import write_csv, write_tables, write_workbook
from outsample.report.pages import Answer, Card, Page, PagePart, write_page
from outsample.report.scorecard import Score, totals
from outsample.report.simulations import simulation_report
from outsample.report.summary import SUMMARY, Changes, Summary
from outsample.report.table import Table
from outsample.storage import read_json, safe_name, write_json
from outsample.wording.answers import Passage
from outsample.wording.notices import fetch_days, where_series_end


def write_front_page(contents: Contents, studies: Path, folder: Path, changes: Changes) -> None:
    """`studies` holds the folders of the studies' pages."""
    navigation, cards, tables, scores = contents.navigation, [], [], []
    for name in navigation:
        summary = Summary.read(studies / name)
        said = Answer(
            summary.question, [Passage("", summary.brief)], summary.finding, summary.warnings
        )
        figure = next((figure for figure in summary.figures if figure.name in summary.lead), None)
        cards.append(Card(summary.title, name, said, figure))
        tables += [(name, table) for table in summary.tables]
        scores += summary.scores
    simulated: dict[str, list[Score]] = defaultdict(list)
    pages: dict[str, str] = {}
    for name, design in contents.designs.items():
        rates = Path(contents.rates[name]) if name in contents.rates else None
        if not (rates or any(score.paper == design.paper for score in scores)):
            continue  # It has not run, and no study here is of its paper.
        place = f"simulations/{safe_name(name)}"
        own, found = simulation_report(
            name, design, rates, folder / place, navigation, Path(contents.published)
        )
        tables += [(f"simulations of {name}", table) for table in own]
        simulated[read_json(rates / "run.json")["effort"] if rates else ""] += found
        pages |= {f"{place}/index.html": design.title or name} if rates else {}
    page = Page(
        "Does the model beat the benchmark?",
        "Out-of-sample forecast evaluation"
        + f", vintage {contents.vintage}" * (contents.vintage != "snapshot"),
        cards=cards,
        tabs=[
            _scorecard(scores, simulated),
            PagePart("Simulations", links=pages),
            _data(contents, changes),
        ],
    )
    write_tables(folder / "tables", page.tables)
    every = [*scores, *(score for own in simulated.values() for score in own)]
    write_csv(
        folder / "scorecard.csv",
        [SCORECARD_COLUMNS, *(astuple(score)[: len(SCORECARD_COLUMNS)] for score in every)],
    )
    write_workbook(folder / "tables.xlsx", [*(("front page", t) for t in page.tables), *tables])
    write_json(folder / SUMMARY, {"software": contents.software, "changes": asdict(changes)})
    write_page(folder / "index.html", page, studies)


def _scorecard(empirical: list[Score], simulated: dict[str, list[Score]]) -> PagePart:
    """`simulated` are by effort, which is empty for those that have not run."""
    parts = {"Empirical": [score for score in empirical if not score.line]}
    for line in dict.fromkeys(score.line for score in empirical if score.line):
        parts[f"Again, on {line}"] = [score for score in empirical if score.line == line]
    parts |= {
        f"Simulations, {e} effort": simulated[e] for e in ("paper", "quick") if e in simulated
    }
    by_paper, by_table = [], defaultdict(list)
    for part, scores in parts.items():
        papers = dict.fromkeys(score.paper for score in scores)
        by_paper += [([part, paper], [s for s in scores if s.paper == paper]) for paper in papers]
        if len(papers) > 1:
            by_paper.append(([part, "all papers"], scores))
        for score in scores:
            by_table[score.paper, score.table].append(score)
    if not by_paper:
        return PagePart("")
    notes = []
    if waiting := len(simulated.get("", ())):
        how = "`snakemake simulations --config effort=paper` reruns them."
        notes.append(("Not run", f"The {waiting:,} numbers of the Monte Carlo tables. {how}"))
    if simulated.get("quick"):
        weak = "With so few replications the tolerance is wide, and agreement shows little."
        notes.append(("Quick effort", f"{weak} Judge by `effort: paper`."))
    each = [(list(key), scores) for key, scores in by_table.items()]
    papers_table = totals(
        "scorecard_by_paper", "The papers' printed numbers", by_paper, ["Part", "Paper"]
    )
    exhibits: list[Table | Figure] = [
        replace(papers_table, tab="By paper"),
        totals("scorecard_by_table", "By table", each, ["Paper", "Table"]),
    ]
    return PagePart("Scorecard", exhibits, notes=notes, links={"scorecard.csv": "scorecard.csv"})


def _data(contents: Contents, changes: Changes) -> PagePart:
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
    return PagePart("Data and provenance", list(changes.tables), notes=notes, links=links)
