"""Job: every test on one target of a study."""

from collections.abc import Hashable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from outsample.comparison.outcome import Key, result_rows
from outsample.comparison.samples import common_sample
from outsample.comparison.verdict import verdict
from outsample.config.resolve import Contest
from outsample.data.dates import period_index
from outsample.data.sources import Loader
from outsample.errors import InputError
from outsample.inference.battery import run_battery
from outsample.inference.nested_set import SMALL_SET
from outsample.inference.race import MIN_ROWS, Race
from outsample.inference.regressions import Regressions
from outsample.models.engine import schedule_for
from outsample.models.nesting import fixed_regression, nests
from outsample.pipeline.measures import measure, result_measures
from outsample.pipeline.progress import Progress
from outsample.pipeline.runs import Run, Slice
from outsample.pipeline.stored import read_forecasts, wide
from outsample.pipeline.views import TargetData
from outsample.simulation.size_check import check_sizes
from outsample.storage import write_json, write_rows


def run(job: dict[str, Any]) -> None:
    spec, progress = Slice.model_validate(job["slice"]), Progress(job["where"])
    contests = [Contest.model_validate(contest) for contest in job["contests"]]
    tests: list[Any] = []
    measures: list[Any] = []
    comparisons = []
    total = sum(len(contest.horizons) for contest in contests)
    for one, data in spec.targets(Loader(spec.data)):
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
                    record |= _evaluate(job, spec, one, data, contest, key, errors, tests, measures)
                    comparisons.append(record)
                    progress(len(comparisons), total)
    write_rows(Path(job["tests"]), tests)
    write_rows(Path(job["measures"]), measures)
    write_json(Path(job["record"]), {"comparisons": comparisons})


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
) -> dict[str, Any]:
    """Adds the comparison's rows to `tests` and `measures`, and returns its entry in run.json."""
    horizon = key[3]
    first, last = contest.origins(horizon)
    periods = np.arange(
        first + horizon, 1 + (data.last if last is None else min(last + horizon, data.last))
    )
    labels = pd.PeriodIndex.from_ordinals(periods, freq=errors.index.freq)
    values = errors.reindex(labels)[contest.models].to_numpy()
    if (complete := int((~np.isnan(values)).all(axis=1).sum())) < MIN_ROWS:
        return {"not_run": f"only {complete} dates have an outcome and every model's forecast"}
    sample = common_sample(contest.models, values, labels, periods)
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
    results, left_out = run_battery(race)
    tests += result_rows(key, results, sample.note)
    measures += [*_accuracy(key, race), *result_measures(key, results)]
    sizes, why_unsized = check_sizes(race, results, job["size_check"])
    for (test, model, method), (size, error_of_size) in sizes.items():
        measures.append(measure(key, "size", size, model, test, method=method))
        measures.append(
            measure(key, "size_standard_error", error_of_size, model, test, method=method)
        )
    alone = race.names[race.nesting[0]] if len(race.nesting) == 1 else ""
    joint = {
        (test, method): size
        for (test, model, method), (size, _) in sizes.items()
        if model in ("", alone)
    }
    found = verdict(race, results, job["labels"], joint)
    return {
        "n": race.n,
        "span": sample.span,
        "note": sample.note,
        "benchmark": contest.benchmark,
        "best": found.best,
        "nesting": [race.names[column] for column in race.nesting],
        "verdict": [found.winner, found.significance, found.confidence_set],
        "significant": found.significant,
        "decisive_test": found.decisive.test if found.decisive else None,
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
