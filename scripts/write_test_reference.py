"""Fills the manual's tables of tests from the catalogue: `make docs`."""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from outsample.inference.catalogue import TESTS

DOCS = Path(__file__).resolve().parents[1] / "docs"
_GENERATED = re.compile(r"(<!-- generated: (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)


def _table(heads: list[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (heads, *rows)]
    return "\n".join([lines[0], "|---" * len(heads) + "|", *lines[1:], ""])


def _section(name: str) -> str:
    rows = [
        (f"`{test.id}`", test.reference.null, test.reference.statistic, test.reference.pvalue)
        for test in TESTS.values()
        if test.reference.section == name
    ]
    return _table(["Id", "Null", "Statistic", "P-value"], rows)


def _cautions() -> str:
    shared = defaultdict(list)
    for test in TESTS.values():
        for caution in test.cautions:
            shared[caution.where, caution.text].append(f"`{test.id}`")
    rows = [
        (", ".join(tests), where, re.sub(r"(?<=use )(\w+)", r"`\1`", text[0].upper() + text[1:]))
        for (where, text), tests in shared.items()
    ]
    return _table(["Tests", "When", "Caution"], rows)


def filled(text: str) -> str:
    def table(match: re.Match[str]) -> str:
        return match[1] + (_cautions() if match[2] == "cautions" else _section(match[2])) + match[3]

    return _GENERATED.sub(table, text)


if __name__ == "__main__":
    for page in (DOCS / "tests.md", DOCS / "which-test.md"):
        page.write_text(filled(page.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
