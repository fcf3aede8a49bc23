"""From a target's forecast errors to the race of one sample and horizon, and its accuracy."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from outsample.comparison.entries import Key
from outsample.config.contest import Contest
from outsample.data.dates import PERIOD_CODES, period_index
from outsample.errors import InputError
from outsample.evaluation.exclusions import excluded
from outsample.evaluation.samples import Sample, common_sample
from outsample.evaluation.tracks import track_for
from outsample.inference.cosine import cosine_t
from outsample.inference.nested_set import SMALL_SET
from outsample.inference.race import MIN_ROWS, Race
from outsample.inference.ranges import Ranges
from outsample.inference.regressions import Regressions
from outsample.inference.track import Track
from outsample.models.engine import schedule_for
from outsample.models.nesting import fixed_regression, nests
from outsample.results.forecast_table import ForecastTable, wide
from outsample.results.measures import measure
from outsample.results.records import Row
from outsample.study.quantiles import ranges_of
from outsample.study.slices import Run, Slice
from outsample.study.views import TargetData


class TooFewError(Exception):
    """The sample has too few dates for any test. The rest of the study goes on."""


def unscored(contest: Contest, horizon: int, dates: pd.PeriodIndex) -> tuple[np.ndarray, str]:
    """Which of the dates forecast the sample excludes, and a note that says so."""
    return excluded(contest.exclude, *(dates - lag for lag in contest.behind(horizon)))


@dataclass(frozen=True)
class Made:
    """One horizon's forecasts by date and model, and their outcomes. Dates are ordinals."""

    forecasts: pd.DataFrame
    outcomes: pd.Series

    @classmethod
    def select(cls, table: ForecastTable, run: Run, horizon: int) -> "Made":
        rows = table.select(
            target=run.target, window=run.window_name, horizon=horizon, model=run.models
        )
        rows["date"] = period_index(rows["date"], run.year).asi8
        return cls(wide(rows, run.models, "forecast"), rows.groupby("date")["actual"].first())


