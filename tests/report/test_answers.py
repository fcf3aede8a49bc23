"""A page answers the question that its study asks, and many series get one answer."""

import io
import re
import shlex

import numpy as np
import outsample
import pandas as pd
import pytest
from outsample.cli import app
from outsample.errors import InputError
from outsample.report.summary import Summary
from projects import small_config
from typer.testing import CliRunner

MODELS = {
    "walk": {"kind": "no_change", "family": "simple"},
    "year": {"kind": "no_change", "periods": 12, "family": "simple"},
    "ar": {"kind": "direct", "lags": 3, "family": "fitted"},
    "long": {"kind": "direct", "lags": 12, "family": "fitted"},
}
SAMPLES = {"early": {"start": "1990-01", "end": "2004-12"}, "late": {"start": "2005-01"}}


def study(**changes):
    own = {"models": MODELS, "benchmark": "walk", "samples": SAMPLES, "inference": {}} | changes
    declared = small_config(**own)["studies"]["mine"]
    return outsample.run_study(declared, progress=False, replications=200)


def race(rng, n, **sizes):
    shock = rng.normal(size=n)
    errors = {name: size * (shock + 0.3 * rng.normal(size=n)) for name, size in sizes.items()}
    return pd.DataFrame(errors).assign(actual=0.0)


def number(text, pattern):
    return float(re.search(pattern, text)[1]) / 100


@pytest.mark.parametrize(
    ("n", "size", "verdict"),
    [(400, 0.8, "yes."), (2000, 1, "no better."), (400, 1.3, "no, worse."), (16, 1, "cannot tell")],
)
def test_no_better_is_told_from_cannot_tell(rng, n, size, verdict):
    said = outsample.compare(race(rng, n, a=1, b=size), tests="overall_spa").verdict
    assert f": {verdict}" in said and ("ruled out" in said) == (verdict != "yes.")


def test_the_gain_its_bound_and_the_gain_that_was_needed_are_what_they_say(rng):
    found = outsample.compare(race(rng, 80, a=1, b=1, c=1.02), scale="recent")
    scaled = found.forecasts.pivot(index="date", columns="model", values="loss")
    ratios, rivals = (
        (scaled.mean() / scaled["a"].mean()) ** 0.5,
        found.ranking.query("model != 'a'"),
    )
    best = ratios.drop("a").idxmin()
    assert f"The best, {best}, has" in found.verdict and "cannot tell" in found.verdict
    said = number(found.verdict, r"scaled RMSE ([\d.]+)% (?:lower|higher) than a")
    assert said == pytest.approx(abs(1 - ratios[best]), abs=0.005)
    bound = number(found.verdict, r"more than (\d+)% is ruled out")
    assert bound - 0.01 < 1 - rivals["pooled_ratio_lower"].min() <= bound
    needed = number(found.verdict, r"needed a gain of (\d+)%")
    for gain, significant in ((needed, True), (needed - 0.015, False)):
        shrunk = scaled.assign(**{best: scaled[best] * ((1 - gain) / ratios[best]) ** 2})
        test = outsample.spa(shrunk["a"], shrunk[["b", "c"]], variance="ewc")
        assert (test.pvalue < 0.1) == significant


def test_a_narrow_yes_in_a_short_sample_says_so(rng):
    tables = (race(rng, 40, a=1, b=0.9) for _ in range(30))
    for found in (outsample.compare(table, tests="overall_spa") for table in tables):
        narrow = 0.025 <= found.tests["pvalue"].item() < 0.1
        assert ("yes, with caution" in found.verdict) == ("Caution: so" in found.verdict) == narrow


