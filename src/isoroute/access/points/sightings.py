"""The times at which a satellite sees each of many sites.

The satellite advances in steps. In each step, only the sites in a spherical cap below it are
tested, and those are found by bisection within bands of latitude. The cost therefore follows the
number of looks, not the number of sites.
"""

import math
from bisect import bisect
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from isoroute.access.points.encounters import (
    SensorGeometry,
    find_footprint_look,
    find_ring_hole,
    find_strip_look,
)
from isoroute.access.points.frames import (
    RevolutionRange,
    SatelliteFrame,
    compute_frame,
    dot,
    place_revolution,
)
from isoroute.access.points.masking import apply_mask
from isoroute.base.arrays import Floats, Ints, Records, make_record_type
from isoroute.base.compiled import helper, kernel
from isoroute.ground.horizon import HorizonMask
from isoroute.model import earth
from isoroute.model.sensor import (
    STEERINGS,
    RoundSensor,
    compute_max_central_angle_rad,
    list_direction_indices,
    remove_gsd_limit,
)
from isoroute.model.spacecraft import Observer
from isoroute.model.span import Span
from isoroute.propagation.track import (
    HEIGHT_KM,
    PADDING_ROWS,
    SIN_I,
    TIME_S,
    build_mean_track,
    propagate_track,
)

#: A strip's look, or the part of a footprint's access that lies in one step. `time_s` is the time
#: of highest elevation, and `rise` is the sine of that elevation. `half` numbers the half
#: revolutions, of which the even ones ascend.
SIGHTING = make_record_type(
    start_s=float, end_s=float, time_s=float, rise=float, site=int, half=int
)
#: A site's longitude, Earth-fixed position, unit normal and height, and the caller's number for it.
_SITE = make_record_type(
    **dict.fromkeys(("longitude_rad", "x_km", "y_km", "z_km", "up_x", "up_y", "up_z"), float),
    height_km=float,
    number=int,
)
#: The edges of a strip, in the sensor's `edge_unit`.
_STRIP = make_record_type(left=float, right=float)
#: The number of latitude bands in the index, each 4° high. Narrower bands would fit a cap more
#: closely, but each costs a bisection.
_LATITUDE_BANDS = 45
#: The longest step. The edge of daylight is interpolated within a step, which is accurate to a
#: second over this time.
_MAX_STEP_S = 300.0
#: The phase at which the first step begins. It is slightly late, because a pole lies exactly on the
#: scan line at the end of a half revolution.
_FIRST_PHASE = -math.pi / 2 + 1e-7
#: A batch holds about this many sightings at most, which is 19 MB. Smaller ones cost more calls.
_MAX_BATCH_SIZE = 400_000
#: Steps this close to a window are searched too, because steering can move a look out of its step.
_WINDOW_ALLOWANCE_S = 30.0

# The allowances below widen the tests that skip steps and sites, so that no look is lost to the
# flattening of the Earth or the curvature of the track. A larger allowance only costs time.

#: The allowance in the latitudes that a step can reach.
_STEP_LATITUDE_ALLOWANCE_RAD = 0.02
#: The factor on the sensor's reach, which is computed on a sphere.
_REACH_SAFETY_FACTOR = 1.01
#: The angle that is then added to the sensor's reach.
_REACH_ALLOWANCE_RAD = 0.001
#: The allowance in the radius of the cap below a step.
_CAP_ALLOWANCE_RAD = 0.005
#: The allowance in a site's cross-track angle.
_CROSS_TRACK_ALLOWANCE_RAD = 0.004
#: From this reach upwards the cross-track test is skipped, because the sine peaks at pi/2.
_MAX_TESTED_REACH_RAD = 1.5


class SiteIndex(NamedTuple):
    """A spatial index of ground sites, in bands of latitude sorted by longitude."""

    #: `_SITE` records, sorted by band of latitude and from west to east within each band.
    sites: Records
    #: The index at which each band starts, and lastly the number of sites.
    starts: Ints
    south_rad: float
    north_rad: float


class _StepRange(NamedTuple):
    """The steps that start from `from_s` and before `until_s`, and end after `min_end_s`."""

    from_s: float
    until_s: float
    min_end_s: float
    #: The search resumes at this step, counted from the first step of revolution 0.
    next_step: int


