"""What each column of a table of forecasts is. Whatever is not compared is said in the notes."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from outsample.data.reading import names
from outsample.data.reading.numbers import is_missing
from outsample.data.reading.table import Table
from outsample.data.reading.timing import UNNAMED, date_columns, is_dated
from outsample.errors import InputError, suggest
from outsample.intake.roles.range_columns import (
    Parts,
    find_parts,
    part_column,
    plainly_ranges,
)
from outsample.intake.roles.when import unnamed_origin

_ACTUALS = (
    "actual", "y", "obs", "observed", "outcome", "y_true", "y_test", "actuals", "outturn", "truth",
)  # fmt: skip
_MODELS = ("model", ".model", "model_name", "method", "forecaster", "source")
_ALWAYS_LONG = ("model", ".model", "source")
_FORECASTS = (
    "forecast", ".mean", "y_pred", "yhat", "y_hat", "prediction", "pred", "fcst", "mean", "value",
)  # fmt: skip
_HORIZON = re.compile(r"f?h|h?_?steps?|lead(_?time)?|horizon_.+|.+_horizon|.*ahead")
_TARGETS = ("target", "unique_id")
_CALENDAR = (*names.YEARS, *names.WITHIN_YEAR, "day", "week", "weekday", "dayofweek", "dow", "hour")
_COUNTERS = re.compile(rf"{UNNAMED.pattern}|\.?id|t|n|_n|obs_no|fold|split|len_train_window")
_BOUND = r"(^|.*[-_. ])(%s)([-_. ]?\d[\d.]*%%?)?"
_LOWER = re.compile(_BOUND % "lo|low|lower|lwr|lb|ll")
_UPPER = re.compile(_BOUND % "hi|high|upper|upr|ub|ul")
_SPREAD = re.compile(
    r".+-(lo|hi)-[\d.]+|(.*[-_])?(ql?0?\.\d+|[\d.]+%(_\w+)?)|.+-scale|(.+[-_.])?(se|sd|std|stdf|stderr)"
)
_ERROR = re.compile(r"(.+[-_.])?(error|err|resid|residual)s?|s?m?ape|ma(s)?e|r?mse|test_.+error")
_LIKE_A_NUMBER = re.compile(r"[-+−]?[.,]?\d")
_BOOKKEEPING = re.compile(r"(fit|pred|predict|score)_time|_est_.+")
_ERROR_FIRST = re.compile(r"(e|err|error|resid|residual)[-_.](.+)")


@dataclass(frozen=True)
class Wanted:
    """What the user says of a table. In a wide one, `models` and `ignore` choose its columns.

    `apart` means that the outcomes are elsewhere, `paths` that whole paths are needed, and `ranges`
    that intervals are to be scored. `band` is the width of those that do not state it.
    """

    actual: str | None = None
    losses: bool = False
    models: Sequence[str] = ()
    ignore: Sequence[str] = ()
    apart: bool = False
    paths: bool = False
    ranges: bool = False
    band: float | None = None


@dataclass
class Roles:
    """A long table has its forecasts in one of `values`, and their models' names in `model`.

    `parts` are the columns of ranges, and `part` names each row's quantile or draw.
    """

    time: list[str] = field(default_factory=list)
    origin: str | None = None
    horizon: str | None = None
    stretch: str | None = None
    target: str | None = None
    window: str | None = None
    actual: str | None = None
    model: str | None = None
    values: list[str] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)
    parts: Parts = field(default_factory=dict)
    part: str | None = None

    @property
    def taken(self) -> set[str | None]:
        keys = self.origin, self.horizon, self.stretch, self.target, self.window
        return {*self.time, *keys, self.actual, self.model, self.part, *self.parts}


def whole_numbers(table: Table, column: str) -> np.ndarray | None:
    """The column's values, if every one is a whole number."""
    cells = table.columns[column]
    if not all(re.fullmatch(r"-?\d+(\.0+)?", names.text_of(cell)) for cell in cells):
        return None
    return np.array([int(float(cell)) for cell in cells])


def _counts_rows(table: Table, column: str) -> bool:
    counts = whole_numbers(table, column)
    return (
        counts is not None
        and len(counts) > 2
        and abs(np.diff(counts).sum()) == len(counts) - 1
        and bool((np.abs(np.diff(counts)) == 1).all())
    )


