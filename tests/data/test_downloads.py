"""Files in the layouts that statistics offices publish."""

import csv
import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from outsample import read_series, run_study
from outsample.cli import app
from outsample.errors import InputError
from outsample.project import init_project
from typer.testing import CliRunner

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CASES = Path(__file__).parents[1] / "cases"
MONTHS = pd.period_range("2018-01", periods=24, freq="M")
QUARTERS = pd.period_range("2000Q1", periods=24, freq="Q")
YEARS = pd.period_range("2000", periods=24, freq="Y")
VALUES = np.round(100.2 + 0.3 * np.arange(24), 1)
ROMAN = {1: "I", 2: "II", 3: "III", 4: "IV"}
GERMAN = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"


@pytest.mark.parametrize(
    ("name", "column", "options", "first", "last", "note"),
    [
        ("ragged_edge.csv", "cpi", {}, "2018-01", "2019-12", None),
        ("stata_days.csv", "actual", {}, "2018-01", "2019-12", "Stata's"),
        ("stata_months.csv", "actual", {"date_epoch": "stata_months"}, "2018-01", "2019-12", None),
        ("fiscal_years.csv", "actual", {}, "2000", "2011", "fiscal year"),
        ("id_date_value.csv", "value", {}, "2018-01", "2019-12", None),
        ("oecd_long.csv", "Value", {}, "2018-01", "2019-12", None),
        ("units_under_names.xlsx", "Oil A", {}, "2018-01", "2019-12", "named from row 2"),
        ("two_row_header.xlsx", "CPI", {}, "2018-01", "2019-12", "named from row 3"),
        ("abs_metadata.xlsx", "A0000001X", {}, "2018-01", "2019-12", "rows 1 to 7"),
        ("bundesbank_en.csv", "BBXX1.M.AA", {}, "2018-01", "2019-12", "rows 1 to 5"),
        ("estat_weights.csv", "All items", {}, "2018-01", "2019-12", "rows 1 to 3"),
        ("ons_mixed.csv", None, {}, "2018-01", "2019-12", "mixes frequencies"),
        ("ecb_portal.csv", "Prices (XX.M.AA)", {}, "2018-04", "2019-12", None),
        ("bls_year_period.tsv", "value", {}, "2018-01", "2019-12", "2 annual ones left aside"),
        ("bls_year_by_month.csv", None, {}, "2018-01", "2019-12", "Jan to Dec"),
        ("years_across.csv", "Northland", {}, "2008", "2019", None),
        ("eurostat_flags.tsv", None, {"where": {"geo": "AA"}}, "2008", "2019", ""),
        ("second_table.csv", "MKT", {}, "2018-01", "2019-12", "another table begins in row 29"),
        ("stacked_countries.csv", "HCPI", {"where": {"Country": "BB"}}, "2018-01", "2019-12", None),
        ("quarterly_on_monthly_rows.csv", "GDP", {}, "2000Q1", "2009Q4", "read as quarterly"),
        ("eurostat_flag_column.csv", None, {}, "2018-01", "2018-12", "status flags (p)"),
        ("yyyy_header.csv", "tbl", {}, "1996", "2019", None),
    ],
)
def test_a_case_gives_its_whole_span_and_says_what_it_assumed(
    name, column, options, first, last, note
):
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        found = read_series(CASES / name, column, **options)
    assert found.index.equals(pd.period_range(pd.Period(first), pd.Period(last)))
    assert not found.hasnans
    notes = found.attrs["notes"]
    assert [str(warning.message) for warning in raised] == notes
    assert not notes if note is None else note in " ".join(notes)


@pytest.mark.parametrize(
    ("name", "column", "message"),
    [
        ("stata_months.csv", "actual", r"`date_epoch`.*stata_months \(2018-01-01\)"),
        ("eurostat_flags.tsv", None, r"`where` to choose by geo \(AA, BB\)"),
        ("stacked_countries.csv", "HCPI", r"`where` to choose by Country \(AA, BB\)"),
    ],
)
def test_two_plausible_readings_name_the_option_that_settles_them(name, column, message):
    with pytest.raises(InputError, match=message):
        read_series(CASES / name, column)


def rows(line, periods=MONTHS, shift=0):
    return "".join(
        line(period, round(value + shift, 1)) + "\n"
        for period, value in zip(periods, VALUES, strict=True)
    )


