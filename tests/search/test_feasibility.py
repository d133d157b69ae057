"""Each refusal and lower bound of the search, against the oracle or exhaustive enumeration.

A refusal is false if any fleet meets the target. The tests therefore simulate fleets, require that
what they achieve is not refused, and require that a somewhat shorter target is.
"""

import itertools
import math
import re

import numpy as np
import pytest
from pytest import approx

import isoroute
from isoroute import InputError
from isoroute.base.errors import MethodError, SearchError
from isoroute.commands.design.requirements import parse_design_requirements
from isoroute.search.feasibility import require_feasible
from isoroute.search.feasibility.count import find_min_satellite_count

import oracle
from support import CLAIMED_ACCURACY, DAY, HOUR, run

#: The RAAN of a node at local midnight: the sidereal angle at the oracle's time 0.
MIDNIGHT_RAAN_DEG = math.degrees(oracle.gstime(oracle.JULIAN))
#: The sun-synchronous inclination of 15 revolutions a day.
DAILY_INCLINATION_DEG = 97.66
DAILY = {"repeat": "15/1", "swath_km": 2800}
WIDE = oracle.Eye("km", [(-1400, 1400)])


def list_problems(*sources, **options):
    return parse_design_requirements(sources, {"satellites": 1} | options).orbits.initial_problems


def find_refusal(problems, target_s, count=None):
    """Return why a target is refused for `count` new satellites or for any number, or ""."""
    try:
        require_feasible(problems, target_s)
        if count:
            find_min_satellite_count(problems, target_s, count)
    except (SearchError, MethodError) as error:
        return str(error)
    return ""


def get_dates(first_day, days):
    """Return the options of a window that starts this many days after the oracle's time 0."""
    start = np.datetime64("2026-01-01T00:00:00") + np.timedelta64(round(first_day * DAY), "s")
    return {"start": f"{start}Z", "days": days}


def fill_planes(ltans_h, per_plane):
    """Return the flights of evenly filled sun-synchronous planes of 15 revolutions a day."""
    rates = (15 * math.tau / DAY, oracle.SPIN - math.tau / DAY)
    return [
        oracle.circular(
            oracle.A + 561, DAILY_INCLINATION_DEG, MIDNIGHT_RAAN_DEG + 15 * ltan_h, phase, rates
        )
        for ltan_h in ltans_h
        for phase in 360 * np.arange(per_plane) / per_plane
    ]


def simulate_looks(flights, eye, site, first_day, days, min_sun=None):
    """Return the start and end times of the looks at a site in a window, in order."""
    window_s = first_day * DAY, (first_day + days) * DAY
    rows = np.vstack(
        [
            oracle.looks(flight, eye, *np.transpose([site]), *window_s, 60.0, min_sun)
            for flight in flights
        ]
    )
    rows = rows[np.argsort(rows[:, 1])]
    return rows[:, 1], np.maximum.accumulate(rows[:, 2])


def measure_waits_s(looks, first_day, days):
    """Return the gaps between looks, with the wait at each edge of the window first and last."""
    start_s, end_s = looks
    return np.append(start_s, (first_day + days) * DAY) - np.append(first_day * DAY, end_s)


def measure_dark_runs_s(site, limit_deg, first_day, days):
    """Return the lengths of the runs of minutes in which the Sun is below the limit at a site."""
    time_s = first_day * DAY + np.arange(0, days * DAY + 1, 60.0)
    is_dark = np.diff(oracle.lit_seconds(*site, limit_deg, time_s, step=60.0)) == 0
    edges = np.flatnonzero(np.diff(is_dark, prepend=False, append=False))
    return 60.0 * (edges[1::2] - edges[::2])


# Reach


def simulate_reach_deg(flight, eye, hemisphere):
    """Find the farthest latitude that the oracle sees in a hemisphere, to 0.05°."""
    seen_deg, unseen_deg = 0.0, 90.0
    while unseen_deg - seen_deg > 0.05:
        middle_deg = (seen_deg + unseen_deg) / 2
        ring = hemisphere * middle_deg, np.arange(0, 360, 2.0)
        if len(oracle.looks(flight, eye, *ring, 0, 2 * HOUR, 60.0)):
            seen_deg = middle_deg
        else:
            unseen_deg = middle_deg
    return seen_deg