def _is_prose(table: Table, column: str) -> bool:
    """Words throughout. One cell that even begins like a number makes it a damaged forecast."""
    cells = table.columns[column]
    if isinstance(cells, np.ndarray) and cells.dtype.kind != "O":
        return False
    filled = (str(cell).strip() for cell in cells if not is_missing(cell))
    if any(map(_LIKE_A_NUMBER.match, filled)):
        return False
    return not all(map(is_missing, cells))


def _first(columns: Sequence[str], test: Callable[[str], bool] = lambda _: True) -> str | None:
    return next(filter(test, columns), None)


def _keys(table: Table, roles: Roles, notes: list[str]) -> None:
    """The columns that say when and of what each forecast is."""
    free: Callable[[str], bool] = lambda column: column not in roles.taken  # noqa: E731
    roles.time = [column for column in date_columns(table, notes) if column != roles.actual]
    roles.origin = _first(table.named(names.ORIGINS), free)
    if roles.origin is None and set(roles.time) & set(table.named(names.ORIGINS)):
        roles.origin, roles.time = roles.time[0], []

    def is_horizon(column: str) -> bool:
        if names.plain(column) == "horizon":
            return free(column)
        steps = whole_numbers(table, column)
        return free(column) and steps is not None and len(set(steps)) < len(steps)

    others = [column for column in table.columns if _HORIZON.fullmatch(names.plain(column))]
    roles.horizon = _first([*table.named(["horizon"]), *others], is_horizon)
    if roles.horizon is None and roles.origin is None and table.named([".model"]):
        roles.stretch = _first(table.named([".id"]))
    roles.target = _first(
        table.named(_TARGETS),
        lambda c: (
            free(c)
            and (
                names.plain(c) != "target"
                or not table.holds_numbers(c)
                or whole_numbers(table, c) is not None
            )
        ),
    )
    roles.window = _first(table.named(["window"]), free)
    first = next(iter(table.columns))
    if not (roles.time or roles.origin) and free(first) and _counts_rows(table, first):
        roles.time = [first]
        notes.append(f"Column '{first}' counts the periods and is not a forecast.")


def _is_error(table: Table, column: str, roles: Roles) -> bool:
    name = names.fold(column)
    if _ERROR.fullmatch(name):
        return True
    # A name such as error_correction may be a model's, so the numbers must bear it out.
    match = _ERROR_FIRST.fullmatch(name)
    if not (match and roles.actual and (model := table.find(match[2]))):
        return False
    errors = np.abs(table.numbers(roles.actual) - table.numbers(model))
    return bool(
        np.nanmax(np.abs(errors - np.abs(table.numbers(column)))) <= 0.02 * np.nanmax(errors)
    )


def _bounds(columns: Sequence[str]) -> set[str]:
    """A lower bound counts only beside its upper one, as `low` alone may be a model."""
    sides = [
        {column: (m[1], m[3]) for column in columns if (m := side.fullmatch(names.fold(column)))}
        for side in (_LOWER, _UPPER)
    ]
    paired = set(sides[0].values()) & set(sides[1].values())
    found = {column for side in sides for column, key in side.items() if key in paired}
    found |= plainly_ranges(columns)
    return found | {column for column in columns if _SPREAD.fullmatch(names.fold(column))}


def _why_aside(table: Table, column: str, roles: Roles, bounds: set[str]) -> str | None:
    name, actual = names.plain(column), names.plain(roles.actual or "")
    if is_dated(table, column):
        return "Other dates"
    if _is_prose(table, column):
        return "Columns of text"
    if _BOOKKEEPING.fullmatch(name):
        return "Records of the fitting"
    if column in bounds:
        return "Interval bounds"
    if name in _CALENDAR and whole_numbers(table, column) is not None:
        return "Calendar columns"
    if _counts_rows(table, column) or (
        _COUNTERS.fullmatch(name) and whole_numbers(table, column) is not None
    ):
        return "Row numbers"
    if not roles.actual and name in _ACTUALS[:1]:
        return "Outcomes"
    if roles.actual and _is_error(table, column, roles):
        return "Errors"
    if len(actual) > 3 and re.fullmatch(
        rf"{re.escape(actual)}[-_.].+|.+[-_.]{re.escape(actual)}", name
    ):
        return "Other outcomes"
    return None


