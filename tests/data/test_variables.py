import numpy as np
import outsample
import pandas as pd
import pytest
from outsample.data import specs
from outsample.data.gaps import fill_isolated
from outsample.data.revisions import compare_series
from outsample.data.store import read_manifest, read_series
from outsample.data.variables import Variables
from outsample.errors import InputError
from outsample.schema import sections_in
from projects import ROOT, snapshot
from pydantic import TypeAdapter
from statsmodels.tsa.filters.bk_filter import bkfilter
from statsmodels.tsa.filters.hp_filter import hpfilter

CPI, GDP, RATE = snapshot("CPIAUCSL"), 100 * np.log(snapshot("GDPC1")), snapshot("UNRATE")


def build(spec, **series):
    return Variables(
        {"v": TypeAdapter(specs.Variable).validate_python({"of": "x"} | spec)}, series.get
    )["v"]


def monthly(values, start="2000-01"):
    return pd.Series(values, pd.period_range(start, periods=len(values), freq="M"), dtype=float)


def test_the_snapshot_matches_its_manifest_and_is_small():
    folder = ROOT / "data/snapshot"
    entries = read_manifest(folder)["series"]
    for name, entry in entries.items():
        series = read_series(folder, name, entry)
        assert (str(series.index[0]), str(series.index[-1])) == (entry["first"], entry["last"])
        assert entry["agency"] and entry["units"]
        unpublished = "2020-04" if name in ("CP3Mx", "COMPAPFFx") else "2025-10"
        assert {str(period) for period in series.index[series.isna()]} <= {unpublished}
        assert (entry["last"] == "2026-08") == entry["title"].startswith("Consumer Price Index")
    assert sum(entry["group"] in ("activity", "rates", "money") for entry in entries.values()) >= 60
    assert sum(path.stat().st_size for path in folder.iterdir()) < 3e6


@pytest.mark.parametrize("name", ["CPIAUCSL", "CPIUFDSL", "UNRATE", "FEDFUNDS", "GS10", "TB3MS"])
def test_the_snapshot_equals_freds_own_files_before_recent_revisions(reference, name):
    theirs = outsample.read_series(reference / f"fred_series/{name}.csv").rename(None)[
        "1947":"2016"
    ]
    pd.testing.assert_series_equal(snapshot(name)[:"2016"], theirs, atol=1e-9)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"rate": "period", "method": "percent"}, lambda p: 100 * (p[-1] / p[-2] - 1)),
        ({}, lambda p: 1200 * np.log(p[-1] / p[-2])),
        ({"method": "percent"}, lambda p: 100 * ((p[-1] / p[-2]) ** 12 - 1)),
        ({"rate": "yoy", "method": "percent"}, lambda p: 100 * (p[-1] / p[-13] - 1)),
        ({"rate": "average", "periods": 6}, lambda p: 200 * np.log(p[-1] / p[-7])),
    ],
)
def test_inflation_rates(options, expected):
    assert build({"kind": "inflation"} | options, x=CPI).iloc[-1] == pytest.approx(
        expected(CPI.to_numpy())
    )


def test_simple_transforms():
    x, z = monthly([1, 2, 4, 8]), monthly([10, 30, 60], "2000-03")
    assert list(build({"kind": "difference", "periods": 2}, x=x)) == [3, 6]
    assert build({"kind": "lag"}, x=x)["2000-05"] == 8
    assert list(build({"kind": "spread", "of": ["z", "x"]}, x=x, z=z)) == [6, 22]
    assert list(build({"kind": "splice", "of": ["x", "z"]}, x=x, z=z)) == [1, 2, 4, 12, 24]
    assert list(build({"kind": "splice", "of": ["x", "z"], "link": "difference"}, x=x, z=z)) == [
        1,
        2,
        4,
        24,
        54,
    ]
    for code, last in enumerate([8, 4, 2, np.log(8), np.log(2), 0, 0], 1):
        assert build({"kind": "stationary", "code": code}, x=x).iloc[-1] == pytest.approx(last)
    gap = build({"kind": "recession_gap"}, x=RATE)
    assert gap["2009-10"] == pytest.approx(RATE["2009-10"] - RATE["2006-11":"2009-10"].min())


def test_only_complete_periods_are_aggregated():
    x = monthly([1, 2, 3, 4, 5, 6, np.nan, 8, 9, 10, 11, 12], "2000-02")
    found = build({"kind": "aggregate", "to": "quarterly"}, x=x)
    assert {str(k): v for k, v in found.dropna().items()} == {"2000Q2": 4, "2000Q4": 10}
    days = pd.bdate_range("2001-01-02", "2001-06-28").difference(
        pd.bdate_range("2001-03-05", "2001-03-23")
    )
    found = build({"kind": "aggregate", "to": "monthly"}, x=pd.Series(1.0, days.to_period("D")))
    assert [p.month for p in found.dropna().index] == [1, 2, 4, 5]


