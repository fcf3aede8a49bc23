"""Forecasts and outturns brought together, in blocks by target and horizon."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from outsample.data.dates import per_year
from outsample.data.frames import from_polars
from outsample.data.reading import names
from outsample.data.reading.choosing import Where
from outsample.data.reading.files import read_table, table_from_frame
from outsample.data.reading.table import Table
from outsample.data.specs import Rate, ReadOptions, Rounds
from outsample.errors import InputError
from outsample.evaluation.blocks import Block
from outsample.intake.records.levels import joined
from outsample.intake.records.outturns import GROWTH_NAMES, Growth, Outturns
from outsample.intake.records.paths import Paths
from outsample.intake.roles.range_columns import MARK
from outsample.linear.design import lagged
from outsample.periods import label
from outsample.schema import Positive, Section

_OTHER_UNITS = 10
_PARAMETER = f"{MARK}(?:sd|skew|below|above)$"


class ScoringRules(Section):
    """How a record is scored."""

    release: Literal["first", "latest"] | Positive | None = None
    provisional: bool = False
    rounds: Rounds = "last"
    growth: Growth | None = None
    outturn_growth: Growth | None = None

    def check(self, has_outturns: bool) -> None:
        if self.growth and self.outturn_growth:
            raise InputError("Give `growth` or `outturn_growth`, not both.")
        for key in ("release", "provisional", "growth", "outturn_growth"):
            if getattr(self, key) and not has_outturns:
                raise InputError(f"`{key}` needs `outturns`.")


@dataclass(frozen=True)
class Scorer:
    """`given` is the file or frame of outturns, and `column` the one of its series to take."""

    given: Any
    column: str | None
    where: Where
    options: ReadOptions
    rules: ScoringRules
    notes: list[str]

    @cached_property
    def _table(self) -> Table:
        own = dict.fromkeys(("sheet", "date_column", "table", "frequency"))
        options = self.options.model_copy(update=own)
        if isinstance(self.given, str | Path):
            return read_table(self.given, options)
        return table_from_frame(pd.DataFrame(from_polars(self.given)), "`outturns`", options)

    def levels(self, target: str, targets: int, year: int) -> Outturns:
        """If the forecasts are of several targets, the outturns must name each."""
        table, column = self._table, self.column
        where = {key: value for key, value in self.where.items() if self._is_key(key, value)}
        naming = (
            c for c in table.columns if not table.holds_numbers(c) and self._is_key(c, target)
        )
        if target and (key := next(naming, None)):
            where[key] = target
        elif targets > 1 or (target and not column and table.find(target)):
            column = table.require(target)
        return Outturns.read(table, column, where, self.notes).at_frequency(year, self.notes)

    def has_column(self, name: str) -> bool:
        return self._table.find(name) is not None

    def _is_key(self, key: str, value: Any) -> bool:
        """A condition on the forecasts holds for the outturns too, if they have that value."""
        if not (column := self._table.find(key)):
            return False
        wanted = names.fold(names.text_of(value))
        held = any(wanted in names.spellings(text) for text in set(self._table.texts(column)))
        return held or (key in self.where and names.plain(key) not in ("source", "model"))

    def outcomes(self, levels: Outturns, dates: np.ndarray) -> pd.Series:
        rules = self.rules
        if rate := rules.growth or rules.outturn_growth:
            which = "Forecasts and outturns" if rules.growth else "Outturns"
            self.notes.append(f"{which} are levels, and are scored as {GROWTH_NAMES[rate]}.")
            levels = levels.as_growth(rate)
        return levels.outcomes(rules.release, rules.provisional, dates, self.notes)

    def check_units(self, forecasts: np.ndarray, actual: np.ndarray) -> None:
        made, seen = forecasts[np.isfinite(forecasts)], actual[np.isfinite(actual)]
        if not len(seen):
            raise InputError(f"{self._table.name} has no outcome for any of the dates forecast.")
        small, large = sorted(np.median(np.abs(x)) for x in (made, seen))
        if not 0 < _OTHER_UNITS * small < large:
            return
        text = (
            f"The forecasts are about {np.median(made):.3g} and the outcomes about "
            f"{np.median(seen):.3g}. If only the outturns are levels, set `outturn_growth`; if "
            "both are, `growth`. Rates must be in percent in both, or in neither."
        )
        if made.max() < seen.min() or seen.max() < made.min():
            raise InputError(text)
        self.notes.append(f"Caution: {text}")

    def scored(self, blocks: list[Block]) -> Iterator[Block]:
        """For a table that is dated, but not by round."""
        if self.rules.growth:
            raise InputError("`growth` needs each forecast's round or origin.")
        for target in (targets := list(dict.fromkeys(block.target for block in blocks))):
            own = [block for block in blocks if block.target == target]
            if not isinstance(times := own[0].times, pd.PeriodIndex):
                raise InputError("`outturns` needs forecasts of months, quarters or years.")
            levels = self.levels(target, len(targets), per_year(times))
            dates = [pd.PeriodIndex(block.times).asi8 for block in own]
            outcomes = self.outcomes(levels, np.concatenate(dates))
            self.check_units(
                np.concatenate([block.values.ravel() for block in own]),
                outcomes.reindex(np.concatenate(dates)).to_numpy(),
            )
            for block, slots in zip(own, dates, strict=True):
                actual = outcomes.reindex(slots).to_numpy()
                yield replace(block, actual=actual, slots=slots, outcomes=outcomes)


def _as_growth(paths: Paths, rows: pd.DataFrame, levels: Outturns, rate: Growth) -> np.ndarray:
    spec, found = Rate(rate=rate, method="percent"), np.full(len(rows), np.nan)
    span, dates, values = spec.span(paths.year), rows["date"].to_numpy(), rows["value"].to_numpy()
    if (values <= 0).any():
        place = rows["place"].iloc[int(np.argmax(values <= 0))]
        raise InputError(f"{place}: `growth` needs levels, and this is not positive.")

    @cache
    def history(made: int, day: pd.Timestamp) -> pd.Series | None:
        known = levels.known(day.date())
        if known is None or known.last_valid_index().ordinal < made - paths.nowcast:
            return levels.known(paths.periods([made])[0].end_time.date())
        return known

    for (model, made, day), own in rows.groupby(["model", "round", "day"]).indices.items():
        try:
            known = made - paths.nowcast
            first, whole = joined(dates[own], values[own], history(made, day), known, index=True)
        except InputError as error:
            where = f"{paths.name}, '{model}', round {label(made, paths.year)}"
            raise InputError(f"{where}: {error}") from None
        ratios = (whole / lagged(whole, span))[dates[own] - first]
        found[own] = 100 * (ratios ** spec.power(paths.year) - 1)
    return found


def record_blocks(paths: Paths, scorer: Scorer | None, notes: list[str]) -> Iterator[Block]:
    """Without a `scorer`, the outcomes are beside the forecasts."""
    targets = paths.rows.groupby("target", sort=False)
    for target, rows in targets:
        past, outcomes = rows["date"] < rows["round"], None
        if scorer:
            levels = scorer.levels(str(target), len(targets), paths.year)
            outcomes = scorer.outcomes(levels, rows["date"][~past].to_numpy())
            if rate := scorer.rules.growth:
                rows = rows.assign(value=_as_growth(paths, rows, levels, rate))
                if lost := int(rows["value"][~past].isna().sum()):
                    notes.append(f"{lost} forecasts have no level to grow from, and are left out.")
                if not levels.by_vintage:
                    notes.append(
                        "Growth from before a round starts at today's outturns, which may have "
                        "been revised or rebased since."
                    )
            rows = rows.assign(actual=outcomes.reindex(rows["date"]).to_numpy())
            points = rows[~rows["model"].str.contains(_PARAMETER)]
            scorer.check_units(points["value"].to_numpy(), rows["actual"].to_numpy())
        if past.any():
            notes.append("Values for periods before their round are not scored as forecasts.")
        models, rows = list(dict.fromkeys(rows["model"])), rows[~past]
        for horizon, own in rows.groupby(rows["date"] - rows["round"]):
            yield _block(paths, str(target), int(horizon), own, models, outcomes)


def _block(
    paths: Paths,
    target: str,
    horizon: int,
    rows: pd.DataFrame,
    models: list[str],
    outcomes: pd.Series | None,
) -> Block:
    values = rows.pivot(index="date", columns="model", values="value")
    values = values[[model for model in models if model in values]]
    actual = rows.groupby("date")["actual"].first()
    differs = (rows["actual"] - actual[rows["date"]].to_numpy()).abs() > 1e-9 * rows["actual"].abs()
    if differs.any():
        place = rows["place"][differs].iloc[0]
        raise InputError(f"{place}: the outcome differs from another model's for the same date.")
    times = paths.periods(values.index)
    return Block(
        target=target,
        window="",
        horizon=horizon,
        names=list(values),
        values=values.to_numpy(),
        actual=actual.to_numpy(),
        labels=np.asarray(times.astype(str)),
        slots=times.asi8,
        times=times,
        nowcast=paths.nowcast,
        outcomes=outcomes,
    )