def outcome_column(table: Table, named: str | None) -> str:
    found = table.require(named) if named else _first(table.named(_ACTUALS))
    found = found or _first(
        table.named(["target"]),
        lambda c: table.holds_numbers(c) and whole_numbers(table, c) is None,
    )
    if found is None:
        choices = [column for column in table.columns if table.holds_numbers(column)]
        raise InputError(
            f"{table.name} has no column of outcomes. Name it with --actual, give them with "
            f"--outturns, or pass --losses if the columns are losses. {suggest('actual', choices)}"
        )
    return found


def find_roles(table: Table, wanted: Wanted, notes: list[str]) -> Roles:
    has_outcomes = not (wanted.losses or wanted.apart)
    roles = Roles(actual=outcome_column(table, wanted.actual) if has_outcomes else None)
    _keys(table, roles, notes)
    if len(roles.time) == 1 and not (roles.origin or roles.horizon):
        roles.origin, roles.time[0] = unnamed_origin(table, roles.time[0], wanted.ignore, notes)
    choose_values(table, roles, wanted, notes)
    return roles


def refuse_repeated_names(table: Table) -> None:
    for name in (name for name in table.columns if len(table.alike(name)) > 1):
        name = table.repeated.get(name, name)
        raise InputError(f"{table.name} has two columns named '{name}'. Rename one.")


def choose_values(table: Table, roles: Roles, wanted: Wanted, notes: list[str]) -> None:
    """Completes `roles` with the columns that hold forecasts."""
    losses, models, ignore = wanted.losses, wanted.models, wanted.ignore
    if wanted.ranges:
        roles.part = part_column(table)
        spare = {*roles.taken, *map(table.find, ignore)}
        roles.parts = find_parts(
            table, [c for c in table.columns if c not in spare], wanted.band, notes
        )
    rest = [column for column in table.columns if column not in roles.taken]
    roles.texts = [c for c in rest if not is_dated(table, c) and _is_prose(table, c)]
    named = _first(
        table.named(_MODELS),
        lambda c: (
            c in rest and (c in roles.texts or len(set(table.columns[c])) < len(table.lines) / 4)
        ),
    )
    is_long = named and (len(set(table.columns[named])) > 1 or names.plain(named) in _ALWAYS_LONG)
    if is_long and _as_long(table, roles, str(named), rest, losses, notes):
        return
    owners = {names.fold(stem) for stem, _ in roles.parts.values()}
    kept = ({*map(names.fold, models), ""} if models else owners) - {*map(names.fold, ignore)}
    roles.parts = {c: own for c, own in roles.parts.items() if names.fold(own[0]) in kept}
    # A model that has a range need not have a column of its own.
    models, ignore = (
        [name for name in given if table.find(name) or names.fold(name) not in owners]
        for given in (models, ignore)
    )
    chosen = [table.require(name) for name in models]
    for column in (column for column in chosen if column in roles.taken):
        raise InputError(
            f"`models`: '{column}' holds the outcomes or says when, so it is no model."
        )
    ignored = {table.require(name) for name in ignore}
    aside, bounds = defaultdict(list), _bounds(rest)
    for column in (c for c in (chosen if wanted.models else rest) if c not in ignored):
        if not chosen and (why := _why_aside(table, column, roles, bounds)):
            aside[why].append(column)
        else:
            roles.values.append(column)
    notes += [f"{why} are not compared: {', '.join(found)}." for why, found in aside.items()]


def _as_long(
    table: Table, roles: Roles, model: str, rest: list[str], losses: bool, notes: list[str]
) -> bool:
    """Whether the table has a row for each model's forecast. If so, `roles` is completed."""
    numeric = [c for c in rest if c != model and not _why_aside(table, c, roles, _bounds(rest))]
    usual = [
        c for c in table.named(("loss", *_FORECASTS) if losses else _FORECASTS) if c in numeric
    ]
    if not usual and len(numeric) != 1 and (numeric or not roles.parts):
        return False
    roles.model, roles.values = model, (usual or numeric)[:1]
    roles.texts = [column for column in roles.texts if column != model]
    stored = {"error", "loss"}
    if others := [
        c for c in rest if c not in (model, *roles.values) and names.plain(c) not in stored
    ]:
        notes.append(
            f"'{roles.values[0]}' is compared by '{model}'. Not used: {', '.join(others)}."
        )
    return True