@pytest.mark.parametrize("hemisphere", [1, -1])
@pytest.mark.parametrize(
    ("inclination_deg", "sensor", "eye"),
    [
        (53, {"swath_km": 600}, oracle.Eye("km", [(-300, 300)])),
        (115, {"incidence_deg": (20, 50), "look": "right"}, oracle.Eye("incidence", [(20, 50)])),
        (30, {"min_elevation_deg": 10}, oracle.Eye("elevation", 10)),
    ],
)
def test_ground_is_refused_only_beyond_the_latitudes_that_the_oracle_sees(
    inclination_deg, sensor, eye, hemisphere
):
    reach_deg = simulate_reach_deg(
        oracle.circular(oracle.A + 700, inclination_deg), eye, hemisphere
    )
    options = sensor | {"altitude_km": 700, "inclination_deg": inclination_deg}
    for target_s in (None, DAY):
        inside, outside = (
            list_problems(**options, latitudes_deg=hemisphere * (reach_deg + offset_deg))
            for offset_deg in (0, 0.15)
        )
        assert find_refusal(inside, target_s) == ""
        assert "cannot cover" in find_refusal(outside, target_s)


def test_the_lowest_sun_synchronous_orbit_may_be_the_only_one_that_reaches_the_ground():
    eye = oracle.Eye("km", [(-100, 100)])
    low, high = oracle.circular(oracle.A + 561, 97.66), oracle.circular(oracle.A + 888, 99.0)
    assert simulate_reach_deg(high, eye, 1) < 82.8 < simulate_reach_deg(low, eye, 1)
    options = {"altitude_km": "500:900", "max_days": 1, "swath_km": 200}
    assert find_refusal(list_problems(**options, latitudes_deg=82.8), DAY) == ""
    assert "cannot cover" in find_refusal(list_problems(**options, latitudes_deg=83.5), DAY)


def test_a_side_looking_sensor_gets_the_inclination_that_reaches_the_south():
    eye = oracle.Eye("incidence", [(20, 50)])
    prograde, retrograde = (oracle.circular(oracle.A + 700, angle) for angle in (60, 120))
    assert simulate_reach_deg(retrograde, eye, -1) < 62 < simulate_reach_deg(prograde, eye, -1)
    sensor = {"incidence_deg": (20, 50), "look": "right"}
    problems = list_problems(
        altitude_km=700, inclination_deg="60,120", **sensor, latitudes_deg="-80:-62"
    )
    assert find_refusal(problems, None) == ""


def test_sites_on_both_sides_of_the_reach_leave_nothing_to_design_for():
    options = {"altitude_km": 700, "inclination_deg": 30, "swath_km": 600}
    assert "cannot cover" in find_refusal(list_problems(**options, at=[(70, 0), (-70, 0)]), None)
    assert find_refusal(list_problems(**options, at=[(70, 0), (0, 0), (-70, 0)]), None) == ""


# Darkness


@pytest.mark.parametrize("first_day", [73, 165, 262.5, 350])
def test_sites_are_called_dark_exactly_if_the_oracle_finds_no_sunlight(first_day):
    latitudes_deg = (-85, -72, -50, -1, 45, 67, 78)
    is_dark = {
        latitude: not oracle.lit_seconds(
            latitude, 170, 20, DAY * np.array([first_day, first_day + 3]), step=60.0
        )[-1]
        for latitude in latitudes_deg
    }
    assert set(is_dark.values()) == {True, False}
    options = DAILY | get_dates(first_day, 3) | {"min_sun_elevation_deg": 20, "clock": "daylight"}
    for chosen in [*itertools.combinations(latitudes_deg, 2), (-72, -1, 78), (-85, -1, 78)]:
        problems = list_problems(**options, at=[(latitude, 170) for latitude in chosen])
        dark = [latitude for latitude in chosen if is_dark[latitude]]
        assert bool(find_refusal(problems, None)) == (len(dark) == len(chosen))
        named = re.findall(r"(\d+)°([NS]) 170°E", find_refusal(problems, 3 * DAY))
        assert [int(value) * (1 if side == "N" else -1) for value, side in named] == dark


