"""Snakemake itself, on small projects."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
from fred_server import KEY, fred_server, rows_of
from projects import ROOT, make_project, small_config, snakemake, snapshot, write_config

TABLES = [
    f"results/snapshot/mine/{name}"
    for name in ("forecasts.parquet", "tests.csv", "measures.csv", "run.json")
]
DESIGN = {
    "kind": "forecasting",
    "process": {"equations": {"y": {"y(-1)": 0.5}, "x": {}}, "errors": "t"},
    "models": {"ar": {"lags": 1}, "adl": {"lags": 1, "predictors": {"x": 1}}},
    "schemes": ["rolling"],
    "windows": [40],
    "forecasts": [40],
    "tests": {"asymptotic": ["clark_west"]},
    "replications": {"quick": 300, "paper": 300},
}
CONFIG = small_config() | {
    "simulate": ["own"],
    "designs": {"own": {"experiments": {"null": DESIGN}}},
}
RATES = "results/simulations/quick/own/rates.csv"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = make_project(tmp_path_factory.mktemp("first") / "my project", CONFIG)
    assert f"Report: {folder / 'reports/snapshot/index.html'}" in snakemake(
        folder, "simulations", cores=8
    )
    snakemake(folder)
    return folder


@pytest.fixture
def project(built, tmp_path):
    return shutil.copytree(built, tmp_path / "copy", ignore=shutil.ignore_patterns(".snakemake"))


def due(folder, **environment):
    """Each job that a run would start, with its part if it has one."""
    output = snakemake(folder, "--dry-run", **environment)
    return {
        " ".join(filter(None, job))
        for job in re.findall(
            r"rule (\w+):\n(?:.*\n){1,6}?    (?:wildcards: .*part=(\S+)|resources)", output
        )
    }


def test_a_second_run_does_nothing_even_without_snakemakes_records(project):
    assert "Nothing to be done" in snakemake(project)
    assert "simulations/own/index.html" in (project / "reports/snapshot/index.html").read_text()


def test_editing_a_model_reruns_its_job_and_what_follows(project):
    config = small_config()
    config["studies"]["mine"]["models"]["phillips"]["predictors"] = ["GS10"]
    write_config(project, CONFIG | config)
    jobs = due(project)
    assert {"make_forecasts activity", "run_tests cpi", "write_front_page"} <= jobs
    assert "make_forecasts simple" not in jobs


def test_editing_library_code_reruns_what_depends_on_it(project, tmp_path):
    package = shutil.copytree(
        ROOT / "workflow/outsample",
        tmp_path / "code/outsample",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    with (package / "inference/superiority.py").open("a") as stream:
        stream.write("# edited\n")
    jobs = due(project, PYTHONPATH=str(package.parent))
    assert "run_tests cpi" in jobs and not any(job.startswith("make_forecasts") for job in jobs)


def test_a_killed_run_resumes_and_one_core_gives_the_same_bytes_as_eight(built, tmp_path):
    folder = make_project(tmp_path, CONFIG)
    run = subprocess.Popen(
        [sys.executable, "-m", "snakemake", "--cores", "1"],
        cwd=folder,
        start_new_session=True,
        stderr=subprocess.DEVNULL,
    )
    while run.poll() is None and not list(folder.glob("logs/snapshot/mine/run_tests*")):
        time.sleep(0.02)
    os.killpg(run.pid, signal.SIGKILL)
    assert run.wait() and not (folder / TABLES[1]).exists()
    assert "rule make_forecasts" not in snakemake(folder, *TABLES, RATES, cores=1)
    assert all(
        (folder / name).read_bytes() == (built / name).read_bytes() for name in (*TABLES, RATES)
    )


def test_a_misspelt_key_stops_before_any_job(tmp_path):
    output = snakemake(make_project(tmp_path, small_config(windws={})), succeeds=False)
    assert "studies.mine.windws: unknown key. Did you mean 'windows'?" in output
    assert "Traceback" not in output and not (tmp_path / "results").exists()


def test_a_refresh_says_what_changed_and_never_shows_the_key(project):
    later = pd.Series([297.0, 310.0, 290.0], pd.period_range("2022-10", periods=3, freq="M"))
    rate = snapshot("UNRATE").copy()
    rate["2021-03"] += 0.2
    series = {"CPIAUCSL": rows_of((pd.concat([snapshot("CPIAUCSL"), later]) / 2).round(4))}
    with fred_server(series) as server:
        write_config(project, small_config() | {"fred": {"base_url": server.url, "pause": 0}})
        refresh = ("archive", "--config", "vintage=latest")
        environment = {"FRED_API_KEY": KEY, "OUTSAMPLE_TODAY": "2023-01-15"}
        failed = snakemake(project, *refresh, succeeds=False, **environment)
        assert "Downloading UNRATE failed: HTTP 400" in failed and not list(
            project.glob("reports/2023-01-15/*.*")
        )
        series["UNRATE"] = rows_of(rate.round(1))
        output = snakemake(project, *refresh, **environment)
    assert [query["series_id"] for _, query in server.requests] == ["CPIAUCSL", "UNRATE", "UNRATE"]
    shutil.unpack_archive(project / "archives/outsample-2023-01-15.zip", project / "unpacked")
    assert KEY not in failed + output
    assert not any(
        KEY.encode() in path.read_bytes() for path in project.rglob("*") if path.is_file()
    )
    changes = pd.read_csv(project / "reports/2023-01-15/tables/data_changes.csv", index_col=0)
    assert changes[["New", "Revised", "Rebased by"]].fillna(1).round(3).to_numpy().tolist() == [
        [3, 0, 0.5],
        [0, 1, 1],
    ]
    page = (project / "reports/2023-01-15/mine/index.html").read_text()
    assert all(
        text in page
        for text in (
            "Rankings: changes since snapshot",
            "Decisions that flipped",
            "Made with data to 2022-12",
        )
    )
