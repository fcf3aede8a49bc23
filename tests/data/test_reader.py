import datetime as dt

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from outsample.data import releases
from outsample.data.reading import cells
from outsample.data.reading.files import read_table
from outsample.data.reading.series import read_column, value_columns
from outsample.data.specs import ReadOptions
from outsample.data.vintage_files import VintageFolder
from outsample.errors import InputError

MONTHS = pd.period_range("1984-01", periods=14, freq="M")
VALUES = np.round(1000.25 + 3.5 * np.arange(14), 2)
EXPECTED = pd.Series(VALUES, MONTHS)
CLEAN = "date,cpi\n" + "".join(f"{month},{value}\n" for month, value in EXPECTED.items())


def series_in(path, column=None, **options):
    return read_column(read_table(path, ReadOptions(**options)), column).series


def read(tmp_path, content, column="cpi", **options):
    path = tmp_path / "data.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return series_in(path, column, **options)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace(",", "\t").encode("utf-16-le"),
        ("Índice de precios\n" + CLEAN).encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n"
        + CLEAN.replace(",", ";").replace(";1", ";1.").replace(".25", ",25").replace(".75", ",75"),
        "Prices, 1984 = 100\nSource: a survey,,\n\n"
        + CLEAN.replace("1984-06", ",\n1984-06")
        + "\nNote: provisional\n",
        CLEAN.replace("date,cpi", " DATE , CPI "),
        CLEAN.replace("date,cpi", ",cpi"),
        CLEAN.replace("\n", ",,\n"),
        "date,cpi\n" + "".join(reversed(CLEAN.splitlines(keepends=True)[1:])),
        CLEAN + "1985-03,.\n1985-04,NA\n1985-05,#N/A\n1985-06,\n",
        CLEAN.replace("cpi\n", "cpi\nfactors,1\nTransform:,6\n"),
        "date,cpi\n" + "".join(f'{month},"{value:,.2f}"\n' for month, value in EXPECTED.items()),
        "Year,Month,cpi\n"
        + "".join(f"{month.year},{month.month},{value}\n" for month, value in EXPECTED.items()),
    ],
)
def test_a_file_saved_in_an_ordinary_way_reads_like_a_clean_one(tmp_path, content):
    pd.testing.assert_series_equal(read(tmp_path, content), EXPECTED)


@pytest.mark.parametrize(
    "spell",
    [
        *(
            lambda day, form=form: day.strftime(form)
            for form in (
                "%Y%m",
                "%b %Y",
                "%B %Y",
                "%d.%m.%Y",
                "%m/%d/%Y",
                "%Y:%m",
                "%YM%m",
                "%Y-%m-%d 00:00:00",
                "%d-%b-%Y",
            )
        ),
        lambda day: f"{day.year}m{day.month}",
        lambda day: day.replace(day=1).strftime("%d/%m/%Y"),
        lambda day: day.replace(day=1).strftime("%m/%d/%Y"),
        lambda day: (day - dt.date(1899, 12, 30)).days,
    ],
)
def test_monthly_dates(tmp_path, spell):
    content = "date,cpi\n" + "".join(
        f"{spell(month.end_time.date())},{value}\n" for month, value in EXPECTED.items()
    )
    pd.testing.assert_series_equal(read(tmp_path, content), EXPECTED)


@pytest.mark.parametrize(
    "form", ["{y}:Q{q}", "{y}q{q}", "Q{q} {y}", "{y}{q}", "{y}:{q}", "{y}.{q}", "{y},{q}"]
)
def test_quarterly_dates(tmp_path, form):
    quarters = pd.period_range("1984Q1", periods=9, freq="Q")
    header = "year,quarter" if "," in form else "date"
    content = f"{header},cpi\n" + "".join(
        f"{form.format(y=p.year, q=p.quarter)},1.5\n" for p in quarters
    )
    assert read(tmp_path, content).index.equals(quarters)


def test_a_missing_row_keeps_its_slot(tmp_path):
    found = read(tmp_path, CLEAN.replace("1984-05,1014.25\n", ""))
    assert found.index.equals(MONTHS) and list(found.index[found.isna()]) == [MONTHS[4]]


def test_parquet_stata_and_workbooks(tmp_path):
    frame = pd.DataFrame({"date": MONTHS.to_timestamp(), "cpi": VALUES})
    frame.set_index("date").to_parquet(tmp_path / "a.parquet")
    frame.to_stata(tmp_path / "a.dta", convert_dates={"date": "tm"}, write_index=False)
    with pd.ExcelWriter(tmp_path / "a.xlsx", engine="xlsxwriter") as book:
        pd.DataFrame({"About": ["Read me"]}).to_excel(book, sheet_name="Notes", index=False)
        frame.to_excel(book, sheet_name="Data", startrow=3, startcol=1, index=False)
    for suffix in ("parquet", "dta", "xlsx"):
        pd.testing.assert_series_equal(series_in(tmp_path / f"a.{suffix}"), EXPECTED)


