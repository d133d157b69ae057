"""When, within one step of its flight, a satellite sees one site."""

import math
from typing import NamedTuple

from isoroute.access.points.frames import (
    Frame,
    Lap,
    distance_from_nadir,
    dot,
    frame_at,
    from_satellite_km,
    sine_of_elevation,
)
from isoroute.base.arrays import Floats, Record, Records
from isoroute.base.compiled import helper
from isoroute.model.sensor import OFF_NADIR_DEG


class Eye(NamedTuple):
    measure: int
    is_round: bool
    #: The widest angle at the Earth's centre from the track to what is seen.
    reach_rad: float
    #: Of a footprint's widest angle.
    cos_rim: float


@helper
def crossing(
    rows: Floats,
    lap: Lap,
    low: float,
    high: float,
    first: Frame,
    last: Frame,
    site: Record,
    measure: int,
    strips: Records,
) -> tuple[float, float, float, float]:
    """Where the scan line passes over a site in a strip. If it does not, the end comes first."""
    before = dot(from_satellite_km(first, site), first.forward)
    after = dot(from_satellite_km(last, site), last.forward)
    if (before > 0) == (after > 0):
        return 1.0, 0.0, 0.0, 0.0
    frame = first
    for _ in range(20):
        phase = low + (high - low) * before / (before - after)
        frame = frame_at(rows, lap, phase)
        ahead_km = dot(from_satellite_km(frame, site), frame.forward)
        if abs(ahead_km) < 1e-4:
            break
        if (ahead_km > 0) == (before > 0):
            low, before = phase, ahead_km
        else:
            high, after = phase, ahead_km
    side = dot(from_satellite_km(frame, site), frame.right)
    offset = math.copysign(distance_from_nadir(frame, site, measure), side)
    for strip in range(len(strips)):
        if strips[strip].left <= offset <= strips[strip].right:
            return frame.time_s, frame.time_s, frame.time_s, sine_of_elevation(frame, site)
    return 1.0, 0.0, 0.0, 0.0


@helper
def access(
    rows: Floats,
    lap: Lap,
    low: float,
    high: float,
    first: Frame,
    last: Frame,
    site: Record,
    eye: Eye,
) -> tuple[float, float, float, float]:
    """The part of a step for which a footprint holds a site, with its highest point."""
    at_first, at_last = _depth(first, site, eye), _depth(last, site, eye)
    before = dot(from_satellite_km(first, site), first.forward)
    after = dot(from_satellite_km(last, site), last.forward)
    # A brief access lies near where the site is abreast, give or take the Earth's turning.
    abreast = before / (before - after)
    if max(at_first, at_last) < 0 and not -0.2 < abreast < 1.2:
        return 1.0, 0.0, 0.0, 0.0
    peak = _highest(rows, lap, low, high, min(abreast, 1.0) if abreast > 0 else 0.0, site)
    top = frame_at(rows, lap, peak)
    at_peak = _depth(top, site, eye)
    if max(at_peak, at_first, at_last) < 0:
        return 1.0, 0.0, 0.0, 0.0
    if at_peak < 0:
        peak, top, at_peak = (low, first, at_first) if at_first >= 0 else (high, last, at_last)
    start_s, end_s = first.time_s, last.time_s
    if at_first < 0:
        start_s = _rim_s(rows, lap, peak, low, at_peak, at_first, site, eye)
    if at_last < 0:
        end_s = _rim_s(rows, lap, peak, high, at_peak, at_last, site, eye)
    return start_s, max(start_s, end_s), top.time_s, sine_of_elevation(top, site)


@helper
def _depth(frame: Frame, site: Record, eye: Eye) -> float:
    """Positive inside a footprint: by how much the cosine of the site's angle exceeds the rim's."""
    rise = sine_of_elevation(frame, site)
    if eye.measure != OFF_NADIR_DEG:
        return rise - eye.cos_rim
    sight = from_satellite_km(frame, site)
    return min(rise, -dot(sight, frame.up) / math.sqrt(dot(sight, sight)) - eye.cos_rim)


@helper
def _highest(rows: Floats, lap: Lap, low: float, high: float, guess: float, site: Record) -> float:
    """The phase at which the satellite stands highest, from a guess as a share of the step.

    Each try goes to the top of a parabola if that lies in what is left, and otherwise halves it.
    """
    phase, near = low + guess * (high - low), (high - low) / 100
    for _ in range(20):
        slope = bend = 0.0
        for offset in range(-1, 2):
            rise = sine_of_elevation(frame_at(rows, lap, phase + offset * near), site)
            slope, bend = slope + offset * rise / 2, bend + (rise if offset else -2 * rise)
        low, high = (phase, high) if slope > 0 else (low, phase)
        top = phase - near * slope / bend
        is_inside = bend < 0 and low <= top <= high
        last, phase = phase, top if is_inside else (low + high) / 2
        if abs(phase - last) <= (2 * near if is_inside else near / 20):
            break
    return phase


@helper
def _rim_s(
    rows: Floats,
    lap: Lap,
    peak: float,
    outside: float,
    at_inner: float,
    at_outer: float,
    site: Record,
    eye: Eye,
) -> float:
    """When the site is on the rim, by false position (Illinois) in the square of the way there."""
    inner, outer, time_s, moved = 0.0, 1.0, math.inf, 0
    for _ in range(40):
        square = inner + (outer - inner) * at_inner / (at_inner - at_outer)
        frame = frame_at(rows, lap, peak + math.sqrt(square) * (outside - peak))
        last_s, time_s, depth = time_s, frame.time_s, _depth(frame, site, eye)
        if abs(time_s - last_s) < 0.01:
            break
        if depth >= 0:
            inner, at_inner, at_outer, moved = square, depth, at_outer / (1 + (moved > 0)), 1
        else:
            outer, at_outer, at_inner, moved = square, depth, at_inner / (1 + (moved < 0)), -1
    return time_s