def test_the_result_without_a_few_dates_keeps_the_words_that_archives_hold(rng):
    gains = rng.normal(size=60)
    error = outsample.diebold_mariano(gains, 0 * gains, variance="ewc").details["standard_error"]
    table = pd.DataFrame({"a": [*(9 + gains - gains.mean() + 1.7 * error), 900], "b": 9.0})
    said = outsample.compare(table, losses=True, tests="dm_ewc").verdict
    assert re.search(
        r"Without it, .* \(calibrated Diebold-Mariano test, p = 0\.0[3-9]\d\)\.$", said
    )


def test_a_shortlist_of_very_many_models_waits_to_be_asked_for(rng, monkeypatch):
    for module in ("inference.catalogue.rotation_tests", "evaluation.answering"):
        monkeypatch.setattr(f"outsample.{module}.MOST_LISTED", 2)
    table = race(rng, 40, a=1, b=1, c=1)
    found = outsample.compare(table)
    assert "only if `tests` names it" in found.verdict and "overall_shortlist" in found.left_out
    assert (
        "by squared loss" in outsample.compare(table, tests="overall_spa,overall_shortlist").verdict
    )


def test_information_without_a_gain_is_explained(rng):
    signal = rng.normal(size=600)
    table = pd.DataFrame({"actual": signal + rng.normal(size=600), "a": 0.0, "b": 2.1 * signal})
    said = outsample.compare(table, nested=True).verdict
    assert "do carry information, yet no gain is shown. Their weights must be estimated" in said
    assert "do carry information" not in outsample.compare(table).verdict


def test_a_study_answers_by_period_and_in_order_and_its_page_has_one_picture(tmp_path):
    result = study()
    lines = result.verdict.splitlines()
    pvalues = result.tests.query("test == 'overall_spa'")["pvalue"]
    assert len(pvalues) == 2 and (pvalues < 0.1).all()
    assert re.match(r"Early \(1990-\d\d to 2004-12\): yes", lines[0])
    assert lines[1].startswith("Late (2005-01 to ") and lines[3].startswith("The shortlist")
    assert "By squared loss:" in lines[4] and "By the typical miss (absolute error):" in lines[4]
    ranking = result.ranking
    assert list(ranking["sample"]) == ["early"] * 4 + ["late"] * 4 and ranking["mase"].notna().all()
    assert f"The best, {ranking['model'][0]}, has a scaled RMSE " in lines[0]
    assert f" {100 - 100 * ranking['pooled_ratio'][0]:.0f}% lower than walk" in lines[0]
    folder = result.report(tmp_path).parent
    summary = Summary.read(folder)
    assert summary.answer[:2] == lines[:2] and summary.figures[0].name == "pooled_gains"
    pd.testing.assert_frame_equal(outsample.load_study(folder).ranking, ranking)
    gap = dict(summary.warnings)["Gap filled"]
    assert "CPIAUCSL" not in gap and any("CPIAUCSL" in note for note in result.notes)


def test_each_kind_of_question_gets_its_own_answer():
    asks = [
        {"kind": "model", "models": "long", "against": "ar", "horizons": [1], "question": "Long?"},
        {"kind": "family", "models": "fitted", "against": "simple", "samples": "late"},
        {"kind": "set", "samples": "late"},
        {"kind": "record", "models": "ar"},
    ]
    result = study(asks=asks, benchmark_family="simple")
    said, tests = result.verdict, result.tests.query("sample == 'late'")
    headings = ["Long?", "Does any of ar and long beat walk and year?", "Which models", "Are the"]
    places = [said.index(heading) for heading in headings]
    assert places == sorted(places) and said.count("long has a scaled RMSE") == 2
    favoured = (tests.query("test == 'minmax' and statistic < 0")["pvalue"] < 0.1).sum()
    assert f"favours the family in {favoured or 'none'} of 2 comparisons" in said
    kept = (tests.query("test == 'mcs_ewc'").set_index("horizon")["pvalue"] >= 0.1).groupby(level=0)
    assert f"confidence set keeps {kept.sum().min()}" in said and "in the forecasts of ar" in said
    assert "the historical mean passes it too" in said
    informed = said.splitlines()[-1].split("against ")[1:3]
    assert all(line.startswith("ar: ") and "overall max-t test" in line for line in informed)
    # The first is the study of those two models' pool at that horizon, whatever else it lists.
    alone = study(horizons=[1], benchmark="ar", samples={"early": SAMPLES["early"]}).ranking
    ratio = alone.set_index("model").loc["long", "pooled_ratio"]
    stated = number(said, r"Long\?\n.*?long has a scaled RMSE ([\d.]+)%")
    assert stated == pytest.approx(abs(1 - ratio), abs=0.005)


