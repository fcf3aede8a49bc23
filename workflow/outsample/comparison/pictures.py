"""A comparison as a figure."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeVar, get_args

import numpy as np
import pandas as pd

from outsample.comparison.entries import Entry, heading
from outsample.errors import InputError, suggest
from outsample.inference.pairwise import fluctuation_path

if TYPE_CHECKING:
    from outsample.charts.style import Drawing

Kind = Literal[
    "cumulative_loss",
    "forecasts",
    "accuracy",
    "fluctuation",
    "hedgehog",
    "bias",
    "horizons",
    "fan",
    "coverage",
    "pit",
]
OF_RANGES = ("fan", "coverage", "pit")
# These take all the horizons in one panel.
OVER_HORIZONS = ("hedgehog", "bias", "horizons")
T = TypeVar("T")
MOST_PANELS = 12
_SHOWN, _MOST_LINES = 5, 8


def check_choice(what: str, wanted: Any, choices: Sequence[Any]) -> None:
    if wanted not in choices:
        raise InputError(f"There is no {what} '{wanted}'. {suggest(wanted, choices)}")


def matching(items: Sequence[tuple[dict[str, Any], T]], **wanted: Any) -> list[T]:
    """The items whose keys have the wanted values. None stands for any."""
    for key, value in wanted.items():
        if value is not None:
            check_choice(key, value, list(dict.fromkeys(keys[key] for keys, _ in items)))
            items = [(keys, item) for keys, item in items if keys[key] == value]
    return [item for _, item in items]


def draw(
    entries: Sequence[Entry], kind: Kind, models: Sequence[Hashable] | None, titled: bool = True
) -> "Drawing":
    from outsample.charts import races  # matplotlib is slow to import.

    check_choice("kind of figure", kind, get_args(Kind))
    if kind in OF_RANGES:
        from outsample.comparison.range_pictures import draw_ranges

        return draw_ranges(entries, kind, models)
    if kind in OVER_HORIZONS:
        return _over_horizons(entries, kind, models)
    if len(entries) > MOST_PANELS:
        raise InputError(f"{len(entries)} panels are too many. Choose a `target` or a `horizon`.")
    panels: dict[str, Any] = {}
    for entry in entries:
        race = entry.race
        for model in models or ():
            check_choice("model", model, race.names)
        losses = pd.DataFrame(race.losses, entry.index, list(race.names))
        if len(race.names) == 1 and kind != "forecasts":
            raise InputError(f"'{kind}' sets models against a benchmark, and there is only one.")
        gains = races.cumulative_gains(losses, race.benchmark)
        rivals = [model for model in models or gains.columns if model != race.benchmark]
        title = heading(entry.key[0], entry.key[2], horizon=entry.key[3]) if titled else ""
        if kind == "accuracy":
            ratios = losses[rivals].mean() / losses[race.benchmark].mean()
            panels[title] = np.sqrt(ratios) if race.has_squared_errors else ratios
        elif kind == "fluctuation":
            d, settings = losses[race.benchmark] - losses[rivals[0]], race.settings
            path, critical = fluctuation_path(
                d.to_numpy(), race.slots, race.lags, settings.fluctuation_window, settings.level
            )
            name = ", ".join(filter(None, (str(rivals[0]), title)))
            panels[name] = pd.Series(path, entry.index[-len(path) :]), critical
        elif kind == "cumulative_loss":
            panels[title] = {str(m): gains[m] for m in (rivals if models else rivals[:_SHOWN])}
        else:
            panels[title] = _paths(entry, rivals if models else rivals[:1])
    if kind == "accuracy":
        score = "RMSE" if entries[0].race.has_squared_errors else "Mean loss"
        return races.accuracy_bars(panels, f"{score} relative to {entries[0].race.benchmark}")
    if kind == "fluctuation":
        return races.fluctuation(panels, entries[0].race.settings.level)
    if kind == "cumulative_loss":
        return races.over_time(panels, "Cumulative gain in loss", recessions=False, zero=True)
    return races.over_time(panels, "", recessions=False, outcome="Outcome")


def _paths(entry: Entry, rivals: Sequence[Hashable]) -> dict[str, pd.Series]:
    if entry.forecasts is None:
        raise InputError("Only losses were given, so there are no forecasts to draw.")
    race = entry.race
    names = {str(model): model for model in rivals} | {
        f"{race.benchmark} (benchmark)": race.benchmark
    }
    lines = {label: entry.forecasts[:, race.column[model]] for label, model in names.items()}
    return {
        label: pd.Series(y, entry.index) for label, y in {"Outcome": entry.actual, **lines}.items()
    }


def _over_horizons(
    entries: Sequence[Entry], kind: Kind, models: Sequence[Hashable] | None
) -> "Drawing":
    """By default the paths and the bias are the benchmark's."""
    from outsample.charts import records

    groups = defaultdict(list)
    for entry in entries:
        groups[", ".join(filter(None, (entry.key[0], entry.key[2])))].append(entry)
    for model in models or ():
        check_choice("model", model, list(dict.fromkeys(n for e in entries for n in e.race.names)))
    if kind != "horizons" and entries[0].race.supplied:
        raise InputError("Only losses were given, so there are no forecasts to draw.")
    panels: dict[str, Any] = {}
    for title, group in groups.items():
        if kind == "horizons":
            table = pd.DataFrame({e.key[3]: _scores(e) for e in group}).T
            best = table.mean().sort_values(kind="stable").index[:_MOST_LINES]
            panels[title] = table.reindex(columns=models or best)
            continue
        for model in models or [group[0].race.benchmark]:
            if own := [entry for entry in group if model in entry.race.names]:
                name = ", ".join(filter(None, (str(model), title)))
                panels[name] = (_rounds if kind == "hedgehog" else _biases)(own, model)
    if len(panels) > MOST_PANELS:
        raise InputError(f"{len(panels)} panels are too many. Choose a `target`.")
    if kind == "horizons":
        squared = entries[0].race.has_squared_errors
        return records.by_horizon(panels, "RMSE" if squared else "Mean loss")
    if kind == "bias":
        return records.bias_by_horizon(panels, entries[0].race.settings.level)
    return records.hedgehog(panels, "")


def _scores(entry: Entry) -> pd.Series:
    means = pd.Series(entry.race.losses.mean(axis=0), list(entry.race.names))
    return np.sqrt(means) if entry.race.has_squared_errors else means


def _biases(entries: list[Entry], model: Hashable) -> pd.DataFrame:
    rows = {}
    for entry in entries:
        margins = (r.details.get("margin") for r in entry.results if r.model == model)
        mean = entry.race.values[:, entry.race.column[model]].mean()
        rows[entry.key[3]] = mean, next(filter(None, margins), np.nan)
    return pd.DataFrame(rows.values(), list(rows), ["estimate", "margin"])


def _rounds(entries: list[Entry], model: Hashable) -> tuple[pd.Series, pd.DataFrame]:
    if any(entry.origins is None for entry in entries):
        raise InputError("Forecast paths need dates.")
    rows = pd.concat(
        pd.DataFrame(
            {
                "date": entry.index,
                "origin": entry.origins,
                "actual": entry.actual,
                "forecast": np.asarray(entry.forecasts)[:, entry.race.column[model]],
            }
        )
        for entry in entries
    )
    paths = rows.pivot(index="date", columns="origin", values="forecast")
    return rows.groupby("date")["actual"].first(), paths
