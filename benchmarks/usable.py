"""What clouds and a loss add to a question, and latency beside TAT-C."""

import warnings
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from typing import Any

import numpy as np

import isoroute
from benchmarks.measure import Row, at_most, beside, brief, in_turn, seconds
from benchmarks.peers import FILE, HALF_ANGLE_DEG, START, sentinel_2_sets, tatc_satellites
from benchmarks.places import DAYS, WINDOW, spread_sites

YEAR = {"start": "2026-01-01", "days": 365}
MONTHLY = [0.8, 0.8, 0.7, 0.6, 0.4, 0.15, 0.05, 0.1, 0.3, 0.5, 0.7, 0.8]
WALKER = {"altitude_km": 550, "walker": "24/6/1", "off_nadir_deg": 30}
#: Svalbard, Matera and Troll.
STATIONS = [(78.23, 15.41), (40.65, 16.70), (-72.01, 2.53)]


def run() -> Iterator[Row]:
    sentinel_2, walker = (
        partial(isoroute.revisit, "sentinel-2"),
        partial(isoroute.revisit, **WALKER),
    )
    for job, ask, clear in (
        ("Sentinel-2, all the ground", sentinel_2, 0.4),
        ("the same for a year, by month", partial(sentinel_2, **YEAR), MONTHLY),
        ("Kenya", partial(sentinel_2, region="Kenya"), 0.4),
        ("1,000 sites for a year", partial(sentinel_2, at=spread_sites(1000), **YEAR), MONTHLY),
        ("24 satellites, all the ground", walker, 0.4),
        ("a world map for a year", partial(isoroute.revisit_map, "sentinel-2", **YEAR), MONTHLY),
    ):
        yield _added(f"Clouds: {job}", ask, 5, clear=clear)
    for job, ask in (
        ("all the ground", walker),
        ("35°N to 60°N", partial(walker, latitudes_deg="35:60")),
        ("the same for 10 days", partial(walker, latitudes_deg="35:60", days=10)),
        ("100 sites for 30 days", partial(walker, at=spread_sites(100), days=30)),
    ):
        yield _added(f"Losing one of 24: {job}", ask, 10, lose=1)
    yield _latency()


def _added(job: str, ask: partial, limit: float, **options: object) -> Row:
    ask(**options)
    runs = 3 if seconds(ask, 1) > 0.2 else 15
    return at_most(job, *in_turn(partial(ask, **options), ask, runs), limit)


def _latency() -> Row:
    """TAT-C delivers in the middle of a contact, so it is the contacts that are compared."""
    warnings.filterwarnings("ignore", "Propagating general perturbations")
    from shapely import Point
    from tatc.analysis import collect_downlinks, collect_observations, compute_latencies
    from tatc.schemas import GroundStation

    sites, satellites = spread_sites(100), tatc_satellites(sentinel_2_sets())
    points, end = [Point(east, north) for north, east in sites], START + timedelta(days=DAYS)
    stations = [
        GroundStation(name=str(k), latitude=north, longitude=east, min_elevation_angle=5)
        for k, (north, east) in enumerate(STATIONS)
    ]

    def theirs() -> Any:
        contacts = collect_downlinks(stations, satellites, START, end)
        compute_latencies(collect_observations(points, satellites, START, end), contacts)
        return contacts

    contacts = theirs()
    ours = isoroute.overpasses(FILE, at=STATIONS, min_elevation_deg=5, **WINDOW).overpasses
    rises_s = np.array([one.start.timestamp() for one in ours])
    apart_s = [np.abs(rises_s - one.timestamp()).min() for one in contacts["start"]]
    if abs(len(ours) - len(contacts)) > 5 or np.quantile(apart_s, 0.995) > 10:
        raise SystemExit(f"TAT-C's {len(contacts):,} contacts differ from our {len(ours):,}.")
    ask = partial(isoroute.revisit, FILE, at=sites, station=STATIONS, cone_deg=HALF_ANGLE_DEG)
    tatc_s, taken_s = beside(theirs, lambda: ask(**WINDOW).places)
    measured = f"{tatc_s / taken_s:,.0f}× ({brief(taken_s)} / {brief(tatc_s)}); "
    measured += f"{len(ours):,} contacts against {len(contacts):,}"
    job = "Latency for 100 sites, 3 stations and 30 days, against TAT-C"
    return Row(job, measured, "≥ 30×", tatc_s / taken_s >= 30)
