"""The outcome of comparing forecasts: a verdict, and the rows of tests.csv."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from outsample.api.display import as_html, by_model
from outsample.columns import KEYS, TEST_COLUMNS
from outsample.comparison.entries import Entry, heading, result_rows
from outsample.comparison.pictures import Kind, draw, matching
from outsample.inference.battery import run_across, run_battery, tests_across
from outsample.inference.catalogue import TESTS
from outsample.inference.declaration import Scope
from outsample.inference.horizons import Horizons
from outsample.inference.needs import ALONE
from outsample.inference.results import Result
from outsample.wording.own_record import audit
from outsample.wording.verdicts import across_horizons, verdict

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def group_reasons(left_out: Mapping[str, str]) -> str:
    reasons: dict[str, list[str]] = {}
    for test, why in left_out.items():
        reasons.setdefault(why, []).append(test)
    return "; ".join(f"{', '.join(tests)} ({why})" for why, tests in reasons.items())


@dataclass(frozen=True)
class Comparison:
    """What `compare` returns. `left_out` says why each test that did not run was left out."""

    verdict: str
    left_out: Mapping[str, str]
    notes: tuple[str, ...]
    _rows: tuple[tuple[object, ...], ...] = field(repr=False)
    _entries: tuple[Entry, ...] = field(repr=False, compare=False)
    _audited: Hashable | None = field(default=None, repr=False, compare=False)

    @property
    def tests(self) -> pd.DataFrame:
        """Every test's result, in the columns of tests.csv."""
        tests = pd.DataFrame(self._rows, columns=TEST_COLUMNS)
        # The tests across horizons have none, which must not turn the others into floats.
        return tests.astype({"horizon": "Int64"}) if tests["horizon"].isna().any() else tests

    @property
    def accuracy(self) -> pd.DataFrame:
        """Each model's mean loss and, where errors are known, its RMSE and mean error.

        With ranges, it also has their scores and coverage.
        """
        return pd.concat(map(_scores, self._entries), ignore_index=True)

    @property
    def forecasts(self) -> pd.DataFrame:
        """The forecasts that were tested, in the columns of forecasts.parquet, and their losses."""
        return pd.concat([entry.long() for entry in self._entries], ignore_index=True)

    def plot(
        self,
        kind: Kind = "cumulative_loss",
        *,
        target: str | None = None,
        window: str | None = None,
        horizon: int | None = None,
        models: Sequence[Hashable] | None = None,
    ) -> "Figure":
        """A matplotlib figure, with a panel for each target, window and horizon, or those chosen.

        `kind` is "cumulative_loss", "forecasts", "accuracy" or "fluctuation", of the best `models`.
        "hedgehog", "bias" and "horizons" take all the horizons at once. For ranges there are
        "fan", "coverage" and "pit".
        """
        keyed = [(dict(zip(KEYS, entry.key, strict=True)), entry) for entry in self._entries]
        chosen = matching(keyed, target=target, window=window, horizon=horizon)
        if kind in ("hedgehog", "bias", "fan", "pit") and self._audited is not None:
            models = models or [self._audited]
        return draw(chosen, kind, [models] if isinstance(models, str) else models).draw()

    @property
    def _remarks(self) -> list[str]:
        left_out = [f"Left out: {group_reasons(self.left_out)}."] if self.left_out else []
        return [*self.notes, *left_out]

    def __str__(self) -> str:
        return "\n".join([self.verdict, *self._remarks])

    def _repr_html_(self) -> str:
        score = "rmse" if self._entries[0].race.has_squared_errors else "mean_loss"
        table = by_model(self.accuracy, score, ["target", "window", "horizon"])
        return as_html("Forecast comparison", self.verdict.splitlines(), table, self._remarks)


