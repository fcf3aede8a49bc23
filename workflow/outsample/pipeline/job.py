"""What every job's description has."""

from abc import abstractmethod
from typing import ClassVar

from outsample.data.sources import Inputs
from outsample.schema import Section
from outsample.study.progress import Progress

# Path -> SHA-256
Checksums = dict[str, str]


class Job(Section):
    """`where` names it in messages. `after` are files that must exist first, but are not read."""

    doing: ClassVar[str]
    where: str
    after: list[str] = []  # noqa: RUF012

    @property
    def reads(self) -> list[str]:
        """The outputs of other jobs that it reads."""
        return []

    @property
    def parts_written(self) -> list[str]:
        """Its outputs that go when a part is renamed."""
        return []

    @property
    def checksums(self) -> Checksums:
        """The user's files that it reads, as they were when it was planned."""
        return {}

    @abstractmethod
    def run(self, progress: Progress) -> Checksums | None:
        """Returns any further files that it turned out to depend on."""


def checksums_of(data: Inputs) -> Checksums:
    return {path: sha for where in data.series.values() for path, sha in where.checksums.items()}
