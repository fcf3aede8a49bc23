"""A comparison as plain text."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from outsample.api.comparison import Comparison
from outsample.api.ranking_text import aligned, number, ranking_lines
from outsample.columns import KEYS
from outsample.inference.catalogue import TESTS
from outsample.inference.declaration import DRAWN
from outsample.losses.declaration import Loss
from outsample.phrases import heading, p_number
from outsample.wording.pooled import table_lines
from outsample.wording.verdict_lines import group_reasons, verdict_lines

_ACCURACY = ("rmse", "mean_loss", "mean_error", "crps", "interval_score", "coverage")
_MOST_NOTES = 5


def recommended(tests: pd.DataFrame) -> pd.DataFrame:
    return tests[tests["test"].isin([test.id for test in TESTS.values() if test.is_recommended])]


def _pvalue(pvalue: float, method: str, draws: int) -> str:
    if math.isnan(pvalue):
        return "-"
    return p_number(pvalue, draws if method in DRAWN else None).replace(" ", "")


def _accuracy(rows: pd.DataFrame) -> list[str]:
    shown = [name for name in _ACCURACY if name in rows and rows[name].notna().any()]
    body = [[str(model), *map(number, own)] for model, *own in rows[["model", *shown]].to_numpy()]
    return aligned([["model", *shown], *body], "<")


def _in_full(tests: pd.DataFrame, draws: int, notes: dict[str, int]) -> list[str]:
    """Notes are numbered, so that each is said once."""
    rows = [["test", "model", "statistic", "p-value", "method", "n", "notes"]]
    for row in tests.itertuples():
        sentences = filter(None, re.split(r"(?<=\.) (?=[A-Z\d])", row.note))
        numbers = ",".join(str(notes.setdefault(note, len(notes) + 1)) for note in sentences)
        pvalue = _pvalue(row.pvalue, row.pvalue_method, draws)
        named = [row.test, str(row.model), number(row.statistic)]
        rows.append([*named, pvalue, row.pvalue_method, str(row.n), numbers])
    return aligned(rows, "<<>><><")


def _in_brief(tests: pd.DataFrame, draws: int) -> Iterator[str]:
    """Models down the rows, and tests across."""
    marks = ["†" if cautioned else "" for cautioned in tests["cautioned"]]
    each = zip(tests["pvalue"], tests["pvalue_method"], marks, strict=True)
    shown = tests.assign(p=[_pvalue(p, method, draws) + mark for p, method, mark in each])
    joint, own = shown[shown["model"] == ""], shown[shown["model"] != ""]
    if len(joint):
        yield "All models: " + ", ".join(f"{r.test} p {r.p}" for r in joint.itertuples())
    if len(own):
        ids, cells = (
            list(dict.fromkeys(own["test"])),
            own.set_index(["model", "test"])["p"].to_dict(),
        )
        rows = [
            [str(m), *(cells.get((m, test), "") for test in ids)]
            for m in dict.fromkeys(own["model"])
        ]
        yield from aligned([["p-values", *ids], *rows], "<")


def _untested(accuracy: Mapping[Any, pd.DataFrame], loss: Loss) -> list[str]:
    """The comparisons that have no test of their own, down the rows."""
    column = "rmse" if loss.is_squared_error else "mean_loss"
    scores = {key: own.set_index("model")[column] for key, own in accuracy.items()}
    models = list(dict.fromkeys(model for own in scores.values() for model in own.index))
    rows = [
        [heading(key[0], key[2], horizon=key[3]), *map(number, own.reindex(models))]
        for key, own in scores.items()
    ]
    return ["", *aligned([[loss.score, *map(str, models)], *rows], "<")] if rows else []


def _in_one_screen(comparison: Comparison) -> str:
    """Of many series. None of them is tested alone for this."""
    notes, run = list(comparison.notes), comparison._run
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"--all shows {len(notes) - _MOST_NOTES} more notes."]
    one = f"For one series, add {run.one_series}. " if run.one_series else ""
    rest = f"{one}--all or --format csv tests each series."
    return "\n".join([comparison.verdict, *ranking_lines(comparison.ranking), "", *notes, rest])


def as_text(comparison: Comparison, everything: bool = False) -> str:
    """The verdict and the ranking; then each block's accuracy and recommended tests, or all."""
    run, notes, draws = comparison._run, dict[str, int](), comparison._run.background.reps
    if run.has_many_series and not everything:
        return _in_one_screen(comparison)
    lines = [comparison.verdict]
    if len(comparison.ranking) > 1 and (len(run.blocks) > 1 or not comparison._compared):
        lines = [*table_lines(run.whole.part.record["overall"]), *ranking_lines(comparison.ranking)]
        lines += ["", *verdict_lines(run.each.part.record, run.contests)]
    lines += dict.fromkeys([*comparison.notes, *run.each.notes])
    if everything and comparison.left_out:
        lines.append(f"Left out: {group_reasons(comparison.left_out)}.")
    accuracy = dict(list(comparison.accuracy.groupby(KEYS, sort=False)))
    every = comparison.tests.assign(cautioned=run.each.cautioned + run.whole.cautioned)
    pools = every["test"].isin([test.id for test in TESTS.values() if test.pools])
    parts = dict(list(every[~pools].groupby(KEYS, sort=False, dropna=False)))
    for key, tests in parts.items():
        lines += ["", heading(*key[:3], horizon=None if pd.isna(key[3]) else key[3])]
        if not pd.isna(key[3]) and key in accuracy:
            lines += [*_accuracy(accuracy.pop(key)), ""]
        lines += (
            _in_full(tests, draws, notes) if everything else _in_brief(recommended(tests), draws)
        )
    lines += _untested(accuracy, run.contests[0].unscaled_loss)
    if not everything:
        caution = "† marks a caution. " if recommended(every[~pools])["cautioned"].any() else ""
        rest = "--all shows every test, with its statistic and notes, and those left out."
        return "\n".join([*lines, "", caution + rest]).lstrip()
    if pools.any():
        lines += ["", "Pooled", *_in_full(every[pools], draws, notes)]
    sign = "A positive statistic favours the model over the benchmark; for minmax, a negative one."
    return "\n".join([*lines, "", sign, *(f"{count}. {note}" for note, count in notes.items())])
