"""What later releases changed on purpose. An older archive may differ here, and nowhere else."""

import re
from dataclasses import dataclass

from outsample.archive.tables import Difference


@dataclass(frozen=True)
class Correction:
    """It came with `version`. The patterns match a difference's file, column and row.

    With `blanks`, it explains only a cell that appeared or went, and no number that moved.
    """

    version: tuple[int, ...]
    what: str
    file: str
    column: str
    where: str = ""
    blanks: bool = False

    def covers(self, difference: Difference) -> bool:
        if self.blanks and difference.stored and difference.rebuilt:
            return False
        places = difference.file, difference.column, difference.where
        return all(map(re.search, (self.file, self.column, self.where), places))


MISLABELLED = "An accuracy table with several benchmarks or losses names each column's"
CORRECTIONS = (
    Correction(
        (0, 2),
        "Stars and shading follow the calibrated tests",
        r"/tables/accuracy_[^/]*$",
        r" \((significance|in the confidence set)\)$",
    ),
    Correction(
        (0, 2),
        "Current forecasts are shown for the calibrated confidence set",
        r"/tables/current_[^/]*$",
        "",
        blanks=True,
    ),
    Correction(
        (0, 2),
        "A test that rejects too often in such a sample is marked",
        r"/tables/(joint|pairwise)_[^/]*$",
        r" \(rejection\)$",
    ),
    Correction(
        (0, 2),
        "A finding can be inconclusive",
        r"/tables/beyond_the_paper\.csv$",
        "",
    ),
)


def correction_for(difference: Difference, version: str) -> Correction | None:
    made_by = tuple(map(int, re.findall(r"\d+", version)))[:2]
    return next((c for c in CORRECTIONS if made_by < c.version and c.covers(difference)), None)
