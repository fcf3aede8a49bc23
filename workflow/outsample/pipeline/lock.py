"""One run at a time in a folder. The system releases the lock when its process ends."""

from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from outsample.errors import InputError


def lock_folder() -> BaseFileLock:
    path = Path("results/.lock").resolve()
    path.parent.mkdir(exist_ok=True)
    lock = FileLock(path, thread_local=False, is_singleton=True)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(
            f"Another run is using {Path.cwd()}, and two would corrupt each other's results. Wait "
            "for it to end, or stop it."
        ) from None
    return lock
