"""Benchmarks of Sentinel-2 over ten days, against TAT-C, brahe, Skyfield and a grid simulation.

The peers find accesses to a cone, which is their fastest sensor, and are timed on a sample of the
160 x 360 points and scaled up. isoroute and TAT-C get one core; brahe gets all.
"""

import time
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any

import numpy as np
from sgp4.api import Satrec

import isoroute
from benchmarks.measure import (
    ELEMENTS,
    Row,
    format_time,
    limit_cores,
    make_ratio_row,
    require_agreement,
    time_against_peer,
    time_alternately,
    time_median_s,
)
from benchmarks.simulation import simulate_gaps

START = datetime(2026, 4, 27, 12, tzinfo=UTC)
DAYS = 10
END = START + timedelta(days=DAYS)
PARALLELS_DEG = np.arange(-79.5, 80)
#: The points of the 1° grid to which the peers' times are scaled.
POINTS = 160 * 360
#: The half-angle that spans a 290 km swath from 793 km, the altitude over the equator.
HALF_ANGLE_DEG = 10.34
#: The latitudes on which the peers are timed. The whole grid would take them too long.
SAMPLE_DEG = np.arange(-71.5, 80, 16)
#: TAT-C's time depends on the points, so each of its runs moves the sample north by one of these.
SAMPLE_SHIFTS_DEG = (-5, 0, 5)
FILE = ELEMENTS / "resource.tle"
WINDOW = {"select": "SENTINEL-2*", "start": START, "days": DAYS}


def read_sentinel_2_tles() -> list[list[str]]:
    """Return the two TLE lines of each Sentinel-2 satellite in the element file."""
    lines = FILE.read_text().splitlines()
    return [lines[k + 1 : k + 3] for k, line in enumerate(lines) if line.startswith("SENTINEL-2")]


def compute_steady_state(
    latitudes_deg: object = PARALLELS_DEG, **options: object
) -> isoroute.Revisit:
    """Compute the steady-state revisit of the catalogue's Sentinel-2 on these latitudes."""
    return isoroute.revisit(isoroute.mission("sentinel-2"), latitudes_deg=latitudes_deg, **options)


def compute_window(latitudes_deg: object = PARALLELS_DEG) -> object:
    """Compute Sentinel-2's statistics by latitude over the 10-day window, from its TLEs."""
    return isoroute.revisit(FILE, swath_km=290, latitudes_deg=latitudes_deg, **WINDOW).latitudes


def benchmark_peers() -> Iterator[Row]:
    """Check that isoroute agrees with each peer tool, and then compare their times."""
    tles = read_sentinel_2_tles()
    yield _check_tatc_gaps(_make_tatc_job(tles, SAMPLE_DEG)())
    yield _check_steady_state()
    points = [(latitude, longitude) for latitude in SAMPLE_DEG for longitude in range(3, 360, 60)]
    peer_times_s = {}
    for name, peer in (("brahe", _count_brahe_accesses), ("Skyfield", _count_skyfield_accesses)):
        start_s = time.perf_counter()
        look_counts = peer(tles, points)
        peer_times_s[name] = (time.perf_counter() - start_s) * POINTS / len(points)
        yield _check_look_counts(name, points, look_counts)

    runs_s = [
        time_against_peer(
            _make_tatc_job(tles, SAMPLE_DEG + shift_deg),
            compute_window,
            lambda: compute_steady_state().overall,
        )
        for shift_deg in SAMPLE_SHIFTS_DEG
    ]
    with limit_cores(1):
        belt_window_s = time_median_s(lambda: compute_window("-80:80"), 5)
        objects_s = time_median_s(lambda: compute_steady_state().latitudes, 500)
        belt_s, parallels_s = time_alternately(
            lambda: compute_steady_state("-80:80").overall,
            lambda: compute_steady_state().overall,
            300,
        )
    tatc_s, window_s, steady_s = np.array(runs_s).T
    tatc_s *= POINTS / (360 * len(SAMPLE_DEG))
    yield Row("TAT-C, scaled from 3,600 points", ", ".join(map(format_time, tatc_s)))
    for name, peer_s in peer_times_s.items():
        yield Row(f"{name}, scaled from {len(points)} points", format_time(peer_s))
    for job, times_s, target, summarise, qualifier in (
        ("10-day window from TLEs, ascending and descending", window_s, 5_000, np.median, ""),
        ("steady state, 160 distributions", steady_s, 300_000, np.min, " in each run"),
    ):
        median_s = float(np.median(times_s))
        measured = (
            f"{format_time(median_s)}: {', '.join(map(_format_speedup, tatc_s / times_s))} TAT-C; "
        )
        measured += ", ".join(
            f"{_format_speedup(peer_s / median_s)} {name}" for name, peer_s in peer_times_s.items()
        )
        yield Row(
            job, measured, f"≥ {target:,}× TAT-C{qualifier}", summarise(tatc_s / times_s) >= target
        )
    yield Row("steady state, read as 160 Python objects", format_time(objects_s))
    yield make_ratio_row(
        "whole belt, steady state, against the 160 parallels", belt_s, parallels_s, 20
    )
    yield Row("whole belt, 10-day window", format_time(belt_window_s))