def build_site_index(
    latitude_deg: Floats, longitude_deg: Floats, height_m: Floats, numbers: Ints
) -> SiteIndex:
    """Build the spatial index of sites, which their sightings identify by `numbers`."""
    latitude = np.radians(latitude_deg)
    longitude = np.radians((longitude_deg + 180) % 360 - 180)
    band_position = (latitude / math.pi + 0.5) * _LATITUDE_BANDS
    band = np.minimum(band_position, _LATITUDE_BANDS - 1).astype(np.int64)
    # The factor 7 exceeds the range of longitude, so the sort is by band first.
    order = np.argsort(longitude + 7 * band)
    up, position_km = earth.compute_ground_vectors(
        latitude_deg[order], longitude_deg[order], height_m[order]
    )
    sites = np.empty(len(order), _SITE)
    sites["longitude_rad"], sites["number"] = longitude[order], numbers[order]
    sites["x_km"], sites["y_km"], sites["z_km"] = position_km.T
    sites["up_x"], sites["up_y"], sites["up_z"] = up.T
    sites["height_km"] = height_m[order] / 1000
    starts = np.searchsorted(band[order], np.arange(_LATITUDE_BANDS + 1))
    return SiteIndex(sites, starts, float(latitude.min()), float(latitude.max()))


class SightingFinder:
    """A finder of one satellite's looks at any indexed set of sites, over a span of time."""

    def __init__(self, observer: Observer, span: Span, mask: HorizonMask | None = None) -> None:
        orbit, self.fault, self._mask = observer.orbit, "", mask
        self._observer, period_s = observer, orbit.nodal_period_s
        start_s, end_s = max(span.start_s, observer.since_s), min(span.end_s, observer.until_s)
        self._window_s = start_s - _WINDOW_ALLOWANCE_S, end_s + _WINDOW_ALLOWANCE_S
        if span.is_periodic:
            self._window_s = -math.inf, math.inf
        shifts: tuple[int, float, float, float, float]
        drift, max_delay_s = np.empty((0, 2)), observer.ephemeris.max_node_delay_s
        if not observer.ephemeris.has_identical_revolutions:
            track, self.fault = propagate_track(observer.ephemeris, start_s, end_s)
            first, stop = 0, track.revolutions
            shifts = (track.rows_per_revolution, 0.0, 0.0, 0.0, 0.0)
        else:
            track = build_mean_track(orbit)
            turns, delay_revs = observer.ephemeris.find_next_ascending_node(span.start_s)
            first_node_s = span.start_s + delay_revs * period_s
            if span.is_periodic:
                first, stop = 0, round(span.length_s / period_s)
            else:
                first = math.floor((start_s - max_delay_s - first_node_s) / period_s) - 1
                stop = math.ceil((end_s + max_delay_s - first_node_s) / period_s) + 1
            if max_delay_s:
                mean_node_s = first_node_s + period_s * np.arange(first, stop)
                drift = np.column_stack(observer.ephemeris.compute_node_drift(mean_node_s))
                drift[:, 1] *= math.tau
            shifts = (
                0,
                period_s,
                -math.tau * orbit.turns_per_revolution,
                first_node_s,
                math.tau * turns,
            )
        step_count = 2 * max(track.rows_per_revolution, math.ceil(period_s / _MAX_STEP_S / 2))
        self._rows = track.rows
        self._revolutions = RevolutionRange(
            first, stop, track.rows_per_revolution, step_count, *shifts, drift, first
        )
        max_height_km = float(track.rows[:, HEIGHT_KM].max(initial=1.0)) + 1
        reach_rad = compute_max_central_angle_rad(remove_gsd_limit(observer.sensor), max_height_km)
        self._reach_rad = _REACH_SAFETY_FACTOR * reach_rad + _REACH_ALLOWANCE_RAD

    def iter_sightings(
        self, index: SiteIndex, expected_count: float, from_s: float, until_s: float
    ) -> Iterator[Records]:
        """Yield batches of `SIGHTING` records, in order, from the steps that start in an interval.

        Consecutive intervals therefore find each sighting once. Some may lie slightly outside the
        span. `expected_count` only sizes the first batch.
        """
        sensor, (min_end_s, max_start_s) = self._observer.sensor, self._window_s
        until_s = min(until_s, max_start_s)
        revolutions = self._select_revolutions(max(from_s, min_end_s), until_s)
        if revolutions.first >= revolutions.stop:
            return
        geometry = SensorGeometry(
            sensor.edge_rule,
            self._reach_rad,
            math.cos(math.radians(sensor.outer_edge)),
            STEERINGS.index(self._observer.instrument.steering),
        )
        shape: tuple[Records | None, bool | None] = np.array(list(sensor.strips), _STRIP), None
        if isinstance(sensor, RoundSensor):
            shape = None, sensor.edge_rule.limits.sin_min_incidence > 0
        steps, size = self._select_steps(index), 64 + int(1.2 * expected_count)
        next_step = revolutions.first * revolutions.step_count
        while next_step < revolutions.stop * revolutions.step_count:
            out = np.empty(min(size, _MAX_BATCH_SIZE) + 2 * len(index.sites), SIGHTING)
            step_range = _StepRange(from_s, until_s, min_end_s, next_step)
            count, next_step = _write_sightings(
                self._rows, revolutions, steps, step_range, geometry, *shape, index, out
            )
            yield self._apply_mask(out[:count], index)
            size *= 4

    def _apply_mask(self, sightings: Records, index: SiteIndex) -> Records:
        """Keep the parts of sightings that are above the sites' horizon mask, if they have one."""
        if not self._mask:
            return sightings
        numbers = index.sites["number"]
        position = np.empty(numbers.max() + 1, np.int64)
        position[numbers] = np.arange(len(numbers))
        sites = index.sites[position[sightings["site"]]]
        return apply_mask(self._rows, self._revolutions, sightings, sites, self._mask)

    def _select_revolutions(self, from_s: float, until_s: float) -> RevolutionRange:
        """Return the revolutions that overlap an interval, and a spare one at each end."""
        revolutions = self._revolutions

        def get_start_s(number: int) -> float:
            row_s = float(self._rows[PADDING_ROWS + number * revolutions.row_stride, TIME_S])
            if len(revolutions.drift):
                row_s += revolutions.drift[number - revolutions.first_drifting, 0]
            return revolutions.time_offset_s + number * revolutions.time_stride_s + row_s

        numbers = range(revolutions.first, revolutions.stop)
        first, stop = (bisect(numbers, time_s, key=get_start_s) for time_s in (from_s, until_s))
        numbers = numbers[max(0, first - 2) : stop + 1]
        return revolutions._replace(first=numbers.start, stop=numbers.stop)

    def _select_steps(self, index: SiteIndex) -> Ints:
        """Return the steps of a revolution that are in a used direction and can reach the sites."""
        step_count, sin_i = self._revolutions.step_count, self._rows[:, SIN_I]
        sin_phase = np.sin(_FIRST_PHASE + math.tau / step_count * np.arange(step_count + 1))
        end_latitudes = np.arcsin(np.outer([sin_i.min(), min(sin_i.max(), 1.0)], sin_phase))
        step_latitudes = np.vstack([end_latitudes[:, :-1], end_latitudes[:, 1:]])
        reach_rad = self._reach_rad + _STEP_LATITUDE_ALLOWANCE_RAD
        south_rad = step_latitudes.min(axis=0) - reach_rad
        north_rad = step_latitudes.max(axis=0) + reach_rad
        is_near = (south_rad < index.north_rad) & (north_rad > index.south_rad)
        is_used = np.isin(
            np.arange(step_count) // (step_count // 2),
            list_direction_indices(self._observer.passes),
        )
        return np.flatnonzero(is_near & is_used)


