"""The members of groups that start late or end early."""

from collections import Counter, defaultdict

from outsample.phrases import listed
from outsample.report.table import Cell, Row, Table
from outsample.results.reading import Results
from outsample.wording.notices import RAGGED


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


def extremes_table(results: Results) -> Table | None:
    rows = [
        Row(
            [results.target_label(e["target"]), e["window"], results.model_label(e["model"])],
            [
                Cell(e["count"], 0),
                Cell(e["forecast"], 2),
                Cell(e["origin"]),
                Cell(e["horizon"], 0),
                *(Cell(end, 2) for end in e["seen"]),
            ],
        )
        for e in results.record.get("extremes", [])
    ]
    heads = "Forecasts", "The furthest", "Its origin", "Horizon", "Lowest seen", "Highest seen"
    caption = (
        "Each lay further outside the range of the target's values in its window than that range "
        "is wide. They are scored as they are."
    )
    title, stub = "Forecasts far outside the data", ["Target", "Window", "Model"]
    table = Table("extremes", title, caption, [[head] for head in heads], rows, stub)
    return table if rows else None