def across(values, separator=","):
    return separator.join(map(str, values))


def comma(value):
    return str(value).replace(".", ",")


# Each is the file's text, what chooses the series, and the periods that it must give.
DOWNLOADS = {
    "Eurostat SDMX": (
        "DATAFLOW,LAST UPDATE,freq,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
        + rows(lambda p, v: f"ESTAT:X(1.0),17/01/24 11:00:00,M,I15,DE,{p},{v},", shift=5)
        + rows(
            lambda p, v: f"ESTAT:X(1.0),17/01/24 11:00:00,M,I15,FR,{p},{v},{'p' * int(v > 106)}"
        ),
        {"where": {"geo": "FR"}},
        MONTHS,
    ),
    "Eurostat TSV, with a code that is also a month": (
        f"indic,geo\\time\t{across(YEARS[::-1], ' 	')} \n"
        + "".join(f"JAN,{geo}\t{across(VALUES[::-1] + 1, ' b	')} \n" for geo in "ABCD")
        + f"JAN,E\t{across(VALUES[::-1], ' 	')} \n",
        {"column": "E"},
        YEARS,
    ),
    "ECB SDMX": (
        "KEY,FREQ,ICP_ITEM,TIME_PERIOD,OBS_VALUE,OBS_STATUS,OBS_COM,DECIMALS,UNIT_MULT\n"
        + rows(lambda p, v: f"ICP.M.U2,M,000000,{p},{v},A,,2,0"),
        {},
        MONTHS,
    ),
    "ECB portal": (
        '"DATE","TIME PERIOD","HICP (ICP.M.U2.ANR)","Other (ICP.M.U3.ANR)"\n'
        + rows(lambda p, v: f'"{p.end_time.date()}","{p.strftime("%Y%b")}","{v}","1"'),
        {"column": "ICP.M.U2.ANR"},
        MONTHS,
    ),
    "OECD, with codes and labels": (
        "REF_AREA,Reference area,MEASURE,Measure,TIME_PERIOD,Time period,OBS_VALUE,BASE_PER\n"
        + rows(lambda p, v: f"FRA,France,PPI,Producers,{p},,{v},2015", shift=5)
        + rows(lambda p, v: f"FRA,France,CPI,Consumers,{p},,{v},2015"),
        {"where": {"MEASURE": "CPI"}},
        MONTHS,
    ),
    "OECD.Stat": (
        "LOCATION,TIME,Time,PowerCode Code,Value,Flags\n"
        + rows(lambda p, v: f"AUS,{p},{p.strftime('%b-%Y')},0,{v},"),
        {},
        MONTHS,
    ),
    "IMF, with rows of status": (
        f"Country Name,Country Code,Attribute,{across(MONTHS.strftime('%YM%m'))},Base Year,\n"
        f"Chile,228,Value,{across(VALUES)},2010=100,\nChile,228,Status,{across('K' * 24)},,\n"
        f"Peru,293,Value,{across(VALUES + 1)},2010=100,\n",
        {"column": "Chile"},
        MONTHS,
    ),
    "BIS SDMX": (
        "FREQ:Frequency,REF_AREA:Reference area,TIME_PERIOD:Time period,OBS_VALUE:Value\n"
        + rows(lambda p, v: f"M: Monthly,CL: Chile,{p},{v}")
        + rows(lambda p, v: f"A: Annual,CL: Chile,{p},{v}", YEARS, 5),
        {"where": {"REF_AREA": "CL", "Frequency": "Monthly"}},
        MONTHS,
    ),
    "World Bank": (
        '"Data Source","Indicators",\n\n"Last Updated Date","2024-06-28",\n\n'
        f"Country Name,Country Code,{across(YEARS)},\nAruba,ABW,{',' * 24}\n"
        f'"Korea, Rep.",KOR,{across(VALUES)},\n',
        {"column": "KOR"},
        YEARS,
    ),
    "World Bank DataBank": (
        f"Series Name,Country Name,{across(f'{y} [YR{y}]' for y in YEARS)}\n"
        f"Prices,Chile,{across(VALUES)}\n{',' * 25}\nLast Updated: 06/28/2024{',' * 25}\n",
        {},
        YEARS,
    ),
    "ONS, with an empty row of metadata": (
        '"Title","Prices: 1974=100"\n"CDID","ABCD"\n"PreUnit",""\n"Unit","Index, base = 100"\n'
        '"Release date","18-02-2026"\n"Important notes",\n'
        + rows(lambda p, v: f'"{p}","{v}"', YEARS)
        + rows(lambda p, v: f'"{p.strftime("%Y %b").upper()}","{v}"', shift=5),
        {"column": "ABCD", "frequency": "annual"},
        YEARS,
    ),
    "Destatis": (
        "Tabelle: 1\nDeutschland;;;\n;;Index;Veränderung\n;;2020=100;in (%)\n"
        + rows(lambda p, v: f"{p.year};{GERMAN.split()[p.month - 1]};{comma(v)};+1,4")
        + "__________\nStand: 12.01.2024 / 10:00:00\n",
        {"column": "Index"},
        MONTHS,
    ),
    "Federal Reserve": (
        '"Series Description","One year","Ten years"\n"Multiplier:","1","1"\n'
        '"Time Period","Y01.M","Y10.M"\n' + rows(lambda p, v: f"{p},{v},ND"),
        {"column": "One year"},
        MONTHS,
    ),
    "e-Stat": (
        "類・品目,総合,食料\nGroup/Item,All items,Food\nウエイト(Weight),10000,2626\n"
        + rows(lambda p, v: f"{p.strftime('%Y%m')},{v},1"),
        {"column": "総合", "encoding": "shift_jis"},
        MONTHS,
    ),
    "the year only once, and Roman quarters": (
        "Year,Quarter,GDP\n"
        + rows(lambda p, v: f"{str(p.year) * (p.quarter == 1)},{ROMAN[p.quarter]},{v}", QUARTERS),
        {},
        QUARTERS,
    ),
    "a second table": (
        ",x\n"
        + rows(lambda p, v: f"{p.strftime('%Y%m')},{v}", shift=5)
        + "\nAnnual\n,x\n"
        + rows(lambda p, v: f"{p},{v}", YEARS),
        {"table": 2},
        YEARS,
    ),
    "labels after the dates": (
        f"{across(YEARS)},Country\n{across(VALUES + 1)},Chile\n{across(VALUES)},Peru\n",
        {"column": "Peru"},
        YEARS,
    ),
    "accents typed in two ways": (
        "country,date,value\n"
        + rows(lambda p, v: f"{['Perú', 'Peru' + chr(0x301)][p.month % 2]},{p},{v}"),
        {},
        MONTHS,
    ),
    "year and quarter as floats": (
        "year,quarter,x\n" + rows(lambda p, v: f"{p.year}.0,{p.quarter}.0,{v}", QUARTERS),
        {},
        QUARTERS,
    ),
    "years as floats": ("year,x\n" + rows(lambda p, v: f"{p}.0,{v}", YEARS), {}, YEARS),
    "yyyymm as floats": (
        "yyyymm,x\n" + rows(lambda p, v: f"{p.strftime('%Y%m')}.0,{v}"),
        {},
        MONTHS,
    ),
    "R's day numbers": (
        "date,x\n" + rows(lambda p, v: f"{(p.start_time - pd.Timestamp(0)).days},{v}"),
        {},
        MONTHS,
    ),
}


