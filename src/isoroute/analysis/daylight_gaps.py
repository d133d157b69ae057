"""Gaps measured on the daylight clock, which stops while the Sun is below a minimum elevation."""

import numpy as np

from isoroute.access.daylight_duration import compute_daylight_s, compute_parallel_daylight_s
from isoroute.access.layouts import SlicingSpec
from isoroute.base.arrays import Flags, Floats, concatenate_ranges
from isoroute.base.quantities import DAY_S
from isoroute.engines.sweep import Rectangles, concatenate_rectangles
from isoroute.model import sun
from isoroute.planning.scenario import Scenario
from isoroute.planning.sunlight.daylight import is_sunlight_dependent

#: The combined error with which a footprint's looks at a point are cut at dusk and at dawn. A night
#: with less daylight than this between its two looks is not a gap.
_DUSK_TOLERANCE_S = 5.0
#: The same along a parallel, where one time stands for a piece of the edge that dusk cuts.
_EDGE_DUSK_TOLERANCE_S = 10.0
#: The longitude that the Sun crosses in one minute. Waits are split into pieces of about this
#: width, so that one daylight duration is accurate for a whole piece.
_MINUTE_TURNS = 1 / 1440
#: The maximum number of pieces in one wait, which limits the cost of very wide waits.
_MAX_PIECES = 64
#: True solar time stays within this of mean solar time.
_MAX_EQUATION_OF_TIME_S = 1200.0
#: The number of longitudes over which a span's daylight is averaged: one per hour of local time on
#: a whole parallel.
_CLOCK_SAMPLE_COUNT = 24


def measure_daylight_gaps_s(
    scenario: Scenario, place_deg: tuple[Floats, Floats], from_s: Floats, to_s: Floats
) -> Floats:
    """Measure the daylight in each gap at points that are given as (latitudes, longitudes)."""
    assert scenario.clock_elevation_deg is not None
    lit_s = compute_daylight_s(scenario.clock_elevation_deg, *place_deg, from_s, to_s)
    tolerance_s = _DUSK_TOLERANCE_S if scenario.has_footprints else 0.0
    return _zero_night_gaps(lit_s, to_s - from_s, tolerance_s)


def shorten_waits_to_daylight(
    scenario: Scenario,
    cut: SlicingSpec,
    waits: Rectangles,
    stretches_deg: Floats,
    min_wait_s: float,
) -> tuple[Rectangles, Rectangles]:
    """Shorten a parallel's waits to their daylight, and return the counted and the idle waits.

    Counted waits last at least `min_wait_s`. Idle waits are gaps whose daylight is below the
    minimum gap. They have no length, but are returned because each still ends in a look.

    If `cut` has a latitude margin, the minimum Sun elevation is lowered by it. No wait is then
    shorter than it would be anywhere in the band.

    Args:
        waits: Their longitudes run from 0 to 1 along the stretches, which are laid end to end.
    """
    assert scenario.clock_elevation_deg is not None
    span, min_sun_deg = (
        scenario.get_span_at(cut.latitude_deg),
        scenario.clock_elevation_deg - cut.margin_deg,
    )
    cumulative_deg = np.append(0, np.cumsum(np.diff(stretches_deg)))
    stretch_fractions = (
        np.column_stack([cumulative_deg[:-1], cumulative_deg[1:]]).ravel() / cumulative_deg[-1]
    )

    def convert_to_longitude_deg(fraction: Floats) -> Floats:
        """Convert fractions of the total length of the stretches to longitudes."""
        return np.asarray(np.interp(fraction, stretch_fractions, stretches_deg.ravel()))

    # A wait's daylight does not vary with longitude, unless an end is in the dark or is cut by the
    # window. Only such uneven waits need to be split.
    is_uneven = np.isinf(waits.start) ^ np.isinf(waits.end)
    are_looks_lit = all(map(is_sunlight_dependent, scenario.observers))
    if not are_looks_lit:
        for fraction in (waits.west, waits.east):
            for time_s in (waits.start, waits.end):
                clipped_s = time_s.clip(span.start_s, span.end_s)
                sun_deg = sun.compute_elevation_deg(
                    cut.latitude_deg, convert_to_longitude_deg(fraction), clipped_s
                )
                is_uneven |= sun_deg < min_sun_deg
    if is_uneven.any():
        uneven = waits.select(is_uneven)
        width_deg = convert_to_longitude_deg(uneven.east) - convert_to_longitude_deg(uneven.west)
        waits = concatenate_rectangles(
            waits.select(~is_uneven), _split_waits(uneven, width_deg / 360)
        )
    west, east, start, end = waits

    from_s, to_s = start.clip(span.start_s, span.end_s), end.clip(span.start_s, span.end_s)
    to_s = np.where(np.isinf(start) & np.isinf(end), from_s, to_s)
    longitude_deg, lit_s = convert_to_longitude_deg((west + east) / 2), to_s - from_s
    # Between two sunlit looks it is light throughout, unless a midnight comes between them.
    may_be_dark = _may_span_midnight(longitude_deg, from_s, to_s) | np.isinf(end - start)
    (dark,) = (may_be_dark | (not are_looks_lit)).nonzero()
    lit_s[dark] = _zero_night_gaps(
        compute_parallel_daylight_s(
            max(min_sun_deg, -90), cut.latitude_deg, longitude_deg[dark], from_s[dark], to_s[dark]
        ),
        lit_s[dark],
        _EDGE_DUSK_TOLERANCE_S * scenario.has_footprints,
    )
    daylight_waits = Rectangles(
        west,
        east,
        np.where(np.isinf(end) & np.isfinite(start), span.end_s - lit_s, start),
        np.where(np.isfinite(end), from_s + lit_s, end),
    )
    daylight_length_s = daylight_waits.end - daylight_waits.start
    is_idle = (daylight_length_s < scenario.min_gap_s) & (end - start >= scenario.min_gap_s)
    idle = Rectangles(west, east, start, start).select(is_idle)
    return daylight_waits.select((daylight_length_s >= min_wait_s) & ~is_idle), idle


