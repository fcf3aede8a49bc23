"""The default report in Chromium and in pdflatex. These are slow: `make test-whole`."""

import shutil
import subprocess

import pytest
from outsample.config.yaml_files import read_yaml
from outsample.report.formats import captioned_latex, latex
from outsample.report.table import Cell, Row, Table
from playwright.sync_api import sync_playwright
from projects import ROOT, compiled, snakemake

pytestmark = pytest.mark.whole
CUT_OFF = """[...document.querySelectorAll('.scroll')]
    .filter(box => box.scrollWidth > box.clientWidth).map(box => box.ariaLabel)"""
SHOW_ALL = "document.querySelectorAll('[role=tabpanel]').forEach(panel => panel.hidden = false)"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )


def opened(browser, page, **options):
    size = {"width": 1280, "height": 800}
    tab = browser.new_context(offline=True, viewport=size, **options).new_page()
    tab.goto(page.as_uri())
    return tab


def test_pages_load_offline_and_no_table_is_cut_off_on_a_laptop_or_in_print(browser, report):
    pages, problems = sorted(report.rglob("index.html")), []
    assert len(pages) >= 10
    tab = opened(browser, pages[0])
    tab.on("console", lambda message: problems.append(message.text))
    tab.on("pageerror", lambda error: problems.append(error.message))
    tab.on("request", lambda sent: sent.is_navigation_request() or problems.append(sent.url))
    for page in pages:
        tab.goto(page.as_uri())
        assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        links = tab.evaluate("[...document.links].map(link => link.getAttribute('href'))")
        assert all((page.parent / link).is_file() for link in links)
        tab.evaluate(SHOW_ALL)
        for width, media in ((1280, "screen"), (1200, "screen"), (690, "print"), (375, "screen")):
            tab.set_viewport_size({"width": width, "height": 800})
            tab.emulate_media(media=media)
            assert tab.evaluate("document.documentElement.scrollWidth") <= width, (page, width)
            assert width == 375 or tab.evaluate(CUT_OFF) == [], (page, width)
    assert not problems


def test_the_front_page_has_a_short_card_for_each_study(browser, report):
    cards = opened(browser, report / "index.html").locator(".card").all()
    assert len(cards) == 10
    for card in cards:
        assert card.locator(".question").inner_text().endswith("?")
        assert card.locator("img").count() == 1 and not card.locator("table").count()
        assert 15 < len(card.locator(".answer").inner_text().split()) < 140


def test_tabs_show_one_table_at_a_time_by_keyboard_and_all_without_scripts(browser, report):
    tab = opened(browser, report / "us_inflation/index.html")
    shown = tab.locator("table:visible")
    assert shown.count() == 1 and "calibrated SPA test" in shown.inner_text()
    tab.get_by_role("tab", name="Verdicts").focus()
    tab.keyboard.press("ArrowRight")
    assert shown.count() == 1 and "benchmark, RMSE" in shown.inner_text()
    shown.locator("thead tr:last-child th").nth(2).press("Enter")
    cells = shown.locator("tbody td:nth-child(3)").all_inner_texts()
    values = [float(text.split()[0].rstrip("*")) for text in cells]
    assert len(values) > 15 and values == sorted(values)
    tab.reload()
    assert "benchmark, RMSE" in shown.inner_text()
    tab.emulate_media(media="print")
    assert not tab.locator("nav").is_visible() and 4 < shown.count() < tab.locator("table").count()
    plain = opened(browser, report / "us_inflation/index.html", java_script_enabled=False)
    assert plain.locator("table:visible").count() == plain.locator("table").count()


def test_every_latex_table_compiles_and_so_does_any_label(report, tmp_path):
    awkward = "[a] \\input{x} 100% $ & # _ ^ ~ < > | λ Δπ ≥ 2 é * 物価 😀"
    codes = [*range(1, 0x460), *range(0x2000, 0x2300)]
    rows = [
        Row(["".join(map(chr, codes[at : at + 32]))], [Cell(awkward)])
        for at in range(0, len(codes), 32)
    ]
    tables = [latex(Table("t", awkward, awkward, [[awkward]], rows))]
    tables.append(captioned_latex(Table("t", awkward, awkward, [[awkward]], rows), "t", {}))
    tables += [path.read_text(encoding="utf-8") for path in sorted(report.rglob("tables/*.tex"))]
    assert len(tables) > 80
    preamble = "\\documentclass{article}\\usepackage{booktabs,longtable}\\begin{document}\n"
    document = preamble + "\\clearpage\n".join(tables) + "\\end{document}"
    (tmp_path / "all.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout[-1500:]


def test_each_studys_paper_compiles_with_every_citation_resolved(report, tmp_path):
    papers = sorted(report.glob("*/paper/paper.tex"))
    assert len(papers) == len(read_yaml(ROOT / "config.yaml")["run"])
    for paper in papers:
        copy = shutil.copytree(paper.parents[1], tmp_path / paper.parents[1].name) / "paper"
        assert compiled(copy).count("\\bibitem") == (copy / "references.bib").read_text().count("@")


def test_snakemakes_own_report(report, tmp_path):
    snakemake(ROOT, "--report", str(tmp_path / "report.zip"))
    shutil.unpack_archive(tmp_path / "report.zip", tmp_path)
    assert list(tmp_path.rglob("table_5.csv"))
