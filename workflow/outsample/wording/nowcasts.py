"""Sentences on nowcasts, and on models that leave out periods that are already known."""

from collections import defaultdict
from collections.abc import Iterator

import pandas as pd

from outsample.data.dates import PERIOD_CODES
from outsample.phrases import listed
from outsample.results.reading import Results

_MOST_TARGETS, _NAMED = 4, 4


def has_nowcasts(results: Results) -> bool:
    return any(model.known is not None for model in results.outline.models.values())


def unused_periods(results: Results) -> Iterator[str]:
    models: dict[str, list[str]] = defaultdict(list)
    series = defaultdict(list)
    for own in results.record.get("unused_periods", []):
        span = " to ".join(dict.fromkeys(own["out"]))
        series[own["target"]].append(own["series"] + f" (out for {span})" * bool(span))
        models[own["target"]] += map(results.model_label, own["models"])
    for target, names in list(models.items())[:_MOST_TARGETS]:
        names = list(dict.fromkeys(names))
        yield (
            f"For {results.target_label(target)}, {listed(names, _NAMED)} "
            f"use{'s' * (len(names) == 1)} nothing after the last whole period of the target. So "
            f"the later values of {listed(list(dict.fromkeys(series[target])), _NAMED)} are "
            "ignored. `kind: bridge` and `kind: midas` use them."
        )


def current_nowcasts(results: Results) -> Iterator[str]:
    """For each target, those that know the most."""
    outline = results.outline
    for target in list(results.by_target)[:_MOST_TARGETS] if has_nowcasts(results) else ():
        if not (live := [c for c in outline.contests if c.target == target and c.end is None]):
            continue
        rows = results.tables.forecasts.latest(target)
        rows = rows[
            rows["window"]
            == max(live, key=lambda c: c.window == results.nearest(target)["window"]).window
        ]
        rows = rows[rows["horizon"] == rows["horizon"].min()]
        made = dict(zip(rows["model"], rows["forecast"], strict=True))
        known = {
            m: k for m, own in outline.models.items() if m in made and (k := own.known) is not None
        }
        if not known:
            continue
        best = [model for model, count in known.items() if count == max(known.values())]
        each = [f"{made[model]:z.3g} by {results.model_label(model)}" for model in best]
        date = pd.Period(rows["date"].iloc[0], PERIOD_CODES[live[0].per_year])
        units = outline.targets[target].units
        what = f"{results.target_label(target)} in {date}" + f", {units}" * bool(units)
        yield f"{what}: {listed(each, _NAMED)}."


def on_revised_data(results: Results) -> list[str]:
    said = "These nowcasts are judged on today's revised data, not on those known at the time."
    return [said] * (has_nowcasts(results) and not results.facts.real_time)
