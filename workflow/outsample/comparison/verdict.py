"""A race's results in plain sentences."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from outsample.inference.catalogue import TESTS, answering
from outsample.inference.declaration import Question
from outsample.inference.race import Race
from outsample.inference.results import Result

Sizes = Mapping[tuple[str, str], float]


def p_text(pvalue: float) -> str:
    return "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.3f}"


def is_well_sized(size: float, level: float) -> bool:
    return 0.5 * level <= size <= 1.4 * level


@dataclass(frozen=True)
class Verdict:
    best: Hashable
    winner: str
    significance: str
    confidence_set: str
    decisive: Result | None
    significant: bool

    def __str__(self) -> str:
        return " ".join(filter(None, (self.winner, self.significance, self.confidence_set)))


def _choose(
    results: Sequence[Result], questions: Sequence[Question], level: float, sizes: Sizes
) -> Result | None:
    """The first of `tests` that is well sized, or else the one whose size is nearest the level."""
    tests = [test.id for question in questions for test in answering(question)]
    found = [r for r in results if r.test in tests and not np.isnan(r.pvalue)]
    found.sort(key=lambda r: (tests.index(r.test), r.pvalue_method != "bootstrap"))
    known = [(sizes[key], r) for r in found if (key := (r.test, r.pvalue_method)) in sizes]
    if not known:
        return found[0] if found else None
    return min(known, key=lambda k: 0 if is_well_sized(k[0], level) else abs(k[0] - level))[1]


def _cite(result: Result, level: float, sizes: Sizes) -> str:
    size = sizes.get((result.test, result.pvalue_method))
    sized = "" if size is None else f"; simulated size {size:.2f} at a nominal {level:.2f}"
    return f"{TESTS[result.test].name} test, {p_text(result.pvalue)}{sized}"


def verdict(
    race: Race,
    results: Sequence[Result],
    labels: Mapping[Hashable, str] | None = None,
    sizes: Sizes | None = None,
) -> Verdict:
    labels, sizes, level = labels or {}, sizes or {}, race.settings.level
    means = race.losses.mean(axis=0)
    best = min(range(len(means)), key=lambda c: (race.rank[c], c != race.base, str(race.names[c])))
    winner, benchmark = (labels.get(race.names[c], str(race.names[c])) for c in (best, race.base))
    squared = not race.supplied and race.settings.loss == "squared"
    score, means = ("RMSE", np.sqrt(means)) if squared else ("mean loss", means)
    if best == race.base:
        first = f"The benchmark, {benchmark}, has the lowest {score} ({means[best]:.4g})."
    else:
        first = (
            f"{winner} has the lowest {score}: {means[best]:.4g} against {means[race.base]:.4g} "
            f"for the benchmark, {benchmark}."
        )
    one = len(race.rivals) == 1
    pair = (Question.CONTENT,) * (len(race.nesting) == 1)
    nested = _choose(results, (*pair, Question.ANY_CONTENT), level, sizes)
    general = _choose(results, (Question.ACCURACY,) * one + (Question.ANY_ACCURACY,), level, {})
    if nested and len(race.nesting) == len(race.rivals):
        general = None
    family = None if general or nested else _choose(results, (Question.FAMILY,), level, {})
    clauses, rejected = [], []
    if general:
        rejected.append(general.pvalue < level)
        who = "The best model" if rejected[-1] else "No model"
        clauses.append(
            f"{who} is significantly better than the benchmark ({_cite(general, level, {})})"
        )
    if nested:
        rejected.append(nested.pvalue < level)
        count = len(race.nesting)
        if count == 1:
            who = "The model that nests it " + ("has" if rejected[-1] else "has no")
        else:
            who = (
                f"{'At least one' if rejected[-1] else 'None'} of the {count} models that nest it "
                "has"
            )
        clauses.append(
            f"{who} significant extra predictive content ({_cite(nested, level, sizes)})"
        )
    if family:
        rejected.append(family.pvalue < level and family.statistic < 0)
        negation = "" if rejected[-1] else " not"
        cited = _cite(family, level, {})
        clauses.append(f"The alternatives are{negation} significantly better as a family ({cited})")
    second = "; ".join(clause[0].lower() + clause[1:] for clause in clauses)
    second = f"At the {level * 100:g}% level, {second}." if second else ""
    decisive = general or nested or family
    return Verdict(
        race.names[best], first, second, _confidence_set(race, results), decisive, any(rejected[:1])
    )


def _confidence_set(race: Race, results: Sequence[Result]) -> str:
    level = race.settings.level
    rule = next(
        (r.test for r in results if Question.SET in TESTS[r.test].answers and r.model != ""), None
    )
    kept = [r.model for r in results if r.test == rule and r.pvalue >= level]
    if not kept:
        return ""
    return (
        f"The {100 - level * 100:g}% model confidence set keeps {len(kept)} of {len(race.names)} "
        f"models, {'including' if race.benchmark in kept else 'but not'} the benchmark."
    )
