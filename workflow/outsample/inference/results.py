"""What the tests return."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType

import pandas as pd


@dataclass(frozen=True)
class Result:
    """One row of tests.csv. An undefined test has a NaN `pvalue` and says why in `note`.

    `draws` is the number of resamples or rotations behind the p-value, if any. `cautions` are the
    warnings in `note`, and `oversized` says whether the test rejects too often in such a sample.
    """

    test: str
    statistic: float
    pvalue: float
    pvalue_method: str
    n: int
    model: Hashable = ""
    note: str = ""
    details: Mapping[str, float] = field(default_factory=dict)
    draws: int | None = field(default=None, repr=False)
    cautions: tuple[str, ...] = field(default=(), repr=False)
    oversized: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        details = {key: float(value) for key, value in self.details.items()}
        object.__setattr__(self, "details", MappingProxyType(details))
        object.__setattr__(self, "statistic", float(self.statistic))
        object.__setattr__(self, "pvalue", float(self.pvalue))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        shown = self.test, self.statistic, self.pvalue, self.pvalue_method, self.n, self.model
        rest = self.note, dict(self.details), self.draws, self.cautions, self.oversized
        return Result, (*shown, *rest)

    def noting(self, *notes: str) -> "Result":
        if not any(notes):
            return self
        return replace(self, note=" ".join(note for note in (self.note, *notes) if note))


@dataclass(frozen=True)
class _PerModel:
    test: str
    results: tuple[Result, ...] = field(repr=False)
    level: float

    @property
    def pvalues(self) -> pd.Series:
        """By model, in the order of the input's columns."""
        return pd.Series({r.model: r.pvalue for r in self.results}, name="pvalue")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.test}, level={self.level})\n{self.pvalues.to_string()}"


class ConfidenceSet(_PerModel):
    """A confidence set or a shortlist. A model is in it if its p-value is at least `level`."""

    @property
    def included(self) -> list[Hashable]:
        """The models in the set."""
        return [result.model for result in self.results if result.pvalue >= self.level]

    @property
    def excluded(self) -> list[Hashable]:
        """The others."""
        return [result.model for result in self.results if result.pvalue < self.level]


class SuperiorSet(_PerModel):
    """StepM p-values, adjusted so that the chance of any false rejection is at most `level`."""

    @property
    def superior(self) -> list[Hashable]:
        """The models that beat the benchmark."""
        return [result.model for result in self.results if result.pvalue < self.level]
