"""Small project folders, and ways to run them."""

import contextlib
import copy
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from outsample.data.fetching import today
from outsample.data.store import read_manifest, read_series
from outsample.pipeline.execution import Described
from outsample.pipeline.job_files import JobFiles, Mode
from outsample.pipeline.plan.project import ProjectPlan
from outsample.project import init_project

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


def write_vintages(folder, months, names=("INDPRO", "PAYEMS", "RPI", "GS10", "HOUST"), **codes):
    """Made-up vintages in FRED-MD's layout: the snapshot, with noise for revisions."""
    entries = read_manifest(ROOT / "data/snapshot")["series"]
    whole = pd.DataFrame({name: snapshot(name) for name in ("CPIAUCSL", "UNRATE", *names)})["1960":]
    folder.mkdir(parents=True, exist_ok=True)
    written = {}
    for month in months:
        known = whole[: month - 1]
        noise = np.random.default_rng(month.ordinal).lognormal(0, 1e-4, known.shape)
        written[month] = (known * noise).round(4)
        heading = pd.DataFrame(
            {n: codes.get(n, entries[n]["transform"]) for n in known}, ["Transform:"]
        )
        dated = written[month].rename(lambda period: f"{period.month}/1/{period.year}")
        pd.concat([heading, dated]).to_csv(folder / f"{month}.csv", index_label="sasdate")
    return written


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
    with contextlib.chdir(folder):
        plan = ProjectPlan(config, today()).settled(lambda *_: None)
        skipped = ("compile", "write_archive") if report else ("compile", "write_")
        for key, planned in JobFiles(plan, Mode.RUN, simulating=False).planned.items():
            if not key[0].startswith(skipped):
                Described.read(planned.path).run()
    return folder / "results" / plan.vintage / config["run"][0]


def forecasts_of(results):
    return pd.read_parquet(results / "forecasts.parquet")


def files_in(folder):
    """Each file's time and size, but for Snakemake's own records."""
    found = (path for path in folder.rglob("*") if ".snakemake" not in path.parts)
    return {
        path: (path.stat().st_mtime_ns, path.stat().st_size) for path in found if path.is_file()
    }


_WITHOUT_FLOCK = """
import errno, fcntl, os, pathlib, sys
def flock(*_):
    raise OSError(getattr(errno, sys.argv[2]), "no flock")
fcntl.flock = flock
from outsample.locks import acquired
lock = acquired(pathlib.Path(sys.argv[1]), wait=False)
print("held", flush=True)
sys.stdin.read()
"""


def check_lock_without_flock(python, path, error):
    """It keeps a second process out, and a killed one does not keep it."""
    command = [python, "-c", _WITHOUT_FLOCK, path, error]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline() == b"held\n"
        assert b"Timeout" in subprocess.run(command, input=b"", capture_output=True).stderr
        holder.kill()
    after = subprocess.run(command, input=b"", capture_output=True)
    assert after.stdout == b"held\n", after.stderr


def compiled(folder):
    """Typesets a report's paper.tex, and returns its bibliography."""
    latex = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper"]
    draft = [latex[0], "-draftmode", *latex[1:]]
    for command in (draft, ["bibtex", "paper"], draft, latex):
        done = subprocess.run(command, cwd=folder, capture_output=True)
        assert done.returncode == 0 and b"Warning--" not in done.stdout, done.stdout[-1500:]
    for fault in (b"undefined", b"multiply defined", b"too large"):
        assert fault not in done.stdout, (folder, fault)
    return (folder / "paper.bbl").read_text(encoding="utf-8")
