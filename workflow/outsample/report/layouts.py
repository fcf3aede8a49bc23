"""The tables that a study or design lays out for itself, with the printed numbers beside ours."""

import math
from collections.abc import Mapping
from pathlib import Path

from outsample.config.exhibits import Layout
from outsample.errors import InputError
from outsample.inference.catalogue import TESTS
from outsample.inference.declaration import Scope
from outsample.report.lookup import Measures, crossed, value_of
from outsample.report.scorecard import LEVEL, Score, read_printed, score
from outsample.report.table import Cell, Row, Table
from outsample.storage import safe_name


def cell_name(labels: list[str]) -> str:
    return " | ".join(filter(None, labels))


def _is_set(test: str) -> bool:
    return test in TESTS and TESTS[test].scope is Scope.SET


def laid_out(
    layouts: Mapping[str, Layout], measures: Measures, published: Path | None, why_not_run: str
) -> tuple[list[Table], list[Score]]:
    printed = read_printed(published) if published else {}
    tables, scores = [], []
    for name, layout in layouts.items():
        columns, rows = list(crossed(layout.columns)), []
        for row_labels, row_selectors in crossed(layout.rows):
            cells = []
            for labels, selectors in columns:
                try:
                    found = measures.one(layout.select, *row_selectors, *selectors)
                except InputError as error:
                    raise InputError(f"tables.{name}: {error}") from None
                digits = next(
                    (s["digits"] for s in (*selectors, *row_selectors) if "digits" in s),
                    layout.digits,
                )
                statistic = (
                    found is not None
                    and found["quantity"].endswith("statistic")
                    and not _is_set(found["test"])
                )
                marks = "*" * (statistic and value_of(found, "pvalue") < LEVEL)
                number = printed.get((layout.printed or "", cell_name(row_labels + labels)))
                if number is None:
                    cells.append(Cell(value_of(found), digits, marks))
                    continue
                result = score(
                    published.stem if published else "", layout.title, number, found, why_not_run
                )
                scores += [result] * layout.scored
                shown = "not run" if math.isnan(result.ours) else result.ours
                aside = number.published + "*" * (statistic and number.decision == "reject")
                cells.append(
                    Cell(
                        shown,
                        digits,
                        marks + "†" * (result.status == "differs"),
                        aside,
                        result.status,
                        result.reason,
                    )
                )
            if any(cell.text for cell in cells):
                rows.append(Row(row_labels, cells))
        compared = any(cell.aside for row in rows for cell in row.cells)
        starred = any("*" in cell.marks for row in rows for cell in row.cells)
        caption = " ".join(
            filter(
                None,
                (
                    layout.caption,
                    "A star marks rejection at 10%." * starred,
                    "The paper's number is in brackets; † marks ours where it is outside the "
                    "tolerance." * compared,
                ),
            )
        )
        if rows:
            heads = [labels for labels, _ in columns]
            tables.append(
                Table(
                    safe_name(name), layout.title, caption, heads, rows, aside="printed" * compared
                )
            )
    return tables, scores
