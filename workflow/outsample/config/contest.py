"""One comparison that a study declares."""

from pydantic import Field

from outsample.inference.settings import Settings
from outsample.periods import ordinal
from outsample.schema import Section


class Contest(Section):
    """One target, sample and window, with the models that meet there."""

    target: str
    sample: str
    window: str
    horizons: list[int]
    start: str
    end: str | None
    dates: str
    exclude: list[tuple[str, str]] = Field(default_factory=list)
    models: list[str]
    benchmark: str
    family: list[str]
    settings: Settings
    nowcast: bool = False

    def steps(self, horizon: int) -> int:
        """From the last known period to the date forecast."""
        return horizon + self.nowcast

    def behind(self, horizon: int) -> tuple[int, int]:
        """How far before the date forecast lie the two dates that `start` and `end` bound."""
        steps = self.steps(horizon)
        lags = {"forecast": 0, "origin": steps, "round": horizon, "within": steps - 1}
        return lags[self.dates], lags[self.dates] * (self.dates != "within")

    def origins(self, horizon: int) -> tuple[int, int | None]:
        """The first and last origin that are scored."""
        first, last = (lag - self.steps(horizon) for lag in self.behind(horizon))
        return ordinal(self.start) + first, ordinal(self.end) + last if self.end else None

    @property
    def first_origin(self) -> int:
        return self.origins(max(self.horizons))[0]

    @property
    def last_origin(self) -> int | None:
        return self.origins(min(self.horizons))[1]
