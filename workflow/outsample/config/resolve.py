"""From a study's YAML to the comparisons that can be run, with every check made on the way."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from outsample.config.asks import Ask
from outsample.config.catalogue import Catalogue
from outsample.config.contest import Contest
from outsample.config.dataset import Dataset
from outsample.config.exhibits import SeriesPlot
from outsample.config.grids import expand
from outsample.config.selectors import check_exhibits
from outsample.config.shorthand import spelt_out
from outsample.config.study import RegressionSet, Sample, Study
from outsample.data.specs import Inflation
from outsample.errors import InputError, known
from outsample.inference.ranges import chosen_band
from outsample.inference.settings import Settings
from outsample.losses.catalogue import name_of
from outsample.models import specs
from outsample.models.nowcast_specs import Nowcaster
from outsample.periods import (
    at_frequency,
    frequency_text,
    is_day,
    label,
    months,
    ordinal,
    parse_period,
)
from outsample.schema import validated

_NOWCAST_ADVICE = " To use its periods as they come out, use `kind: bridge` or `kind: midas`."


def split_lag(term: str) -> tuple[str, int]:
    match = re.fullmatch(r"(.+)\(-(\d+)\)", term)
    return (match.group(1), int(match.group(2))) if match else (term, 0)


def regression_variables(spec: RegressionSet) -> list[str]:
    terms = [spec.outcome, *(term for terms in spec.models.values() for term in terms)]
    return sorted({spec.rename.get(name, name) for name, _ in map(split_lag, terms)})


@dataclass
class Resolved:
    """`not_run` maps each part that lacks data to the series that it lacks."""

    name: str
    path: str
    study: Study
    data: Dataset
    grids: dict[str, list[str]]
    contests: list[Contest] = field(default_factory=list)
    asks: list[Ask] = field(default_factory=list)
    lapsed: list[str] = field(default_factory=list)
    not_run: dict[str, list[str]] = field(default_factory=dict)
    two_sided: set[str] = field(default_factory=set)
    used: set[str] = field(default_factory=set)

    @property
    def own_code(self) -> dict[str, str]:
        """The import paths of the user's models and losses, by their keys."""
        models = {
            f"{self.path}.models.{name}.estimator": model.estimator
            for name, model in self.study.models.items()
            if isinstance(model, specs.Custom)
        }
        models |= {
            f"{self.path}.models.{name}.call": name_of(model.call)
            for name, model in self.study.models.items()
            if isinstance(model, specs.Function)
        }
        own = [contest for contest in self.contests if contest.loss.is_users]
        return models | {
            f"{self.path}.samples.{c.sample}, loss": name_of(c.settings.loss) for c in own
        }

    def select(self, names: Iterable[str], path: str) -> list[str]:
        """The models meant by a list of models, grids and families."""
        models, chosen = self.study.models, []
        for name in names:
            family = [key for key, model in models.items() if model.family == name]
            found = [name] if name in models else self.grids.get(name, family)
            if not found:
                families = [model.family for model in models.values()]
                known(name, [*models, *self.grids, *families], "model, grid or family", path)
            chosen += found
        return list(dict.fromkeys(chosen))

    def members(self, name: str, target: str) -> list[str]:
        """The models that a combination combines, without its own family's combinations."""
        model, path = self.study.models[name], f"{self.path}.models.{name}.of"
        if not isinstance(model, specs.Combination):
            return []
        chosen = [m for m in self.select(model.of, path) if self.forecasts(m, target)]
        for member in model.of:
            if isinstance(self.study.models.get(member), specs.Combination):
                raise InputError(f"{path}: '{member}' is itself a combination. List its members.")
        chosen = [m for m in chosen if not isinstance(self.study.models[m], specs.Combination)]
        if not chosen:
            raise InputError(f"{path}: none of these forecasts '{target}'.")
        return chosen

    def window(self, contest: Contest) -> specs.Window:
        window, year = self.study.windows[contest.window], contest.per_year
        return window.model_copy(
            update={"start": window.start and at_frequency(window.start, year)}
        )

    def forecasts(self, name: str, target: str) -> bool:
        return target in (self.study.models[name].targets or [target])

    def predictors(self, name: str, target: str) -> list[str]:
        model = self.study.models[name]
        group = [member for panel in model.panels for member in self.data.groups[panel]]
        combined = [
            v for member in self.members(name, target) for v in self.predictors(member, target)
        ]
        return [*model.variables, *group, *combined]

    def available(self, part: str, names: list[str], path: str) -> bool:
        if lacking := self.data.lacks(names, path):
            self.not_run[part] = lacking
        else:
            for name in names:
                self.data.frequency(name)
            self.used |= self.data.closure(names)
        return not lacking


