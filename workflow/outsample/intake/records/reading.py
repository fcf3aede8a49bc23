"""From a table of forecasts by round to their paths."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from outsample.data.dates import PERIOD_CODES, per_year, to_periods
from outsample.data.reading import names
from outsample.data.reading.table import Table
from outsample.data.reading.timing import could_be_dates, date_columns, is_dated, read_dates
from outsample.errors import InputError
from outsample.intake.records.paths import Paths
from outsample.intake.roles.by_horizon import Columns, described, horizon_columns
from outsample.intake.roles.choosing import chosen_rows, model_named, targets_of
from outsample.intake.roles.finding import (
    Roles,
    Wanted,
    choose_values,
    outcome_column,
    whole_numbers,
)
from outsample.intake.roles.spreading import spread_out
from outsample.periods import FREQUENCY_NAMES

_HORIZONS = ("horizon", "forecast_horizon", "h", "step", "lead")
_TARGETS = ("variable", "target", "unique_id")


def _without(table: Table, *columns: str | None) -> Table:
    return replace(table, columns={c: v for c, v in table.columns.items() if c not in columns})


def _named(table: Table, known: Sequence[str], ignore: Sequence[str]) -> list[str]:
    spare = {table.options.date_column, *map(table.find, ignore)}
    return [c for c in table.named(known) if c not in spare and could_be_dates(table, c)]


def _round_periods(table: Table, stamps: pd.DatetimeIndex) -> pd.PeriodIndex:
    """Where no date forecast shows the frequency, the rounds must."""
    if wanted := table.options.frequency:
        year = next(year for year, name in FREQUENCY_NAMES.items() if name == wanted)
        return stamps.to_period(PERIOD_CODES[year])
    periods = to_periods(stamps)
    steps = np.diff(np.unique(periods.asi8))
    if per_year(periods) == 365 or np.mean(steps == 1) < 0.8:
        raise InputError(
            f"{table.name}: the rounds are unevenly spaced, so they do not show what the horizons "
            "count. Set `frequency` to monthly, quarterly or annual."
        )
    return periods


def _tidy(
    table: Table, rounds: pd.PeriodIndex, days: pd.DatetimeIndex, **more: object
) -> pd.DataFrame:
    places = [table.place(row) for row in range(len(days))]
    return pd.DataFrame({"round": rounds.asi8, "day": days, "place": places, **more})


def _by_columns(table: Table, columns: Columns, wanted: Wanted, notes: list[str]) -> Paths:
    used = [column for own in columns.values() for column in own.values()]
    rest = _without(table, *used)
    exact = _named(rest, (*names.ROUNDS, *names.ORIGINS), wanted.ignore)[:1]
    dated_by = date_columns(_without(rest, *exact)) if len(rest.columns) > len(exact) else []
    stamps = read_dates(table, dated_by or exact).stamps
    rounds = _round_periods(table, stamps)
    days = read_dates(table, exact).stamps if exact else stamps
    actual = None if wanted.apart else outcome_column(rest, wanted.actual)
    keys = [c for c in rest.columns if c not in (*dated_by, *exact, actual)]
    texts = [c for c in keys if not table.holds_numbers(c) and len(set(table.texts(c))) > 1]
    who = table.named(("model", "source", "forecaster"))[:1]
    what = [c for c in table.named(_TARGETS) if c in texts][:1]
    base = _tidy(table, rounds, days, target=table.texts(what[0]) if what else "")
    notes.append(described(columns))
    if unused := [c for c in keys if c not in (*who, *what)]:
        notes.append(f"Not used: {', '.join(unused)}.")
    parts = [
        base.assign(
            model=table.texts(who[0]) + f", {model}" * (len(columns) > 1) if who else model,
            date=rounds.asi8 + horizon,
            value=table.numbers(column, notes),
        )
        for model, own in columns.items()
        for horizon, column in own.items()
    ]
    rows = pd.concat(parts, ignore_index=True)
    if actual:
        notes.append(f"'{actual}' was taken for the outcome of the round's own period.")
        known = base.assign(date=rounds.asi8, actual=table.numbers(actual, notes))
        rows = rows.join(known.groupby(["target", "date"])["actual"].last(), on=["target", "date"])
    held = list(dict.fromkeys(rows["model"]))
    chosen = [model_named(name, held) for name in wanted.models] or held
    chosen = [m for m in chosen if m not in {model_named(name, held) for name in wanted.ignore}]
    rows = pd.concat([rows[:0], *(rows[rows["model"] == model] for model in chosen)])
    nowcast = bool((rows["date"] <= rows["round"]).any()) or not table.named(names.ORIGINS)
    return Paths(table.name, rows, per_year(rounds), nowcast)


def _makes_rounds(table: Table, column: str, dated_by: list[str], wanted: Wanted) -> bool:
    """A column of origins that all precede their dates is a backtest's, and no record's."""
    try:
        made, dates = (read_dates(table, columns).stamps for columns in ([column], dated_by))
    except InputError:
        if names.plain(column) in names.ROUNDS and wanted.apart:
            raise
        return False
    periods = to_periods(dates)
    leads = periods.asi8 - made.to_period(periods.freq).asi8
    if per_year(periods) == 365 or made.nunique() < 2 or np.median(leads) < 0:
        return False
    if names.plain(column) in names.ROUNDS or wanted.paths:
        return True
    if names.plain(column) not in names.ORIGINS:
        return bool(leads.min() <= 0 < leads.max())
    stated = [whole_numbers(table, c) for c in table.named(_HORIZONS)]
    if any(steps is not None and steps.min() > 0 for steps in stated):
        return False
    return bool((made >= dates).any() or (wanted.apart and leads.min() <= 0))


def _when(table: Table, wanted: Wanted) -> Roles | None:
    """The column of rounds, with that of the dates forecast or else of the horizons."""
    named = _named(table, (*names.ROUNDS, *names.ORIGINS), wanted.ignore)
    stated = next((c for c in table.named(_HORIZONS) if whole_numbers(table, c) is not None), None)
    rest = _without(table, *named)
    try:
        dated_by = date_columns(rest) if rest.columns else []
    except InputError:
        return None
    if not dated_by:
        by_round = named and (names.plain(named[0]) in names.ROUNDS or wanted.paths)
        return Roles(origin=named[0], horizon=stated) if by_round and stated else None
    spare = {*dated_by, *map(table.find, wanted.ignore)}
    others = [c for c in rest.columns if c not in spare and is_dated(table, c)]
    for column in (*named, *others):
        if _makes_rounds(table, column, dated_by, wanted):
            return Roles(time=dated_by, origin=column, horizon=stated)
    for column in others if len(dated_by) == 1 and not table.options.date_column else ():
        if _makes_rounds(table, dated_by[0], [column], replace(wanted, paths=False)):
            return Roles(time=[column], origin=dated_by[0], horizon=stated)
    return None


def _by_rows(table: Table, roles: Roles, wanted: Wanted, notes: list[str]) -> Paths:
    roles.actual = None if wanted.apart else outcome_column(table, wanted.actual)
    free = [c for c in table.named(_TARGETS) if c not in roles.taken and not table.holds_numbers(c)]
    roles.target = next(iter(free), None)
    choose_values(table, roles, wanted, notes)
    table, roles = spread_out(chosen_rows(table, roles, wanted.models, wanted.ignore), roles, notes)
    assert roles.origin is not None
    made = read_dates(table, [roles.origin])
    notes += made.notes
    if roles.time:
        found = read_dates(table, roles.time)
        notes += found.notes
        periods = to_periods(found.stamps)
        rounds, dates = made.stamps.to_period(periods.freq), periods.asi8
    else:
        rounds = _round_periods(table, made.stamps)
        dates = rounds.asi8 + table.numbers(str(roles.horizon)).astype(int)
    notes.append(f"'{roles.origin}' dates the rounds. Horizon 0 is a round's own period.")
    if roles.horizon and (table.numbers(roles.horizon) != dates - rounds.asi8).any():
        notes.append(f"'{roles.horizon}' counts otherwise, and was not used.")
    models = table.texts(roles.model) if roles.model else ""
    keys = pd.DataFrame({"model": models, "day": made.stamps, "date": dates})
    base = _tidy(table, rounds, made.stamps, date=dates)
    base = base.assign(target=targets_of(table, roles, keys, notes))
    if roles.actual:
        base["actual"] = table.numbers(roles.actual, notes)
    parts = [
        base.assign(model=models if roles.model else column, value=table.numbers(column, notes))
        for column in roles.values
    ]
    if not parts:
        raise InputError(" ".join([f"{table.name} has no column of forecasts.", *notes]))
    nowcast = names.plain(roles.origin) in names.ROUNDS or bool((dates <= rounds.asi8).any())
    return Paths(table.name, pd.concat(parts, ignore_index=True), per_year(rounds), nowcast)


def read_paths(table: Table, wanted: Wanted, notes: list[str]) -> Paths | None:
    """None if the table is not a record by round."""
    roles, columns = _when(table, wanted), horizon_columns(table)
    says_rounds = table.named((*names.ROUNDS, *names.ORIGINS)) and not table.named(names.DATES)
    # The Greenbook dates each row twice: by its quarter, and by the day of its round.
    one_row_each = roles is None or len(set(table.texts(str(roles.origin)))) == len(table.lines)
    if columns and one_row_each and not wanted.ranges and (wanted.apart or says_rounds):
        return _by_columns(table, columns, wanted, notes)
    return _by_rows(table, roles, wanted, notes) if roles else None
