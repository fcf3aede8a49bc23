"""A comparison as plain text."""

import math
import re
from collections.abc import Iterator

import pandas as pd

from outsample.api.comparison import Comparison
from outsample.columns import KEYS
from outsample.inference.catalogue import TESTS
from outsample.inference.declaration import DRAWN
from outsample.phrases import heading, p_number

_ACCURACY = ("rmse", "mean_loss", "mean_error", "crps", "interval_score", "coverage")


def recommended(tests: pd.DataFrame) -> pd.DataFrame:
    return tests[tests["test"].isin([test.id for test in TESTS.values() if test.is_recommended])]


def _aligned(rows: list[list[str]], sides: str) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = sides.ljust(len(widths), ">")
    cells = (zip(row, sides, widths, strict=True) for row in rows)
    return [
        "  ".join(f"{cell:{side}{width}}" for cell, side, width in row).rstrip() for row in cells
    ]


def _number(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:.4g}"


def _pvalue(pvalue: float, method: str, draws: int) -> str:
    if math.isnan(pvalue):
        return "-"
    return p_number(pvalue, draws if method in DRAWN else None).replace(" ", "")


def _accuracy(rows: pd.DataFrame) -> list[str]:
    shown = [name for name in _ACCURACY if name in rows and rows[name].notna().any()]
    body = [[str(model), *map(_number, own)] for model, *own in rows[["model", *shown]].to_numpy()]
    return _aligned([["model", *shown], *body], "<")


def _in_full(tests: pd.DataFrame, draws: int, notes: dict[str, int]) -> list[str]:
    """Notes are numbered, so that each is said once."""
    rows = [["test", "model", "statistic", "p-value", "method", "n", "notes"]]
    for row in tests.itertuples():
        sentences = filter(None, re.split(r"(?<=\.) (?=[A-Z\d])", row.note))
        numbers = ",".join(str(notes.setdefault(note, len(notes) + 1)) for note in sentences)
        pvalue = _pvalue(row.pvalue, row.pvalue_method, draws)
        named = [row.test, str(row.model), _number(row.statistic)]
        rows.append([*named, pvalue, row.pvalue_method, str(row.n), numbers])
    return _aligned(rows, "<<>><><")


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
        yield from _aligned([["p-values", *ids], *rows], "<")


def as_text(comparison: Comparison, everything: bool = False) -> str:
    """The verdict, then for each block its accuracy and the recommended tests, or all of them."""
    notes, draws = dict[str, int](), comparison._run.background.reps
    lines = [str(comparison)] if everything else [comparison.verdict, *comparison.notes]
    accuracy = dict(list(comparison.accuracy.groupby(KEYS, sort=False)))
    every = comparison.tests.assign(cautioned=comparison._run.cautioned)
    for key, tests in every.groupby(KEYS, sort=False, dropna=False):
        lines += ["", heading(*key[:3], horizon=None if pd.isna(key[3]) else key[3])]
        if not pd.isna(key[3]) and key in accuracy:
            lines += [*_accuracy(accuracy[key]), ""]
        lines += (
            _in_full(tests, draws, notes) if everything else _in_brief(recommended(tests), draws)
        )
    if not everything:
        caution = "† marks a caution. " if recommended(every)["cautioned"].any() else ""
        rest = "--all shows every test, with its statistic and notes, and those left out."
        return "\n".join([*lines, "", caution + rest])
    sign = "A positive statistic favours the model over the benchmark; for minmax, a negative one."
    return "\n".join([*lines, "", sign, *(f"{number}. {note}" for note, number in notes.items())])
