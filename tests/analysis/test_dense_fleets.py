"""Fleets whose gaps are as short as the time that a scan line takes to run along a parallel."""

import numpy as np
import pytest
from pytest import approx

import isoroute

import oracle
from oracle import Eye

#: What the manual claims for the mean, effective and longest gaps of a dense fleet.
CLAIMED_TOLERANCE = 0.005
FLEET = {"repeat": "29/2", "inclination_deg": 98.2, "walker": "24/6/1", "swath_km": 2000}
#: Mean, effective and longest gaps in seconds, by time stepping in a program outside this project.
TIME_STEPPED_GAPS_S = {
    0: (2437.4, 8262.8, 10961.8),
    60: (1161.9, 1344.1, 1484.5),
    75: (492.2, 1280.9, 1410.0),
    80: (465.4, 1040.2, 1272.8),
}
METHODS = {
    "vector": {"engine": "vector"},
    "sweep": {"engine": "sweep"},
    "by longitude": {"bbox_deg": (-180, -90, 180, 90)},
    "window": {"days": 20},
}


def get_gap_statistics(stats):
    return stats.mean_gap_s, stats.effective_gap_s, stats.max_gap_s


@pytest.mark.parametrize("way", METHODS)
@pytest.mark.parametrize("latitude", TIME_STEPPED_GAPS_S)
def test_a_walker_pattern_up_to_its_turning_latitude(latitude, way):
    result = isoroute.revisit(**FLEET, **METHODS[way], latitudes_deg=latitude)
    mean_s, *others = TIME_STEPPED_GAPS_S[latitude]
    assert get_gap_statistics(result.overall)[1:] == approx(others, rel=CLAIMED_TOLERANCE)
    # At 75°, 5% of the gaps last about the 1 s below which gaps are left out.
    assert result.overall.mean_gap_s == approx(
        mean_s, rel=0.02 if latitude == 75 else CLAIMED_TOLERANCE
    )
    assert not result.notes


@pytest.mark.slow
@pytest.mark.parametrize(
    ("inclination", "pattern", "sensor", "latitude"),
    [
        (45, (24, 6, 1), "wide", 40),
        (45, (24, 6, 1), "wide", -47),
        (53, (36, 6, 1), "wide", 52),
        (53, (36, 6, 1), "radar", -50),
        (53, (36, 6, 1), "two strips", 49),
        (70, (24, 3, 2), "wide", -66),
        (70, (24, 3, 2), "wide", 75),
        (90, (18, 6, 2), "wide", 84),
        (98.2, (24, 6, 1), "wide", 75),
        (98.2, (24, 6, 1), "radar", -78),
        (10, (12, 3, 1), "wide", 5),
    ],
)
def test_other_inclinations_and_sensors_match_time_stepping(inclination, pattern, sensor, latitude):
    options, eye = {
        "wide": ({"swath_km": 2000}, Eye("km", [(-1000, 1000)])),
        "radar": ({"incidence_deg": "20:55"}, Eye("incidence", [(20, 55)])),
        "two strips": (
            {"strips_km": ["-900:-200", "200:900"]},
            Eye("km", [(-900, -200), (200, 900)]),
        ),
    }[sensor]
    total, planes, phasing = pattern
    places = [
        (360 * plane / planes, 360 * (slot * planes + phasing * plane) / total)
        for plane in range(planes)
        for slot in range(total // planes)
    ]
    flights, period_s = oracle.repeating(29, 2, inclination, places)
    # The tracks are alike in every 29th of the parallel, so the points may crowd into one.
    longitudes = 360 / 29 * (np.arange(300) + 0.5) / 300
    seen = [
        oracle.looks(flight, eye, latitude, longitudes, 7, period_s + 8, period_s / 4000)
        for flight in flights
    ]
    stats = isoroute.revisit(
        repeat="29/2",
        inclination_deg=inclination,
        walker="/".join(map(str, pattern)),
        latitudes_deg=latitude,
        **options,
    ).overall
    assert get_gap_statistics(stats) == approx(
        get_gap_statistics(oracle.figures(seen, 300, period_s)), rel=CLAIMED_TOLERANCE
    )


@pytest.mark.slow
def test_a_thousand_satellites_swept_over_a_whole_cycle_have_the_gaps_of_one_revolution():
    options = {"repeat": "44/3", "inclination_deg": 53, "walker": "1200/24/5", "swath_km": 300}
    options["latitudes_deg"] = [-20, 52]
    steady, swept = (isoroute.revisit(**options, **way) for way in ({}, METHODS["by longitude"]))
    for steady_row, swept_row in zip(steady.latitudes, swept.latitudes, strict=True):
        assert get_gap_statistics(swept_row) == approx(get_gap_statistics(steady_row), rel=0.001)
        assert swept_row.point_mean_gap_s == approx(steady_row.point_mean_gap_s, rel=0.001)
