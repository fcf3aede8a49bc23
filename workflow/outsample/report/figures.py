"""The report's figures, each saved as PDF and PNG."""

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from outsample.charts.declared import declared
from outsample.charts.style import Drawing
from outsample.config.exhibits import Plot, Selector
from outsample.results.lookup import Measures, crossed, value_of
from outsample.reuse import Arrays, reused
from outsample.storage import atomic, safe_name

RECESSIONS_NOTE = " Grey bands are US recessions."
_DPI = 150


@dataclass(frozen=True)
class Figure:
    """`tab` is its short name, where it is one of several."""

    name: str
    title: str
    caption: str
    tab: str = ""


def save(drawing: Drawing, folder: Path, figure: Figure) -> Figure:
    chart = drawing.function.__module__, drawing.function.__name__
    files = reused((chart, drawing.arguments, drawing.options), lambda: _files(drawing))
    for suffix, content in files.items():
        with atomic(folder / f"{figure.name}.{suffix}") as scratch:
            content.tofile(scratch)
    return figure


def _files(drawing: Drawing) -> Arrays:
    canvas, files = drawing.draw(), {}
    canvas.settle(_DPI)
    for suffix, options in (("png", {"dpi": _DPI}), ("pdf", {"metadata": {"CreationDate": None}})):
        canvas.savefig(content := io.BytesIO(), format=suffix, **options)
        files[suffix] = np.frombuffer(content.getvalue(), np.uint8)
    return files


def plot(folder: Path, name: str, spec: Plot, measures: Measures) -> Figure | None:
    """None if there is nothing to draw."""
    rows = list(crossed(spec.rows))
    names = [", ".join(labels) for labels, _ in rows]
    numeric = spec.kind == "lines" and all(tick.replace(".", "", 1).isdigit() for tick in names)
    places = np.array(names, float) if numeric else np.arange(len(rows), dtype=float)

    def line(*where: Selector) -> tuple[np.ndarray, np.ndarray]:
        if spec.kind != "density":
            return places, np.array([measures.value(*where, *row) for _, row in rows])
        found = measures.all(*where)
        return np.array([value_of(m, "term") for m in found]), np.array(list(map(value_of, found)))

    panels = {
        ", ".join(titles): {
            ", ".join(labels): line(spec.select, *chosen, *selectors)
            for labels, selectors in crossed(spec.columns)
        }
        for titles, chosen in crossed(spec.panels)
    }
    if all(np.isnan(y).all() for lines in panels.values() for _, y in lines.values()):
        return None
    marked = spec.kind != "density" and not (numeric and places.max() > 24)
    ticks = dict(zip(places.tolist(), names, strict=True)) if marked else {}
    drawing = declared(spec.kind, panels, ticks, (spec.x_label, spec.y_label), spec.reference)
    figure = Figure(safe_name(name), spec.title, spec.caption, spec.title.partition(":")[0])
    return save(drawing, folder, figure)
