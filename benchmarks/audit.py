"""The Bank of England's record, beside the Bank's own package."""

import warnings
from collections.abc import Callable
from importlib import resources

import numpy as np
import pandas as pd

from benchmarks.measure import measure, report

_TESTS = ["bias", "mincer_zarnowitz", "revision_error", "nordhaus"]


def _inputs() -> list[pd.DataFrame]:
    folder = resources.files("forecast_evaluation") / "data/files"
    tables = (pd.read_parquet(folder / f"fer_{name}.parquet") for name in ("forecasts", "outturns"))
    return [table[table["variable"] == "cpisa"] for table in tables]


def _ours() -> Callable[[], pd.Series]:
    import outsample

    forecasts, outturns = _inputs()
    # The peer drops a round's own past levels. One of COMPASS's differs a little from the vintage.
    forecasts = forecasts[forecasts["forecast_horizon"] >= 0]

    def work() -> pd.Series:
        options = {"growth": "yoy", "release": 13, "provisional": True, "variance": "bartlett"}
        found = outsample.compare(forecasts, outturns=outturns, tests=_TESTS, **options)
        keys = ["model", "horizon"]
        statistics = found.tests.set_index(["test", *keys])["statistic"]
        rmse = pd.concat({"rmse": found.accuracy.set_index(keys)["rmse"] / 100})
        return pd.concat([statistics, rmse])

    return work


def _theirs() -> Callable[[], pd.Series]:
    import forecast_evaluation as peer

    warnings.simplefilter("ignore")
    forecasts, outturns = _inputs()

    def work() -> pd.Series:
        data = peer.ForecastData(
            outturns_data=outturns.drop(columns="source"),
            forecasts_data=forecasts.drop(columns="unique_id"),
            data_check=False,
        )
        data.filter(metrics=["yoy"])

        def table(analysis: Callable[..., object]) -> pd.DataFrame:
            rows = analysis(data).to_df()
            return rows.assign(horizon=rows.get("horizon", 0)).set_index(["unique_id", "horizon"])

        revisions = table(peer.revisions_errors_correlation_analysis)
        found = {
            "rmse": table(peer.compute_accuracy_statistics)["rmse"],
            "bias": table(peer.bias_analysis)["t_statistic"],
            "mincer_zarnowitz": table(peer.weak_efficiency_analysis)["joint_test_fstat"],
            "revision_error": revisions["beta"] / revisions["beta_se"],
            "nordhaus": table(peer.revision_predictability_analysis)["joint_test_fstat"],
        }
        return pd.concat(found)

    return work


def bank() -> None:
    ours, theirs = measure(_ours), measure(_theirs)
    expected = theirs.answer.astype(float)
    found = ours.answer.reindex(expected.index)
    np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-8)
    work = "The Bank's CPI record: 7 forecasters, 13 horizons, 4 tests"
    report(work, "forecast-evaluation", ours, theirs, 1, f"All {len(expected)} within 1e-6")
