"""From a user's file or frame to blocks of forecasts, whatever its layout."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from outsample.comparison.backtests.blocks import Block, blocks, chosen_rows
from outsample.comparison.backtests.roles import find_roles, refuse_repeated_names
from outsample.comparison.records.reading import Wanted, read_paths
from outsample.comparison.records.scoring import Rules, Scorer, record_blocks
from outsample.data.frames import from_polars
from outsample.data.reading.choosing import Where, narrowed
from outsample.data.reading.files import read_table, table_from_frame
from outsample.data.reading.table import Table
from outsample.data.specs import ReadOptions
from outsample.errors import InputError


def table_of(frame: Any, options: ReadOptions) -> Table:
    if isinstance(frame, str | Path):
        return read_table(frame, options)
    return table_from_frame(pd.DataFrame(from_polars(frame)), "The frame", options)


def find_blocks(
    table: Table,
    notes: list[str],
    actual: str | None = None,
    losses: bool = False,
    models: Sequence[str] = (),
    ignore: Sequence[str] = (),
    where: Where | None = None,
    outturns: Any = None,
    rules: Rules | None = None,
) -> list[Block]:
    rules, where, apart = rules or Rules(), where or {}, outturns is not None
    rules.check(apart)
    if losses and apart:
        raise InputError("`losses` does not go with `outturns`.")
    refuse_repeated_names(table)
    scorer = Scorer(outturns, actual, where, table.options, rules, notes) if apart else None
    if scorer:
        where = {k: v for k, v in where.items() if table.find(k) or not scorer.has_column(k)}
    table = narrowed(table, where, [])[0]
    wanted = Wanted(actual, models, ignore, apart, paths=bool(rules.growth))
    if not losses and (paths := read_paths(table, wanted, notes)):
        return list(record_blocks(paths.with_one_round(rules.rounds, notes), scorer, notes))
    roles = find_roles(table, actual, losses, models, ignore, notes, apart)
    found = list(blocks(chosen_rows(table, roles, models, ignore), roles, notes))
    return list(scorer.scored(found)) if scorer else found