def test_a_family_must_beat_every_one_of_its_rivals():
    def verdict(against):
        asks = [{"kind": "family", "models": "ar", "against": against, "samples": "early"}]
        return study(asks=asks, inference={"tests": ["dm"]}).verdict

    easy, hard, both = map(verdict, ("walk", "long", ["walk", "long"]))
    pvalues = [re.search(r"overall SPA test, (p . [\d.]+\d)", said)[1] for said in (hard, both)]
    assert ": yes" in easy and ": yes" not in both and pvalues[0] == pvalues[1]
    assert "than the best rival, long" in both


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        ({"kind": "family", "models": "fited"}, "asks.0.models.*Did you mean 'fitted'"),
        ({"kind": "model", "models": "fitted"}, "unknown model 'fitted'"),
        ({"kind": "family", "models": "simple", "against": "year"}, "'year' is in both"),
        ({"kind": "model", "models": "walk"}, "no sample has these models"),
        ({"kind": "set", "horizons": [7]}, "unknown horizon"),
        ({"kind": "record"}, "needs one name"),
    ],
)
def test_a_question_that_cannot_be_asked_is_refused(ask, message):
    with pytest.raises(InputError, match=message):
        study(asks=[ask])


def test_the_banks_nowcast_is_told_from_the_benchmarks():
    sample = {"rounds since 2015": {"start": "2015Q1", "dates": "round"}}
    for loss, means in (("squared", [2.383853, 0.315166]), ("absolute", [1.442737, 0.538486])):
        tests = ["spa_ewc", "shortlist"]
        result = outsample.run_study(
            "bank_of_england",
            samples=sample,
            horizons=[0],
            featured={},
            inference={"scale": "recent", "loss": loss, "tests": tests},
            progress=False,
        )
        found = result.accuracy.set_index("model")["mean_loss"]
        np.testing.assert_allclose(found[["ar", "report"]], means, atol=1e-6)
        pvalues = result.tests.set_index("test")["pvalue"]
        assert pvalues["spa_ewc"] < 0.1 and (pvalues["shortlist"] >= 0.1).sum() == 3


def panel(rng, series, cutoffs, horizons=1):
    index = pd.MultiIndex.from_product(
        [[f"shop {n}" for n in range(series)], range(cutoffs), range(1, horizons + 1)]
    ).to_frame(False, ["unique_id", "cutoff", "h"])
    months = pd.period_range("2010-01", periods=cutoffs + horizons, freq="M").to_timestamp()
    dated = index.assign(ds=months[index["cutoff"] + index["h"]], cutoff=months[index["cutoff"]])
    return dated.join(race(rng, len(index), a=1, b=0.8, c=1.2))


def command(path, *flags):
    done = CliRunner().invoke(app, ["compare", str(path), "--reps", "100", *map(str, flags)])
    assert done.exit_code == 0, done.output
    return done.stdout


