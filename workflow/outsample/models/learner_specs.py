"""How a study declares the models that have `fit` and `predict`."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from outsample.models.base_specs import DirectRegression
from outsample.schema import with_switches


class Custom(DirectRegression):
    """A direct regression by any class with scikit-learn's `fit` and `predict`."""

    kind: Literal["custom"]
    estimator: Annotated[str, Field(pattern=r"^[\w.]+[.:]\w+$")]
    """Its import path, such as `sklearn.linear_model.Ridge` or `my_models.Shrunk`."""
    params: Annotated[dict[str, Any], BeforeValidator(with_switches)] = Field(default_factory=dict)
    """Arguments of the class. `random_state`, if it takes one, defaults to the seed."""

    def least_periods(self, horizon: int, inside: bool, per_year: int) -> int:
        return 2 + inside * (self.linear.depth + horizon)
