"""Rows of results for the models that nest the benchmark, by every kind of p-value."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from outsample.inference import cones, limit, wild
from outsample.inference.battery_pairwise import why_degenerate
from outsample.inference.nested import JOINT_TESTS, PAIR_TESTS, NestedErrors, maximum_critical_value
from outsample.inference.pairwise import differentials
from outsample.inference.race import Race
from outsample.inference.regressions import Regressions
from outsample.inference.resampling import share_at_least
from outsample.inference.results import Result, undefined
from outsample.inference.variance import Moments, long_run_variance, representatives, wald

# Beyond this many models a set is not small: covariances are not inverted, models not refitted.
SMALL_SET = 30
NOT_REGRESSIONS = "regressions with fixed lags on the scored variable, and their regressors"
_BOOTSTRAP_NAMES = {"fixed_regressor": "Fixed-regressor", "model_based": "Model-based"}


@dataclass(frozen=True)
class NestedSet:
    """The distinct models that nest the benchmark and differ from it."""

    race: Race

    @cached_property
    def _stand_ins(self) -> dict[int, int]:
        """Each usable column, and the one that stands for its copies, best first."""
        race = self.race
        errors = race.values[:, [race.base, *race.nesting]]
        variance = np.minimum(
            *(
                long_run_variance(differentials(errors, a), race.lags, race.slots)
                for a in (False, True)
            )
        )
        copies = race.nesting[representatives(errors[:, 1:])]
        usable = [
            (int(column), int(copy))
            for column, copy, v in zip(race.nesting, copies, variance, strict=True)
            if not why_degenerate(race, column, v)
        ]
        return dict(sorted(usable, key=lambda pair: race.rank[pair[1]]))

    @cached_property
    def columns(self) -> list[int]:
        return list(dict.fromkeys(self._stand_ins.values()))

    def position(self, name: object) -> int | None:
        stand_in = self._stand_ins.get(self.race.column[name])
        return None if stand_in is None else self.columns.index(stand_in)

    @cached_property
    def _ordering(self) -> list[tuple[int, int]]:
        pairs = [(self.position(small), self.position(large)) for small, large in self.race.nested]
        return [(a, b) for a, b in pairs if a is not None and b is not None and a != b]

    @cached_property
    def is_chain(self) -> bool:
        names, nested = [self.race.names[c] for c in self.race.nesting], self.race.nested
        return all(
            (a, b) in nested or (b, a) in nested for i, a in enumerate(names) for b in names[:i]
        )

    @cached_property
    def errors(self) -> NestedErrors:
        race, size = self.race, len(self.columns)
        cone = cones.restrictions(size, self._ordering) if size <= SMALL_SET else None
        values = race.values[:, [race.base, *self.columns]]
        diagonal = race.settings.qlr_weights == "diagonal"
        return NestedErrors(values, race.horizon, race.lags, cone, diagonal, race.slots)

    def sphere(self, test: str) -> np.ndarray:
        size = len(self.columns)
        draws = 10_000 if test.startswith("qlr") else int(np.clip(200_000 // size, 4000, 50_000))
        return cones.directions(size, draws, np.random.default_rng(0))

    @cached_property
    def regressions(self) -> Regressions | None:
        """The benchmark and those models of the set that can be refitted, if they are few."""
        race, known = self.race, self.race.regressions
        if known is None or race.benchmark not in known.models:
            return None
        names = [race.names[c] for c in self.columns if race.names[c] in known.models]
        return known.only([race.benchmark, *names]) if 0 < len(names) <= SMALL_SET else None

    @property
    def all_refitted(self) -> bool:
        return self.regressions is not None and len(self.regressions.models) > len(self.columns)

    def refitted_position(self, name: object) -> int | None:
        position = self.position(name)
        if self.regressions is None or position is None:
            return None
        models, stand_in = list(self.regressions.models), self.race.names[self.columns[position]]
        return models.index(stand_in) - 1 if stand_in in models else None

    def why_undefined(self, test: str) -> str | None:
        if not self.columns:
            return "no model's loss differential with the benchmark varies"
        if test.startswith(("chi2", "qlr")) and len(self.columns) >= self.race.n - 1:
            return f"{self.race.n} forecasts are too few for {len(self.columns)} models"
        needs_inverse = test.startswith("qlr") and not self.errors.diagonal
        if needs_inverse and wald(self.errors.moments(test))[1][0] < len(self.columns):
            return "the covariance of the differentials is singular; try diagonal weights"
        return None

    def why_no_bootstrap(self) -> str | None:
        if self.regressions is None:
            return f"a bootstrap needs at most {SMALL_SET} {NOT_REGRESSIONS}"
        if self.race.settings.nested_bootstrap == "model_based":
            return wild.why_no_null_model(self.regressions)
        return None

    def bootstrap(self, tests: Sequence[str]) -> dict[str, np.ndarray]:
        """Draws of each statistic that the refitted models allow."""
        race, data = self.race, self.regressions
        allowed = [*PAIR_TESTS, *JOINT_TESTS * self.all_refitted]
        allowed += ["ccs"] * (race.settings.nested_bootstrap == "model_based")
        tests = [test for test in tests if test in allowed]
        if data is None or not tests or self.why_no_bootstrap():
            return {}
        rng = race.rng("wild")
        draws: dict[str, list[np.ndarray]] = {t: [] for t in tests if not self.why_undefined(t)}
        batches: Iterator[tuple[Regressions, np.ndarray]]
        if race.settings.nested_bootstrap == "model_based":
            batches = ((s, s.errors()) for s in wild.NullModel.fit(data).samples(race.reps, rng))
        else:
            batches = ((data, e) for e in wild.FixedRegressors.fit(data).errors(race.reps, rng))
        for sample, errors in batches:
            drawn = replace(self.errors, errors=errors)
            for test, found in draws.items():
                found.append(statistic_of(test, sample, drawn))
        return {test: np.concatenate(found) for test, found in draws.items()}

    @property
    def bootstrap_note(self) -> str:
        kind = _BOOTSTRAP_NAMES[self.race.settings.nested_bootstrap]
        return f"{kind} wild bootstrap, {self.race.reps} draws."


def statistic_of(test: str, data: Regressions, errors: NestedErrors) -> np.ndarray:
    """For a batch of samples: [sample], or [sample, model] for a pairwise test."""
    if test != "ccs":
        return errors.statistic(test)
    rivals = list(data.models.values())[1:]
    return np.column_stack([wald(data.ccs(m, errors.errors[:, 0], errors.lags))[0] for m in rivals])


def joint(nested: NestedSet, test: str, draws: np.ndarray | None) -> Iterator[Result]:
    race, has_limit = nested.race, not test.startswith("max_f")
    if why := nested.why_undefined(test):
        yield undefined(test, "asymptotic" if has_limit else "bootstrap", race.n, why)
        return
    statistic, size = float(nested.errors.statistic(test)[0]), len(nested.columns)
    notes = [f"Squared loss; {len(race.nesting)} nesting model{'s' * (len(race.nesting) > 1)}."]
    if size < len(race.nesting):
        notes.append(f"Rank reduced to {size}: copies and constant differentials are left out.")
    if has_limit:
        yield _asymptotic(nested, test, statistic).noting(*notes)
    if draws is not None:
        result = Result(
            test, statistic, float(share_at_least(draws, statistic)), "bootstrap", race.n
        )
        long = not has_limit and race.horizon > 1
        caution = "Caution: published simulations find it oversized beyond one step." * long
        yield result.noting(*notes, nested.bootstrap_note, caution)
    elif not has_limit:
        why = f"No p-value: it has only a bootstrap, which needs {NOT_REGRESSIONS}."
        yield Result(test, statistic, np.nan, "bootstrap", race.n).noting(why, *notes)


def _asymptotic(nested: NestedSet, test: str, statistic: float) -> Result:
    race, sample, sphere = nested.race, nested.errors.moments(test), nested.sphere(test)
    details, notes = {}, []
    if test.startswith("max_t"):
        level = race.settings.level
        details["critical_value"] = maximum_critical_value(level, sample.correlation, sphere)
    if test.startswith("chi2"):
        rank = int(wald(sample)[1][0])
        details = {"critical_value": special.chdtri(rank, race.settings.level), "df": rank}
        if rank < len(nested.columns):
            notes.append(f"The covariance is singular: rank reduced to {rank}.")
    if test.endswith("_unadj"):
        notes.append("Caution: without the adjustment it is not centred on zero under the null.")
    elif test.startswith(("qlr", "chi2")) and race.horizon > 1 and race.n < 50 * race.horizon:
        notes.append("Caution: rejects too often at this horizon with so few forecasts.")
    pvalue = nested.errors.normal_pvalue(test, sphere)[0]
    return Result(test, statistic, pvalue, "asymptotic", race.n, details=details).noting(*notes)


def chi_squared_result(sample: Moments, name: object) -> Result:
    """The CCS row for one model."""
    if not (sample.variance > 0).all():
        return undefined("ccs", "asymptotic", sample.n, "a moment has zero variance", name)
    statistic, rank = (part[0] for part in wald(sample))
    reduced = f"The covariance is singular: rank reduced to {rank}." * int(rank < sample.mean.size)
    pvalue, details = special.chdtrc(rank, statistic), {"df": rank}
    return Result("ccs", statistic, pvalue, "asymptotic", sample.n, name, reduced, details)


def ccs(race: Race, test: str) -> Iterator[Result]:
    data = race.regressions
    for name in (race.names[column] for column in race.nesting):
        if data is None or name not in data.models:
            yield undefined(test, "asymptotic", race.n, f"it needs {NOT_REGRESSIONS}", name)
            continue
        pair = data.only([race.benchmark, name])
        try:
            errors = race.values[:, [race.base]]
            yield chi_squared_result(pair.ccs(pair.models[name], errors, race.lags), name)
        except np.linalg.LinAlgError:
            yield undefined(test, "asymptotic", race.n, "the regressors are collinear", name)


def other_pvalues(nested: NestedSet, result: Result, draws: np.ndarray | None) -> Iterator[Result]:
    """The bootstrap and simulated-limit rows that go with a pairwise asymptotic one."""
    race, data = nested.race, nested.regressions
    position = nested.refitted_position(result.model)
    if data is None or position is None or np.isnan(result.pvalue):
        return
    plain = replace(result, note="", details={})
    if draws is not None:
        pvalue = float(share_at_least(draws[:, position], result.statistic))
        yield replace(plain, pvalue=pvalue, pvalue_method="bootstrap", note=nested.bootstrap_note)
    if result.test != "ccs":
        weights = limit.limit_weights(data, list(data.models)[position + 1], race.lags)
        adjusted, ratio = result.test == "clark_west", race.n / data.first_window
        simulated = limit.limit_draws(weights, data.schedule.scheme, ratio, adjusted)
        pvalue = float(share_at_least(simulated, result.statistic))
        yield replace(plain, pvalue=pvalue, pvalue_method="simulated_limit")
