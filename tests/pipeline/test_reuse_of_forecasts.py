"""A slow model's kept forecasts do not outlast a change in the data that it reads."""

import shutil

import numpy as np
import outsample
import pytest
from projects import forecasts_of, make_project, run_jobs, small_config, snapshot

# Logs that are short binary fractions, so that their differences are exact.
LOGS = (4096 * np.log(snapshot("CPIAUCSL")["2005":"2016"])).round() / 4096
PRICES, RATE = np.exp(LOGS), snapshot("UNRATE")["2005":"2016"]
RIDGE = {"kind": "ridge", "alpha": 1, "predictors": "x"}
CONFIG = small_config(
    series={name: {"file": f"{name}.csv"} for name in ("p", "x")},
    variables={"inflation": {"kind": "inflation", "of": "p", "rate": "yoy"}},
    targets={"cpi": {"variable": "inflation"}},
    horizons=[1],
    samples={"recent": {"start": "2016-01"}},
    models={"plain": RIDGE, "monthly": RIDGE | {"fit": {}}},
    inference={"tests": ["dm"]},
)


def run(folder, **data):
    for name, series in ({"p": PRICES, "x": RATE} | data).items():
        series.to_csv(folder / f"data/local/{name}.csv", index_label="date")
    return forecasts_of(run_jobs(folder, CONFIG))


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = make_project(tmp_path_factory.mktemp("kept"), {})
    return folder, run(folder)


@pytest.mark.parametrize(
    ("data", "moved"),
    [
        ({"p": PRICES.mask(PRICES.index == "2014-05", 240)}, {"plain", "monthly"}),
        ({"x": RATE.mask(RATE.index == "2014-05", 9)}, {"plain", "monthly"}),
        # Raising every May alike leaves each digit of the target. Only the fitted rate changes.
        ({"p": np.exp(LOGS + (LOGS.index.month == 5) / 64)}, {"monthly"}),
    ],
    ids=["target", "predictor", "prices alone"],
)
def test_a_rerun_on_revised_data_gives_the_forecasts_of_a_fresh_run(built, tmp_path, data, moved):
    folder, before = shutil.copytree(built[0], tmp_path / "copy"), built[1]
    after = run(folder, **data)
    assert set(after["model"][after["forecast"] != before["forecast"]]) == moved
    study, given = CONFIG["studies"]["mine"], {"p": PRICES, "x": RATE} | data
    fresh = outsample.run_study(study, series={}, data=given, progress=False).forecasts
    np.testing.assert_allclose(after["forecast"], fresh["forecast"])
