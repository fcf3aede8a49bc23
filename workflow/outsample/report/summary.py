"""summary.json: what a study's page shows, for the front page, the workbook and the archive."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from outsample.report.figures import Figure
from outsample.report.scorecard import Score
from outsample.report.table import Table
from outsample.storage import read_json, write_json

SUMMARY = "summary.json"


@dataclass(frozen=True)
class Changes:
    """The comparison with another vintage, which is the one part not made from this one alone."""

    tables: list[Table] = field(default_factory=list)
    notes: list[tuple[str, str]] = field(default_factory=list)

    @classmethod
    def from_dict(cls, content: dict[str, Any]) -> "Changes":
        tables = list(map(Table.from_dict, content.get("tables", [])))
        return cls(tables, [(head, text) for head, text in content.get("notes", [])])


@dataclass(frozen=True)
class Summary:
    """`lead` names the exhibits that the front page repeats. `answer` is in plain words.

    `brief` is the part of it that fits on a card.
    """

    title: str
    finding: str
    warnings: list[tuple[str, str]]
    lead: list[str]
    tables: list[Table]
    figures: list[Figure]
    scores: list[Score]
    changes: Changes
    question: str = ""
    answer: list[str] = field(default_factory=list)
    brief: list[str] = field(default_factory=list)

    def write(self, folder: Path) -> None:
        # It holds every cell, and indenting them would take ten times as long.
        write_json(folder / SUMMARY, vars(self), indent=None, default=vars)

    @classmethod
    def read(cls, folder: Path) -> "Summary":
        content = read_json(folder / SUMMARY)
        return cls(
            title=content["title"],
            finding=content["finding"],
            warnings=[(head, text) for head, text in content["warnings"]],
            lead=content["lead"],
            tables=list(map(Table.from_dict, content["tables"])),
            figures=[Figure(**figure) for figure in content["figures"]],
            scores=[Score(**score) for score in content["scores"]],
            changes=Changes.from_dict(content.get("changes", {})),
            question=content.get("question", ""),
            answer=content.get("answer", []),
            brief=content.get("brief", content.get("answer", [])),
        )
