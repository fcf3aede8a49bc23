"""The exhibits that set a study's targets side by side."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from outsample.charts import races
from outsample.report.figures import Figure, save
from outsample.report.race_tables import accuracy_table
from outsample.report.table import Row, Table
from outsample.results.reading import Comparison, Results

_WIDEST, _DRAWN = 12, 6
TABLE, FIGURE = "across_targets", "across_targets"


def _comparable(results: Results) -> list[Comparison]:
    """Each target's sample and window nearest to the featured ones, with the same benchmark."""
    featured, chosen = results.featured, []
    for target in results.study.targets:
        own = [c for c in results.comparisons if c["target"] == target and featured]
        own = [
            c for c in own if featured and _yardstick(results, c) == _yardstick(results, featured)
        ]
        if own:
            contest = results.contest(max(own, key=results.nearness))
            chosen += [c for c in own if results.contest(c) is contest]
    return chosen


def _yardstick(results: Results, comparison: Comparison) -> tuple[str, str]:
    return comparison["benchmark"], results.contest(comparison).settings.loss


def _turned(table: Table) -> Table:
    rows = [
        Row(column, [row.cells[place] for row in table.rows])
        for place, column in enumerate(table.columns)
    ]
    columns = [row.labels[1:] for row in table.rows]
    caption = table.caption.replace("benchmark's row", "benchmark's column")
    return replace(table, rows=rows, columns=columns, stub=["Target", "Horizon"], caption=caption)


def exhibits(results: Results, folder: Path) -> Iterator[Table | Figure]:
    panel = _comparable(results)
    if len({c["target"] for c in panel}) < 2:
        return
    places = list(dict.fromkeys(f"{c['sample']}, {c['window']} window" for c in panel))
    where = f", {places[0]}" if len(places) == 1 else ""
    names = [
        results.target_label(c["target"]) + ("" if where else f", {c['sample']}, {c['window']}")
        for c in panel
    ]
    table = accuracy_table(results, (panel[0]["target"], panel[0]["window"]), panel)
    title = f"{table.title.partition(':')[0]}: all targets{where}"
    columns = [[name, f"h = {c['horizon']}"] for name, c in zip(names, panel, strict=True)]
    table = replace(table, name=TABLE, title=title, columns=columns, tab="All targets")
    yield _turned(table) if len(columns) > max(_WIDEST, len(table.rows)) else table
    squared = results.contest(panel[0]).settings.loss == "squared"
    benchmark = panel[0]["benchmark"]
    ratios = pd.DataFrame.from_dict(
        {
            (c["horizon"], name): {
                model: results.relative(c, model)
                for model in results.contest(c).models
                if model != benchmark
            }
            for name, c in zip(names, panel, strict=True)
        }
    ).T
    shown = ratios[ratios.mean().sort_values(kind="stable").index[:_DRAWN]]
    horizons = sorted({c["horizon"] for c in panel})
    panels = {
        f"Horizon {horizon}": shown.loc[horizon].rename(columns=results.model_label)
        for horizon in dict.fromkeys([horizons[0], horizons[-1]])
    }
    label = f"{'RMSE' if squared else 'Mean loss'} relative to {results.model_label(benchmark)}"
    caption = "Left of the line is better than the benchmark." + (
        f" These are the {_DRAWN} best models on average." * (ratios.shape[1] > _DRAWN)
    )
    yield save(
        races.accuracy_dots(panels, label), folder, Figure(FIGURE, title, caption, "All targets")
    )
