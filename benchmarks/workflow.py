"""Whole processes: the command line and the workflow."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from outsample.project import init_project

from benchmarks.measure import duration
from benchmarks.studies import six_models, thousand_models

SNAKEMAKE = (sys.executable, "-m", "snakemake", "--cores", "8")


def _run(folder: Path, *command: str) -> tuple[float, float]:
    """Seconds, and the peak memory of its largest process in MB. Kernels are cached in `folder`."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernel cache")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    started = time.perf_counter()
    with (folder / "output.txt").open("w") as log:
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit((folder / "output.txt").read_text()[-3000:])
    return time.perf_counter() - started, usage.ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )


def _row(work: str, found: tuple[float, float], target: float | None = None) -> None:
    verdict = "" if target is None else f"{target:g} s {'met' if found[0] <= target else 'MISSED'}"
    print(f"| {work} | {duration(found[0])} | {verdict} | {found[1]:.0f} |", flush=True)


def workflow() -> None:
    print("\n| Work | Time | Target | Largest process, MB |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        init_project(folder)
        _row("Default workflow from clean, compiling included", _run(folder, *SNAKEMAKE), 120)
        _row("The same with nothing to do", _run(folder, *SNAKEMAKE), 5)
        (folder / "six.yaml").write_text(yaml.safe_dump(six_models(), sort_keys=False))
        script = "import outsample; print(outsample.run_study('six.yaml').verdict)"
        _row(
            "`run_study`, six models at four horizons, imports included",
            min(_run(folder, sys.executable, "-c", script) for _ in range(3)),
            3,
        )
        columns = ["actual", *(f"model {number}" for number in range(10))]
        pd.DataFrame(np.random.default_rng(0).normal(size=(200, 11)), columns=columns).to_csv(
            folder / "f.csv", index=False
        )
        compare = (str(Path(sys.executable).with_name("outsample")), "compare", "f.csv", "--nested")
        _row(
            "`outsample compare --nested`, 200 rows, 10 models",
            min(_run(folder, *compare) for _ in range(3)),
            2,
        )
        (folder / "config.yaml").write_text(
            yaml.safe_dump(
                {"run": ["many"], "studies": {"many": thousand_models()}}, sort_keys=False
            )
        )
        _row(
            "1,001 models, 12 horizons, 393 dates, every test, the report", _run(folder, *SNAKEMAKE)
        )


def real_time() -> None:
    """Needs the folder of FRED-MD's vintages in OUTSAMPLE_FRED_MD."""
    if not (vintages := os.environ.get("OUTSAMPLE_FRED_MD")):
        print("\nThe real-time benchmark is left out: OUTSAMPLE_FRED_MD is not set.")
        return
    page = Path("docs/fred-md.md").read_text(encoding="utf-8")
    whole = yaml.safe_load(page.split("```yaml")[1].split("```")[0])
    three = whole | {"models": dict(list(whole["models"].items())[:3])}
    print("\n| Work | Time | Target | Largest process, MB |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        init_project(folder)
        (folder / "data/local/fred_md").symlink_to(Path(vintages).resolve())
        for work, study, target in (
            ("An AR, a Phillips curve and factors on every FRED-MD vintage", three, 90),
            ("The same once the vintages are parsed", three, 30),
            ("With the lasso and the forest too", whole, None),
        ):
            for made in ("results", "reports"):
                shutil.rmtree(folder / made, ignore_errors=True)
            config = {"run": ["race"], "studies": {"race": study}}
            (folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
            _row(work, _run(folder, *SNAKEMAKE), target)