def test_a_belt_whose_edges_and_equator_are_dark_can_be_sunlit_between_them():
    june = get_dates(165, 3) | {"min_sun_elevation_deg": 80}
    lit_s = [oracle.lit_seconds(at, 0, 80, DAY * np.array([165, 168]))[-1] for at in (0, 23, 50)]
    assert [bool(seconds) for seconds in lit_s] == [False, True, False]
    problems = list_problems(**DAILY, **june, latitudes_deg="0:50:50")
    assert find_refusal(problems, None) == ""
    assert re.search(r"from 0° to 13.\d°N and from 33.\d°N to 50°N", find_refusal(problems, DAY))


@pytest.mark.parametrize(
    ("latitude_deg", "first_day", "days"),
    [(0, 10, 3), (-55, 160, 4), (62, 70, 5), (70, 315, 30), (-75, 200, 40)],
)
def test_the_longest_night_is_a_close_lower_bound_at_every_longitude(latitude_deg, first_day, days):
    night_s = min(
        measure_dark_runs_s((latitude_deg, longitude_deg), 0, first_day, days).max()
        for longitude_deg in (-179, -60, 60)
    )
    window = get_dates(first_day, days) | {"min_sun_elevation_deg": 0}
    problems = list_problems(**DAILY, **window, latitudes_deg=latitude_deg, objective="max")
    assert find_refusal(problems, night_s) == ""
    # Only whole days count, and each with its most daylight: a polar night loses up to two days.
    refusal = find_refusal(problems, night_s - (2 * DAY if night_s > DAY else 0.25 * HOUR))
    assert "too dark" in refusal and ("polar night" in refusal) == (night_s > DAY)


def test_a_window_that_holds_no_whole_night_is_not_refused_for_one():
    # From one midnight to shortly after the next, the longest darkness is about 7 h.
    night_s = measure_dark_runs_s((0, 0), 0, 10, 1.05).max()
    window = get_dates(10, 1.05) | {"min_sun_elevation_deg": 0}
    problems = list_problems(**DAILY, **window, at=(0, 0), objective="max")
    assert night_s < 8 * HOUR and find_refusal(problems, night_s) == ""


@pytest.mark.parametrize(("latitude_deg", "first_day"), [(0, 10), (-50, 150), (71, 300)])
def test_the_nights_bound_the_effective_gap_of_a_site_that_is_watched_all_day(
    latitude_deg, first_day
):
    # The runs at the window's edges are not complete gaps. At 71°N one is the polar night.
    gaps_s = measure_dark_runs_s((latitude_deg, 0), 0, first_day, 40)[1:-1]
    effective_s = gaps_s @ gaps_s / (len(gaps_s) + 1) / DAY
    window = get_dates(first_day, 40) | {"min_sun_elevation_deg": 0}
    problems = list_problems(**DAILY, **window, at=(latitude_deg, 0))
    assert find_refusal(problems, effective_s) == ""
    assert "nights alone" in find_refusal(problems, 0.7 * effective_s)


def test_nights_that_are_shorter_than_the_minimum_gap_do_not_count():
    options = DAILY | get_dates(10, 3) | {"min_sun_elevation_deg": 0, "at": (0, 0)}
    assert "too dark" in find_refusal(list_problems(**options, objective="max"), HOUR)
    fleet = isoroute.revisit(**options, min_gap_s="20h", walker="24/6/1").overall
    assert fleet.coverage == 1 and fleet.max_gap_s is None
    assert find_refusal(list_problems(**options, min_gap_s="20h", objective="max"), HOUR, 24) == ""


