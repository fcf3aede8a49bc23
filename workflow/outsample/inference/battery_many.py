"""Rows of results for the tests that resample the losses of many models."""

from collections.abc import Iterator

import numpy as np

from outsample.inference import mcs, superiority
from outsample.inference.battery_pairwise import why_degenerate
from outsample.inference.pairwise import normal_pvalue
from outsample.inference.race import Race
from outsample.inference.recursive_bootstrap import recursive_draws, resampled_rows
from outsample.inference.resampling import share_at_least
from outsample.inference.results import Result, undefined
from outsample.inference.variance import long_run_variance


def _against_benchmark(race: Race) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct rivals' ranks, their gains over the benchmark and the gains' deviations."""
    base, ranks = race.rank[race.base], np.unique(race.rank[race.rivals])
    deviations = race.deviations[ranks]
    np.subtract(race.deviations[base], deviations, out=deviations)
    return ranks, race.means[base] - race.means[ranks], deviations


def _studentised(race: Race) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The same for the rivals whose differential varies, as t-statistics."""
    ranks, gain, deviations = _against_benchmark(race)
    noise = np.maximum(race.noise[race.distinct[ranks]], race.noise[race.base])
    varies = np.ptp(deviations, axis=1) > noise
    if not varies.all():
        ranks, gain, deviations = ranks[varies], gain[varies], deviations[varies]
    return ranks, *superiority.studentise(gain, deviations)


def _nested_caution(race: Race) -> str:
    if len(race.nesting) < len(race.rivals):
        return ""
    return "Caution: rejects too rarely when every model nests the benchmark; use max_t."


def reality_check(race: Race, test: str) -> Iterator[Result]:
    _, gain, deviations = _against_benchmark(race)
    statistic, draws = superiority.reality_check(gain, deviations, race.n)
    if statistic > 0 and np.ptp(draws) <= np.sqrt(race.n) * race.noise.max():
        yield undefined(test, "bootstrap", race.n, "the loss differentials have zero variance")
        return
    details = {"critical_value": float(np.quantile(draws, 1 - race.settings.level))}
    pvalue = float(share_at_least(draws, statistic))
    result = Result(test, statistic, pvalue, "bootstrap", race.n, details=details)
    yield result.noting(race.bootstrap_note, _nested_caution(race))


def spa(race: Race, test: str) -> Iterator[Result]:
    ranks, t, draws = _studentised(race)
    if not len(ranks):
        yield undefined(test, "bootstrap", race.n, "the loss differentials have zero variance")
        return
    statistic, p = superiority.spa(t, draws, race.n)
    details = {f"pvalue_{name}": value for name, value in p.items()}
    note = f"Consistent p-value; lower {p['lower']:.4g}, upper {p['upper']:.4g}."
    left = int((~np.isin(race.rank[race.rivals], ranks)).sum())
    constant = f"{left} with a constant differential left out." * (left > 0)
    result = Result(test, statistic, p["consistent"], "bootstrap", race.n, "", note, details)
    yield result.noting(constant, race.bootstrap_note, _nested_caution(race))


def stepm(race: Race, test: str) -> Iterator[Result]:
    ranks, t, draws = _studentised(race)
    found = dict(zip(ranks, zip(t, superiority.stepm(t, draws), strict=True), strict=True))
    note = f"{race.bootstrap_note} {_nested_caution(race)}".strip()
    for column in race.rivals:
        name = race.names[column]
        if race.rank[column] in found:
            statistic, pvalue = found[race.rank[column]]
            yield Result(test, statistic, pvalue, "bootstrap", race.n, name, note)
        else:
            yield undefined(test, "bootstrap", race.n, str(why_degenerate(race, column, 0)), name)


def spa_cs(race: Race, test: str) -> Iterator[Result]:
    assert race.regressions is not None
    kept = {race.rank[race.column[name]]: name for name in race.regressions.models}
    rivals = [name for rank, name in sorted(kept.items()) if rank != race.rank[race.base]]
    if not rivals:
        yield undefined(test, "bootstrap", race.n, "every regression is a copy of the benchmark")
        return
    data = race.regressions.only([race.benchmark, *rivals])
    means = race.means[race.rank[[race.column[name] for name in data.models]]]
    statistic = np.sqrt(race.n) * (means[0] - means[1:].min())
    draws = recursive_draws(data, race.draw_blocks(len(resampled_rows(data))))
    note = f"Squared loss; the {len(rivals)} regressions with fixed lags. {race.bootstrap_note}"
    caution = "Caution: its size is erratic on nested models." * (len(race.nesting) > 0)
    pvalue = float(share_at_least(draws, statistic))
    yield Result(test, statistic, pvalue, "bootstrap", race.n, "", note).noting(caution)


def minmax(race: Race, test: str) -> Iterator[Result]:
    in_family = np.array([name in race.family for name in race.names])
    means = race.means[race.rank]
    statistic, pvalue = superiority.minmax(means, race.deviations[race.rank], in_family, race.n)
    base, rival = (
        min(np.flatnonzero(side), key=lambda column: (race.rank[column], str(race.names[column])))
        for side in (in_family, ~in_family)
    )
    d = race.losses[:, [rival]] - race.losses[:, [base]]
    error = np.sqrt(long_run_variance(d, race.lags, race.slots)[0] / race.n)
    pair = f"Best against best ({race.names[rival]}, {race.names[base]})"
    details: dict[str, float] = {}
    if error > max(race.noise[rival], race.noise[base]):
        t = d.mean() / error
        details = {"best_pair_statistic": t, "best_pair_pvalue": float(normal_pvalue(-t))}
        note = f"{pair}: t = {t:.3f}, p = {details['best_pair_pvalue']:.3f}."
    else:
        note = f"{pair}: undefined, as their loss differential has zero variance."
    if race.rank[rival] in race.rank[in_family]:
        pvalue, note = 1.0, f"{note} The best alternative is a copy of a benchmark."
    elif not details and np.ptp(race.deviations) <= race.noise.max():
        pvalue = np.nan
    elif statistic >= 0 and pvalue < race.settings.level:
        note += " Caution: a benchmark is best; poor benchmarks have pushed the p-value down."
    result = Result(test, statistic, pvalue, "bootstrap", race.n, "", note, details)
    yield result.noting(race.bootstrap_note)


def confidence_set(race: Race, test: str) -> Iterator[Result]:
    rule, noise = test.removeprefix("mcs_"), race.noise[race.distinct] / np.sqrt(race.n)
    statistics, pvalues = mcs.confidence_set(race.means, race.deviations, rule, noise)
    note = race.bootstrap_note
    if rule == "min":
        note += " Caution: this rule exists to reproduce the published tables; use mcs_range."
    copies = np.bincount(race.rank)
    for name, rank in zip(race.names, race.rank, strict=True):
        result = Result(test, statistics[rank], pvalues[rank], "bootstrap", race.n, name, note)
        if copies[rank] > 1:
            result = result.noting("Its losses equal another model's; the two count as one.")
        if np.isinf(statistics[rank]):
            result = result.noting("Left at a loss differential with zero variance.")
        yield result