@pytest.mark.parametrize("publisher", DOWNLOADS)
def test_a_download_reads_as_it_comes(tmp_path, publisher):
    content, options, periods = DOWNLOADS[publisher]
    (tmp_path / "a.csv").write_bytes(content.encode(options.get("encoding", "utf-8")))
    found = read_series(tmp_path / "a.csv", **options)
    pd.testing.assert_series_equal(found, pd.Series(VALUES, periods), check_names=False)


def pasted(path, *flags):
    """The series that the YAML from `outsample inspect` declares, and all that was printed."""
    result = CliRunner().invoke(app, ["inspect", str(path), *flags])
    assert result.exit_code == 0, result.output
    (source,) = yaml.safe_load(result.output[result.output.index("\nseries:") :])["series"].values()
    assert source.pop("file") == path.name
    return read_series(path, **source), result.output


@pytest.mark.parametrize("publisher", [name for name in DOWNLOADS if name != "e-Stat"])
def test_inspect_gives_a_declaration_that_reads_what_it_showed(tmp_path, publisher):
    (tmp_path / "a.csv").write_text(DOWNLOADS[publisher][0], encoding="utf-8")
    found, shown = pasted(tmp_path / "a.csv")
    assert f"{found.index[0]} to {found.index[-1]}, 24 values" in shown


