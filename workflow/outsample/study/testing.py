"""Every test on one target of a study."""

from collections import defaultdict
from itertools import product

from outsample.comparison.entries import Key, result_rows
from outsample.config.contest import Contest
from outsample.data.sources import Given, Loader
from outsample.evaluation.leading import pairwise_leaders, preferred_rows, rejects, supported
from outsample.evaluation.samples import Sample
from outsample.evaluation.size_check import check_sizes
from outsample.inference.battery import run_across, run_battery, tests_across
from outsample.inference.cautions import TOO_OFTEN
from outsample.inference.declaration import Question
from outsample.inference.horizons import Horizons
from outsample.inference.race import Race
from outsample.inference.results import Result
from outsample.results.forecast_table import ForecastTable
from outsample.results.measures import measure, result_measures
from outsample.results.records import AuditRecord, ComparisonRecord, Findings
from outsample.schema import Section
from outsample.study.progress import Progress
from outsample.study.scoring import Made, Scoring, TooFewError, accuracy
from outsample.study.slices import Slice
from outsample.wording.own_record import audit
from outsample.wording.verdicts import across_horizons, verdict


class TargetTests(Section):
    slice: Slice
    contests: list[Contest]
    labels: dict[str, str]
    size_check: int
    replications: int
    audited: list[str] = []  # noqa: RUF012


def run_tests(
    step: TargetTests,
    forecasts: ForecastTable,
    quantiles: ForecastTable,
    progress: Progress,
    given: Given | None = None,
) -> Findings:
    found = Findings([], [], {"comparisons": [], "across_horizons": [], "audits": []})
    total = sum(len(contest.horizons) for contest in step.contests)
    for run, data in step.slice.targets(Loader(step.slice.data, given)):
        made = {horizon: Made.select(forecasts, run, horizon) for horizon in run.horizons}
        scoring = Scoring(step.slice, run, data, step.replications, made, quantiles)
        races: dict[str, list[Race]] = defaultdict(list)
        own: dict[str, dict[int, list[Result]]] = defaultdict(dict)
        contests = [contest for contest in step.contests if contest.window == run.window_name]
        for horizon, contest in product(run.horizons, contests):
            if horizon not in contest.horizons:
                continue
            record = ComparisonRecord(
                target=run.target, sample=contest.sample, window=contest.window, horizon=horizon
            )
            results = []
            try:
                race, sample = scoring.race(contest, horizon)
            except TooFewError as why:
                record["not_run"] = str(why)
            else:
                races[contest.sample].append(race.bare())
                results = _compare(step, race, sample, record, found)
            own[contest.sample][horizon] = [r for r in results if r.model in step.audited]
            found.record["comparisons"].append(record)
            progress(f"testing {run.target}", len(found.record["comparisons"]), total)
        for name, raced in races.items():
            if len(raced) > 1 and len(raced[0].names) > 1 and tests_across(raced[0].settings):
                _across(step, (run.target, name, run.window_name, ""), raced, found)
            for model in (model for model in step.audited if model in raced[0].names):
                found.record["audits"].append(
                    AuditRecord(
                        target=run.target,
                        sample=name,
                        window=run.window_name,
                        model=model,
                        said=audit(model, own[name], raced[0].settings.level),
                    )
                )
    return found


def _compare(
    step: TargetTests, race: Race, sample: Sample, record: ComparisonRecord, found: Findings
) -> list[Result]:
    """Adds the comparison's rows to `found`, and completes its record."""
    key = record["target"], record["sample"], record["window"], record["horizon"]
    results, left_out = run_battery(race)
    sizes, why_unsized = check_sizes(race, results, step.size_check)
    rates = {test: size for test, (size, _) in sizes.items()}
    found.tests.extend(result_rows(key, results, sample.note))
    found.measures.extend([*accuracy(key, race), *result_measures(key, results)])
    for (test, model, method), pair in sizes.items():
        for quantity, value in zip(("size", "size_standard_error"), pair, strict=True):
            found.measures.append(measure(key, quantity, value, model, test, method=method))
    for quantity, shown in (
        ("starred_pvalue", pairwise_leaders(results, race.settings.level, rates)),
        ("set_pvalue", preferred_rows(results, Question.SET)),
    ):
        for r in shown:
            pvalue = supported(r.pvalue, r.draws)
            found.measures.append(
                measure(key, quantity, pvalue, r.model, r.test, "", r.pvalue_method)
            )
    said = verdict(race, results, sample.dates, dict(step.labels.items()), rates)
    decisive = said.decisive
    record.update(
        {
            "n": race.n,
            "span": sample.span,
            "note": sample.note,
            "benchmark": str(race.benchmark),
            "best": str(said.best),
            "nesting": [str(race.names[column]) for column in race.nesting],
            "verdict": [said.winner, said.significance, said.confidence_set],
            "significant": said.significant,
            "superior": [
                str(r.model)
                for r in preferred_rows(results, Question.WHICH)
                if rejects(r, race.settings.level)
            ],
            "few_dates": said.few_dates,
            "decisive_test": decisive.test if decisive else None,
            "decisive_method": decisive.pvalue_method if decisive else None,
            "decisive_pvalue": supported(decisive.pvalue, decisive.draws) if decisive else None,
            "oversized": sorted({r.test for r in results if TOO_OFTEN in " ".join(r.cautions)}),
            "left_out": left_out,
            "size_check": why_unsized,
        }
    )
    return results


def _across(step: TargetTests, key: Key, races: list[Race], found: Findings) -> None:
    horizons = [race.horizon - race.nowcast for race in races]
    joined = Horizons.join(races, horizons, [race.slots - race.horizon for race in races])
    results = run_across(joined)
    found.tests.extend(result_rows(key, results))
    found.measures.extend(result_measures(key, results))
    found.record["across_horizons"].append(
        {
            "target": key[0],
            "sample": key[1],
            "window": key[2],
            "horizons": horizons,
            "n": joined.n,
            "verdict": across_horizons(results, joined.settings.level, dict(step.labels.items())),
        }
    )
