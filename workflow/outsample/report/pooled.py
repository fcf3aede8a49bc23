"""The exhibits that take each sample whole: the ranking, and every model's pooled gain."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from outsample.charts import overview as charts
from outsample.phrases import horizons_text, sample_label
from outsample.report.figures import Figure, save
from outsample.report.overview import LEAD, NARROW, WIDE, how_to_read
from outsample.report.table import Cell, Row, Table
from outsample.results.ranking import POOLED
from outsample.results.reading import Results
from outsample.results.records import OverallRecord, PoolRecord, ends_of
from outsample.storage import safe_name
from outsample.wording.pooled import Reply, replies

_MOST_MODELS, _ON_CARD, _PERIODS_ON_CARD = 60, 6, 4
_SCALED = "Each loss is scaled by those known at its origin."


class _Gains(NamedTuple):
    """Each model's ratio to the `reference`, with its interval."""

    sample: OverallRecord
    pool: PoolRecord
    reference: str
    ratios: Mapping[str, Sequence[float]]


def _tested(results: Results) -> list[list[Reply]]:
    asked = replies(results.record["overall"], results.outline.asks, results.model_label)
    return [tested for own in asked if (tested := [reply for reply in own if reply.tested])]


def _gains(results: Results) -> Iterator[_Gains]:
    """Those that the questions ask for; and for any other sample, those over its benchmark."""
    every = [reply for own in _tested(results) for reply in own]
    for sample in results.record["overall"]:
        own = [reply.found for reply in every if reply.sample is sample]
        yield from (_Gains(sample, a["pool"], a["reference"], a["ratios"]) for a in own)
        if not own and (pool := sample["pool"]):
            rows = results.ranking[results.ranking["sample"] == sample["sample"]]
            ratios = dict(zip(rows["model"], rows[POOLED[1:]].to_numpy().tolist(), strict=True))
            yield _Gains(sample, pool, sample["benchmark"], ratios)


def picture(results: Results, folder: Path) -> Figure | None:
    """Periods that have the same models stand side by side."""
    if not (every := [own for own in _gains(results) if own.ratios[own.reference][0] == 1]):
        return None
    grouped, drawn = defaultdict(list), []
    for own in every:
        grouped[frozenset(own.ratios)].append(own)
    scores = {own.sample["score"] for own in every}
    references = {own.reference for own in every}

    def title(own: _Gains) -> str:
        more = [horizons_text(own.pool["horizons"])] * some_horizons
        more += [own.sample["score"]] * (len(scores) > 1)
        more += [f"against {results.model_label(own.reference)}"] * (len(references) > 1)
        lines = own.sample["sample"], " to ".join(own.pool["dates"]), ", ".join(more)
        return "\n".join(filter(None, lines))

    some_horizons = any(ask.horizons for ask in results.outline.asks)
    some_horizons |= any(own.pool["too_long"] for own in every)
    for group in grouped.values():
        models = [m for m in group[0].ratios if any(m != own.reference for own in group)]
        models = sorted(models, key=lambda m: group[0].ratios[m][0])[:_MOST_MODELS]
        panels = {
            title(own): {"": np.array([ends_of(own.ratios[m]) for m in models])} for own in group
        }
        drawn.append((panels, list(map(results.model_label, models))))
    rival = results.model_label(every[0].reference) if len(references) == 1 else "the one named"
    axis = f"Scaled {next(iter(scores)) if len(scores) == 1 else 'score'} relative to {rival}"
    caption = f"{how_to_read(every[0].sample['level'])} {_SCALED} A period's series are pooled."
    if max(map(len, grouped)) > _MOST_MODELS + 1:
        caption += f" These are the best {_MOST_MODELS}; the ranking has all."
    figure = Figure("pooled_gains", "Every model's gain, in every period", caption)
    return save(charts.intervals(drawn, axis, WIDE), folder, figure)


