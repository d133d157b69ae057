"""Sentinel-2 for ten days, beside TAT-C, brahe and Skyfield.

The peers find accesses to a cone, which is their fastest sensor, and are timed on a sample of the
160 x 360 points and scaled up. isoroute and TAT-C get one core; brahe gets all.
"""

import time
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from sgp4.api import Satrec

import isoroute
from benchmarks.measure import (
    ELEMENTS,
    Row,
    agreement,
    at_most,
    beside,
    brief,
    cores,
    in_turn,
    seconds,
)

START, DAYS = datetime(2026, 4, 27, 12, tzinfo=UTC), 10
END = START + timedelta(days=DAYS)
PARALLELS_DEG = np.arange(-79.5, 80)
POINTS = 160 * 360
#: Sees 290 km from 793 km, the height over the equator.
HALF_ANGLE_DEG = 10.34
SAMPLE_DEG = np.arange(-71.5, 80, 16)
FILE = ELEMENTS / "resource.tle"
WINDOW = {"select": "SENTINEL-2*", "start": START, "days": DAYS}


def sentinel_2_sets() -> list[list[str]]:
    lines = FILE.read_text().splitlines()
    return [lines[k + 1 : k + 3] for k, line in enumerate(lines) if line.startswith("SENTINEL-2")]


def steady(latitudes_deg: object = PARALLELS_DEG, **options: object) -> isoroute.Revisit:
    return isoroute.revisit(isoroute.mission("sentinel-2"), latitudes_deg=latitudes_deg, **options)


def window(latitudes_deg: object = PARALLELS_DEG) -> object:
    return isoroute.revisit(FILE, swath_km=290, latitudes_deg=latitudes_deg, **WINDOW).latitudes


def run() -> Iterator[Row]:
    sets = sentinel_2_sets()
    tatc = _tatc(sets)
    yield _same_gaps(tatc())
    yield _same_steady_state()
    points = [(latitude, longitude) for latitude in SAMPLE_DEG for longitude in range(3, 360, 60)]
    others_s = {}
    for name, peer in (("brahe", _brahe), ("Skyfield", _skyfield)):
        began = time.perf_counter()
        found = peer(sets, points)
        others_s[name] = (time.perf_counter() - began) * POINTS / len(points)
        yield _same_looks(name, points, found)

    runs_s = [beside(tatc, window, lambda: steady().overall) for _ in range(3)]
    with cores(1):
        all_window_s = seconds(lambda: window("-80:80"), 5)
        objects_s = seconds(lambda: steady().latitudes, 500)
        all_s, rows_s = in_turn(lambda: steady("-80:80").overall, lambda: steady().overall, 300)
    tatc_s, window_s, steady_s = np.array(runs_s).T
    tatc_s *= POINTS / (360 * len(SAMPLE_DEG))
    yield Row("TAT-C, scaled from 3,600 points", ", ".join(map(brief, tatc_s)))
    for name, peer_s in others_s.items():
        yield Row(f"{name}, scaled from {len(points)} points", brief(peer_s))
    for job, taken_s, target, judge, which in (
        ("10-day window from TLEs, both sides", window_s, 5_000, np.median, ""),
        ("steady state, 160 distributions", steady_s, 300_000, np.min, " in each"),
    ):
        median_s = float(np.median(taken_s))
        measured = f"{brief(median_s)}: {', '.join(map(_times, tatc_s / taken_s))} TAT-C; "
        measured += ", ".join(f"{_times(own / median_s)} {name}" for name, own in others_s.items())
        yield Row(job, measured, f"≥ {target:,}× TAT-C{which}", judge(tatc_s / taken_s) >= target)
    yield Row("the same, read as 160 Python objects", brief(objects_s))
    yield at_most("all the ground, steady state, against those parallels", all_s, rows_s, 20)
    yield Row("all the ground, 10-day window", brief(all_window_s))


def _times(ratio: float) -> str:
    return f"{float(f'{ratio:.2g}'):,.0f}×"


def tatc_satellites(sets: list[list[str]]) -> list[object]:
    from tatc.schemas import GeneralPerturbationsOrbit, Instrument, Satellite

    instrument = Instrument(name="cone", field_of_regard=2 * HALF_ANGLE_DEG)
    return [
        Satellite(
            name=str(k), orbit=GeneralPerturbationsOrbit.from_tle(lines), instruments=[instrument]
        )
        for k, lines in enumerate(sets)
    ]


