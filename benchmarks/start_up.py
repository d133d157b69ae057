"""Whole processes."""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.measure import Row, at_most, in_turn, process, seconds

COMMAND = Path(sys.executable).with_name("isoroute")
ONE_KERNEL = "import numba\n@numba.njit(cache=True)\ndef twice(x):\n    return 2 * x\ntwice(1.0)\n"


def commands() -> Iterator[Row]:
    def both(first: list[object], second: list[object], **variables: str) -> list[float]:
        return in_turn(*(partial(process, one, **variables) for one in (first, second)), 15)

    help_s, numpy_s = both([COMMAND, "--help"], [sys.executable, "-c", "import numpy"])
    yield at_most("isoroute --help, against importing NumPy", help_s, numpy_s, 1)
    with tempfile.TemporaryDirectory() as folder:
        (script := Path(folder, "one_kernel.py")).write_text(ONE_KERNEL)
        job = [COMMAND, "revisit", "sentinel-2"]
        firsts_s, seconds_s = [], []
        for cache in "abc":
            run = partial(process, job, NUMBA_CACHE_DIR=f"{folder}/{cache}")
            firsts_s.append(seconds(run, 1))
            seconds_s.append(seconds(run, 1))
            assert any(Path(folder, cache).rglob("*.nbc"))
        second_s, base_s = both(job, [sys.executable, script], NUMBA_CACHE_DIR=f"{folder}/a")
    yield at_most("revisit sentinel-2, against loading one cached kernel", second_s, base_s, 1.3)
    yield at_most("its first run, against its second", median(firsts_s), median(seconds_s), 7)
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
    process([*job, 30])
    years_s, month_s = both([*job, 14_610], [*job, 30])
    yield at_most("40 years of Landsat overpasses, against 30 days", years_s, month_s, 3)
