"""The traces that strips leave on one parallel, cut into slices along which time is linear."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from isoroute.access.layouts import KERNEL_ROWS, SlicingSpec, encode_family
from isoroute.access.parallels.eccentric_strips import write_eccentric_slices
from isoroute.access.parallels.scan_line import ParallelCrossing, solve_edge_point
from isoroute.access.parallels.tangents import (
    approximate_edge_point,
    make_tangent_planes,
    solve_and_refit,
)
from isoroute.access.parallels.trace_slicing import (
    LEFT,
    RIGHT,
    SlicingRule,
    append_slice,
    append_sliced_trace,
    compute_max_slice_rad,
    measure_in_slices,
)
from isoroute.base.arrays import Floats, Ints, Records, fill_growing_array, make_record_type
from isoroute.base.compiled import kernel, prefetch
from isoroute.model import earth
from isoroute.model.reach import EdgeRule, compute_strip_edge_rad
from isoroute.model.sensor import PassDirections, Sensor, list_direction_indices, remove_gsd_limit
from isoroute.propagation.track import (
    HEIGHT_KM,
    PADDING_ROWS,
    ROWS_PER_REVOLUTION,
    SIN_I,
    TIME_S,
    TRACK_COLUMNS,
    Track,
)

#: The cap on the output capacity that is reserved for fine slicing. More slices take a second run.
#: It stays under the 32 MB above which the allocator takes fresh pages for every array.
_MAX_RESERVED_SLICES = 700_000
#: A track's reach in latitude is enlarged by this factor. The reach only serves to skip tracks, so
#: it must err on the large side.
_REACH_SAFETY_FACTOR = 1.01
#: The reach is then enlarged by this angle, which exceeds geodetic minus geocentric latitude.
_REACH_ALLOWANCE_RAD = math.radians(0.5)
#: The place of one satellite's track in the table of all tracks. The satellite sees no latitude
#: beyond `reach_rad`.
_TRACK = make_record_type(
    first_row=int,
    revolutions=int,
    rows_per_revolution=int,
    satellite=int,
    since_s=float,
    until_s=float,
    reach_rad=float,
)


class SatelliteTrack(NamedTuple):
    """One satellite's track, with its index in the fleet and its operational interval."""

    track: Track
    #: The satellite's index in the whole fleet.
    satellite: int
    #: Slices outside these times are left out.
    since_s: float = -math.inf
    until_s: float = math.inf


