"""Locks that end with their process, on any file system."""

from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout


def acquired(path: Path, wait: bool) -> BaseFileLock:
    """Without `wait`, it raises filelock's Timeout if another process holds the lock."""
    path.parent.mkdir(parents=True, exist_ok=True)
    lock: BaseFileLock = FileLock(path.resolve(), thread_local=False, is_singleton=True)
    try:
        lock.acquire(blocking=wait)
    except Timeout:
        raise
    except OSError:
        # Some cluster file systems refuse `flock`. This lock is a file that names its process.
        lock = SoftFileLock(f"{path.resolve()}.held", thread_local=False, is_singleton=True)
        lock.acquire(blocking=wait)
    return lock
