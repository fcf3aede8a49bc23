"""Small project folders, and ways to run them."""

import contextlib
import copy
import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pandas as pd
import yaml
from outsample.data.sources import cached_table
from outsample.data.store import read_manifest, read_series
from outsample.pipeline.plan import Plan
from outsample.project import init_project
from outsample.storage import read_json

ROOT = Path(__file__).resolve().parents[1]
_STUDY = {
    "variables": {"inflation": {"kind": "inflation", "of": "CPIAUCSL"}},
    "targets": {"cpi": {"variable": "inflation", "measure": "average"}},
    "horizons": [1, 3],
    "windows": {"rolling": {"scheme": "rolling", "size": 60}},
    "samples": {"recent": {"start": "2015-01"}},
    "models": {
        "ar": {"kind": "direct", "lags": 2, "family": "simple"},
        "walk": {"kind": "no_change", "family": "simple"},
        "phillips": {"kind": "direct", "lags": 2, "predictors": ["UNRATE"], "family": "activity"},
    },
    "inference": {"tests": ["dm", "clark_west", "max_t", "spa", "mcs_range"]},
}


def small_config(**changes):
    """A config with one study, `mine`, whose keys `changes` replace."""
    return {
        "run": ["mine"],
        "replications": 100,
        "studies": {"mine": copy.deepcopy(_STUDY) | changes},
    }


def snapshot(name):
    folder = ROOT / "data/snapshot"
    return read_series(folder, name, read_manifest(folder)["series"][name])


def make_project(folder, config):
    init_project(folder)
    write_config(folder, config)
    return folder


def write_config(folder, config):
    (folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False), encoding="utf-8")


def snakemake(folder, *arguments, cores=2, succeeds=True, **environment):
    command = [sys.executable, "-m", "snakemake", "--cores", str(cores), *arguments]
    inherited = {key: value for key, value in os.environ.items() if key != "OUTSAMPLE_TODAY"}
    done = subprocess.run(
        command, cwd=folder, env=inherited | environment, capture_output=True, text=True
    )
    assert (done.returncode == 0) == succeeds, done.stderr[-4000:]
    return done.stdout + done.stderr


def run_jobs(folder, config, report=False):
    """The workflow's jobs in this process, which is much quicker. Returns the results' folder."""
    cached_table.cache_clear()
    with contextlib.chdir(folder):
        plan = Plan(config)
        skipped = (
            "compile",
            "simulate",
            "gather_rates",
            "write_archive",
            *("write_",) * (not report),
        )
        for key in [key for key in plan.jobs._inputs if not key[0].startswith(skipped)]:
            job = read_json(Path(plan.jobs.inputs(*key)["job"]))
            import_module(f"outsample.pipeline.jobs.{job['job']}").run(job)
    return folder / "results" / plan.vintage / config["run"][0]


def forecasts_of(results):
    return pd.read_parquet(results / "forecasts.parquet")
