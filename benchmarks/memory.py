"""Benchmarks of the peak memory of long requests, and of how soon oversized ones are refused."""

import os
import shlex
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import (
    COMMAND,
    ELEMENTS,
    Row,
    format_time,
    measure_time_and_memory,
    run_process,
)
from benchmarks.places import draw_sites
from isoroute.base.words import format_count

#: For each row label: the arguments, the length of the window in days, and the target in GB.
LONG_REQUESTS = {
    "overpasses of two Arktika satellites over Norway": (
        f"overpasses {shlex.quote(str(ELEMENTS / 'weather.tle'))} --select 'ARKTIKA*' "
        "--min-elevation 10 --start 2026-04-01 --region Norway",
        30,
        1,
    ),
    "overpasses of Sentinel-3 over Europe": (
        "overpasses sentinel-3 --start 2026-01-01 --region Europe",
        2920,
        1,
    ),
    "revisit of Starlink's footprints on 4 parallels": (
        f"revisit {shlex.quote(str(ELEMENTS / 'starlink.tle'))} --min-elevation 25 "
        "--lat 0,25,50,75 --require 'in-view > 99%'",
        1,
        1,
    ),
    "revisit of 60 footprints at 45°N under clouds": (
        "revisit --altitude 550 --inclination 53 --walker 60/6/1 --min-elevation 15 --clear 0.5 "
        "--lat 45",
        150,
        3,
    ),
}
#: An oversized request must be refused within this processor time.
MAX_REFUSAL_S = 5


def benchmark_memory() -> Iterator[Row]:
    """Measure the peak memory of long requests, and the time taken to refuse oversized ones."""
    for name, (arguments, days, max_gb) in LONG_REQUESTS.items():
        command = [COMMAND, *shlex.split(arguments), "--days"]
        # Compiling the kernels would add to the time and the memory.
        run_process([*command, 1])
        start_s = _read_processor_time_s()
        _, peak_gb = measure_time_and_memory([*command, days])
        measured = f"{peak_gb:.2f} GB, {format_time(_read_processor_time_s() - start_s)}"
        yield Row(
            f"{name}, {format_count(days, 'day')}", measured, f"< {max_gb} GB", peak_gb < max_gb
        )
    yield _time_refusal(
        "refusing GeoJSON of SLSTR's strips from 80°S to 80°N, 3,000 days",
        ["sentinel-3:slstr", "--bbox=-180,-80,180,80", "--days", "3000", "--format", "geojson"],
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sites.csv")
        np.savetxt(path, draw_sites(100_000), "%.5f", ",", header="lat,lon", comments="")
        yield _time_refusal(
            "refusing Sentinel-2's overpasses at 100,000 sites, 180 days",
            ["sentinel-2", "--at", str(path), "--days", "180"],
        )


def _read_processor_time_s() -> float:
    """Return the processor time of all the child processes that have ended."""
    times = os.times()
    return times.children_user + times.children_system


def _time_refusal(job: str, arguments: list[str]) -> Row:
    """Time a whole `overpasses` process that must end by naming a limit."""
    command = [COMMAND, "overpasses", *arguments, "--start=2026-06-01"]
    start_s = _read_processor_time_s()
    completed = subprocess.run(command, capture_output=True, text=True)
    time_s = _read_processor_time_s() - start_s
    assert "exceeds the limit" in completed.stderr, completed.stderr
    return Row(job, format_time(time_s), f"< {MAX_REFUSAL_S} s", time_s < MAX_REFUSAL_S)
