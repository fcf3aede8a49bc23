"""Cautions that several tests share."""

from outsample.inference.declaration import Caution
from outsample.inference.results import Result
from outsample.inference.trial import Trial


def is_normal(result: Result) -> bool:
    return result.pvalue_method == "asymptotic"


def _nests(trial: Trial, result: Result) -> bool:
    return is_normal(result) and (trial.race.benchmark, result.model) in trial.race.nested


NESTS = Caution(
    "The model nests the benchmark",
    "rejects too rarely when the model nests the benchmark; use clark_west",
    _nests,
)
ALL_NEST = Caution(
    "Every model nests the benchmark",
    "rejects too rarely when every model nests the benchmark; use max_t",
    lambda trial, _: len(trial.race.nesting) == len(trial.race.rivals),
)
UNADJUSTED = Caution(
    "With asymptotic p-values",
    "without the adjustment it is not centred on zero under the null",
    lambda _, result: is_normal(result),
)
FEW_PER_STEP = Caution(
    "Asymptotic, beyond one step with under 50 forecasts per step",
    "rejects too often at this horizon with so few forecasts",
    lambda trial, result: is_normal(result) and 1 < trial.race.horizon > trial.race.n / 50,
)
