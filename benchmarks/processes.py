"""Timing whole commands, each beside a baseline."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from outsample.project import init_project

from benchmarks.measure import Measured, duration

SNAKEMAKE = (sys.executable, "-m", "snakemake", "--cores", "8")
HEADING = "\n| Work | Time | Target | Peak MB | Baseline | Its time |\n" + "|---" * 6 + "|"
# A child's peak memory starts from its parent's, so a small process stands between.
_WATCH = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=sys.stderr, check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True)
class Folder:
    """A project with a kernel cache of its own."""

    path: Path

    def run(self, *command: str, cwd: Path | None = None, best_of: int = 1) -> Measured:
        """The memory is the largest process's. Forked jobs give theirs in their logs."""
        if best_of > 1:
            return min((self.run(*command) for _ in range(best_of)), key=lambda run: run.seconds)
        environment = {k: v for k, v in os.environ.items() if not k.endswith("_NUM_THREADS")}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        environment |= {} if cwd else {"NUMBA_CACHE_DIR": str(self.path / "kernel cache")}
        shutil.rmtree(self.path / "logs", ignore_errors=True)
        done = subprocess.run(
            [sys.executable, "-c", _WATCH, *command],
            cwd=cwd or self.path,
            env=environment,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise SystemExit(done.stderr[-3000:])
        seconds, peak = map(float, done.stdout.split())
        logs = "".join(path.read_text() for path in self.path.glob("logs/**/*.log"))
        own = peak / (2**20 if sys.platform == "darwin" else 2**10)
        return Measured(None, seconds, max([own, *map(int, re.findall(r"memory (\d+) MB", logs))]))

    def workflow(self, config: dict[str, Any] | None = None, clean: bool = False) -> Measured:
        if config:
            (self.path / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
        for made in ("results", "reports", ".snakemake") if clean else ():
            shutil.rmtree(self.path / made, ignore_errors=True)
        return self.run(*SNAKEMAKE)


@contextmanager
def project() -> Iterator[Folder]:
    with tempfile.TemporaryDirectory() as scratch:
        init_project(Path(scratch))
        yield Folder(Path(scratch))


def row(
    work: str, found: Measured, target: float | None, baseline: str, other: Measured | None
) -> None:
    met = "" if target is None else f"{target:g} s {'met' if found.seconds <= target else 'MISSED'}"
    cells = duration(found.seconds), met, f"{found.megabytes:.0f}", baseline
    print(
        "|", " | ".join([work, *cells, duration(other.seconds) if other else ""]), "|", flush=True
    )