def resolve(
    name: str, raw: dict[str, Any], path: str, catalogue: Catalogue, altered: bool = False
) -> Resolved:
    """If a caller has `altered` the study but not its `asks`, those that no longer fit lapse."""
    groups = validated(Study, {"groups": raw.get("groups", {})}, path).groups
    data, expanded = Dataset(catalogue, groups, path), dict(raw)
    grids: dict[str, dict[str, list[str]]] = {"models": {}, "targets": {}}
    for section in sorted(raw.keys() & {"series", "variables", "targets", "models"}):
        expanded[section], grids[section] = expand(raw[section], data.groups, f"{path}.{section}")
    study = validated(Study, expanded, path)
    data.declare(study.series, study.variables)
    study = spelt_out(study, raw, grids, data)
    if not study.windows and {model.kind for model in study.models.values()} == {"outside"}:
        unused = {"no": specs.Window(scheme="rolling", size=1)}  # Nothing is estimated.
        study = study.model_copy(update={"windows": unused})
    resolved = Resolved(name, path, study, data, grids["models"])
    if not (study.regressions or study.describe or study.samples):
        raise InputError(f"{path}: a study needs `targets`, `windows`, `models` and `samples`.")
    _check_models(resolved)
    for key, sample in study.samples.items():
        _add_contests(resolved, key, sample)
    for key, description in study.describe.items():
        resolved.available(f"statistics {key}", description.variables, f"{path}.describe.{key}")
    for key, spec in study.regressions.items():
        resolved.available(
            f"regressions {key}", regression_variables(spec), f"{path}.regressions.{key}"
        )
    for index, ask in enumerate(study.asks):
        try:
            resolved.asks.append(_spelt_out(resolved, ask, f"{path}.asks.{index}"))
        except InputError as error:
            if not altered:
                raise
            resolved.lapsed.append(
                f"A question no longer fits the study, and is not asked. {error}"
            )
    if study.ledger and all(sample.end for sample in study.samples.values()):
        raise InputError(
            f"{path}.ledger: there are no current forecasts to record. Give a sample no `end`."
        )
    check_exhibits(study, path)
    for key, figure in study.figures.items():
        for line in figure.variables if isinstance(figure, SeriesPlot) else ():
            resolved.available(f"line {line}", [line], f"{path}.figures.{key}.variables")
    return resolved


def _spelt_out(resolved: Resolved, ask: Ask, path: str) -> Ask:
    """With its grids and families as models. It must be one that some sample could answer."""
    study = resolved.study
    models = resolved.select(ask.models, f"{path}.models")
    against = resolved.select(ask.against, f"{path}.against")
    if ask.kind in ("model", "record"):
        known(ask.models[0], study.models, "model", f"{path}.models")
    if ask.kind == "record" and models[0] != study.audited:
        raise InputError(f"{path}.models: a study audits one record, here '{study.audited}'.")
    if both := [model for model in models if model in against]:
        raise InputError(f"{path}: '{both[0]}' is in both `models` and `against`.")
    for name in ask.samples or ():
        known(name, [*study.samples, *study.regressions], "sample", f"{path}.samples")
    held = {h for own in study.samples.values() for h in own.horizons or study.horizons}
    for horizon in ask.horizons or ():
        known(horizon, sorted(held), "horizon", f"{path}.horizons")
    ask = ask.model_copy(update={"models": models, "against": against})
    able = (
        ask.covers(c.sample)
        and (ask.kind == "record" or all(ask.sides(c.models, str(c.benchmark))))
        and set(ask.horizons or c.horizons) & set(c.horizons)
        for c in resolved.contests
    )
    if not (any(able) or resolved.not_run or (ask.kind == "set" and study.regressions)):
        raise InputError(f"{path}: no sample has these models and one to set them against.")
    return ask


