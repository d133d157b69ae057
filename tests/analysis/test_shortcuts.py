"""The shortcuts that make large analyses fast, each against a computation that does not take it."""

import numpy as np
import pytest
from pytest import approx

import isoroute
from isoroute.access.constraints.sun_elevation import MaxSunElevation, MinSunElevation
from isoroute.access.daylight_duration import compute_parallel_daylight_s
from isoroute.access.layouts import SlicingSpec
from isoroute.access.parallels.clipping import clip_slices
from isoroute.inputs.request import Request, parse_request
from isoroute.model.span import Span
from isoroute.planning.scenario import build_scenario
from isoroute.planning.symmetry import find_pattern_step

import oracle
from oracle import Eye

#: What the manual claims for the mean, effective and longest gaps, against time stepping.
CLAIMED_TOLERANCE = 0.005
DAY_S = 86400
GAPS = "mean_gap_s", "effective_gap_s", "max_gap_s"


def list_walker_slots(total, planes, phasing, spread_deg=360):
    per_plane = total // planes
    return [
        (spread_deg * plane / planes, 360 * (slot / per_plane + plane * phasing / total) % 360)
        for plane in range(planes)
        for slot in range(per_plane)
    ]


@pytest.mark.parametrize(
    ("slots", "steps"),
    [
        (list_walker_slots(66, 6, 2, 180), 11),
        (list_walker_slots(24, 6, 1), 24),
        (list_walker_slots(12, 3, 0), 4),
        (list_walker_slots(5, 5, 0), 1),
        ([(0, 0), (0, 120), (0, 240.01)], 1),
    ],
)
def test_a_pattern_recurs_when_its_satellites_have_changed_places(slots, steps):
    options = {"altitude_km": 780, "min_elevation_deg": 10, "positions_deg": slots}
    scenario = build_scenario(parse_request(Request, "revisit", [], options))
    assert find_pattern_step(scenario.observers).per_revolution == steps


@pytest.mark.parametrize(
    ("slots", "cone_deg", "latitude_deg"),
    [
        (list_walker_slots(7, 7, 3), 12, -30),
        (list_walker_slots(6, 2, 1, 180), 50, 41),
        (list_walker_slots(6, 3, 2), 40, -52),
    ],
)
def test_one_step_of_a_pattern_of_footprints_agrees_with_time_stepping(
    slots, cone_deg, latitude_deg
):
    orbit = {"repeat": "14/1", "inclination_deg": 55, "positions_deg": slots}
    overall = isoroute.revisit(**orbit, cone_deg=cone_deg, latitudes_deg=latitude_deg).overall
    flights, period_s = oracle.repeating(14, 1, 55, slots)
    fleet = [(flight, Eye("cone", cone_deg)) for flight in flights]
    stepped = oracle.round_the_parallel(
        fleet, latitude_deg, period_s, periodic=True, points=1201, step=4.0
    )
    assert overall.coverage == approx(stepped.coverage, abs=0.005)
    for name in GAPS:
        assert getattr(overall, name) == approx(getattr(stepped, name), rel=CLAIMED_TOLERANCE), name


@pytest.mark.parametrize("passes", ["both", "ascending"])
def test_a_mirrored_parallel_has_the_gaps_of_its_own_points(passes):
    fleet = {"repeat": "14/1", "inclination_deg": 55, "walker": "6/3/2", "cone_deg": 40}
    fleet |= {"passes": passes}
    for row in isoroute.revisit(**fleet, latitudes_deg=[-47, 47]).latitudes:
        sites = [(row.latitude_deg, east) for east in (np.arange(2000) + 0.5) * 360 / 14 / 2000]
        points = isoroute.revisit(**fleet, at=sites).overall
        for name in GAPS:
            assert getattr(row, name) == approx(getattr(points, name), rel=0.002), name


