"""The removal of the parts of looks in which a horizon mask hides the satellite.

An access is followed in steps. Each is too short for the satellite to reach the mask, so the steps
are long in open sky and shrink towards a crossing, which is then found by bisection.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from isoroute.access.points.frames import (
    RevolutionRange,
    TrackRevolution,
    compute_frame,
    compute_line_of_sight_km,
    dot,
    place_revolution,
)
from isoroute.base.arrays import Floats, Record, Records
from isoroute.base.compiled import helper, kernel, noinline_helper
from isoroute.ground.horizon import HorizonMask
from isoroute.model import earth
from isoroute.propagation.track import interpolate_state

#: The shortest step. A briefer glimpse or interruption may be missed.
_MIN_STEP_S = 0.25
#: Halving the shortest step this often finds a crossing to 4 ms.
_CROSSING_BISECTIONS = 5
#: Halving half a revolution this often finds the phase of a time to 1e-8 rad, or 10 µs.
_PHASE_BISECTIONS = 28
#: A look's phase is sought this many rows beyond its half revolution, which steering can leave.
_PHASE_ALLOWANCE_ROWS = 0.9
#: The mask's extremes are tabulated in this many sectors of azimuth, each 0.25° wide.
_SECTORS = 1440
#: They are tabulated within 1, 2, 4 and more sectors of each, which is up to 64° in this many.
_WIDTHS = 9


class _MaskTable(NamedTuple):
    """A horizon mask in the form that the kernel takes."""

    #: The mask's rows, with a copy of the last before them and of the first after them.
    azimuth_rad: Floats
    elevation_rad: Floats
    #: The mask's extremes near each sector, with shape (sectors, widths).
    lowest_rad: Floats
    highest_rad: Floats
    #: The sine of the azimuth to either side within which each column of those holds.
    sin_width: Floats


class _SkyView(NamedTuple):
    """A satellite's place in the sky of a site, relative to the mask."""

    time_s: float
    sin_elevation: float
    is_clear: bool
    #: A time within which the satellite cannot cross the mask.
    safe_s: float


def apply_mask(
    rows: Floats,
    revolutions: RevolutionRange,
    sightings: Records,
    sites: Records,
    mask: HorizonMask,
) -> Records:
    """Return the parts of sightings in which the satellite is above a mask, in the same order.

    Args:
        rows: The table of the satellite's track.
        sites: The record of each sighting's site.
    """
    table, size = _tabulate_mask(mask), 64 + 2 * len(sightings)
    while True:
        out = np.empty(size, sightings.dtype)
        count = _write_clear_parts(rows, revolutions, sightings, sites, table, out)
        if count <= size:
            return out[:count]
        size = count


@lru_cache(maxsize=4)
def _tabulate_mask(mask: HorizonMask) -> _MaskTable:
    """Tabulate a mask, with its extremes within several distances of each sector of azimuth."""
    azimuth, elevation = np.radians(mask.rows_deg).T
    sector_rad = math.tau / _SECTORS
    at_edges = np.interp(sector_rad * np.arange(_SECTORS), azimuth, elevation, period=math.tau)
    sector = (azimuth / sector_rad).astype(np.int64) % _SECTORS
    shifts, extremes = [1, *(2**k for k in range(_WIDTHS - 1))], []
    for choose in (np.minimum, np.maximum):
        values, columns = choose(at_edges, np.roll(at_edges, -1)), []
        choose.at(values, sector, elevation)
        for shift in shifts:
            values = choose(values, choose(np.roll(values, shift), np.roll(values, -shift)))
            columns.append(values)
        extremes.append(np.column_stack(columns))
    return _MaskTable(
        np.r_[azimuth[-1] - math.tau, azimuth, azimuth[0] + math.tau],
        np.r_[elevation[-1], elevation, elevation[0]],
        extremes[0],
        extremes[1],
        np.sin(sector_rad * np.cumsum(shifts)),
    )


