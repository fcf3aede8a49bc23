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
from outsample.pipeline.plan.project import ProjectPlan
from projects import ROOT, files_in, make_project, small_config, snakemake, snapshot, write_config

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
    before = files_in(project)
    jobs = due(project)
    assert files_in(project) == before, "a dry run writes nothing"
    assert {"make_forecasts activity", "run_tests cpi", "write_front_page"} <= jobs
    assert "make_forecasts simple" not in jobs


def test_editing_library_code_reruns_what_depends_on_it(project, tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    package = (
        shutil.copytree(ROOT / "workflow", tmp_path / "workflow", ignore=ignored) / "outsample"
    )
    with (package / "inference/superiority.py").open("a") as stream:
        stream.write("# edited\n")
    jobs = due(project, PYTHONPATH=str(package.parent))
    assert "run_tests cpi" in jobs and not any(job.startswith("make_forecasts") for job in jobs)


@pytest.mark.whole
def test_a_second_run_is_refused_a_killed_run_resumes_and_one_core_gives_the_same_bytes_as_eight(
    built, tmp_path
):
    folder = make_project(tmp_path, CONFIG)
    run = subprocess.Popen(
        [sys.executable, "-m", "snakemake", "--cores", "1"],
        cwd=folder,
        start_new_session=True,
        stderr=subprocess.DEVNULL,
    )
    while run.poll() is None and not list(folder.glob("logs/snapshot/mine/run_tests*")):
        time.sleep(0.02)
    os.killpg(run.pid, signal.SIGSTOP)
    assert "Another run is using" in snakemake(folder, succeeds=False)
    os.killpg(run.pid, signal.SIGKILL)
    assert run.wait() and not (folder / TABLES[1]).exists()
    assert "rule make_forecasts" not in snakemake(folder, *TABLES, RATES, cores=1)
    assert all(
        (folder / name).read_bytes() == (built / name).read_bytes() for name in (*TABLES, RATES)
    )


def test_snakemakes_python_api_runs_the_simulations_and_frees_the_folder(project):
    shutil.rmtree(project / "results/simulations")
    script = (
        "from pathlib import Path; from snakemake import api; from filelock import FileLock\n"
        "from snakemake.settings.types import DAGSettings, ResourceSettings\n"
        "with api.SnakemakeApi() as s:\n"
        "    w = s.workflow(ResourceSettings(cores=2), snakefile=Path('Snakefile'))\n"
        "    w.dag(DAGSettings(targets={'simulations'})).execute_workflow()\n"
        "    FileLock('results/.lock').acquire(blocking=False)\n"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=project, capture_output=True, text=True
    )
    assert done.returncode == 0 and (project / RATES).exists(), done.stderr[-3000:]


def test_each_rule_names_every_file_that_its_job_reads(built, monkeypatch):
    output = snakemake(built, "--dry-run", "--forceall", "archive", "simulations")
    inputs = [
        set(line.split(", ")) for line in re.findall(r"^    input: (.*)", output, re.MULTILINE)
    ]
    monkeypatch.chdir(built)
    plan = ProjectPlan(CONFIG, "2026-01-01")
    for planned in (*plan.jobs(simulating=True), *plan.simulation_jobs()):
        named = [
            files for files in inputs if any(f.endswith(planned.path.as_posix()) for f in files)
        ]
        assert (
            planned.rule == "compile_arma" or {*planned.job.reads, *planned.job.after} <= named[0]
        )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("run: &loop [*loop]\n", "an alias refers to something that holds it"),
        (
            "a0: &a0 [x, x]\n"
            + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60)),
            "once its aliases are expanded",
        ),
    ],
    ids=["recursive", "nested"],
)
def test_aliases_that_would_never_end_are_refused_before_snakemake_reads_them(
    tmp_path, text, message
):
    (make_project(tmp_path, {}) / "config.yaml").write_text(text)
    assert message in snakemake(tmp_path, succeeds=False)


def test_a_misspelt_key_stops_before_any_job(tmp_path):
    output = snakemake(make_project(tmp_path, small_config(windws={})), succeeds=False)
    assert "studies.mine.windws: unknown key. Did you mean 'windows'?" in output
    assert "Traceback" not in output and not (tmp_path / "results").exists()


@pytest.mark.whole
def test_a_refresh_says_what_changed_and_never_shows_the_key(project):
    later = pd.Series([337.0, 350.0, 330.0], pd.period_range("2026-09", periods=3, freq="M"))
    rate = snapshot("UNRATE").copy()
    rate["2021-03"] += 0.2
    series = {"CPIAUCSL": rows_of((pd.concat([snapshot("CPIAUCSL"), later]) / 2).round(4))}
    with fred_server(series) as server:
        write_config(project, small_config() | {"fred": {"base_url": server.url, "pause": 0}})
        refresh = ("archive", "--config", "vintage=latest")
        environment = {"FRED_API_KEY": KEY, "OUTSAMPLE_TODAY": "2026-12-15"}
        failed = snakemake(project, *refresh, succeeds=False, **environment)
        assert "Downloading UNRATE failed: HTTP 400" in failed and not list(
            project.glob("reports/2026-12-15/*.*")
        )
        series["UNRATE"] = rows_of(rate.round(1))
        next_day = environment | {"OUTSAMPLE_TODAY": "2026-12-16"}
        output = snakemake(project, "archive", "--config", "vintage=2026-12-15", **next_day)
    assert server.requests[-1][1]["realtime_end"] == "2026-12-15"
    assert [query["series_id"] for _, query in server.requests] == ["CPIAUCSL", "UNRATE", "UNRATE"]
    shutil.unpack_archive(project / "archives/outsample-2026-12-15.zip", project / "unpacked")
    assert KEY not in failed + output
    assert not any(
        KEY.encode() in path.read_bytes() for path in project.rglob("*") if path.is_file()
    )
    changes = pd.read_csv(project / "reports/2026-12-15/tables/data_changes.csv", index_col=0)
    assert changes[["New", "Revised", "Rebased by"]].fillna(1).round(3).to_numpy().tolist() == [
        [3, 0, 0.5],
        [0, 1, 1],
    ]
    page = (project / "reports/2026-12-15/mine/index.html").read_text()
    assert all(
        text in page
        for text in (
            "Rankings: changes since snapshot",
            "Decisions that flipped",
            "Made with data to 2026-11",
            "Fetched on different days: 2026-12-15 (CPIAUCSL); 2026-12-16 (UNRATE)",
        )
    )
