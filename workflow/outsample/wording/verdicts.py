"""A race's results in plain sentences, which say only what the tests show."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from outsample.evaluation.influence import influential
from outsample.evaluation.leading import (
    Sizes,
    leading,
    preferred_rows,
    rejects,
    size_of,
    supported,
)
from outsample.inference.battery import run_battery
from outsample.inference.catalogue import TESTS, answering
from outsample.inference.declaration import Question
from outsample.inference.race import MIN_ROWS, Race
from outsample.inference.results import Result
from outsample.phrases import listed, p_text, test_name

Labels = Mapping[Hashable, str]


@dataclass(frozen=True)
class Verdict:
    """`decisive` is the result that `significant` rests on."""

    best: Hashable
    winner: str
    significance: str
    confidence_set: str
    few_dates: str
    decisive: Result | None
    significant: bool

    def __str__(self) -> str:
        parts = self.winner, self.significance, self.confidence_set, self.few_dates
        return " ".join(filter(None, parts))


@dataclass(frozen=True)
class _Voice:
    """How one comparison's models and results are spoken of."""

    level: float
    labels: Labels
    sizes: Sizes = field(default_factory=dict)

    def name(self, model: Hashable) -> str:
        return self.labels.get(model, str(model))

    def names(self, results: Sequence[Result]) -> str:
        ranked = sorted(results, key=lambda result: (-result.statistic, str(result.model)))
        return listed([self.name(result.model) for result in ranked], 5)

    def cite(self, result: Result) -> str:
        name = test_name(result.test, result.pvalue_method)
        parts = [f"{name}, {p_text(result.pvalue, result.draws)}"]
        if supported(0.0, result.draws) >= self.level:
            parts.append(f"{result.draws} draws are too few to reject at this level")
        if (size := size_of(result, self.sizes)) is not None:
            parts.append(f"simulated size {size:.2f} at a nominal {self.level:.2f}")
        return "; ".join([*parts, *(f"caution: {text}" for text in result.cautions)])


def verdict(
    race: Race,
    results: Sequence[Result],
    dates: Sequence[object],
    labels: Labels | None = None,
    sizes: Sizes | None = None,
) -> Verdict:
    """`dates` name the race's rows."""
    voice = _Voice(race.settings.level, labels or {}, sizes or {})
    if len(race.names) == 1:
        score, values = _scores(race)
        alone = f"{voice.name(race.names[0])} has no rival. Its {score} is {values[0]:.4g}."
        return Verdict(race.names[0], alone, "", "", "", None, False)
    ranked = sorted(
        range(len(race.names)), key=lambda c: (race.rank[c], c != race.base, str(race.names[c]))
    )
    clauses = _clauses(race, results, voice)
    joined = "; ".join(text for text, _, _ in clauses)
    _, decisive, significant = clauses[0] if clauses else ("", None, False)
    rival = next(column for column in ranked if column != race.base)
    return Verdict(
        best=race.names[ranked[0]],
        winner=_winner(race, ranked[0], voice),
        significance=f"At the {voice.level * 100:g}% level, {joined}." if joined else "",
        confidence_set=_confidence_set(race, results),
        few_dates=_few_dates(race, rival, decisive, dates, voice),
        decisive=decisive,
        significant=significant,
    )


def _scores(race: Race) -> tuple[str, np.ndarray]:
    means = race.losses.mean(axis=0)
    return race.score, np.sqrt(means) if race.has_squared_errors else means


def _winner(race: Race, best: int, voice: _Voice) -> str:
    (score, values), benchmark = _scores(race), voice.name(race.benchmark)
    note = f" {race.ranges.note(race.settings.loss)}".rstrip() if race.ranges else ""
    if best == race.base:
        return f"The benchmark, {benchmark}, has the lowest {score} ({values[best]:.4g}).{note}"
    return (
        f"{voice.name(race.names[best])} has the lowest {score}: {values[best]:.4g} against "
        f"{values[race.base]:.4g} for the benchmark, {benchmark}.{note}"
    )


def _clauses(
    race: Race, results: Sequence[Result], voice: _Voice
) -> list[tuple[str, Result, bool]]:
    """Each with its result and whether that is significant. The first is the decisive one."""
    level, clauses = voice.level, []
    of_content = [Question.ANY_CONTENT]
    if len(race.nesting) == 1:
        of_content.insert(0, Question.CONTENT)
    of_accuracy = [Question.ANY_ACCURACY]
    if len(race.rivals) == 1:
        of_accuracy.insert(0, Question.ACCURACY)
    nested = leading(results, of_content, level, voice.sizes)
    general = leading(results, of_accuracy, level, {})
    if general and not (nested and len(race.nesting) == len(race.rivals)):
        clauses.append((_accuracy(race, general, results, voice), general, rejects(general, level)))
    if nested:
        clauses.append((_content(race, nested, voice), nested, rejects(nested, level)))
    if not clauses and (family := leading(results, [Question.FAMILY], level, {})):
        better = rejects(family, level) and family.statistic < 0
        verb = "are" if better else "are not"
        text = f"the alternatives {verb} significantly better as a family ({voice.cite(family)})"
        clauses.append((text, family, better))
    return clauses


