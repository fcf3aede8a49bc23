"""The site builds without a warning, and is read and searched with no network."""

import shutil
import subprocess
import sys

import outsample
import pytest
from projects import ROOT


@pytest.mark.whole
def test_the_site_is_searched_offline(tmp_path):
    from playwright.sync_api import sync_playwright

    site = tmp_path / "site"
    options = ["--quiet", "--fail-on-warning", "--doctree-dir", tmp_path / "doctrees"]
    command = [sys.executable, "-m", "sphinx", *options, ROOT / "docs", site]
    built = subprocess.run(command, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr

    requests, failures = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        tab = browser.new_context(offline=True).new_page()
        tab.on("request", lambda request: requests.append(request.url))
        tab.on("requestfailed", lambda request: failures.append(request.url))
        tab.on("pageerror", lambda error: failures.append(error.message))
        for page in sorted(site.glob("*.html")):
            tab.goto(page.as_uri())

        tab.goto((site / "api.html").as_uri())
        shown = tab.locator("dt[id]").evaluate_all("terms => terms.map(term => term.id)")
        assert {f"outsample.{name}" for name in outsample.__all__} <= set(shown)

        tab.fill("input.sidebar-search", "crontab")
        tab.press("input.sidebar-search", "Enter")
        tab.locator("#search-results").get_by_role("link", name="The monthly refresh").click()
        tab.wait_for_url("**/refresh.html*")
    assert [url for url in requests if not url.startswith("file://")] == []
    assert failures == []