def test_daily_yields_average_to_freds_monthly_ones(reference):
    found = build(
        {"kind": "aggregate", "to": "monthly"},
        x=outsample.read_series(reference / "fred_series/DGS10_dots.csv"),
    )
    assert (str(found.index[0]), str(found.index[-1])) == ("1962-01", "2020-12")
    assert np.abs(found - snapshot("GS10")[found.index]).quantile(0.99) < 0.0051


def test_filters_equal_statsmodels_and_their_definitions():
    one_sided = build({"kind": "hp_gap"}, x=GDP)
    for end in (3, 4, 40, len(GDP)):
        assert one_sided.iloc[end - 1] == pytest.approx(
            hpfilter(GDP.to_numpy()[:end], 1600)[0][-1], abs=1e-7
        )
    x = GDP.to_numpy()
    np.testing.assert_allclose(
        build({"kind": "baxter_king_gap", "sided": "two"}, x=GDP), bkfilter(x), atol=1e-10
    )
    assert build({"kind": "baxter_king_gap"}, x=GDP).iloc[-1] == pytest.approx(
        bkfilter(np.append(x, [x[-1]] * 12))[-1]
    )
    rows = np.array([[1, *x[t - 11 : t - 7]] for t in range(11, len(x))])
    residuals = x[11:] - rows @ np.linalg.lstsq(rows, x[11:])[0]
    np.testing.assert_allclose(
        build({"kind": "hamilton_gap", "sided": "two"}, x=GDP), residuals, atol=1e-8
    )
    assert build({"kind": "hamilton_gap"}, x=GDP).iloc[-1] == pytest.approx(residuals[-1])


def test_the_one_sided_gap_is_the_authors(reference):
    theirs = outsample.read_series(reference / "papers/hln_taylor_rule.csv", "GAP_HP")
    assert build({"kind": "hp_gap"}, x=GDP).corr(theirs) > 0.99


KINDS = [
    kind
    for section in sections_in(specs.Variable)
    for kind in section.model_fields["kind"].annotation.__args__
]


@pytest.mark.parametrize("kind", KINDS)
def test_a_variable_sees_the_future_only_if_it_says_so(kind, rng):
    several = (
        {"of": ["x", "z"]}
        if kind in ("spread", "sum", "ratio", "splice", "principal_component")
        else {}
    )
    extra = {
        "aggregate": {"to": "quarterly"},
        "stationary": {"code": 6},
        "residual": {"regressors": ["z"]},
    }
    spec = {"kind": kind, "of": "x"} | several | extra.get(kind, {})
    for options in (
        spec,
        *[spec | {"sided": "two"}]
        * (kind.endswith(("p_gap", "g_gap", "ton_gap")) or kind == "residual"),
    ):
        data = {"x": CPI["1980":"2000"], "z": RATE["1985":"2000"]}
        changed = {
            name: x.where(x.index <= "1990-11", x * rng.uniform(1.1, 2, len(x)))
            for name, x in data.items()
        }
        before, after = (
            v[v.index.asfreq("M", "end") <= "1990-11"]
            for v in (build(options, **data), build(options, **changed))
        )
        assert (
            before.equals(after) != TypeAdapter(specs.Variable).validate_python(options).two_sided
        )


@pytest.mark.parametrize(
    ("spec", "series", "message"),
    [
        ({"kind": "log"}, {"x": monthly([1, 0, 2])}, "zero or negative in 2000-02"),
        ({"kind": "ratio", "of": ["x", "x"]}, {"x": monthly([1, 0])}, "divisor is zero in 2000-02"),
        (
            {"kind": "spread", "of": ["x", "z"]},
            {"x": CPI, "z": GDP},
            "x is monthly, z is quarterly",
        ),
        ({"kind": "hp_gap"}, {"x": monthly([1, 2, np.nan, 4, 5])}, "no value in 2000-03"),
        ({"kind": "aggregate", "to": "monthly"}, {"x": GDP}, "cannot be made monthly"),
    ],
)
def test_an_impossible_variable_is_explained(spec, series, message):
    with pytest.raises(InputError, match=message):
        build(spec, **series)


def test_only_isolated_gaps_are_filled_and_only_from_the_past():
    x = monthly(100 * 1.01 ** np.arange(30))
    x.iloc[[15, 20, 21]] = np.nan
    x.iloc[16] = 999
    filled, periods = fill_isolated(x)
    assert periods == ["2001-04"]
    assert filled.iloc[15] == pytest.approx(100 * 1.01**15)
    assert filled.isna().sum() == 2


def test_a_rebased_index_is_not_a_revision():
    new = (CPI / 2.37).round(3)
    assert (compare_series(CPI[:-5], new).revised, compare_series(CPI[:-5], new).added) == (0, 5)
    new["2020-05"] += 0.3
    change = compare_series(CPI, new)
    assert (change.revised, change.largest_at) == (1, "2020-05")
    assert (change.rebased, change.largest) == pytest.approx((1 / 2.37, 0.3), abs=0.002)
    revised = RATE.copy()
    revised["2021-01"] += 0.1
    assert (compare_series(RATE, revised).revised, compare_series(RATE, revised).rebased) == (1, 1)
