"""Whatever a user does between runs, `snakemake` leaves what a run from clean would.

A longer trial: OUTSAMPLE_STEPS=SEED,ROUNDS pytest -m whole tests/pipeline/test_random_steps.py
"""

import contextlib
import io
import os
import random
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest
from archives import members_of
from projects import files_in, make_project, small_config, snakemake, snapshot, write_config

pytestmark = [pytest.mark.whole, pytest.mark.skipif(sys.platform != "linux", reason="signals")]
SEED, ROUNDS = map(int, os.environ.get("OUTSAMPLE_STEPS", "1,1").split(","))
ARCHIVE = "archives/outsample-snapshot.zip"
MODEL = """
import os, pathlib, time
import helper

class Level:
    def __init__(self, shift):
        self.shift = shift

    def fit(self, x, y):
        if gate := os.environ.get("GATE"):
            pathlib.Path(gate + ".reached").touch()
            while not os.path.exists(gate):
                time.sleep(0.02)

    def predict(self, x):
        return [helper.LEVEL + self.shift + {}]
"""


class User:
    """Each step is a method. `own` has the files that are theirs."""

    def __init__(self, folder, rng):
        self.scratch, self.rng, self.own, self.clean, self.orphans = folder, rng, {}, {}, []
        self.project = make_project(folder / "project", {})
        self.choices = {"shift": 0, "lags": 1, "family": "a", "quantiles": [], "run": ["mine"]}
        self.values = {"data": 0, "model": 0, "helper": 2}
        self.lay_out(self.project)

    def inputs(self):
        choices, values = self.choices, self.values
        models = {
            "walk": {"kind": "no_change"},
            "adl": {"kind": "direct", "lags": choices["lags"], "predictors": "x"},
            "own": {"kind": "custom", "estimator": "own.Level", "family": choices["family"]},
        }
        models["own"]["params"] = {"shift": choices["shift"]}
        config = small_config(
            series={"x": {"file": "x.csv"}},
            models=models,
            horizons=[1],
            inference={"tests": ["dm"]},
            quantiles=choices["quantiles"],
        )
        other = {"describe": {"all": {"variables": "UNRATE", "start": "2015-01", "end": "2019-12"}}}
        config["studies"]["other"] = other
        data = snapshot("UNRATE").copy()
        data["2018-03"] += values["data"]
        return config | {"run": choices["run"]}, {
            "data/local/x.csv": data.to_csv(index_label="date"),
            "own.py": MODEL.format(values["model"]),
            "helper.py": f"LEVEL = {values['helper']}\n",
        }

    def lay_out(self, folder):
        config, texts = self.inputs()
        write_config(folder, config)
        for name, text in texts.items():
            if not (folder / name).exists() or (folder / name).read_text() != text:
                (folder / name).write_text(text)

    def change(self, name):
        (self.values if name in self.values else self.choices)[name] += 1
        self.lay_out(self.project)

    def edit_the_config(self):
        options = {
            "family": ["a", "b"],
            "quantiles": [[], [0.1, 0.9]],
            "run": [["mine"], ["mine", "other"]],
        }
        for key in self.rng.sample(sorted(options), 2):
            self.choices[key] = next(one for one in options[key] if one != self.choices[key])
        self.change("lags")

    def edit_the_data(self):
        self.change("data")

    def edit_a_module(self):
        self.change(self.rng.choice(["model", "helper"]))

    def delete_an_output(self):
        written = outputs(self.project, self.own)
        kinds = ("results/*/mine/*", "results/*/*/parts/*", "*.tex", "*.pdf", "reports/*/*")
        kind = self.rng.choice(kinds)
        (self.project / self.rng.choice([name for name in written if name.match(kind)])).unlink()

    def delete_the_results(self):
        shutil.rmtree(self.project / "results")
        self.own = {path: kept for path, kept in self.own.items() if path.exists()}

    def add_files(self):
        number = len(self.own)
        for top in ("reports", "results"):
            mine = self.project / top / "snapshot/mine"
            copy = shutil.copytree(mine, mine.with_name(f"mine_submitted_{number}"))
            self.own |= {path: path.read_bytes() for path in copy.rglob("*") if path.is_file()}
        for folder in {(self.project / name).parent for name in outputs(self.project, self.own)}:
            note = folder / f"note_{number}.{self.rng.choice(['txt', 'csv', 'json'])}"
            note.write_text("Mine.")
            self.own[note] = b"Mine."

    def start(self, **environment):
        command = [sys.executable, "-m", "snakemake", "--cores", "2", "archive"]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return subprocess.Popen(
            command, cwd=self.project, env=os.environ | environment, start_new_session=True, **quiet
        )

    def kill_everything(self):
        self.change("data")
        run, last = self.start(), self.rng.choice(["*.forecasts.parquet", "*.tests.csv", "*.tex"])
        began = time.time()
        while run.poll() is None and not any_newer(self.project, last, began):
            time.sleep(0.01)
        os.killpg(run.pid, signal.SIGKILL)
        run.wait()

    def kill_snakemake_alone(self):
        self.change("shift")
        gate = self.scratch / f"gate_{self.choices['shift']}"
        run = self.start(GATE=str(gate))
        while not gate.with_suffix(".reached").exists():
            assert run.poll() is None
            time.sleep(0.02)
        self.orphans.append((gate, psutil.Process(run.pid).children(recursive=True)))
        run.kill()
        run.wait()
        self.change("shift")

    def release_orphans(self):
        while self.orphans:
            gate, processes = self.orphans.pop()
            gate.touch()
            for process in processes:
                with contextlib.suppress(psutil.NoSuchProcess):
                    while process.status() != psutil.STATUS_ZOMBIE:
                        time.sleep(0.02)

    def dry_run(self):
        before = files_in(self.project)
        said = snakemake(self.project, "archive", "--dry-run")
        assert self.orphans or files_in(self.project) == before
        return said

    def run_and_check(self):
        snakemake(self.project, "archive", *self.rng.choice([(), ("--workflow-profile", "none")]))
        self.release_orphans()
        if (key := repr(self.inputs())) not in self.clean:
            folder = self.project
            if self.clean:
                self.lay_out(folder := make_project(self.scratch / f"clean_{len(self.clean)}", {}))
                snakemake(folder, "archive")
            self.clean[key] = outputs(folder, {}), archived(folder)
        found = outputs(self.project, self.own), archived(self.project)
        for ours, clean in zip(found, self.clean[key], strict=True):
            assert [name for name in ours | clean if ours.get(name) != clean.get(name)] == []
        assert [p for p, kept in self.own.items() if not p.exists() or p.read_bytes() != kept] == []