def test_many_series_get_one_screen_and_each_is_a_flag_away(rng, tmp_path, monkeypatch):
    panel(rng, 8, 30).to_csv(path := tmp_path / "f.csv", index=False)
    with monkeypatch.context() as patched:
        patched.delattr("outsample.api.table_run.evaluate")
        screen = command(path)
    assert len(screen.splitlines()) < 24 and "8 series, 2010-06 to 2012-07: yes" in screen
    assert re.search(r"win rate\nb .*\na .*\nc ", screen)
    one = command(path, *shlex.split(re.search(r"add (--where '.*?')", screen)[1]))
    assert "\n\nb has the lowest RMSE" in one and "shop 0, " in one
    tests = pd.read_csv(io.StringIO(command(path, "--format", "csv", "--report", tmp_path / "r")))
    assert tests["target"].nunique() == 8 and "overall_spa" in set(tests["test"])
    assert len(pd.read_csv(tmp_path / "r/tests.csv")) == len(tests)
    summary = Summary.read(tmp_path / "r")
    assert [table.name for table in summary.tables] == ["ranking", "each_series"]
    each = [row.cells[2].value for row in summary.tables[1].rows]
    assert each == pytest.approx(list(tests.query("test == 'spa_ewc'")["pvalue"]))
    assert "these 8 series" in summary.question and "shop" not in " ".join(summary.answer)


@pytest.mark.parametrize(("series", "cutoffs"), [(2, 3), (9, 1)])
def test_too_few_dates_still_get_a_ranking_and_the_reason(rng, tmp_path, series, cutoffs):
    table = panel(rng, series, cutoffs, horizons=6)
    found = outsample.compare(table)
    assert f"no test, as no series has more than {cutoffs} date" in found.verdict
    assert "too few" in " ".join(found.notes) and found.tests.empty
    assert found.ranking["model"][0] == "b" and found.ranking["overall_stepm"].isna().all()
    first = table.query("unique_id == 'shop 0' and h == 1")
    assert found.accuracy["rmse"][0] == pytest.approx(np.sqrt((first["a"] ** 2).mean()))
    table.to_csv(tmp_path / "f.csv", index=False)
    assert "win rate" in command(tmp_path / "f.csv", "--report", tmp_path / "r")
    assert "There is no test" in (tmp_path / "r/index.html").read_text()


def test_a_study_of_many_targets_is_not_about_its_first(rng):
    months = pd.period_range("2000-01", periods=120, freq="M")
    data = {f"land{n}": pd.Series(rng.normal(size=120), months) for n in range(7)}
    result = outsample.run_study(
        {
            "targets": {name: {"variable": name} for name in data},
            "windows": {"w": {"scheme": "rolling", "size": 36}},
            "models": {"walk": {"kind": "no_change"}, "mean": {"kind": "mean"}},
            "samples": {"all": {"start": "2005-01"}},
            "inference": {"tests": ["dm_ewc", "overall_spa"]},
        },
        data=data,
        progress=False,
    )
    assert ": yes. mean has" in result.verdict and "land0" not in result.verdict
    assert "Ranking, all" in repr(result) and list(result.ranking["win_rate"]) == [1, 0]
    y = data["land0"].to_numpy()
    scaled = [abs(y[t] - y[t - 1]) / np.abs(y[12:t] - y[: t - 12]).mean() for t in range(60, 120)]
    one = outsample.run_study(
        {
            "targets": {"land0": {"variable": "land0"}},
            "windows": {"w": {"scheme": "rolling", "size": 36}},
            "models": {"walk": {"kind": "no_change"}},
            "samples": {"all": {"start": "2005-01"}},
        },
        data={"land0": data["land0"]},
        progress=False,
    )
    assert one.ranking["mase"].item() == pytest.approx(np.mean(scaled))


def test_a_table_too_short_to_test_leaves_its_excluded_first_date_out_of_its_accuracy(rng):
    table = panel(rng, 2, 6)
    found = outsample.compare(table.drop(columns="h"), exclude="2010-02")
    kept = table[table["ds"] > "2010-02-01"]
    rmse = (kept[["a", "b", "c"]] ** 2).groupby(kept["unique_id"]).mean() ** 0.5
    assert list(found.accuracy["rmse"]) == pytest.approx(list(rmse.to_numpy().ravel()))
