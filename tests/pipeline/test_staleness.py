"""Nothing on disk passes for current unless today's config, data and code made it."""

import contextlib
import subprocess
import sys
import unicodedata

import pytest
from archives import members_of
from outsample.errors import InputError
from outsample.pipeline.execution import Described
from outsample.pipeline.job_files import JobFiles, Mode
from outsample.pipeline.plan.project import ProjectPlan
from outsample.project import init_project
from outsample.storage import is_portable, safe_name
from projects import make_project, run_jobs, small_config, snakemake, snapshot

ACTIVITY = ("make_forecasts", "mine", "activity")


def job_files(config, mode):
    return JobFiles(ProjectPlan(config, "2026-01-01"), mode, simulating=False)


def is_due(config, key):
    planned, path = job_files(config, Mode.LOOK).get(*key)
    return path != planned.path.as_posix()


def edited(**changes):
    config = small_config()
    config["studies"]["mine"]["models"]["phillips"] |= changes
    return config


def test_a_job_that_outlives_its_description_is_not_taken_for_the_new_one(tmp_path, monkeypatch):
    monkeypatch.chdir(make_project(tmp_path, {}))
    orphan = Described.read(job_files(small_config(), Mode.RUN).get(*ACTIVITY)[0].path)
    job_files(edited(lags=3), Mode.RUN)
    orphan.run()
    assert is_due(edited(lags=3), ACTIVITY)
    Described.read(orphan.path).run()
    assert not is_due(edited(lags=3), ACTIVITY) and is_due(small_config(), ACTIVITY)


def test_a_data_file_that_changes_under_a_run_stops_it(tmp_path, monkeypatch):
    monkeypatch.chdir(make_project(tmp_path, {}))
    config = edited(predictors="x")
    config["studies"]["mine"]["series"] = {"x": {"file": "x.csv"}}
    snapshot("GS10").to_csv("data/local/x.csv", index_label="date")
    described = Described.read(job_files(config, Mode.RUN).get(*ACTIVITY)[0].path)
    snapshot("UNRATE").to_csv("data/local/x.csv", index_label="date")
    with pytest.raises(InputError, match=r"x\.csv has changed since this run began"):
        described.run()


@pytest.mark.whole
def test_a_module_that_an_estimator_imports_is_tracked_and_archived(tmp_path):
    models = {"walk": {"kind": "no_change"}, "own": {"kind": "custom", "estimator": "own.Fixed"}}
    config = small_config(models=models, horizons=[1], inference={"tests": ["dm"]})
    make_project(tmp_path, config)
    (tmp_path / "own.py").write_text(
        "class Fixed:\n    def fit(self, x, y): pass\n"
        "    def predict(self, x):\n"
        "        from helpers import level\n        return [level.VALUE]\n"
    )
    (tmp_path / "helpers").mkdir()
    (tmp_path / "helpers/level.py").write_text("VALUE = 2\n")
    snakemake(tmp_path, "archive")
    assert {"own.py", "helpers/level.py"} <= members_of(
        tmp_path / "archives/outsample-snapshot.zip"
    ).keys()
    with contextlib.chdir(tmp_path):
        assert not is_due(config, ("make_forecasts", "mine", "models"))
        (tmp_path / "helpers/level.py").write_text("VALUE = 3\n")
        assert is_due(config, ("make_forecasts", "mine", "models"))


def test_a_renamed_family_and_a_removed_study_leave_nothing_that_looks_current(tmp_path):
    config = small_config(horizons=[1], inference={"tests": ["dm"]})
    study = config["studies"]["mine"]
    config |= {
        "run": ["mine", "gone", "idle"],
        "studies": dict.fromkeys(("mine", "gone", "idle"), study),
    }
    results = run_jobs(make_project(tmp_path, config), config, report=True).parent
    study["models"]["phillips"]["family"] = "slack"
    del config["studies"]["gone"]
    with contextlib.chdir(tmp_path):
        job_files(config | {"run": ["mine"]}, Mode.RUN)
    assert not list(results.glob("mine/**/*activity*")) and list(results.glob("mine/parts/simple*"))
    assert [path.parent.name for path in tmp_path.glob("reports/snapshot/*/index.html")] == ["mine"]
    kept = sorted(
        path.parent.relative_to(results).as_posix() for path in results.rglob("forecasts.parquet")
    )
    assert kept == ["_removed/gone", "idle", "mine"]


@pytest.mark.parametrize("name", ["con", "AUX", "nul.txt", "com1", "a:b", "dot.", "x?"])
def test_no_name_becomes_a_file_that_windows_cannot_hold(name):
    assert not is_portable(name) and is_portable(f"{safe_name(name)}.csv")
    assert is_portable("console") and safe_name("console") == "console"


def test_a_study_and_a_family_may_be_called_con(tmp_path):
    config = edited(family="aux")
    config |= {"run": ["con"], "studies": {"con": config["studies"]["mine"] | {"horizons": [1]}}}
    run_jobs(make_project(tmp_path, config), config, report=True)
    assert all(is_portable(path.name) for path in tmp_path.rglob("*"))
    assert (
        f"{safe_name('con')}/index.html" in (tmp_path / "reports/snapshot/index.html").read_text()
    )


@pytest.mark.skipif(sys.platform == "win32", reason="links need privileges there")
def test_files_are_found_behind_a_link_and_with_decomposed_accents(tmp_path, monkeypatch):
    monkeypatch.chdir(make_project(tmp_path / "project", {}))
    (tmp_path / "share").mkdir()
    snapshot("GS10").to_csv(
        tmp_path / "share" / unicodedata.normalize("NFD", "Österreich.csv"), index_label="date"
    )
    (tmp_path / "project/data/local/linked").symlink_to(tmp_path / "share")
    (tmp_path / "share/circle").symlink_to(tmp_path / "share")
    config = edited(predictors="x")
    config["studies"]["mine"]["series"] = {"x": {"file": "Österreich.csv"}}
    located = ProjectPlan(config, "2026-01-01").studies["mine"].data.located["x"]
    assert unicodedata.normalize("NFC", located.path) == "data/local/linked/Österreich.csv"


@pytest.mark.parametrize("has_own", [False, True])
def test_a_new_folder_keeps_its_data_from_gits_line_endings_and_holds_no_rules(tmp_path, has_own):
    if has_own:
        (tmp_path / ".gitattributes").write_text("* text=auto\n")
    init_project(tmp_path)
    git = ["git", "-C", tmp_path]
    subprocess.run([*git, "init", "-q"], check=True)
    found = subprocess.check_output(
        [*git, "check-attr", "text", "data/snapshot/GS10.csv"], text=True
    )
    assert found.endswith("unset\n") and not list(tmp_path.rglob("*.smk"))
