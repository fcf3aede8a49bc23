"""A comparison as a figure."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeVar, get_args

import numpy as np
import pandas as pd

from outsample.comparison.entries import Entry, heading
from outsample.errors import InputError, suggest

if TYPE_CHECKING:
    from outsample.charts.style import Canvas

Kind = Literal["cumulative_loss", "forecasts", "accuracy"]
T = TypeVar("T")
MOST_PANELS = 12
_SHOWN = 5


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
) -> "Canvas":
    from outsample.charts import races  # matplotlib is slow to import.

    check_choice("kind of figure", kind, get_args(Kind))
    if len(entries) > MOST_PANELS:
        raise InputError(f"{len(entries)} panels are too many. Choose a `target` or a `horizon`.")
    panels: dict[str, Any] = {}
    for entry in entries:
        race = entry.race
        for model in models or ():
            check_choice("model", model, race.names)
        losses = pd.DataFrame(race.losses, entry.index, list(race.names))
        gains = races.cumulative_gains(losses, race.benchmark)
        rivals = [model for model in models or gains.columns if model != race.benchmark]
        title = heading(entry.key[0], entry.key[2], horizon=entry.key[3]) if titled else ""
        if kind == "accuracy":
            ratios = losses[rivals].mean() / losses[race.benchmark].mean()
            panels[title] = np.sqrt(ratios) if race.has_squared_errors else ratios
        elif kind == "cumulative_loss":
            panels[title] = {str(m): gains[m] for m in (rivals if models else rivals[:_SHOWN])}
        else:
            panels[title] = _paths(entry, rivals if models else rivals[:1])
    if kind == "accuracy":
        score = "RMSE" if entries[0].race.has_squared_errors else "Mean loss"
        return races.accuracy_bars(panels, f"{score} relative to {entries[0].race.benchmark}")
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
