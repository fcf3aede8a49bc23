"""A study's quantiles against a plain loop over the errors that each origin knew."""

import numpy as np
import outsample
import pandas as pd

LEVELS, LEAST = [0.1, 0.5, 0.9], 10
QUARTERS = pd.period_range("1995Q1", "2005Q4", freq="Q")
# Skewed steps with a drift, so that the errors' mirror image is far from them.
FIRST = pd.Series(np.random.default_rng(1).exponential(size=len(QUARTERS)).cumsum(), QUARTERS)


def quantiles(data=None, **more):
    study = {
        "targets": {"y": {"variable": "y"}},
        "windows": {"rolling": {"scheme": "rolling", "size": 4}},
        "samples": {"all": {"start": "2000Q1", "end": "2004Q4", "dates": "origin"}},
        "models": {"walk": {"kind": "no_change"}},
        "quantiles": LEVELS,
        "past_errors": {"least": LEAST},
        "inference": {"tests": ["bias"]},
    }
    rows = outsample.run_study(study | more, data=data, progress=False).quantiles
    return rows["forecast"].to_numpy().reshape(-1, len(LEVELS)), rows["actual"][:: len(LEVELS)]


def expected():
    y = FIRST["2000Q1":"2004Q4"].to_numpy()
    errors = y[1:] - y[:-1]
    return [y[t] + np.quantile(errors[:t], LEVELS, method="weibull") for t in range(LEAST, len(y))]


def test_a_forecast_that_was_always_too_low_has_its_quantiles_above_it():
    found, _ = quantiles({"y": FIRST})
    np.testing.assert_allclose(found, expected())
    assert (found[-1] > FIRST["2004Q4"]).all()


def test_in_real_time_the_errors_are_against_first_releases_whatever_is_scored(tmp_path):
    revised = FIRST + 5
    vintages = {
        f"Y{(last + 1).strftime('%yQ%q')}": pd.concat([revised[: last - 1], FIRST[[last]]])
        for last in QUARTERS[16:]
    }
    matrix = pd.DataFrame(vintages).rename(lambda period: period.strftime("%Y:Q%q"))
    matrix.to_csv(tmp_path / "y.csv", index_label="DATE")
    series = {"y": {"vintages": str(tmp_path / "y.csv")}}
    for release in ("latest", 2):
        found, scored = quantiles(series=series, real_time=True, release=release)
        np.testing.assert_allclose(scored, revised["2002Q4":"2005Q1"])
        np.testing.assert_allclose(found, expected())
