"""Job: the front page, the simulations' pages, scorecard.csv and the workbook."""

from pathlib import Path

from outsample.pipeline.job import Checksums, Job
from outsample.report.contents import Contents
from outsample.study.progress import Progress


class WriteFrontPage(Job):
    """`previous` is the folder of the vintage to compare with. `stamps` are of the designs."""

    doing = "page and workbook"
    contents: Contents
    folder: str
    previous: str | None
    stamps: dict[str, str]
    files: Checksums

    @property
    def summaries(self) -> list[str]:
        return [f"{self.folder}/{study}/summary.json" for study in self.contents.navigation]

    @property
    def reads(self) -> list[str]:
        return self.summaries

    @property
    def checksums(self) -> Checksums:
        return self.files

    def run(self, progress: Progress) -> None:
        from outsample.report.changes import vintage_changes  # Planning needs no matplotlib.
        from outsample.report.front_page import write_front_page

        changes = vintage_changes(
            Path(self.previous) if self.previous else None, Path(self.contents.data)
        )
        write_front_page(self.contents, Path(self.folder), changes)


JOB = WriteFrontPage
