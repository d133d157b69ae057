"""The traces that strips leave on one parallel, cut into slices along which time runs evenly."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from isoroute.access.layouts import EAST, FAMILY, KERNEL_ROWS, LEAN, START, WEST, Cut, family_of
from isoroute.access.parallels.scan_line import Half, Point, phase_at, point_at, right_of_edge
from isoroute.access.parallels.tangents import TANGENT, exactly, on_plane
from isoroute.base.arrays import Floats, Ints, Records, filled, record_type
from isoroute.base.compiled import helper, kernel, prefetch, seldom
from isoroute.model import earth
from isoroute.model.sensor import Passes, Sensor, ground_angle_rad, sides
from isoroute.propagation.track import (
    COLUMNS,
    HEIGHT_KM,
    MARGIN,
    ROWS_PER_REVOLUTION,
    SIN_I,
    TIME_S,
    Track,
)

_WIDEST_SLICE_RAD = math.radians(20)
_SEARCH_STEPS = 48
_SPARE_SLICES = 700_000
#: Where a flight lies in the table of all tracks. It sees no latitude beyond `reach_rad`.
_TRACK = record_type(
    first_row=int,
    revolutions=int,
    rows_per_revolution=int,
    satellite=int,
    since_s=float,
    until_s=float,
    reach_rad=float,
)


class _Rule(NamedTuple):
    """How the traces of one family become slices."""

    family: float
    since_s: float
    until_s: float
    #: The fewest slices for each second that a trace lasts, and for each radian of theta.
    per_second: float
    per_radian: float


def widest_slice_rad(cut: Cut, period_s: float) -> float:
    # A chord across d(theta) misses a curve by its second derivative times d(theta)**2 / 8.
    # That of the argument of latitude by theta stays under about 0.7 cos(latitude).
    curve_s = 0.7 * math.cos(math.radians(cut.latitude_deg)) * period_s / math.tau
    return min(_WIDEST_SLICE_RAD, math.sqrt(8 * cut.bend_s / curve_s))


class Flight(NamedTuple):
    track: Track
    #: The index in the whole fleet.
    satellite: int
    #: Slices outside these times are left out.
    since_s: float = -math.inf
    until_s: float = math.inf


class StripTracks:
    """The tracks of satellites that carry one sensor, end to end in one table."""

    def __init__(
        self,
        flights: Iterable[Flight],
        fleet_size: int,
        sensor: Sensor,
        passes: Passes,
        likely_rows: int = 0,
    ) -> None:
        """Each track is copied as it comes. The table grows if `likely_rows` is too few."""
        rows, size, tracks = np.empty((likely_rows, COLUMNS)), 0, []
        for track, *others in flights:
            if track.revolutions:
                tracks.append(
                    (size + MARGIN, track.revolutions, track.rows_per_revolution, *others, 0)
                )
                if (stop := size + len(track.rows)) > len(rows):
                    rows = np.resize(rows, (max(stop, 3 * size // 2), COLUMNS))
                rows[size:stop], size = track.rows, stop
        self._rows, self._tracks = rows[:size], np.array(tracks, _TRACK)
        _find_reach(rows, self._tracks, sensor.measure, sensor.farthest)
        first, per_revolution = self._tracks["first_row"], self._tracks["rows_per_revolution"]
        periods_s = rows[first + per_revolution, TIME_S] - rows[first, TIME_S]
        self._period_s = float(periods_s.max(initial=1.0))

        self._fleet_size, self._sides = fleet_size, np.array(sides(passes))
        self._measure, self._strips = sensor.measure, np.array(list(sensor.strips), float)
        self._traces = int(self._tracks["revolutions"].sum()) * len(self._sides) * len(self._strips)

    def slices(self, cut: Cut, slice_s: float) -> Floats:
        """The rows WEST to LEAN."""
        fleet = self._fleet_size, self._measure, self._strips, self._sides
        ground = math.radians(cut.latitude_deg), math.radians(cut.margin_deg)
        largest = slice_s, widest_slice_rad(cut, self._period_s)

        def fill(out: Floats) -> int:
            planes = np.zeros((len(self._strips), 2, 2), TANGENT)
            return _cut_parallel(self._rows, self._tracks, *fleet, *ground, *largest, planes, out)

        # Room that is not written to costs nothing, and too little would double the work.
        likely = min(_SPARE_SLICES, int(self._traces * math.pi / largest[1]))
        return filled(fill, guess=64 + max(3 * self._traces, likely), rows=KERNEL_ROWS)


@kernel
def _find_reach(rows: Floats, tracks: Records, measure: int, farthest: float) -> None:
    for index in range(len(tracks)):
        track, sin_i, height_km = tracks[index], 0.0, 0.0
        last = track.first_row + track.revolutions * track.rows_per_revolution
        for row in range(track.first_row - MARGIN, last + MARGIN + 1):
            sin_i, height_km = max(sin_i, rows[row, SIN_I]), max(height_km, rows[row, HEIGHT_KM])
        beside = ground_angle_rad(measure, farthest, earth.MEAN_RADIUS_KM, height_km + 1)
        track.reach_rad = 1.01 * (math.asin(min(sin_i, 1.0)) + beside) + math.radians(0.5)


@kernel
def _cut_parallel(
    rows: Floats,
    tracks: Records,
    fleet_size: int,
    measure: int,
    strips: Floats,
    used_sides: Ints,
    latitude: float,
    margin: float,
    slice_s: float,
    slice_rad: float,
    planes: Records,
    out: Floats,
) -> int:
    """Write the slices that fit into `out`, and count them all.

    Each strip, a row of a left and a right edge in the sensor's measure, leaves one trace in each
    half of each revolution, between the points where its edges meet the parallel at `latitude`
    (rad). `rows` is the table into which `tracks` point. Only near-circular tracks heed the
    `margin` (rad). `planes` is zeroed room, by strip, side and edge.
    """
    count, sine, cosine = 0, math.sin(latitude), math.cos(latitude)
    normal_km = earth.prime_vertical_km(sine)
    for strip in range(len(strips)):
        planes[strip, 1, 0].last_phase = planes[strip, 1, 1].last_phase = math.pi
    for index in range(len(tracks)):
        track = tracks[index]
        if track.reach_rad < abs(latitude):
            continue
        per_revolution = track.rows_per_revolution
        ahead = tracks[min(index + 1, len(tracks) - 1)].first_row - track.first_row
        # A margin depends on more of the track than a plane knows.
        renews = margin == 0 and track.revolutions > 1
        for side in used_sides:
            family = float(family_of(side, track.satellite, fleet_size))
            rule = _Rule(family, track.since_s, track.until_s, 1 / slice_s, 1 / slice_rad)
            for strip in range(len(strips)):
                left, right = strips[strip, 0], strips[strip, 1]
                on_left, on_right = planes[strip, side, 0], planes[strip, side, 1]
                for revolution in range(track.revolutions):
                    first_row = track.first_row + revolution * per_revolution
                    half = Half(first_row, per_revolution, side, sine, cosine, normal_km, margin)
                    if per_revolution > ROWS_PER_REVOLUTION:
                        count = _searched(rows, half, measure, left, right, rule, out, count)
                        continue
                    # The next track will need the same rows of this revolution.
                    for cell in range(-8, 24, 8):
                        prefetch(rows, (first_row + ahead + on_left.row) * rows.shape[1] + cell)
                    has_low, low = on_plane(rows, half, on_left)
                    has_high, high = on_plane(rows, half, on_right)
                    if not has_low:
                        low = exactly(rows, half, measure, left, 1.0, on_left, renews)
                    if not has_high:
                        high = exactly(rows, half, measure, right, -1.0, on_right, renews)
                    if high.theta > low.theta:
                        if _slices_between(low, high, rule) < 1:
                            count = _written(low, high, rule, out, count)
                        else:
                            count = _sliced(rows, half, low, high, rule, out, count)
    return count


@seldom
def _searched(
    rows: Floats,
    half: Half,
    measure: int,
    left: float,
    right: float,
    rule: _Rule,
    out: Floats,
    count: int,
) -> int:
    """On an eccentric orbit an edge can cross the parallel many times: walk along and bisect."""
    step, phase = math.pi / _SEARCH_STEPS, phase_at(rows, half, -1.0, half.side * math.pi)
    for piece in range(_SEARCH_STEPS):
        low, high = piece * step - math.pi / 2, (piece + 1) * step - math.pi / 2
        # Pieces share their ends, so that no crack opens between them.
        first = phase
        last = phase = phase_at(rows, half, math.sin(high), first)
        for edge, inside in ((left, True), (right, False)):
            low_in = right_of_edge(rows, half, measure, edge, math.sin(low), first) == inside
            high_in = right_of_edge(rows, half, measure, edge, math.sin(high), last) == inside
            if not low_in and not high_in:
                high = low
                break
            if low_in != high_in:
                near, far, middle, between = low, high, low, first
                for _ in range(22):
                    middle = (near + far) / 2
                    sine = math.sin(middle)
                    between = phase_at(rows, half, sine, between)
                    now_in = right_of_edge(rows, half, measure, edge, sine, between) == inside
                    near, far = (middle, far) if now_in == low_in else (near, middle)
                if low_in:
                    high, last = middle, between
                else:
                    low, first = middle, between
        if high > low:
            ends = point_at(rows, half, low, first), point_at(rows, half, high, last)
            count = _sliced(rows, half, ends[0], ends[1], rule, out, count)
    return count


@seldom
def _sliced(
    rows: Floats, half: Half, first: Point, last: Point, rule: _Rule, out: Floats, count: int
) -> int:
    """Write out the trace between two points."""
    span_rad = last.theta - first.theta
    slices, low = 1 + int(_slices_between(first, last, rule)), first
    for piece in range(1, slices):
        theta = first.theta + span_rad * piece / slices
        guess = low.phase + (last.phase - low.phase) / (slices - piece + 1)
        high = point_at(rows, half, theta, phase_at(rows, half, math.sin(theta), guess))
        count, low = _written(low, high, rule, out, count), high
    return _written(low, last, rule, out, count)


@helper
def _slices_between(first: Point, last: Point, rule: _Rule) -> float:
    lasts_s, span_rad = abs(last.time_s - first.time_s), last.theta - first.theta
    return max(lasts_s * rule.per_second, span_rad * rule.per_radian)


@helper
def _written(low: Point, high: Point, rule: _Rule, out: Floats, count: int) -> int:
    middle_s = (low.time_s + high.time_s) / 2
    if count < out.shape[1]:
        out[WEST, count], out[EAST, count] = min(low.turns, high.turns), max(low.turns, high.turns)
        out[START, count], out[FAMILY, count] = middle_s, rule.family
        out[LEAN, count] = (high.time_s - low.time_s) * (0.5 if high.turns > low.turns else -0.5)
    return count + (rule.since_s <= middle_s < rule.until_s)
