"""The answer to one question in one sample: whether, by how much, and what stays open."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto

import numpy as np

from outsample.config.asks import Ask
from outsample.evaluation.leading import rejects
from outsample.evaluation.panel import Panel
from outsample.evaluation.pooling import Pool
from outsample.evaluation.ranking import series_scores, skill
from outsample.inference.battery import run_battery
from outsample.inference.catalogue import answering
from outsample.inference.catalogue.rotation_tests import MOST_LISTED
from outsample.inference.declaration import Pooled, Question
from outsample.inference.race import Race
from outsample.inference.ratios import ratio_intervals
from outsample.inference.results import Result
from outsample.losses.declaration import Loss

# Models are "no better" only if the sample rules out a gain of this share of the score.
NEGLIGIBLE = 0.05
# Gains are tried in this order, and then halved between the last two.
TRIED, _HALVINGS = (0.01, 0.02, 0.04, 0.08, 0.15, 0.25, 0.4, 0.6, 0.8, 0.95), 6
Shortlists = Mapping[Pooled, list[str]]


class Outcome(StrEnum):
    BETTER = auto()
    NO_BETTER = auto()
    WORSE = auto()
    OPEN = auto()


@dataclass(frozen=True)
class Answer:
    """`ratios` has each model's pooled score over the `reference`'s, and its interval's two ends.

    The `best` of those `asked` about is among the `superior`, if any is. Their gain is at most
    `bound`, and the best one's would have had to be `needed`. `unscaled` are their plain ratios,
    and `content` the test of those that nest the reference. A shortlist is in order of merit.
    """

    asked: list[str]
    against: list[str]
    pool: Pool
    reference: str
    best: str
    ratios: Mapping[str, Sequence[float]]
    result: Result
    superior: list[str]
    outcome: Outcome
    bound: float
    unscaled: Mapping[str, float]
    needed: float | None = None
    content: Result | None = None
    shortlists: Shortlists = field(default_factory=dict)


def _ask(race: Race, question: Question, pools: Pooled = Pooled.LOSS) -> list[Result]:
    """A declared question is answered whichever tests the study lists."""
    settings = race.settings.model_copy(update={"tests": [answering(question, pools)[0].id]})
    return run_battery(replace(race, settings=settings), lambda _: True)[0]


def intervals(race: Race, loss: Loss) -> np.ndarray:
    """[model, (ratio, low, high)], of the score to the benchmark's."""
    return np.asarray(loss.scores(ratio_intervals(race)))


def _shortlist(race: Race, rows: Sequence[Result]) -> list[str]:
    kept = [row.model for row in rows if not rejects(row, race.settings.level)]
    return list(map(str, sorted(kept, key=lambda model: race.rank[race.column[model]])))


def _shortlists(panel: Panel, ask: Ask, done: Sequence[Result]) -> Shortlists:
    found = {}
    for pools in (Pooled.LOSS, Pooled.ABSOLUTE_ERROR):
        test = answering(Question.SHORTLIST, pools)[0]
        rows = [] if ask.horizons else [row for row in done if row.test == test.id]
        if len(panel.models) > MOST_LISTED and not rows:
            continue
        pool = panel.pool_or_why(pools, ask.horizons, panel.models, panel.benchmark)
        if isinstance(pool, str):
            continue
        race = panel.race(pools, pool, panel.models, panel.benchmark)
        found[pools] = _shortlist(race, rows or _ask(race, Question.SHORTLIST, pools))
    return found


def _hardest(races: Sequence[Race]) -> Result:
    """A family is beaten only if each of its models is, so the largest p-value is the family's."""
    each = (_ask(race, Question.ANY_ACCURACY)[0] for race in races)
    return max(each, key=lambda result: np.nan_to_num(result.pvalue, nan=np.inf))


