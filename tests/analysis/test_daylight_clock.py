"""Gaps that count only daylight, against the oracle's Sun."""

from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx

import isoroute

import oracle
from support import CLAIMED_ACCURACY, DAY, HOUR, run

pytestmark = pytest.mark.slow
PLACES, EYE = [(20, 0), (95, 130)], oracle.Eye("km", [(-500, 500)])
FLEET = {"altitude_km": 640, "inclination_deg": 88, "positions_deg": PLACES, "swath_km": 1000}
FLIGHTS = [oracle.circular(oracle.A + 640, 88, *slot) for slot in PLACES]


def window(first_day, days):
    return {
        "start": str(np.datetime64("2026-01-01") + np.timedelta64(first_day, "D")),
        "days": days,
        "clock": "daylight",
    }


def simulate_daylight_gaps(
    latitude, longitudes, first_day, days, min_sun_deg, limits=None, step=5.0
):
    ends = first_day * DAY, (first_day + days) * DAY
    rows = np.vstack(
        [
            oracle.looks(flight, EYE, latitude, longitudes, *ends, 60.0, limit)
            for flight, limit in zip(FLIGHTS, limits or [min_sun_deg] * 2, strict=True)
        ]
    )
    gaps = []
    for point, longitude in enumerate(longitudes):
        times = np.sort(rows[rows[:, 0] == point, 1])
        if len(times):
            gaps += list(np.diff(oracle.lit_seconds(latitude, longitude, min_sun_deg, times, step)))
    return np.array([gap for gap in gaps if gap >= 1])


def compute_mean_and_effective(gaps):
    return gaps.mean(), np.sum(gaps**2) / gaps.sum()


@pytest.mark.parametrize(
    ("latitude", "first_day", "days"),
    [(0, 70, 30), (-45, 160, 30), (78, 90, 60), (-75, 100, 150), (69, 300, 110), (-89.5, 70, 200)],
    ids=["equator", "southern winter", "into polar day", "polar night", "its edge", "pole"],
)
def test_a_site_agrees_with_the_oracle(latitude, first_day, days):
    options = FLEET | window(first_day, days) | {"at": (latitude, 25), "min_sun_elevation_deg": 0}
    looks = isoroute.overpasses(**options | {"clock": None}).overpasses
    times = [(look.time - datetime(2026, 1, 1, tzinfo=UTC)).total_seconds() for look in looks]
    stats = isoroute.revisit(**options).overall
    # The two Suns differ by 0.01°, which is minutes where it only grazes the limit.
    short, long = (
        np.diff(oracle.lit_seconds(latitude, 25, min_sun_deg, times))
        for min_sun_deg in (0.01, -0.01)
    )
    figures = stats.mean_gap_s, stats.effective_gap_s, stats.max_gap_s
    assert np.all(np.array([*compute_mean_and_effective(short), short.max()]) - 10 < figures)
    assert np.all(figures < np.array([*compute_mean_and_effective(long), long.max()]) + 10)


@pytest.mark.parametrize("has_radar", [False, True])
@pytest.mark.parametrize(("latitude", "first_day"), [(35, 0), (-72, 225)])
def test_a_parallel_agrees_with_the_oracle(latitude, first_day, has_radar):
    limits = [3.0, None if has_radar else 3.0]
    gaps = simulate_daylight_gaps(
        latitude, np.arange(211) * 360 / 211, first_day, 25, 3.0, limits, 60.0
    )
    fleets = [
        isoroute.fleet(**FLEET | {"positions_deg": [place]}, min_sun_elevation_deg=limit)
        for place, limit in zip(PLACES, limits, strict=True)
    ]
    stats = isoroute.revisit(*fleets, **window(first_day, 25), latitudes_deg=latitude).overall
    assert (stats.mean_gap_s, stats.effective_gap_s) == approx(
        compute_mean_and_effective(gaps), rel=CLAIMED_ACCURACY
    )
    assert gaps.max() - 120 < stats.max_gap_s