@kernel
def _write_sightings(
    rows: Floats,
    revolutions: RevolutionRange,
    steps: Ints,
    step_range: _StepRange,
    sensor: SensorGeometry,
    strips: Records | None,
    has_hole: bool | None,
    index: SiteIndex,
    out: Records,
) -> tuple[int, int]:
    """Write a satellite's looks at the indexed sites to `out`, until it may be full.

    Each step is enclosed in a spherical cap. In each band of latitude that the cap touches, a
    bisection finds the first site within its longitudes. Sites too far to one side of the track are
    skipped, and the others are solved exactly.

    Args:
        rows: The table of the satellite's track.
        steps: The indices of the steps to search in each revolution, in increasing order.
        strips: `_STRIP` records, or None for a round footprint.
        has_hole: Whether the footprint is a ring, or None for strips. Numba does not compile the
            code that a None rules out, which halves the wait on a first run.
        out: Output `SIGHTING` records. It must be able to hold two for each site.

    Returns:
        The number of records, and the step at which to resume, numbered as in `_StepRange`.
    """
    count, step_rad = 0, math.tau / revolutions.step_count
    sites, starts = index.sites, index.starts
    if sensor.reach_rad < _MAX_TESTED_REACH_RAD:
        max_sin_cross_track = math.sin(sensor.reach_rad + _CROSS_TRACK_ALLOWANCE_RAD)
    else:
        max_sin_cross_track = 2.0
    for revolution_index in range(step_range.next_step // revolutions.step_count, revolutions.stop):
        revolution = place_revolution(revolutions, revolution_index)
        end_frame, next_step = compute_frame(rows, revolution, _FIRST_PHASE), 0
        for step in steps:
            start_phase = _FIRST_PHASE + step * step_rad
            end_phase = _FIRST_PHASE + (step + 1) * step_rad
            start_frame = (
                end_frame if step == next_step else compute_frame(rows, revolution, start_phase)
            )
            end_frame, next_step = compute_frame(rows, revolution, end_phase), step + 1
            step_number = revolution_index * revolutions.step_count + step
            if (
                step_number < step_range.next_step
                or not step_range.from_s <= start_frame.time_s < step_range.until_s
                or end_frame.time_s < step_range.min_end_s
            ):
                continue
            if count + 2 * len(sites) > len(out):
                return count, step_number
            latitude, longitude, radius, half_width = _bound_step_view(
                start_frame, end_frame, sensor.reach_rad
            )
            south_band = max(0, int(((latitude - radius) / math.pi + 0.5) * _LATITUDE_BANDS))
            north_band = min(
                _LATITUDE_BANDS - 1, int(((latitude + radius) / math.pi + 0.5) * _LATITUDE_BANDS)
            )
            west = longitude - half_width
            west -= math.tau * np.floor(west / math.tau + 0.5)
            for band in range(south_band, north_band + 1):
                band_start, band_size = starts[band], starts[band + 1] - starts[band]
                band_stop = band_start + band_size
                offset = _find_first_site_east_of(sites, band_start, band_stop, west) - band_start
                for position in range(offset, offset + band_size):
                    # Multiplying by `wraps` crosses the antimeridian without a branch in this loop.
                    wraps = position >= band_size
                    site = sites[band_start + position - band_size * wraps]
                    if site.longitude_rad + math.tau * wraps - west > 2 * half_width:
                        break
                    up = (site.up_x, site.up_y, site.up_z)
                    start_cross_track = dot(up, start_frame.right)
                    end_cross_track = dot(up, end_frame.right)
                    if (
                        min(start_cross_track, end_cross_track) > max_sin_cross_track
                        or max(start_cross_track, end_cross_track) < -max_sin_cross_track
                    ):
                        continue
                    view = rows, revolution, start_phase, end_phase, start_frame, end_frame, site
                    half = 2 * revolution_index + (1 if 2 * step >= revolutions.step_count else 0)
                    if strips is not None:
                        look = find_strip_look(*view, sensor, strips)
                        count = _append_sighting(out, count, look, site.number, half)
                    if has_hole is not None:
                        look = find_footprint_look(*view, sensor)
                        start_s, end_s, _, _ = look
                        if has_hole and start_s <= end_s:
                            enter_s, leave_s, sin_rim = find_ring_hole(*view, sensor)
                            if enter_s <= leave_s:
                                if start_s < enter_s:
                                    look = start_s, enter_s, enter_s, sin_rim
                                    count = _append_sighting(out, count, look, site.number, half)
                                if leave_s >= end_s:
                                    continue
                                look = leave_s, end_s, leave_s, sin_rim
                        count = _append_sighting(out, count, look, site.number, half)
    return count, revolutions.stop * revolutions.step_count


@helper
def _append_sighting(
    out: Records, count: int, look: tuple[float, float, float, float], site: int, half: int
) -> int:
    """Write a look's start, end, peak time and sin(elevation) to `out`. Return the new count.

    A look that ends before it starts is not counted.
    """
    sighting = out[count]
    sighting.start_s, sighting.end_s, sighting.time_s, sighting.rise = look
    sighting.site, sighting.half = site, half
    return count + (look[0] <= look[1])


@helper
def _bound_step_view(
    start_frame: SatelliteFrame, end_frame: SatelliteFrame, reach_rad: float
) -> tuple[float, float, float, float]:
    """Return a step's bounding cap: latitude, longitude, radius and longitude half-width (rad)."""
    x = start_frame.up[0] + end_frame.up[0]
    y = start_frame.up[1] + end_frame.up[1]
    z = start_frame.up[2] + end_frame.up[2]
    length = math.sqrt(x * x + y * y + z * z)
    latitude = math.asin(z / length)
    radius = math.acos(min(length / 2, 1.0)) + reach_rad + _CAP_ALLOWANCE_RAD
    if abs(latitude) + radius >= math.pi / 2:
        return latitude, 0.0, radius, math.pi
    return latitude, math.atan2(y, x), radius, math.asin(math.sin(radius) / math.cos(latitude))


@helper
def _find_first_site_east_of(sites: Records, low: int, high: int, longitude_rad: float) -> int:
    """Return the first index in low..high whose site is not west of a longitude, by bisection."""
    while low < high:
        middle = (low + high) // 2
        if sites[middle].longitude_rad < longitude_rad:
            low = middle + 1
        else:
            high = middle
    return low