@pytest.mark.slow
@pytest.mark.parametrize("clock", [{}, {"clock": "daylight"}], ids=["elapsed", "daylight"])
@pytest.mark.parametrize("latitude_deg", [-50.5, 1.5, 33.5])
def test_long_slices_of_a_large_sunlit_fleet_agree_with_points(latitude_deg, clock):
    fleet = {"altitude_km": 500, "inclination_deg": 55, "walker": "24/6/1", "off_nadir_deg": 45}
    fleet |= {"min_sun_elevation_deg": 10, "start": "2026-05-01", "days": 90, **clock}
    sites = [(latitude_deg, east) for east in np.linspace(-180, 180, 301, endpoint=False)]
    parallel, points = (
        isoroute.revisit(**fleet, **ground).overall
        for ground in ({"latitudes_deg": latitude_deg}, {"at": sites})
    )
    for name in ("mean_gap_s", "effective_gap_s", "p95_gap_s", "looks_per_day"):
        assert getattr(parallel, name) == approx(getattr(points, name), rel=0.002), name
    # Points can only miss the longest gap, and time their looks to a second.
    assert parallel.max_gap_s > points.max_gap_s * (1 - 2e-4)


@pytest.mark.parametrize("latitude_deg", [0, -48, 71])
@pytest.mark.parametrize(("kind", "sign"), [(MinSunElevation, 1), (MaxSunElevation, -1)])
def test_a_long_slice_is_cut_where_the_sun_is_at_its_limit(kind, sign, latitude_deg):
    random, count = np.random.default_rng(1), 5000
    west, middle_s = random.uniform(-2, 2, count), random.uniform(0, 365 * DAY_S, count)
    slices = np.array([west, west + 0.05, middle_s, np.arange(count), random.normal(0, 200, count)])
    parts = clip_slices(slices, kind(5.0), SlicingSpec(latitude_deg), Span(0, 365 * DAY_S))

    def compute_clearance_deg(rows, along):
        """Return the Sun's height beyond the limit, from -1 at a slice's west to 1 at its east."""
        east = np.pi * (rows[0] + rows[1] + along * (rows[1] - rows[0]))
        north = np.radians(latitude_deg)
        up = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north) + 0 * east
        sine = np.sum(oracle.sun(rows[2] + along * rows[4]).T * up, axis=0)
        return sign * (np.degrees(np.arcsin(sine)) - 5)

    # The oracle's Sun is good to 0.01°. At the time of a slice's middle it would be 1° off.
    sources = slices[:, parts[3].astype(int)]
    for along, row in ((-1, 0), (1, 1)):
        clearance_deg, is_cut = compute_clearance_deg(parts, along), parts[row] != sources[row]
        assert clearance_deg.min() > -0.02
        assert is_cut.sum() > 50 and clearance_deg[is_cut].max() < 0.02
    dropped = np.delete(slices, parts[3].astype(int), axis=1)
    assert max(compute_clearance_deg(dropped, along).max() for along in (-1, 0, 1)) < 0.02


@pytest.mark.parametrize("latitude_deg", [-11.5, 66, -80])
def test_the_tabulated_daylight_of_long_gaps_agrees_with_time_stepping(latitude_deg):
    random, longitudes_deg = np.random.default_rng(2), np.array([-170.3, 14.9, 200.0])
    ends_s = np.sort(random.uniform(20 * DAY_S, 120 * DAY_S, (3, 200, 2)))
    lit_s = compute_parallel_daylight_s(
        5.0, latitude_deg, longitudes_deg.repeat(200), *ends_s.reshape(-1, 2).T
    )
    for longitude_deg, intervals_s, found_s in zip(
        longitudes_deg, ends_s, lit_s.reshape(3, -1), strict=True
    ):
        times_s = np.sort(intervals_s.ravel())
        total_s = oracle.lit_seconds(latitude_deg, longitude_deg, 5.0, times_s, step=20.0)
        expected_s = np.diff(np.interp(intervals_s, times_s, total_s)).ravel()
        # Each of up to 200 sunrises and sunsets is stepped to 10 s, with a random sign.
        assert found_s == approx(expected_s, abs=300)


@pytest.mark.parametrize("west_deg", [-20, 170])
def test_a_region_loses_no_slice_that_reaches_it(west_deg):
    fleet = {"altitude_km": 600, "walker": "3/3/1", "swath_km": 1500, "days": 5}
    box_deg = west_deg, 40, (west_deg + 200) % 360 - 180, 60
    region = isoroute.revisit(**fleet, bbox_deg=box_deg, latitudes_deg=50).overall
    sites = [(50, (west_deg + east + 180) % 360 - 180) for east in np.arange(0.01, 20, 0.02)]
    points = isoroute.revisit(**fleet, at=sites).overall
    assert region.looks_per_day == approx(points.looks_per_day, rel=0.001)
