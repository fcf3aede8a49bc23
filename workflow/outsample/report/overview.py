"""The pictures and the table that give a study's results at a glance."""

from pathlib import Path

import numpy as np
import pandas as pd

from outsample.charts import overview as charts
from outsample.phrases import listed, test_name
from outsample.report.figures import Figure, save
from outsample.report.race_tables import set_pvalue
from outsample.report.table import Cell, Row, Table
from outsample.results.reading import Comparison, Results, key_of
from outsample.storage import safe_name

LEAD = "lead"
_MOST_MODELS, _MOST_HORIZONS, _MOST_SAMPLES, _ON_CARD = 30, 4, 6, 8
_WIDE, _NARROW = 10.5, 5.6


def _intervals(results: Results, c: Comparison, models: list[str]) -> np.ndarray:
    ratio, margin = (
        np.array([results.measures.value(key_of(c), model=m, quantity=quantity) for m in models])
        for quantity in ("relative_loss", "relative_loss_margin")
    )
    found = np.column_stack([ratio, np.maximum(ratio - margin, 0), ratio + margin])
    return np.sqrt(found) if results.contest(c).settings.loss == "squared" else found


def _ranked(results: Results, c: Comparison) -> list[str]:
    rivals = [model for model in results.contest(c).models if model != c["benchmark"]]
    return sorted(rivals, key=lambda model: (model != c["best"], results.relative(c, model)))


def _axis(results: Results, c: Comparison) -> str:
    return f"{results.contest(c).settings.score} relative to {results.model_label(c['benchmark'])}"


def _how_to_read(results: Results, c: Comparison) -> str:
    confidence = 100 - 200 * results.contest(c).settings.level
    return (
        f"Left of the line is better than the benchmark. Bars are {confidence:g}% intervals, for "
        "each model alone."
    )


def lead(results: Results, folder: Path) -> Figure | None:
    """The comparison that the answer speaks of, or else the regressions that it does."""
    if (c := results.featured) is None:
        return _regressions(results, folder)
    if not (models := _ranked(results, c)[:_ON_CARD]):
        return None
    labels, panel = list(map(results.model_label, models)), {"": _intervals(results, c, models)}
    rivals = len(results.contest(c).models) - 1
    some = f" These are the best {_ON_CARD} of {rivals}." if rivals > _ON_CARD else ""
    figure = Figure(LEAD, results.describe(c), _how_to_read(results, c) + some)
    return save(charts.intervals({"": panel}, labels, _axis(results, c), _NARROW), folder, figure)


def _regressions(results: Results, folder: Path) -> Figure | None:
    for record in (record for record in results.record["regressions"] if "not_run" not in record):
        where = {"sample": record["sample"], "test": "mcs_bic", "quantity": "statistic"}
        values = pd.Series({m["model"]: float(m["value"]) for m in results.measures.all(where)})
        best = values.sort_values(kind="stable")[: _ON_CARD + 2]
        figure = Figure(LEAD, f"The best regressions, {record['span']}", "Lower is better.")
        return save(charts.criteria(best, record["kept"]["bic"], "BIC*", _NARROW), folder, figure)
    return None


def _spread(horizons: list[int], kept: int) -> list[int]:
    if len(horizons) <= _MOST_HORIZONS:
        return horizons
    chosen = [
        horizons[place] for place in np.linspace(0, len(horizons) - 1, _MOST_HORIZONS, dtype=int)
    ]
    chosen[int(np.argmin(np.abs(np.array(chosen) - kept)))] = kept
    return chosen


def overview(results: Results, target: str, folder: Path) -> Figure | None:
    """One window's samples side by side, as far as they share a benchmark and a loss."""
    first = results.nearest(target)
    own = [
        c
        for c in results.comparisons
        if (c["target"], c["window"]) == (target, first["window"])
        and _axis(results, c) == _axis(results, first)
    ]
    every = list(dict.fromkeys(model for c in (first, *own) for model in _ranked(results, c)))
    if not (models := every[:_MOST_MODELS]):
        return None
    held, samples = (
        sorted({c["horizon"] for c in own}),
        list(dict.fromkeys(c["sample"] for c in own)),
    )
    horizons, shown = _spread(held, first["horizon"]), samples[:_MOST_SAMPLES]
    panels = {
        sample: {
            f"horizon {c['horizon']}": _intervals(results, c, models)
            for c in own
            if c["sample"] == sample and c["horizon"] in horizons
        }
        for sample in shown
    }
    caption = [_how_to_read(results, first), "An arrow marks a model beyond the edge."]
    cut = [
        f"{len(part)} of {len(whole)} {what}"
        for part, whole, what in (
            (models, every, "models"),
            (horizons, held, "horizons"),
            (shown, samples, "samples"),
        )
        if len(part) < len(whole)
    ]
    if cut:
        caption.append(f"This shows {listed(cut)}; the tables have all.")
    name = results.target_label(target)
    title = f"Every model against the benchmark: {name}, {first['window']} window"
    labels = list(map(results.model_label, models))
    drawing = charts.intervals(
        {k: v for k, v in panels.items() if v}, labels, _axis(results, first), _WIDE
    )
    return save(
        drawing, folder, Figure(safe_name(f"overview_{target}"), title, " ".join(caption), name)
    )


def verdicts_table(results: Results, target: str) -> Table | None:
    """A row for each comparison, with the one test that its verdict rests on."""
    rows = []
    for c in results.comparisons:
        contest = results.contest(c)
        if c["target"] != target or len(contest.models) == 1:
            continue
        pvalues = np.array([set_pvalue(results, c, model) for model in contest.models])
        kept = f"{(pvalues >= contest.settings.level).sum()} of {len(pvalues)}"
        test = c["decisive_test"] and test_name(c["decisive_test"], str(c["decisive_method"]))
        cells = [
            Cell(results.model_label(c["best"])),
            Cell(results.relative(c, c["best"])),
            Cell(test or "none"),
            Cell(c["decisive_pvalue"], 3, "*" * c["significant"]),
            Cell(kept if np.isfinite(pvalues).any() else ""),
            Cell(c["n"], 0),
        ]
        rows.append(Row([c["window"], c["sample"], str(c["horizon"])], cells))
    heads = [
        "Best model",
        "Relative to the benchmark",
        "Test",
        "P-value",
        "In the confidence set",
        "Forecasts",
    ]
    caption = (
        "The recommended test of each comparison, chosen before any p-value was seen. A star marks "
        "rejection of the benchmark at the study's level. With several rivals, that says only that "
        "some model does better. A Clark-West or max-t test asks whether the extra predictors "
        "carry information, not whether the errors were smaller."
    )
    name, stub = results.target_label(target), ["Window", "Sample", "Horizon"]
    table = Table(
        safe_name(f"verdicts_{target}"),
        f"Is the benchmark beaten? {name}",
        caption,
        [[head] for head in heads],
        rows,
        stub,
        marks="rejection",
        tab=name,
    )
    return table if rows else None
