"""The result of comparing a table's forecasts."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from outsample.api.display import as_html, by_model
from outsample.api.result import BaseResult
from outsample.columns import MEASURE_COLUMNS, TEST_COLUMNS
from outsample.config.contest import Contest
from outsample.errors import InputError
from outsample.evaluation.blocks import Block
from outsample.evaluation.findings import Compared, NotRun
from outsample.evaluation.runner import evaluate
from outsample.evaluation.scoring import Background
from outsample.losses.catalogue import CRPS
from outsample.own_code import importable
from outsample.phrases import heading
from outsample.results.records import ComparisonRecord, Part, Record
from outsample.wording.recording import recorded
from outsample.wording.verdict_lines import group_reasons, place_prefix, verdict_lines

if TYPE_CHECKING:
    from outsample.results.reading import Results


@dataclass(frozen=True)
class _Run:
    """What was compared, and how. `cautioned` marks the rows of `part.tests` with a caution."""

    name: str
    contests: list[Contest]
    blocks: Mapping[tuple[str, str, int], Block]
    background: Background
    labels: Mapping[str, Hashable]
    part: Part
    cautioned: list[bool]


@dataclass(frozen=True)
class Comparison(BaseResult):
    """What `compare` returns. A table's `sample` is the dates that a comparison scored."""

    verdict: str
    notes: tuple[str, ...]
    _run: _Run = field(repr=False, compare=False)

    @cached_property
    def _results(self) -> "Results":
        from outsample.results.of_table import results_of_table  # Most calls print and no more.

        run = self._run
        return results_of_table(run.name, run.contests, run.blocks, run.background, run.part)

    @property
    def _record(self) -> Record:
        return self._run.part.record

    @property
    def _compared(self) -> list[ComparisonRecord]:
        return [c for c in self._record["comparisons"] if "not_run" not in c]

    @property
    def _has_ranges(self) -> bool:
        return any("ranges" in c for c in self._compared)

    def _measures(self) -> pd.DataFrame:
        return pd.DataFrame(self._run.part.measures, columns=MEASURE_COLUMNS)

    def _as_given(self, table: pd.DataFrame) -> pd.DataFrame:
        record, labels = self._record, self._run.labels
        dates: dict[Any, Sequence[str]] = {
            (a["target"], a["window"], int(horizon)): own
            for a in record["audits"]
            for horizon, own in a["dates"].items()
        }
        dates |= {(c["target"], c["window"], c["horizon"]): c["dates"] for c in self._compared}
        dates |= {(a["target"], a["window"], ""): a["dates"] for a in record["across_horizons"]}
        if "sample" in table:
            keys = zip(table["target"], table["window"], table["horizon"], strict=True)
            table = table.assign(sample=[" to ".join(dates[key]) for key in keys])
        named = [column for column in ("model", "benchmark", "best") if column in table and labels]
        return table.assign(**{c: [labels.get(name, name) for name in table[c]] for c in named})

    @property
    def tests(self) -> pd.DataFrame:
        tests = self._as_given(pd.DataFrame(self._run.part.tests, columns=TEST_COLUMNS))
        # The tests across horizons have none, which must not turn the others into floats.
        horizons = [None if horizon == "" else horizon for horizon in tests["horizon"]]
        return tests.assign(horizon=pd.Series(horizons, dtype="Int64" if None in horizons else int))

    @property
    def forecasts(self) -> pd.DataFrame:
        """The forecasts that were tested, in the columns of forecasts.parquet, and their losses."""
        from outsample.results.of_table import scored_forecasts

        each = [scored_forecasts(self._results.scored(c)) for c in self._compared]
        return self._as_given(pd.concat(each, ignore_index=True))

    @property
    def quantiles(self) -> pd.DataFrame:
        """Those of the forecasts that were tested, in the columns of quantiles.parquet."""
        from outsample.results.of_table import scored_quantiles

        return self._as_given(scored_quantiles(map(self._results.scored, self._compared)))

    def _drawn(self, kind: str, wanted: Mapping[str, object]) -> list[ComparisonRecord]:
        return self._matching(wanted)

    def _write(self, folder: Path) -> None:
        from outsample.report.formats import write_csv
        from outsample.report.results_page import write_results_page

        notes = [("Note", note) for note in self.notes]
        notes += [("Left out", f"{group_reasons(self.left_out)}.")] * bool(self.left_out)
        write_results_page(self._results, folder, Path(), notes=notes)
        tests = self.tests
        rows = tests.astype(object).where(tests.notna(), "").itertuples(index=False)
        write_csv(folder / "tests.csv", [TEST_COLUMNS, *rows])

    @property
    def _remarks(self) -> list[str]:
        left_out = [f"Left out: {group_reasons(self.left_out)}."] if self.left_out else []
        return [*self.notes, *left_out]

    def __str__(self) -> str:
        return "\n".join([self.verdict, *self._remarks])

    def _repr_html_(self) -> str:
        score = "rmse" if self._run.contests[0].loss.is_squared_error else "mean_loss"
        table = by_model(self.accuracy, score, ["target", "window", "horizon"])
        return as_html("Forecast comparison", self.verdict.splitlines(), table, self._remarks)


def compared(
    name: str,
    contests: list[Contest],
    blocks: Sequence[Block],
    background: Background,
    notes: Sequence[str],
    labels: Sequence[Hashable] = (),
    too_few: Callable[[Block], str | None] = lambda block: None,
) -> Comparison:
    """`labels` are the models' own names, if not text. `too_few` may say why a block is short."""
    by_place: dict[tuple[str, str], dict[int, Block]] = defaultdict(dict)
    for block in blocks:
        by_place[block.target, block.window][block.horizon or 0] = block
    with importable(Path()):
        findings = [
            found
            for contest in contests
            for found in evaluate([contest], by_place[contest.target, contest.window], background)
        ]
    keyed = {(*place, h): block for place, own in by_place.items() for h, block in own.items()}
    short = [
        (
            f.contest,
            f.horizon,
            too_few(keyed[f.contest.target, f.contest.window, f.horizon]) or f.why,
        )
        for f in findings
        if isinstance(f, NotRun)
    ]
    if not (done := [found for found in findings if isinstance(found, Compared)]):
        contest, horizon, why = short[0]
        raise InputError(background.place(contest, horizon) + why)
    part, notes = recorded(findings, {}), list(notes)
    notes += [f"Left out {heading(c.target, c.window, horizon=h)}: {why}" for c, h, why in short]
    records = [c for c in part.record["comparisons"] if "not_run" not in c]
    for found, record in zip(done, records, strict=True):
        notes += [place_prefix(record, len(done)) + found.note] if found.note else []
        # The accuracy table has the CRPS whatever the loss.
        notes += [CRPS.remark(found.levels, found.band)] * (found.loss.column != CRPS.column)
    cautioned = [bool(result.cautions) for f in findings for result in getattr(f, "results", ())]
    named = {str(label): label for label in labels}
    run = _Run(name, contests, keyed, background, named, part, cautioned)
    verdict = "\n".join(verdict_lines(part.record, contests))
    return Comparison(verdict, tuple(dict.fromkeys(filter(None, notes))), run)
