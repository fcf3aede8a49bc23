"""Studies with `quantiles`."""

import numpy as np
import outsample
import pandas as pd
import pytest
from outsample import InputError
from outsample.charts.ranges import pit_shares
from projects import make_project, run_jobs, small_config
from scipy import signal, stats
from statsmodels.tsa.arima.model import ARIMA

LEVELS = [0.05, 0.5, 0.95]
SIMULATED = pd.Series(
    signal.lfilter([1], [1, -0.7], np.random.default_rng(3).normal(size=3000)),
    pd.period_range("1770-01", periods=3000, freq="M"),
)


def run(models, start, end=None, y=SIMULATED, measure="point", **more):
    study = {
        "targets": {"y": {"variable": "y", "measure": measure}},
        "horizons": [1, 4],
        "windows": {"rolling": {"scheme": "rolling", "size": 120}},
        "samples": {"all": {"start": start, "end": end, "dates": "origin"}},
        "models": models,
        "quantiles": LEVELS,
        "inference": {"tests": ["coverage", "calibration", "dm_ewc"]},
    }
    return outsample.run_study(study | more, data={"y": y})


def test_on_a_simulated_autoregression_ninety_percent_bands_cover_that_share():
    models = {
        "ar": {"kind": "direct"},
        "mean": {"kind": "mean"},
        "both": {"kind": "combination", "of": ["ar", "mean"]},
    }
    found = run(models, "1781-01")
    # ARIMA's own bands ignore estimation error, so they need a longer window than this one.
    longer = {"long": {"scheme": "rolling", "size": 360}}
    own = run({"own": {"kind": "arima", "ar": 1, "own_quantiles": True}}, "1801-01", windows=longer)
    assert all(one.accuracy["coverage"].between(0.88, 0.92).all() for one in (found, own))
    rows = found.quantiles
    assert list(rows) == [*found.forecasts.columns[:6], "quantile", "forecast", "actual"]
    table = rows.pivot(index=["model", "horizon", "origin"], columns="quantile", values="forecast")
    assert (table.diff(axis=1).iloc[:, 1:] > 0).all(axis=None)
    assert table.loc["ar", 1].index[0] == pd.Timestamp(
        "1782-09"
    ) and "begin once there are 20" in " ".join(found.notes)


@pytest.mark.parametrize("measure", ["point", "average"])
def test_arimas_own_bands_are_those_of_statsmodels(measure):
    y = SIMULATED.cumsum()
    model = {"kind": "arima", "ar": 1, "differences": 1, "own_quantiles": True}
    rows = run({"m": model}, "1990-01", "1990-01", y, measure).quantiles.query("horizon == 4")
    fit = ARIMA(y["1979-12":"1990-01"].to_numpy()[1:], order=(1, 1, 0)).fit()
    responses = fit.impulse_responses(3)
    spread = fit.get_forecast(4).se_mean[-1]
    if measure == "average":
        spread = np.sqrt(fit.params[-1] * np.sum(responses.cumsum() ** 2)) / 4
    assert np.ptp(rows["forecast"]) == pytest.approx(2 * stats.norm.ppf(0.95) * spread, rel=1e-3)


def test_a_bvar_with_a_loose_prior_gives_the_regressions_prediction_interval():
    model = {"kind": "bvar", "tightness": 1e3, "dummies": False, "own_quantiles": True}
    found = run({"m": model}, "1990-01", "1990-07", horizons=[1]).quantiles
    for origin, rows in found.groupby("origin"):
        y = SIMULATED[: pd.Period(origin, "M")].to_numpy()[-121:]
        x, now = np.column_stack([np.ones(120), y[:-1]]), np.array([1, y[-1]])
        weights, squares = np.linalg.lstsq(x, y[1:])[:2]
        spread = np.sqrt(squares[0] / 122 * (1 + now @ np.linalg.solve(x.T @ x, now)))
        expected = now @ weights + spread * stats.t.ppf(LEVELS, 123)
        np.testing.assert_allclose(rows["forecast"], expected, atol=0.12)  # 3.5 standard errors


