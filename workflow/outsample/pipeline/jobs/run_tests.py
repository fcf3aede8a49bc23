"""Job: every test on one target of a study."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from outsample.columns import KEYS
from outsample.comparison.exclusions import excluded
from outsample.comparison.leading import pairwise_leaders, preferred_rows, supported
from outsample.comparison.outcome import Key, result_rows
from outsample.comparison.samples import common_sample
from outsample.comparison.verdict import across_horizons, verdict
from outsample.config.resolve import Contest
from outsample.data.dates import period_index
from outsample.data.sources import Loader
from outsample.errors import InputError
from outsample.inference.battery import run_across, run_battery, tests_across
from outsample.inference.cautions import TOO_OFTEN
from outsample.inference.declaration import Question
from outsample.inference.horizons import Horizons
from outsample.inference.nested_set import SMALL_SET
from outsample.inference.race import MIN_ROWS, Race
from outsample.inference.regressions import Regressions
from outsample.models.engine import schedule_for
from outsample.models.nesting import fixed_regression, nests
from outsample.pipeline.progress import Progress
from outsample.pipeline.runs import Run, Slice
from outsample.pipeline.stored import read_forecasts, wide
from outsample.storage import write_json, write_rows
from outsample.study.measures import measure, result_measures
from outsample.study.size_check import check_sizes
from outsample.study.views import TargetData


def run(job: dict[str, Any]) -> None:
    spec, progress = Slice.model_validate(job["slice"]), Progress(job["where"])
    contests = [Contest.model_validate(contest) for contest in job["contests"]]
    tests: list[Any] = []
    measures: list[Any] = []
    comparisons, across = [], []
    total = sum(len(contest.horizons) for contest in contests)
    for one, data in spec.targets(Loader(spec.data)):
        races: dict[str, list[Race]] = defaultdict(list)
        for horizon in one.horizons:
            rows = read_forecasts(
                Path(job["forecasts"]),
                target=one.target,
                window=one.window_name,
                horizon=horizon,
                model=one.models,
            )
            errors = wide(rows, one.models, "error")
            errors.index = period_index(errors.index, one.year)
            for contest in contests:
                if contest.window == one.window_name and horizon in contest.horizons:
                    key = one.target, contest.sample, contest.window, horizon
                    record = dict(zip(("target", "sample", "window", "horizon"), key, strict=True))
                    record |= _evaluate(
                        job,
                        spec,
                        one,
                        data,
                        contest,
                        key,
                        errors,
                        tests,
                        measures,
                        races[contest.sample],
                    )
                    comparisons.append(record)
                    progress(len(comparisons), total)
        for sample, own in races.items():
            if len(own) > 1 and tests_across(own[0].settings):
                whole = one.target, sample, one.window_name, ""
                horizons = [race.horizon for race in own]
                joined = Horizons.join(own, horizons, [race.slots - race.horizon for race in own])
                results = run_across(joined)
                tests += result_rows(whole, results)
                measures += result_measures(whole, results)
                sentence = across_horizons(results, joined.settings.level, job["labels"])
                across.append(
                    dict(zip(KEYS[:3], whole, strict=False))
                    | {"horizons": horizons, "n": joined.n, "verdict": sentence}
                )
    write_rows(Path(job["tests"]), tests)
    write_rows(Path(job["measures"]), measures)
    write_json(Path(job["record"]), {"comparisons": comparisons, "across_horizons": across})


def _evaluate(
    job: dict[str, Any],
    spec: Slice,
    one: Run,
    data: TargetData,
    contest: Contest,
    key: Key,
    errors: pd.DataFrame,
    tests: list[Any],
    measures: list[Any],
    races: list[Race],
) -> dict[str, Any]:
    """Adds the comparison's rows to `tests` and `measures`, and returns its entry in run.json."""
    horizon = key[3]
    first, last = contest.origins(horizon)
    periods = np.arange(
        first + horizon, 1 + (data.last if last is None else min(last + horizon, data.last))
    )
    labels = pd.PeriodIndex.from_ordinals(periods, freq=errors.index.freq)
    behind = {"forecast": (0, 0), "origin": (horizon, horizon), "within": (horizon - 1, 0)}
    unscored, note = excluded(contest.exclude, *(labels - lag for lag in behind[contest.dates]))
    periods, labels = periods[~unscored], labels[~unscored]
    values = errors.reindex(labels)[contest.models].to_numpy()
    if (complete := int((~np.isnan(values)).all(axis=1).sum())) < MIN_ROWS:
        return {"not_run": f"only {complete} dates have an outcome and every model's forecast"}
    sample = common_sample(contest.models, values, labels, periods)
    sample = replace(sample, note=f"{note} {sample.note}".strip())
    nested = _nested_pairs(spec, contest, one.year)
    regressions = (
        None if spec.release else _regressions(spec, one, data, contest, horizon, sample.slots)
    )
    try:
        race = Race(
            sample.names,
            sample.values,
            sample.slots,
            contest.settings,
            benchmark=contest.benchmark,
            horizon=horizon,
            nested=nested,
            family=tuple(contest.family),
            scheme=one.window.scheme,
            regressions=regressions,
            reps=job["replications"],
            seed=spec.seed,
            key="/".join(map(str, key)),
        )
    except InputError as error:
        raise InputError(f"sample '{contest.sample}': {error}") from None
    races.append(replace(race, regressions=None))  # A copy, without the draws.
    results, left_out = run_battery(race)
    tests += result_rows(key, results, sample.note)
    measures += [*_accuracy(key, race), *result_measures(key, results)]
    sizes, why_unsized = check_sizes(race, results, job["size_check"])
    for (test, model, method), (size, error_of_size) in sizes.items():
        measures.append(measure(key, "size", size, model, test, method=method))
        measures.append(
            measure(key, "size_standard_error", error_of_size, model, test, method=method)
        )
    rates = {test: size for test, (size, _) in sizes.items()}
    for quantity, shown in (
        ("starred_pvalue", pairwise_leaders(results, race.settings.level, rates)),
        ("set_pvalue", preferred_rows(results, Question.SET)),
    ):
        measures += [
            measure(
                key, quantity, supported(r.pvalue, r.draws), r.model, r.test, "", r.pvalue_method
            )
            for r in shown
        ]
    found = verdict(race, results, sample.dates, job["labels"], rates)
    decisive = found.decisive
    return {
        "n": race.n,
        "span": sample.span,
        "note": sample.note,
        "benchmark": contest.benchmark,
        "best": found.best,
        "nesting": [race.names[column] for column in race.nesting],
        "verdict": [found.winner, found.significance, found.confidence_set],
        "significant": found.significant,
        "few_dates": found.few_dates,
        "decisive_test": decisive and decisive.test,
        "decisive_method": decisive and decisive.pvalue_method,
        "decisive_pvalue": decisive and supported(decisive.pvalue, decisive.draws),
        "oversized": sorted({r.test for r in results if TOO_OFTEN in " ".join(r.cautions)}),
        "left_out": left_out,
        "size_check": why_unsized,
    }


