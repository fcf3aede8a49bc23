"""Rows of results for each model against the benchmark."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from outsample.inference import pairwise
from outsample.inference.race import Race
from outsample.inference.results import Result, undefined
from outsample.inference.variance import long_run_variance

NESTED_CAUTION = "Caution: rejects too rarely when the model nests the benchmark; use clark_west."


def why_degenerate(race: Race, column: int, variance: float) -> str | None:
    if race.rank[column] == race.rank[race.base]:
        return "its losses are those of the benchmark"
    if np.sqrt(variance) <= max(race.noise[column], race.noise[race.base]):
        return "the loss differential has zero variance"
    return None


def _differentials(race: Race) -> tuple[np.ndarray, np.ndarray]:
    d = race.losses[:, [race.base]] - race.losses
    return d, long_run_variance(d, race.lags, race.slots)


def diebold_mariano(race: Race, test: str) -> Iterator[Result]:
    d, variance = _differentials(race)
    mean = d.mean(axis=0)
    for column in race.rivals:
        name = race.names[column]
        if why := why_degenerate(race, column, variance[column]):
            yield undefined(test, "asymptotic", race.n, why, name)
            continue
        error = np.sqrt(variance[column] / race.n)
        t = mean[column] / error
        pvalue = pairwise.normal_pvalue(t)
        if test == "dm_hln":
            t, pvalue = pairwise.small_sample_dm(t, race.n, race.horizon)
        details = {"difference": mean[column], "standard_error": error}
        details["pvalue_two_sided"] = 2 * min(pvalue, 1 - pvalue)
        note = NESTED_CAUTION if (race.benchmark, name) in race.nested else ""
        yield Result(test, t, float(pvalue), "asymptotic", race.n, name, note, details)


def clark_west(race: Race, test: str) -> Iterator[Result]:
    errors = race.values[:, [race.base, *race.nesting]]
    f = pairwise.differentials(errors, adjusted=True)
    variances = long_run_variance(f, race.lags, race.slots)
    mspe = np.mean(errors**2, axis=0)
    adjustment = np.mean((errors[:, :1] - errors[:, 1:]) ** 2, axis=0)
    for i, column in enumerate(race.nesting):
        name = race.names[column]
        if why := why_degenerate(race, column, variances[i]):
            yield undefined(test, "asymptotic", race.n, why, name)
            continue
        mean, error = f[:, i].mean(), np.sqrt(variances[i] / race.n)
        details = {
            "mspe_benchmark": mspe[0],
            "mspe_model": mspe[i + 1],
            "adjustment": adjustment[i],
            "mspe_adjusted": mspe[i + 1] - adjustment[i],
            "difference": mean,
            "standard_error": error,
        }
        pvalue = float(pairwise.normal_pvalue(mean / error))
        yield Result(test, mean / error, pvalue, "asymptotic", race.n, name, "", details)


def giacomini_white(race: Race, test: str) -> Iterator[Result]:
    d, variance = _differentials(race)
    caution = "Caution: its theory needs a rolling or fixed window." * (race.scheme == "recursive")
    for column in race.rivals:
        name = race.names[column]
        statistic, rank, n = pairwise.giacomini_white(
            d[:, column], race.slots, race.horizon, race.lags
        )
        why = why_degenerate(race, column, variance[column])
        if why or not rank:
            why = why or "too few loss differentials lie a horizon apart"
            yield undefined(test, "asymptotic", n, why, name)
            continue
        better = "model" if d[:, column].mean() > 0 else "benchmark"
        note = f"Two-sided; the {better} has the lower mean loss."
        reduced = "The covariance is singular: rank reduced to 1." * (rank < 2)
        pvalue = special.chdtrc(rank, statistic)
        yield Result(test, statistic, pvalue, "asymptotic", n, name, note).noting(reduced, caution)


def fluctuation(race: Race, test: str) -> Iterator[Result]:
    d, variance = _differentials(race)
    window = max(2, round(race.settings.fluctuation_window * race.n))
    limit = pairwise.fluctuation_limit(race.n, window)
    with np.errstate(divide="ignore", invalid="ignore"):
        statistics = pairwise.fluctuation(d, variance, window)
    details = {"critical_value": float(np.quantile(limit, 1 - race.settings.level))}
    for column in race.rivals:
        name = race.names[column]
        if why := why_degenerate(race, column, variance[column]):
            yield undefined(test, "simulated_limit", race.n, why, name)
            continue
        pvalue = 1 - np.searchsorted(limit, statistics[column]) / len(limit)
        note = f"Windows of {window} forecasts."
        yield Result(
            test, statistics[column], pvalue, "simulated_limit", race.n, name, note, details
        )
