"""Where a strip's edge meets a parallel, in revolution after revolution of a fleet.

The answer depends on the satellite only through its inclination and its height, and those hardly
differ between revolutions, or between satellites in one shell. So it is worked out once, with its
tangent plane, which then serves as far as it stays within 0.6 m of the truth.
"""

import math

from isoroute.access.parallels.scan_line import (
    Half,
    Point,
    edge_at,
    edge_from,
    longitude_of,
    point_at,
)
from isoroute.base.arrays import Floats, Record, record_type
from isoroute.base.compiled import helper, seldom
from isoroute.propagation.track import (
    COS_I,
    HEIGHT_KM,
    NODE_RAD,
    ROWS_PER_REVOLUTION,
    SIN_I,
    TIME_S,
    cubic_weights,
    interpolated,
    state_at,
)

#: The most by which a plane may err at the corners of its box, in theta and in phase.
_ERROR_RAD = 1e-7
#: Half the sides of the largest box, and how many are tried, each smaller than the last.
_TILT_RAD, _RISE_KM, _BOXES = 2e-4, 6.0, 4
#: A plane takes as long to make as several exact answers, so this many lie between two.
_REST = 8

#: Zeroed, it serves nowhere.
TANGENT = record_type(
    # The middle of the box, and half its sides.
    sin_i=float,
    cos_i=float,
    height_km=float,
    tilt=float,
    rise_km=float,
    theta=float,
    theta_by_tilt=float,
    theta_by_km=float,
    phase=float,
    phase_by_tilt=float,
    phase_by_km=float,
    # Where that phase lies in a revolution: past this row, with these `cubic_weights`.
    row=int,
    a=float,
    b=float,
    c=float,
    d=float,
    # The phase of the last exact answer, and how many more are due before a new plane.
    last_phase=float,
    rest=int,
)


@helper
def on_plane(rows: Floats, half: Half, plane: Record) -> tuple[bool, Point]:
    """Whether the plane serves a near-circular track, and if so the point under the edge."""
    row, weights = max(half.first_row + plane.row, 1), (plane.a, plane.b, plane.c, plane.d)
    tilt = interpolated(rows, row, SIN_I, weights) * plane.cos_i
    tilt -= interpolated(rows, row, COS_I, weights) * plane.sin_i
    rise_km = interpolated(rows, row, HEIGHT_KM, weights) - plane.height_km
    # The satellite gets there a little sooner or later, and has climbed by then.
    later = plane.phase_by_tilt * tilt + plane.phase_by_km * rise_km
    rise_km += later * _rate(rows, row, HEIGHT_KM)
    later = plane.phase_by_tilt * tilt + plane.phase_by_km * rise_km
    theta = plane.theta + plane.theta_by_tilt * tilt + plane.theta_by_km * rise_km
    time_s = interpolated(rows, row, TIME_S, weights) + later * _rate(rows, row, TIME_S)
    node = interpolated(rows, row, NODE_RAD, weights) + later * _rate(rows, row, NODE_RAD)
    serves = (abs(tilt) < plane.tilt) & (abs(rise_km) < plane.rise_km)
    return serves, Point(theta, plane.phase + later, longitude_of(half, node, theta), time_s)


@seldom
def exactly(
    rows: Floats, half: Half, measure: int, edge: float, inward: float, plane: Record, renews: bool
) -> Point:
    """The point under the edge, by `edge_at`. Now and then the plane is made anew there."""
    sine, plane.last_phase = edge_at(rows, half, measure, edge, inward, plane.last_phase)
    plane.rest -= 1
    if renews and plane.rest < 0:
        _lay(plane, rows, half, measure, edge)
    return point_at(rows, half, math.asin(sine), plane.last_phase)


@helper
def _rate(rows: Floats, row: int, column: int) -> float:
    """For each radian of phase."""
    step: float = rows[row + 1, column] - rows[row, column]
    return step * (ROWS_PER_REVOLUTION / math.tau)


@helper
def _lay(plane: Record, rows: Floats, half: Half, measure: int, edge: float) -> None:
    """Make the plane anew at its last phase. An edge that leaves the parallel spoils a box."""
    _, _, sin_i, cos_i, height_km = state_at(
        rows, half.first_row, half.rows_per_revolution, plane.last_phase
    )
    plane.sin_i, plane.cos_i, plane.height_km, plane.rest = sin_i, cos_i, height_km, _REST
    sine, plane.phase = edge_from(half, measure, edge, sin_i, cos_i, height_km)
    plane.theta, tilt, rise_km = math.asin(sine), _TILT_RAD, _RISE_KM
    place = (plane.phase / math.tau + 0.25) * ROWS_PER_REVOLUTION
    plane.row = int(place)
    plane.a, plane.b, plane.c, plane.d = cubic_weights(place - plane.row)
    for _ in range(_BOXES):
        plane.tilt, plane.rise_km, error = tilt, rise_km, 0.0
        plane.theta_by_tilt = plane.theta_by_km = plane.phase_by_tilt = plane.phase_by_km = 0.0
        for diagonal in (-1.0, 1.0):
            theta_bend = phase_bend = 0.0
            for way in (-1.0, 1.0):
                turn, level = way * tilt, 1 - tilt * tilt / 2
                sine, phase = edge_from(
                    half,
                    measure,
                    edge,
                    sin_i * level + cos_i * turn,
                    cos_i * level - sin_i * turn,
                    height_km + way * diagonal * rise_km,
                )
                theta, phase = math.asin(sine) - plane.theta, phase - plane.phase
                theta_bend, phase_bend = theta_bend + theta / 2, phase_bend + phase / 2
                plane.theta_by_tilt += way * theta / (4 * tilt)
                plane.phase_by_tilt += way * phase / (4 * tilt)
                plane.theta_by_km += way * diagonal * theta / (4 * rise_km)
                plane.phase_by_km += way * diagonal * phase / (4 * rise_km)
            error = max(error, abs(theta_bend), abs(phase_bend))
        if error < _ERROR_RAD:
            return
        by_tilt, by_rise = abs(plane.theta_by_tilt) * tilt, abs(plane.theta_by_km) * rise_km
        tilt /= 1 if by_rise > 4 * by_tilt else 4
        rise_km /= 1 if by_tilt > 4 * by_rise else 4
    plane.tilt = 0.0