def any_newer(folder, pattern, moment):
    """The jobs' drafts come and go meanwhile."""
    with contextlib.suppress(FileNotFoundError):
        return any(path.stat().st_mtime > moment for path in folder.rglob(pattern))


def outputs(folder, own):
    """A study that is no longer run keeps its results, so those of `other` are left out."""
    paths = [*folder.glob("reports/**/*"), *folder.glob("results/snapshot/mine/**/*")]
    return {
        path.relative_to(folder): path.read_bytes()
        for path in sorted(paths)
        if path.is_file() and path not in own and "jobs" not in path.parts[-3:]
    }


def archived(folder):
    """But for the two files that give the run's time."""
    members = members_of(folder / ARCHIVE)
    assert len(pd.read_parquet(io.BytesIO(members["results/snapshot/mine/forecasts.parquet"])))
    return {
        name: data for name, data in members.items() if name not in ("README.md", "archive.json")
    }


def test_every_run_leaves_what_a_run_from_clean_would_and_spares_the_users_files(tmp_path):
    user = User(tmp_path, rng := random.Random(SEED))
    steps = [
        user.edit_the_config,
        user.edit_the_data,
        user.edit_a_module,
        user.delete_an_output,
        user.delete_the_results,
        user.kill_everything,
        user.kill_snakemake_alone,
    ]
    user.run_and_check()
    try:
        for step in (step for _ in range(ROUNDS) for step in rng.sample(steps, len(steps))):
            print(step.__name__)
            if not user.own or rng.random() < 0.3:
                user.add_files()
            step()
            if rng.random() < 0.3:
                assert "Nothing to be done" not in user.dry_run()
            user.run_and_check()
    finally:
        user.release_orphans()
    assert "Nothing to be done" in user.dry_run()