# Fixed local times


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "ltans_h", "eye", "site"),
    [
        ({"ltan": "09:00-12:00"}, [9, 10.5, 12], WIDE, (40, -4)),
        ({"ltan": "23:00-01:00"}, [23, 0, 1], WIDE._replace(passes="ascending"), (-72, 180)),
        ({"ltan": "06:00,10:30"}, [6, 10.5], WIDE._replace(passes="descending"), (65, 100)),
        (
            {"ltan": "06:00,10:30", "swath_km": None, "incidence_deg": (20, 60), "look": "left"},
            [6, 10.5],
            oracle.Eye("incidence", [(-60, -20)]),
            (-60, 0),
        ),
        (
            {"ltan": "12:00-13:00", "swath_km": None, "min_elevation_deg": 10},
            [12, 13],
            oracle.Eye("elevation", 10, "descending"),
            (55, 0),
        ),
    ],
)
def test_fixed_local_times_are_refused_just_below_what_full_planes_achieve(
    options, ltans_h, eye, site
):
    looks = simulate_looks(fill_planes(ltans_h, 18), eye, site, 0, 2)
    gaps_s = measure_waits_s(looks, 0, 2).clip(0)
    one_day_s = gaps_s[:-1][looks[0] > looks[0][0]][: np.sum(looks[0] < looks[0][0] + DAY - 60)]
    options = DAILY | options | {"passes": eye.passes}
    for ground in ({"at": site}, {"latitudes_deg": site[0]}):
        # Satellites are 5 minutes apart, so they miss up to that much at each end of a wait.
        for objective, achieved_s in (
            ("max", gaps_s.max()),
            ("effective", one_day_s @ one_day_s / DAY),
        ):
            problems = list_problems(**options, **ground, objective=objective)
            assert find_refusal(problems, achieved_s) == ""
            assert "same hours every day" in find_refusal(problems, 0.9 * achieved_s)


@pytest.mark.slow
@pytest.mark.parametrize(("clock", "days"), [("utc", 4), ("daylight", 4), ("utc", 0.8)])
def test_dark_passes_do_not_fill_the_hours_between_fixed_local_times(clock, days):
    site, first_day = (-35, 150), 20
    looks = simulate_looks(fill_planes([10.5], 18), WIDE, site, first_day, days, min_sun=10)
    times_s = np.concatenate([[first_day * DAY], looks[0], [(first_day + days) * DAY]])
    if clock == "daylight":
        times_s = oracle.lit_seconds(*site, 10, times_s, step=30.0)
    achieved_s = np.diff(times_s).max()
    options = DAILY | get_dates(first_day, days) | {"min_sun_elevation_deg": 10, "clock": clock}
    problems = list_problems(**options, at=site, ltan="10:30", objective="max")
    assert find_refusal(problems, achieved_s) == ""
    # A window of less than a day is bounded for the worst longitude, which halves the wait.
    shorter_s = achieved_s * (0.95 if days > 1 else 0.4)
    assert "same hours every day" in find_refusal(problems, shorter_s)


@pytest.mark.parametrize(
    "ground", ["--region Spain", "--lat 36:44", "--at=-33.9,18.4", "--bbox 175,-20,-175,-15"]
)
def test_new_satellites_that_keep_a_missions_local_time_cannot_fill_the_night(ground):
    ran = run("design", "landsat", *ground.split(), "--max-gap", "6h", "--add", 20)
    assert (ran.status, ran.out) == (1, "") and "--planes or --ltan" in ran.err
    # A swath of 185 km passes a point within about 8 minutes of one local time.
    assert 23.7 <= float(re.search(r"is at least ([\d.]+) h", ran.err)[1]) <= 24 - 7 / 60
    assert "It would take" not in ran.err


@pytest.mark.parametrize(
    ("sources", "options", "is_refused"),
    [
        (["landsat"], {"add": 20, "start": "2026-06-01", "days": 20}, True),
        (["landsat"], {"satellites": 20}, True),
        (["landsat"], {"add": 20, "planes": 1}, True),
        (["landsat"], {"add": 20, "planes": 4}, False),
        (["landsat"], {"add": 20, "ltan": "00:00-23:00"}, False),
        (["landsat", "sentinel-1"], {"add": 20}, False),
        (["landsat", "swot"], {"add": 20}, False),
    ],
)
def test_free_planes_or_other_missions_lift_the_refusal(sources, options, is_refused):
    problems = list_problems(*sources, **{"satellites": None} | options, at=(40, -4), max_gap_s=1)
    assert ("same hours" in find_refusal(problems, 18 * HOUR)) == is_refused


