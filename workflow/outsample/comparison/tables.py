"""Every applicable test on a table of forecasts."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from outsample.comparison.entries import Entry
from outsample.comparison.exclusions import Span, excluded, spans_from
from outsample.comparison.layouts import Block, blocks
from outsample.comparison.outcome import Comparison, run_races
from outsample.comparison.samples import Options, common_sample, nested_pairs, options_from
from outsample.data.frames import from_polars
from outsample.data.reading.table import fold, read_table, table_from_frame
from outsample.data.specs import ReadOptions
from outsample.errors import InputError, suggest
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
    **options: Any,
) -> Comparison:
    """Run every test that a table of forecasts allows. The twin of `outsample compare`.

    `frame` is a data frame or a file: wide, with a column per model; long, as forecasts.parquet;
    or statsforecast's cross-validation frame. The benchmark is the first model unless named.
    `exclude` leaves dates forecast out of the scoring: "2020-03:2020-12", or a list of such spans.
    `options` are `reps`, `seed`, the keys of a study's `inference` section (`tests`, `hac_lags`,
    `bootstrap`, `block_length`, `loss`, `level`, ...) and those that settle an ambiguous file.
    """
    if losses and (actual or options.get("loss") not in (None, "squared")):
        raise InputError("--losses goes with neither --actual nor --loss.")
    reading = {key: options.pop(key) for key in ReadOptions.model_fields if key in options}
    read_options = validated(ReadOptions, reading)
    if isinstance(options.get("tests"), str):
        options["tests"] = [test.strip() for test in options["tests"].split(",")]
    settings = options_from(options | {"horizon": horizon})
    if isinstance(frame, str | Path):
        table = read_table(frame, read_options)
    else:
        table = table_from_frame(pd.DataFrame(from_polars(frame)), "The frame", read_options)
    notes = list(table.notes)
    found = list(blocks(table, actual, losses, notes))
    chosen = [block for block in found if horizon is None or block.horizon in (None, horizon)]
    if not chosen:
        listed = ", ".join(map(str, sorted({block.horizon or 0 for block in found})))
        raise InputError(f"{table.name} has no forecasts at horizon {horizon}, only at {listed}.")
    chosen = _without(spans_from(exclude), chosen, table.name)
    nesting = "chain" if nested_chain else "independent" if nested else None
    members = family.split(",") if isinstance(family, str) else list(family or ())
    races = []
    for block in chosen:
        try:
            races.append(_race(block, settings, losses, benchmark, nesting, members))
        except InputError as error:
            part = f", {block.target} {block.window} horizon {block.horizon}" * (len(found) > 1)
            raise InputError(f"{table.name}{part}: {error}") from None
    return run_races(races, notes)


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


def _model(name: object, names: list[str]) -> str:
    matches = [n for n in names if n == name] or [n for n in names if fold(n) == fold(name)]
    if not matches:
        raise InputError(f"there is no model '{name}'. {suggest(name, names)}")
    return matches[0]


def _race(
    block: Block,
    options: Options,
    supplied: bool,
    benchmark: str | None,
    nesting: str | None,
    members: list[str],
) -> Entry:
    if len(block.names) < 2:
        raise InputError("there is only one model, and nothing to compare it with.")
    family = tuple(dict.fromkeys(_model(name, block.names) for name in members))
    if len(family) == len(block.names):
        raise InputError("the benchmark family holds every model, which leaves no alternative.")
    base = (family or block.names)[0] if benchmark is None else _model(benchmark, block.names)
    rivals = [name for name in block.names if name != base]
    horizon, note = block.horizon or options.horizon, ""
    # Origins that are several periods apart overlap less.
    step = max(int(np.gcd.reduce(np.diff(block.slots))), 1) if len(block.slots) > 1 else 1
    overlap = -(-horizon // step)
    if step > 1:
        note = f"Forecasts are {step} periods apart, so each overlaps {overlap - 1} others."
    rows = (
        np.arange(len(block.slots)) if block.excluded is None else np.flatnonzero(~block.excluded)
    )
    values = block.values if block.actual is None else block.actual[:, None] - block.values
    sample = common_sample(block.names, values[rows], block.labels[rows], block.slots[rows] // step)
    sample = replace(sample, note=" ".join(filter(None, (note, block.note, sample.note))))
    nested = nested_pairs(nesting, base, rivals) if nesting else frozenset()
    facts = {"supplied": supplied, "benchmark": base, "nested": nested, "family": family}
    race = sample.race(options, horizon=overlap, **facts)
    rows = rows[sample.rows]
    return Entry(
        key=(block.target, sample.span, block.window, horizon),
        race=race,
        sample=sample,
        times=None if block.times is None else block.times[rows],
        origins=None if block.times is None else block.slots[rows] - horizon,
        actual=None if block.actual is None else block.actual[rows],
        forecasts=None if block.actual is None else block.values[rows],
    )