@pytest.mark.parametrize(
    ("content", "message", "options", "value"),
    [
        (
            "date,cpi\n02/03/1984,1\n03/04/1984,2\n04/05/1984,3\n",
            r"row 2.*date_order",
            {"date_order": "day_first"},
            ("1984-04", 2),
        ),
        (
            "date;cpi\n1984-01;1,234\n1984-02;1,300\n",
            r"row 2.*decimal",
            {"decimal": ","},
            ("1984-01", 1.234),
        ),
        (
            "date,cpi\nJan-59,1\nFeb-59,2\n",
            r"row 2.*first_year",
            {"first_year": 1959},
            ("1959-02", 2),
        ),
        (
            "date,for,cpi\n1984-01,1984-02,1\n1984-01,1984-03,2\n",
            r"row 3.*row 2.*date_column",
            {"date_column": "for"},
            ("1984-03", 2),
        ),
    ],
)
def test_an_ambiguous_file_names_the_row_and_the_option_that_settles_it(
    tmp_path, content, message, options, value
):
    with pytest.raises(InputError, match=rf"data\.csv, {message}"):
        read(tmp_path, content)
    assert read(tmp_path, content, **options)[value[0]] == value[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("1007.25", "12 or so"), "row 4, column 'cpi': '12 or so' is not a number"),
        (CLEAN.replace("1000.25", "oops"), "row 2, column 'cpi': 'oops' is not a number"),
        (CLEAN.replace("1045.75", "oops"), "row 15, column 'cpi': 'oops' is not a number"),
        (CLEAN.replace("1007.25", "inf"), "row 4, column 'cpi': 'inf' is infinite"),
        (CLEAN.replace("1984-03", "1984-13"), "row 4.*not on the calendar"),
        (CLEAN.replace("1007.25", "1007,25"), "row 4: '25' is in a column with no name"),
        (CLEAN.replace("date,cpi", "date,cpi,cpi"), "two columns named"),
        (CLEAN.replace("date,cpi", "date,cpo"), "Did you mean 'cpo'"),
        ("<!DOCTYPE html><html>Busy</html>", "web page"),
        ("", "no row of column names"),
        (CLEAN.replace("date,cpi\n", ""), "no row of column names"),
        (b"PK\x03\x04broken", "cannot be read as a workbook"),
    ],
)
def test_a_faulty_file_is_explained(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_several_sheets_of_numbers_need_a_choice(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        for number, name in enumerate(("One", "Two")):
            sheet = book.add_worksheet(name)
            for row, values in enumerate([["date", "x"], ["1984-01", number], ["1984-02", number]]):
                sheet.write_row(row, 0, values)
    with pytest.raises(InputError, match=r"\(One, Two\). Set `sheet`"):
        read_table(tmp_path / "a.xlsx")
    assert series_in(tmp_path / "a.xlsx", sheet="two").iloc[0] == 1


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as stream:
        stream.truncate(cells.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_table(tmp_path / "big.csv")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: "date,x\n" + "," * 200_000 + "\n", "200,001 columns, more than the limit"),
        (lambda: "date,x\n" + "1\n" * 52_000_000, "cells, more than the limit of 50,000,000"),
        (lambda: ("," * 999 + "\n") * 52_000, "cells, more than the limit of 50,000,000"),
        (lambda: "," * 40_000 + "\n" + "1\n" * 5000, "cells, more than the limit of 50,000,000"),
    ],
)
def test_too_many_cells_are_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content())


def test_a_sparse_sheet_is_refused(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "date")
        sheet.write(1_048_575, 16_383, 1)
    with pytest.raises(InputError, match=r"a\.xlsx"):
        read_table(tmp_path / "a.xlsx")


def test_every_real_file_is_read_whole(reference):
    folders = ("fred_md", "fred_series", "papers", "surveys", "vintages")
    files = sorted(path for folder in folders for path in (reference / folder).glob("*.[cx]*"))
    assert len(files) > 20
    for path in files:
        table = read_table(path, ReadOptions(sheet="Monthly" if "Predictor" in path.name else None))
        values = np.column_stack([table.numbers(column) for column in value_columns(table)])
        assert not table.notes
        if path.suffix == ".csv":
            plain = pd.read_csv(path, na_values=".", index_col=0)
            np.testing.assert_allclose(
                values, plain[plain.index.notna()].to_numpy(float)[-len(values) :], rtol=1e-12
            )
            assert len(plain[plain.index.notna()]) - len(values) == bool(table.transforms) + (
                "QD" in path.name
            )
    for name, suffix in (("GS10", "xls"), ("UNRATE", "xlsx")):
        book = series_in(reference / f"fred_series/{name}.{suffix}")[:"2018"]
        pd.testing.assert_series_equal(
            book, series_in(reference / f"fred_series/{name}.csv")[:"2018"]
        )


def test_real_vintage_files(reference):
    alfred = releases.from_matrix(read_table(reference / "vintages/alfredgraph.csv"))
    assert [
        alfred.as_of(day)["2021-11"] for day in (dt.date(2021, 12, 31), dt.date(2022, 1, 7))
    ] == [210, 249]
    assert alfred.as_of(dt.date(2021, 2, 4)) is None
    notes = []
    folder = VintageFolder(reference / "fred_md", ReadOptions())
    folder = releases.from_folder(folder, "PCEPI", notes)
    assert "have no 'PCEPI': 1999-08.csv" in notes[-1]
    assert [day.year for day in folder.dates] == [2008, 2015, 2025, 2026]
    assert str(folder.as_of(dt.date(2020, 1, 1)).index[-1]) == "2014-11"
