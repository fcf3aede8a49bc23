"""The report's figures, each saved as PDF and PNG."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Canvas

from outsample.config.exhibits import Plot
from outsample.report.lookup import Measures, crossed, value_of
from outsample.storage import atomic, safe_name

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
DASHES = ["-", (0, (5, 1.5)), "-", (0, (3, 1, 1, 1)), "-", (0, (1, 1)), "-"]
# Peaks and troughs, as dated by the National Bureau of Economic Research.
RECESSIONS = (
    "1948-11/1949-10 1953-07/1954-05 1957-08/1958-04 1960-04/1961-02 1969-12/1970-11 "
    "1973-11/1975-03 1980-01/1980-07 1981-07/1982-11 1990-07/1991-03 2001-03/2001-11 "
    "2007-12/2009-06 2020-02/2020-04"
)
matplotlib.rcParams.update(
    {
        "font.size": 9,
        "axes.titlesize": 9.5,
        "axes.titlelocation": "left",
        "axes.titleweight": "bold",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": "#555555",
        "axes.grid": True,
        "axes.grid.axis": "y",
        "axes.axisbelow": True,
        "grid.color": "#e4e7ea",
        "lines.linewidth": 1.2,
        "legend.frameon": False,
        "text.parse_math": False,
    }
)
Lines = Mapping[str, pd.Series]


@dataclass(frozen=True)
class Figure:
    name: str
    title: str
    caption: str


def _canvas(titles: list[str], across: int, height: float = 2.4) -> tuple[Canvas, list[Any]]:
    down = math.ceil(len(titles) / across)
    canvas = Canvas(figsize=(8.4, 0.7 + height * down), layout="constrained")
    axes = [canvas.add_subplot(down, across, place) for place in range(1, len(titles) + 1)]
    for panel, title in zip(axes, titles, strict=True):
        panel.set_title(title)
    return canvas, axes


def _save(canvas: Canvas, handles: Mapping[str, Any], folder: Path, figure: Figure) -> Figure:
    # Given explicitly, a label may start with an underscore, which would otherwise hide it.
    legend = canvas.legend(
        list(handles.values()),
        ["x"] * len(handles),
        loc="outside lower center",
        ncols=min(len(handles), 3),
    )
    for text, label in zip(legend.get_texts(), handles, strict=True):
        text.set_text(label)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        for suffix, options in (
            ("png", {"dpi": 150}),
            ("pdf", {"metadata": {"CreationDate": None}}),
        ):
            with atomic(folder / f"{figure.name}.{suffix}") as scratch:
                canvas.savefig(scratch, **options)  # type: ignore[arg-type]
            canvas.set_layout_engine("none")
    return figure


def _style(place: int) -> dict[str, Any]:
    return {"color": PALETTE[place % len(PALETTE)], "linestyle": DASHES[place % len(DASHES)]}


def _years(index: pd.Index) -> np.ndarray:
    dates = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    return (
        np.asarray(dates.year + (dates.month - 1) / 12)
        if isinstance(dates, pd.DatetimeIndex)
        else np.asarray(dates)
    )


def over_time(
    folder: Path,
    figure: Figure,
    panels: Mapping[str, Lines],
    y_label: str,
    recessions: bool,
    outcome: str | None = None,
    zero: bool = False,
) -> Figure:
    """Series against dates. The line named `outcome` is drawn in black."""
    canvas, axes = _canvas(list(panels), 1)
    names = list(
        dict.fromkeys(name for lines in panels.values() for name in lines if name != outcome)
    )
    handles = {}
    for panel, lines in zip(axes, panels.values(), strict=True):
        for name, series in lines.items():
            style = (
                {"color": "#222222", "linewidth": 0.9}
                if name == outcome
                else _style(names.index(name))
            )
            (handles[name],) = panel.plot(_years(series.index), series.to_numpy(), **style)
        panel.margins(x=0.005)
        limits = panel.get_xlim()
        for span in RECESSIONS.split() if recessions else ():
            panel.axvspan(
                *_years(pd.PeriodIndex(span.split("/"), freq="M")),
                color="#dfe3e8",
                zorder=0,
                linewidth=0,
            )
        if zero:
            panel.axhline(0, color="#555555", linewidth=0.7)
        panel.set(xlim=limits, ylabel=y_label)
        panel.xaxis.get_major_locator().set_params(integer=True)
    caption = figure.caption + " Grey bands are US recessions." * recessions
    return _save(canvas, handles, folder, Figure(figure.name, figure.title, caption))


def plot(folder: Path, name: str, spec: Plot, measures: Measures) -> Figure | None:
    """None if there is nothing to draw."""
    panels, rows = list(crossed(spec.panels)), list(crossed(spec.rows))
    ticks = [", ".join(labels) for labels, _ in rows]
    numeric = spec.kind == "lines" and all(tick.replace(".", "", 1).isdigit() for tick in ticks)
    places = np.array(ticks, float) if numeric else np.arange(len(rows))
    canvas, axes = _canvas(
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
                    x, y, color=_style(place)["color"], hatch="//" * (place % 2), edgecolor="white"
                )
            else:
                (handles[label],) = panel.plot(
                    x, y, marker="o" * (spec.kind == "lines"), markersize=3, **_style(place)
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
    return (
        _save(canvas, handles, folder, Figure(safe_name(name), spec.title, spec.caption))
        if handles
        else None
    )
