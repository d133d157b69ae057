"""Tests of the constraints on reach, night and track, against the oracle and published figures."""

from datetime import UTC, datetime
from functools import cache

import numpy as np
import pytest
from pytest import approx

import isoroute

import oracle
from support import CLAIMED_ACCURACY, DAY, make_tle, run, write_tle

EPOCH = datetime(2026, 1, 1, tzinfo=UTC)
PLACES = [(0, 0), (120, 130), (240, 260)]
CAMERA = {"kind": "thermal", "gsd_m": "1@600", "image_width_km": 10}
FLEET = {"repeat": "59/4", "inclination_deg": 70, "positions_deg": PLACES} | CAMERA
LINES = make_tle(motion=14.8, inclination=70)
#: Each constraint's options, with its condition on the off-nadir angle, incidence and range.
CONDITIONS = {
    "off nadir": ({"max_off_nadir_deg": 25}, lambda eta, i, km: eta <= 25),
    "min incidence": ({"min_incidence_deg": 20}, lambda eta, i, km: i >= 20),
    "max incidence": ({"max_incidence_deg": 30}, lambda eta, i, km: i <= 30),
    "mean GSD": ({"max_gsd_m": 1.4}, lambda eta, i, km: km / 600 / cosine(i) ** 0.5 <= 1.4),
    "worst GSD": (
        {"max_gsd_m": 1.4, "gsd_rule": "worst"},
        lambda eta, i, km: km / 600 / cosine(i) <= 1.4,
    ),
    "several": (
        {"min_incidence_deg": 15, "max_off_nadir_deg": 33, "max_gsd_m": 1.5},
        lambda eta, i, km: (i >= 15) & (eta <= 33) & (km / 600 / cosine(i) ** 0.5 <= 1.5),
    ),
}
each_condition = pytest.mark.parametrize("name", CONDITIONS)


def cosine(angle_deg):
    return np.cos(np.radians(np.minimum(angle_deg, 90)))


def to_seconds(moment):
    return (moment - EPOCH).total_seconds()


def simulate_parallel(flights, latitude_deg, end_s, period_s=None, points=1201):
    """Simulate a 1,400 km swath, and return a function from a condition to the oracle's figures."""
    east_deg, looks_and_views = 360 * (np.arange(points) + 0.5) / points, []
    step_s = end_s / round(end_s / 20)
    for flight in flights:
        eye = oracle.Eye("km", [(-700, 700)])
        rows = oracle.looks(flight, eye, latitude_deg, east_deg, 0, end_s + step_s / 2, step_s)
        view = oracle.views(flight, latitude_deg, east_deg[rows[:, 0].astype(int)], rows[:, 1])
        looks_and_views.append((rows, view))
    return lambda condition: oracle.figures(
        [rows[condition(*view)] for rows, view in looks_and_views], points, period_s
    )


@cache
def simulate_fleet(latitude_deg):
    flights, cycle_s = oracle.repeating(59, 4, 70, PLACES)
    return simulate_parallel(flights, latitude_deg, cycle_s, cycle_s)


@cache
def simulate_element_set(*lines):
    return simulate_parallel([oracle.from_tle(lines)], 30, 12 * DAY)


@pytest.mark.slow
@each_condition
@pytest.mark.parametrize("latitude_deg", [-55, 20])
def test_a_limited_swath_has_the_oracles_gaps(name, latitude_deg):
    options, condition = CONDITIONS[name]
    expected = simulate_fleet(latitude_deg)(condition)
    result = isoroute.revisit(**FLEET, swath_km=1400, latitudes_deg=latitude_deg, **options)
    assert result.engine == ("sweep" if "min_incidence_deg" in options else "vector")
    assert result.overall.coverage == approx(expected.coverage, abs=0.002)
    assert result.overall.mean_gap_s == approx(expected.mean_gap_s, rel=CLAIMED_ACCURACY)
    assert result.overall.effective_gap_s == approx(expected.effective_gap_s, rel=CLAIMED_ACCURACY)


@pytest.mark.slow
@each_condition
@pytest.mark.parametrize("eccentricity", [0.008, 0.03])
def test_a_limit_follows_the_height_of_an_eccentric_orbit(name, eccentricity, tmp_path):
    options, condition = CONDITIONS[name]
    lines = make_tle(motion=14.6, inclination=63.4, eccentricity=eccentricity, perigee=20)
    expected = simulate_element_set(*lines)(condition)
    source = write_tle(tmp_path, {"TEST": lines})
    overall = isoroute.revisit(
        source, **CAMERA, swath_km=1400, latitudes_deg=30, days=12, **options
    ).overall
    assert overall.coverage == approx(expected.coverage, abs=0.005)
    assert overall.mean_gap_s == approx(expected.mean_gap_s, rel=CLAIMED_ACCURACY)