def card(results: Results, folder: Path) -> Figure | None:
    """The best of the models that the first question is about, in its first periods."""
    if not (asked := _tested(results)):
        return None
    first = asked[0][0]
    own = [reply for reply in asked[0] if reply.found["asked"] == first.found["asked"]]
    own, ratios = own[:_PERIODS_ON_CARD], first.found["ratios"]
    models = sorted(first.found["asked"], key=lambda model: ratios[model][0])[:_ON_CARD]
    series = {r.scope: np.array([ends_of(r.found["ratios"][m]) for m in models]) for r in own}
    references = {reply.name(reply.found["reference"]) for reply in own}
    rival = references.pop() if len(references) == 1 else "the best rival"
    axis = f"Scaled {first.sample['score']} relative to {rival}"
    count = len(first.found["asked"])
    some = f" These are the first period's best {_ON_CARD} of {count}." * (count > _ON_CARD)
    title = first.scope if len(own) == 1 else "By period"
    figure = Figure(LEAD, title, f"{how_to_read(first.sample['level'])} {_SCALED}{some}")
    drawing = charts.intervals([({"": series}, list(map(first.name, models)))], axis, NARROW)
    return save(drawing, folder, figure)


def _ranking(results: Results, sample: OverallRecord) -> Table:
    score, level, pool = sample["score"], sample["level"], sample["pool"]
    heads = {
        "pooled_ratio": [f"Scaled {score}", "Relative"],
        "pooled_ratio_lower": [f"Scaled {score}", "From"],
        "pooled_ratio_upper": [f"Scaled {score}", "To"],
        "overall_stepm": ["P-value", "Beats the benchmark"],
        "overall_shortlist": ["P-value", "Shortlist"],
        "typical_shortlist": ["P-value", "Shortlist, typical miss"],
        "skill": ["Unscaled", "Skill"],
        "win_rate": ["Unscaled", "Win rate"],
        "mase": ["Unscaled", "MASE"],
        "rmsse": ["Unscaled", "RMSSE"],
    }
    own = results.ranking[results.ranking["sample"] == sample["sample"]].set_index("model")
    own = own[list(heads)].dropna(axis=1, how="all")

    def cell(column: str, value: float) -> Cell:
        if value == np.inf:
            return Cell("no limit")
        marks = "*" * (column == "overall_stepm" and value < level)
        return Cell(value, 3, marks, style="kept" * ("shortlist" in column and value >= level))

    rows = [
        Row(
            [results.model_label(str(model)) + " (benchmark)" * (model == sample["benchmark"])],
            [cell(str(column), float(value)) for column, value in values.items()],
        )
        for model, values in own.iterrows()
    ]
    caption = [
        f"The {100 - 200 * level:g}% intervals are for each model alone. A star marks a model that "
        f"beats the benchmark, allowing for the others. Shaded: on the shortlist. {pool['note']}"
        if pool
        else f"There is no test, as {sample['untested']}.",
        f"Skill is the share by which the {score} is below the benchmark's, as a geometric mean "
        f"over {sample['series']:,} series. The win rate is the share of the other models that it "
        "beats in a series.",
        f"MASE and RMSSE are means over the {sample['with_history']:,} with a history."
        * (0 < sample["with_history"] < sample["series"]),
        *sample["notes"],
    ]
    return Table(
        safe_name("_".join(filter(None, ("ranking", sample["sample"])))),
        f"The ranking: {sample_label(sample['sample'], [sample['dates']])}",
        " ".join(filter(None, caption)),
        [heads[column] for column in own],
        rows,
        ["Model"],
        marks="rejection",
        shading="on the shortlist",
        tab=sample["sample"],
    )


def rankings(results: Results) -> list[Table]:
    return [_ranking(results, own) for own in results.record["overall"] if len(own["models"]) > 1]


def each_series(results: Results) -> Table:
    """For a table with too many series for each to have exhibits of its own."""
    rows = [
        Row(
            [results.where(c), str(c["horizon"])],
            [
                Cell(c["best"]),
                Cell(results.relative(c, c["best"])),
                Cell(c["decisive_pvalue"], 3, "*" * c["significant"]),
                Cell(c["n"], 0),
            ],
        )
        for c in results.comparisons
    ]
    caption = (
        "Each is tested alone, so some reject by chance. A star marks rejection of the benchmark. "
        "tests.csv has every test, and `--where COLUMN=NAME` gives one series a page of its own."
    )
    heads = ["Best model", "Relative to the benchmark", "P-value", "Forecasts"]
    columns, stub = [[head] for head in heads], ["Series", "Horizon"]
    return Table("each_series", "Each series", caption, columns, rows, stub, marks="rejection")