def test_in_polar_day_the_two_clocks_agree_and_polar_night_is_no_gap():
    site = {"at": (80, 15), "min_sun_elevation_deg": 0, **FLEET}
    summer = window(140, 60)
    lit, utc = (
        isoroute.revisit(**site, **summer | {"clock": clock}).overall
        for clock in ("daylight", "utc")
    )
    assert (lit.max_gap_s, lit.mean_gap_s) == approx((utc.max_gap_s, utc.mean_gap_s))
    year = window(170, 365)
    lit, utc = (
        isoroute.revisit(**site, **year | {"clock": clock}).overall for clock in ("daylight", "utc")
    )
    assert lit.max_gap_s < 10 * DAY < 100 * DAY < utc.max_gap_s


def test_the_longest_gap_of_a_region_is_not_beaten_at_any_site():
    options = {**FLEET, **window(150, 12), "min_sun_elevation_deg": 10}
    region_stats = isoroute.revisit(**options, bbox_deg=(100, -45, 125, -30)).overall
    random = np.random.default_rng(1)
    sites = np.column_stack([random.uniform(-45, -30, 4000), random.uniform(100, 125, 4000)])
    sampled = isoroute.revisit(**options, at=sites).overall
    grid = isoroute.revisit_map(**options, bbox_deg=(100, -45, 125, -30))
    for longest_s in (sampled.max_gap_s, np.nanmax(grid.max_gap_s)):
        assert 0.97 * region_stats.max_gap_s < longest_s <= region_stats.max_gap_s + 1


@pytest.mark.parametrize(
    "ground", [{"at": (10, 5)}, {"latitudes_deg": 10, "bbox_deg": (0, 0, 9, 20)}]
)
def test_a_night_does_not_break_continuous_coverage(ground):
    hovering = {
        "repeat": "1/1",
        "inclination_deg": 0,
        "positions_deg": [(100, 0)],
        "min_elevation_deg": 5,
    }
    result = isoroute.revisit(**hovering, **ground, **window(0, 5), min_sun_elevation_deg=10)
    assert result.overall.continuous_coverage == 1


def test_clouds_are_counted_on_the_same_clock():
    site = {"at": (-50, 25), "min_sun_elevation_deg": 0, **FLEET, **window(100, 120)}
    times = np.sort(
        np.vstack(
            [
                oracle.looks(flight, EYE, -50, [25], 100 * DAY, 220 * DAY, 60, 0)
                for flight in FLIGHTS
            ]
        )[:, 1]
    )
    counts = oracle.random_skies(times, 0 * times + 0.5, times < 0, 18 * HOUR, 5000)
    gaps = oracle.gaps_between(oracle.lit_seconds(-50, 25, 0, times), counts)
    stats = isoroute.revisit(**site, clear=0.5).overall
    assert (stats.mean_gap_s, stats.effective_gap_s) == approx(
        compute_mean_and_effective(gaps), rel=0.02
    )


def test_the_headline_names_the_clock_and_counts_no_days():
    first = run("revisit", "landsat", "--at", "45,7", "--clock", "daylight").out.split("\n\n")[0]
    assert "counting daylight only" in first and " h apart" in first.replace("\n", " ")


def test_the_clock_needs_a_limit_and_gaps_to_count():
    assert "radars alone" in run("revisit", "sentinel-1", "--clock", "daylight").err
    words = "revisit --altitude 500 --swath 90 --clock daylight"
    assert "--min-sun-elevation" in run(*words.split()).err
    ran = run("overpasses", "landsat", "--at", "45,7", "--clock", "daylight")
    assert ran.status == 2 and "how gaps are counted" in ran.err


def test_looks_in_one_night_are_all_counted():
    options = {"start": "2027-01-01", "days": 90, "clock": "daylight"}
    fleet, box = ("sentinel-2", "sentinel-1"), (179.97, -40.021, 179.972, -40.019)
    looks = (
        isoroute.revisit(*fleet, at=(-40.02, 179.971), **options | {"clock": None}).places[0].looks
    )
    assert isoroute.revisit(*fleet, bbox_deg=box, **options).places[0].looks == approx(looks)
    assert isoroute.revisit_map(*fleet, bbox_deg=box, **options).looks[0, 0] == approx(looks)