@each_condition
def test_a_limited_footprint_rises_and_sets_with_the_oracle(name, tmp_path):
    options, condition = CONDITIONS[name]
    flight, source = oracle.from_tle(LINES), write_tle(tmp_path, {"TEST": LINES})
    time_s = np.arange(0, 4 * DAY, 0.5)
    off_nadir_deg, incidence_deg, range_km = oracle.views(flight, [-62], [40], time_s)
    is_seen = (incidence_deg <= 60) & condition(off_nadir_deg, incidence_deg, range_km)
    expected_s = time_s[np.flatnonzero(np.diff(is_seen))] + 0.25
    settings = CAMERA | {"min_elevation_deg": 30, "at": (-62, 40)} | options
    looks = isoroute.overpasses(source, **settings, start="2026-01-01", days=4).overpasses
    times_s = [to_seconds(moment) for look in looks for moment in (look.start, look.end)]
    assert len(times_s) >= 4
    # Times are rounded to the second, and the oracle's step is half a second.
    assert times_s == approx(expected_s, abs=1)


def test_a_ring_warns_that_its_hole_splits_passes_unless_short_gaps_are_ignored():
    ring = FLEET | {"min_elevation_deg": 20, "min_incidence_deg": 30, "at": (40, 10)}
    assert [note.code for note in isoroute.revisit(**ring).notes] == ["passes-split"]
    merged = isoroute.revisit(**ring, min_gap_s="5min")
    assert not merged.notes
    disc = isoroute.revisit(**ring | {"min_incidence_deg": None}, min_gap_s=300).overall
    # Merging closes the gap, but the satellite is still not in view while it is over the hole.
    assert merged.overall.mean_in_view < disc.mean_in_view
    assert merged.overall.to_dict() | {"mean_in_view": disc.mean_in_view} == disc.to_dict()


def test_night_looks_are_those_with_the_oracles_sun_low_enough(tmp_path):
    flight, source = oracle.from_tle(LINES), write_tle(tmp_path, {"TEST": LINES})
    rows = oracle.looks(flight, oracle.Eye("km", [(-900, 900)]), [-38], [100], 0, 30 * DAY)
    sun_deg = 90 - oracle.in_the_sky(flight, -38, 100, rows[:, 1])[1][:, 0]
    settings = {"swath_km": 1800, "at": (-38, 100), "start": "2026-01-01", "days": 30}
    result = isoroute.overpasses(source, **settings, max_sun_elevation_deg=-3)
    assert 5 < len(result.overpasses) < len(rows) - 5
    times_s = [to_seconds(look.time) for look in result.overpasses]
    assert times_s == approx(rows[sun_deg <= -3, 1], abs=1)


def test_a_year_of_night_looks_keeps_the_polar_summer_whole():
    # At 70°N the Sun stays above -12° from about 2 April to 10 September.
    overall = isoroute.revisit("jpss", max_sun_elevation_deg=-12, latitudes_deg=70).overall
    assert 140 * DAY < overall.max_gap_s < 170 * DAY


def view_at(off_nadir_deg, **settings):
    """Return the overpass of an equatorial orbit that looks at this angle from nadir."""
    altitude_km, sine = settings["altitude_km"], np.sin(np.radians(off_nadir_deg))
    latitude_deg = np.degrees(np.arcsin(sine * (1 + altitude_km / 6340))) - off_nadir_deg
    look = isoroute.overpasses(
        **settings, inclination_deg=0, off_nadir_deg=45, at=(latitude_deg, 0), days=1
    ).overpasses[0]
    assert look.off_nadir_deg == approx(off_nadir_deg, abs=0.05)
    return look


