"""The ledger: each origin's forecasts as they were made, and the answers that went with them.

Rows are kept as the text that was read, so a run changes no cell but those that it records.
"""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from outsample.columns import LEDGER_COLUMNS
from outsample.errors import InputError
from outsample.periods import label, months, parse_period
from outsample.results.briefing import Answered
from outsample.storage import read_text, write_rows

T = TypeVar("T")
Cells = dict[str, str]
_ANSWER_COLUMNS = ["origin", "sample", "question", "about", "answer", "vintage"]
_QUANTILE = re.compile(r"q0\.\d+")
_DATED = re.compile(r"\d{4}-\d\d")


def _read(
    path: Path, required: Sequence[str], parse: Callable[[Cells], T]
) -> tuple[list[str], list[T]]:
    """The heading, and each row as parsed. Columns of the user's own are kept."""
    if not path.exists():
        return list(required), []
    lines = csv.reader(io.StringIO(read_text(path).removeprefix("\ufeff"), newline=""))
    header, rows = next(lines, []), []
    if missing := [name for name in required if header.count(name) != 1]:
        raise InputError(
            f"{path} is not a ledger, which has one column '{missing[0]}'. Restore it, or move it "
            "away to start a new one."
        )
    for cells in (line for line in lines if "".join(line).strip()):
        try:
            if len(cells) != len(header):
                raise InputError(f"it has {len(cells)} cells, and the heading {len(header)}.")
            rows.append(parse(dict(zip(header, cells, strict=True))))
        except (InputError, ValueError) as error:
            raise InputError(
                f"{path}, line {lines.line_num}: {str(error).rstrip('.')}. A spreadsheet or a "
                "merge may have changed it. Restore it from version control."
            ) from None
    return header, rows


def _dated(row: Cells) -> Cells:
    """As it is, once its origin is known to be a period."""
    parse_period(row["origin"])
    return row


def _parsed(row: Cells) -> dict[str, Any]:
    (origin, year), (date, own) = parse_period(row["origin"]), parse_period(row["date"])
    if own != year or date <= origin:
        raise InputError(f"{row['date']} is not a period after {row['origin']}.")
    if not math.isfinite(forecast := float(row["forecast"])):
        raise InputError(f"the forecast is {forecast}.")
    levels = {float(k[1:]): float(v) for k, v in row.items() if v and _QUANTILE.fullmatch(k)}
    numbers = {"horizon": int(row["horizon"]), "origin": origin, "date": date, "year": year}
    return {**row, **numbers, "forecast": forecast, "quantiles": levels}


def _is_older(vintage: str, other: str) -> bool:
    """As far as their names tell. The snapshot comes before any download."""
    return bool(_DATED.match(other)) and (
        vintage == "snapshot" or (bool(_DATED.match(vintage)) and vintage < other)
    )


def _may_record(origin: str, vintage: str, rows: Iterable[Cells]) -> bool:
    """Only the latest origin is open, and not to an older vintage."""
    end = months(origin)[1]
    return not any(
        months(row["origin"])[1] > end
        or (row["origin"] == origin and _is_older(vintage, row["vintage"]))
        for row in rows
    )


def _is_same(old: Cells, new: Cells) -> bool:
    """Another machine's last digits are no new forecast."""
    numbers = ["forecast", *filter(_QUANTILE.fullmatch, {*old, *new})]
    pairs = ([float(row.get(key) or "inf") for row in (old, new)] for key in numbers)
    return old["definition"] == new["definition"] and all(
        math.isclose(*pair, rel_tol=1e-9, abs_tol=1e-12) for pair in pairs
    )


def _key(row: Cells) -> tuple[str, ...]:
    return row["target"], row["model"], row["window"], row["horizon"], row["origin"]


