"""The product as users get it. These are slow: `make test-whole`."""

import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from outsample.project import init_project
from outsample.report.formats import latex
from outsample.report.table import Cell, Row, Table
from outsample.storage import read_json
from playwright.sync_api import sync_playwright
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


@pytest.fixture(scope="module")
def report():
    snakemake(ROOT, cores=8)
    return ROOT / "reports/snapshot"


def test_pages_load_offline_without_errors_or_broken_links_and_tables_sort(report):
    pages, problems = sorted(report.rglob("index.html")), []
    assert {*STUDIES} <= {page.parent.name for page in pages}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        tab = browser.new_context(offline=True).new_page()
        tab.on("console", lambda message: problems.append(message.text))
        tab.on("pageerror", lambda error: problems.append(error.message))
        tab.on(
            "request",
            lambda request: request.is_navigation_request() or problems.append(request.url),
        )
        for page in pages:
            tab.goto(page.as_uri())
            assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
            for link in tab.evaluate("[...document.links].map(link => link.getAttribute('href'))"):
                assert (
                    tab.locator(link).count()
                    if link.startswith("#")
                    else (page.parent / link).is_file()
                ), link
        tab.goto((report / "us_inflation/index.html").as_uri())
        table = tab.locator("table", has_text="benchmark, RMSE").first
        table.locator("thead tr:last-child th").nth(2).click()
        values = [
            float(text.rstrip("*"))
            for text in table.locator("tbody td:nth-child(3)").all_inner_texts()
        ]
        assert len(values) > 15 and values == sorted(values)
        tab.emulate_media(media="print")
        assert not tab.locator("nav").is_visible()
    assert not problems


def test_every_latex_table_compiles(report, tmp_path):
    awkward = "[a] \\input{x} 100% $ & # _ ^ ~ < > | λ é *"
    tables = [
        latex(Table("t", awkward, awkward, [[awkward]], [Row([awkward], [Cell(awkward)])] * 2))
    ]
    tables += [path.read_text(encoding="utf-8") for path in sorted(report.rglob("*.tex"))]
    assert len(tables) > 80
    preamble = "\\documentclass{article}\\usepackage{booktabs,longtable}\\begin{document}\n"
    document = preamble + "\\clearpage\n".join(tables) + "\\end{document}"
    (tmp_path / "all.tex").write_text(document, encoding="utf-8")
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"],
        cwd=tmp_path,
        capture_output=True,
    )
    assert done.returncode == 0, done.stdout[-1500:]


def test_snakemakes_own_report(report, tmp_path):
    snakemake(ROOT, "--report", str(tmp_path / "report.zip"))
    shutil.unpack_archive(tmp_path / "report.zip", tmp_path)
    assert list(tmp_path.rglob("table_5.csv"))


def test_the_readme_gives_the_scorecards_totals(report):
    if any(path.name != "README.md" for path in (ROOT / "data/local").iterdir()):
        pytest.skip("the README's totals are for the snapshot alone")
    totals = (
        pd.read_csv(report / "tables/scorecard_by_paper.csv")
        .set_index(["Part", "Paper"])
        .loc["Empirical", "all papers"]
    )
    row = next(
        line
        for line in (ROOT / "README.md").read_text().splitlines()
        if line.startswith("| Empirical, snapshot")
    )
    printed, reproduced, _, not_run = (int(cell.replace(",", "")) for cell in row.split("|")[2:6])
    assert (printed, not_run) == (totals["Printed numbers"], totals["Not run"])
    # Another processor's last digits can move a number that sits on its tolerance.
    assert reproduced == pytest.approx(totals["Reproduced"], abs=5)


def test_with_the_outside_files_every_part_runs(reference, tmp_path):
    init_project(tmp_path)
    shutil.copytree(reference, tmp_path / "data/local/outside", copy_function=shutil.copyfile)
    snakemake(tmp_path, "--config", f"run={','.join(STUDIES[3:])}", "simulate=[]", cores=8)
    scores = pd.read_csv(tmp_path / "reports/snapshot/scorecard.csv")
    assert (
        "not_run" not in set(scores["status"])
        and scores.query("status == 'differs'")["reason"].notna().all()
    )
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
