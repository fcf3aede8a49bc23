"""A table of the report, whatever format it is written in."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

# A longer label may wrap.
LONG_LABEL = 42
_BOLD = 1.2


@dataclass(frozen=True)
class Cell:
    """`aside` is set beside the number: the printed value, or the test's size."""

    value: float | str | None = None
    digits: int = 3
    marks: str = ""
    aside: str = ""
    style: str = ""
    hint: str = ""

    @property
    def number(self) -> float | None:
        return (
            self.value
            if isinstance(self.value, float | int) and not math.isnan(self.value)
            else None
        )

    @property
    def text(self) -> str:
        if self.number is None:
            return self.value if isinstance(self.value, str) else ""
        return f"{self.number:z.{self.digits}f}"


@dataclass(frozen=True)
class Row:
    labels: list[str]
    cells: list[Cell]


def _gone(before: list[list[str]], after: list[list[str]]) -> list[str]:
    """Each missing heading, by the fewest of its levels that no heading left begins with."""
    left = {tuple(labels[:depth]) for labels in after for depth in range(1, len(labels) + 1)}
    heads = ((tuple(labels[: d + 1]) for d in range(len(labels))) for labels in before)
    found = (next((head for head in own if head not in left), ()) for own in heads)
    return list(dict.fromkeys(", ".join(head) for head in found if head))


@dataclass(frozen=True)
class Table:
    """`columns` hold each column's heading at every level. `aside` names what cells set beside.

    `tab` is its short name, where it is one of several.
    """

    name: str
    title: str
    caption: str
    columns: list[list[str]]
    rows: list[Row]
    stub: list[str] = field(default_factory=list)
    aside: str = ""
    marks: str = ""
    shading: str = ""
    tab: str = ""

    @classmethod
    def from_dict(cls, content: dict[str, Any]) -> "Table":
        rows = [
            Row(row["labels"], [Cell(**cell) for cell in row["cells"]]) for row in content["rows"]
        ]
        own = {key: value for key, value in content.items() if key != "folded"}  # Version 0.1's.
        return replace(cls(**own), rows=rows)

    @property
    def stubs(self) -> list[str]:
        return self.stub or [""] * len(self.rows[0].labels if self.rows else [""])

    @property
    def spans(self) -> list[list[tuple[str, int]]]:
        """For each level of heading, its labels and how many columns each covers."""
        levels = []
        for depth in range(1, len(self.columns[0]) + 1):
            heads = [column[:depth] for column in self.columns]
            starts = [i for i, head in enumerate(heads) if i == 0 or head != heads[i - 1]]
            levels.append(
                [
                    (heads[a][-1], b - a)
                    for a, b in zip(starts, [*starts[1:], len(heads)], strict=True)
                ]
            )
        return levels

    def as_run(self) -> tuple["Table", list[str]]:
        """Without the rows and columns that were not run at all, and their names."""

        def is_unrun(cells: list[Cell]) -> bool:
            filled = [cell for cell in cells if cell.text]
            return bool(filled) and all(cell.style == "not_run" for cell in filled)

        rows = [row for row in self.rows if not is_unrun(row.cells)]
        kept = [p for p in range(len(self.columns)) if not is_unrun([r.cells[p] for r in rows])]
        names = _gone([row.labels for row in self.rows], [row.labels for row in rows])
        columns = [self.columns[place] for place in kept]
        rows = [Row(row.labels, [row.cells[place] for place in kept]) for row in rows]
        return replace(self, columns=columns, rows=rows), [*names, *_gone(self.columns, columns)]

    @property
    def width(self) -> int:
        """About how many characters wide it is, if only its headings wrap."""
        labels = zip(*(row.labels for row in self.rows), strict=True)
        cells = zip(*(row.cells for row in self.rows), strict=True)
        texts = [max(map(len, own)) for own in labels]
        texts += [
            max(max(len(cell.text), len(cell.aside) - 2) for cell in own) + 2 for own in cells
        ]
        heads = [*self.stubs, *(column[-1] for column in self.columns)]
        words = [round(_BOLD * max(map(len, head.split()), default=0)) for head in heads]
        pairs = zip(texts, words, strict=False)
        return sum(min(max(pair), LONG_LABEL + 2) + 2 for pair in pairs)

    def flat(self) -> list[list[Any]]:
        """A heading and rows of plain values. Marks, shading and asides get their own columns."""
        heads = [", ".join(filter(None, column)) for column in self.columns]
        extras = {"aside": self.aside, "marks": self.marks, "style": self.shading}
        extras = {key: name for key, name in extras.items() if name}
        stubs = [stub or f"row {level}" for level, stub in enumerate(self.stubs, 1)]
        rows: list[list[Any]] = [
            [*stubs, *heads, *(f"{head} ({name})" for name in extras.values() for head in heads)]
        ]
        for row in self.rows:
            values = [cell.text if cell.number is None else cell.number for cell in row.cells]
            more = [getattr(cell, key) for key in extras for cell in row.cells]
            rows.append(
                [*row.labels, *values, *("yes" if item == "kept" else item for item in more)]
            )
        return rows
