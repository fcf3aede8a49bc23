"""The figures that every target gets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from outsample.charts import races
from outsample.charts.style import Canvas
from outsample.comparison.pictures import OF_RANGES, OVER_HORIZONS
from outsample.config.contest import Contest
from outsample.data.dates import period_index
from outsample.errors import InputError
from outsample.inference.race import loss_of
from outsample.periods import parse_period
from outsample.report import audit, ranges
from outsample.report.figures import RECESSIONS_NOTE, Figure, save
from outsample.report.study import Comparison, Results, key_of
from outsample.storage import safe_name
from outsample.study.forecast_table import wide
from outsample.study.quantiles import ranges_of

_SHOWN = 5


@dataclass(frozen=True)
class Paths:
    """A contest's forecasts over time, by horizon. By default the best `models` are drawn.

    `within` limits them to the dates that one comparison scores.
    """

    results: Results
    contest: Contest
    horizons: Sequence[int]
    models: Sequence[str] | None = None
    within: Comparison | None = None

    @cached_property
    def _by_horizon(self) -> dict[str, tuple[pd.Series, pd.DataFrame, pd.DataFrame]]:
        """The outcomes, the forecasts and the cumulative gains, the longest horizon first."""
        contest, found = self.contest, {}
        for horizon in sorted(self.horizons, reverse=True):
            rows = self.results.tables.forecasts.select(
                target=contest.target, window=contest.window, horizon=horizon, model=contest.models
            )
            actual = rows.groupby("date")["actual"].first()
            forecasts, title = wide(rows, contest.models, "forecast"), f"Horizon {horizon}"
            if self.within:
                actual, title = (
                    self._scored(actual, self.within),
                    self.results.describe(self.within),
                )
                forecasts = forecasts.reindex(actual.index)
            errors = forecasts.rsub(actual, axis=0).dropna()
            if not (losses := self._losses(errors, horizon)).empty:
                gains = races.cumulative_gains(losses, contest.benchmark)
                found[title] = actual, forecasts, gains.reindex(actual.index)
        return found

    def _losses(self, errors: pd.DataFrame, horizon: int) -> pd.DataFrame:
        contest, settings = self.contest, self.contest.settings
        if not settings.scores_ranges:
            return pd.DataFrame(loss_of(errors.to_numpy(), settings), errors.index, contest.models)
        keys = {"target": contest.target, "window": contest.window, "horizon": horizon}
        rows, year = self.results.tables.quantiles.select(**keys), parse_period(contest.start)[1]
        dates = period_index(errors.index, year).asi8
        found = ranges_of(rows, year, dates, contest.models, settings.band)
        scores = found.scores(settings.loss) if found else np.nan
        return pd.DataFrame(scores, errors.index, contest.models).dropna()

    def _scored(self, actual: pd.Series, comparison: Comparison) -> pd.Series:
        dates = self.results.scored(comparison).to_timestamp()
        actual = actual[dates[0] : dates[-1]]
        return actual.where(actual.index.isin(dates))

    def _shown(self, count: int) -> list[str]:
        ranked = next(iter(self._by_horizon.values()))[2].columns
        return [m for m in self.models or ranked[:count] if m != self.contest.benchmark]

    def forecasts(self) -> Canvas:
        label, benchmark = self.results.model_label, self.contest.benchmark
        panels = {
            title: {
                "Outcome": actual,
                **{label(model): forecasts[model] for model in self._shown(1)},
                f"{label(benchmark)} (benchmark)": forecasts[benchmark],
            }
            for title, (actual, forecasts, _) in self._by_horizon.items()
        }
        study = self.results.study
        units = study.targets[self.contest.target].units
        return races.over_time(panels, units, study.recessions, outcome="Outcome")

    def cumulative_loss(self) -> Canvas:
        panels = {
            title: {self.results.model_label(model): gains[model] for model in self._shown(_SHOWN)}
            for title, (_, _, gains) in self._by_horizon.items()
        }
        settings = self.contest.settings
        loss = settings.score if settings.scores_ranges else f"{settings.loss} loss"
        y_label = f"Cumulative gain in {loss}"
        return races.over_time(panels, y_label, self.results.study.recessions, zero=True)


def target_figures(results: Results, target: str, folder: Path) -> Iterator[Figure]:
    """At the shortest and longest horizon of the featured window, or else of the target's first."""
    own = [c for c in results.comparisons if c["target"] == target]
    contest = results.contest(max(own, key=results.nearness))
    paths = Paths(results, contest, sorted({contest.horizons[0], contest.horizons[-1]}))
    where = f"{results.target_label(target)}, {contest.window} window"
    bands = RECESSIONS_NOTE if results.study.recessions else ""
    caption = (
        "Forecasts are placed at the date forecast. The rival shown has the lowest loss over the "
        f"whole span at the longest horizon.{bands}"
    )
    figure = Figure(safe_name(f"forecasts_{target}"), f"Forecasts and outcomes: {where}", caption)
    yield save(paths.forecasts(), folder, figure)
    if len(contest.models) == 1:
        return
    caption = (
        f"The running sum of the benchmark's loss ({results.model_label(contest.benchmark)}) less "
        "each model's, for the best models at the longest horizon. A line rises while its model "
        f"does better; a jump shows a gain that rests on a few dates.{bands}"
    )
    name, title = safe_name(f"cumulative_loss_{target}"), f"Cumulative loss differences: {where}"
    yield save(paths.cumulative_loss(), folder, Figure(name, title, caption))


def comparison_figure(
    results: Results, comparison: Comparison, kind: str, models: Sequence[str] | None
) -> Canvas:
    """Over the comparison's own sample."""
    contest, title = results.contest(comparison), results.describe(comparison)
    if kind in OF_RANGES:
        own = results.study.fanned if results.study.fanned in contest.models else None
        return ranges.drawn(results, kind, contest.target, models or [own or contest.benchmark])
    if kind in OVER_HORIZONS:
        models = models or [results.study.audited or contest.benchmark]
        if kind == "horizons":
            return audit.accuracy_by_horizon(results, contest.target, models)
        draw = audit.hedgehog if kind == "hedgehog" else audit.bias_by_horizon
        return draw(results, contest.target, models[0])
    if len(contest.models) == 1 and kind != "forecasts":
        raise InputError(f"'{kind}' sets models against a benchmark, and there is only one.")
    if kind == "accuracy":
        squared = contest.settings.loss == "squared"
        quantity, score = ("relative_rmse", "RMSE") if squared else ("relative_loss", "Mean loss")
        rivals = [model for model in models or contest.models if model != contest.benchmark]
        ratios = [
            results.measures.value(key_of(comparison), model=m, quantity=quantity) for m in rivals
        ]
        panel = pd.Series(ratios, list(map(results.model_label, rivals)))
        label = f"{score} relative to {results.model_label(contest.benchmark)}"
        return races.accuracy_bars({title: panel}, label)
    paths = Paths(results, contest, [comparison["horizon"]], models, comparison)
    return paths.forecasts() if kind == "forecasts" else paths.cumulative_loss()