# The number of satellites


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["max", "mean", "effective"])
def test_no_pair_on_a_grid_beats_the_bounds_for_a_parallel_or_a_site(objective):
    places = [(0, 0), *itertools.product(range(0, 360, 45), (60, 180, 300))]
    flights, period_s = oracle.repeating(14, 1, 60, places)
    longitudes_deg = np.arange(0.3, 360 / 14, 360 / 14 / 40)
    first, *others = (
        oracle.looks(flight, WIDE, -30, longitudes_deg, 0, period_s + 1, period_s / 1400)
        for flight in flights
    )
    figure = f"{objective}_gap_s"
    options = {"repeat": "14/1", "inclination_deg": 60, "swath_km": 2800, "objective": objective}

    pairs = [oracle.figures([first, other], len(longitudes_deg), period_s) for other in others]
    (problem,) = list_problems(**options, latitudes_deg=-30)
    bound_s = problem.compute_lower_bound_s(2)
    # The bound is the mean gap, which every pair shares. Forty points sample it to about 1%.
    assert bound_s == approx(min(pair.mean_gap_s for pair in pairs), rel=0.02)
    if objective != "mean":
        assert bound_s <= min(getattr(pair, figure) for pair in pairs)

    sites = [
        oracle.figures([rows[rows[:, 0] == k] * (0, 1, 1)], 1, period_s)
        for rows in (np.vstack([first, other]) for other in others)
        for k in range(0, len(longitudes_deg), 4)
    ]
    problems = list_problems(**options, at=(-30, 10))
    assert find_refusal(problems, min(getattr(site, figure) for site in sites), 2) == ""
    best_mean_s = min(site.mean_gap_s for site in sites)
    assert "It would take at least" in find_refusal(problems, 0.99 * best_mean_s, 2)


@pytest.mark.parametrize("swath_km", [500, 1000])
def test_a_fleet_is_too_small_for_full_coverage_exactly_if_its_swaths_cannot_meet(swath_km):
    eye = oracle.Eye("km", [(-swath_km / 2, swath_km / 2)], "ascending")
    (flight,), period_s = oracle.repeating(15, 1, 98, [(0, 0)])
    share = oracle.round_the_parallel([(flight, eye)], 0, period_s, periodic=True, step=60).coverage
    options = {"repeat": "15/1", "inclination_deg": 98, "passes": "ascending", "latitudes_deg": 0}
    problems, needed = list_problems(**options, swath_km=swath_km), math.ceil(1 / share)
    assert find_min_satellite_count(problems, 2 * DAY, 100) == needed
    assert f"at least {needed}." in find_refusal(problems, 2 * DAY, needed - 1)
    after_loss = list_problems(**options, swath_km=swath_km, satellites=9, lose=2)
    assert find_min_satellite_count(after_loss, 2 * DAY, 100) == needed + 2


@pytest.mark.slow
@pytest.mark.parametrize("ground", [{"latitudes_deg": "-20:61:27"}, {"bbox_deg": (0, 50, 9, 61)}])
def test_the_bound_on_an_areas_mean_gap_is_just_below_the_mean_of_any_arrangement(ground):
    options = {"altitude_km": 700, "inclination_deg": 60, "swath_km": 900} | ground
    mean_s = isoroute.revisit(**options, positions_deg=[(0, 0), (77, 130)]).overall.mean_gap_s
    bound_s = list_problems(**options, objective="mean")[0].compute_lower_bound_s(2)
    assert mean_s * (1 - 5 * CLAIMED_ACCURACY) < bound_s <= mean_s


def test_a_few_satellites_can_watch_a_site_throughout_a_short_window():
    # Four satellites follow each other over the pole for half an hour.
    flights = [oracle.circular(oracle.A + 700, 90, 0, 90 - 30 * k) for k in range(4)]
    looks = simulate_looks(flights, oracle.Eye("elevation", 10), (89.9, 0), 0, 1 / 48)
    assert measure_waits_s(looks, 0, 1 / 48)[:-1].max() <= 0 and looks[1][-1] > DAY / 48 - 90
    options = {"altitude_km": 700, "inclination_deg": 90, "min_elevation_deg": 10, "at": (89.9, 0)}
    assert find_refusal(list_problems(**options, days=1 / 48, objective="max"), 0, 4) == ""
    assert "at least" in find_refusal(list_problems(**options, days=30, objective="max"), 0, 4)


