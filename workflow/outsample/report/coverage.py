"""What the data cover: where series end, who has no current forecast, and ragged groups."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

import pandas as pd

from outsample.models.ragged import BROUGHT_FORWARD, INFERRED, LEFT_OUT
from outsample.phrases import listed
from outsample.report.table import Cell, Row, Table
from outsample.results.reading import Results

RAGGED = {LEFT_OUT: "Left out", BROUGHT_FORWARD: "Brought forward", INFERRED: "Inferred"}


def where_series_end(ends: Mapping[str, str]) -> str:
    """The latest first. Only the largest set is cut short, so that every end can be told."""
    by_end = defaultdict(list)
    for series, last in sorted(ends.items()):
        by_end[last].append(series)
    largest = max(by_end.values(), key=len)
    parts = [
        f"{last}: {listed(series, 8 if series is largest else len(series))}"
        for last, series in sorted(by_end.items(), key=lambda item: pd.Period(item[0]).end_time)
    ]
    return "; ".join(reversed(parts)) + "."


def coverage_notices(results: Results) -> Iterator[tuple[str, str]]:
    if ends := results.record.get("ends"):
        yield "Data end", where_series_end(ends)
    lacking = defaultdict(list)
    for target in dict.fromkeys(c["target"] for c in results.comparisons):
        open_ended = [c for c in results.study.contests if c.target == target and c.end is None]
        current = set(results.tables.forecasts.latest(target)["model"])
        models = dict.fromkeys(m for c in open_ended for m in c.models if m not in current)
        if models and current:
            names = listed([results.model_label(model) for model in models], 12)
            lacking[names].append(results.target_label(target))
    for names, targets in lacking.items():
        why = "Some of their data end before the last origin."
        yield "No current forecast", f"For {listed(targets)}, from {names}. {why}"


def ragged_table(results: Results) -> Table | None:
    counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for event in results.record["events"]:
        for start in (start for start in RAGGED if event["event"].startswith(start)):
            own = counts[RAGGED[start], event["event"].removeprefix(start)]
            own[results.model_label(event["model"])] += event["count"]
    rows = [
        Row([how, series], [Cell(own.total(), 0), Cell(listed(list(own), 4), style="prose")])
        for (how, series), own in sorted(counts.items())
    ]
    caption = (
        "A member is left out where it does not cover the window, as is a model that rests on it "
        "alone. One whose latest value is up to a year old is brought forward, so that this value "
        "stands at the origin. A factor model infers a few missing values from the other members. "
        "Cases count origins, over all the models, targets and windows."
    )
    title, columns = "Members of groups that start late or end early", [["Cases"], ["Models"]]
    return (
        Table(
            "ragged_groups", title, caption, columns, rows, ["What", "Series"], tab="Ragged groups"
        )
        if rows
        else None
    )
