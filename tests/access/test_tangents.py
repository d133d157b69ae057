"""Strip edges from a tangent plane, compared with edges that are solved individually."""

import math

import numpy as np
import pytest

from isoroute.access.layouts import EAST, START, WEST, SlicingSpec
from isoroute.access.parallels.strips import SatelliteTrack, StripTracks
from isoroute.inputs.request import Request, parse_request
from isoroute.planning.scenario import build_scenario
from isoroute.propagation.track import PADDING_ROWS, Track, propagate_track

from support import make_tle

SENSORS = [{"swath_km": 100}, {"off_nadir_deg": 50}, {"incidence_deg": "20:45"}]
ORBITS = [(98.2, 0.001), (53.0, 0.0002), (20.0, 0.018)]


def find_trace_ends(table, cut):
    """Return the west and east ends of the whole traces on a parallel."""
    slices = table.compute_slices(cut, math.inf)
    firsts = np.flatnonzero(np.abs(np.diff(slices[START], prepend=-np.inf)) > 2000)
    return np.minimum.reduceat(slices[WEST], firsts), np.maximum.reduceat(slices[EAST], firsts)


def make_tables(inclination, eccentricity, sensor):
    """Return a fleet's tracks twice: whole, and as single revolutions, which get no planes."""
    sets = [
        make_tle(
            number=k + 1, inclination=inclination + 0.003 * k, eccentricity=eccentricity, motion=m
        )
        for k, m in enumerate((14.7, 14.71, 14.75))
    ]
    text = "\n".join(line for lines in sets for line in lines)
    scenario = build_scenario(parse_request(Request, "revisit", [text], sensor | {"days": 3}))
    span, first_observer = scenario.span, scenario.observers[0]
    tracks = [
        propagate_track(observer.ephemeris, span.start_s, span.end_s)[0]
        for observer in scenario.observers
    ]
    single_revolutions = [
        Track(track.rows[16 * k : 16 * (k + 1) + 2 * PADDING_ROWS + 1], 16)
        for track in tracks
        for k in range(track.revolutions)
    ]
    return (
        StripTracks(
            [SatelliteTrack(track, 0) for track in group], 1, first_observer.sensor, "ascending"
        )
        for group in (tracks, single_revolutions)
    )


@pytest.mark.parametrize("sensor", SENSORS, ids=str)
@pytest.mark.parametrize(("inclination", "eccentricity"), ORBITS)
def test_a_trace_narrowed_with_tangent_planes_is_seen_across_its_whole_band(
    inclination, eccentricity, sensor
):
    shared, separate = make_tables(inclination, eccentricity, sensor)
    for latitude_deg in min(inclination, 180 - inclination) * np.array([-0.7, -0.2, 0.5]):
        west, east = find_trace_ends(shared, SlicingSpec(latitude_deg, margin_deg=0.1))
        south, north = (
            find_trace_ends(separate, SlicingSpec(latitude_deg + offset)) for offset in (-0.1, 0.1)
        )
        assert (west >= np.maximum(south[0], north[0])).all()
        assert (east <= np.minimum(south[1], north[1])).all()
        exact_west, exact_east = find_trace_ends(separate, SlicingSpec(latitude_deg, 0.1))
        assert east - west == pytest.approx(exact_east - exact_west, rel=1e-3)


@pytest.mark.parametrize("sensor", SENSORS, ids=str)
@pytest.mark.parametrize(("inclination", "eccentricity"), ORBITS)
def test_tangent_planes_give_the_same_traces_as_exact_edges(inclination, eccentricity, sensor):
    shared, separate = make_tables(inclination, eccentricity, sensor)
    turning_deg = min(inclination, 180 - inclination)
    for latitude_deg in turning_deg * np.array([-0.99, -0.9, -0.4, 0, 0.7, 0.97]):
        # With no limit on its duration, a slice is limited only by its width.
        approximate, exact = (
            table.compute_slices(SlicingSpec(latitude_deg), math.inf)
            for table in (shared, separate)
        )
        assert approximate.shape == exact.shape
        # The exact edges are themselves iterated to 1e-6 rad, which is 6 m and a millisecond.
        along_rad = (
            math.tau * math.cos(math.radians(latitude_deg)) * (approximate - exact)[[WEST, EAST]]
        )
        assert np.abs(along_rad).max(initial=0) < 1e-6
        assert np.abs(approximate - exact)[START].max(initial=0) < 0.002
