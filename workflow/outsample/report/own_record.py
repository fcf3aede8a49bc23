"""One forecaster's own record: in words, in a table and in pictures."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from outsample.charts import records
from outsample.charts.style import Drawing
from outsample.config.contest import Contest
from outsample.inference.catalogue import TESTS
from outsample.inference.declaration import Scope
from outsample.report.figures import Figure, save
from outsample.report.table import Cell, Row, Table
from outsample.results.reading import Results
from outsample.storage import safe_name
from outsample.wording.own_record import OF_RANGES

_MOST_LINES = 8


def contests_of(results: Results, target: str, model: str) -> list[Contest]:
    """Those of the model in the featured window, or else in the target's first."""
    own = [c for c in results.comparisons if c["target"] == target]
    own = [c for c in own if model in results.contest(c).models]
    window = max(own, key=results.nearness)["window"] if own else None
    return list({c["sample"]: results.contest(c) for c in own if c["window"] == window}.values())


def _where(contest: Contest) -> dict[str, str]:
    return {"target": contest.target, "sample": contest.sample, "window": contest.window}


def by_horizon(results: Results, contest: Contest, **selector: str) -> pd.Series:
    values = (
        results.measures.value(_where(contest), selector, horizon=h) for h in contest.horizons
    )
    return pd.Series(values, contest.horizons)


def hedgehog(results: Results, target: str, model: str) -> Drawing:
    contests = contests_of(results, target, model)
    rows = results.tables.forecasts.select(target=target, window=contests[0].window, model=model)
    shortest = rows[rows["horizon"] == rows["horizon"].min()]
    paths = rows.pivot(index="date", columns="origin", values="forecast")
    panel = shortest.set_index("date")["actual"].sort_index(), paths
    return records.hedgehog({"": panel}, results.study.targets[target].units)


def bias_by_horizon(results: Results, target: str, model: str) -> Drawing:
    contests = contests_of(results, target, model)
    panels = {
        contest.sample: pd.DataFrame(
            {
                "estimate": by_horizon(results, contest, model=model, quantity="mean_error"),
                "margin": by_horizon(results, contest, model=model, test="bias", quantity="margin"),
            }
        )
        for contest in contests
    }
    return records.bias_by_horizon(panels, contests[0].settings.level)


def accuracy_by_horizon(results: Results, target: str, models: Sequence[str]) -> Drawing:
    """One model is drawn with the best of the others."""
    panels = {}
    for contest in contests_of(results, target, models[0]):
        table = pd.DataFrame(
            {m: by_horizon(results, contest, model=m, quantity="rmse") for m in contest.models}
        )
        others = table.mean().sort_values(kind="stable").index if len(models) == 1 else ()
        shown = [m for m in dict.fromkeys([*models, *others]) if m in table][:_MOST_LINES]
        panels[contest.sample] = table[shown].rename(columns=results.model_label)
    return records.by_horizon(panels, "RMSE")


def figures(results: Results, target: str, model: str, folder: Path) -> Iterator[Figure]:
    contests = contests_of(results, target, model)
    if not any(len(contest.horizons) > 1 for contest in contests):
        return
    whose = f"{results.model_label(model)}, {results.target_label(target)}"
    if results.study.targets[target].measure == "point":
        caption = "Each thin line is one round's forecasts, from its shortest horizon on."
        figure = Figure(
            safe_name(f"hedgehog_{target}"), f"Forecast paths: {whose}", caption, "Forecast paths"
        )
        yield save(hedgehog(results, target, model), folder, figure)
    caption = (
        "Above zero, the forecasts were too low. Each interval is for one horizon alone, and is "
        "missing where the sample is too short."
    )
    figure = Figure(safe_name(f"bias_{target}"), f"Bias by horizon: {whose}", caption, "Bias")
    yield save(bias_by_horizon(results, target, model), folder, figure)
    title = f"Accuracy by horizon: {results.target_label(target)}"
    figure = Figure(safe_name(f"rmse_{target}"), title, "Lower is better.", "Accuracy")
    yield save(accuracy_by_horizon(results, target, [model]), folder, figure)


def record_table(results: Results, target: str, model: str) -> Table | None:
    contests = contests_of(results, target, model)
    tests = [test for test in TESTS.values() if test.scope is Scope.OWN]
    horizons, rows = sorted({h for contest in contests for h in contest.horizons}), []
    for contest in contests:
        lines = [("Mean error", by_horizon(results, contest, model=model, quantity="mean_error"))]
        lines += [
            (
                f"p, {t.name}",
                by_horizon(results, contest, model=model, test=t.id, quantity="pvalue"),
            )
            for t in tests
        ]
        for place, (name, values) in enumerate(lines):
            level = contest.settings.level if place else -float("inf")
            cells = [Cell(v, 3, "*" * (v < level)) for v in values.reindex(horizons)]
            rows += [Row([contest.sample, name], cells)] * bool(values.notna().any())
    caption = (
        "Errors are outcomes less forecasts. A star marks rejection at the study's level, for that "
        "test and horizon alone. For direction it is evidence of skill, and for the other tests of "
        "a fault. A blank could not be tested; tests.csv says why."
    )
    title = f"The record of {results.model_label(model)}: {results.target_label(target)}"
    columns, name = [[f"h = {h}"] for h in horizons], safe_name(f"record_{target}")
    return (
        Table(
            name,
            title,
            caption,
            columns,
            rows,
            ["Sample", "Measure"],
            marks="rejection",
            tab="Tests",
        )
        if rows
        else None
    )


def sentences(results: Results, target: str, model: str, of_ranges: bool) -> list[tuple[str, str]]:
    """For each sample: on its ranges, or on all else."""
    found = []
    for contest in contests_of(results, target, model):
        said = results.said(_where(contest), model)
        texts = [text for topic, text in said.items() if (topic in OF_RANGES) == of_ranges]
        found += [(contest.sample, " ".join(texts))] * bool(texts)
    return found


def exhibits(results: Results, target: str, model: str, folder: Path) -> list[Table | Figure]:
    table = record_table(results, target, model)
    return [*figures(results, target, model, folder), *([table] if table else ())]