def benchmark_simulation() -> Iterator[Row]:
    """Check that isoroute agrees with the compiled grid simulation, and compare their times."""

    def simulate(cell_deg: float) -> Any:
        """Read the element sets, and simulate their looks on a grid."""
        return simulate_gaps(read_sentinel_2_tles(), START, DAYS, 290, 80, cell_deg)

    for cell_deg, runs, min_speedup in ((1.0, 101, 1.5), (0.1, 9, 0.0)):
        grid = simulate(cell_deg)
        rows = compute_window(grid.latitude_deg)
        worst = max(
            np.abs(getattr(grid, name) / [getattr(row, name) for row in rows] - 1).max()
            for name in ("mean_gap_s", "effective_gap_s")
        )
        if not worst < 0.02:
            raise SystemExit(f"The simulation's gaps differ by {worst:.1%}.")
        job = f"the {cell_deg:g}° simulation"
        yield Row(f"agreement with {job}: mean and effective gaps", f"within {worst:.1%}", "2%")
        with limit_cores(1):
            grid_s, window_s = time_alternately(
                partial(simulate, cell_deg), partial(compute_window, grid.latitude_deg), runs
            )
        speedup = grid_s / window_s
        yield Row(
            f"speed against {job}, on the same {len(rows):,} parallels",
            f"{speedup:.2f}× ({format_time(grid_s)} / {format_time(window_s)})",
            f"≥ {min_speedup:g}×" if min_speedup else "",
            speedup >= min_speedup,
        )


def _format_speedup(ratio: float) -> str:
    """Format a ratio of times to two significant digits, as in "5,200×" or "40×"."""
    return f"{float(f'{ratio:.2g}'):,.0f}×"


def make_tatc_satellites(tles: list[list[str]]) -> list[object]:
    """Make a TAT-C satellite with a conical sensor from each TLE."""
    from tatc.schemas import GeneralPerturbationsOrbit, Instrument, Satellite

    instrument = Instrument(name="cone", field_of_regard=2 * HALF_ANGLE_DEG)
    return [
        Satellite(
            name=str(k), orbit=GeneralPerturbationsOrbit.from_tle(lines), instruments=[instrument]
        )
        for k, lines in enumerate(tles)
    ]


def _make_tatc_job(tles: list[list[str]], latitudes_deg: np.ndarray) -> Callable[..., Any]:
    """Return a function that computes TAT-C's observations at 360 points of each parallel."""
    from shapely import Point
    from tatc.analysis import aggregate_observations, collect_observations

    points = [Point(east, north) for north in latitudes_deg for east in np.arange(-179.5, 180)]
    return lambda: aggregate_observations(
        collect_observations(points, make_tatc_satellites(tles), START, END)
    )


