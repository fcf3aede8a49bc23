"""Job: one replication package."""

import hashlib
import json
import os
import platform
import re
import zipfile
from pathlib import Path
from typing import Any

import yaml
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from outsample import __version__
from outsample.data.store import read_manifest
from outsample.pipeline.code import library_versions
from outsample.project import PACKAGE, STARTER, files_under, starter_folder
from outsample.storage import FORMAT_VERSION, atomic, checksum, read_json


def run(job: dict[str, Any]) -> None:
    vintage, studies, here = job["config"]["vintage"], job["config"]["run"], Path()
    left_out = {
        path: {
            "sha256": checksum(Path(path)),
            "obtain": entry["obtain"],
            "studies": entry["studies"],
        }
        for path, entry in job["inputs"].items()
        if not (entry["free"] or job["config"].get("archive_restricted"))
    }
    names = [
        *STARTER,
        *job["estimators"],
        *(path for path in job["inputs"] if path not in left_out),
    ]
    names += [path.as_posix() for path in sorted(Path(job["data"]).glob("manifest*.json"))]
    names += [
        f"results/{vintage}/{study}/{name}"
        for study in studies
        for name in ("forecasts.parquet", "tests.csv", "measures.csv", "run.json")
    ]
    names += [
        f"{folder}/{name}"
        for folder in job["designs"].values()
        for name in ("rates.csv", "run.json")
    ]
    names += [
        f"reports/{vintage}/{name}"
        for name in (
            *studies,
            "index.html",
            "scorecard.csv",
            "tables.xlsx",
            "tables",
            "simulations",
        )
    ]
    members: dict[str, Path | bytes] = {file.as_posix(): file for file in files_under(here, *names)}
    code = [file for file in files_under(PACKAGE, ".") if file.parts[0] != "starter"]
    members |= {f"workflow/outsample/{file.as_posix()}": PACKAGE / file for file in code}
    members["pyproject.toml"] = starter_folder() / "pyproject.toml"
    members["config.yaml"] = yaml.safe_dump(
        job["config"], sort_keys=False, allow_unicode=True
    ).encode()
    members["README.md"] = _readme(job, left_out).encode()
    sums = {
        name: checksum(m) if isinstance(m, Path) else hashlib.sha256(m).hexdigest()
        for name, m in sorted(members.items())
    }
    manifest = {
        "format_version": FORMAT_VERSION,
        "outsample": __version__,
        "vintage": vintage,
        "studies": studies,
    }
    manifest |= {
        "designs": job["designs"],
        "estimators": job["estimators"],
        "left_out": left_out,
        "files": sums,
    }
    members["archive.json"] = json.dumps(manifest, indent=1).encode()
    with atomic(Path(job["archive"])) as scratch, zipfile.ZipFile(scratch, "w") as packed:
        for name, member in sorted(members.items()):
            entry = zipfile.ZipInfo(name)  # Dated 1980, so that equal files give equal entries.
            entry.external_attr = 0o100644 << 16
            packed.writestr(
                entry,
                member.read_bytes() if isinstance(member, Path) else member,
                zipfile.ZIP_DEFLATED,
            )


def _minutes(*folders: str) -> float:
    """From the jobs' logs."""
    logs = [
        log.read_text(encoding="utf-8") for folder in folders for log in Path(folder).rglob("*.log")
    ]
    return (
        sum(
            float(seconds) for log in logs for seconds in re.findall(r"Finished in ([\d.]+) s", log)
        )
        / 60
    )


def _readme(job: dict[str, Any], left_out: dict[str, Any]) -> str:
    config, folder = job["config"], Path(job["data"])
    vintage = config["vintage"]
    series = read_manifest(folder)
    environment = Environment(
        loader=FileSystemLoader(PACKAGE / "pipeline/templates"),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["text"] = lambda text: re.sub(
        r"([\\`*_<>|\[\]])", r"\\\1", " ".join(str(text).split())
    )
    return environment.get_template("README.md").render(
        job=job,
        config=config,
        left_out=left_out,
        source=series["source"],
        facts={
            f"{folder.as_posix()}/{name}.csv": entry for name, entry in series["series"].items()
        },
        summaries={
            study: read_json(Path(f"reports/{vintage}/{study}/summary.json"))
            for study in config["run"]
        },
        software={
            "Python": platform.python_version(),
            "outsample": __version__,
            **library_versions(),
        },
        machine=f"{platform.system()} on {platform.machine()} with {os.cpu_count()} cores",
        minutes=_minutes(*(f"logs/{vintage}/{study}" for study in config["run"])),
        simulation_minutes=_minutes(
            *(folder.replace("results", "logs", 1) for folder in job["designs"].values())
        ),
    )