def test_inspect_lists_the_choices_and_describes_a_backtest():
    found, shown = pasted(CASES / "stacked_countries.csv", "--where", "Country=BB")
    assert found.equals(read_series(CASES / "stacked_countries.csv", where={"Country": "BB"}))
    assert "Choose by Country: AA, BB" in pasted(CASES / "stacked_countries.csv")[1]
    shown = CliRunner().invoke(app, ["inspect", str(CASES / "cutoff_six_ahead.csv")]).output
    assert "Models:        naive, arima" in shown and "Horizon:       6 " in shown


def cells_of(path, **options):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream, **options))


def test_pincheiras_study_reads_the_bis_file_as_it_comes(reference, tmp_path, monkeypatch):
    init_project(tmp_path)
    shutil.copy(reference / "agencies/bis_long_cpi.csv", tmp_path / "data/local")
    monkeypatch.chdir(tmp_path)
    models = {"walk": {"kind": "no_change"}, "mean": {"kind": "mean"}}
    simple = {
        "tables": {},
        "figures": {},
        "claims": [],
        "benchmark": None,
        "benchmark_family": None,
    }
    simple |= {"samples": {"s": {"start": "2005-01", "end": "2008-12"}}, "featured": {}}
    simple |= {"models": models, "inference": {"tests": ["dm"]}, "horizons": [1]}
    forecasts = run_study("pincheira", progress=False, **simple).forecasts
    assert set(forecasts["target"]) == {"chile", "mexico", "sweden", "us"}
    where = {"Frequency": "M", "Reference area": "CL", "Unit of measure": 628}
    prices = read_series(reference / "agencies/bis_long_cpi.csv", where=where)
    found = forecasts.query("target == 'chile' and date >= '2008-06-01'")["actual"].iloc[0]
    assert found == pytest.approx(100 * np.log(prices["2008-06"] / prices["2007-06"]))


def test_real_downloads_agree_with_their_cells(reference):
    folder = reference / "agencies"

    def check(name, expected, **options):
        found = read_series(folder / name, **options).dropna()
        assert len(found) > 2
        assert dict(zip(found.index.astype(str), found, strict=True)) == {
            str(period): float(value) for period, value in expected if value not in ("", ":")
        }

    def month(text):
        return pd.Period(text, "M")

    header, *body = cells_of(folder / "bis_long_cpi.csv")
    (row,) = (r for r in body if r[0][0] == "M" and r[1][:2] == "MX" and r[2][:3] == "628")
    where = {"Frequency": "M", "Reference area": "MX", "Unit of measure": 628}
    check("bis_long_cpi.csv", zip(header[9:], row[9:], strict=True), where=where)
    check("bundesbank_gold.csv", (r[:2] for r in cells_of(folder / "bundesbank_gold.csv")[5:-1]))
    header, *body = cells_of(folder / "eurostat_population.tsv", delimiter="\t")
    for row in body[:8]:
        pairs = [(y.strip(), v.split()[0]) for y, v in zip(header[1:], row[1:], strict=True)]
        check("eurostat_population.tsv", pairs, where={"geo": row[0][4:]})
    body = [r for r in cells_of(folder / "oecd_housing.csv") if (r[0], r[2]) == ("FRA", "RENT")]
    where = {"LOCATION": "FRA", "SUBJECT": "RENT"}
    check("oecd_housing.csv", ((r[5].replace("-", ""), r[6]) for r in body), where=where)
    body = cells_of(folder / "ons_rpi.csv")[8:]
    check("ons_rpi.csv", ((month(d), v) for d, v in body if len(d) == 8), column="CDKO")
    check("ons_rpi.csv", (r for r in body if len(r[0]) == 4), frequency="annual")
    body = cells_of(folder / "statcan_cpi.csv")
    pairs = zip(map(month, body[9][1:]), body[11][1:], strict=True)
    check("statcan_cpi.csv", pairs, column="All-items")
    sheet = pd.read_excel(folder / "abs_labour.xlsx", "Data1", header=9, engine="calamine")
    quarters = pd.to_datetime(sheet.iloc[:, 0]).dt.to_period("Q")
    check("abs_labour.xlsx", zip(quarters, sheet.iloc[:, 3], strict=True), column=sheet.columns[3])
