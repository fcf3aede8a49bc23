"""Studies from Python and from `outsample run`."""

import subprocess
import sys

import matplotlib
import numpy as np
import outsample
import pandas as pd
import polars as pl
import pytest
import yaml
from matplotlib.figure import Figure
from outsample import InputError
from outsample.cli import app
from outsample.progress import progress_bar
from projects import make_project, run_jobs, small_config, snapshot
from typer.testing import CliRunner

SMALL = small_config()["studies"]["mine"]
RICH = SMALL | {
    "models": SMALL["models"]
    | {
        "NA": {"kind": "arima", "ma": 1, "label": "<b>$x$"},
        "both": {"kind": "combination", "of": ["simple"], "method": "ridge"},
    },
    "inference": {},
    "size_check": 30,
    "describe": {"all": {"variables": "inflation", "start": "2000-01", "end": "2020-12"}},
    "figures": {"rate": {"kind": "series", "title": "Rate", "variables": "inflation"}},
}


@pytest.fixture(autouse=True)
def outside_any_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def result():
    return outsample.run_study(RICH, replications=100)


@pytest.mark.drawn_afresh
def test_both_routes_give_the_same_numbers_and_the_same_page(result, tmp_path):
    config = small_config(**RICH)
    stored = outsample.load_study(run_jobs(make_project(tmp_path / "project", config), config))
    for table in ("forecasts", "tests", "accuracy", "comparisons"):
        pd.testing.assert_frame_equal(
            getattr(result, table), getattr(stored, table), check_exact=True
        )
    assert (result.verdict, result.notes) == (stored.verdict, stored.notes)
    pages = [
        one.report(tmp_path / name).read_text() for name, one in (("a", result), ("b", stored))
    ]
    assert (
        pages[0].replace("study<", "mine<") == pages[1].replace("study<", "mine<")
        and "Rate" in pages[0]
    )
    assert "NA" in set(stored.tests["model"])


def test_a_bundled_study_runs_anywhere_and_writes_nothing(tmp_path):
    found = outsample.run_study("clark_west", replications=50)
    row = found.tests.query(
        "test == 'clark_west' and sample == '1985-2004' and window == 'rolling'"
    )
    rows = found.forecasts.query("window == 'rolling' and '1985' <= date < '2005'")
    errors = rows.pivot(index="date", columns="model", values="error")
    large, small = errors.pop("activity"), errors.squeeze(axis=1)
    adjusted = small**2 - large**2 + (small - large) ** 2
    statistic = np.sqrt(len(adjusted)) * adjusted.mean() / adjusted.std(ddof=0)
    assert row["statistic"].iloc[0] == pytest.approx(statistic) and not list(tmp_path.iterdir())
    assert any(note.startswith("Stand-in") for note in found.notes)


@pytest.mark.parametrize(
    "dated",
    [
        lambda s: s,
        lambda s: s.to_timestamp(),
        lambda s: s.to_timestamp(how="end").tz_localize("UTC")[::-1],
        lambda s: s.set_axis(s.index.astype(str)),
    ],
)
def test_series_stand_for_files_whatever_their_dates_look_like(dated):
    study = SMALL | {
        "variables": {"inflation": {"kind": "inflation", "of": "prices"}},
        "inference": {"tests": ["dm"]},
    }
    found = outsample.run_study(study, data={"prices": dated(snapshot("CPIAUCSL"))})
    expected = outsample.run_study(SMALL, inference={"tests": ["dm"]})
    pd.testing.assert_frame_equal(found.forecasts, expected.forecasts)


