"""One forecaster's own record. It is tested on its own dates, whatever its rivals cover."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from outsample.config.contest import Contest
from outsample.evaluation.blocks import Block
from outsample.evaluation.leading import preferred_rows, rejects
from outsample.evaluation.scoring import Scored, ranges_of, rows_in
from outsample.inference.catalogue import TESTS
from outsample.inference.declaration import Question
from outsample.inference.multiple import holm
from outsample.inference.results import Result

# Each with its horizon.
Rows = list[tuple[int, Result]]
# The first and the last date forecast.
Dates = tuple[str, str]
_ASKED = (
    Question.BIAS,
    Question.EFFICIENCY,
    Question.DIRECTION,
    Question.COVERAGE,
    Question.CALIBRATION,
)


def alike_in_dates(contest: Contest, block: Block, earlier: Sequence[Block]) -> list[list[str]]:
    """The models, in groups that have forecasts, revisions and ranges for the same dates."""
    models, rows = contest.models_in(block.names), rows_in(contest, block)[0]
    if block.actual is None:
        return [models]
    rows = rows[~np.isnan(block.actual[rows])]
    own = ~np.isnan(block.columns(models)[rows])
    others = [b.forecasts.reindex(block.slots[rows], columns=models).to_numpy() for b in earlier]
    if ranges := ranges_of(contest, block, models):
        others.append(ranges.low[rows])
    known = np.vstack([own, *(own & ~np.isnan(other) for other in others)])
    groups = defaultdict(list)
    for model, pattern in zip(models, known.T, strict=True):
        groups[pattern.tobytes()].append(model)
    return list(groups.values())


@dataclass(frozen=True)
class OwnSample:
    """What one model's record rests on at one horizon. Its ranges may begin later."""

    dates: Dates
    mean_error: float
    range_dates: Dates | None
    coverage: float

    @classmethod
    def of(cls, scored: Scored, model: str) -> "OwnSample":
        race, column = scored.race, scored.race.column[model]
        rows = (
            np.flatnonzero(np.isfinite(race.ranges.low[:, column]))
            if race.ranges
            else np.empty(0, int)
        )
        held = 1 - np.abs(race.ranges.missed[rows, column]) if race.ranges and len(rows) else np.nan
        return cls(
            dates=scored.sample.ends(),
            mean_error=np.nan if race.supplied else float(race.values[:, column].mean()),
            range_dates=scored.sample.ends(rows) if len(rows) else None,
            coverage=float(np.mean(held)),
        )


@dataclass(frozen=True)
class Evidence:
    """The tests of one question: those that reject `alone`, and `firm` after Holm's correction."""

    rows: Rows
    alone: Rows
    firm: Rows

    @classmethod
    def of(cls, rows: Rows, level: float) -> "Evidence":
        adjusted = holm(np.array([row.pvalue for _, row in rows]))
        alone = [(horizon, row) for horizon, row in rows if row.pvalue < level]
        firm = [pair for pair, pvalue in zip(rows, adjusted, strict=True) if pvalue < level]
        return cls(rows, alone, firm)


@dataclass(frozen=True)
class Audit:
    """`inside` and `outside` are the horizons at which it is in the confidence set, or is not."""

    contest: Contest
    model: str
    samples: Mapping[int, OwnSample]
    evidence: Mapping[Question, Evidence]
    inside: list[int]
    outside: list[int]
    untested: list[int]


def _answers(results: Mapping[int, Sequence[Result]], question: Question) -> Iterator[Rows]:
    rows = [
        (horizon, row)
        for horizon, own in results.items()
        for row in own
        if question in TESTS[row.test].answers and not np.isnan(row.pvalue)
    ]
    if rows:
        yield rows


def audit(
    contest: Contest,
    model: str,
    results: Mapping[int, Sequence[Result]],
    samples: Mapping[int, OwnSample],
) -> Audit:
    """From the model's results by horizon. One that is too short to test has none."""
    level = contest.settings.level
    evidence = {q: Evidence.of(rows, level) for q in _ASKED for rows in _answers(results, q)}
    tested = {horizon for own in evidence.values() for horizon, _ in own.rows}
    dropped = {
        horizon: rejects(row, level)
        for horizon, own in results.items()
        for row in preferred_rows(own, Question.SET)
    }
    return Audit(
        contest=contest,
        model=model,
        samples=samples,
        evidence=evidence,
        inside=[horizon for horizon, out in dropped.items() if not out],
        outside=[horizon for horizon, out in dropped.items() if out],
        untested=sorted(results.keys() - tested),
    )
