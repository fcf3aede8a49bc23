"""A study's forecast ranges: the fan, their coverage, and their calibration."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from outsample.charts import ranges as charts
from outsample.charts import records
from outsample.charts.style import Drawing
from outsample.errors import InputError
from outsample.inference.ranges import Ranges, chosen_band
from outsample.report.figures import Figure, save
from outsample.report.own_record import by_horizon, contests_of
from outsample.report.race_tables import columns_of, heading_of, models_in, tab_of
from outsample.report.table import Cell, Row, Table
from outsample.results.reading import Comparison, Results, key_of
from outsample.storage import safe_name

_HISTORY, _LEAST_HISTORY, _MOST_PANELS = 6, 24, 4


def fanned(results: Results) -> tuple[str, str] | None:
    """The target and model whose ranges the page shows."""
    model = results.study.fanned
    own = [c for c in results.comparisons if model in results.contest(c).models]
    own = [c for c in own if c["target"] == results.study.fan.get("target", c["target"])]
    if not (model and own):
        return None
    return next((c for c in own if c is results.featured), own[0])["target"], model


def fan(results: Results, target: str, model: str) -> Drawing | None:
    window, tables = contests_of(results, target, model)[0].window, results.tables
    rows = tables.quantiles.select(target=target, window=window, model=model)
    if rows.empty:
        return None
    rows = rows[rows["origin"] == rows["origin"].max()]
    made = tables.forecasts.select(target=target, window=window, model=model)
    shortest = made[made["horizon"] == made["horizon"].min()]
    outcomes = shortest.set_index("date")["actual"].sort_index().loc[: rows["date"].max()]
    outcomes = outcomes.iloc[-max(_HISTORY * rows["horizon"].max(), _LEAST_HISTORY) :]
    quantiles = rows.pivot(index="date", columns="quantile", values="forecast")
    return charts.fan(outcomes, quantiles, "", results.study.targets[target].units)


def coverage(results: Results, target: str, models: Sequence[str]) -> Drawing | None:
    contests = contests_of(results, target, models[0])
    band = chosen_band(results.study.levels, contests[0].settings.band)
    lines = {
        ", ".join([*[results.model_label(model)] * (len(models) > 1), contest.sample]): 100 * shares
        for model in models
        for contest in contests
        if (shares := by_horizon(results, contest, model=model, quantity="coverage")).notna().any()
    }
    if not (lines and band):
        return None
    label = f"Outcomes in the {100 * band:g}% band, %"
    return records.by_horizon({"": pd.DataFrame(lines)}, label, 100 * band)


def pit(results: Results, target: str, model: str) -> Drawing | None:
    """At the shortest and the longest horizon of each sample, as far as there is room."""
    panels, contests = {}, contests_of(results, target, model)
    ends = (0, -1) if 2 * len(contests) <= _MOST_PANELS else (0,)
    for contest in contests[:_MOST_PANELS]:
        own = [c for c in results.comparisons if results.contest(c) is contest]
        for c in (own[end] for end in ends):
            found: Ranges | None = results.ranges(c, [model])
            if found and len(rows := np.flatnonzero(np.isfinite(found.low))):
                bounds = found.low[rows, 0], found.high[rows, 0]
                panels[f"{c['sample']}, horizon {c['horizon']}"] = (
                    *bounds,
                    contest.steps(c["horizon"]),
                )
    return charts.pit_histogram(panels, results.study.level) if panels else None


def drawn(results: Results, kind: str, target: str, models: Sequence[str]) -> Drawing:
    if kind == "coverage":
        canvas = coverage(results, target, models)
    else:
        canvas = (fan if kind == "fan" else pit)(results, target, models[0])
    if canvas is None:
        raise InputError(f"'{kind}' needs `quantiles` in the study, and enough past errors.")
    return canvas


def source(results: Results, model: str) -> str:
    if results.study.models[model].own_quantiles:
        return "The bands are the model's own."
    most = results.study.past_errors.most
    return f"The bands come from the model's {f'latest {most}' if most else 'past'} errors."


def figures(results: Results, target: str, model: str, folder: Path) -> Iterator[Figure]:
    whose = f"{results.model_label(model)}, {results.target_label(target)}"
    measure = results.study.targets[target].measure
    over = "" if measure == "point" else f" Each is for the {measure} from the origin to that date."
    for name, canvas, title, caption in (
        ("fan", fan(results, target, model), "The latest forecast", source(results, model) + over),
        (
            "coverage",
            coverage(results, target, [model]),
            "Coverage by horizon",
            "Below the dotted line, the band held too few outcomes.",
        ),
        (
            "pit",
            pit(results, target, model),
            "Where the outcomes fell",
            "Calibrated ranges give level bars. Tall ends mean that they were too narrow, and one "
            "tall end that they were off centre. The grey band is for each bar alone, and counts "
            "overlapping forecasts as one.",
        ),
    ):
        if canvas:
            yield save(canvas, folder, Figure(name, f"{title}: {whose}", caption, title))


def ranges_table(results: Results, key: tuple[str, ...], panel: list[Comparison]) -> Table | None:
    rows, value = [], results.measures.value
    for model in models_in(results, panel):
        cells = []
        for c in panel:
            where = key_of(c) | {"model": model}
            pvalue = value(where, test="coverage", quantity="pvalue")
            marks = "*" * (pvalue < results.contest(c).settings.level)
            score = Cell(value(where, quantity="crps")).text
            cells.append(Cell(100 * value(where, quantity="coverage"), 0, marks, score))
        rows += [Row([results.model_label(model)], cells)] * any(c.text or c.aside for c in cells)
    if not rows:
        return None
    levels = results.study.levels
    band = results.band(panel[0]) or 0
    caption = (
        f"The percent of outcomes inside the {100 * band:g}% band. A star marks a significant "
        f"departure, for that cell alone. In brackets: the CRPS, approximated from {len(levels)} "
        "quantiles; lower is better. Both are on the dates at which every model has a range."
    )
    name, title = safe_name("_".join(("ranges", *key))), f"Ranges: {heading_of(results, key)}"
    return Table(
        name,
        title,
        caption,
        columns_of(panel),
        rows,
        ["Model"],
        "CRPS",
        "rejection",
        tab=tab_of(results, key),
    )
