"""Which of a block's rows a contest takes."""

from collections.abc import Sequence

import numpy as np

from outsample.config.contest import Contest
from outsample.evaluation.blocks import Block
from outsample.evaluation.exclusions import excluded
from outsample.inference.race import MIN_ROWS
from outsample.inference.ranges import Ranges


def rows_in(contest: Contest, block: Block) -> tuple[np.ndarray, str]:
    """The block's rows that the contest scores, and a note on any that it excludes."""
    horizon, inside = block.horizon or 0, np.ones(len(block.slots), bool)
    if contest.start:
        first, last = contest.origins(horizon)
        origins = block.slots - block.steps
        inside = (origins >= first) & (origins <= (np.inf if last is None else last))
    rows = np.flatnonzero(inside)
    if not contest.exclude:
        return rows, ""
    assert block.times is not None
    times = block.times[rows]
    ends = (times - lag if lag else times for lag in contest.behind(horizon))
    left_out, note = excluded(contest.exclude, *ends)
    return rows[~left_out], note


def ranges_of(contest: Contest, block: Block, models: Sequence[str]) -> Ranges | None:
    """On all the block's rows. Which quantiles are scored depends on all the contest's models."""
    if not block.ranges or block.actual is None:
        return None
    everyone = contest.models_in(block.names)
    given = [block.ranges.get(name) for name in everyone]
    ranges = Ranges.of(given, block.actual, contest.settings.band, contest.quantiles)
    return ranges.take(slice(None), [everyone.index(model) for model in models])


def spacing_of(slots: np.ndarray) -> int:
    return max(int(np.gcd.reduce(np.diff(np.sort(slots)))), 1) if len(slots) >= MIN_ROWS else 1
