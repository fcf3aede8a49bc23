"""The product as users get it. These are slow: `make test-whole`."""

import os
import runpy
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from outsample.project import init_project
from outsample.storage import read_json
from projects import ROOT, snakemake

pytestmark = pytest.mark.whole
STUDIES = [
    "us_inflation_today",
    "us_inflation",
    "bank_of_england",
    "hubrich_west",
    "granziera_hubrich_moon",
    "clark_west",
    "pincheira",
    "hansen_lunde_nason",
    "taylor_rules",
]


def assert_the_manual_gives_the_totals_of(project):
    script = runpy.run_path(str(ROOT / "scripts/write_scorecard.py"))
    found = script["measured"](project).drop(script["SIMULATED"], errors="ignore")
    stated = script["stored"]().loc[found.index]
    assert len(found) >= 5 and found[["printed", "not_run"]].equals(stated[["printed", "not_run"]])
    # Another processor's last digits can move a number that sits on its tolerance.
    assert ((found - stated).sum().abs() <= 5).all()


def test_the_readme_gives_the_scorecards_totals(report):
    if any(path.name != "README.md" for path in (ROOT / "data/local").iterdir()):
        pytest.skip("the README's totals are for the snapshot alone")
    assert_the_manual_gives_the_totals_of(ROOT)


def test_with_the_outside_files_every_part_runs(reference, tmp_path):
    init_project(tmp_path)
    shutil.copytree(reference, tmp_path / "data/local/outside", copy_function=shutil.copyfile)
    snakemake(tmp_path, "--config", f"run={','.join(STUDIES[3:])}", "simulate=[]", cores=8)
    scores = pd.read_csv(tmp_path / "reports/snapshot/scorecard.csv")
    assert (
        "not_run" not in set(scores["status"])
        and scores.query("status == 'differs'")["reason"].notna().all()
    )
    assert_the_manual_gives_the_totals_of(tmp_path)
    shares = (scores["status"] == "reproduced").groupby(scores["table"]).mean()
    assert (
        min(shares["Table 4, the authors' forecasts"], shares["Table 7, the authors' data"]) > 0.9
    )


def test_a_current_fred_md_file_gives_a_report_across_the_gap_of_october_2025(reference, tmp_path):
    init_project(tmp_path)
    for name in ("CPILFESL.csv", "CPIUFDSL.csv"):
        shutil.copyfile(reference / "fred_series" / name, tmp_path / "data/local" / name)
    snakemake(tmp_path, "--config", f"vintage={reference / 'fred_md/2026-02-MD.csv'}", cores=8)
    results = tmp_path / "results/2026-02-MD/us_inflation"
    assert read_json(results / "run.json")["filled"]["CPIAUCSL"] == ["2025-10"]
    forecasts = pd.read_parquet(results / "forecasts.parquet").query(
        "target == 'headline' and horizon == 1"
    )
    unscored = forecasts["date"][forecasts["actual"].isna()]
    assert set(unscored.dt.strftime("%Y-%m")) == {"2025-10", "2025-11", "2026-02"}
    page = (tmp_path / "reports/2026-02-MD/us_inflation/index.html").read_text(encoding="utf-8")
    assert all(
        text in page for text in ("No value for 2025-10", "Core CPI", "Made with data to 2026-01")
    )


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_package_makes_a_project_that_runs(tmp_path, source):
    def run(*command, **options):
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stderr[-3000:]

    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
        package = next(tmp_path.glob("*.whl"))
    scripts = tmp_path / "env/bin"
    run(sys.executable, "-m", "venv", scripts.parent)
    run(scripts / "python", "-m", "pip", "install", "-c", ROOT / "requirements.lock", package)
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    run(scripts / "outsample", "init", tmp_path / "new", cwd=tmp_path, env=environment)
    workflow = scripts / "snakemake", "--cores", "8"
    run(*workflow, "--dry-run", cwd=tmp_path / "new", env=environment)
    target, other = ("archive", "taylor_rules") if source == "git" else ("all", STUDIES[0])
    arguments = target, "--config", f"run=hubrich_west,{other}"
    run(*workflow, *arguments, cwd=tmp_path / "new", env=environment)
    assert "Hubrich and West" in (tmp_path / "new/reports/snapshot/index.html").read_text(
        encoding="utf-8"
    )
    if source == "git":
        run(
            scripts / "outsample",
            "verify",
            tmp_path / "new/archives/outsample-snapshot.zip",
            cwd=tmp_path,
            env=environment,
        )
