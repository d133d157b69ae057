"""The two means, and the weight of each piece of a region."""

import numpy as np
import pytest
from pytest import approx

import isoroute

import oracle
from oracle import Eye
from support import CLAIMED_ACCURACY, DAY


def test_the_mean_pools_the_gaps_and_the_point_mean_averages_the_points():
    stats = isoroute.revisit("sentinel-2", latitudes_deg=45).overall
    assert stats.mean_gap_s / DAY == approx(2.207, abs=0.0005)
    assert stats.point_mean_gap_s / DAY == approx(2.48, abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("way", [{"engine": "vector"}, {"engine": "sweep"}, {"days": 5}])
@pytest.mark.parametrize(("swath_km", "latitude"), [(200, 20), (900, -52)])
def test_the_point_mean_is_that_of_time_stepping(swath_km, latitude, way):
    places, eye = [(0, 0), (70, 130), (200, 310)], Eye("km", [(-swath_km / 2, swath_km / 2)])
    flights, period_s = oracle.repeating(43, 3, 98.5, places)
    end_s, points = way["days"] * DAY if "days" in way else period_s, 1201
    longitudes = 360 * np.arange(points) / points
    looks = np.vstack(
        [
            oracle.looks(flight, eye, latitude, longitudes, 0, end_s + 1, end_s / 7000)
            for flight in flights
        ]
    )
    times = [looks[looks[:, 0] == point, 1] for point in range(points)]
    if "days" in way:
        means = [
            np.ptp(point_times) / (len(point_times) - 1)
            for point_times in times
            if len(point_times) > 1
        ]
    else:
        means = [period_s / len(point_times) for point_times in times if len(point_times)]
    options = {"repeat": "43/3", "inclination_deg": 98.5, "positions_deg": places}
    stats = isoroute.revisit(**options, **way, swath_km=swath_km, latitudes_deg=latitude).overall
    assert stats.point_mean_gap_s == approx(np.mean(means), rel=CLAIMED_ACCURACY)


def test_on_a_track_that_never_repeats_the_two_means_are_equal():
    stats = isoroute.revisit(altitude_km=640, swath_km=900, latitudes_deg=30).overall
    assert stats.point_mean_gap_s == approx(stats.mean_gap_s)


@pytest.mark.parametrize("north_deg", [0, 0.02])
def test_separate_pieces_weigh_by_their_area(north_deg):
    def box(west, south):
        corners = [(0, 0), (0.01, 0), (0.01, 0.01), (0, 0.01), (0, 0)]
        return [[[west + x, south + y] for x, y in corners]]

    def mean_days(*boxes):
        region = {"type": "MultiPolygon", "coordinates": boxes}
        return isoroute.revisit("sentinel-2", region=region).overall.mean_gap_s / DAY

    west_box, east_box = box(-60.5, -33.2), box(-57.5, -33.2 + north_deg)
    assert mean_days(west_box, east_box) == approx(
        (mean_days(west_box) + mean_days(east_box)) / 2, rel=1e-3
    )
    assert mean_days(west_box, east_box) == approx(2.50, abs=0.005)
