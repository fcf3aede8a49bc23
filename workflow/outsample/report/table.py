"""A table of the report, whatever format it is written in."""

import math
from dataclasses import dataclass, field, replace
from typing import Any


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


@dataclass(frozen=True)
class Table:
    """`columns` hold each column's heading at every level. `aside` names what cells set beside."""

    name: str
    title: str
    caption: str
    columns: list[list[str]]
    rows: list[Row]
    stub: list[str] = field(default_factory=list)
    aside: str = ""
    marks: str = ""
    shading: str = ""
    folded: bool = False

    @classmethod
    def from_dict(cls, content: dict[str, Any]) -> "Table":
        rows = [
            Row(row["labels"], [Cell(**cell) for cell in row["cells"]]) for row in content["rows"]
        ]
        return replace(cls(**content), rows=rows)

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
