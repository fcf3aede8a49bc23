"""What the declared variables say of mixed frequencies."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from outsample.data import specs

Declared = Mapping[str, specs.Variable]


def takes_days(spec: specs.Variable) -> bool:
    """Whether it can be computed on weekly or daily data, where a lag is one observation."""
    if isinstance(spec, specs.Inflation):
        return spec.rate == "period"
    plain = specs.Aggregate | specs.Shift | specs.Rescale | specs.Pair | specs.Stationary
    return isinstance(spec, plain) and spec.kind != "lag"


class Aggregated(NamedTuple):
    """A variable that is an `aggregate`, or else a rate or change that is taken `outside` one."""

    aggregate: specs.Aggregate
    outside: specs.Inflation | specs.Shift | None


def as_aggregate(name: str, declared: Declared) -> Aggregated | None:
    spec = declared.get(name)
    if isinstance(spec, specs.Inflation | specs.Shift) and spec.kind != "lag":
        inner = declared.get(spec.of)
        return Aggregated(inner, spec) if isinstance(inner, specs.Aggregate) else None
    return Aggregated(spec, None) if isinstance(spec, specs.Aggregate) else None


def under_aggregates(names: Iterable[str], declared: Declared) -> list[str]:
    """The variables that are aggregated on the way to these."""
    found = []
    for spec in filter(None, map(declared.get, names)):
        is_aggregate = isinstance(spec, specs.Aggregate)
        found += spec.inputs if is_aggregate else under_aggregates(spec.inputs, declared)
    return list(dict.fromkeys(found))