def _tatc(sets: list[list[str]]) -> Callable[..., Any]:
    """Gives a function that finds its looks at the sample of points."""
    from shapely import Point
    from tatc.analysis import aggregate_observations, collect_observations

    points = [Point(east, north) for north in SAMPLE_DEG for east in np.arange(-179.5, 180)]
    return lambda: aggregate_observations(
        collect_observations(points, tatc_satellites(sets), START, END)
    )


def _same_gaps(looks: Any) -> Row:
    ours = isoroute.revisit(FILE, off_nadir_deg=HALF_ANGLE_DEG, latitudes_deg=SAMPLE_DEG, **WINDOW)
    worst = 0.0
    for stats in ours.latitudes:
        gaps = looks[looks.geometry.y == stats.latitude_deg]["revisit"].dropna().dt.total_seconds()
        theirs = np.array([gaps.mean(), (gaps**2).sum() / gaps.sum()])
        worst = max(worst, *np.abs(theirs / (stats.mean_gap_s, stats.effective_gap_s) - 1))
    if worst > 0.02:
        raise SystemExit(f"TAT-C's gaps differ by {worst:.1%}, so the times cannot be compared.")
    return Row("agreement with TAT-C: mean and effective gaps", f"within {worst:.1%}", "2%")


def _same_steady_state() -> Row:
    """No peer has one. The sweep checks the vector method, and close parallels all the ground."""
    close = steady(np.arange(-79.99, 80, 0.02))
    worst = max(
        agreement(steady().overall, steady(engine="sweep").overall, 1e-9),
        agreement(steady("-80:80").overall, close.overall, 0.001),
    )
    return Row(
        "agreement of the steady state: engines; all the ground", f"within {worst:.3%}", "0.1%"
    )


def _brahe(sets: list[list[str]], points: list[tuple[float, float]]) -> list[int]:
    import brahe

    brahe.set_global_eop_provider(brahe.StaticEOPProvider.from_zero())
    orbits = [brahe.SGPPropagator.from_tle(*lines, 60.0) for lines in sets]
    places = [
        brahe.PointLocation((east + 180) % 360 - 180, north, 0.0).with_id(k)
        for k, (north, east) in enumerate(points)
    ]
    start = brahe.Epoch.from_datetime(*START.timetuple()[:5], 0.0, 0.0, brahe.TimeSystem.UTC)
    cone = brahe.ConstraintAll(
        [brahe.ElevationConstraint(60.0), brahe.OffNadirConstraint(0.0, HALF_ANGLE_DEG)]
    )
    # An access lasts 43 s at most. The default step of 60 s would miss nearly half of them.
    search = brahe.AccessSearchConfig(initial_time_step=10.0, time_tolerance=1.0)
    windows = brahe.location_accesses(
        places, orbits, start, start + DAYS * 86400.0, cone, config=search
    )
    return np.bincount([window.location_id for window in windows], minlength=len(points)).tolist()


def _skyfield(sets: list[list[str]], points: list[tuple[float, float]]) -> list[int]:
    from skyfield.api import EarthSatellite, load, wgs84

    scale = load.timescale(builtin=True)
    orbits = [EarthSatellite.from_satrec(Satrec.twoline2rv(*lines), scale) for lines in sets]
    span, counts = [scale.from_datetime(moment) for moment in (START, END)], []
    for north, east in points:
        # It has no cone, so it gets the elevation of the cone's rim from the local height.
        sine = np.sin(np.radians(north))
        height_km = 790 + 21.4 * sine**2 - 8.3 * sine
        rim_deg = np.degrees(np.arccos((1 + height_km / 6378) * np.sin(np.radians(HALF_ANGLE_DEG))))
        events = [
            orbit.find_events(wgs84.latlon(north, east), *span, rim_deg)[1] for orbit in orbits
        ]
        counts.append(sum(np.count_nonzero(kinds == 1) for kinds in events))
    return counts


def _same_looks(name: str, points: list[tuple[float, float]], theirs: list[int]) -> Row:
    ours = [
        len(isoroute.overpasses(FILE, cone_deg=HALF_ANGLE_DEG, at=at, **WINDOW).overpasses)
        for at in points
    ]
    differing = np.abs(np.subtract(ours, theirs)).sum()
    if differing > 0.02 * sum(ours):
        raise SystemExit(f"{name} differs in {differing} of {sum(ours)} looks.")
    return Row(
        f"agreement with {name}: looks at each point", f"{differing} of {sum(ours)} differ", "2%"
    )
