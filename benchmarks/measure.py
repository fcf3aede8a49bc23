"""Timing and peak memory. Each case runs in a process of its own, on one thread."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Measured:
    answer: Any
    seconds: float
    megabytes: float


def megabytes() -> float:
    """This process's peak. Linux's getrusage would give its parent's, if that is higher."""
    if sys.platform == "linux":
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _in_child(prepare: Callable[..., Callable[[], Any]], arguments: tuple[Any, ...]) -> Measured:
    work, times = prepare(*arguments), []
    # The best of up to seven runs; one that takes long has had its warm-up within itself.
    while len(times) < 7 and (sum(times) < 4 or (len(times) < 2 and times[0] < 10)):
        started = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - started)
    return Measured(answer, min(times), megabytes())


def measure(prepare: Callable[..., Callable[[], Any]], *arguments: Any) -> Measured:
    """`prepare(*arguments)` returns the work to time, so that imports and inputs are not timed."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_in_child, prepare, arguments).result()


def duration(seconds: float) -> str:
    if seconds >= 100:
        return f"{seconds:,.0f} s"
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def report(
    work: str, peer: str, ours: Measured, theirs: Measured, target: float, agreement: str
) -> None:
    ratio = theirs.seconds / ours.seconds
    verdict = f"{target:g}x {'met' if ratio >= target else 'MISSED'}"
    cells = (
        work,
        peer,
        duration(ours.seconds),
        duration(theirs.seconds),
        f"{ratio:.3g}x" if ratio < 1000 else f"{ratio:.0f}x",
        verdict,
    )
    print(
        "|",
        " | ".join(cells),
        f"| {ours.megabytes:.0f} / {theirs.megabytes:.0f} | {agreement} |",
        flush=True,
    )
