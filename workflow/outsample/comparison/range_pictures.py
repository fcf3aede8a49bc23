"""A comparison's ranges as figures."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from outsample.charts import ranges as charts
from outsample.charts import records
from outsample.charts.style import Drawing
from outsample.comparison.entries import Entry, heading
from outsample.errors import InputError, known
from outsample.losses.distributions import Quantiles

_FAN_LEVELS = np.array([0.05, 0.2, 0.35, 0.5, 0.65, 0.8, 0.95])
_MOST_PANELS, _HISTORY = 6, 40


def draw_ranges(entries: Sequence[Entry], kind: str, models: Sequence[Hashable] | None) -> Drawing:
    """By default the fan and the PITs are those of the first model that has ranges."""
    entries = [entry for entry in entries if entry.block]
    held = list(dict.fromkeys(m for e in entries if e.block for m in e.block.ranges))
    if not held:
        raise InputError(f"'{kind}' needs ranges. Compare with `intervals`.")
    for model in models or ():
        known(model, held, "model with ranges", "models")
    if len({(entry.key[0], entry.key[2]) for entry in entries}) > 1:
        raise InputError("Choose a `target` and `window`.")
    if kind == "coverage":
        return _coverage(entries, models or held)
    model = str((models or held)[0])
    own = [entry for entry in entries if entry.block and model in entry.block.ranges]
    return _fan(own, model) if kind == "fan" else _pit(own, model)


def _coverage(entries: Sequence[Entry], models: Sequence[Hashable]) -> Drawing:
    shares = {
        entry.key[3]: pd.Series(ranges.summary().get("coverage"), list(entry.race.names), float)
        for entry in entries
        if (ranges := entry.race.ranges)
    }
    if not (first := entries[0].race.ranges) or not first.band:
        raise InputError("Coverage needs two quantiles such as 0.05 and 0.95.")
    table = 100 * pd.DataFrame(shares).T.reindex(columns=list(models))
    return records.by_horizon(
        {"": table}, f"Outcomes in the {first.band_name}, %", 100 * first.band
    )


def _pit(entries: Sequence[Entry], model: str) -> Drawing:
    panels = {}
    for entry in entries if len(entries) <= _MOST_PANELS else (entries[0], entries[-1]):
        race = entry.race
        assert race.ranges is not None
        low, high = (edge[:, race.column[model]] for edge in (race.ranges.low, race.ranges.high))
        rows = np.isfinite(low)
        panels[heading(model, horizon=entry.key[3])] = low[rows], high[rows], race.overlap
    return charts.pit_histogram(panels, entries[0].race.settings.level)


def _fan(entries: Sequence[Entry], model: str) -> Drawing:
    """From the last origin, whose outcomes may not be known yet."""
    parts, outcomes = [], []
    for entry in entries:
        if not (block := entry.block) or block.times is None:
            raise InputError("A fan chart needs dates.")
        made = block.ranges[model]
        levels = made.levels if isinstance(made, Quantiles) else _FAN_LEVELS
        rows = pd.DataFrame(made.at(levels), block.times, levels)
        parts.append(rows.assign(origin=block.slots - entry.key[3]).dropna())
        outcomes.append(pd.Series(block.actual, block.times))
    rows = pd.concat(parts)
    latest = rows[rows["origin"] == rows["origin"].max()].drop(columns="origin").sort_index()
    history = pd.concat(outcomes).groupby(level=0).first().dropna()
    history = history[history.index <= latest.index[-1]].iloc[-_HISTORY:]
    return charts.fan(history, latest.dropna(axis=1), model, "")