def _check_models(resolved: Resolved) -> None:
    study, data = resolved.study, resolved.data
    for key, target in study.targets.items():
        data.refuse_panels([target.variable], f"{resolved.path}.targets.{key}.variable")
    for name, model in study.models.items():
        path = f"{resolved.path}.models.{name}"
        key = "forecasts" if isinstance(model, specs.Outside) else "predictors"
        data.refuse_panels(model.variables, f"{path}.{'trend' if model.kind == 'gap' else key}")
        for target_name in model.targets or []:
            known(target_name, study.targets, "target", f"{path}.targets")
        for group in model.panels:
            known(group, data.groups, "group", f"{path}.group")
            data.closure(data.groups[group], f"{resolved.path}.groups.{group}")
    for key, name in study.fan.items():
        known(name, study.targets if key == "target" else study.models, key, f"{resolved.path}.fan")
    if study.audit:
        known(study.audit, study.models, "model", f"{resolved.path}.audit")
    if study.benchmark_family:
        families = [model.family for model in study.models.values()]
        known(study.benchmark_family, families, "family", f"{resolved.path}.benchmark_family")


def _add_contests(resolved: Resolved, key: str, sample: Sample) -> None:
    study, path = resolved.study, f"{resolved.path}.samples.{key}"
    if not (study.targets and study.windows and study.models):
        raise InputError(f"{resolved.path}: `samples` need `targets`, `windows` and `models`.")
    benchmark = sample.benchmark or study.benchmark or next(iter(study.models))
    known(
        benchmark, study.models, "model", f"{path if sample.benchmark else resolved.path}.benchmark"
    )
    settings = validated(
        Settings, study.inference.model_dump() | sample.inference, f"{path}.inference"
    )
    _check_ranges(study, settings, f"{path}.inference")
    chosen = {benchmark, *resolved.select(sample.models or study.models, f"{path}.models")}
    for target, window in product(sample.targets or study.targets, sample.windows or study.windows):
        known(target, study.targets, "target", f"{path}.targets")
        known(window, study.windows, "window", f"{path}.windows")
        if not resolved.forecasts(benchmark, target):
            raise InputError(f"{path}: the benchmark '{benchmark}' does not forecast '{target}'.")
        needed = [study.targets[target].variable, *resolved.predictors(benchmark, target)]
        if not resolved.available(f"target {target}", needed, path):
            continue
        models = [
            name
            for name in study.models
            if name in chosen
            and resolved.forecasts(name, target)
            and resolved.available(f"model {name}", resolved.predictors(name, target), path)
        ]
        if len(models) < min(len(chosen), 2):
            if resolved.not_run:
                continue
            raise InputError(f"{path}: only the benchmark forecasts '{target}'.")
        year = _sample_frequency(resolved, sample, target, path)
        contest = Contest(
            target=target,
            sample=key,
            window=window,
            horizons=sorted(set(sample.horizons or study.horizons)),
            start=at_frequency(sample.start, year),
            end=sample.end and at_frequency(sample.end, year),
            dates=sample.dates,
            exclude=[(span.start, span.end or span.start) for span in sample.exclude],
            models=models,
            benchmark=benchmark,
            family=[name for name in models if study.models[name].family == study.benchmark_family],
            settings=settings,
            nowcast=study.by_round,
        )
        _check_contest(resolved, contest, path)
        resolved.contests.append(contest)


def _check_ranges(study: Study, settings: Settings, path: str) -> None:
    loss = settings.declared_loss
    if loss.of_range and not study.quantiles:
        raise InputError(f"{path}.loss: the {loss.score} needs `quantiles` in the study.")
    try:
        band = chosen_band(study.levels, settings.band)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if loss.needs_band and not band:
        raise InputError(f"{path}.loss: `quantiles` needs a pair such as 0.05 and 0.95.")


def _sample_frequency(resolved: Resolved, sample: Sample, target: str, path: str) -> int:
    """That of its dates. Days take the target's."""
    if not is_day(sample.start):
        return parse_period(sample.start)[1]
    year = resolved.data.frequency(resolved.study.targets[target].variable)
    if year is None:
        raise InputError(
            f"{path}.start: the frequency of '{target}' is not known until it is downloaded. "
            "Write the period, as in 2020-01 or 2020Q1."
        )
    return min(year, 12)


def _check_frequencies(
    resolved: Resolved, variables: list[str], year: int, path: str, if_faster: str = ""
) -> None:
    for name in variables:
        if (own := resolved.data.frequency(name)) not in (None, year):
            raise InputError(
                f"{path}: '{name}' is {frequency_text(own or 0)}, but the sample's dates are "
                f"{frequency_text(year)}. Use `kind: aggregate`, or change the dates."
                + if_faster
                * ((own or 0) > year)
            )


