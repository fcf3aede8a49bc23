"""Loads series from where the plan found them, today or as of a date."""

import datetime as dt
from functools import cache
from pathlib import Path
from typing import Literal

import pandas as pd

from outsample.data import releases, store
from outsample.data.dates import per_year
from outsample.data.gaps import fill_isolated
from outsample.data.specs import ReadOptions, Variable
from outsample.data.table import read_table
from outsample.data.variables import Variables
from outsample.schema import Section

cached_table = cache(read_table)


class Located(Section):
    """Where one series is. `checksums` make a job rerun when its files change."""

    kind: Literal["store", "file", "matrix", "folder", "alfred"]
    path: str
    column: str | None = None
    options: ReadOptions = ReadOptions()
    publication_lag: int | None = None
    checksums: dict[str, str] = {}  # noqa: RUF012


class Inputs(Section):
    """The data of one job."""

    series: dict[str, Located]
    variables: dict[str, Variable]
    groups: dict[str, list[str]]
    gaps: Literal["fill", "keep"]


class NotPublishedError(Exception):
    """A series had no release by the date asked for."""


class Loader:
    """`filled` records the periods that were filled, and `notes` what the reader assumed."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.filled: dict[str, list[str]] = {}
        self.notes: dict[str, None] = {}
        self.releases = cache(self._releases)
        self._latest = cache(self._read_latest)
        self._manifest = cache(store.read_manifest)

    def variables(self, for_outcomes: bool = False, as_of: dt.date | None = None) -> Variables:
        """Outcomes are never computed from a filled value."""

        def load(name: str) -> pd.Series:
            series = self.releases(name).as_of(as_of) if as_of else self._latest(name)
            if series is None:
                raise NotPublishedError(name)
            if for_outcomes or self.inputs.gaps == "keep" or per_year(series.index) == 365:
                return series
            series, periods = fill_isolated(series)
            if periods:
                self.filled[name] = sorted({*self.filled.get(name, []), *periods})
            return series

        return Variables(self.inputs.variables, load)

    def roots(self, name: str) -> set[str]:
        """The series that a variable is made from."""
        spec = self.inputs.variables.get(name)
        return {name} if spec is None else set().union(*map(self.roots, spec.inputs))

    def _read_latest(self, name: str) -> pd.Series | None:
        where = self.inputs.series[name]
        path = Path(where.path)
        if where.kind == "store":
            return store.read_series(path.parent, path.stem, self._entry(path))
        if where.kind == "file":
            table = cached_table(path, where.options)
            self.notes |= dict.fromkeys(table.notes)
            return table.series(where.column)
        return self.releases(name).as_of(dt.date.max)

    def _entry(self, path: Path) -> dict[str, str]:
        return self._manifest(path.parent)["series"][path.stem]

    def _releases(self, name: str) -> releases.Releases:
        where = self.inputs.series[name]
        path = Path(where.path)
        if where.kind == "matrix":
            return releases.from_matrix(cached_table(path, where.options))
        if where.kind == "folder":
            return releases.from_folder(path, where.column or name, where.options)
        if where.kind == "alfred":
            return releases.from_alfred(store.verified(path, self._entry(path)))
        assert where.publication_lag is not None
        return releases.from_lag(self._latest(name), where.publication_lag)
