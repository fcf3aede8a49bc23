"""The config's sections for models that use a faster series' periods that are already out."""

from math import ceil
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from outsample.linear.design import LinearModel
from outsample.models.base_specs import Estimated
from outsample.schema import Count, Names, Positive

Known = Annotated[int, Field(ge=-24, le=366)]


class Nowcaster(Estimated):
    predictors: Names = Field(default_factory=list)
    """Variables or groups of the target's frequency or a higher one."""
    known: Known | dict[str, Known]
    """How many months, weeks or days after the origin are out: for all predictors, or by name."""
    lags: Count = 0
    """Lags of the target, the origin's value being the first."""

    @model_validator(mode="after")
    def _of_the_target(self) -> Self:
        if self.fit:
            raise ValueError(f"`fit` does not go with `kind: {getattr(self, 'kind', '')}`")
        return self

    @property
    def variables(self) -> list[str]:
        return self.predictors

    @property
    def most_known(self) -> int:
        return self.known if isinstance(self.known, int) else max(self.known.values(), default=0)

    def known_of(self, name: str, is_faster: bool) -> int:
        """A series of the target's own frequency is known up to the origin, unless it is named."""
        return self.known.get(name, 0) if isinstance(self.known, dict) else self.known * is_faster

    @property
    def terms(self) -> int:
        """Coefficients for each predictor."""
        return 1

    @property
    def linear(self) -> LinearModel:
        """Two models share a regressor only if they treat its predictor alike."""
        keys = {"kind", "fill_lags", "aggregate", "predictor_lags", "almon"}
        how = self.model_dump_json(include=keys)
        names = (f"{name} {self.known_of(name, True)} {how}" for name in self.predictors)
        return LinearModel(self.lags, tuple((name, self.terms) for name in names))

    def least_periods(self, horizon: int, inside: bool, per_year: int) -> int:
        return self.linear.size + self.terms + 1 + inside * (max(self.lags, 1) + horizon)

    def depth(self, per_period: int) -> int:
        """How many of the target's periods before the origin a predictor's terms can reach."""
        return 1


class Bridge(Nowcaster):
    """A regression on each predictor's whole period, whose missing part is filled by an AR."""

    kind: Literal["bridge"]
    fill_lags: Count = 1
    """The order of that autoregression."""
    aggregate: Literal["growth", "mean"] = "growth"
    """`growth` turns monthly changes into the change in the quarterly mean; `mean` averages them.
    """


class Midas(Nowcaster):
    """A regression on each predictor's latest months, weeks or days, by least squares."""

    kind: Literal["midas"]
    predictor_lags: Positive = 3
    """How many of each predictor's values, counting back from the last one known."""
    almon: Count | None = None
    """Make their coefficients a polynomial of this degree in the lag. By default they are free."""

    @model_validator(mode="after")
    def _restricts(self) -> Self:
        if self.terms > self.predictor_lags:
            raise ValueError("`almon` must be below `predictor_lags`")
        return self

    @property
    def terms(self) -> int:
        return self.predictor_lags if self.almon is None else self.almon + 1

    def depth(self, per_period: int) -> int:
        return ceil(self.predictor_lags / per_period)