def _check_contest(resolved: Resolved, contest: Contest, path: str) -> None:
    study, data = resolved.study, resolved.data
    window, target = resolved.window(contest), study.targets[contest.target]
    window_path, year = f"{resolved.path}.windows.{contest.window}", contest.per_year
    for period in filter(None, (contest.end, window.start)):
        if parse_period(period)[1] != year:
            raise InputError(f"{path}: {contest.start} and {period} have different frequencies.")
    if contest.end and ordinal(contest.end) < ordinal(str(contest.start)):
        raise InputError(f"{path}: it ends in {contest.end}, before it starts.")
    for start, end in contest.exclude:
        if months(end)[1] < months(start)[0]:
            raise InputError(f"{path}.exclude: {end} is before {start}.")
        if months(end)[1] < months(str(contest.start))[0] or (
            contest.end and months(start)[0] > months(contest.end)[1]
        ):
            raise InputError(f"{path}.exclude: {start} to {end} is outside the sample.")
    first = label(contest.first_origin, year)
    elapsed = contest.first_origin - ordinal(window.start) + 1 if window.start else 0
    if window.scheme == "fixed" and elapsed < (window.size or 0):
        raise InputError(
            f"{window_path}: it ends after {first}, the first origin of '{contest.sample}'. "
            "Shorten it, or start the sample later."
        )
    length = window.size or elapsed
    everyone = [
        m for name in contest.models for m in (name, *resolved.members(name, contest.target))
    ]
    for name in dict.fromkeys(everyone):
        model, model_path = study.models[name], f"{resolved.path}.models.{name}"
        least = model.least_periods(
            contest.steps(max(contest.horizons)), window.lags == "inside", year
        )
        if length < least and not isinstance(model, specs.Outside | specs.Combination):
            advice = (
                f"Raise `size` to {least}"
                if window.size
                else "Move `start` back, start the sample later"
            )
            raise InputError(
                f"{window_path}: too short for model '{name}'. At the origin {first} it has "
                f"{max(length, 0)} periods and needs {least}. {advice}, or use fewer lags."
            )
        if getattr(model, "fit", None) and not isinstance(
            data.variables.get(target.variable), Inflation
        ):
            raise InputError(
                f"{model_path}.fit: target '{contest.target}' is not of `kind: inflation`."
            )
        if isinstance(model, specs.Outside):
            _check_outside(resolved, model, contest, model_path)
        inputs = [target.variable, *resolved.predictors(name, contest.target)]
        _check_frequencies(resolved, inputs[:1], year, path)
        if not isinstance(model, Nowcaster | specs.Combination):
            _check_frequencies(resolved, inputs[1:], year, model_path, _NOWCAST_ADVICE)
        two_sided = data.two_sided(inputs)
        if two_sided and not study.allow_two_sided:
            raise InputError(
                f"{model_path}: '{two_sided[0]}' is two-sided, so it uses data from after the "
                "origin. Set `sided: one`, or set `allow_two_sided: true` in the study."
            )
        resolved.two_sided.update(two_sided)
        if study.real_time:
            _check_real_time(
                resolved, [target.variable] if isinstance(model, specs.Outside) else inputs
            )


def _check_outside(resolved: Resolved, model: specs.Outside, contest: Contest, path: str) -> None:
    one_step, study = 1 - contest.nowcast, resolved.study
    if study.needs_one_step and model.forecasts and one_step not in model.forecasts:
        raise InputError(
            f"{path}.forecasts: `past_errors: {{method: scaled}}` follows the latest errors one "
            f"step ahead. Give horizon {one_step} too, or use the default method."
        )
    for horizon in () if model.record else contest.horizons:
        known(horizon, model.forecasts, "horizon", f"{path}.forecasts")
    record, data = model.record, resolved.data
    if record and not data.lacks([record]) and not getattr(data.sources.get(record), "record", 0):
        raise InputError(f"{path}.record: declare '{record}' as a series with `record`.")
    if model.of:
        parts = resolved.data.closure([resolved.study.targets[contest.target].variable])
        known(model.of, sorted(parts), "source of the target", f"{path}.of")


def _check_real_time(resolved: Resolved, variables: list[str]) -> None:
    for series in sorted(resolved.data.closure(variables) & resolved.data.located.keys()):
        where = resolved.data.located[series]
        if where.kind in ("store", "file", "given") and where.publication_lag is None:
            raise InputError(
                f"{resolved.path}.series.{series}: in real time it needs `vintages` or, if it is "
                "never revised, `publication_lag`."
            )
