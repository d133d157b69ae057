"""Timing, and the rows that the cases report."""

import os
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

_DATA = os.environ.get("ISOROUTE_TEST_DATA") or Path(__file__).parents[2] / "shared"
#: Holds CelesTrak's resource.tle, planet.tle and starlink.tle.
ELEMENTS = Path(_DATA, "elements")


class Row(NamedTuple):
    job: str
    measured: str
    target: str = ""
    met: bool = True


def seconds(work: Callable[[], object], runs: int = 5) -> float:
    """The median of several runs."""
    taken = []
    for _ in range(runs):
        began = time.perf_counter()
        work()
        taken.append(time.perf_counter() - began)
    return statistics.median(taken)


def process(command: list[object], **variables: str) -> tuple[float, float, str]:
    """A whole process: its seconds, its peak memory in GB, and its standard error."""
    began = time.perf_counter()
    with subprocess.Popen(
        list(map(str, command)),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | variables,
    ) as child:
        said = child.stderr.read()
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, said
    return time.perf_counter() - began, usage.ru_maxrss / 1e6, said


@contextmanager
def cores(count: int) -> Iterator[None]:
    os.environ["NUMBA_NUM_THREADS"] = str(count)
    try:
        yield
    finally:
        del os.environ["NUMBA_NUM_THREADS"]


def brief(taken_s: float) -> str:
    unit, size = ("s", 1) if taken_s >= 1 else ("ms", 1e-3) if taken_s >= 1e-4 else ("µs", 1e-6)
    return f"{float(f'{taken_s / size:.3g}'):,g} {unit}"


def at_most(job: str, taken_s: float, base_s: float, limit: float) -> Row:
    ratio = taken_s / base_s
    measured = f"{ratio:.2f}× ({brief(taken_s)} / {brief(base_s)})"
    return Row(job, measured, f"≤ {limit:g}×", ratio <= limit)