@pytest.mark.parametrize(
    ("altitude_km", "nadir_m", "off_nadir_deg", "published_m", "tolerance"),
    [
        # The vendors round both figures to two or three digits, which is up to 2%.
        pytest.param(496, 0.50, 20, 0.55, 0.02, id="WorldView-1, Maxar"),
        pytest.param(770, 1.84, 20, 2.07, 0.02, id="WorldView-2 multispectral, Maxar"),
        pytest.param(617, 1.24, 20, 1.38, 0.02, id="WorldView-3 multispectral, Maxar"),
        pytest.param(681, 0.82, 26, 1.0, 0.03, id="IKONOS, Space Imaging"),
        # The geometric mean of 0.33157 m and 0.33758 m, in a product's metadata.
        pytest.param(626.56, 0.3 * 626.56 / 620, 20.444, 0.33456, 0.02, id="Pléiades Neo, Airbus"),
    ],
)
def test_the_gsd_off_nadir_is_the_vendors(
    altitude_km, nadir_m, off_nadir_deg, published_m, tolerance
):
    look = view_at(off_nadir_deg, altitude_km=altitude_km, gsd_m=nadir_m)
    assert look.gsd_m == approx(published_m, rel=tolerance)


def test_the_worst_axis_grows_as_the_published_image_width_does():
    # Airbus gives 14 km at nadir for Pléiades Neo, and 19.68 km at 30°.
    look = view_at(30, altitude_km=620, gsd_m=0.3, gsd_rule="worst")
    assert look.gsd_m / 0.3 == approx(19.68 / 14, rel=0.005)


def test_a_limit_that_never_applies_changes_nothing():
    unconstrained = isoroute.revisit("landsat", latitudes_deg="0:60").overall
    limits = {"max_gsd_m": 30, "max_off_nadir_deg": 20, "max_incidence_deg": 20}
    assert isoroute.revisit("landsat", latitudes_deg="0:60", **limits).overall == unconstrained


def test_limiting_a_mission_equals_replacing_its_sensor_but_needs_no_warning():
    limited = isoroute.revisit("pleiades", max_off_nadir_deg=15, latitudes_deg=40)
    replaced = isoroute.revisit("pleiades", off_nadir_deg=15, latitudes_deg=40)
    assert limited.overall.effective_gap_s == approx(replaced.overall.effective_gap_s, rel=1e-6)
    assert ([note.code for note in limited.notes], limited.engine) == ([], "vector")
    assert str(limited).startswith("The parallel 40°N, within 15° of nadir:")


@pytest.mark.parametrize("dates", [{}, {"days": 20}], ids=["steady", "window"])
def test_ground_below_too_high_a_satellite_is_never_seen(dates):
    # A circular orbit is 21 km higher over the poles, so this limit is met only within 29°.
    camera = {"altitude_km": 500, "off_nadir_deg": 45, "kind": "thermal", "gsd_m": 50}
    result = isoroute.revisit(
        **camera, max_gsd_m=50.5, latitudes_deg=[-70, -40, 0, 40, 70], **dates
    )
    assert [row.coverage > 0 for row in result.latitudes] == [False, False, True, False, False]
    assert str(isoroute.revisit(**camera, max_gsd_m=50.5)).startswith("28.8°S to 28.8°N")


def test_a_radar_keeps_the_vector_method_and_its_reported_angles_meet_the_limits():
    limits = {"min_incidence_deg": 35, "max_incidence_deg": 40}
    assert isoroute.revisit("sentinel-1", latitudes_deg=30, **limits).engine == "vector"
    sites = {"at": [(0, k / 50) for k in range(100)], "start": "2026-08-01", "days": 12}
    angles = [look.incidence_deg for look in isoroute.overpasses("sentinel-1", **sites).overpasses]
    limited = isoroute.overpasses("sentinel-1", **sites, **limits).overpasses
    assert [look.incidence_deg for look in limited] == [a for a in angles if 35 <= a <= 40] != []


def test_one_track_of_a_pair_repeats_every_six_days_in_the_steady_state():
    overall = isoroute.revisit("sentinel-1", at=(37.5, 15.07), track=44).overall
    assert (overall.mean_gap_s, overall.max_gap_s) == approx((6 * DAY, 6 * DAY), abs=60)


def test_a_track_ends_at_the_node_on_parallels_as_it_does_at_points():
    # A radar's ascending scan line crosses this parallel partly before the node.
    options = {"track": "1,75", "start": "2026-08-01", "days": 12}
    swept = isoroute.revisit("sentinel-1", latitudes_deg=0.65, bbox_deg=(0, 0, 10, 1), **options)
    sites = [(0.65, east_deg) for east_deg in np.linspace(0, 10, 1000)]
    with_more_tracks = isoroute.revisit("sentinel-1", at=sites, **options | {"track": "175,1,75"})
    assert 0.02 < swept.overall.coverage < with_more_tracks.overall.coverage - 0.02


