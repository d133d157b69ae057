"""Timing helpers, and the rows of the table that the benchmarks print."""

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
#: The folder that holds CelesTrak's resource.tle, weather.tle, planet.tle and starlink.tle.
ELEMENTS = Path(_DATA, "elements")
COMMAND = Path(sys.executable).with_name("isoroute")
#: The statistics that are compared by default before two computations are timed.
_COMPARED_FIELDS = "mean_gap_s", "effective_gap_s"
#: Runs its arguments as a command, and prints that command's peak memory in KiB to stderr.
_PEAK_MEMORY_SCRIPT = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)"""


class Row(NamedTuple):
    """One row of the benchmark table: a job, its measurement, its target and whether it is met."""

    job: str
    measured: str
    target: str = ""
    met: bool = True


def time_median_s(work: Callable[[], object], runs: int = 5) -> float:
    """Call a function several times, and return its median wall time in seconds."""
    times_s = []
    for _ in range(runs):
        start_s = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - start_s)
    return statistics.median(times_s)


def time_alternately(
    first: Callable[[], object], second: Callable[[], object], runs: int
) -> list[float]:
    """Time two functions in alternation, and return the median seconds of each.

    Alternating lets the machine's changing speed affect both alike.
    """
    pairs = [(time_median_s(first, 1), time_median_s(second, 1)) for _ in range(runs)]
    return [statistics.median(times_s) for times_s in zip(*pairs, strict=True)]


def time_against_peer(peer: Callable[[], object], *jobs: Callable[[], object]) -> list[float]:
    """Return the seconds of one run of a slow peer tool, then the median seconds of each job.

    The jobs run on one core. The machine's speed varies from second to second, so they are repeated
    for some seconds just before and just after the peer.
    """
    times_s: list[list[float]] = [[] for _ in jobs]

    def sample_jobs() -> None:
        """Repeat each job for about two seconds in all, and record the time of every run."""
        for _ in range(8):
            for job, job_times_s in zip(jobs, times_s, strict=True):
                deadline_s = time.perf_counter() + 0.25
                while time.perf_counter() < deadline_s:
                    job_times_s.append(time_median_s(job, 1))

    with limit_cores(1):
        sample_jobs()
        peer_s = time_median_s(peer, 1)
        sample_jobs()
    return [peer_s, *map(statistics.median, times_s)]


def require_agreement(
    first: Any, second: Any, limit: float, names: tuple[str, ...] = _COMPARED_FIELDS
) -> float:
    """Return the largest relative difference between two results, or exit if it exceeds `limit`."""
    worst = max(abs(getattr(first, name) / getattr(second, name) - 1) for name in names)
    if not worst <= limit:
        raise SystemExit(f"Two results differ by {worst:.2%}, so their times cannot be compared.")
    return worst


def run_process(command: list[object], **environment: str) -> str:
    """Run a command with extra environment variables, and return its standard error."""
    completed = subprocess.run(
        list(map(str, command)),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | environment,
    )
    assert completed.returncode == 0, completed.stderr
    return completed.stderr


def measure_time_and_memory(command: list[object]) -> tuple[float, float]:
    """Run a command, and return its wall time in seconds and its peak memory in GB.

    A child's peak memory starts at its parent's, so a small process launches the command.
    """
    start_s = time.perf_counter()
    stderr = run_process([sys.executable, "-c", _PEAK_MEMORY_SCRIPT, *command])
    return time.perf_counter() - start_s, int(stderr.split()[-1]) * 1024 / 1e9


@contextmanager
def limit_cores(count: int) -> Iterator[None]:
    """Limit isoroute to `count` threads within the block."""
    os.environ["NUMBA_NUM_THREADS"] = str(count)
    try:
        yield
    finally:
        del os.environ["NUMBA_NUM_THREADS"]


def format_time(time_s: float) -> str:
    """Format a time to three significant digits, in s, ms or µs."""
    if time_s >= 1:
        unit, unit_s = "s", 1
    elif time_s >= 1e-4:
        unit, unit_s = "ms", 1e-3
    else:
        unit, unit_s = "µs", 1e-6
    rounded = float(f"{time_s / unit_s:.3g}")
    return f"{rounded:,g} {unit}"


def make_ratio_row(job: str, time_s: float, baseline_s: float, max_ratio: float) -> Row:
    """Make a row whose target is that a time is at most `max_ratio` times a baseline."""
    ratio = time_s / baseline_s
    measured = f"{ratio:.2f}× ({format_time(time_s)} / {format_time(baseline_s)})"
    return Row(job, measured, f"≤ {max_ratio:g}×", ratio <= max_ratio)
