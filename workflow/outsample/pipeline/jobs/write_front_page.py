"""Job: the front page, the simulations' pages, scorecard.csv and the workbook."""

import shutil
from collections import Counter, defaultdict
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any

from outsample import __version__
from outsample.columns import SCORECARD_COLUMNS
from outsample.config.designs import Design
from outsample.data.store import read_manifest
from outsample.pipeline.code import library_versions
from outsample.report.changes import data_changes
from outsample.report.figures import Figure
from outsample.report.formats import write_csv, write_tables, write_workbook
from outsample.report.pages import Section, write_page
from outsample.report.scorecard import Score, totals
from outsample.report.simulations import simulation_report
from outsample.report.table import Table
from outsample.storage import read_json


def run(job: dict[str, Any]) -> None:
    folder, navigation = Path(job["folder"]), job["navigation"]
    sections, tables, scores = [], [], []
    for name in navigation:
        summary = read_json(folder / name / "summary.json")
        own = [Table.from_dict(table) for table in summary["tables"]]
        exhibits: dict[str, Table | Figure] = {table.name: table for table in own}
        exhibits |= {figure["name"]: Figure(**figure) for figure in summary["figures"]}
        links = {f"{name}/index.html": "Full results"}
        sections.append(
            Section(
                summary["title"],
                [exhibits[key] for key in summary["lead"]],
                summary["finding"],
                summary["warnings"],
                f"{name}/",
                links,
            )
        )
        tables += [(name, table) for table in own]
        scores += [Score(**score) for score in summary["scores"]]
    for stale in ("simulations", "tables"):
        shutil.rmtree(folder / stale, ignore_errors=True)
    simulated: list[Score] = []
    pages: dict[str, str] = {}
    for name, entry in job["designs"].items():
        design, rates = (
            Design.model_validate(entry["design"]),
            entry["rates"] and Path(entry["rates"]),
        )
        own, found = simulation_report(
            name, design, rates, folder / "simulations" / name, navigation
        )
        tables += [(f"simulations of {name}", table) for table in own]
        simulated += found
        pages |= {f"simulations/{name}/index.html": design.title or name} if rates else {}
    shared = [_scorecard(scores, simulated, pages), _data(job)]
    general = [
        table for section in shared for table in section.exhibits if isinstance(table, Table)
    ]
    write_tables(folder / "tables", general)
    write_csv(
        folder / "scorecard.csv",
        [SCORECARD_COLUMNS, *(astuple(score)[:-1] for score in scores + simulated)],
    )
    write_workbook(folder / "tables.xlsx", [*(("front page", table) for table in general), *tables])
    write_page(
        folder / "index.html",
        "Does the model beat the benchmark?",
        sections + shared,
        subtitle=f"Out-of-sample forecast evaluation, vintage {job['vintage']}",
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


def _data(job: dict[str, Any]) -> Section:
    folder = Path(job["data"])
    manifest = read_manifest(folder)
    series = manifest["series"].values()
    agencies = Counter(entry["agency"] for entry in series if "agency" in entry)
    ends = max(
        (entry["last"] for entry in series if entry.get("frequency") == "monthly"), default=None
    )
    notes = [
        (
            "Vintage",
            f"{job['vintage']}: {len(series)} series from "
            f"{manifest['source']}{f', monthly to {ends}' * bool(ends)}.",
        ),
        *[
            (
                "Agencies",
                "; ".join(f"{agency} ({count})" for agency, count in agencies.most_common()) + ".",
            )
        ]
        * bool(agencies),
        *[
            (
                "FRED",
                "This product uses the FRED API but is not endorsed or certified by the Federal "
                "Reserve Bank of St. Louis.",
            )
        ]
        * ("FRED" in manifest["source"]),
        ("Randomness", f"Seed {job['seed']}, with {job['replications']} bootstrap draws."),
        (
            "Software",
            ", ".join(
                f"{name} {v}"
                for name, v in {"outsample": __version__, **library_versions()}.items()
            )
            + ".",
        ),
    ]
    changed = [data_changes(Path(job["previous"]), folder)] if job["previous"] and series else []
    return Section(
        "Data and provenance",
        list(changed),
        notes=notes,
        links={"tables.xlsx": "All tables in one workbook"},
    )