def _accuracy(race: Race, result: Result, results: Sequence[Result], voice: _Voice) -> str:
    claim = f"is significantly better than the benchmark ({voice.cite(result)})"
    if not rejects(result, voice.level):
        return f"no model {claim}"
    if len(race.rivals) == 1:
        return f"{voice.name(race.names[race.rivals[0]])} {claim}"
    # A joint test says only that some model is better, and that need not be the best one.
    rows = preferred_rows(results, Question.WHICH)
    if found := [row for row in rows if rejects(row, voice.level)]:
        return f"at least one model {claim}, and StepM finds {voice.names(found)}"
    return (
        f"at least one model {claim}, though {'StepM cannot' if rows else 'it does not'} say which"
    )


def _content(race: Race, result: Result, voice: _Voice) -> str:
    found, count = rejects(result, voice.level), len(race.nesting)
    if count == 1:
        who = f"the model that nests it has{'' if found else ' no'}"
    else:
        who = f"{'at least one' if found else 'none'} of the {count} models that nest it has"
    return f"{who} significant extra predictive content ({voice.cite(result)})"


def _confidence_set(race: Race, results: Sequence[Result]) -> str:
    level, rows = race.settings.level, preferred_rows(results, Question.SET)
    if not rows:
        return ""
    kept = [row.model for row in rows if not rejects(row, level)]
    cautions = "".join(f" (caution: {text})" for text in rows[0].cautions)
    return (
        f"The {100 - level * 100:g}% model confidence set keeps {len(kept)} of {len(race.names)} "
        f"models, {'including' if race.benchmark in kept else 'but not'} the benchmark{cautions}."
    )


def _few_dates(
    race: Race, rival: int, decisive: Result | None, dates: Sequence[object], voice: _Voice
) -> str:
    if race.rank[rival] == race.rank[race.base]:
        return ""
    rows = influential(race.losses[:, race.base] - race.losses[:, rival])
    if not len(rows) or race.n - len(rows) < MIN_ROWS:
        return ""
    # The refitting bootstraps need the whole sample, so the preferred other test is rerun.
    questions = TESTS[decisive.test].answers if decisive else ()
    tests = [answering(question)[0].id for question in questions]
    rest = replace(
        race,
        values=np.delete(race.values, rows, axis=0),
        slots=np.delete(race.slots, rows),
        settings=race.settings.model_copy(update={"tests": tests, "block_length": None}),
        regressions=None,
        track=None,
        ranges=race.ranges and race.ranges.take(np.delete(np.arange(race.n), rows)),
    )
    again = [r for r in run_battery(rest)[0] if not np.isnan(r.pvalue)] if tests else []
    retest = f" ({replace(voice, sizes={}).cite(again[0])})" if again else ""
    score, values = _scores(rest)
    carry, them = ("carry", "them") if len(rows) > 1 else ("carries", "it")
    return (
        f"Caution: {len(rows)} of the {race.n} dates ({listed([str(dates[r]) for r in rows], 4)}) "
        f"{carry} most of the loss difference between {voice.name(race.names[rival])} and the "
        f"benchmark. Without {them}, a choice made after the fact, that model's {score} is "
        f"{values[rival]:.4g} against {values[race.base]:.4g}{retest}."
    )


def across_horizons(results: Sequence[Result], level: float, labels: Labels | None = None) -> str:
    """One sentence from the tests that take every horizon at once."""
    voice, clauses = _Voice(level, labels or {}), list[str]()
    for question, where in (
        (Question.ON_AVERAGE, "on average over the horizons"),
        (Question.AT_EVERY_HORIZON, "at every horizon"),
    ):
        if not (rows := preferred_rows(results, question)):
            continue
        joint = next((row for row in rows if row.model == ""), rows[0])
        found = [row for row in rows if row.details.get("pvalue_adjusted", 1) < level]
        who = (
            f"{voice.names(found)} {'are' if len(found) > 1 else 'is'}" if found else "no model is"
        )
        claim = "" if clauses else " significantly better than the benchmark"
        clauses.append(f"{who}{claim} {where} ({voice.cite(joint)})")
    return f"At the {level * 100:g}% level, {'; '.join(clauses)}." if clauses else ""