def test_only_the_named_missions_remain_under_a_choice_of_tracks():
    sources, dates = ("sentinel-1", "landsat", "pleiades"), {"start": "2026-08-01", "days": 16}
    result = isoroute.overpasses(
        *sources, at=(37.5, 15.07), track=["Sentinel-1:44", "landsat:all"], **dates
    )
    assert {(look.mission, look.track) for look in result.overpasses} == {
        ("sentinel-1", 44),
        ("landsat", 188),
    }
    (note,) = (note for note in result.notes if note.code == "instrument-left-out")
    assert "pleiades cannot look" in note.text and "--track pleiades:all" in note.text


def test_an_instrument_that_a_constraint_removes_is_named_with_its_figure():
    result = isoroute.revisit("landsat", "sentinel-2", max_gsd_m=10, latitudes_deg=0)
    assert result.overall == isoroute.revisit("sentinel-2", latitudes_deg=0).overall
    assert [note.code for note in result.notes] == ["instrument-left-out"]
    assert "landsat (30 m)" in result.warnings[0]
    assert "landsat" not in " ".join(result.assumptions).lower()


def test_searches_leave_out_the_orbits_that_are_too_high_for_the_gsd():
    camera = {"off_nadir_deg": 45, "kind": "thermal", "gsd_m": "1@500", "max_gsd_m": 1.2}
    search = {"altitude_km": "480:900", "max_days": 2, "latitudes_deg": 40}
    orbits = isoroute.repeat_orbits(**camera, **search)
    assert [round(orbit.altitude_km) for orbit in orbits.candidates] == [561]
    assert [note.code for note in orbits.notes] == ["orbits-left-out"]


@pytest.mark.slow
@pytest.mark.parametrize("sensor", [{"off_nadir_deg": 50}, {"min_elevation_deg": 20}])
def test_a_design_is_searched_and_judged_under_its_constraints(sensor, tmp_path):
    limits = {"kind": "thermal", "gsd_m": "1@500", "max_gsd_m": 1.8, "min_incidence_deg": 15}
    search = {"altitude_km": "500:1100", "max_days": 1, "inclination_deg": "50:70", "effort": 0.1}
    design = isoroute.design_constellation(**sensor, **limits, **search, satellites=2, at=(45, 7))
    design.save(tmp_path / "study.toml")
    looks = isoroute.overpasses(tmp_path / "study.toml", days=2).overpasses
    assert looks and all(look.gsd_m <= 1.8 and look.incidence_deg >= 15 for look in looks)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("sentinel-1 --min-incidence 40 --max-incidence 30", "contradicts --max-incidence 30"),
        ("jpss --min-sun-elevation 5 --max-sun-elevation 0", "contradicts --max-sun-elevation 0"),
        ("pleiades --min-incidence 30 --max-off-nadir 20", "pleiades cannot look within 20°"),
        ("sentinel-1 --max-incidence 20", "Relax --max-incidence"),
        ("landsat --max-sun-elevation -6", "set --min-sun-elevation none"),
        ("--altitude 500 --swath 100 --max-gsd 1", "Specify --gsd"),
        ("landsat sentinel-2 --track 108", "Write --track sentinel-2:108"),
        ("sentinel-2 --track 144", "Give 1 to 143"),
        ("sentinel-2 --track landsat:44", "the fleet has sentinel-2"),
        ("sentinel-2 pleiades --track pleiades:4", "Write pleiades:all"),
        ("sentinel-2 --altitude 700 --track 4", "needs real satellites"),
        ("sentinel-2 --track 0", "is not a list of track numbers"),
        ("all --kind radar", "name the group optical or radar"),
        ("--altitude 500 --fov 10 --image-width 5", "with --off-nadir instead"),
        ("--altitude 500 --fov 170", "past the horizon from 500 km (limit 136.0)"),
        ("--altitude 500 --swath 5 --gsd 1@2@3", "is not a GSD"),
    ],
)
def test_bad_constraints_are_refused_with_a_remedy(arguments, message):
    output = run("revisit", *arguments.split(), "--lat", 40)
    assert (output.status, output.out) == (2, "")
    assert message in output.err


def test_a_design_refuses_tracks_with_the_reason():
    assert "alike on every revolution" in run("design", "sentinel-1", "--add=1", "--track=4").err
