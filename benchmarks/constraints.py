"""Benchmarks of the time that constraints, groups of missions and image plans add."""

from collections.abc import Iterator
from functools import partial

import isoroute
from benchmarks.measure import COMMAND, Row, make_ratio_row, run_process, time_alternately
from benchmarks.places import draw_sites
from benchmarks.usable import measure_option_overhead

CAMERAS = {
    "altitude_km": 550,
    "walker": "24/6/1",
    "off_nadir_deg": 45,
    "kind": "thermal",
    "gsd_m": "0.5@500",
}
MONTH = {"start": "2026-06-01", "days": 30}


def benchmark_constraints() -> Iterator[Row]:
    """Time constraints on reach, and whole processes for all missions and for a plan."""
    pleiades = partial(isoroute.revisit, "pleiades-neo")
    for job, compute, limits in (
        ("Pléiades Neo within 20°, all latitudes", pleiades, {"max_off_nadir_deg": 20}),
        (
            "Pléiades Neo at 0.4 m, Spain for 30 days",
            partial(pleiades, region="Spain", **MONTH),
            {"max_gsd_m": 0.4},
        ),
        (
            "Pléiades Neo at 0.4 m, 1,000 sites for 30 days",
            partial(pleiades, at=draw_sites(1000), **MONTH),
            {"max_gsd_m": 0.4},
        ),
        (
            "Sentinel-1 at 35° to 40° of incidence, 30°N to 60°N",
            partial(isoroute.revisit, "sentinel-1", latitudes_deg="30:60"),
            {"min_incidence_deg": 35, "max_incidence_deg": 40},
        ),
        (
            "24 cameras at 1 m, all latitudes",
            partial(isoroute.revisit, **CAMERAS),
            {"max_gsd_m": 1},
        ),
        (
            "24 cameras at 20° of incidence or more, all latitudes",
            partial(isoroute.revisit, **CAMERAS),
            {"min_incidence_deg": 20},
        ),
    ):
        yield measure_option_overhead(job, compute, 1.5, **limits)
    overpasses = [COMMAND, "overpasses", "--start", "2026-06-01"]
    at_valencia = ["--at", "39.47,-0.38", "--days", 3]
    baseline = partial(run_process, [*overpasses, "landsat", *at_valencia])
    for job, arguments, max_ratio in (
        ("overpasses all at a point for 3 days", ["all", *at_valencia], 2),
        ("the plan for Portugal", ["pleiades-neo", "--region", "Portugal", "--plan"], 5),
    ):
        compute = partial(run_process, [*overpasses, *arguments])
        compute()
        times_s = time_alternately(compute, baseline, 5)
        yield make_ratio_row(f"{job}, against overpasses landsat", *times_s, max_ratio)
