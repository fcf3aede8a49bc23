"""A sample's scaled losses, averaged over its targets, windows and horizons date by date."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from outsample.evaluation.audit import Dates
from outsample.evaluation.history import History
from outsample.inference.race import MIN_ROWS
from outsample.inference.scale import over_scale
from outsample.inference.variance import ROUNDING
from outsample.losses.catalogue import ABSOLUTE
from outsample.phrases import counted, horizons_text, listed

# Each history with its values[date, comparison, model], which are NaN where it has no scale.
Scaled = Sequence[tuple[History, np.ndarray]]


@dataclass(frozen=True)
class Pool:
    """values[date, model], of so many `comparisons` at these `horizons`.

    The horizons that are `too_long` for a test on these dates were left out.
    """

    values: np.ndarray
    slots: np.ndarray
    overlap: int
    dates: Dates
    comparisons: int
    horizons: list[int]
    notes: tuple[str, ...] = ()
    too_long: tuple[int, ...] = ()

    @property
    def needed(self) -> int:
        return max(MIN_ROWS, 2 * self.overlap)


class NoPoolError(Exception):
    """Says why these comparisons cannot be tested together."""


def scaled_absolute_error(history: History) -> np.ndarray:
    assert history.errors is not None
    misses = np.abs(history.errors)
    return over_scale(misses, history.scale_of(misses), ABSOLUTE.cap)


def scaled_adjusted(history: History, base: int) -> np.ndarray:
    """Minus Clark and West's differentials, so that lower is better, as for a loss.

    The scale is that of the squared errors, and the errors are cut off where their squares are.
    """
    assert history.errors is not None
    errors = over_scale(history.errors, np.sqrt(history.scale), ABSOLUTE.cap)
    benchmark = errors[..., [base]]
    gaps = errors - benchmark
    return np.where(np.abs(gaps) <= ROUNDING * ABSOLUTE.cap, 0.0, 2 * benchmark * gaps)


def _average(parts: Scaled, least_overlap: int) -> Pool:
    # Horizons forecast from spaced origins never meet on a date, so those are matched by origin.
    by_origin = any(history.spacing > 1 for history, _ in parts)
    keys = [history.slots - history.steps * by_origin for history, _ in parts]
    calendar = np.unique(np.concatenate(keys))
    totals = np.zeros((len(calendar), parts[0][1].shape[2]))
    horizons = sorted({history.horizon for history, _ in parts})
    counts, everyone = np.zeros((len(horizons), len(calendar))), np.zeros((len(horizons), 1))
    known = [~np.isnan(values[:, :, 0]) for _, values in parts]
    places = [np.searchsorted(calendar, own) for own in keys]
    for (history, values), has, place in zip(parts, known, places, strict=True):
        totals[place] += np.nansum(values, axis=1)
        counts[horizons.index(history.horizon), place] += has.sum(axis=1)
        everyone[horizons.index(history.horizon)] += has.any(axis=0).sum()
    used, most = np.all(counts == everyone, axis=0), np.all(2 * counts >= everyone, axis=0)
    notes = list[str]()
    # One short series must not cost all the others their dates.
    if 2 * used.sum() < most.sum():
        used = most
        notes.append(
            "Few dates have every series, so those that at least half have are used, each "
            "with the mean of what it has."
        )
    if not used.any():
        raise NoPoolError("the series have too few dates in common")
    inside = [has & used[place, None] for has, place in zip(known, places, strict=True)]
    ends = sorted(
        (history.slots[row], history.label(row))
        for (history, _), own in zip(parts, inside, strict=True)
        if own.any()
        for row in np.flatnonzero(own.any(axis=1))[[0, -1]]
    )
    step = max(int(np.gcd.reduce(np.diff(calendar[used]))), 1) if by_origin else 1
    return Pool(
        values=totals[used] / counts.sum(axis=0)[used, None],
        slots=calendar[used] // step,
        overlap=max(-(-max(history.steps for history, _ in parts) // step), least_overlap),
        dates=(ends[0][1], ends[-1][1]),
        comparisons=sum(int(own.any(axis=0).sum()) for own in inside),
        horizons=horizons,
        notes=(*notes, *["The horizons are matched by origin."] * (by_origin and len(parts) > 1)),
    )


def pool(parts: Scaled, least_overlap: int = 1) -> Pool:
    """Of as many horizons, from the shortest, as leave enough dates for a test."""
    usable = [(history, values) for history, values in parts if not np.isnan(values).all()]
    horizons = sorted({history.horizon for history, _ in parts})
    dates = max((int(history.scored.sum()) for history, _ in parts), default=0)
    why = f"no series has more than {counted(dates, 'date')} at a horizon, which is too few"
    if any((history.scale == 0).any() for history, _ in parts):
        why = "the recent scale is zero"
    for longest in sorted({history.horizon for history, _ in usable}, reverse=True):
        try:
            found = _average([own for own in usable if own[0].horizon <= longest], least_overlap)
        except NoPoolError as error:
            why = str(error)
            continue
        if len(found.slots) >= found.needed:
            too_long = tuple(horizon for horizon in horizons if horizon > longest)
            notes = _notes(found, [own for own, _ in parts if own.horizon <= longest], too_long)
            return replace(found, notes=notes, too_long=too_long)
        why = (
            f"only {counted(len(found.slots), 'date')} can be scaled and pooled, and a test needs "
            f"{found.needed}"
        )
    raise NoPoolError(why)


def _notes(found: Pool, histories: list[History], too_long: Sequence[int]) -> tuple[str, ...]:
    start = min((history.slots[0], history.label(0)) for history in histories)[1]
    notes = [
        f"Pooled over {counted(found.comparisons, 'comparison')}, {' to '.join(found.dates)}, on "
        f"the recent scale, which begins with {start}.",
        *found.notes,
    ]
    left_out = [f"{horizons_text(too_long)}, with too few dates"] if too_long else []
    if short := sum(len(history.blocks) for history in histories) - found.comparisons:
        left_out.append(f"{counted(short, 'comparison')} with no scale on these dates")
    if zero := sum(int((history.scale == 0).sum()) for history in histories):
        left_out.append(f"{counted(zero, 'date')} on which a scale is zero")
    return (*notes, *[f"Not pooled: {listed(left_out)}."] * bool(left_out))