def _check_tatc_gaps(looks: Any) -> Row:
    """Compare the mean and effective gaps with TAT-C's, and exit if they differ by over 2%."""
    result = isoroute.revisit(
        FILE, off_nadir_deg=HALF_ANGLE_DEG, latitudes_deg=SAMPLE_DEG, **WINDOW
    )
    worst = 0.0
    for stats in result.latitudes:
        gaps = looks[looks.geometry.y == stats.latitude_deg]["revisit"].dropna().dt.total_seconds()
        tatc_gaps_s = np.array([gaps.mean(), (gaps**2).sum() / gaps.sum()])
        worst = max(worst, *np.abs(tatc_gaps_s / (stats.mean_gap_s, stats.effective_gap_s) - 1))
    if worst > 0.02:
        raise SystemExit(f"TAT-C's gaps differ by {worst:.1%}, so the times cannot be compared.")
    return Row("agreement with TAT-C: mean and effective gaps", f"within {worst:.1%}", "2%")


def _check_steady_state() -> Row:
    """Check the steady state against isoroute's other methods, and exit if they disagree.

    No peer has a steady state. The sweep checks the vector method, and dense parallels the belt.
    """
    dense = compute_steady_state(np.arange(-79.99, 80, 0.02))
    worst = max(
        require_agreement(
            compute_steady_state().overall, compute_steady_state(engine="sweep").overall, 1e-9
        ),
        require_agreement(compute_steady_state("-80:80").overall, dense.overall, 0.001),
    )
    return Row(
        "steady-state agreement: between engines, and belt against parallels",
        f"within {worst:.3%}",
        "0.1%",
    )


def _count_brahe_accesses(tles: list[list[str]], points: list[tuple[float, float]]) -> list[int]:
    """Count brahe's accesses to each (latitude, longitude) point over the window."""
    import brahe

    brahe.set_global_eop_provider(brahe.StaticEOPProvider.from_zero())
    orbits = [brahe.SGPPropagator.from_tle(*lines, 60.0) for lines in tles]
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


def _count_skyfield_accesses(tles: list[list[str]], points: list[tuple[float, float]]) -> list[int]:
    """Count Skyfield's passes over each (latitude, longitude) point over the window."""
    from skyfield.api import EarthSatellite, load, wgs84

    scale = load.timescale(builtin=True)
    orbits = [EarthSatellite.from_satrec(Satrec.twoline2rv(*lines), scale) for lines in tles]
    span, counts = [scale.from_datetime(moment) for moment in (START, END)], []
    for north, east in points:
        # Skyfield has no cone, so it gets the elevation of the cone's rim at the local altitude.
        sine = np.sin(np.radians(north))
        height_km = 790 + 21.4 * sine**2 - 8.3 * sine
        rim_deg = np.degrees(np.arccos((1 + height_km / 6378) * np.sin(np.radians(HALF_ANGLE_DEG))))
        events = [
            orbit.find_events(wgs84.latlon(north, east), *span, rim_deg)[1] for orbit in orbits
        ]
        counts.append(sum(np.count_nonzero(kinds == 1) for kinds in events))
    return counts


def _check_look_counts(name: str, points: list[tuple[float, float]], peer_counts: list[int]) -> Row:
    """Compare the looks at each point with a peer's, and exit if over 2% differ."""
    isoroute_counts = [
        len(isoroute.overpasses(FILE, cone_deg=HALF_ANGLE_DEG, at=point, **WINDOW).overpasses)
        for point in points
    ]
    differing = np.abs(np.subtract(isoroute_counts, peer_counts)).sum()
    if differing > 0.02 * sum(isoroute_counts):
        raise SystemExit(f"{name} differs in {differing} of {sum(isoroute_counts)} looks.")
    return Row(
        f"agreement with {name}: looks at each point",
        f"{differing} of {sum(isoroute_counts)} differ",
        "2%",
    )
