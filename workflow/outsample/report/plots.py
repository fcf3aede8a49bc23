"""The figures that every target gets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from outsample.charts import races
from outsample.charts.style import Drawing
from outsample.comparison.pictures import OF_RANGES, OVER_HORIZONS
from outsample.config.contest import Contest
from outsample.errors import InputError
from outsample.inference.catalogue.fluctuation import FLUCTUATION
from outsample.inference.pairwise import fluctuation_path
from outsample.inference.race import loss_of
from outsample.report import own_record, ranges
from outsample.report.figures import RECESSIONS_NOTE, Figure, save
from outsample.results.forecast_table import wide
from outsample.results.reading import Comparison, Results, key_of
from outsample.storage import safe_name

_SHOWN = 5


@dataclass(frozen=True)
class Paths:
    """One comparison's forecasts over its sample. By default the best `models` are drawn."""

    results: Results
    comparison: Comparison
    models: Sequence[str] | None = None

    @cached_property
    def _contest(self) -> Contest:
        return self.results.contest(self.comparison)

    @cached_property
    def _dates(self) -> pd.PeriodIndex:
        return self.results.scored(self.comparison)

    @cached_property
    def _made(self) -> tuple[pd.Series, pd.DataFrame]:
        """The outcomes and the forecasts, with a hole wherever a date is not scored."""
        contest, dates = self._contest, self._dates.to_timestamp()
        rows = self.results.tables.forecasts.select(
            target=contest.target, window=contest.window, horizon=self.comparison["horizon"]
        )
        whole = pd.period_range(self._dates[0], self._dates[-1]).to_timestamp()
        actual = rows.groupby("date")["actual"].first().reindex(dates).reindex(whole)
        return actual, wide(rows, contest.models, "forecast").reindex(whole)

    @cached_property
    def _losses(self) -> pd.DataFrame:
        (actual, forecasts), contest = self._made, self._contest
        if not contest.settings.scores_ranges:
            errors = forecasts.rsub(actual, axis=0).dropna()
            return pd.DataFrame(
                loss_of(errors.to_numpy(), contest.settings), errors.index, contest.models
            )
        found = self.results.ranges(self.comparison, contest.models)
        assert found is not None
        scores = found.scores(contest.settings.loss)
        return pd.DataFrame(scores, self._dates.to_timestamp(), contest.models).dropna()

    @cached_property
    def _gains(self) -> pd.DataFrame:
        gains = races.cumulative_gains(self._losses, self._contest.benchmark)
        return gains.reindex(self._made[0].index)

    def shown(self, count: int) -> list[str]:
        ranked = sorted(self._gains.columns, key=lambda model: model != self.comparison["best"])
        return [m for m in self.models or ranked[:count] if m != self._contest.benchmark]

    def _over_time(self, lines: dict[str, pd.Series], y_label: str, **options: Any) -> Drawing:
        panels = {self.results.describe(self.comparison): lines}
        return races.over_time(panels, y_label, self.results.study.recessions, **options)

    def forecasts(self) -> Drawing:
        (actual, forecasts), label = self._made, self.results.model_label
        benchmark = self._contest.benchmark
        lines = {"Outcome": actual} | {label(model): forecasts[model] for model in self.shown(1)}
        lines[f"{label(benchmark)} (benchmark)"] = forecasts[benchmark]
        units = self.results.study.targets[self._contest.target].units
        return self._over_time(lines, units, outcome="Outcome")

    def cumulative_loss(self) -> Drawing:
        settings = self._contest.settings
        lines = {
            self.results.model_label(model): self._gains[model] for model in self.shown(_SHOWN)
        }
        loss = settings.score if settings.scores_ranges else f"{settings.loss} loss"
        return self._over_time(lines, f"Cumulative gain in {loss}", zero=True)

    def fluctuation(self) -> Drawing:
        contest, losses, panels = self._contest, self._losses, {}
        settings, slots = contest.settings, losses.index.to_period(self._dates.freq).asi8
        lags = settings.hac_lags
        lags = contest.steps(self.comparison["horizon"]) - 1 if lags is None else lags
        for model in self.shown(1):
            d = (losses[contest.benchmark] - losses[model]).to_numpy()
            path, critical = fluctuation_path(
                d, slots, lags, settings.fluctuation_window, settings.level
            )
            title = f"{self.results.model_label(model)}: {self.results.describe(self.comparison)}"
            panels[title] = pd.Series(path, losses.index[-len(path) :]), critical
        return races.fluctuation(panels, settings.level)


def target_figures(results: Results, target: str, folder: Path) -> Iterator[Figure]:
    """Of the featured comparison, or of the target's that is most like it."""
    c, name = results.nearest(target), results.target_label(target)
    paths, bands = Paths(results, c), RECESSIONS_NOTE if results.study.recessions else ""

    def figure(stem: str, title: str, tab: str, caption: str) -> Figure:
        several = len({other["target"] for other in results.comparisons}) > 1
        tab = f"{tab}: {name}" if several else tab
        return Figure(safe_name(f"{stem}_{target}"), f"{title}: {name}", caption, tab)

    caption = f"Forecasts are placed at the date forecast. Any rival shown is the best here.{bands}"
    yield save(
        paths.forecasts(),
        folder,
        figure("forecasts", "Forecasts and outcomes", "Forecasts", caption),
    )
    if not (best := paths.shown(1)):
        return
    caption = (
        f"The running sum of the benchmark's loss ({results.model_label(c['benchmark'])}) less "
        "each of the best models'. A line rises while its model does better; a jump shows a gain "
        f"that rests on a few dates.{bands}"
    )
    yield save(
        paths.cumulative_loss(),
        folder,
        figure("cumulative_loss", "Cumulative loss differences", "Gains", caption),
    )
    if (
        results.measures.value(key_of(c), model=best[0], test=FLUCTUATION.id, quantity="pvalue")
        >= 0
    ):
        caption = (
            "The best rival's advantage in the window that ends at each date. The test rejects if "
            "the path crosses the dashed line anywhere. It ignores the choice of rival."
        )
        if FLUCTUATION.id in c["oversized"]:
            caption += " Caution: it rejects too often in samples like this."
        yield save(
            paths.fluctuation(),
            folder,
            figure("fluctuation", "The fluctuation test", "Fluctuation", caption),
        )


def comparison_figure(
    results: Results, comparison: Comparison, kind: str, models: Sequence[str] | None
) -> Drawing:
    """Over the comparison's own sample."""
    contest = results.contest(comparison)
    if kind in OF_RANGES:
        own = results.study.fanned if results.study.fanned in contest.models else None
        return ranges.drawn(results, kind, contest.target, models or [own or contest.benchmark])
    if kind in OVER_HORIZONS:
        models = models or [results.study.audited or contest.benchmark]
        if kind == "horizons":
            return own_record.accuracy_by_horizon(results, contest.target, models)
        draw = own_record.hedgehog if kind == "hedgehog" else own_record.bias_by_horizon
        return draw(results, contest.target, models[0])
    rivals = [model for model in models or contest.models if model != contest.benchmark]
    if not rivals and kind != "forecasts":
        raise InputError(f"'{kind}' sets models against the benchmark, and there is no other.")
    if kind == "accuracy":
        ratios = {results.model_label(m): results.relative(comparison, m) for m in rivals}
        label = f"{contest.settings.score} relative to {results.model_label(contest.benchmark)}"
        return races.accuracy_bars({results.describe(comparison): pd.Series(ratios)}, label)
    paths = Paths(results, comparison, models)
    return {"forecasts": paths.forecasts, "fluctuation": paths.fluctuation}.get(
        kind, paths.cumulative_loss
    )()
