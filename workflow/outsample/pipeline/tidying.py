"""Clears away what an earlier config made, so that nothing on disk passes for current."""

import shutil
from collections import defaultdict
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from outsample.config.definitions import study_names
from outsample.pipeline.plan.planned import Planned
from outsample.pipeline.plan.project import ProjectPlan
from outsample.pipeline.receipts import receipt_of, shelf_of
from outsample.storage import safe_name

_PART_FOLDERS = ("jobs", "parts", "in_sample", "chunks")
REMOVED = "_removed"


def remove_stale_parts(jobs: Iterable[Planned]) -> None:
    """The intermediate files of families, targets and experiments that are no longer planned."""
    wanted: dict[str, set[Path]] = defaultdict(set)
    for planned in jobs:
        if planned.wildcards:
            own = planned.path, receipt_of(planned.path), shelf_of(planned.path)
            wanted[planned.folder].update(own, map(Path, planned.job.parts_written))
    for folder, files in wanted.items():
        for path in (path for name in _PART_FOLDERS for path in Path(folder, name).glob("*")):
            if path.is_file() and path not in files:
                path.unlink()
                log = Path("logs", *path.parts[1:-2], f"{path.stem}.log")
                log.unlink(missing_ok=True)


def set_aside_other_studies(plan: ProjectPlan) -> list[str]:
    """A study that is not run loses its page. One that no longer exists has its results moved.

    Returns a message for each. Pages are made from results, so nothing is lost.
    """
    running, messages = set(map(safe_name, plan.studies)), []
    declared = set(map(safe_name, study_names(plan.project, plan.folders)))
    for page in sorted(Path(plan.reports).glob("*/summary.json")):
        if page.parent.name not in running:
            shutil.rmtree(page.parent)
            messages.append(f"Removed {page.parent}, as that study is not in `run`.")
    for folder in sorted(path.parent for path in Path(plan.results).glob("*/jobs")):
        if folder.name not in declared:
            names = (f"{folder.name}{f'.{number}' if number else ''}" for number in count())
            places = (Path(plan.results, REMOVED, name) for name in names)
            place = next(place for place in places if not place.exists())
            place.parent.mkdir(exist_ok=True)
            folder.rename(place)
            messages.append(f"Moved {folder} to {place}, as that study is no longer declared.")
    return messages
