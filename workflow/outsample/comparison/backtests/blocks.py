"""Tables of forecasts, wide or long, cut into one block for each target, window and horizon."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from outsample.comparison.backtests.leads import UNSTATED, Timing, find_timing
from outsample.comparison.backtests.roles import Roles
from outsample.data.reading.choosing import telling_apart
from outsample.data.reading.names import fold
from outsample.data.reading.table import Table
from outsample.errors import InputError, suggest
from outsample.inference.distributions import Distribution


@dataclass(frozen=True)
class Block:
    """values[row, model] are forecasts of `actual`, or losses. Undated rows have no `times`.

    With `nowcast`, the horizon counts from a round. `outcomes` are by slot, if they came apart.
    """

    target: str
    window: str
    horizon: int | None
    names: list[str]
    values: np.ndarray
    actual: np.ndarray | None
    labels: np.ndarray
    slots: np.ndarray
    times: pd.Index | None
    excluded: np.ndarray | None = None
    note: str = ""
    nowcast: bool = False
    outcomes: pd.Series | None = None
    ranges: Mapping[str, Distribution] = field(default_factory=dict)


def model_named(name: object, names: Sequence[str]) -> str:
    matches = [n for n in names if n == name] or [n for n in names if fold(n) == fold(name)]
    if not matches:
        raise InputError(f"there is no model '{name}'. {suggest(name, names)}")
    return matches[0]


def chosen_rows(table: Table, roles: Roles, models: Sequence[str], ignore: Sequence[str]) -> Table:
    """A long table's rows for these models, in their order."""
    if roles.model is None or not (models or ignore):
        return table
    texts = table.texts(roles.model)
    held = list(dict.fromkeys(texts))
    try:
        wanted, unwanted = (
            [model_named(name, held) for name in names] for names in (models, ignore)
        )
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None
    kept = [model for model in wanted or held if model not in unwanted]
    return table.take(
        np.concatenate([np.zeros(0, int), *(np.flatnonzero(texts == m) for m in kept)])
    )


def targets_of(table: Table, roles: Roles, keys: pd.DataFrame, notes: list[str]) -> np.ndarray:
    """Each row's target. Where `keys` repeat, text that tells the rows apart names their series."""
    targets = table.texts(roles.target) if roles.target else np.full(len(table.lines), "", object)
    keys = keys.assign(target=targets)
    if not keys.duplicated().any():
        return targets
    others = {c: table.texts(c) for c in roles.texts}
    others = {c: own for c, own in others.items() if len(set(own)) <= len(own) / 2}
    listed = {"": list(targets)} | {c: list(own) for c, own in others.items()}
    apart = [column for column in telling_apart(listed) if column]
    if not apart or keys.assign(**{f" {c}": others[c] for c in apart}).duplicated().any():
        return targets
    notes.append(f"Each {' and '.join(map(repr, apart))} is a comparison of its own.")
    parts = zip(targets, *(others[column] for column in apart), strict=True)
    return np.array([", ".join(filter(None, part)) for part in parts], object)


def _keys(table: Table, roles: Roles, timing: Timing, notes: list[str]) -> pd.DataFrame:
    blank = np.full(len(table.lines), "", object)
    texts = {"window": roles.window, "model": roles.model}
    keys = pd.DataFrame(
        {key: table.texts(column) if column else blank for key, column in texts.items()}
    )
    keys["horizon"], keys["slot"] = timing.horizons, timing.slots
    keys["target"] = targets_of(table, roles, keys, notes)
    if (repeats := keys.duplicated()).any():
        again = int(np.argmax(repeats))
        raise InputError(
            f"{table.place(again)}: {timing.labels[again]} is repeated. Remove one of the rows, "
            "choose some with `where`, or set `date_column` if the dates are in another column."
        )
    return keys


def blocks(table: Table, roles: Roles, notes: list[str]) -> Iterator[Block]:
    if roles.model and not (roles.time or roles.origin):
        raise InputError(f"{table.name} is in the long layout, which needs a column of dates.")
    if not roles.values:
        raise InputError(" ".join([f"{table.name} has no model.", *notes]))
    timing = find_timing(table, roles, notes)
    keys = _keys(table, roles, timing, notes)
    outcomes = table.numbers(roles.actual, notes) if roles.actual else None
    values = np.column_stack([table.numbers(name, notes) for name in roles.values])
    for (target, window, horizon), group in keys.groupby(
        ["target", "window", "horizon"], sort=False
    ):
        rows = group.index.to_numpy()
        names, own, known = roles.values, values[rows], None if outcomes is None else outcomes[rows]
        if roles.model:
            _, position, place = np.unique(
                timing.slots[rows], return_index=True, return_inverse=True
            )
            column, found = pd.factorize(group["model"].to_numpy())
            names, own = list(found), np.full((len(position), len(found)), np.nan)
            own[place, column] = values[rows, 0]
            known = None if known is None else _one_outcome(table, rows, place, known)
            rows = rows[position]
        elif not target:
            target = roles.actual or ""
        yield Block(
            target=target,
            window=window,
            horizon=None if horizon == UNSTATED else int(horizon),
            names=list(names),
            values=own,
            actual=known,
            labels=timing.labels[rows],
            slots=timing.slots[rows],
            times=None if timing.times is None else timing.times[rows],
            nowcast=timing.nowcast or bool((timing.horizons == 0).any()),
        )


def _one_outcome(table: Table, rows: np.ndarray, dates: np.ndarray, own: np.ndarray) -> np.ndarray:
    """By date. Every model's row must have the same one, or none."""
    first = pd.Series(own).groupby(dates).first().to_numpy()
    differs = np.abs(own - first[dates]) > 1e-9 * np.abs(first[dates])
    if differs.any():
        place = table.place(rows[np.argmax(differs)])
        raise InputError(f"{place}: the outcome differs from another model's for the same date.")
    return first