@dataclass(frozen=True)
class Scoring:
    spec: Slice
    run: Run
    data: TargetData
    replications: int
    made: Mapping[int, Made]
    quantiles: ForecastTable

    def race(self, contest: Contest, horizon: int) -> tuple[Race, Sample]:
        (sample, ranges), steps = self._sample(contest, horizon), contest.steps(horizon)
        last, length = contest.origins(horizon)[1], contest.settings.block_length or 0
        if (last is None or last + steps > self.data.last) and 2 * length > len(sample.slots):
            raise TooFewError(f"the data end after {len(sample.slots)} dates, under two blocks")
        try:
            race = Race(
                sample.names,
                sample.values,
                sample.slots,
                contest.settings,
                benchmark=contest.benchmark,
                horizon=steps,
                nowcast=contest.nowcast,
                ranges=ranges,
                track=self._track(contest, horizon, sample),
                nested=self._nested_pairs(contest),
                family=tuple(contest.family),
                scheme=self.run.window.scheme,
                regressions=self._regressions(contest, steps, sample.slots),
                reps=self.replications,
                seed=self.spec.seed,
                key=f"{contest.target}/{contest.sample}/{contest.window}/{horizon}",
            )
        except InputError as error:
            raise InputError(f"sample '{contest.sample}': {error}") from None
        return race, sample

    def _track(self, contest: Contest, horizon: int, sample: Sample) -> Track:
        own = self.made[horizon]
        # An average or a sum is another outcome at each horizon, so it has no revisions.
        longer = [h for h in self.run.horizons if h > horizon and self.run.measure == "point"]
        earlier = ((contest.steps(h), self.made[h].forecasts) for h in longer)
        steps = contest.steps(horizon)
        return track_for(sample.slots, sample.names, own.outcomes, steps, own.forecasts, earlier)

    def _sample(self, contest: Contest, horizon: int) -> tuple[Sample, Ranges | None]:
        (first, last), steps = contest.origins(horizon), contest.steps(horizon)
        end = self.data.last if last is None else min(last + steps, self.data.last)
        dates = pd.PeriodIndex.from_ordinals(
            np.arange(first + steps, end + 1), freq=PERIOD_CODES[self.run.year]
        )
        left_out, note = unscored(contest, horizon, dates)
        dates = dates[~left_out]
        own = self.made[horizon]
        made = own.forecasts.reindex(dates.asi8)[contest.models].to_numpy(float)
        values = own.outcomes.reindex(dates.asi8).to_numpy(float)[:, None] - made
        ranges, settings, what = self._ranges(contest, horizon, dates), contest.settings, "forecast"
        if settings.scores_ranges:
            values, what = values + 0 * (ranges.crps if ranges else np.nan), "range"
            note = f"{note} {ranges.note(settings.loss) if ranges else ''}".strip()
        if (complete := int((~np.isnan(values)).all(axis=1).sum())) < MIN_ROWS:
            raise TooFewError(f"only {complete} dates have an outcome and every model's {what}")
        sample = common_sample(contest.models, values, dates, dates.asi8)
        sample = replace(sample, note=f"{note} {sample.note}".strip())
        return sample, ranges and ranges.take(np.asarray(sample.rows))

    def _ranges(self, contest: Contest, horizon: int, dates: pd.PeriodIndex) -> Ranges | None:
        if not self.quantiles.parts:
            return None
        rows = self.quantiles.select(target=contest.target, window=contest.window, horizon=horizon)
        return ranges_of(rows, self.run.year, dates.asi8, contest.models, contest.settings.band)

    def _nested_pairs(self, contest: Contest) -> frozenset[tuple[Hashable, Hashable]]:
        models, base, year = self.spec.models, contest.benchmark, self.run.year
        nesting = [name for name in contest.models if nests(models[name], models[base], year)]
        among = nesting if len(nesting) <= SMALL_SET else []
        pairs = [(a, b) for a in among for b in among if nests(models[b], models[a], year)]
        return frozenset([*pairs, *((base, name) for name in nesting)])

    def _regressions(self, contest: Contest, horizon: int, dates: np.ndarray) -> Regressions | None:
        """None in real time, where no one set of data stands behind the forecasts."""
        names, data, calendar = [contest.benchmark, *contest.models], self.data, self.data.calendar
        models = {n: linear for n in names if (linear := fixed_regression(self.spec.models[n]))}
        if self.spec.release or contest.benchmark not in models:
            return None
        for name in [name for name in models if self.spec.models[name].optional]:
            # A bootstrap cannot refit a model whose predictor was brought forward.
            values = [calendar.place(data.current, v) for v in self.spec.models[name].variables]
            if np.isnan(np.array(values)[:, dates - horizon - calendar.first]).any():
                del models[name]
        if contest.benchmark not in models:
            return None
        used = {name for model in models.values() for name, _ in model.predictors}
        return Regressions(
            y=calendar.place(data.current, self.run.variable),
            series={name: calendar.place(data.current, name) for name in used},
            models=dict(models.items()),
            schedule=schedule_for(self.run.window, dates - horizon, calendar.first),
            horizon=horizon,
            measure=self.run.measure,
        )


def accuracy(key: Key, race: Race) -> list[Row]:
    mspe, loss = np.mean(race.values**2, axis=0), race.losses.mean(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        columns = {
            "mspe": mspe,
            "rmse": np.sqrt(mspe),
            "relative_rmse": np.sqrt(mspe / mspe[race.base]),
        }
        columns |= {"mean_loss": loss, "relative_loss": loss / loss[race.base]}
        # The ends are where dm_ewc would just reject, one side at a time.
        gains = cosine_t(race.losses[:, [race.base]] - race.losses, race.slots, race.overlap)
        margin = -special.stdtrit(gains.degrees, race.settings.level) * gains.error
        if race.overlap <= race.n / 2:
            columns["relative_loss_margin"] = margin / loss[race.base]
    columns["mean_error"] = race.values.mean(axis=0)
    columns |= race.ranges.summary() if race.ranges else {}
    rows = [
        measure(key, quantity, value, name)
        for quantity, values in columns.items()
        for name, value in zip(race.names, values, strict=True)
    ]
    in_family = np.array([name in race.family for name in race.names])
    if in_family.any() and not in_family.all():
        rows.append(measure(key, "best_benchmark_rmse", columns["rmse"][in_family].min()))
        rows.append(measure(key, "best_alternative_rmse", columns["rmse"][~in_family].min()))
    return [
        *rows,
        measure(key, "critical_value", -special.ndtri(race.settings.level), test="clark_west"),
    ]
