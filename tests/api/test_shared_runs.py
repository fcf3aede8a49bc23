"""What one sample does to another's forecasts, and the notes that say so."""

import outsample
import pandas as pd
import pytest
from projects import make_project, run_jobs, small_config, snapshot

MAIN = {"start": "2015-01", "end": "2016-12", "windows": "rolling"}
EARLY = {"start": "2013-01", "end": "2013-12", "windows": "rolling", "models": "walk"}
WINDOW = {"scheme": "rolling", "size": 60}
MODELS = {
    "mean": {"kind": "mean"},
    "walk": {"kind": "no_change"},
    "middle": {"kind": "combination", "of": ["mean", "walk"], "method": "median"},
    "learnt": {"kind": "combination", "of": ["mean", "walk"], "method": "ridge"},
    "fifth": {"kind": "ridge", "alpha": 1, "refit_every": 5},
    "yearly": {"kind": "ridge", "alpha": 1, "refit_every": 12},
    "ucsv": {"kind": "ucsv", "particles": 100, "own_quantiles": True},
    "ragged": {"kind": "ridge", "alpha": 1, "predictors": "late", "ragged": True},
}


def run(**samples):
    config = small_config(
        horizons=[1],
        windows={"rolling": WINDOW, "copy": WINDOW},
        samples={"main": MAIN} | samples,
        models=MODELS,
        quantiles=[0.25, 0.75],
        past_errors={"least": 5},
        inference={"tests": ["dm"]},
    )
    data = {"late": snapshot("UNRATE")["2010-02":]}
    return outsample.run_study(config["studies"]["mine"], data=data, progress=False)


@pytest.fixture(scope="module")
def alone():
    return run()


def moved(before, after):
    keys = [key for key in ("window", "model", "horizon", "origin", "quantile") if key in before]
    both = before.merge(after, on=keys, how="left")
    return set(both["model"][~((both["forecast_x"] - both["forecast_y"]).abs() < 1e-9)])


def said(result):
    """Each note's first sentence, without its heading."""
    notes = (note for note in result.notes if "a window of its own" in note)
    return {note.split(": ", 1)[1].split(". ")[0] for note in notes}


def test_the_notes_name_all_that_an_earlier_sample_moves(alone):
    found = run(early=EARLY)
    # It starts 24 origins sooner, which leaves yearly refits where they were.
    assert moved(alone.forecasts, found.forecasts) == {"learnt", "fifth"}
    assert moved(alone.quantiles, found.quantiles) == MODELS.keys() - {"ucsv", "ragged"}
    assert said(found) == {
        f"In 'main', {what}, as 'early' starts earlier"
        for what in (
            "the ridge weights of learnt learn from older forecasts",
            "the refits of fifth fall on other dates",
            "quantiles also draw on older errors",
        )
    }


def test_the_notes_name_all_that_a_longer_horizon_moves(alone):
    found = run(far=EARLY | {"start": "2016-01", "end": "2016-12", "horizons": [4]})
    assert moved(alone.forecasts, found.forecasts) == {"ragged"}
    assert moved(alone.quantiles, found.quantiles) == {"ragged", "ucsv"}
    assert {note for note in said(found) if note.startswith("In 'main'")} == {
        "In 'main', the predictors of ragged must begin sooner, as 'far' looks further ahead",
        "In 'main', the simulated quantiles of ucsv use other draws, as 'far' looks further ahead",
    }


def test_a_sample_with_a_window_of_its_own_moves_nothing(alone):
    found = run(early=EARLY | {"windows": "copy", "horizons": [4]})
    for table in ("forecasts", "quantiles"):
        own = getattr(found, table).query("window == 'rolling'").reset_index(drop=True)
        pd.testing.assert_frame_equal(own, getattr(alone, table))
    assert not said(found) and not said(alone)


def test_the_workflow_stores_the_note(tmp_path):
    config = small_config(
        samples={"main": MAIN, "early": EARLY},
        models={name: MODELS[name] for name in ("mean", "walk", "learnt")},
        inference={"tests": ["dm"]},
    )
    stored = outsample.load_study(run_jobs(make_project(tmp_path, config), config))
    assert said(stored) == {
        "In 'main', the ridge weights of learnt learn from older forecasts, "
        "as 'early' starts earlier"
    }
