"""A comparison as plain text."""

import math
import re

from outsample.columns import KEYS
from outsample.comparison.entries import heading
from outsample.comparison.outcome import Comparison
from outsample.comparison.wording import p_number
from outsample.inference.declaration import DRAWN


def as_text(comparison: Comparison) -> str:
    """The verdict, then a table for each block. Notes are numbered, so each is said once."""
    notes: dict[str, int] = {}
    lines = [str(comparison)]
    for (target, sample, window, horizon), tests in comparison.tests.groupby(
        KEYS, sort=False, dropna=False
    ):
        rows = [["test", "model", "statistic", "p-value", "method", "n", "notes"]]
        for row in tests.itertuples():
            numbers = [
                notes.setdefault(note, len(notes) + 1)
                for note in re.split(r"(?<=\.) (?=[A-Z\d])", row.note)
                if note
            ]
            statistic = "-" if math.isnan(row.statistic) else f"{row.statistic:.4g}"
            draws = comparison._entries[0].race.reps if row.pvalue_method in DRAWN else None
            pvalue = "-" if math.isnan(row.pvalue) else p_number(row.pvalue, draws).replace(" ", "")
            rows.append(
                [
                    row.test,
                    str(row.model),
                    statistic,
                    pvalue,
                    row.pvalue_method,
                    str(row.n),
                    ",".join(map(str, numbers)),
                ]
            )
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines += ["", heading(target, sample, window, horizon=horizon)]
        lines += [
            "  ".join(
                f"{cell:{side}{width}}"
                for cell, side, width in zip(row, "<<>><><", widths, strict=True)
            ).rstrip()
            for row in rows
        ]
    lines += [
        "",
        "A positive statistic favours the model over the benchmark; for minmax, a negative one.",
    ]
    return "\n".join([*lines, *(f"{number}. {note}" for note, number in notes.items())])