def _scores(entry: Entry) -> pd.DataFrame:
    race = entry.race
    errors = np.full(race.values.shape, np.nan) if race.supplied else race.values
    return pd.DataFrame(
        dict(zip(KEYS, entry.key, strict=True))
        | {
            "model": list(race.names),
            "mean_loss": race.losses.mean(axis=0),
            "rmse": np.sqrt(np.mean(errors**2, axis=0)),
            "mean_error": errors.mean(axis=0),
        }
        | (race.ranges.summary() if race.ranges else {})
    )


def run_races(
    entries: Sequence[Entry], notes: Iterable[str] = (), audited: Hashable | None = None
) -> Comparison:
    """The verdict also covers the own record of the model that is `audited`."""
    rows, verdicts, tested, notes = [], [], [], list(notes)
    left_out: dict[str, str] = {}
    groups: dict[tuple[str, str], list[Entry]] = defaultdict(list)
    for entry in entries:
        key, race, note = entry.key, entry.race, entry.sample.note
        results, omitted = run_battery(race)
        left_out |= omitted
        rows += result_rows(key, results, note)
        tested.append(replace(entry, results=tuple(results)))
        groups[key[0], key[2]].append(tested[-1])
        prefix = f"{heading(key[0], key[2], horizon=key[3])}: " if len(entries) > 1 else ""
        if len(race.names) > 1 or len(entries) == 1:
            verdicts.append(f"{prefix}{verdict(race, results, entry.sample.dates)}")
        notes += [prefix + note] if note else []
        # The accuracy table has the CRPS whatever the loss.
        if race.ranges and race.ranges.approximated and race.settings.loss != "crps":
            notes.append(race.ranges.note("crps"))
    for (target, window), found in groups.items():
        group = sorted(found, key=lambda entry: entry.key[3])
        settings = group[0].race.settings
        if why := _why_not_across(group):
            left_out |= {test.id: why for test in tests_across(settings)}
        elif tests_across(settings):
            span, results = _across(group)
            rows += result_rows((target, span, window, None), results)
            if sentence := across_horizons(results, settings.level):
                verdicts.append(f"{heading(target, window, horizon=None)}: {sentence}")
        if own := {e.key[3]: e.results for e in group if audited in e.race.names}:
            whose = ", ".join(filter(None, (str(audited), *([target, window] * (len(groups) > 1)))))
            said = " ".join(audit(audited, own, settings.level).values())
            verdicts.append(
                f"The record of {whose}, at the {100 * settings.level:g}% level: {said}"
            )
    ran = {row[len(KEYS)] for row in rows}
    # The longest horizons have no earlier rounds, which is not worth a remark.
    left_out = {
        t: why for t, why in left_out.items() if t not in ran or TESTS[t].scope != Scope.OWN
    }
    return Comparison(
        "\n".join(verdicts),
        MappingProxyType(left_out),
        tuple(dict.fromkeys(notes)),
        tuple(rows),
        tuple(tested),
        audited,
    )


def _why_not_across(group: list[Entry]) -> str | None:
    if all(len(entry.race.names) == 1 for entry in group):
        return ALONE
    if len(group) < 2:
        return "for two or more horizons"
    if any(entry.origins is None for entry in group):
        return "matching the horizons by origin needs dates"
    if len({entry.race.benchmark for entry in group}) > 1:
        return "the horizons have different benchmarks; name one"
    if len(set.intersection(*(set(entry.race.names) for entry in group))) < 2:
        return "no rival forecasts at every horizon"
    return None


def _across(group: list[Entry]) -> tuple[str, list[Result]]:
    """The span of the dates forecast, and the results."""
    origins = [np.asarray(entry.origins) for entry in group]
    joined = Horizons.join([e.race for e in group], [e.key[3] for e in group], origins)
    common = reduce(np.intersect1d, origins)
    if not len(common):
        return "", run_across(joined)
    first = group[0].sample.dates[np.searchsorted(origins[0], common[0])]
    last = group[-1].sample.dates[np.searchsorted(origins[-1], common[-1])]
    return f"{first} to {last}", run_across(joined)
