"""What a user waits for: the workflow, an edit, the command and the tests."""

import copy
import shutil
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml
from outsample.storage import checksum, read_json, write_json

from benchmarks.processes import HEADING, Folder, project, row
from benchmarks.studies import further_models, six_models, thousand_models


def _edits(folder: Folder, config: dict[str, Any], size: str, target: float | None) -> None:
    """The size check and the nested bootstraps depend on the first model, and not the second."""
    config, whole = copy.deepcopy(config), folder.workflow(config, clean=True)
    models = config["studies"]["us_inflation"]["models"]
    for work, model, change in (
        ("a nested regression", "ar_long", {"lags": 11}),
        ("the ARMA", "arma", {"ar": 2}),
    ):
        models[model] |= change
        work = f"`us_inflation`{size}, after changing the lags of {work}"
        row(work, folder.workflow(config), target, "From clean, compiled", whole)


def _small_study(folder: Folder, study: dict[str, Any], targets: tuple[float | None, ...]) -> None:
    (folder.path / "own.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    script = "import outsample; outsample.run_study('own.yaml')"
    alone = folder.run(sys.executable, "-c", script, best_of=3)
    with_page = folder.run(sys.executable, "-c", f"{script}.report('page')", best_of=2)
    config, models = {"run": ["own"], "studies": {"own": study}}, len(study["models"])
    found = min((folder.workflow(config, clean=True) for _ in range(2)), key=lambda m: m.seconds)
    baseline = "`run_study` and its page"
    row(f"{models} models through Snakemake, compiled", found, targets[0], baseline, with_page)
    row(f"{models} models by `run_study`, compiled", alone, targets[1], "", None)


def workflow() -> None:
    print(HEADING)
    with project() as folder:
        default = yaml.safe_load((folder.path / "config.yaml").read_text())
        first, idle = folder.workflow(), folder.workflow()
        compiled = folder.workflow(clean=True)
        row("The default workflow from clean, compiling included", first, 90, "Compiled", compiled)
        row("The same with nothing to do", idle, 5, "", None)
        _edits(folder, default | {"run": ["us_inflation"]}, "", 12)
        _small_study(folder, six_models(), (10, 3))


def _withhold_last_month(snapshot: Path) -> None:
    manifest = read_json(snapshot / "manifest.json")
    for name, entry in manifest["series"].items():
        if entry["frequency"] == "monthly":
            path = snapshot / f"{name}.csv"
            path.write_text("".join(path.read_text().splitlines(keepends=True)[:-1]))
            entry |= {"last": str(pd.Period(entry["last"]) - 1), "sha256": checksum(path)}
    write_json(snapshot / "manifest.json", manifest)


def refresh() -> None:
    print(HEADING)
    with project() as folder, project() as later:
        default = yaml.safe_load((folder.path / "config.yaml").read_text())
        config, snapshot = default | {"run": ["us_inflation_today"]}, Path("data/snapshot")
        _withhold_last_month(folder.path / snapshot)
        folder.workflow(config)
        whole = folder.workflow(clean=True)
        shutil.copytree(later.path / snapshot, folder.path / snapshot, dirs_exist_ok=True)
        row("`us_inflation_today`, one more month", folder.workflow(), 20, "From clean", whole)


def tenfold() -> None:
    print(HEADING)
    with project() as folder:
        default = yaml.safe_load((folder.path / "config.yaml").read_text())
        usual, more = folder.workflow(), default | {"replications": 10_000}
        found = folder.workflow(more, clean=True)
        row("The default workflow with 10,000 draws, compiled", found, None, "From clean", usual)
        default["studies"]["us_inflation"]["models"] |= further_models(180)
        _edits(folder, default | {"run": ["us_inflation"]}, " with 200 models", None)
        study = six_models()
        _small_study(folder, study | {"models": study["models"] | further_models(54)}, (None, None))
        found = folder.workflow({"run": ["many"], "studies": {"many": thousand_models()}})
        row("1,001 models, 12 horizons, every test, the report", found, None, "", None)


def compare() -> None:
    print(HEADING)
    command = str(Path(sys.executable).with_name("outsample")), "compare", "f.csv", "--nested"
    reading = sys.executable, "-c", "import pandas; pandas.read_csv('f.csv')"
    for rows, models, targets in ((200, 10, (3, 1)), (2000, 10, ()), (200, 100, ())):
        with project() as folder:
            columns = ["actual", *(f"model {number}" for number in range(models))]
            values = np.random.default_rng(0).normal(size=(rows, models + 1))
            pd.DataFrame(values, columns=columns).to_csv(folder.path / "f.csv", index=False)
            runs = folder.run(*command), folder.run(*command, best_of=3)
            bare = folder.run(*reading, best_of=3)
        for when, found, target in zip(
            ("first", "later"), runs, targets or (None, None), strict=True
        ):
            work = f"`outsample compare --nested`, {rows:,} rows, {models} models, {when}"
            row(work, found, target, "Reading it with pandas", bare)


def tests() -> None:
    """With the clone's own kernels, which `make` has compiled."""
    print(HEADING)
    with project() as folder:
        collecting = folder.run(".venv/bin/pytest", "--collect-only", cwd=Path())
        row("`make test`", folder.run("make", "test", cwd=Path()), 200, "Collecting", collecting)
