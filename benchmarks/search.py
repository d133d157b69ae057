"""The rate of tries, published designs, and the paper's fire-watch case.

The last is set against what a plain differential evolution found.
"""

import time
from collections.abc import Iterator

import isoroute
from benchmarks.measure import Row, brief, seconds
from benchmarks.scale import DESIGN
from isoroute.commands.design.brief import brief_of
from isoroute.search.probe_annealing import Cooling, walked
from isoroute.search.probe_search import Prober
from isoroute.search.search import Search

CASE = DESIGN | {"latitudes_deg": "42.5:67.5:5"}
TARGETS_H = ((3, "max", 4.35), (4, "max", 3.27), (6, "max", 2.18), (6, "effective", 1.75))


LEE = {"repeat": "12/1", "inclination_deg": 102.9, "min_elevation_deg": 5, "at": (34.75, -84.39)}
IN_DAYLIGHT = {
    "off_nadir_deg": 30,
    "min_sun_elevation_deg": 10,
    "clock": "daylight",
    "max_gap_s": "6h",
}


def briefs() -> Iterator[Row]:
    yield _rate("Lee's case, 17 satellites", LEE | {"max_gap_s": 120}, 17, 100_000)
    spain = IN_DAYLIGHT | {"repeat": "91/6", "region": "Spain"}
    yield _rate("Spain in daylight, 12 satellites", spain, 12, 10_000)
    europe = IN_DAYLIGHT | {
        "altitude_km": "500:560",
        "inclination_deg": "45:100",
        "region": "Europe",
    }
    for job, brief_, most, limit_s in (
        ("Lee's case, no gap over 120 s", LEE | {"max_gap_s": 120}, 17, 120),
        ("Lee's case, no gap", LEE | {"max_gap_s": 0}, 19, 120),
        ("Europe in daylight, 6 h, 500 to 560 km, any inclination", europe, 100, 180),
    ):
        began = time.perf_counter()
        count = len(isoroute.design_constellation(**brief_).satellites)
        taken_s = time.perf_counter() - began
        target = f"≤ {most} in " * (most < 100) + f"{limit_s} s"
        measured = f"{count} satellites in {brief(taken_s)}"
        yield Row(job, measured, target, count <= most and taken_s <= limit_s)
    began = time.perf_counter()
    vary = {"altitude_km": "500:600:10", "walker": [2, 4, 8]}
    isoroute.trade(off_nadir_deg=30, latitudes_deg="35:60", vary=vary)
    taken_s = time.perf_counter() - began
    yield Row(
        "a trade of 33 cases, each with its best pattern", brief(taken_s), "180 s", taken_s <= 180
    )


def _rate(job: str, options: dict, count: int, least: int) -> Row:
    """On one core, and on the probes that a search has gathered by its end."""
    prober = Prober(
        Search(), brief_of([], options).orbits.first[0], count, 120 if "at" in options else 21600
    )
    places = prober.anneal(count, [], 0.1).places
    pool, active, goal, bounds, *_ = prober.setting(0.0)
    cooling = Cooling(least // 2, *prober.heats(count), -1e9)
    probes = pool.at(active)
    rate = cooling.tries / seconds(lambda: walked(probes, goal, bounds, places, cooling, 0), 3)
    measured = f"{rate:,.0f} a second, on {len(active)} probe{'s' * (len(active) > 1)}"
    return Row(f"tries: {job}", measured, f"≥ {least:,}", rate >= least)


def run() -> Iterator[Row]:
    for count, objective, target_h in TARGETS_H:
        began = time.perf_counter()
        found = isoroute.design_constellation(**CASE, satellites=count, objective=objective)
        taken_s = time.perf_counter() - began
        best_h, walker_h = (
            getattr(stats, f"{objective}_gap_s") / 3600
            for stats in (found.overall, found.best_walker.overall)
        )
        measured = f"{best_h:.3f} h in {brief(taken_s)}; best Walker {walker_h:.3f} h"
        yield Row(
            f"{count} satellites, {objective} gap",
            measured,
            f"≤ {target_h} h in 30 s",
            best_h <= target_h and taken_s <= 30,
        )
    for count in (3, 6):
        began = time.perf_counter()
        case = CASE | {"geometry": "wgs84"}
        found = isoroute.design_constellation(**case, satellites=count, objective="max")
        measured = f"{found.overall.max_gap_s / 3600:.3f} h in {brief(time.perf_counter() - began)}"
        yield Row(f"{count} satellites, max gap, on all the ground of WGS 84", measured)
    for objective, most in (("effective", 6), ("max", None)):
        began = time.perf_counter()
        count = len(
            isoroute.design_constellation(**CASE, target_s="2h", objective=objective).satellites
        )
        measured = f"{count} satellites in {brief(time.perf_counter() - began)}"
        yield Row(
            f"target 2 h, {objective} gap",
            measured,
            f"≤ {most}" if most else "",
            count <= (most or count),
        )
