"""How often each test would reject in a study like this one if the benchmark were true."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from outsample.inference import limit, wild
from outsample.inference.battery_nested import NOT_REGRESSIONS, SMALL_SET, NestedSet, statistic_of
from outsample.inference.cones import directions
from outsample.inference.nested import JOINT_TESTS, PAIR_TESTS
from outsample.inference.race import Race
from outsample.inference.regressions import Regressions
from outsample.inference.resampling import Blocks
from outsample.inference.results import Result
from outsample.simulation.pvalues import asymptotic, resampled

# (test, model or "", p-value method) -> the rejection rate and its standard error
Sizes = dict[tuple[str, Hashable, str], tuple[float, float]]
_PREDICTOR_ORDER = 4
_RESAMPLED = ("reality_check", "spa")


def check_sizes(race: Race, results: Sequence[Result], reps: int) -> tuple[Sizes, str | None]:
    """The sizes, or why there are none.

    Samples come from the null model fitted to the race's own data, and are forecast on its own
    windows. A wild bootstrap is drawn once in each sample and the draws are pooled (the
    warp-speed method), so that it costs no more than the samples do.
    """
    if not reps:
        return {}, None
    nested = NestedSet(race)
    data = nested.regressions
    if data is None or race.settings.loss != "squared":
        return {}, f"it needs squared loss and at most {SMALL_SET} nested {NOT_REGRESSIONS}"
    if why := wild.why_no_null_model(data):
        return {}, why
    joint = [
        *JOINT_TESTS,
        *_RESAMPLED * (len(race.nesting) == len(race.rivals)),
    ] * nested.all_refitted
    rows = [
        r
        for r in results
        if not np.isnan(r.pvalue)
        and (
            r.test in joint
            or (r.test in (*PAIR_TESTS, "ccs") and nested.refitted_position(r.model) is not None)
        )
    ]
    if not rows:
        return {}, None
    pvalues = _simulate(nested, data, sorted({(r.test, r.pvalue_method) for r in rows}), reps)
    sizes: Sizes = {}
    for r in rows:
        found = pvalues[r.test, r.pvalue_method]
        rate = np.mean(
            (found if found.ndim == 1 else found[:, nested.refitted_position(r.model)])
            < race.settings.level
        )
        # The pooled critical value is itself estimated, which doubles the variance.
        pooled = r.pvalue_method == "bootstrap" and r.test not in _RESAMPLED
        sizes[r.test, r.model, r.pvalue_method] = (
            float(rate),
            np.sqrt((1 + pooled) * rate * (1 - rate) / reps),
        )
    return sizes, None


def _simulate(
    nested: NestedSet, data: Regressions, wanted: list[tuple[str, str]], reps: int
) -> dict[tuple[str, str], np.ndarray]:
    race, rng = nested.race, nested.race.rng("size")
    pvalues: dict[tuple[str, str], list[np.ndarray]] = {key: [] for key in wanted}
    draws: dict[str, list[np.ndarray]] = {
        t: [] for t, m in wanted if m == "bootstrap" and t not in _RESAMPLED
    }
    for samples in wild.NullModel.fit(data, _PREDICTOR_ORDER).samples(reps, rng, signs=True):
        errors = replace(nested.errors, errors=samples.errors())
        for (test, method), found in pvalues.items():
            if test in _RESAMPLED:
                stationary = race.settings.bootstrap == "stationary"
                found.append(
                    resampled(
                        test,
                        errors.errors,
                        Blocks.draw(race.n, race.block_length, 199, stationary, rng),
                    )[1]
                )
            elif method == "asymptotic":
                found.append(
                    asymptotic(test, samples, errors, directions(len(data.models) - 1, 64, rng))[1]
                )
            else:
                found.append(statistic_of(test, samples, errors))
        if draws:
            drawn, drawn_errors = _one_bootstrap_draw(race, samples, rng)
            errors = replace(errors, errors=drawn_errors)
            for test, found in draws.items():
                found.append(statistic_of(test, drawn, errors))
    joined = {key: np.concatenate(parts) for key, parts in pvalues.items()}
    for (test, method), statistics in joined.items():
        if method == "simulated_limit":
            scheme, ratio = data.schedule.scheme, race.n / data.first_window
            weights = [limit.limit_weights(data, name, race.lags) for name in list(data.models)[1:]]
            nulls = [limit.limit_draws(w, scheme, ratio, test == "clark_west") for w in weights]
            joined[test, method] = np.column_stack(list(map(_tail_shares, nulls, statistics.T)))
        elif method == "bootstrap" and test in draws:
            joined[test, method] = _tail_shares(np.concatenate(draws[test]), statistics)
    return joined


def _tail_shares(null: np.ndarray, statistics: np.ndarray) -> np.ndarray:
    if null.ndim == 2:
        return np.column_stack(
            [_tail_shares(a, b) for a, b in zip(null.T, statistics.T, strict=True)]
        )
    return 1 - np.searchsorted(np.sort(null), statistics) / len(null)


def _one_bootstrap_draw(
    race: Race, samples: Regressions, rng: np.random.Generator
) -> tuple[Regressions, np.ndarray]:
    if race.settings.nested_bootstrap == "fixed_regressor":
        return samples, wild.one_draw_each(samples, rng.standard_normal(samples.y.shape))
    each = [
        next(wild.NullModel.fit(samples.sample(b)).samples(1, rng))
        for b in range(samples.y.shape[1])
    ]
    series = {name: np.hstack([one.series[name] for one in each]) for name in samples.series}
    drawn = replace(samples, y=np.hstack([one.y for one in each]), series=series)
    return drawn, drawn.errors()