def test_ucsvs_own_bands_cover_its_own_process_and_move_no_point_forecast(rng):
    logs = 0.2 / np.sqrt(3) * rng.normal(size=(2, 1200)).cumsum(axis=1)
    noise, drift = np.exp(logs / 2) * rng.normal(size=logs.shape)
    y = pd.Series(drift.cumsum() + noise, SIMULATED.index[:1200])
    plain = {"kind": "ucsv", "particles": 500}
    found = run({"own": plain | {"own_quantiles": True}, "plain": plain}, "1781-01", y=y)
    assert found.accuracy.query("model == 'own'")["coverage"].between(0.87, 0.93).all()
    own, other = (rows["forecast"].to_numpy() for _, rows in found.forecasts.groupby("model"))
    np.testing.assert_array_equal(own, other)


def test_the_workflow_stores_them_and_a_verdict_ranks_the_ranges(tmp_path):
    samples = {
        "points": {"start": "2012-01"},
        "ranges": {"start": "2016-01", "inference": {"loss": "crps"}},
    }
    config = small_config(samples=samples, inference={"tests": ["spa_ewc", "mcs_ewc", "coverage"]})
    definition = config["studies"]["mine"]
    definition["models"]["own"] = {"kind": "arima", "ar": 1, "own_quantiles": True}
    definition["quantiles"] = LEVELS
    results = run_jobs(make_project(tmp_path, config), config)
    stored, direct = (
        outsample.load_study(results),
        outsample.run_study(definition, replications=100),
    )
    pd.testing.assert_frame_equal(stored.quantiles, direct.quantiles)
    pd.testing.assert_frame_equal(stored.tests, direct.tests)
    verdict = stored.comparisons.query("sample == 'ranges' and horizon == 3")["verdict"].item()
    assert "lowest CRPS" in verdict and "approximated from 3 quantiles" in verdict
    rows = stored.quantiles.query("horizon == 3 and date >= '2016-01' and actual == actual")
    again = outsample.compare(rows, tests="coverage").accuracy.set_index("model")["mean_loss"]
    ours = stored.accuracy.query("sample == 'ranges' and horizon == 3").set_index("model")
    np.testing.assert_allclose(again[ours.index], ours["mean_loss"])
    assert all(stored.plot(kind).axes for kind in ("fan", "coverage", "pit"))
    assert stored.plot(sample="ranges").axes[0].get_ylabel() == "Cumulative gain in CRPS"

    del definition["quantiles"], samples["ranges"]
    without = outsample.load_study(run_jobs(tmp_path, config))
    assert without.quantiles.empty and not (results / "quantiles.parquet").exists()
    pd.testing.assert_frame_equal(without.forecasts, stored.forecasts)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"quantiles": [], "inference": {"loss": "crps"}}, "needs `quantiles`"),
        ({"quantiles": [0.1, 0.5], "inference": {"loss": "interval"}}, "needs a pair"),
        ({"quantiles": [5, 95]}, "less than 1"),
        ({"fan": {"model": "x"}}, "unknown model 'x'"),
    ],
)
def test_a_bad_declaration_is_refused_before_any_work(changes, message):
    with pytest.raises(InputError, match=message):
        run({"ar": {"kind": "direct"}}, "1990-01", **changes)


def test_a_pit_histogram_has_a_bin_between_each_two_quantiles_or_else_ten():
    edges, shares = pit_shares(np.array([0, 0.05, 0.05, 0.95]), np.array([0.05, 0.95, 0.95, 1]))
    assert list(edges) == [0, 0.05, 0.95, 1] and list(shares) == pytest.approx([0.25, 0.5, 0.25])
    exact = np.array([0.0, 0.15, 0.17, 1.0])
    assert list(pit_shares(exact, exact)[1]) == pytest.approx([0.25, 0.5, *[0] * 7, 0.25])
