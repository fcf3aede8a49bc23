"""A simulation design's page."""

import math
from collections import Counter
from pathlib import Path

from outsample.config.designs import Design
from outsample.report.figures import plot
from outsample.report.formats import write_tables
from outsample.report.layouts import laid_out
from outsample.report.lookup import Measures, value_of
from outsample.report.pages import Section, write_page
from outsample.report.scorecard import Score
from outsample.report.table import Cell, Row, Table
from outsample.storage import read_json

_SHOWN = (
    "experiment",
    "scheme",
    "window",
    "forecasts",
    "level",
    "test",
    "method",
    "model",
    "term",
    "quantity",
)


def _every_rate(rates: Measures) -> Table:
    rows = [
        Row(
            [row[key] for key in _SHOWN],
            [
                Cell(value_of(row)),
                Cell(value_of(row, "deviation") / math.sqrt(value_of(row, "replications"))),
            ],
        )
        for row in rates.rows
        if not row["quantity"].startswith("density")
    ]
    caption = (
        "Under the null a rejection rate should be near its level; otherwise it is the test's "
        "power."
    )
    return Table(
        "rates",
        "Every rate",
        caption,
        [["Value"], ["Standard error"]],
        rows,
        [key.capitalize() for key in _SHOWN],
    )


def simulation_report(
    name: str, design: Design, results: Path | None, folder: Path, navigation: dict[str, str]
) -> tuple[list[Table], list[Score]]:
    """Writes the page if the design has results. Its printed numbers are scored either way."""
    rates = Measures(results and results / "rates.csv")
    published = Path(f"data/published/{design.paper}.csv") if design.paper else None
    tables, scores = laid_out(design.tables, rates, published, "Run `snakemake simulations`.")
    if results is None:
        return [], scores
    tables = tables or [_every_rate(rates)]
    write_tables(folder / "tables", tables)
    figures = [
        figure
        for key, spec in design.figures.items()
        if (figure := plot(folder / "figures", key, spec, rates))
    ]
    counts = sorted(
        {int(row["replications"]) for row in rates.rows if row["quantity"] != "critical_value"}
        or {1}
    )
    finding = (
        f"Each cell rests on {' to '.join(map(str, dict.fromkeys((counts[0], counts[-1]))))} "
        "replications."
    )
    if scores:
        finding += (
            f" {sum(s.status == 'reproduced' for s in scores)} of the {len(scores)} printed cells "
            "are reproduced within three combined standard errors."
        )
    reasons = Counter(score.reason for score in scores if score.status == "differs")
    notes = [
        (f"{count} cell{'s' * (count > 1)}", reason) for reason, count in reasons.most_common()
    ]
    sections = [
        Section("Tables", list(tables)),
        Section("Figures", list(figures)),
        Section("Why cells differ", notes=notes),
    ]
    subtitle = f"Monte Carlo, effort {read_json(results / 'run.json')['effort']}"
    write_page(
        folder / "index.html",
        design.title or name,
        sections,
        subtitle=subtitle,
        finding=finding,
        description=design.description,
        navigation=navigation,
        root="../../",
    )
    return tables, scores
