"""A study's results, for a notebook or a script."""

import io
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, get_args

import pandas as pd

from outsample.api.display import as_html, by_model
from outsample.columns import KEYS
from outsample.comparison.pictures import OF_RANGES, Kind, check_choice, matching
from outsample.errors import InputError
from outsample.report_folder import report_into
from outsample.results.forecast_table import NAMES, ForecastTable
from outsample.results.reading import Results, key_of
from outsample.results.records import ComparisonRecord
from outsample.results.tables import StudyTables
from outsample.stored.studies import write_study
from outsample.wording.findings import finding, notices

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ACCURACY = ["mean_loss", "rmse", "relative_loss", "relative_rmse", "mean_error"]
_OF_RANGES = ["crps", "quantile_score", "interval_score", "coverage"]
_NUMBERS = {"horizon": "Int64", "n": "int64"} | dict.fromkeys(
    ("statistic", "pvalue", "value"), "float"
)


def _frame(text: str) -> pd.DataFrame:
    """Names stay text, even "NA" or "1984", and numbers keep every digit."""
    frame = pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False)
    for column, kind in _NUMBERS.items():
        if column in frame:
            frame[column] = pd.Series([float(cell or "nan") for cell in frame[column]]).astype(kind)
    return frame


def _in_memory(table: ForecastTable) -> ForecastTable:
    parts = [table.read(part, None).cast(table.schema) for part in table.parts]
    return ForecastTable(parts, table.schema)


class StudyResult:
    """What `run_study` and `load_study` return. Each table is a fresh pandas data frame."""

    def __init__(self, tables: StudyTables, published: Path) -> None:
        # Read now, so that a later run of the workflow cannot change one half of this result.
        own = {name: _in_memory(getattr(tables, name)) for name in ("forecasts", "quantiles")}
        self._results = Results(
            replace(tables, forecasts=own["forecasts"], quantiles=own["quantiles"])
        )
        self._published = published.resolve()

    @property
    def forecasts(self) -> pd.DataFrame:
        """The columns of forecasts.parquet."""
        return self._results.tables.forecasts.select().astype(dict.fromkeys(NAMES, str))

    @property
    def quantiles(self) -> pd.DataFrame:
        """The columns of quantiles.parquet. It is empty if the study declares no `quantiles`."""
        return self._results.tables.quantiles.select().astype(dict.fromkeys(NAMES, str))

    @property
    def tests(self) -> pd.DataFrame:
        """The columns of tests.csv."""
        return _frame(self._results.tables.tests)

    @cached_property
    def _accuracy(self) -> pd.DataFrame:
        measures = _frame(self._results.tables.measures)
        wanted = _ACCURACY + _OF_RANGES * bool(self._results.study.levels)
        own, keys = measures[measures["quantity"].isin(wanted)], [*KEYS, "model"]
        table = own.pivot(index=keys, columns="quantity", values="value")
        ordered = table.reindex(
            pd.MultiIndex.from_frame(own[keys].drop_duplicates()), columns=wanted
        )
        return ordered.rename_axis(columns=None).reset_index().astype({"horizon": int})

    @property
    def accuracy(self) -> pd.DataFrame:
        """Each model's mean loss and RMSE, their ratios to the benchmark's, and its mean error.

        With `quantiles`, it also has the ranges' scores and coverage. The CRPS is approximated.
        """
        return self._accuracy.copy()

    @property
    def verdict(self) -> str:
        """The finding that opens the study's page."""
        return finding(self._results)

    @property
    def comparisons(self) -> pd.DataFrame:
        """A row for each target, sample, window and horizon, with its own verdict."""
        columns = ["n", "benchmark", "best", "significant", "decisive_test", "decisive_pvalue"]
        rows = [
            {**c, "verdict": " ".join(filter(None, (*c["verdict"], c["few_dates"])))}
            for c in self._results.comparisons
        ]
        return pd.DataFrame(rows, columns=[*KEYS, *columns, "verdict"])

    @property
    def notes(self) -> tuple[str, ...]:
        """Everything that was skipped, substituted, filled or assumed."""
        return tuple(f"{heading}: {text}" for heading, text in notices(self._results))

    def plot(
        self,
        kind: Kind = "cumulative_loss",
        *,
        target: str | None = None,
        sample: str | None = None,
        window: str | None = None,
        horizon: int | None = None,
        models: Sequence[str] | None = None,
    ) -> "Figure":
        """A matplotlib figure of the featured comparison, or of the nearest that is asked for.

        `kind` is "cumulative_loss", "forecasts", "accuracy" or "fluctuation", of the best `models`.
        "hedgehog", "bias" and "horizons" take all the horizons and samples at once. For a
        study with `quantiles` there are "fan", "coverage" and "pit".
        """
        from outsample.report.plots import comparison_figure  # matplotlib is slow to import.

        check_choice("kind of figure", kind, get_args(Kind))
        if kind in OF_RANGES and target is None and sample is None:
            target = self._results.study.fan.get("target")
        chosen = self._comparison(target=target, sample=sample, window=window, horizon=horizon)
        models = [models] if isinstance(models, str) else models
        for model in models or ():
            check_choice("model", model, self._results.contest(chosen).models)
        return comparison_figure(self._results, chosen, kind, models).draw()

    def _comparison(self, **wanted: object) -> ComparisonRecord:
        if (featured := self._results.featured) is None:
            raise InputError("The study compared no forecasts, so there is nothing to draw.")
        found = matching([(key_of(c), c) for c in self._results.comparisons], **wanted)
        return max(found, key=lambda c: [c.get(key) == featured.get(key) for key in KEYS])

    def report(self, folder: str | Path) -> Path:
        """Write the page, tables and figures into the folder, and return the page's path.

        The results go there too, so `load_study` can read the folder. An earlier report is
        replaced. If any other file is in the way, it raises `InputError` and writes nothing.
        """
        from outsample.report.results_page import write_study_page

        with report_into(Path(folder)) as made:
            write_study_page(self._results, made, self._published)
            write_study(made, self._results.tables)
        return Path(folder, "index.html")

    def __repr__(self) -> str:
        return "\n".join([self._results.title, self.verdict, *self.notes])

    def _repr_html_(self) -> str:
        results, table, caption = self._results, pd.DataFrame(), []
        if featured := results.featured:
            own = self._accuracy
            own = own[(own["target"] == featured["target"]) & (own["window"] == featured["window"])]
            squared = results.contest(featured).settings.loss == "squared"
            table = by_model(own, "relative_rmse" if squared else "relative_loss", KEYS)
            caption = [
                f"{'RMSE' if squared else 'Mean loss'} relative to the benchmark: "
                f"{results.target_label(featured['target'])}, {featured['window']} window."
            ]
        return as_html(results.title, [self.verdict, *caption], table, self.notes)
