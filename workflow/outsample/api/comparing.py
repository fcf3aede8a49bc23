"""Every applicable test on a table of forecasts."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from outsample.api.comparison import Comparison, run_races
from outsample.comparison.entries import Entry, heading
from outsample.data.reading import names
from outsample.data.reading.choosing import Where
from outsample.data.specs import ReadOptions
from outsample.errors import InputError
from outsample.evaluation.exclusions import Span, excluded, spans_from
from outsample.evaluation.samples import (
    Options,
    TooFewRowsError,
    common_sample,
    nested_pairs,
    options_from,
)
from outsample.evaluation.tracks import track_for
from outsample.inference.race import MIN_ROWS
from outsample.inference.ranges import Ranges
from outsample.inference.track import Track
from outsample.intake.backtests.blocks import Block
from outsample.intake.backtests.choosing import model_named
from outsample.intake.backtests.roles import Wanted
from outsample.intake.layouts import find_blocks, table_of
from outsample.intake.records.scoring import Rules
from outsample.phrases import counted
from outsample.schema import validated


def compare(
    frame: pd.DataFrame | str | Path,
    *,
    actual: str | None = None,
    losses: bool = False,
    benchmark: str | None = None,
    horizon: int | None = None,
    nested: bool = False,
    nested_chain: bool = False,
    family: Sequence[str] | None = None,
    exclude: Any = None,
    models: Sequence[str] | str | None = None,
    ignore: Sequence[str] | str | None = None,
    where: Where | None = None,
    outturns: Any = None,
    audit: str | None = None,
    intervals: bool = False,
    **options: Any,
) -> Comparison:
    """Run every test that a table of forecasts allows. The twin of `outsample compare`.

    `frame` is a data frame or a file: wide, with a column per model, or long, as forecasts.parquet.
    The benchmark is the first model unless named. `models` and `ignore` choose among the models,
    and `where` among the rows, as in `{"country": "DE"}`.
    `exclude` leaves dates forecast out of the scoring: "2020-03:2020-12", or a list of such spans.
    `outturns` is a file, Series or frame with the outcomes, if `frame` has none. With it go
    `release`, `provisional`, `growth` and `outturn_growth`; `rounds` chooses among a period's.
    `audit` names the forecaster whose own record the verdict covers, as it does a lone one's.
    `intervals` scores the models' ranges too, as does a `loss` of "crps", "quantile" or "interval".
    `options` are also `nowcast`, `reps`, `seed`, the keys of a study's `inference` section
    (`tests`, `hac_lags`, `loss`, `level`, ...) and those that settle an ambiguous file.
    """
    if losses and (actual or options.get("loss") not in (None, "squared")):
        raise InputError("--losses goes with neither --actual nor --loss.")
    reading = {key: options.pop(key) for key in ReadOptions.model_fields if key in options}
    read_options = validated(ReadOptions, reading)
    scoring = {key: options.pop(key) for key in Rules.model_fields if key in options}
    rules = validated(Rules, {key: value for key, value in scoring.items() if value is not None})
    for key in ("tests", "quantiles"):
        if isinstance(options.get(key), str):
            options[key] = _names(options[key])
    settings = options_from(options | {"horizon": horizon})
    table = table_of(frame, read_options)
    notes = list(table.notes)
    asked = intervals or settings.scores_ranges
    wanted = Wanted(
        actual, losses, _names(models), _names(ignore), ranges=asked, band=settings.band
    )
    found = find_blocks(table, wanted, notes, where, outturns, rules)
    if found[0].ranges and not asked and options.get("loss") is None:
        settings = settings.model_copy(update={"loss": "crps"})
        notes.append("The table is of ranges, so the loss is the CRPS. Set `loss` to choose.")
    if settings.scores_ranges:
        found = [own for block in found if (own := _with_ranges(block, notes)).names]
    chosen = [block for block in found if horizon is None or block.horizon in (None, horizon)]
    if not chosen:
        listed = ", ".join(map(str, sorted({block.horizon or 0 for block in found})))
        raise InputError(f"{table.name} has no forecasts at horizon {horizon}, only at {listed}.")
    chosen = _without(spans_from(exclude), chosen, table.name)
    nesting = "chain" if nested_chain else "independent" if nested else None
    entries, short, origin = [], [], next(iter(table.named(names.ORIGINS)), None)
    for block in sorted(chosen, key=_place_among(chosen)):
        ahead = settings.horizon if block.horizon is None else block.horizon
        part = heading(block.target, block.window, horizon=ahead)
        try:
            entries.append(
                _race(block, found, settings, losses, benchmark, nesting, _names(family))
            )
        except TooFewRowsError as error:
            short.append((part, _too_few(block, origin) or str(error)))
        except InputError as error:
            raise InputError(
                f"{table.name}{f', {part}' if len(found) > 1 else ''}: {error}"
            ) from None
    if not entries:
        raise InputError(
            f"{table.name}{f', {short[0][0]}' if len(found) > 1 else ''}: {short[0][1]}"
        )
    everyone = list(dict.fromkeys(name for block in found for name in block.names))
    try:
        audited = everyone[0] if len(everyone) == 1 and not audit else audit
        audited = audited and model_named(audited, everyone)
    except InputError as error:
        raise InputError(f"`audit`: {error}") from None
    notes += [f"Left out {part}: {why}" for part, why in short]
    outcome = run_races(entries, dict.fromkeys(notes), audited)
    if len(everyone) == 1 and outcome.tests.empty:
        alone = f"{table.name} has only one model, '{everyone[0]}', and those tests need a rival."
        raise InputError(" ".join([alone, *outcome.notes]))
    return outcome


def _names(given: Sequence[str] | str | None) -> list[str]:
    return (
        [name.strip() for name in given.split(",")]
        if isinstance(given, str)
        else [*map(str, given or ())]
    )


def _with_ranges(block: Block, notes: list[str]) -> Block:
    if lacking := [name for name in block.names if name not in block.ranges]:
        notes.append(f"Left out, as they give no range: {', '.join(lacking)}.")
    kept = [place for place, name in enumerate(block.names) if name in block.ranges]
    return replace(block, names=[block.names[p] for p in kept], values=block.values[:, kept])


def _place_among(found: list[Block]) -> Callable[[Block], tuple[int, int]]:
    """Targets and windows keep their order, and horizons rise within each."""
    first = {
        key: place for place, key in enumerate(dict.fromkeys((b.target, b.window) for b in found))
    }
    return lambda block: (first[block.target, block.window], block.horizon or 0)


def _too_few(block: Block, origin: str | None) -> str | None:
    if origin is None or len(block.slots) >= MIN_ROWS:
        return None
    count, word = len(block.slots), "cutoff" if origin.casefold() == "cutoff" else "origin"
    return (
        f"{counted(count, word)} {'is' if count == 1 else 'are'} too few. Each gives one forecast "
        f"at a horizon, and the tests need at least {MIN_ROWS}. Backtest over more windows."
    )


def _without(spans: list[Span], chosen: list[Block], name: str) -> list[Block]:
    if not spans:
        return chosen
    kept, used = [], set()
    for block in chosen:
        if block.times is None:
            raise InputError(f"`exclude` needs dates, and {name} has none.")
        used |= {span for span in spans if excluded([span], block.times, block.times)[0].any()}
        rows, note = excluded(spans, block.times, block.times)
        kept.append(replace(block, excluded=rows, note=note))
    for start, end in (span for span in spans if span not in used):
        raise InputError(f"`exclude`: {name} has no forecast from {start} to {end}.")
    return kept


def _race(
    block: Block,
    every: list[Block],
    options: Options,
    supplied: bool,
    benchmark: str | None,
    nesting: str | None,
    members: list[str],
) -> Entry:
    if supplied and len(block.names) < 2:
        raise InputError("there is only one model's losses, and nothing to compare them with.")
    family = tuple(dict.fromkeys(model_named(name, block.names) for name in members))
    if len(family) == len(block.names):
        raise InputError("the benchmark family holds every model, which leaves no alternative.")
    base = (family or block.names)[0] if benchmark is None else model_named(benchmark, block.names)
    rivals = [name for name in block.names if name != base]
    horizon, note = options.horizon if block.horizon is None else block.horizon, ""
    nowcast = block.nowcast or options.nowcast or horizon == 0
    # Origins that are several periods apart overlap less.
    step = max(int(np.gcd.reduce(np.diff(block.slots))), 1) if len(block.slots) > 1 else 1
    overlap = -(-(horizon + nowcast) // step)
    if step > 1:
        note = f"Forecasts are {step} periods apart, so each overlaps {overlap - 1} others."
    rows = (
        np.arange(len(block.slots)) if block.excluded is None else np.flatnonzero(~block.excluded)
    )
    values = block.values if block.actual is None else block.actual[:, None] - block.values
    ranges = None
    if block.ranges and block.actual is not None:
        given = list(map(block.ranges.get, block.names))
        ranges = Ranges.of(given, block.actual, options.band, options.quantiles)
        if options.scores_ranges:
            values = np.where(np.isnan(ranges.scores(options.loss)), np.nan, values)
            note = f"{note} {ranges.note(options.loss)}".strip()
    sample = common_sample(block.names, values[rows], block.labels[rows], block.slots[rows] // step)
    sample = replace(sample, note=" ".join(filter(None, (note, block.note, sample.note))))
    nested = nested_pairs(nesting, base, rivals) if nesting else frozenset()
    facts = {"supplied": supplied, "benchmark": base, "nested": nested, "family": family}
    rows = rows[sample.rows]
    track = None if supplied else _track(block, every, rows, horizon + nowcast, step)
    facts["ranges"] = ranges and ranges.take(rows)
    race = sample.race(options, horizon=overlap, nowcast=nowcast, track=track, **facts)
    return Entry(
        key=(block.target, sample.span, block.window, horizon),
        race=race,
        sample=sample,
        times=None if block.times is None else block.times[rows],
        origins=None if block.times is None else block.slots[rows] - horizon - nowcast,
        actual=None if block.actual is None else block.actual[rows],
        forecasts=None if block.actual is None else block.values[rows],
        block=block if block.ranges else None,
    )


def _outcomes(block: Block) -> pd.Series:
    return pd.Series(block.actual, block.slots) if block.outcomes is None else block.outcomes


def _track(block: Block, every: list[Block], rows: np.ndarray, steps: int, spacing: int) -> Track:
    def forecasts(own: Block) -> pd.DataFrame:
        return pd.DataFrame(own.values, own.slots, own.names)

    def is_earlier_round(other: Block) -> bool:
        """An average over the horizon is another outcome at each."""
        if (other.target, other.window) != (block.target, block.window) or block.times is None:
            return False
        if (other.horizon or 0) <= (block.horizon or 0):
            return False
        apart = (_outcomes(other) - outcomes).abs() > 1e-9 * outcomes.abs().max()
        return not apart.any()

    outcomes = _outcomes(block)
    later = sorted(every, key=lambda other: other.horizon or 0)
    earlier = (
        (steps + (other.horizon or 0) - (block.horizon or 0), forecasts(other))
        for other in filter(is_earlier_round, later)
    )
    slots = block.slots[rows]
    return track_for(slots, block.names, outcomes, steps, forecasts(block), earlier, spacing)
