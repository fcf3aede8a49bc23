"""The predictive distributions of a race's models, as its scores and tests need them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from outsample.errors import InputError
from outsample.losses.distributions import (
    Distribution,
    Quantiles,
    interval_score,
    quantile_score,
)

_USUAL_LEVELS, _USUAL_BAND = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95), 0.9


def band_ends(band: float) -> np.ndarray:
    return np.round([(1 - band) / 2, (1 + band) / 2], 9)


def bands_of(levels: Sequence[float] | np.ndarray) -> list[float]:
    """The central bands that these levels bound, the widest first."""
    held = set(np.round(levels, 9).tolist())
    return [
        round(1 - 2 * low, 9) for low in sorted(held) if low < 0.5 and round(1 - low, 9) in held
    ]


def chosen_band(levels: Sequence[float] | np.ndarray, wanted: float | None) -> float | None:
    bands = bands_of(levels)
    if wanted is not None and round(wanted, 9) not in bands:
        low, high = band_ends(wanted)
        raise InputError(f"`band` {wanted:g} needs the quantiles {low:g} and {high:g}.")
    return wanted or (_USUAL_BAND if _USUAL_BAND in bands else next(iter(bands), None))


@dataclass(frozen=True)
class Ranges:
    """Arrays are [row, model], with NaN where a model gives no range.

    `missed` is -1, 0 or 1 for an outcome below, in or above the central `band`. The PIT lies
    between `low` and `high`. The CRPS is `approximated` from that many quantiles, or else exact.
    """

    band: float | None
    approximated: int
    crps: np.ndarray
    quantile: np.ndarray
    interval: np.ndarray
    missed: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def of(
        cls,
        models: Sequence[Distribution | None],
        actual: np.ndarray,
        band: float | None = None,
        levels: Sequence[float] | None = None,
    ) -> "Ranges":
        """If any model has only quantiles, all are scored on those that all have."""
        stated = [set(np.round(m.levels, 9)) for m in models if isinstance(m, Quantiles)]
        usual = {*_USUAL_LEVELS, *band_ends(band or _USUAL_BAND)}
        held = np.array(sorted(set.intersection(*stated) if stated else usual))
        if not len(held):
            raise InputError("the models have no quantile in common.")
        band, scored = chosen_band(held, band), held if levels is None else np.sort(levels)
        found = np.full((6, len(actual), len(models)), np.nan)
        for column, model in enumerate(models):
            if model is None:
                continue
            crps, quantile, interval, missed, low, high = found[:, :, column]
            quantile[:] = quantile_score(actual[:, None], model.at(scored), scored).mean(axis=1)
            crps[:] = (Quantiles(held, model.at(held)) if stated else model).crps(actual)
            low[:], high[:] = model.pit(actual)
            if band:
                lower, upper = model.at(band_ends(band)).T
                interval[:] = interval_score(actual, lower, upper, band)
                missed[:] = np.where(
                    np.isnan(interval), np.nan, 1.0 * (actual > upper) - (actual < lower)
                )
        return cls(band, len(held) * bool(stated), *found)

    def take(self, rows: np.ndarray) -> "Ranges":
        arrays = {
            name: own[rows] for name, own in vars(self).items() if isinstance(own, np.ndarray)
        }
        return replace(self, **arrays)

    def scores(self, loss: str) -> np.ndarray:
        if loss == "interval" and not self.band:
            raise InputError("the interval score needs two quantiles such as 0.05 and 0.95.")
        return {"crps": self.crps, "quantile": self.quantile, "interval": self.interval}[loss]

    def note(self, loss: str) -> str:
        if loss == "crps" and self.approximated:
            return f"The CRPS is approximated from {self.approximated} quantiles."
        return f"The interval score is of the {self.band_name}." if loss == "interval" else ""

    @property
    def band_name(self) -> str:
        return f"{100 * (self.band or 0):g}% band"

    @property
    def complete(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows in which all the models that give any range have one, and those models."""
        known = np.isfinite(self.low)
        models = np.flatnonzero(known.any(axis=0))
        return np.flatnonzero(known[:, models].all(axis=1) & bool(len(models))), models

    def summary(self) -> dict[str, np.ndarray]:
        """By model, on the complete rows."""
        rows = self.complete[0]
        each = {
            "crps": self.crps,
            "quantile_score": self.quantile,
            "interval_score": self.interval,
            "coverage": 1 - np.abs(self.missed),
        }
        return {name: values[rows].mean(axis=0) for name, values in each.items() if len(rows)}
