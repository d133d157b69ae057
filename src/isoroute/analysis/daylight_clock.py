"""Gaps on the daylight clock, which stands still while the Sun is below its limit."""

import numpy as np

from isoroute.access.daylight_clock import daylight_s
from isoroute.access.layouts import Cut
from isoroute.access.parallels.footprints import tick_for_s
from isoroute.base.arrays import Floats, ranges
from isoroute.engines.sweep import Rectangles
from isoroute.model import sun
from isoroute.model.sensor import RoundSensor
from isoroute.planning.daylight import needs_light
from isoroute.planning.scenario import Scenario

#: At a point, a footprint's look is cut at dusk and at dawn to within this time in all.
_DUSK_S = 5.0
#: The Sun moves by a minute in this many turns of longitude.
_MINUTE_TURNS, _MOST_PIECES = 1 / 1440, 64


def daylit_gaps_s(
    scenario: Scenario, place_deg: tuple[Floats, Floats], from_s: Floats, to_s: Floats
) -> Floats:
    """At points, each with its latitude and longitude."""
    assert scenario.clock_deg is not None
    lit_s = daylight_s(scenario.clock_deg, *place_deg, from_s, to_s)
    return _without_dusk(lit_s, to_s - from_s, _DUSK_S * scenario.has_footprints)


def daylit_waits(
    scenario: Scenario, cut: Cut, found: Rectangles, stretches_deg: Floats, least_s: float
) -> tuple[Rectangles, Rectangles]:
    """A parallel's waits, each made as short as its daylight, and without those under `least_s`.

    And the gaps that this leaves too short to count, each of which still ends in a look.

    They are spread over 0..1 from these stretches. With a margin, none is shorter than it would be
    anywhere in the band, where the Sun stands at most that much higher.
    """
    assert scenario.clock_deg is not None
    span, least_deg = scenario.span_at(cut.latitude_deg), scenario.clock_deg - cut.margin_deg
    reached = np.append(0, np.cumsum(np.diff(stretches_deg)))
    spread = np.column_stack([reached[:-1], reached[1:]]).ravel() / reached[-1]

    def longitudes_deg(along: Floats) -> Floats:
        return np.asarray(np.interp(along, spread, stretches_deg.ravel()))

    # Further east both ends of a wait lie later in the day alike, unless just one is in the dark.
    is_uneven = np.isinf(found.start) ^ np.isinf(found.end)
    if not all(map(needs_light, scenario.observers)):
        for along in found[:2]:
            for time_s in found[2:]:
                when_s = time_s.clip(span.start_s, span.end_s)
                high_deg = sun.elevation_deg(cut.latitude_deg, longitudes_deg(along), when_s)
                is_uneven |= high_deg < least_deg
    width_turns = (longitudes_deg(found.east) - longitudes_deg(found.west)) / 360
    west, east, start, end = _in_pieces(found, width_turns * is_uneven)

    from_s, to_s = start.clip(span.start_s, span.end_s), end.clip(span.start_s, span.end_s)
    to_s = np.where(np.isinf(start) & np.isinf(end), from_s, to_s)
    place_deg = np.full(len(west), cut.latitude_deg), longitudes_deg((west + east) / 2)
    lit_s = daylight_s(max(least_deg, -90), *place_deg, from_s, to_s)
    round_ones = (
        observer for observer in scenario.observers if isinstance(observer.sensor, RoundSensor)
    )
    lit_s = _without_dusk(lit_s, to_s - from_s, 2 * max(map(tick_for_s, round_ones), default=0.0))
    timed = Rectangles(
        west,
        east,
        np.where(np.isinf(end) & np.isfinite(start), span.end_s - lit_s, start),
        np.where(np.isfinite(end), from_s + lit_s, end),
    )
    is_idle = (timed.end - timed.start < scenario.min_gap_s) & (end - start >= scenario.min_gap_s)
    idle = Rectangles(west, east, start, start).where(is_idle)
    return timed.where((timed.end - timed.start >= least_s) & ~is_idle), idle


def running_time_s(scenario: Scenario, latitude_deg: float, stretches: Floats) -> float:
    """How long the span is by its clock, on average over these stretches of a parallel."""
    span = scenario.span_at(latitude_deg)
    if scenario.clock_deg is None:
        return span.length_s
    longitude_deg = 360 * np.linspace(stretches[0, 0], stretches[-1, 1], 24, endpoint=False) - 180
    north_deg, from_s, to_s = np.full((24, 3), (latitude_deg, span.start_s, span.end_s)).T
    return float(daylight_s(scenario.clock_deg, north_deg, longitude_deg, from_s, to_s).mean())


def _in_pieces(found: Rectangles, width_turns: Floats) -> Rectangles:
    """Pieces about a minute wide. They crowd to a wait's ends, where it is longest or shortest."""
    counts = np.ceil(width_turns / _MINUTE_TURNS).clip(1, _MOST_PIECES).astype(np.int64)
    wait, step = np.arange(len(counts)).repeat(counts), ranges(0 * counts, counts)
    west, east, start, end = found.where(wait)
    low, high = (np.sin(np.pi / 2 * (step + k) / counts[wait]) ** 2 for k in (0, 1))
    return Rectangles(west + low * (east - west), east - (1 - high) * (east - west), start, end)


def _without_dusk(lit_s: Floats, length_s: Floats, dusk_s: float) -> Floats:
    """A night between two looks is no gap, though their ends miss dusk and dawn by a little."""
    return np.where((lit_s < dusk_s) & (length_s > lit_s + dusk_s), 0.0, lit_s)