def _as_cells(current: pd.DataFrame) -> Iterator[Cells]:
    for row in current.itertuples():
        texts = {k: str(getattr(row, k)) for k in ("target", "model", "window", "horizon")}
        yield {
            **texts,
            "origin": label(row.origin, row.year),
            "date": label(row.date, row.year),
            "forecast": repr(float(row.forecast)),
            "definition": row.definition,
            "measure": row.measure,
            **{f"q{level:.9f}".rstrip("0"): repr(float(v)) for level, v in row.quantiles.items()},
        }


def _write(path: Path, header: list[str], rows: list[Cells]) -> None:
    header = list(dict.fromkeys([*header, *(name for row in rows for name in row)]))
    write_rows(path, [header, *([row.get(name, "") for name in header] for row in rows)])


@dataclass(frozen=True)
class Ledger:
    folder: Path
    study: str

    @property
    def files(self) -> list[Path]:
        return [self.folder / f"{self.study}{suffix}" for suffix in (".csv", ".answers.csv")]

    @staticmethod
    def no_forecasts() -> pd.DataFrame:
        return pd.DataFrame(columns=[*LEDGER_COLUMNS, "year", "quantiles"])

    def forecasts(self) -> pd.DataFrame:
        rows = _read(self.files[0], LEDGER_COLUMNS, lambda row: (_key(row), _parsed(row)))[1]
        for key in (key for key, count in Counter(key for key, _ in rows).items() if count > 1):
            raise InputError(
                f"{self.files[0]} has the forecast {', '.join(key)} twice. Remove one."
            )
        return pd.DataFrame([row for _, row in rows], columns=self.no_forecasts().columns)

    def answers_before(self, origin: str) -> list[Answered]:
        """Those of the last origin before this one."""
        rows = _read(self.files[1], _ANSWER_COLUMNS, _dated)[1]
        earlier = [row for row in rows if months(row["origin"])[1] < months(origin)[1]]
        last = max((row["origin"] for row in earlier), key=months, default=None)
        return [
            Answered(
                sample=r["sample"], question=r["question"], about=r["about"], answer=r["answer"]
            )
            for r in earlier
            if r["origin"] == last
        ]

    def record(self, current: pd.DataFrame, vintage: str, day: str) -> None:
        """Each target's forecasts, unless a later origin has made theirs final."""
        header, old = _read(self.files[0], LEDGER_COLUMNS, _dated)
        rows, place = list(old), {_key(row): number for number, row in enumerate(old)}
        for target, own in current.groupby("target", sort=False):
            made, before = list(_as_cells(own)), [row for row in old if row["target"] == target]
            if not _may_record(origin := made[0]["origin"], vintage, before):
                continue
            earlier = sorted(before, key=lambda row: months(row["origin"]))
            was = {_key(r)[:3]: r["definition"] for r in earlier if r["origin"] != origin}
            for row, is_nowcast in zip(made, own["is_nowcast"], strict=True):
                changed = was.get(_key(row)[:3], row["definition"]) != row["definition"]
                row.update(vintage=vintage, recorded=day, changed="yes" * changed)
                if (at := place.get(_key(row))) is None:
                    rows.append(row)
                elif is_nowcast and old[at]["definition"] == row["definition"]:
                    continue  # An origin lasts for months, and later ones must not revise it.
                elif not _is_same(old[at], row):
                    rows[at] = {
                        k: v for k, v in old[at].items() if not _QUANTILE.fullmatch(k)
                    } | row
        if rows != old:
            _write(self.files[0], header, rows)

    def record_answers(self, answers: list[Answered], origin: str, vintage: str) -> None:
        header, old = _read(self.files[1], _ANSWER_COLUMNS, _dated)
        same = [
            [row[key] for key in Answered.__annotations__] for row in old if row["origin"] == origin
        ]
        if same == [list(answer.values()) for answer in answers] or not _may_record(
            origin, vintage, old
        ):
            return
        rows = [row for row in old if row["origin"] != origin]
        rows += [
            {"origin": origin, "vintage": vintage} | {k: str(v) for k, v in a.items()}
            for a in answers
        ]
        _write(self.files[1], header, rows)
