"""The ledger as a file: who writes it, what spoils it and what reads it."""

import csv
import json
from pathlib import Path

import numpy as np
import outsample
import pandas as pd
import pytest
from outsample.errors import InputError
from refreshing import AR, CPI, VINTAGES, ledger_of, refreshed, study


def test_only_a_real_run_records_and_the_users_own_cells_are_kept(here):
    (here / "own.yaml").write_text(json.dumps(study(series={})))
    outsample.run_study("own.yaml", data={"P": VINTAGES[0]}, horizons=[1], progress=False)
    assert not (here / "data").exists()
    outsample.run_study("own.yaml", data={"P": VINTAGES[0]}, progress=False)
    path = here / "data/ledger/own.csv"
    rows = list(csv.reader(path.read_text().splitlines()))
    with path.open("w", encoding="utf-8-sig", newline="") as stream:
        csv.writer(stream).writerows(
            [*row, "judgement" if n else "note"] for n, row in enumerate(rows)
        )
    outsample.run_study("own.yaml", data={"P": VINTAGES[1]}, progress=False)
    assert list(ledger_of(path)["note"]) == ["judgement"] * 6 + [""] * 6
    assert sorted(file.name for file in path.parent.iterdir()) == ["own.answers.csv", "own.csv"]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: "date,mine\n2020-01,1\n", "is not a ledger"),
        (lambda text: text.replace("2024-04", "Apr-24"), "line 2: 'Apr-24' is not a period"),
        (lambda text: text + "<<<<<<< HEAD\n", "line 8: it has 1 cells"),
        (lambda text: text + text.splitlines()[1] + "\n", "twice"),
    ],
)
def test_a_damaged_ledger_is_named_and_left_as_it_is(here, spoil, message):
    refreshed(VINTAGES[0], study())
    path = here / "data/ledger/study.csv"
    path.write_text(text := spoil(path.read_text()))
    with pytest.raises(InputError, match=message):
        refreshed(VINTAGES[1], study())
    assert path.read_text() == text


def test_a_kill_while_it_is_written_leaves_the_ledger_whole(here, monkeypatch):
    refreshed(VINTAGES[0], study())
    path, write = here / "data/ledger/study.csv", Path.write_text
    whole = path.read_text()

    def killed(self, text, **options):
        write(self, text[: len(text) // 2], **options)
        raise KeyboardInterrupt

    monkeypatch.setattr(Path, "write_text", killed)
    with pytest.raises(KeyboardInterrupt):
        refreshed(VINTAGES[1], study())
    assert path.read_text() == whole


def test_compare_and_a_study_read_the_ledger_and_score_averages_on_averages(here):
    for n, last in enumerate(pd.period_range("2023-04", "2024-06", freq="M")):
        models = {"ar": AR | {"lags": 2 + (n > 9)}, "walk": {"kind": "no_change"}}
        refreshed(CPI[:last], study(models=models, samples={"s": {"start": "2020-06"}}))
    rates, path = 1200 * np.log(CPI).diff()[:"2024-06"].dropna(), here / "data/ledger/study.csv"
    rows = ledger_of().query("model == 'ar' and horizon == 3")
    errors = rates.rolling(3).mean().rename(str).reindex(rows["date"]) - rows["forecast"].to_numpy()
    found = outsample.compare(path, outturns=rates.rename("cpi"), audit="ar", intervals=True)
    rmse = found.accuracy.query("model == 'ar' and horizon == 3")["rmse"].item()
    assert rmse == pytest.approx(np.sqrt((errors**2).mean()))
    assert "the definition of 'ar' (from 2024-02) changed" in " ".join(found.notes)
    assert "The record of ar" in found.verdict and set(found.quantiles["quantile"]) == {
        0.1,
        0.5,
        0.9,
    }
    with pytest.raises(InputError, match=r"outturns\.csv"):
        outsample.compare(path)
    own = study(
        series={"L": {"record": str(path), "column": "ar"}},
        models={"said": {"kind": "outside", "record": "L"}},
        samples={"s": {"start": "2023-07"}},
        ledger=False,
        quantiles=[],
    )
    audited = outsample.run_study(own, data={"P": CPI[:"2024-06"]}, progress=False)
    assert audited.accuracy.query("horizon == 3")["rmse"].item() == pytest.approx(rmse)


def test_a_ledger_needs_a_sample_that_reaches_the_present(here):
    with pytest.raises(InputError, match="Give a sample no `end`"):
        refreshed(CPI, study(samples={"s": {"start": "2019-01", "end": "2020-01"}}))
