"""All that is known of a loss, in one place."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from outsample.errors import InputError
from outsample.losses.distributions import Distribution


@dataclass(frozen=True)
class RangeForecast:
    """A predictive distribution, with the quantile `levels` and the central `band` to score.

    If some rival has only quantiles, `shared_levels` are those that all the models have.
    """

    distribution: Distribution
    levels: np.ndarray
    band: float | None
    shared_levels: tuple[float, ...] = ()


@dataclass(frozen=True)
class Domain:
    """The outcomes and forecasts for which a loss is defined, and that condition in words."""

    holds: Callable[[np.ndarray, np.ndarray], np.ndarray]
    text: str


@dataclass(frozen=True, kw_only=True)
class Loss:
    """`function` gives each date's loss from the outcomes and one model's forecasts.

    `label` names the loss in a sentence, and `score` what the models are ranked by. A loss that is
    `of_range` takes a `RangeForecast`, and its mean is stored as `column`. `remark` says what a
    reader must know of it, given the quantile levels and the band; `outcome_remark`, given the
    outcomes. With fewer than `least_levels` quantiles, it goes by the name `otherwise`. On the
    recent scale it is cut off at `cap`, which is about an error of ten times the usual.
    """

    function: Callable[..., np.ndarray]
    label: str
    score: str = "mean loss"
    options: tuple[str, ...] = ()
    domain: Domain | None = None
    cap: float = 100
    is_squared_error: bool = False
    is_users: bool = False
    of_range: bool = False
    needs_band: bool = False
    column: str = ""
    least_levels: int = 0
    otherwise: str = ""
    remark: Callable[[Sequence[float], float | None], str] = lambda levels, band: ""
    outcome_remark: Callable[[np.ndarray], str] = lambda actual: ""

    def earns_its_name(self, levels: Sequence[float]) -> bool:
        """No `levels` stands for a whole distribution."""
        return not 0 < len(levels) < self.least_levels

    def on(self, levels: Sequence[float]) -> "Loss":
        if self.earns_its_name(levels):
            return self
        return replace(self, label=self.otherwise, score=self.otherwise)

    def scaled(self) -> "Loss":
        """What it is called once each date's loss is over the recent scale."""
        label, otherwise = (f"scaled {name}" for name in (self.label, self.otherwise))
        return replace(self, label=label, score=label, otherwise=otherwise, is_squared_error=False)

    def scores(self, means: Any) -> Any:
        """What mean losses, or their ratios, are shown as."""
        return np.sqrt(means) if self.is_squared_error else means

    def of(
        self, actual: np.ndarray, forecasts: np.ndarray, models: Sequence[Any], dates: Any
    ) -> np.ndarray:
        """[date, model], for point forecasts without missing values."""
        losses = np.empty(forecasts.shape)
        for column, model in enumerate(models):
            forecast = forecasts[:, column]
            if self.domain and not (allowed := self.domain.holds(actual, forecast)).all():
                row = int(np.argmin(allowed))
                raise InputError(
                    f"{self.label} needs {self.domain.text}, but for {dates[row]} '{model}' "
                    f"forecast {forecast[row]:g} and the outcome was {actual[row]:g}."
                )
            losses[:, column] = self.function(actual, forecast)
            if not (finite := np.isfinite(losses[:, column])).all():
                row = int(np.argmin(finite))
                raise InputError(
                    f"the {self.label} of '{model}' for {dates[row]} is not a finite number. It "
                    f"forecast {forecast[row]:g} and the outcome was {actual[row]:g}."
                )
        return losses
