"""The outcome of comparing forecasts: a verdict, and the rows of tests.csv."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from outsample.columns import KEYS, TEST_COLUMNS
from outsample.comparison.verdict import verdict
from outsample.inference.battery import run_battery
from outsample.inference.race import Race
from outsample.inference.results import Result

Key = tuple[str, str, str, Any]


def result_rows(key: Key, results: Iterable[Result], note: str = "") -> list[tuple[object, ...]]:
    return [
        (
            *key,
            r.test,
            r.model,
            r.statistic,
            r.pvalue,
            r.pvalue_method,
            r.n,
            f"{r.note} {note}".strip(),
        )
        for r in results
    ]


def group_reasons(left_out: Mapping[str, str]) -> str:
    reasons: dict[str, list[str]] = {}
    for test, why in left_out.items():
        reasons.setdefault(why, []).append(test)
    return "; ".join(f"{', '.join(tests)} ({why})" for why, tests in reasons.items())


@dataclass(frozen=True)
class Comparison:
    """`tests` has the columns of tests.csv; `left_out` says why any other test did not run."""

    verdict: str
    left_out: Mapping[str, str]
    notes: tuple[str, ...]
    _rows: tuple[tuple[object, ...], ...] = field(repr=False)
    _scores: tuple[tuple[object, ...], ...] = field(repr=False)
    _races: tuple[Race, ...] = field(repr=False, compare=False)

    @property
    def tests(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows, columns=TEST_COLUMNS)

    @property
    def accuracy(self) -> pd.DataFrame:
        """Each model's mean loss and, where errors are known, its RMSE."""
        return pd.DataFrame(self._scores, columns=[*KEYS, "model", "mean_loss", "rmse"])

    def __str__(self) -> str:
        left_out = [f"Left out: {group_reasons(self.left_out)}."] * bool(self.left_out)
        return "\n".join([self.verdict, *self.notes, *left_out])


def run_races(races: Iterable[tuple[Key, Race, str]], notes: Iterable[str] = ()) -> Comparison:
    """Each race comes with its key and a note on its sample."""
    races, notes = list(races), list(notes)
    rows, scores, verdicts = [], [], []
    left_out: dict[str, str] = {}
    for key, race, note in races:
        results, omitted = run_battery(race)
        left_out |= omitted
        rows += result_rows(key, results, note)
        rmse = (
            np.full(len(race.names), np.nan)
            if race.supplied
            else np.sqrt(np.mean(race.values**2, 0))
        )
        scores += [
            (*key, *score) for score in zip(race.names, race.losses.mean(0), rmse, strict=True)
        ]
        parts = filter(None, (key[0], key[2], f"horizon {key[3]}"))
        prefix = f"{', '.join(parts)}: " * (len(races) > 1)
        verdicts.append(f"{prefix}{verdict(race, results)}")
        notes += [prefix + note] * bool(note)
    return Comparison(
        "\n".join(verdicts),
        MappingProxyType(left_out),
        tuple(notes),
        tuple(rows),
        tuple(scores),
        tuple(race for _, race, _ in races),
    )
