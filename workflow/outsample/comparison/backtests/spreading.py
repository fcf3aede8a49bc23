"""A table's ranges as pseudo-models, and back from a block of those to distributions."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from outsample.comparison.backtests.blocks import Block
from outsample.comparison.backtests.range_columns import MARK, row_parts
from outsample.comparison.backtests.roles import Roles
from outsample.data.reading.table import Table
from outsample.errors import InputError
from outsample.inference.distributions import Distribution, Draws, Quantiles, TwoPiece

_MODEL, _VALUE = f"{MARK}model", f"{MARK}value"


def _owner(table: Table, roles: Roles, column: str) -> str:
    if stem := roles.parts[column][0]:
        return table.find(stem) or stem
    if len(roles.values) > 1:
        raise InputError(
            f"{table.name}: '{column}' could belong to {' or '.join(roles.values)}. Begin its name "
            "with the model's."
        )
    return next(iter(roles.values), "forecast")


def spread_out(table: Table, roles: Roles, notes: list[str]) -> tuple[Table, Roles]:
    if not (roles.parts or (roles.part and roles.values)):
        return table, roles
    own = row_parts(table, roles.part, notes) if roles.part else ""
    each = [(column, column, own) for column in roles.values]
    each += [(c, _owner(table, roles, c), part) for c, (_, part) in roles.parts.items()]
    values = [table.numbers(column, notes) for column, _, _ in each]
    if not (roles.model or roles.part):
        coded = [f"{model}{MARK}{part}" for _, model, part in each]
        if len(set(coded)) < len(coded):
            again = next(
                c for (c, _, _), name in zip(each, coded, strict=True) if coded.count(name) > 1
            )
            raise InputError(
                f"{table.name}: another column says what '{again}' does. `ignore` one."
            )
        columns = table.columns | dict(zip(coded, values, strict=True))
        return replace(table, columns=columns), replace(roles, values=coded)
    count, blank = len(table.lines), np.full(len(table.lines), "", object)
    models = table.texts(roles.model) if roles.model else None
    coded_rows = [
        (blank + model if models is None else models) + MARK + part for _, model, part in each
    ]
    long = table.take(np.tile(np.arange(count), len(each)))
    columns = long.columns | {_MODEL: np.concatenate(coded_rows), _VALUE: np.concatenate(values)}
    return replace(long, columns=columns), replace(roles, model=_MODEL, values=[_VALUE])


def distribution_of(parts: dict[str, np.ndarray], notes: list[str]) -> Distribution | None:
    """From a model's parts, among which its point forecast is under the empty name."""
    centre = parts.get("mode", parts.get(""))
    if draws := [values for part, values in parts.items() if part.startswith("d")]:
        drawn = np.column_stack(draws)
        if len(set(np.isnan(drawn).sum(axis=1)) - {0, len(draws)}):
            raise InputError("the forecasts do not all have the same draws.")
        return Draws(drawn)
    if levels := sorted(
        (float(p[1:]), p) for p in parts if p.startswith("q") and "sd" not in parts
    ):
        given = np.column_stack([parts[part] for _, part in levels])
        given[np.isnan(given).any(axis=1)] = np.nan
        if crossed := int((np.diff(given, axis=1) < 0).any(axis=1).sum()):
            notes.append(f"In {crossed} forecasts the quantiles cross, and were put in order.")
        return Quantiles(np.array([level for level, _ in levels]), np.sort(given, axis=1))
    if parts.keys() == {""}:
        return None
    if centre is not None and parts.keys() >= {"below", "above"}:
        return TwoPiece(centre, parts["below"], parts["above"])
    if centre is None or "sd" not in parts:
        raise InputError(
            "a normal needs a mean and `sd`, and a two-piece one `mode` and `skew` too."
        )
    return TwoPiece.skewed(centre, parts["sd"], parts.get("skew", np.zeros(len(centre))))


def gathered(block: Block, notes: list[str]) -> Block:
    """With a column for each real model, and its distribution beside it."""
    if not any(MARK in name for name in block.names):
        return block
    models: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
    for name, values in zip(block.names, block.values.T, strict=True):
        model, _, part = name.partition(MARK)
        if not np.isnan(values).all():
            models[model][part] = values
    points, distributions = [], {}
    for model, parts in models.items():
        try:
            found = distribution_of(parts, notes)
        except InputError as error:
            raise InputError(f"'{model}': {error}") from None
        if found:
            distributions[model] = found
        if found and "" not in parts:
            what = "middle" if isinstance(found, Quantiles) else "mean"
            notes.append(f"'{model}' has no point forecast, so the {what} of its range is used.")
        points.append(found.centre if found and "" not in parts else parts[""])
    if not points:
        return replace(
            block,
            names=[name.partition(MARK)[0] for name in block.names[:1]],
            values=block.values[:, :1],
        )
    return replace(block, names=list(models), values=np.column_stack(points), ranges=distributions)
