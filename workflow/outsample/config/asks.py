"""What a study asks. Its page leads with the answers."""

from collections.abc import Sequence
from typing import Literal, Self

from pydantic import Field, model_validator

from outsample.schema import Horizon, Names, Section


class Ask(Section):
    """One question, [answered](results.md#the-answer) for each sample as a whole."""

    kind: Literal["family", "model", "set", "record"]
    """Does any of a `family` beat the benchmark? Does one `model`? Which are in the confidence
    `set`? Is one forecaster's `record` biased or inefficient?
    """
    models: Names = Field(default_factory=list)
    """The models, grids or families that it is about. By default, all the benchmark's rivals."""
    against: Names = Field(default_factory=list)
    """A model or a family to beat, in place of the benchmark. A family is beaten only if each of
    its models is.
    """
    question: str | None = None
    """The wording of this question on the page, if the study has several."""
    samples: Names | None = None
    """By default, all that have these models."""
    horizons: list[Horizon] | None = Field(default=None, min_length=1)
    """By default, all."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.kind in ("model", "record") and len(self.models) != 1:
            raise ValueError(f"a `{self.kind}` needs one name in `models`")
        if self.kind == "set" and (self.models or self.against):
            raise ValueError("a `set` is of all a sample's models, so it names none")
        if self.kind == "record" and (self.against or self.horizons):
            raise ValueError("a `record` takes neither `against` nor `horizons`")
        return self

    def covers(self, sample: str) -> bool:
        return self.samples is None or sample in self.samples

    def sides(self, models: Sequence[str], benchmark: str) -> tuple[list[str], list[str]]:
        """Of these models, those that it is about, and those that they must beat."""
        against = [model for model in models if model in (self.against or [benchmark])]
        asked = set(self.models or models).difference(against)
        return [model for model in models if model in asked], against


ANY_RIVAL = Ask(kind="family")
