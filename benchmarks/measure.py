"""Timing, and the rows that the cases report."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

_DATA = os.environ.get("ISOROUTE_TEST_DATA") or Path(__file__).parents[2] / "shared"
#: Holds CelesTrak's resource.tle, planet.tle and starlink.tle.
ELEMENTS = Path(_DATA, "elements")
_GAPS = "mean_gap_s", "effective_gap_s"
_WITH_PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)"""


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


def in_turn(one: Callable[[], object], other: Callable[[], object], runs: int) -> list[float]:
    """The median of each. They alternate, so that the machine's changing speed affects both."""
    pairs = [(seconds(one, 1), seconds(other, 1)) for _ in range(runs)]
    return [statistics.median(taken_s) for taken_s in zip(*pairs, strict=True)]


def beside(peer: Callable[[], object], *ours: Callable[[], object]) -> list[float]:
    """One run of a slow peer, and the median of each of ours on one core, just before and after it.

    The machine's speed wanders from second to second, so ours are repeated for some seconds too.
    """
    taken_s: list[list[float]] = [[] for _ in ours]

    def repeat() -> None:
        for _ in range(8):
            for work, own_s in zip(ours, taken_s, strict=True):
                until = time.perf_counter() + 0.25
                while time.perf_counter() < until:
                    own_s.append(seconds(work, 1))

    with cores(1):
        repeat()
        peer_s = seconds(peer, 1)
        repeat()
    return [peer_s, *map(statistics.median, taken_s)]


def agreement(one: Any, other: Any, limit: float, names: tuple[str, ...] = _GAPS) -> float:
    """The share by which some figures of two answers differ, if it is small."""
    worst = max(abs(getattr(one, name) / getattr(other, name) - 1) for name in names)
    if not worst <= limit:
        raise SystemExit(f"Two answers differ by {worst:.2%}, so their times mean nothing.")
    return worst


def process(command: list[object], **variables: str) -> str:
    """Run a whole process, and give its standard error."""
    words, output = list(map(str, command)), subprocess.DEVNULL
    done = subprocess.run(
        words, stdout=output, stderr=subprocess.PIPE, text=True, env=os.environ | variables
    )
    assert done.returncode == 0, done.stderr
    return done.stderr


def time_and_memory(command: list[object]) -> tuple[float, float]:
    """Seconds and peak GB. A child's peak starts at its parent's, so a small process starts it."""
    began = time.perf_counter()
    said = process([sys.executable, "-c", _WITH_PEAK, *command])
    return time.perf_counter() - began, int(said.split()[-1]) * 1024 / 1e9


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
