"""How a study declares the models that have `fit` and `predict`, and the user's own functions."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, model_validator

from outsample.losses.catalogue import name_of
from outsample.models.base_specs import DirectRegression, Estimated
from outsample.schema import Limit, Names, Positive, with_switches

_JOBS_IF_SLOW = 8
_IMPORT_PATH = r"^[\w.]+[.:]\w+$"
Params = Annotated[dict[str, Any], BeforeValidator(with_switches)]


class Learner(DirectRegression):
    group: Names = Field(default_factory=list)
    """Groups whose members are predictors wherever they cover the window."""
    refit_every: Limit = 1
    """Re-estimate at every k-th origin. In between, apply the last estimates to the new data."""

    @property
    def panels(self) -> list[str]:
        return self.group

    @property
    def stride(self) -> int:
        return self.refit_every

    def least_periods(self, horizon: int, inside: bool, per_year: int) -> int:
        return 2 + inside * (self.linear.depth + horizon)


class Custom(Learner):
    """A direct regression by any class with scikit-learn's `fit` and `predict`."""

    kind: Literal["custom"]
    estimator: Annotated[str, Field(pattern=_IMPORT_PATH)]
    """Its import path, such as `sklearn.linear_model.Ridge` or `my_models.Shrunk`."""
    params: Params = Field(default_factory=dict)
    """Arguments of the class. `random_state`, if it takes one, defaults to the seed."""

    @property
    def runs_own_code(self) -> bool:
        return True

    @property
    def shares(self) -> int:
        return self.jobs or (_JOBS_IF_SLOW if self.group else 1)


def _checked_call(call: Any) -> Any:
    if not (callable(call) or (isinstance(call, str) and re.match(_IMPORT_PATH, call))):
        raise ValueError("give a function's import path, as in my_models.forecast")
    return call


class Function(Estimated):
    """Any function from the history to the next values: forecast(history, steps, **params)."""

    kind: Literal["function"]
    call: Annotated[Any, AfterValidator(_checked_call), PlainSerializer(name_of, when_used="json")]
    """Its import path, such as `my_models.forecast`. From Python, the function itself will do."""
    params: Params = Field(default_factory=dict)
    """Its further arguments."""
    predictors: Names = Field(default_factory=list)
    """Variables or groups. Their history is passed as a frame, in the argument `predictors`."""

    @property
    def runs_own_code(self) -> bool:
        return True

    @property
    def variables(self) -> list[str]:
        return self.predictors


class Penalised(Learner):
    """A direct ridge, lasso or elastic-net regression, standardised and tuned in each window."""

    kind: Literal["ridge", "lasso", "elastic_net"]
    alpha: Annotated[float, Field(gt=0)] | None = None
    """A fixed penalty, in the units of scikit-learn's Ridge, Lasso or ElasticNet."""
    l1_ratio: Annotated[float, Field(gt=0, le=1)] = 0.5
    """The elastic net's weight on the lasso penalty."""
    select: Literal["validation", "aic", "bic"] = "validation"
    """How the penalty is chosen, unless it is fixed."""
    folds: Positive = 3
    """The blocks into which validation cuts the last third of the window."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.l1_ratio != 0.5 and self.kind != "elastic_net":
            raise ValueError("`l1_ratio` is for `kind: elastic_net`")
        if self.alpha and self.select != "validation":
            raise ValueError("give `alpha` or `select`, not both")
        if not (self.lags or self.predictors or self.group):
            raise ValueError("it needs `lags`, `predictors` or a `group`")
        return self

    @property
    def lasso_share(self) -> float:
        return {"ridge": 0.0, "lasso": 1.0}.get(self.kind, self.l1_ratio)

    def least_periods(self, horizon: int, inside: bool, per_year: int) -> int:
        validated = self.select == "validation" and not self.alpha
        spare = (3 * self.folds + 2 * horizon) * validated
        return super().least_periods(horizon, inside, per_year) + spare


class Forest(Learner):
    """A direct regression by scikit-learn's random forest."""

    kind: Literal["forest"]
    trees: Positive = 200
    """The number of trees."""
    params: Params = Field(default_factory=dict)
    """Arguments of RandomForestRegressor. Here `max_features` is 1/3 and `min_samples_leaf` 5."""

    @property
    def shares(self) -> int:
        return self.jobs or _JOBS_IF_SLOW
