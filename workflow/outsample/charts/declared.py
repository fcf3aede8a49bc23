"""The charts that a study or design declares for itself."""

from collections.abc import Mapping

import numpy as np

from outsample.charts.style import Canvas, add_legend, chart, line_style, new_canvas

# Label -> x and y. A line with no value keeps its place, so that the colours stay the same.
Lines = Mapping[str, tuple[np.ndarray, np.ndarray]]


@chart
def declared(
    kind: str,
    panels: Mapping[str, Lines],
    ticks: Mapping[float, str],
    labels: tuple[str, str],
    reference: float | None,
) -> Canvas:
    canvas, axes = new_canvas(list(panels), min(len(panels), 2), 3.6 if kind == "bars" else 2.4)
    handles = {}
    for panel, lines in zip(axes, panels.values(), strict=True):
        for place, (label, (x, y)) in enumerate(lines.items()):
            if np.isnan(y).all():
                continue
            if kind == "bars":
                colour, hatch = line_style(place)["color"], "//" * (place % 2)
                handles[label] = panel.bar(x, y, color=colour, hatch=hatch, edgecolor="white")
            else:
                marker = "o" if kind == "lines" else ""
                (handles[label],) = panel.plot(
                    x, y, marker=marker, markersize=3, **line_style(place)
                )
        if ticks:
            slanted = {"rotation": 55, "ha": "right", "rotation_mode": "anchor"}
            panel.set_xticks(list(ticks), list(ticks.values()), **slanted if kind == "bars" else {})
        if reference is not None:
            line = panel.axvline if kind == "density" else panel.axhline
            line(reference, color="#555555", linewidth=0.7, linestyle=":")
        panel.set(xlabel=labels[0], ylabel=labels[1])
    return add_legend(canvas, handles)
