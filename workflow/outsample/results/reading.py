"""A study's results, as the report reads them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from outsample.config.contest import Contest
from outsample.data.dates import per_year
from outsample.inference.ranges import Ranges, chosen_band
from outsample.results.lookup import Measures
from outsample.results.outline import Facts, Outline
from outsample.results.records import ComparisonRecord as Comparison
from outsample.results.records import Record, Where
from outsample.results.tables import StudyTables
from outsample.study.quantiles import ranges_of
from outsample.study.scoring import unscored


def key_of(comparison: Comparison) -> dict[str, Any]:
    return {**place_of(comparison), "horizon": comparison["horizon"]}


def place_of(record: Where) -> dict[str, Any]:
    return {"target": record["target"], "sample": record["sample"], "window": record["window"]}


@dataclass(frozen=True)
class Results:
    tables: StudyTables

    @property
    def facts(self) -> Facts:
        return self.tables.facts

    @property
    def study(self) -> Outline:
        return self.facts.outline

    @property
    def record(self) -> Record:
        return self.tables.record

    @property
    def title(self) -> str:
        return self.study.title or self.facts.study

    @cached_property
    def measures(self) -> Measures:
        return Measures(self.tables.measures)

    def model_label(self, name: str) -> str:
        return self.study.models[name].label or name

    def target_label(self, name: str) -> str:
        return self.study.targets[name].label or name

    def contest(self, record: Where) -> Contest:
        return self._contests[record["target"], record["sample"], record["window"]]

    @cached_property
    def _contests(self) -> dict[tuple[str, str, str], Contest]:
        return {(c.target, c.sample, c.window): c for c in self.study.contests}

    def relative(self, comparison: Comparison, model: str) -> float:
        """Its RMSE, or else its mean loss, over the benchmark's."""
        squared = self.contest(comparison).settings.loss == "squared"
        quantity = "relative_rmse" if squared else "relative_loss"
        return self.measures.value(key_of(comparison), model=model, quantity=quantity)

    def band(self, comparison: Comparison) -> float | None:
        return chosen_band(self.study.levels, self.contest(comparison).settings.band)

    def nearest(self, target: str) -> Comparison:
        """The target's comparison that is most like the featured one."""
        horizon = self.featured["horizon"] if self.featured else 0
        own = [c for c in self.comparisons if c["target"] == target]
        return max(own, key=lambda c: (self.nearness(c), -abs(c["horizon"] - horizon)))

    def said(self, where: Mapping[str, Any], model: str | None) -> dict[str, str]:
        """What the audit says of a model in one target, sample and window, by topic."""
        own = (a for a in self.record["audits"] if a["model"] == model)
        return next((a["said"] for a in own if place_of(a).items() <= where.items()), {})

    def scored(self, comparison: Comparison) -> pd.PeriodIndex:
        """The dates forecast in its span, without those that its sample excludes."""
        first, _, last = comparison["span"].split()
        dates = pd.period_range(pd.Period(first), pd.Period(last))
        return dates[~unscored(self.contest(comparison), comparison["horizon"], dates)[0]]

    def ranges(self, comparison: Comparison, models: Sequence[str]) -> Ranges | None:
        keys = {key: value for key, value in key_of(comparison).items() if key != "sample"}
        rows, dates = (
            self.tables.quantiles.select(**keys, model=list(models)),
            self.scored(comparison),
        )
        band = self.contest(comparison).settings.band
        return ranges_of(rows, per_year(dates), dates.asi8, models, band)

    def describe(self, comparison: Comparison) -> str:
        horizon = f"horizon {comparison['horizon']}"
        return (
            f"{self.target_label(comparison['target'])}, {comparison['sample']}, "
            f"{comparison['window']} window, {horizon}"
        )

    @cached_property
    def comparisons(self) -> list[Comparison]:
        """Those that were run, in the order in which the study declares their parts."""
        parts = list(self.study.targets), list(self.study.windows), list(self.study.samples)

        def place(c: Comparison) -> tuple[int, ...]:
            names = c["target"], c["window"], c["sample"]
            return *(part.index(n) for part, n in zip(parts, names, strict=True)), c["horizon"]

        return sorted((c for c in self.record["comparisons"] if "not_run" not in c), key=place)

    @cached_property
    def featured(self) -> Comparison | None:
        wanted = {key: str(value) for key, value in self.study.featured.items()}
        matching = [
            c for c in self.comparisons if all(str(c.get(k)) == v for k, v in wanted.items())
        ]
        return next(iter(matching or self.comparisons), None)

    def nearness(self, record: Where) -> tuple[bool, bool]:
        """Whether it has the featured window, and the featured sample."""
        featured = self.featured or record
        return record["window"] == featured["window"], record["sample"] == featured["sample"]

    @cached_property
    def panels(self) -> dict[tuple[str, ...], list[Comparison]]:
        """The comparisons that share a table: a target and window, by sample if there are many."""
        grouped = defaultdict(list)
        for comparison in self.comparisons:
            grouped[comparison["target"], comparison["window"]].append(comparison)
        panels: dict[tuple[str, ...], list[Comparison]] = defaultdict(list)
        for key, members in grouped.items():
            for comparison in members:
                panels[(*key, comparison["sample"]) if len(members) > 12 else key].append(
                    comparison
                )
        return dict(panels)
