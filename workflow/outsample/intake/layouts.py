"""From a user's file or frame to blocks of forecasts, whatever its layout."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from outsample.data.frames import from_polars
from outsample.data.reading.choosing import Where, narrowed
from outsample.data.reading.files import read_table, table_from_frame
from outsample.data.reading.table import Table
from outsample.data.specs import ReadOptions
from outsample.errors import InputError
from outsample.evaluation.blocks import Block
from outsample.intake.backtests.blocks import blocks
from outsample.intake.gathering import gathered
from outsample.intake.records.reading import read_paths
from outsample.intake.records.scoring import Scorer, ScoringRules, record_blocks
from outsample.intake.roles.choosing import chosen_rows
from outsample.intake.roles.finding import Wanted, find_roles, refuse_repeated_names
from outsample.intake.roles.range_columns import only_ranges
from outsample.intake.roles.spreading import spread_out


def table_of(frame: Any, options: ReadOptions) -> Table:
    if isinstance(frame, str | Path):
        return read_table(frame, options)
    return table_from_frame(pd.DataFrame(from_polars(frame)), "The frame", options)


def find_blocks(
    table: Table,
    wanted: Wanted,
    notes: list[str],
    where: Where | None = None,
    outturns: Any = None,
    rules: ScoringRules | None = None,
) -> list[Block]:
    rules, where, apart = rules or ScoringRules(), where or {}, outturns is not None
    rules.check(apart)
    ranges = wanted.ranges or (only_ranges(table) and not wanted.losses)
    wanted = replace(wanted, apart=apart, paths=bool(rules.growth), ranges=ranges)
    if wanted.losses and (apart or ranges):
        raise InputError("`losses` goes with neither `outturns` nor `intervals`.")
    if ranges and rules.growth:
        raise InputError("The range of a level does not give that of its `growth`.")
    refuse_repeated_names(table)
    scorer = Scorer(outturns, wanted.actual, where, table.options, rules, notes) if apart else None
    if scorer:
        where = {k: v for k, v in where.items() if table.find(k) or not scorer.has_column(k)}
    table = narrowed(table, where, [])[0]
    if not wanted.losses and (paths := read_paths(table, wanted, notes)):
        found = list(record_blocks(paths.with_one_round(rules.rounds, notes), scorer, notes))
    else:
        roles = find_roles(table, wanted, notes)
        table = chosen_rows(table, roles, wanted.models, wanted.ignore)
        found = list(blocks(*spread_out(table, roles, notes), notes))
        found = list(scorer.scored(found)) if scorer else found
    try:
        found = [gathered(block, notes) for block in found]
    except InputError as error:
        raise InputError(f"{table.name}, {error}") from None
    if ranges and not any(block.ranges for block in found):
        raise InputError(
            f"{table.name} has no ranges. They are columns such as A-lo-90 and A-hi-90, A_q0.05, "
            "A_sd or draw_1, or rows with a column `quantile`."
        )
    return found
