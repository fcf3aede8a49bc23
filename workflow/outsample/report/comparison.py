"""The page of `outsample compare --report`."""

from pathlib import Path

import numpy as np
import pandas as pd

from outsample.columns import KEYS, TEST_COLUMNS
from outsample.comparison.outcome import Comparison, group_reasons
from outsample.report.figures import Figure, over_time
from outsample.report.formats import write_csv, write_tables
from outsample.report.pages import Section, write_page
from outsample.report.table import Cell, Row, Table


def write_comparison(comparison: Comparison, folder: Path, name: str) -> None:
    notes = [("Note", note) for note in comparison.notes]
    notes += [("Left out", f"{group_reasons(comparison.left_out)}.")] * bool(comparison.left_out)
    sections = [Section("Notes", notes=notes)]
    blocks = zip(
        comparison.tests.groupby(KEYS, sort=False),
        comparison.accuracy.groupby(KEYS, sort=False),
        comparison._races,
        strict=False,
    )
    for number, ((key, tests), (_, accuracy), race) in enumerate(blocks, 1):
        rows = [
            Row([str(r.model)], [Cell(r.mean_loss, 4), Cell(r.rmse, 4)])
            for r in accuracy.itertuples()
        ]
        scores = Table(
            f"accuracy_{number}",
            "Accuracy",
            "Lower is better.",
            [["Mean loss"], ["RMSE"]],
            rows,
            ["Model"],
        )
        rows = [
            Row(
                [r.test, str(r.model), r.pvalue_method],
                [Cell(r.statistic), Cell(r.pvalue), Cell(r.note, style="prose")],
            )
            for r in tests.itertuples()
        ]
        caption = (
            "A positive statistic favours the model over the benchmark; for minmax, a negative one."
        )
        results = Table(
            f"tests_{number}",
            "Tests",
            caption,
            [["Statistic"], ["P-value"], ["Note"]],
            rows,
            ["Test", "Model", "P-value from"],
        )
        write_tables(folder / "tables", [scores, results])
        best = sorted(race.rivals, key=lambda column: race.rank[column])[:5]
        gains = np.cumsum(race.losses[:, [race.base]] - race.losses, axis=0)
        lines = {
            str(race.names[column]): pd.Series(gains[:, column], race.slots - race.slots[0] + 1)
            for column in best
        }
        caption = (
            "By period of the sample, for the best models. A line rises while its model beats the "
            "benchmark."
        )
        figure = Figure(f"cumulative_loss_{number}", "Cumulative loss differences", caption)
        figure = over_time(
            folder / "figures", figure, {"": lines}, "Cumulative gain", False, zero=True
        )
        sections.append(
            Section(
                ", ".join(filter(None, (*key[:3], f"horizon {key[3]}"))), [scores, figure, results]
            )
        )
    write_csv(folder / "tests.csv", [TEST_COLUMNS, *comparison.tests.itertuples(index=False)])
    write_page(
        folder / "index.html",
        "Forecast comparison",
        sections,
        subtitle=name,
        finding=comparison.verdict,
    )
