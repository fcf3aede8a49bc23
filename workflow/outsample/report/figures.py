"""The report's figures, each saved as PDF and PNG."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from outsample.charts.style import Canvas, add_legend, line_style, new_canvas, styled
from outsample.config.exhibits import Plot
from outsample.report.lookup import Measures, crossed, value_of
from outsample.storage import atomic, safe_name

RECESSIONS_NOTE = " Grey bands are US recessions."


@dataclass(frozen=True)
class Figure:
    name: str
    title: str
    caption: str


def save(canvas: Canvas, folder: Path, figure: Figure) -> Figure:
    for suffix, options in (("png", {"dpi": 150}), ("pdf", {"metadata": {"CreationDate": None}})):
        with atomic(folder / f"{figure.name}.{suffix}") as scratch:
            canvas.savefig(scratch, **options)
        canvas.set_layout_engine("none")
    return figure


@styled()
def plot(folder: Path, name: str, spec: Plot, measures: Measures) -> Figure | None:
    """None if there is nothing to draw."""
    panels, rows = list(crossed(spec.panels)), list(crossed(spec.rows))
    ticks = [", ".join(labels) for labels, _ in rows]
    numeric = spec.kind == "lines" and all(tick.replace(".", "", 1).isdigit() for tick in ticks)
    places = np.array(ticks, float) if numeric else np.arange(len(rows))
    canvas, axes = new_canvas(
        [", ".join(labels) for labels, _ in panels],
        min(len(panels), 2),
        3.6 if spec.kind == "bars" else 2.4,
    )
    handles = {}
    for panel, (_, chosen) in zip(axes, panels, strict=True):
        for place, (labels, selectors) in enumerate(crossed(spec.columns)):
            label, where = ", ".join(labels), (spec.select, *chosen, *selectors)
            if spec.kind == "density":
                found = measures.all(*where)
                x, y = (
                    np.array([value_of(m, column) for m in found]) for column in ("term", "value")
                )
            else:
                x, y = places, np.array([measures.value(*where, *row) for _, row in rows])
            if np.isnan(y).all():
                continue
            if spec.kind == "bars":
                handles[label] = panel.bar(
                    x,
                    y,
                    color=line_style(place)["color"],
                    hatch="//" * (place % 2),
                    edgecolor="white",
                )
            else:
                (handles[label],) = panel.plot(
                    x, y, marker="o" * (spec.kind == "lines"), markersize=3, **line_style(place)
                )
        if spec.kind != "density" and not (numeric and places.max() > 24):
            slanted = (
                {"rotation": 55, "ha": "right", "rotation_mode": "anchor"}
                if spec.kind == "bars"
                else {}
            )
            panel.set_xticks(places, ticks, **slanted)
        if spec.reference is not None:
            (panel.axvline if spec.kind == "density" else panel.axhline)(
                spec.reference, color="#555555", linewidth=0.7, linestyle=":"
            )
        panel.set(xlabel=spec.x_label, ylabel=spec.y_label)
    if not handles:
        return None
    return save(
        add_legend(canvas, handles), folder, Figure(safe_name(name), spec.title, spec.caption)
    )
