"""Checks that a study's tables, figures and claims select things that it has."""

from collections.abc import Iterable, Mapping
from typing import Any

from outsample.config.exhibits import Layout, Plot, Selector, SeriesPlot
from outsample.config.study import Study
from outsample.errors import known
from outsample.inference.catalogue import TESTS


def selectors(layout: Layout) -> Iterable[Selector]:
    panels = layout.panels if isinstance(layout, Plot) else []
    yield layout.select
    for dimension in (*layout.rows, *layout.columns, *panels):
        yield from dimension.values()


def check_selector(
    selector: Selector, allowed: Mapping[str, Iterable[Any] | None], path: str
) -> None:
    for key, values in selector.items():
        known(key, [*allowed, "digits"], "key", path)
        for value in values if isinstance(values, list) else [values]:
            if (choices := allowed.get(key)) is not None and value != "":
                known(str(value), map(str, choices), key, path)


def check_exhibits(study: Study, path: str) -> None:
    described = [name for description in study.describe.values() for name in description.variables]
    allowed: dict[str, Iterable[Any] | None] = {
        "target": [
            *study.targets,
            *described,
            *(spec.outcome for spec in study.regressions.values()),
        ],
        "sample": [*study.samples, *study.describe, *study.regressions],
        "window": study.windows,
        "model": [
            *study.models,
            *(name for spec in study.regressions.values() for name in spec.models),
        ],
        "test": [*TESTS, "coefficient"],
    } | dict.fromkeys(("horizon", "term", "quantity", "method"))
    check_selector(study.featured, allowed, f"{path}.featured")
    for index, claim in enumerate(study.claims):
        samples = {"sample": [claim.paper_sample, claim.later_sample]}
        check_selector(claim.select | samples, allowed, f"{path}.claims.{index}")
    for section, exhibits in (("tables", study.tables), ("figures", study.figures)):
        for key, exhibit in exhibits.items():
            if isinstance(exhibit, SeriesPlot):
                continue
            for selector in selectors(exhibit):
                check_selector(selector, allowed, f"{path}.{section}.{key}")