@kernel
def _write_clear_parts(
    rows: Floats,
    revolutions: RevolutionRange,
    sightings: Records,
    sites: Records,
    mask: _MaskTable,
    out: Records,
) -> int:
    """Write the clear parts of sightings to `out`, and return their number, even if it is full.

    An end that the mask does not move is copied exactly, so that the pieces of an access still
    touch.
    """
    count = 0
    for index in range(len(sightings)):
        sighting, site = sightings[index], sites[index]
        revolution = place_revolution(revolutions, sighting.half // 2)
        phase = end_phase = _find_phase(rows, revolution, sighting.half % 2, sighting.start_s)
        phase_per_s = 0.0
        if sighting.end_s > sighting.start_s:
            end_phase = _find_phase(rows, revolution, sighting.half % 2, sighting.end_s)
            phase_per_s = (end_phase - phase) / (sighting.end_s - sighting.start_s)
        view = rise = _view_from_site(rows, revolution, phase, site, mask)
        rise_s = sighting.start_s
        while phase < end_phase:
            next_phase = min(end_phase, phase + phase_per_s * max(view.safe_s, _MIN_STEP_S))
            next_view = _view_from_site(rows, revolution, next_phase, site, mask)
            if next_view.is_clear != view.is_clear:
                crossing = _find_crossing(
                    rows, revolution, phase, next_phase, view.is_clear, site, mask
                )
                crossing_s = min(max(crossing.time_s, rise_s), sighting.end_s)
                if view.is_clear:
                    _write_part(out, count, sighting, rise_s, crossing_s, rise, crossing)
                    count += 1
                rise, rise_s = crossing, crossing_s
            phase, view = next_phase, next_view
        if view.is_clear:
            _write_part(out, count, sighting, rise_s, sighting.end_s, rise, view)
            count += 1
    return count


@helper
def _write_part(
    out: Records,
    index: int,
    sighting: Record,
    start_s: float,
    end_s: float,
    start_view: _SkyView,
    end_view: _SkyView,
) -> None:
    """Write a part of a sighting if `out` has room. It is highest nearest to the whole's peak."""
    if index < len(out):
        part = out[index]
        part.start_s, part.end_s, part.site, part.half = (
            start_s,
            end_s,
            sighting.site,
            sighting.half,
        )
        part.time_s, part.rise = sighting.time_s, sighting.rise
        if sighting.time_s < start_s:
            part.time_s, part.rise = start_s, start_view.sin_elevation
        elif sighting.time_s > end_s:
            part.time_s, part.rise = end_s, end_view.sin_elevation


@noinline_helper
def _find_phase(rows: Floats, revolution: TrackRevolution, direction: int, time_s: float) -> float:
    """Return the argument of latitude (rad) at a time in the ascending (0) or descending half."""
    phase = math.pi * direction
    step_rad = math.pi / 2 + _PHASE_ALLOWANCE_ROWS * math.tau / revolution.rows_per_revolution
    for _ in range(_PHASE_BISECTIONS):
        state = interpolate_state(rows, revolution.first_row, revolution.rows_per_revolution, phase)
        step_rad /= 2
        phase += step_rad if state[0] + revolution.time_offset_s < time_s else -step_rad
    return phase


@helper
def _find_crossing(
    rows: Floats,
    revolution: TrackRevolution,
    start_phase: float,
    end_phase: float,
    starts_clear: bool,
    site: Record,
    mask: _MaskTable,
) -> _SkyView:
    """Return the view at which the satellite crosses the mask between two phases."""
    phase, step_rad = (start_phase + end_phase) / 2, (end_phase - start_phase) / 2
    view = _view_from_site(rows, revolution, phase, site, mask)
    for _ in range(_CROSSING_BISECTIONS):
        step_rad /= 2
        phase += step_rad if view.is_clear == starts_clear else -step_rad
        view = _view_from_site(rows, revolution, phase, site, mask)
    return view


@noinline_helper
def _view_from_site(
    rows: Floats, revolution: TrackRevolution, phase: float, site: Record, mask: _MaskTable
) -> _SkyView:
    """Compare the satellite's direction from a site with the mask, at one phase."""
    frame = compute_frame(rows, revolution, phase)
    sight_km = compute_line_of_sight_km(frame, site)
    sin_longitude, cos_longitude = math.sin(site.longitude_rad), math.cos(site.longitude_rad)
    cos_latitude = site.up_x * cos_longitude + site.up_y * sin_longitude
    north = (-site.up_z * cos_longitude, -site.up_z * sin_longitude, cos_latitude)
    east_km, north_km = -dot(sight_km, (-sin_longitude, cos_longitude, 0.0)), -dot(sight_km, north)
    up_km = -dot(sight_km, (site.up_x, site.up_y, site.up_z))
    range_km = math.sqrt(dot(sight_km, sight_km))
    level_km = math.sqrt(east_km * east_km + north_km * north_km)
    azimuth, elevation = math.atan2(east_km, north_km), math.atan2(up_km, level_km)
    if azimuth < 0:
        azimuth += math.tau

    # To meet the mask, the satellite must leave a band of azimuth or reach the extremes within it.
    sector, safe_rad = int(azimuth * (_SECTORS / math.tau)) % _SECTORS, 0.0
    for width in range(_WIDTHS):
        margin_rad = max(
            elevation - mask.highest_rad[sector, width], mask.lowest_rad[sector, width] - elevation
        )
        safe_rad = max(safe_rad, min(margin_rad, level_km / range_km * mask.sin_width[width]))
    # No satellite is faster than the escape speed, to which the Earth's rotation adds.
    radius_km = math.sqrt(dot(frame.position_km, frame.position_km))
    speed_km_s = math.sqrt(2 * earth.MU_KM3_S2 / radius_km) + earth.ROTATION_RAD_S * radius_km
    return _SkyView(
        frame.time_s,
        up_km / range_km,
        elevation >= _interpolate_mask_rad(mask, azimuth),
        range_km * safe_rad / (1 + safe_rad) / speed_km_s,
    )


@helper
def _interpolate_mask_rad(mask: _MaskTable, azimuth_rad: float) -> float:
    """Return the mask's elevation at an azimuth from 0 to 2 pi."""
    azimuths, elevations = mask.azimuth_rad, mask.elevation_rad
    low, high = 0, len(azimuths) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if azimuths[middle] <= azimuth_rad:
            low = middle
        else:
            high = middle
    fraction = (azimuth_rad - azimuths[low]) / (azimuths[high] - azimuths[low])
    elevation_rad: float = elevations[low] + fraction * (elevations[high] - elevations[low])
    return elevation_rad
