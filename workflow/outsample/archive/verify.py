"""Rebuilds an archive with the installed package and compares every number."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from outsample import __version__
from outsample.archive.package import MismatchError, inside, unpack
from outsample.config.project import Project, read_yaml
from outsample.errors import InputError
from outsample.pipeline.stored import read_forecasts
from outsample.project import files_under, init_project
from outsample.schema import validated
from outsample.storage import checksum, read_json

# These compare with another vintage, which is not part of the archive.
_NOT_REBUILT = ("rank_changes.csv", "decision_changes.csv")


def verify_archive(
    archive: Path,
    data: Path | None,
    simulations: bool,
    run_code: bool,
    tolerance: float,
    cores: int,
) -> Iterator[str]:
    """Yields a line for each step that passes."""
    with tempfile.TemporaryDirectory(prefix="outsample-") as scratch:
        stored, rebuilt = Path(scratch, "stored"), Path(scratch, "rebuilt")
        manifest = unpack(archive, stored)
        yield f"The checksums of all {len(manifest['files'])} files match."
        if manifest["outsample"] != __version__:
            yield f"It was made by outsample {manifest['outsample']}; this is {__version__}."
        missing = _add_left_out(manifest["left_out"], data, stored)
        blocked = {study for entry in missing.values() for study in entry["studies"]}
        studies = [study for study in manifest["studies"] if study not in blocked]
        if studies:
            designs = manifest["designs"] if simulations else {}
            config = read_yaml(stored / "config.yaml") | {"run": studies}
            _lay_out(stored, rebuilt, config, run_code)
            _rebuild(rebuilt, [inside(folder).as_posix() for folder in designs.values()], cores)
            count = sum(
                _compare(stored, rebuilt, name, tolerance)
                for name in _tables(stored, manifest, studies, designs)
            )
            yield (
                f"All {count:,} numbers agree with a rebuild of {', '.join([*studies, *designs])}."
            )
        if manifest["designs"] and not simulations:
            yield "The simulations were not rerun; --simulations does that."
    if missing:
        needed = "".join(
            f"\n  {name} (sha256 {entry['sha256']}): {entry['obtain']}"
            for name, entry in missing.items()
        )
        raise InputError(
            f"{', '.join(sorted(blocked))} could not be rebuilt. Put these files in a folder and "
            f"pass --data:{needed}"
        )


def _add_left_out(left_out: dict[str, Any], data: Path | None, stored: Path) -> dict[str, Any]:
    """Files are recognised by their checksums, whatever their names. Returns those not found."""
    at_hand = (
        {checksum(data / file): data / file for file in files_under(data, ".")}
        if data and left_out
        else {}
    )
    for name, entry in left_out.items():
        if entry["sha256"] in at_hand:
            target = stored / inside(name)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(at_hand[entry["sha256"]], target)
    return {name: entry for name, entry in left_out.items() if entry["sha256"] not in at_hand}


def _has_custom_model(content: Any) -> bool:
    if isinstance(content, dict):
        return "estimator" in content or _has_custom_model(list(content.values()))
    return isinstance(content, list) and any(map(_has_custom_model, content))


def _lay_out(stored: Path, rebuilt: Path, config: dict[str, Any], run_code: bool) -> None:
    """The installed workflow with the archive's config and data, and its code only if asked."""
    definitions = [config, *map(read_yaml, sorted(stored.glob("workflow/studies/*.yaml")))]
    if _has_custom_model(definitions) and not run_code:
        raise InputError(
            "The archive has a `custom` model, which can run any code. If you trust it, pass "
            "--run-code."
        )
    init_project(rebuilt)
    for name in ("data", "workflow/studies"):
        shutil.rmtree(rebuilt / name)
        shutil.copytree(stored / name, rebuilt / name)
    for name in read_json(stored / "archive.json").get("estimators", []) if run_code else []:
        (rebuilt / inside(name)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(stored / name, rebuilt / name)
    # Snakemake would evaluate a config that asks for templating; the schema has no such key.
    validated(Project, config)
    (rebuilt / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False), encoding="utf-8")


def _rebuild(folder: Path, designs: list[str], cores: int) -> None:
    runs = [
        [f"{design}/rates.csv", "--config", f"effort={Path(design).parent.name}"]
        for design in designs
        if design.startswith("results/")
    ]
    for arguments in (*runs, []):
        command = [sys.executable, "-m", "snakemake", "--cores", str(cores), *arguments]
        done = subprocess.run(
            command,
            cwd=folder,
            env=os.environ | {"OUTSAMPLE_OFFLINE": "1"},
            capture_output=True,
            text=True,
            errors="replace",
        )
        if done.returncode:
            lines = (done.stdout + done.stderr).splitlines()
            start = next(
                (i for i, line in enumerate(lines) if line.startswith("Error in")), len(lines) - 3
            )
            raise MismatchError("the rebuild failed.\n" + "\n".join(lines[start : start + 3]))


def _tables(
    stored: Path, manifest: dict[str, Any], studies: list[str], designs: dict[str, str]
) -> Iterator[str]:
    vintage = inside(manifest["vintage"])
    for study in studies:
        read_json(stored / f"results/{vintage}/{study}/run.json")
        yield from (
            f"results/{vintage}/{study}/{name}"
            for name in ("forecasts.parquet", "tests.csv", "measures.csv")
        )
        shown = sorted(stored.glob(f"reports/{vintage}/{study}/tables/*.csv"))
        yield from (
            path.relative_to(stored).as_posix() for path in shown if path.name not in _NOT_REBUILT
        )
    yield from (f"{folder}/rates.csv" for folder in designs.values())
    yield f"reports/{vintage}/scorecard.csv"


def _read(path: Path) -> pd.DataFrame:
    if path.suffix == ".parquet":
        return read_forecasts(path)
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def _compare(stored: Path, rebuilt: Path, name: str, tolerance: float) -> int:
    """How many numbers the table has. Raises at the first cell that differs."""
    if not ((stored / name).exists() and (rebuilt / name).exists()):
        raise MismatchError(f"{name} is not in both the archive and the rebuild.")
    old, new = _read(stored / name), _read(rebuilt / name)
    if name.endswith("/scorecard.csv"):
        new = new[new["status"] != "not_run"].reset_index(drop=True)
        old = new[["paper", "table", "cell"]].merge(old, how="left")
    if list(old.columns) != list(new.columns) or len(old) != len(new):
        raise MismatchError(
            f"{name} has {len(old)} rows of {list(old.columns)}, but rebuilds to {len(new)} rows "
            f"of {list(new.columns)}."
        )
    differs, count = np.zeros(old.shape, bool), 0
    for place in range(old.shape[1]):
        a, b = old.iloc[:, place], new.iloc[:, place]
        if a.dtype.kind == "M":
            differs[:, place] = a != b
            continue
        x, y = (
            pd.to_numeric(cells.astype(object), errors="coerce").to_numpy(float) for cells in (a, b)
        )
        numeric = ~np.isnan(y)
        count += int(numeric.sum())
        same_text = (a.astype(object).fillna("") == b.astype(object).fillna("")).to_numpy()
        differs[:, place] = np.where(
            numeric, ~np.isclose(x, y, tolerance, tolerance * 1e-3), ~same_text
        )
    if differs.any():
        row, place = np.argwhere(differs)[0]
        where = ", ".join(str(cell) for cell in new.iloc[row, : min(place, 6)] if str(cell))
        raise MismatchError(
            f"{name}, row {row + 1} ({where}), column {old.columns[place]}: the archive has "
            f"{old.iloc[row, place]}, the rebuild gives {new.iloc[row, place]}."
        )
    return count