def test_an_average_has_no_bound_in_a_window_that_two_close_looks_can_fill():
    flights = [oracle.circular(oracle.A + 700, 60, MIDNIGHT_RAAN_DEG, -k) for k in (5, 7)]
    start_s, _ = simulate_looks(flights, WIDE, (0, 0), 0, 0.3)
    assert len(start_s) == 2 and start_s[1] - start_s[0] < 60
    options = {"altitude_km": 700, "inclination_deg": 60, "swath_km": 2800, "at": (0, 0)}
    assert find_refusal(list_problems(**options, days=0.3, objective="mean"), 60, 2) == ""


# Planes, patterns and orbits


@pytest.mark.parametrize("hours", [(1, 6, 18), (1, 6, 17), (12, 6), (3, 9, 17, 1), (8, 4, 0)])
def test_walker_patterns_fit_rideshares_exactly_if_some_rotation_does(hours):
    ltan = ",".join(f"{hour:02}:00" for hour in hours)
    (problem,) = list_problems(**DAILY, latitudes_deg=0, ltan=ltan)
    fitted = {
        (pattern.planes, pattern.star)
        for pattern, _ in problem.make_placement_space(6).list_allowed_walkers()
        if pattern.planes > 1
    }
    assert fitted == {
        (planes, is_star)
        for planes, is_star, first in itertools.product((2, 3, 6), (False, True), range(24))
        if all((first + k * (12 if is_star else 24) / planes) % 24 in hours for k in range(planes))
    }


@pytest.mark.parametrize("planes", [1, 2, 3])
@pytest.mark.parametrize("inclination_deg", [60, 50])
def test_a_plane_limit_is_refused_exactly_if_it_leaves_no_plane(planes, inclination_deg, tmp_path):
    study = tmp_path / "two-planes.toml"
    fleet = 'altitude_km = 700\ninclination_deg = 60\nwalker = "2/2/0"\nswath_km = 900'
    study.write_text(f"version = 1\nlatitudes_deg = [0]\n[[fleet]]\n{fleet}\n")
    (problem,) = list_problems(
        study, satellites=None, add=1, inclination_deg=inclination_deg, planes=planes
    )
    if planes >= (2 if inclination_deg == 60 else 3):
        assert problem.make_placement_space(1).is_feasible
    else:
        with pytest.raises(InputError, match="2 in use"):
            problem.make_placement_space(1)


@pytest.mark.parametrize("low_km", range(500, 900, 80))
def test_an_altitude_range_has_the_repeat_cycles_that_enumeration_finds(low_km):
    expected = set()
    for days in (1, 2):
        for revolutions in range(13 * days, 16 * days + 1):
            (flight,), _ = oracle.repeating(revolutions, days, 60, [(0, 0)])
            altitude_km = np.linalg.norm(flight(np.zeros(1))[0]) - oracle.A
            if math.gcd(revolutions, days) == 1 and low_km <= altitude_km <= low_km + 80:
                expected.add(f"{revolutions}/{days}")
    options = {"altitude_km": (low_km, low_km + 80), "inclination_deg": 60, "max_days": 2}
    if expected:
        problems = list_problems(**options, swath_km=900, latitudes_deg=0)
        assert {str(problem.template.orbit.repeat) for problem in problems} == expected
    else:
        with pytest.raises(InputError, match="no repeat cycle"):
            list_problems(**options, swath_km=900, latitudes_deg=0)


def test_orbits_have_no_latitudes_in_common_if_they_look_to_opposite_sides_of_the_equator():
    eye, longitudes_deg = oracle.Eye("incidence", [(40, 60)]), np.arange(0, 360, 20.0)
    for inclination_deg, unseen_deg in ((1, 0), (1, 6), (179, 0), (179, -6)):
        flight = oracle.circular(oracle.A + 700, inclination_deg)
        assert not len(oracle.looks(flight, eye, unseen_deg, longitudes_deg, 0, 3 * HOUR, 60.0))
    options = {"altitude_km": 700, "incidence_deg": (40, 60), "look": "right"}
    with pytest.raises(MethodError, match="no latitudes in common"):
        list_problems(**options, inclination_deg="1,179")
    assert len(list_problems(**options, inclination_deg="1,170")) == 2
