"""Ordinary but demanding questions, timed in units of `isoroute revisit sentinel-2`."""

import time
from collections.abc import Iterator
from functools import partial

import isoroute
from benchmarks.measure import (
    COMMAND,
    Row,
    format_time,
    make_ratio_row,
    measure_time_and_memory,
    run_process,
    time_alternately,
)

CAMERAS = "--altitude 500 --inclination 55 --walker 24/6/1 --off-nadir 30 --min-sun-elevation 10"
#: The arguments of `revisit`, and the most units that each may take.
MAX_UNITS = {
    CAMERAS: 8,
    "--altitude 35786 --inclination 0 --min-elevation 5 --lat 60:85:5": 3,
    "--repeat 59/4 --inclination 45 --cone 3 --lat=-12:-11 --clock daylight "
    "--min-sun-elevation 5": 5,
    "--altitude 780 --inclination 86.4 --walker 66/6/2 --star --min-elevation 8.2": 4,
    "sentinel-2 landsat": 2.5,
}
#: Larger questions of the same kinds, which have no target.
LARGER = (
    "--altitude 550 --inclination 45 --walker 36/6/1 --off-nadir 45 --min-sun-elevation 15",
    f"{CAMERAS} --clock daylight",
    "--altitude 1200 --inclination 87.9 --walker 588/12/1 --star --min-elevation 45",
    "sentinel-1 sentinel-2 landsat",
)
#: A site in the south, for which a plain annealer needs 18 satellites.
WELLINGTON = {"repeat": "13/1", "inclination_deg": 50, "min_elevation_deg": 10, "at": "-41.3,174.8"}


def benchmark_ordinary_questions() -> Iterator[Row]:
    """Time each question against the unit, and count the satellites of a design for one site."""
    run_process([COMMAND, "compile"])
    unit = partial(run_process, [COMMAND, "revisit", "sentinel-2"])
    for arguments, max_units in MAX_UNITS.items():
        job = partial(run_process, [COMMAND, "revisit", *arguments.split()])
        yield make_ratio_row(f"`{arguments}`", *time_alternately(job, unit, 5), max_units)
    _, peak_gb = measure_time_and_memory([COMMAND, "revisit", *CAMERAS.split()])
    yield Row("the first of these, peak memory", f"{peak_gb:.2f} GB", "< 1 GB", peak_gb < 1)
    for arguments in LARGER:
        time_s, peak_gb = measure_time_and_memory([COMMAND, "revisit", *arguments.split()])
        yield Row(f"`{arguments}`", f"{format_time(time_s)}, {peak_gb:.2f} GB")

    start_s = time.perf_counter()
    counts = [
        len(isoroute.design_constellation(**WELLINGTON, max_gap_s=120, seed=seed).satellites)
        for seed in range(5)
    ]
    mean_s = (time.perf_counter() - start_s) / len(counts)
    measured = f"{', '.join(map(str, counts))} satellites, in {format_time(mean_s)} each"
    yield Row(
        "a design for Wellington, no gap over 120 s, five seeds",
        measured,
        "≤ 18",
        max(counts) <= 18,
    )
