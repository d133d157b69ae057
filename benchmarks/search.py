"""Benchmarks of the design search: its trial rate, published designs and the fire-watch case.

The targets for the paper's fire-watch case are what a plain differential evolution found.
"""

import time
from collections.abc import Iterator

import isoroute
from benchmarks.measure import Row, format_time, time_median_s
from benchmarks.scale import FIRE_WATCH_ORBIT
from isoroute.commands.design.requirements import parse_design_requirements
from isoroute.search.probe_annealing import CoolingSchedule, anneal_on_probes
from isoroute.search.probe_search import ProbeSearch
from isoroute.search.search import Search

FIRE_WATCH = FIRE_WATCH_ORBIT | {"latitudes_deg": "42.5:67.5:5"}
#: The number of satellites, the objective and its target in hours, for the fire-watch case.
TARGETS_H = ((3, "max", 4.35), (4, "max", 3.27), (6, "max", 2.18), (6, "effective", 1.75))
#: The single-site case of Lee, Shimizu, Yoshikawa and Ho (2020).
LEE = {"repeat": "12/1", "inclination_deg": 102.9, "min_elevation_deg": 5, "at": (34.75, -84.39)}
IN_DAYLIGHT = {
    "off_nadir_deg": 30,
    "min_sun_elevation_deg": 10,
    "clock": "daylight",
    "max_gap_s": "6h",
}


def benchmark_probe_searches() -> Iterator[Row]:
    """Time annealing trials, whole designs for a site and a continent, and a trade."""
    yield _measure_trial_rate("Lee's case, 17 satellites", LEE | {"max_gap_s": 120}, 17, 100_000)
    spain = IN_DAYLIGHT | {"repeat": "91/6", "region": "Spain"}
    yield _measure_trial_rate("Spain in daylight, 12 satellites", spain, 12, 10_000)
    europe = IN_DAYLIGHT | {
        "altitude_km": "500:560",
        "inclination_deg": "45:100",
        "region": "Europe",
    }
    for job, options, max_count, limit_s in (
        ("Lee's case, no gap over 120 s", LEE | {"max_gap_s": 120}, 17, 120),
        ("Lee's case, continuous coverage", LEE | {"max_gap_s": 0}, 19, 120),
        ("Europe in daylight, 6 h, 500 to 560 km, any inclination", europe, 100, 180),
    ):
        start_s = time.perf_counter()
        count = len(isoroute.design_constellation(**options).satellites)
        elapsed_s = time.perf_counter() - start_s
        target = f"≤ {max_count} in {limit_s} s" if max_count < 100 else f"{limit_s} s"
        measured = f"{count} satellites in {format_time(elapsed_s)}"
        yield Row(job, measured, target, count <= max_count and elapsed_s <= limit_s)
    start_s = time.perf_counter()
    vary = {"altitude_km": "500:600:10", "walker": [2, 4, 8]}
    isoroute.trade(off_nadir_deg=30, latitudes_deg="35:60", vary=vary)
    elapsed_s = time.perf_counter() - start_s
    job = "a trade of 33 cases, each with its best Walker pattern"
    yield Row(job, format_time(elapsed_s), "180 s", elapsed_s <= 180)


def _measure_trial_rate(job: str, options: dict, count: int, min_rate: int) -> Row:
    """Measure annealing trials per second on one core, on the probes that a search ends with."""
    problem = parse_design_requirements([], options).orbits.initial_problems[0]
    probe_search = ProbeSearch(Search(), problem, count, 120 if "at" in options else 21600)
    positions = probe_search.anneal(count, [], 0.1).positions
    settings = probe_search.make_run_settings(0.0)
    # The stopping gap is never reached, so every trial is made.
    schedule = CoolingSchedule(min_rate // 2, *probe_search.choose_temperatures(count), -1e9)
    probes = settings.pool.select(settings.active)
    time_s = time_median_s(
        lambda: anneal_on_probes(probes, settings.goal, settings.limits, positions, schedule, 0), 3
    )
    rate, probe_count = schedule.trials / time_s, len(settings.active)
    measured = f"{rate:,.0f} a second, on {probe_count} {'probes' if probe_count > 1 else 'probe'}"
    return Row(f"annealing trials: {job}", measured, f"≥ {min_rate:,}", rate >= min_rate)


def benchmark_fire_watch() -> Iterator[Row]:
    """Measure the gaps found for the paper's fire-watch case, and the time taken to find them."""
    for count, objective, target_h in TARGETS_H:
        start_s = time.perf_counter()
        design = isoroute.design_constellation(**FIRE_WATCH, satellites=count, objective=objective)
        elapsed_s = time.perf_counter() - start_s
        best_h, walker_h = (
            getattr(stats, f"{objective}_gap_s") / 3600
            for stats in (design.overall, design.best_walker.overall)
        )
        measured = f"{best_h:.3f} h in {format_time(elapsed_s)}; best Walker {walker_h:.3f} h"
        yield Row(
            f"{count} satellites, {_name_gap(objective)}",
            measured,
            f"≤ {target_h} h in 30 s",
            best_h <= target_h and elapsed_s <= 30,
        )
    for count in (3, 6):
        start_s = time.perf_counter()
        options = FIRE_WATCH | {"geometry": "wgs84"}
        design = isoroute.design_constellation(**options, satellites=count, objective="max")
        elapsed_s = time.perf_counter() - start_s
        measured = f"{design.overall.max_gap_s / 3600:.3f} h in {format_time(elapsed_s)}"
        yield Row(f"{count} satellites, longest gap, the whole belt on WGS 84", measured)
    for objective, max_count in (("effective", 6), ("max", None)):
        start_s = time.perf_counter()
        design = isoroute.design_constellation(**FIRE_WATCH, target_s="2h", objective=objective)
        count = len(design.satellites)
        measured = f"{count} satellites in {format_time(time.perf_counter() - start_s)}"
        yield Row(
            f"target 2 h, {_name_gap(objective)}",
            measured,
            f"≤ {max_count}" if max_count else "",
            max_count is None or count <= max_count,
        )


def _name_gap(objective: str) -> str:
    """Return the row label for an objective's key, such as "longest gap" for "max"."""
    return "longest gap" if objective == "max" else f"{objective} gap"