class StripTracks:
    """The tracks of satellites that carry the same strip sensor, concatenated in one table."""

    def __init__(
        self,
        satellite_tracks: Iterable[SatelliteTrack],
        fleet_size: int,
        sensor: Sensor,
        passes: PassDirections,
        expected_rows: int = 0,
    ) -> None:
        """Copy each track into the table, which grows if `expected_rows` is too small."""
        rows, row_count, tracks = np.empty((expected_rows, TRACK_COLUMNS)), 0, []
        for track, satellite, since_s, until_s in satellite_tracks:
            if track.revolutions:
                layout = row_count + PADDING_ROWS, track.revolutions, track.rows_per_revolution
                tracks.append((*layout, satellite, since_s, until_s, 0))
                stop = row_count + len(track.rows)
                if stop > len(rows):
                    rows = np.resize(rows, (max(stop, 3 * row_count // 2), TRACK_COLUMNS))
                rows[row_count:stop] = track.rows
                row_count = stop
        self._rows, records = rows[:row_count], np.array(tracks, _TRACK)
        _set_latitude_reach(rows, records, remove_gsd_limit(sensor).edge_rule, sensor.outer_edge)
        first_rows = records["first_row"]
        rows_per_revolution = records["rows_per_revolution"]
        periods_s = rows[first_rows + rows_per_revolution, TIME_S] - rows[first_rows, TIME_S]
        self._period_s = float(periods_s.max(initial=1.0))
        is_eccentric = rows_per_revolution > ROWS_PER_REVOLUTION
        self._near_circular = records[~is_eccentric]
        self._has_many_revolutions = bool(records["revolutions"].sum() > 1)
        self._eccentric = records[is_eccentric]

        self._fleet_size, self._directions = fleet_size, np.array(list_direction_indices(passes))
        self._edge_rule, self._strips = sensor.edge_rule, np.array(list(sensor.strips), float)
        self._trace_count = (
            int(records["revolutions"].sum()) * len(self._directions) * len(self._strips)
        )

    def compute_slices(self, slicing: SlicingSpec, slice_s: float) -> Floats:
        """Return one parallel's slices as the rows WEST to LEAN, each at most `slice_s` long."""
        fleet_arguments = self._fleet_size, self._edge_rule, self._strips, self._directions
        latitude, margin = math.radians(slicing.latitude_deg), math.radians(slicing.margin_deg)
        slice_rad = compute_max_slice_rad(slicing, self._period_s)

        def write_slices(out: Floats) -> int:
            """Write the slices that fit to `out`, and return the total number."""
            count = 0
            if len(self._near_circular):
                planes = (
                    make_tangent_planes(len(self._strips)) if self._has_many_revolutions else None
                )
                tracks = self._rows, self._near_circular, *fleet_arguments
                count = _write_strip_slices(
                    *tracks, latitude, margin, slice_s, slice_rad, planes, out
                )
            if len(self._eccentric):
                tracks = self._rows, self._eccentric, *fleet_arguments
                count = write_eccentric_slices(*tracks, latitude, slice_s, slice_rad, out, count)
            return count

        # Unused capacity costs little, whereas too little would double the work.
        generous_count = int(self._trace_count * max(3, math.pi / slice_rad))
        size = max(min(generous_count, _MAX_RESERVED_SLICES), self._trace_count * 3 // 2)
        return fill_growing_array(write_slices, 64 + size, rows=KERNEL_ROWS)


@kernel
def _set_latitude_reach(
    rows: Floats, tracks: Records, edge_rule: EdgeRule, outer_edge: float
) -> None:
    """Set each track's `reach_rad` to an upper bound on the latitude that its sensor sees.

    The bound is the track's maximum inclination plus the central angle of the sensor's farthest
    edge from its maximum height. `tracks` are `_TRACK` records that point into the table `rows`.
    """
    for index in range(len(tracks)):
        track, sin_i, height_km = tracks[index], 0.0, 0.0
        last_row = track.first_row + track.revolutions * track.rows_per_revolution
        for row in range(track.first_row - PADDING_ROWS, last_row + PADDING_ROWS + 1):
            sin_i, height_km = max(sin_i, rows[row, SIN_I]), max(height_km, rows[row, HEIGHT_KM])
        swath_angle = compute_strip_edge_rad(
            edge_rule, outer_edge, -1.0, earth.MEAN_RADIUS_KM, height_km + 1
        )
        reach_rad = math.asin(min(sin_i, 1.0)) + swath_angle
        track.reach_rad = _REACH_SAFETY_FACTOR * reach_rad + _REACH_ALLOWANCE_RAD


@kernel
def _write_strip_slices(
    rows: Floats,
    tracks: Records,
    fleet_size: int,
    edge_rule: EdgeRule,
    strips: Floats,
    used_directions: Ints,
    latitude: float,
    margin: float,
    slice_s: float,
    slice_rad: float,
    planes: Records | None,
    out: Floats,
) -> int:
    """Write the slices that near-circular tracks leave on a parallel, and return their count.

    In each half revolution, a strip leaves one trace between the points where its edges meet the
    parallel. Those points come from a tangent plane if one applies, and otherwise from an exact
    solution. A long trace is then cut into slices.

    Args:
        rows, tracks: The table of all tracks, and the `_TRACK` records that point into it.
        strips: The left and right edges, with shape (strips, 2), in the unit of `edge_rule`.
        used_directions: The pass directions in use.
        latitude, margin: In radians.
        slice_s, slice_rad: The maximum duration of a slice, and its maximum extent in theta.
        planes: The workspace of `make_tangent_planes`, or None for a single revolution.
        out: Output with the rows WEST to LEAN, in turns and seconds. Slices that do not fit are
            counted but not written.
    """
    count, sin_latitude, cos_latitude = 0, math.sin(latitude), math.cos(latitude)
    normal_km = earth.compute_prime_vertical_radius_km(sin_latitude)
    for index in range(len(tracks)):
        track = tracks[index]
        if track.reach_rad < abs(latitude):
            continue
        rows_to_next_track = tracks[min(index + 1, len(tracks) - 1)].first_row - track.first_row
        may_refit = track.revolutions > 1
        for direction in used_directions:
            family = float(encode_family(direction, track.satellite, fleet_size))
            rule = SlicingRule(family, track.since_s, track.until_s, 1 / slice_s, 1 / slice_rad)
            for strip in range(len(strips)):
                left, right = strips[strip, LEFT], strips[strip, RIGHT]
                for revolution in range(track.revolutions):
                    first_row = track.first_row + revolution * ROWS_PER_REVOLUTION
                    crossing = ParallelCrossing(
                        first_row,
                        ROWS_PER_REVOLUTION,
                        direction,
                        sin_latitude,
                        cos_latitude,
                        normal_km,
                        margin,
                    )
                    if planes is None:
                        guess = direction * math.pi
                        low = solve_edge_point(rows, crossing, edge_rule, left, 1.0, guess)
                        high = solve_edge_point(rows, crossing, edge_rule, right, -1.0, guess)
                    else:
                        left_plane = planes[strip, direction, LEFT]
                        right_plane = planes[strip, direction, RIGHT]
                        # Prefetch the four cache lines that the next track will need here.
                        next_row = first_row + rows_to_next_track + left_plane.row
                        for cell in range(-8, 24, 8):
                            prefetch(rows, next_row * rows.shape[1] + cell)
                        has_low, low = approximate_edge_point(rows, crossing, left_plane)
                        has_high, high = approximate_edge_point(rows, crossing, right_plane)
                        if not has_low:
                            low = solve_and_refit(
                                rows, crossing, edge_rule, left, 1.0, left_plane, may_refit
                            )
                        if not has_high:
                            high = solve_and_refit(
                                rows, crossing, edge_rule, right, -1.0, right_plane, may_refit
                            )
                    if high.theta > low.theta:
                        if measure_in_slices(low, high, rule) < 1:
                            count = append_slice(low, high, rule, out, count)
                        else:
                            count = append_sliced_trace(rows, crossing, low, high, rule, out, count)
    return count