def _needed(races: Sequence[Race], best: str, ratio: float, loss: Loss) -> float | None:
    """The least gain that would have been significant, had the best model's losses all shrunk."""

    def shows(gain: float) -> bool:
        factor = ((1 - gain) / ratio) ** (2 if loss.is_squared_error else 1)
        shrunk = (
            replace(race, values=race.values * [factor if n == best else 1 for n in race.names])
            for race in races
        )
        return all(rejects(_hardest([race]), race.settings.level) for race in shrunk)

    low = max(1 - ratio, 0.0)
    for high in (gain for gain in TRIED if gain > 1 - ratio):
        if shows(high):
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                low, high = (low, middle) if shows(middle) else (middle, high)
            return high
        low = high
    return None


def _bound(panel: Panel, pool: Pool, races: Sequence[Race], asked: Sequence[str]) -> float:
    """The largest gain that any interval allows, over any rival that could be its side's best."""
    against = [str(race.benchmark) for race in races]
    if len(against) > 1:
        among = panel.race(Pooled.LOSS, pool, against, against[0])
        against = _shortlist(among, _ask(among, Question.SHORTLIST)) or against
    lows = (
        intervals(race, panel.contest.unscaled_loss)[[race.column[name] for name in asked], 1]
        for race in races
        if race.benchmark in against
    )
    return float(1 - np.min(list(lows)))


def answer(panel: Panel, ask: Ask, done: Sequence[Result] = ()) -> Answer | str:
    """Or why there is none. `done` are the pooled tests of the whole panel that were run."""
    asked, against = ask.sides(panel.models, panel.benchmark)
    loss, level = panel.contest.unscaled_loss, panel.contest.settings.level
    pool = panel.pool_or_why(Pooled.LOSS, ask.horizons, asked, against[0])
    if isinstance(pool, str):
        return pool
    means = dict(zip(panel.models, pool.values.mean(axis=0), strict=True))
    reference = min(against, key=means.__getitem__)
    races = [panel.race(Pooled.LOSS, pool, asked, model) for model in against]
    if np.isnan((result := _hardest(races)).pvalue):
        return "the models' losses do not differ from date to date"
    if not means[reference]:
        return "the benchmark has no loss"
    superior = set(asked if rejects(result, level) else ())
    for race in races if superior else ():
        superior &= {row.model for row in _ask(race, Question.WHICH) if rejects(row, level)}
    best = min((m for m in asked if m in superior or not superior), key=means.__getitem__)
    everyone = panel.race(Pooled.LOSS, pool, panel.models, reference)
    ratios = dict(zip(panel.models, intervals(everyone, loss).tolist(), strict=True))
    bound, (ratio, _, high) = _bound(panel, pool, races, asked), ratios[best]
    outcome = Outcome.BETTER if rejects(result, level) else Outcome.OPEN
    if outcome is Outcome.OPEN and bound < NEGLIGIBLE and high >= 1:
        outcome = Outcome.WORSE if bound < 0 else Outcome.NO_BETTER
    skills = skill(series_scores(panel.at(pool.horizons), loss), panel.models.index(reference))
    content = None
    if len(against) == 1 and not panel.why_inapplicable(Pooled.ADJUSTED, asked, reference):
        adjusted = panel.pool(Pooled.ADJUSTED, ask.horizons, reference)
        race = panel.race(Pooled.ADJUSTED, adjusted, asked, reference)
        content = _ask(race, Question.ANY_CONTENT, Pooled.ADJUSTED)[0]
    return Answer(
        asked=asked,
        against=against,
        pool=pool,
        reference=reference,
        best=best,
        ratios=ratios,
        result=result,
        superior=sorted(superior, key=lambda model: (means[model], model)),
        outcome=outcome,
        bound=bound,
        unscaled={model: float(1 - skills[panel.models.index(model)]) for model in asked},
        needed=None
        if outcome is Outcome.BETTER or not ratio
        else _needed(races, best, ratio, loss),
        content=content,
        shortlists=_shortlists(panel, ask, done),
    )