def test_given_data_come_before_the_snapshot():
    found = outsample.run_study(SMALL, data={"CPIAUCSL": snapshot("CPIAUCSL")[:"2019-12"]})
    assert found.forecasts["origin"].max() == pd.Timestamp("2019-12")
    assert "Your series: CPIAUCSL, given in Python." in found.notes


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"data": {"CPIAUSCL": snapshot("CPIAUCSL")}}, "does not use. Did you mean 'CPIAUCSL'"),
        ({"data": {"CPIAUCSL": pd.Series([1.0, 2.0])}}, "has no dates"),
        ({"data": {"CPIAUCSL": [1.0, 2.0]}}, "must be a pandas Series"),
        ({"sead": 1}, "Did you mean 'seed'"),
        ({"horizons": [-1]}, r"study\.horizons\.0"),
        ({"study": "clarkwest"}, "Did you mean 'clark_west'"),
        ({"study": "absent.yaml"}, "absent.yaml cannot be read"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        outsample.run_study(**{"study": SMALL} | arguments)


def test_a_folder_that_is_not_a_studys_is_named(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/run.json").touch()
    with pytest.raises(InputError, match=r"not a study's results.*mine"):
        outsample.load_study(tmp_path)


def test_the_command_runs_a_file_with_the_data_beside_it_and_sees_an_edit(tmp_path):
    folder = tmp_path / "elsewhere"
    folder.mkdir()
    study = SMALL | {
        "series": {"p": {"file": "p.csv"}},
        "variables": {"inflation": {"kind": "inflation", "of": "p"}},
    }
    (folder / "mine.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    for end in ("2019-12", "2020-12"):
        snapshot("CPIAUCSL")[:end].to_csv(folder / "p.csv", index_label="date")
        done = CliRunner().invoke(app, ["run", "elsewhere/mine.yaml", "--report", "out"])
        assert done.exit_code == 0 and "has the lowest RMSE" in done.stdout, done.output
        assert outsample.load_study("out").forecasts["origin"].max() == pd.Timestamp(end)
    assert (tmp_path / "out/index.html").exists()
    assert CliRunner().invoke(app, ["run", "none.yaml"]).exit_code == 2


def test_figures_show_the_results_and_leave_the_users_style_alone(result):
    before = dict(matplotlib.rcParams)
    figures = [
        result.plot(kind, horizon=3, models=["walk"])
        for kind in ("cumulative_loss", "forecasts", "accuracy")
    ]
    assert all(isinstance(f, Figure) and f._repr_png_().startswith(b"\x89PNG") for f in figures)
    own = result.accuracy.query("horizon == 3").set_index("model")
    gain = figures[0].axes[0].lines[0].get_ydata()
    scored = result.tests.query("horizon == 3")["n"].iloc[0]
    assert gain[-1] == pytest.approx(scored * (own["mean_loss"]["ar"] - own["mean_loss"]["walk"]))
    assert 1 + figures[2].axes[0].patches[0].get_width() == pytest.approx(
        own["relative_rmse"]["walk"]
    )
    assert dict(matplotlib.rcParams) == before
    with pytest.raises(InputError, match="no horizon '2'"):
        result.plot(horizon=2)


@pytest.fixture
def table(rng):
    columns = {"actual": rng.normal(size=40), "a": rng.normal(size=40), "<i>b": rng.normal(size=40)}
    return pd.DataFrame({"date": pd.date_range("2001-01-01", periods=40, freq="MS"), **columns})


def test_a_comparison_holds_its_forecasts_draws_them_and_shows_names_as_text(table, result):
    found = outsample.compare(table[::-1], horizon=2, exclude="2002-01")
    own, kept = found.forecasts.query("model == '<i>b'"), table.drop(index=12)
    assert list(found.forecasts.columns[:-1]) == list(result.forecasts.columns)
    np.testing.assert_array_equal(
        own[["date", "actual", "forecast"]], kept[["date", "actual", "<i>b"]]
    )
    assert (own["origin"] == own["date"] - pd.DateOffset(months=2)).all()
    np.testing.assert_array_equal(
        found.plot("forecasts").axes[0].lines[1].get_ydata(), kept["<i>b"]
    )
    assert "&lt;i&gt;b" in found._repr_html_() and "<i>" not in found._repr_html_()
    assert "<table" in result._repr_html_() and "<b>" not in result._repr_html_()


def test_polars_frames_keep_their_names(table):
    polars = pl.from_pandas(table)
    pd.testing.assert_frame_equal(outsample.compare(polars).tests, outsample.compare(table).tests)
    losses = polars.drop("date").select(pl.all() ** 2)
    assert list(outsample.model_confidence_set(losses).pvalues.index) == ["actual", "a", "<i>b"]
    assert outsample.diebold_mariano(losses["a"], losses["<i>b"]).model == "<i>b"


@pytest.mark.parametrize("scheme", ["rolling", "recursive", "fixed"])
@pytest.mark.parametrize("horizon", [1, 3])
def test_regressions_go_around_a_missing_month_as_a_plain_loop_does(scheme, horizon):
    prices, rate = snapshot("CPIAUCSL")["2005":"2022-09"].copy(), snapshot("UNRATE")["2005":]
    prices[["2008-03", "2021-10"]] = np.nan
    y, x = 1200 * np.log(prices).diff(), rate.to_frame("u")
    options = {"own_lags": 2, "window": 60, "scheme": scheme, "horizon": horizon, "reps": 50}
    found = outsample.compare_regressions(y, x, {"ar": [], "u": ["u"]}, **options)
    pairs = pd.DataFrame(
        {"one": 1, "a": y, "b": y.shift(), "u": rate, "y": y.shift(-horizon)}
    ).dropna()
    expected = {}
    for origin, row in pairs.iterrows():
        known = pairs[pairs.index + horizon <= origin]
        if len(known) >= 60:
            known = {"rolling": known[-60:], "recursive": known, "fixed": known[:60]}[scheme]
            beta = np.linalg.lstsq(known.iloc[:, :4], known["y"])[0]
            expected[origin.to_timestamp()] = row.iloc[:4] @ beta
    own = found.forecasts.query("model == 'u'")
    assert dict(zip(own["origin"], own["forecast"], strict=True)) == pytest.approx(expected)
    methods = found.tests.query("test == 'clark_west'").dropna(subset="pvalue")["pvalue_method"]
    assert len(methods) == 3 and "gap after 2008-02, 2021-09" in found.notes[0]


def test_a_bar_appears_on_a_terminal_only_for_long_work(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    for delay in (60, 0):
        with progress_bar("Study", delay) as progress:
            progress("forecasting [cpi]", 1, 4)
        assert ("forecasting [cpi]" in capsys.readouterr().err) == (delay == 0)


def test_running_a_study_loads_neither_snakemake_nor_matplotlib():
    script = (
        f"import outsample, sys; outsample.run_study({SMALL!r}).verdict\n"
        "assert not {'snakemake', 'matplotlib'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
