"""Benchmarks of whole `isoroute` processes, including their start-up and compilation."""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.measure import (
    COMMAND,
    Row,
    format_time,
    make_ratio_row,
    run_process,
    time_alternately,
    time_median_s,
)

#: A newcomer's first four commands.
FIRST_COMMANDS = (
    "revisit sentinel-2 --lat 30:60",
    "overpasses landsat --at Bern --tz local --start 2026-08-01",
    "map sentinel-2 --region Kenya --clear 40% --plot {folder}/kenya.png",
    "design --altitude 600 --swath 1500 --lat 40:60 --target 8h",
)
#: The smallest script that loads a cached Numba kernel, as a baseline for start-up.
ONE_KERNEL = "import numba\n@numba.njit(cache=True)\ndef twice(x):\n    return 2 * x\ntwice(1.0)\n"


def benchmark_commands() -> Iterator[Row]:
    """Time `--help`, first and later runs of `revisit`, and a 40-year list of overpasses."""

    def time_both(first: list[object], second: list[object], **environment: str) -> list[float]:
        """Run two commands in alternation, and return the median seconds of each."""
        jobs = [partial(run_process, command, **environment) for command in (first, second)]
        return time_alternately(*jobs, 15)

    help_s, numpy_s = time_both([COMMAND, "--help"], [sys.executable, "-c", "import numpy"])
    yield make_ratio_row("isoroute --help, against importing NumPy", help_s, numpy_s, 1)
    with tempfile.TemporaryDirectory() as folder:
        (script := Path(folder, "one_kernel.py")).write_text(ONE_KERNEL)
        job = [COMMAND, "revisit", "sentinel-2"]
        first_runs_s, second_runs_s = [], []
        for cache in "abc":
            run = partial(run_process, job, NUMBA_CACHE_DIR=f"{folder}/{cache}")
            first_runs_s.append(time_median_s(run, 1))
            second_runs_s.append(time_median_s(run, 1))
            assert any(Path(folder, cache).rglob("*.nbc"))
        second_s, base_s = time_both(job, [sys.executable, script], NUMBA_CACHE_DIR=f"{folder}/a")
    yield make_ratio_row(
        "revisit sentinel-2, against loading one cached kernel", second_s, base_s, 1.3
    )
    yield make_ratio_row(
        "revisit sentinel-2, first run against second",
        median(first_runs_s),
        median(second_runs_s),
        7,
    )
    job = [
        COMMAND,
        "overpasses",
        "landsat",
        "--at",
        "46.95,7.45",
        "--start",
        "1986-01-01",
        "--days",
    ]
    run_process([*job, 30])
    years_s, month_s = time_both([*job, 14_610], [*job, 30])
    yield make_ratio_row("40 years of Landsat overpasses, against 30 days", years_s, month_s, 3)
    yield _time_first_commands()


def _time_first_commands() -> Row:
    """Time four kinds of command in turn, with an empty kernel cache and then again."""
    with tempfile.TemporaryDirectory() as folder:

        def run_all(cache: str) -> None:
            """Run the commands with one cache folder."""
            for line in FIRST_COMMANDS:
                arguments = [word.format(folder=folder) for word in line.split()]
                run_process([COMMAND, *arguments], NUMBA_CACHE_DIR=f"{folder}/{cache}")

        first_s = median(time_median_s(partial(run_all, cache), 1) for cache in "abc")
        later_s = time_median_s(partial(run_all, "a"), 3)
    measured = f"{format_time(first_s)} at first, {format_time(later_s)} later"
    return Row("revisit, overpasses, map and design, one after another", measured)
