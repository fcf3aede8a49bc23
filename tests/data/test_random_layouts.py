"""A known table is written in a random mix of layouts, and must read back unchanged."""

import csv
import random

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from outsample import read_series
from outsample.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
NAMES = ["Prices", "Real output", "Wages, hourly", "Zinsen"]
FRENCH = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."
SPANISH = "ene feb mar abr may jun jul ago sep oct nov dic"
SPELLINGS = {
    "M": [
        *("%Y-%m", "%YM%m", "%b %Y", "%Y %b", "%B %Y", "%Y-%m-%d", "%d.%m.%Y", "%Y%m", "%Y-M%m"),
        lambda p: f"{FRENCH.split()[p.month - 1]} {p.year}",
        lambda p: f"{SPANISH.split()[p.month - 1]}.{p.year}",
    ],
    "Q": ["%YQ%q", "%Y-Q%q", "%Y Q%q", "Q%q %Y", "%Y-%m-%d", "%Y:Q%q"],
    "Y": ["%Y", "%Y-%m-%d", lambda p: f"{p} [YR{p}]"],
}


def known_table(draw):
    frequency, count = draw.choice("MMQY"), draw.randint(14, 40)
    periods = pd.period_range(f"{draw.randint(1950, 1985)}-01", periods=count, freq=frequency)
    scale = draw.choice([1, 100, 5000])
    table = pd.DataFrame(
        {name: [round(draw.gauss(1, 1) * scale, 2) for _ in periods] for name in NAMES}, periods
    )
    for name in NAMES:  # Late starts, ragged ends and holes.
        table.loc[periods[: draw.choice([0, 0, 3])], name] = np.nan
        table.loc[periods[count - draw.choice([0, 0, 2]) :], name] = np.nan
        table.loc[draw.sample(list(periods), draw.choice([0, 1])), name] = np.nan
    return table


def down(table, date, cell, draw):
    head = [[draw.choice(["date", "", "Period", "Title"]), *NAMES]]
    if draw.random() < 0.4:
        head += [["Unit", *["%"] * 4], ["Code", *(f"A{n}X" for n in range(4))]]
    return head, [[date(p), *map(cell, row)] for p, row in table.iterrows()]


def long(table, date, cell, draw):
    head = [["source", "series", *draw.choice([("date", "value"), ("TIME_PERIOD", "OBS_VALUE")])]]
    body = [["X1", name, date(p), cell(v)] for name in NAMES for p, v in table[name].items()]
    draw.shuffle(body)
    return head, body


def across(table, date, cell, draw):
    table = table[:: draw.choice([1, -1])]
    head = [["Indicator", "Unit", *map(date, table.index)]]
    return head, [[name, "Index", *map(cell, table[name])] for name in NAMES]


def year_and_period(table, date, cell, draw):
    if table.index.freqstr != "M":
        return down(table, date, cell, draw)
    body = [[p.year, f"M{p.month:02}", *map(cell, row)] for p, row in table.iterrows()]
    return [["year", "period", *NAMES]], [*body, [table.index[0].year, "M13", *[cell(1.5)] * 4]]


def year_by_month(table, date, cell, draw):
    if table.index.freqstr != "M":
        return across(table, date, cell, draw)
    months = pd.period_range("2000-01", periods=12, freq="M").strftime("%b")
    return [["Series", "Year", *months]], [
        [name, year, *(cell(table[name].get(f"{year}-{m:02}", np.nan)) for m in range(1, 13))]
        for name in NAMES
        for year in table.index.year.unique()
    ]


def write(folder, table, draw):
    spelling = draw.choice(SPELLINGS[table.index.freqstr[0]])
    delimiter = draw.choice([",", ";", "\t", "workbook"])
    mark = "," if delimiter == ";" and draw.random() < 0.7 else "."
    missing = draw.choice(["", "NA", "..", ":", "."])
    flags = draw.choice([[""], [""], ["", "", " p", " e"], ["%"]])

    def cell(value):
        if np.isnan(value):
            return missing
        if delimiter == "workbook" and flags == [""]:
            return value
        return f"{value:.2f}".replace(".", mark) + draw.choice(flags)

    layout = draw.choice([down, down, long, across, year_and_period, year_by_month])
    date = spelling if callable(spelling) else lambda period: period.strftime(spelling)
    head, body = layout(table, date, cell, draw)
    title = draw.choice([[], [["Table 4. Main figures"], []], [["Updated", "2024-06-28"], []]])
    foot = draw.choice([[], [[], ["Source: an office"]], [["1 Provisional"], ["p = estimate"]]])
    lines = [*title, *head, *body[:: draw.choice([1, -1])], *foot]
    if delimiter == "workbook":
        with xlsxwriter.Workbook(folder / "a.xlsx") as book:
            sheet = book.add_worksheet()
            for row, line in enumerate(lines):
                sheet.write_row(row, 0, line)
        return folder / "a.xlsx"
    encoding = draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    with (folder / "a.csv").open("w", encoding=encoding, newline="") as stream:
        quoting = draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(stream, delimiter=delimiter, quoting=quoting).writerows(lines)
    return folder / "a.csv"


def check(folder, seed):
    draw = random.Random(seed)
    table = known_table(draw)
    path, name = write(folder, table, draw), draw.choice(NAMES)
    expected = table[name].loc[table[name].first_valid_index() : table[name].last_valid_index()]
    pd.testing.assert_series_equal(read_series(path, name), expected, obj=f"seed {seed}")


@pytest.mark.parametrize("first", range(0, 400, 50))
def test_a_known_table_reads_back(tmp_path, first):
    for seed in range(first, first + 50):
        check(tmp_path, seed)


@pytest.mark.parametrize("seed", range(5))
def test_a_row_with_a_date_and_a_number_is_never_lost(tmp_path, seed):
    """Whatever stands in the other cells of a row, its value is read or the file is refused."""
    draw, refused = random.Random(seed), 0
    months = pd.period_range("2001-01", periods=12, freq="M")
    for _ in range(40):
        lines = [[str(month), "7.5", str(n + 0.5), "8.5"] for n, month in enumerate(months)]
        row = draw.choice([0, 1, 5, 10, 11])
        for column in draw.sample([1, 3], draw.randint(1, 2)):
            lines[row][column] = draw.choice(["", "see note", "Total", "2003-01", "x", "1,2"])
        if draw.random() < 0.3:
            lines[row].pop()
        (tmp_path / "a.csv").write_text("date,a,b,c\n" + "\n".join(map(",".join, lines)))
        try:
            found = read_series(tmp_path / "a.csv", "b")
        except InputError:
            refused += 1
            continue
        assert found.index.equals(months), lines[row]
        assert "1,2" in lines[row] or list(found) == [n + 0.5 for n in range(12)]
    assert refused < 20
