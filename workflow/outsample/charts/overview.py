"""Every model against the benchmark, with how uncertain that is."""

import textwrap
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from outsample.charts.style import PALETTE, Canvas, add_legend, chart, new_canvas

_ACROSS, _LONGEST_NAME, _PANELS_LETTERS = 4, 34, 96


def _short(names: Sequence[str]) -> list[str]:
    return [
        name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…" for name in names
    ]


def _limits(values: np.ndarray) -> tuple[float, float]:
    """A few hopeless models, or very wide bars, must not squeeze the rest."""
    ratios, lows, highs = (np.append(own[np.isfinite(own)], 1.0) for own in values.T)
    furthest = max(np.quantile(ratios, 0.8), 1.5)
    low = min(ratios.min(), np.quantile(lows, 0.1, method="lower"))
    high = min(max(ratios.max(), np.quantile(highs, 0.9, method="higher")), 1.15 * furthest)
    room = max(0.06 * (high - low), 0.01)
    return max(low - room, 0.0), high + room


@chart
def intervals(
    panels: Mapping[str, Mapping[str, np.ndarray]],
    models: Sequence[str],
    x_label: str,
    width: float,
) -> Canvas:
    """Each panel has, for each series, [model, (ratio, low, high)]. The first model is on top."""
    series = list(dict.fromkeys(name for panel in panels.values() for name in panel))
    height = 0.3 + len(models) * (0.17 + 0.045 * len(series))
    across = len(panels) if len(panels) <= _ACROSS else _ACROSS - 1
    fill = partial(textwrap.fill, width=_PANELS_LETTERS // across, break_on_hyphens=False)
    titles = ["\n".join(map(fill, title.splitlines())) for title in panels]
    canvas, axes = new_canvas(titles, across, height, width)
    handles, rows = {}, np.arange(len(models))
    for number, (panel, own) in enumerate(zip(axes, panels.values(), strict=True)):
        left, right = _limits(np.concatenate(list(own.values())))
        for name, values in own.items():
            place = series.index(name)
            colour, (ratio, low, high) = PALETTE[place], values.T
            y = rows + 0.72 * ((place + 0.5) / len(series) - 0.5)
            panel.hlines(y, low, high, color=colour, linewidth=1.1, alpha=0.6)
            style = {"color": colour, "linestyle": "", "markersize": 4}
            (handles[name],) = panel.plot(ratio, y, marker="osD^"[place], **style)
            beyond = np.fmax(ratio, high) > right
            for edge, off, arrow in ((left, low < left, "<"), (right, beyond, ">")):
                if off.any():
                    panel.plot([edge] * off.sum(), y[off], marker=arrow, clip_on=False, **style)
        panel.barh(rows[::2], right - left, 1, left, color="#f1f4f7", zorder=0)
        panel.axvline(1, color="#333333", linewidth=0.8)
        panel.set(xlim=(left, right), ylim=(len(models) - 0.5, -0.5))
        first = number % across == 0
        panel.set_yticks(rows if first else [], _short(models) if first else [])
        panel.tick_params(axis="y", length=0)
        panel.locator_params(axis="x", nbins=5)
        panel.grid(False)
        panel.set_xlabel(x_label if len(panels) == 1 else "")
    if len(panels) > 1:
        handles = {f"{x_label}:": axes[0].plot([], [], linestyle="")[0], **handles}
    return add_legend(canvas, handles, 5) if len(handles) > 1 else canvas


@chart
def criteria(values: pd.Series, kept: Sequence[str], x_label: str, width: float) -> Canvas:
    """Regressions by a criterion, the lowest first. Those in the confidence set are filled."""
    canvas, (panel,) = new_canvas([""], 1, 0.3 + 0.215 * len(values), width)
    rows, inside, handles = np.arange(len(values)), values.index.isin(kept), {}
    for label, which, fill in (
        ("In the confidence set", inside, PALETTE[0]),
        ("Outside it", ~inside, "white"),
    ):
        (handles[label],) = panel.plot(
            values[which], rows[which], "o", color=PALETTE[0], markerfacecolor=fill
        )
    panel.set_yticks(rows, _short(list(values.index)))
    panel.set(ylim=(len(values) - 0.5, -0.5), xlabel=x_label)
    return add_legend(canvas, handles)