def measure_clock_length_s(scenario: Scenario, latitude_deg: float, stretches: Floats) -> float:
    """Measure the span's length on the scenario's clock, averaged over stretches of a parallel."""
    span = scenario.get_span_at(latitude_deg)
    if scenario.clock_elevation_deg is None:
        return span.length_s
    turns = np.linspace(stretches[0, 0], stretches[-1, 1], _CLOCK_SAMPLE_COUNT, endpoint=False)
    longitude_deg = 360 * turns - 180
    north_deg, from_s, to_s = np.full(
        (_CLOCK_SAMPLE_COUNT, 3), (latitude_deg, span.start_s, span.end_s)
    ).T
    return float(
        compute_daylight_s(
            scenario.clock_elevation_deg, north_deg, longitude_deg, from_s, to_s
        ).mean()
    )


def _may_span_midnight(longitude_deg: Floats, from_s: Floats, to_s: Floats) -> Flags:
    """Flag the intervals that may contain a true solar midnight at their longitudes."""
    offset_s = longitude_deg * (DAY_S / 360)
    first_day = np.floor((from_s + offset_s - _MAX_EQUATION_OF_TIME_S) / DAY_S)
    return np.asarray(to_s + offset_s + _MAX_EQUATION_OF_TIME_S >= (first_day + 1) * DAY_S)


def _split_waits(waits: Rectangles, width_turns: Floats) -> Rectangles:
    """Split each wait by longitude into pieces that span about one minute of local time.

    The pieces are narrowest at the two ends of a wait, where its daylight is longest or shortest.
    """
    counts = np.ceil(width_turns / _MINUTE_TURNS).clip(1, _MAX_PIECES).astype(np.int64)
    wait, step = np.arange(len(counts)).repeat(counts), concatenate_ranges(0 * counts, counts)
    west, east, start, end = waits.select(wait)
    low, high = (np.sin(np.pi / 2 * (step + k) / counts[wait]) ** 2 for k in (0, 1))
    return Rectangles(west + low * (east - west), east - (1 - high) * (east - west), start, end)


def _zero_night_gaps(lit_s: Floats, length_s: Floats, tolerance_s: float) -> Floats:
    """Return the daylight of each gap, with 0 for gaps that are night to within a tolerance.

    The looks on either side of a night miss dusk and dawn slightly, which must not create a gap.
    """
    return np.where((lit_s < tolerance_s) & (length_s > lit_s + tolerance_s), 0.0, lit_s)
