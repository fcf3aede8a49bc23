"""The two figures that every target gets."""

from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

from outsample.inference.race import loss_of
from outsample.report.figures import Figure, over_time
from outsample.report.study import Results
from outsample.storage import safe_name

# (target, window, horizon, models) -> the actual values, and the forecasts by model, both by date
Reader = Callable[[str, str, int, list[str]], tuple[pd.Series, pd.DataFrame]]
_SHOWN = 5


def target_figures(results: Results, target: str, read: Reader, folder: Path) -> Iterator[Figure]:
    """At the shortest and longest horizon of the featured window, or else of the target's first."""
    own = [c for c in results.comparisons if c["target"] == target]
    featured = results.featured or {}
    lead = max(own, key=lambda c: [c[k] == featured[k] for k in ("window", "sample")])
    contest, spec = results.contest(lead), results.study.targets[target]
    benchmark, paths, gains = results.model_label(contest.benchmark), {}, {}
    shown: list[str] = []
    for horizon in sorted({contest.horizons[0], contest.horizons[-1]}, reverse=True):
        actual, forecasts = read(target, contest.window, horizon, contest.models)
        errors = forecasts.rsub(actual, axis=0).dropna()
        losses = pd.DataFrame(
            loss_of(errors.to_numpy(), contest.settings), errors.index, errors.columns
        )
        gain = (
            losses.drop(columns=contest.benchmark).rsub(losses[contest.benchmark], axis=0).cumsum()
        )
        if gain.empty:
            continue
        ranked = list(gain.iloc[-1].sort_values(ascending=False, kind="stable").index)
        shown = shown or ranked[:_SHOWN]
        title = f"Horizon {horizon}"
        paths[title] = {
            "Outcome": actual,
            results.model_label(shown[0]): forecasts[shown[0]],
            f"{benchmark} (benchmark)": forecasts[contest.benchmark],
        }
        gains[title] = {
            results.model_label(model): gain[model].reindex(actual.index) for model in shown
        }
    where, recessions = (
        f"{results.target_label(target)}, {contest.window} window",
        results.study.recessions,
    )
    caption = (
        "Forecasts are placed at the date forecast. The rival shown has the lowest loss over the "
        "whole span at the longest horizon."
    )
    figure = Figure(safe_name(f"forecasts_{target}"), f"Forecasts and outcomes: {where}", caption)
    yield over_time(folder, figure, paths, spec.units, recessions, outcome="Outcome")
    caption = (
        f"The running sum of the benchmark's loss ({benchmark}) less each model's, for the best "
        "models at the longest horizon. A line rises while its model does better; a jump shows a "
        "gain that rests on a few dates."
    )
    figure = Figure(
        safe_name(f"cumulative_loss_{target}"), f"Cumulative loss differences: {where}", caption
    )
    yield over_time(
        folder,
        figure,
        gains,
        f"Cumulative gain in {contest.settings.loss} loss",
        recessions,
        zero=True,
    )