def _accuracy(key: Key, race: Race) -> list[tuple[Any, ...]]:
    mspe, loss = np.mean(race.values**2, axis=0), race.losses.mean(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        columns = {
            "mspe": mspe,
            "rmse": np.sqrt(mspe),
            "relative_rmse": np.sqrt(mspe / mspe[race.base]),
        }
        columns |= {"mean_loss": loss, "relative_loss": loss / loss[race.base]}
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


def _nested_pairs(spec: Slice, contest: Contest, year: int) -> frozenset[tuple[Hashable, Hashable]]:
    models, base = spec.models, contest.benchmark
    nesting = [name for name in contest.models if nests(models[name], models[base], year)]
    among = nesting if len(nesting) <= SMALL_SET else []
    pairs = [(a, b) for a in among for b in among if nests(models[b], models[a], year)]
    return frozenset([*pairs, *((base, name) for name in nesting)])


def _regressions(
    spec: Slice, one: Run, data: TargetData, contest: Contest, horizon: int, dates: np.ndarray
) -> Regressions | None:
    names = [contest.benchmark, *contest.models]
    models = {name: linear for name in names if (linear := fixed_regression(spec.models[name]))}
    if contest.benchmark not in models:
        return None
    calendar, used = (
        data.calendar,
        {name for model in models.values() for name, _ in model.predictors},
    )
    series = {name: calendar.place(data.current, name) for name in used}
    schedule = schedule_for(one.window, dates - horizon, calendar.first)
    y = calendar.place(data.current, one.variable)
    return Regressions(y, series, dict(models.items()), schedule, horizon, one.measure)
