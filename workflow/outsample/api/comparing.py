"""Every applicable test on a table of forecasts."""

import shlex
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from outsample.api.comparison import Comparison, compared
from outsample.api.table_run import TableRun, by_key
from outsample.config.contest import Contest
from outsample.data.reading import names
from outsample.data.reading.choosing import Where
from outsample.data.reading.table import Table
from outsample.data.specs import ReadOptions, StatedRoles
from outsample.errors import InputError
from outsample.evaluation.blocks import Block
from outsample.evaluation.samples import options_from
from outsample.evaluation.scoring import Background
from outsample.inference.race import MIN_ROWS
from outsample.intake.arrays import nested_pairs
from outsample.intake.contests import contest_of, exclusions_in
from outsample.intake.layouts import find_blocks, table_of
from outsample.intake.roles.choosing import model_named
from outsample.intake.roles.declared import Roles, Wanted, in_file
from outsample.intake.scorer import ScoringRules
from outsample.phrases import counted, heading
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
    `release`, `provisional`, `growth`, `outturn_growth`, `forecast_growth`, `outturn_sheet` and
    `outturn_date_column`; `rounds` chooses among a period's.
    `origin_column`, `date_column`, `horizon_column`, `model_column`, `value_column`,
    `series_column` and `dated` state the columns' roles. The result's `reading` shows them all.
    `audit` names the forecaster whose own record the verdict covers, as it does a lone one's.
    `intervals` scores the models' ranges too, as does a `loss` of "crps", "quantile" or "interval".
    `loss` may also be a function `f(actual, forecast)` of two arrays, or its import path.
    `options` are also `nowcast`, `reps`, `seed`, the keys of a study's `inference` section
    (`tests`, `loss`, `scale`, `level`, ...) and those that settle an ambiguous file.
    """
    if losses and (actual or options.get("loss") not in (None, "squared")):
        raise InputError("--losses goes with neither --actual nor --loss.")
    read_options, stated, rules = table_options(frame, outturns, options)
    for key in ("tests", "quantiles"):
        if isinstance(options.get(key), str):
            options[key] = names_in(options[key])
    settings = options_from(options | {"horizon": horizon})
    table = table_of(frame, read_options)
    notes = list(table.notes)
    asked = intervals or settings.declared_loss.of_range
    wanted = Wanted(
        actual=actual,
        losses=losses,
        models=names_in(models),
        ignore=names_in(ignore),
        named=[*map(str, filter(None, (benchmark, audit))), *names_in(family)],
        stated=stated,
        horizon=horizon,
        ranges=asked,
        band=settings.band,
    )
    found, reading = find_blocks(table, wanted, notes, where, outturns, rules)
    if found[0].ranges and not asked and options.get("loss") is None:
        settings = settings.model_copy(update={"loss": "crps"})
        levels = list(getattr(next(iter(found[0].ranges.values())), "levels", ()))
        score = settings.declared_loss.on(levels).score
        notes.append(f"The table is of ranges, so the loss is the {score}. Set `loss` to choose.")
    if settings.declared_loss.of_range:
        found = [own for block in found if (own := _with_ranges(block, notes)).names]
    blocks = [_at_horizon(block, settings.horizon, settings.nowcast) for block in found]
    chosen = [block for block in blocks if horizon in (None, block.horizon)]
    if not chosen:
        listed = ", ".join(map(str, sorted({block.horizon or 0 for block in blocks})))
        raise InputError(f"{table.name} has no forecasts at horizon {horizon}, only at {listed}.")
    everyone = list(dict.fromkeys(name for block in blocks for name in block.names))
    try:
        audited = [model_named(audit, everyone)] if audit else everyone * (len(everyone) == 1)
    except InputError as error:
        raise InputError(f"`audit`: {error}") from None

    def place(contest: Contest | Block, ahead: int | None) -> str:
        part = heading(contest.target, contest.window, horizon=ahead)
        return f"{table.name}, {part}: " if len(blocks) > 1 else f"{table.name}: "

    spans, groups, contests = exclusions_in(chosen, exclude, table.name), defaultdict(list), []
    for block in chosen:
        groups[block.target, block.window].append(block)
    for group in groups.values():
        try:
            contests.append(contest_of(group, settings, spans, benchmark, names_in(family)))
        except InputError as error:
            horizon = group[0].horizon if len(group) == 1 else None
            raise InputError(f"{place(group[0], horizon)}{error}") from None
    nesting = "chain" if nested_chain else "independent" if nested else None
    background = Background(
        reps=settings.reps,
        seed=settings.seed,
        audited=audited,
        nested=lambda models, base: (
            nested_pairs(nesting, base, [m for m in models if m != base])
            if nesting
            else frozenset()
        ),
        place=place,
    )
    origin = next(iter(reading.roles.origin), None) if not blocks[0].nowcast else None
    name = Path(frame).name if isinstance(frame, str | Path) else ""
    too_few, one = partial(_too_few, origin), _choosing(table, reading.roles)
    run = TableRun(name, contests, by_key(blocks), background, {}, too_few, one)
    outcome = compared(run, notes, reading.lines(chosen))
    if len(everyone) == 1 and outcome.tests.empty:
        alone = f"{table.name} has only one model, '{everyone[0]}', and those tests need a rival."
        raise InputError(" ".join([alone, *outcome.notes]))
    return outcome


def table_options(
    frame: object, outturns: object, options: dict[str, Any]
) -> tuple[ReadOptions, StatedRoles, ScoringRules]:
    """Takes from `options` those that say how to read and score a table."""

    def taken(section: Any) -> Any:
        given = {key: options.pop(key) for key in section.model_fields if key in options}
        return validated(section, {key: own for key, own in given.items() if own is not None})

    has_sheets = isinstance(frame, str | Path) and Path(frame).suffix.lower().startswith(
        (".xl", ".ods")
    )
    if options.get("sheet") and outturns is not None and not has_sheets:
        options["outturn_sheet"] = options.get("outturn_sheet") or options.pop("sheet")
    return taken(ReadOptions), taken(StatedRoles), taken(ScoringRules)


def _choosing(table: Table, roles: Roles) -> str:
    """The flags that choose the first series."""
    conditions = (f"{in_file(c)}={names.text_of(table.columns[c][0])}" for c in roles.series)
    return " ".join(f"--where {shlex.quote(condition)}" for condition in conditions)


def _at_horizon(block: Block, horizon: int, nowcast: bool) -> Block:
    horizon = horizon if block.horizon is None else block.horizon
    return replace(block, horizon=horizon, nowcast=block.nowcast or nowcast or horizon == 0)


def names_in(given: Sequence[str] | str | None) -> list[str]:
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


def _too_few(origin: str | None, block: Block) -> str | None:
    if origin is None or len(block.slots) >= MIN_ROWS:
        return None
    count, word = len(block.slots), "cutoff" if origin.casefold() == "cutoff" else "origin"
    return (
        f"{counted(count, word)} {'is' if count == 1 else 'are'} too few. Each gives one forecast "
        f"at a horizon, and the tests need at least {MIN_ROWS}. Backtest over more windows."
    )
