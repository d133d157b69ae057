"""A linear approximation of where a strip's edge meets a parallel, reused across revolutions.

The intersection depends on the satellite only through its inclination and its height. Those hardly
differ between revolutions, or between the satellites of one shell. It is therefore solved once with
its tangent plane, which is used for as long as it stays within 0.6 m of the exact solution. The box
is the range of inclination and height in which that holds.
"""

import math

import numpy as np

from isoroute.access.parallels.scan_line import (
    ParallelCrossing,
    ScanPoint,
    compute_longitude_turns,
    evaluate_edge,
    solve_edge_point,
)
from isoroute.base.arrays import Floats, Record, Records, make_record_type
from isoroute.base.compiled import helper, noinline_helper
from isoroute.model.reach import EdgeRule
from isoroute.propagation.track import (
    COS_I,
    HEIGHT_KM,
    NODE_RAD,
    ROWS_PER_REVOLUTION,
    SIN_I,
    TIME_S,
    bound_rates,
    compute_cubic_weights,
    interpolate_column,
    interpolate_state,
)

#: The maximum error of theta and of the phase at the corners of a box. It is 0.6 m on the ground.
_MAX_ERROR_RAD = 1e-7
#: The half-width of the largest box in inclination. It is tried first, and shrunk if necessary.
_MAX_TILT_RAD = 2e-4
#: The half-width of the largest box in height.
_MAX_RISE_KM = 6.0
#: The number of ever smaller boxes that are tried. A still smaller one would seldom apply.
_MAX_BOX_TRIALS = 4
#: A fit costs as much as several exact solutions, so this many are made between two fits.
_SOLUTIONS_BETWEEN_FITS = 8
#: With a margin, a plane allows for a node that moves this much faster than where it was fitted,
#: and for this many more km of climb per radian. That narrows a strip by a few metres more.
_NODE_RATE_FACTOR = 1.005
_CLIMB_ALLOWANCE_KM = 4.0

#: The tangent plane of one edge. A zeroed record has an empty box, and so never applies.
_TANGENT_PLANE = make_record_type(
    # The centre of the box, and its half-widths. A tilt is a change of inclination, in radians.
    sin_i=float,
    cos_i=float,
    height_km=float,
    max_tilt=float,
    max_rise_km=float,
    # With a margin, the fastest motion of the node and the height for which the plane allows.
    max_node_rate=float,
    max_climb_km=float,
    # The solution at the centre (rad), and its derivatives by inclination and by height.
    theta=float,
    theta_by_tilt=float,
    theta_by_km=float,
    phase=float,
    phase_by_tilt=float,
    phase_by_km=float,
    # The row of a revolution that precedes that phase, and the interpolation weights there.
    row=int,
    weight_0=float,
    weight_1=float,
    weight_2=float,
    weight_3=float,
    # The phase of the last exact solution, which is the first guess for the next.
    last_phase=float,
    solutions_until_refit=int,
)


def make_tangent_planes(strip_count: int) -> Records:
    """Make planes that do not apply yet, indexed by strip, pass direction and edge."""
    planes = np.zeros((strip_count, 2, 2), _TANGENT_PLANE)
    planes["last_phase"][:, 1] = math.pi
    return planes


@helper
def approximate_edge_point(
    rows: Floats, crossing: ParallelCrossing, plane: Record
) -> tuple[bool, ScanPoint]:
    """Return whether a tangent plane applies to this revolution, and the edge point that it gives.

    The track must be near-circular. Its inclination and height are interpolated at the plane's
    phase, and their offsets from the centre of the box correct theta and the phase linearly.
    """
    row = max(crossing.first_row + plane.row, 1)
    weights = (plane.weight_0, plane.weight_1, plane.weight_2, plane.weight_3)
    tilt = interpolate_column(rows, row, SIN_I, weights) * plane.cos_i
    tilt -= interpolate_column(rows, row, COS_I, weights) * plane.sin_i
    rise_km = interpolate_column(rows, row, HEIGHT_KM, weights) - plane.height_km
    # The satellite arrives slightly earlier or later, and its height has changed by then.
    phase_shift = plane.phase_by_tilt * tilt + plane.phase_by_km * rise_km
    rise_km += phase_shift * _estimate_rate(rows, row, HEIGHT_KM)
    phase_shift = plane.phase_by_tilt * tilt + plane.phase_by_km * rise_km
    theta = plane.theta + plane.theta_by_tilt * tilt + plane.theta_by_km * rise_km
    time_s = interpolate_column(rows, row, TIME_S, weights)
    time_s += phase_shift * _estimate_rate(rows, row, TIME_S)
    node = interpolate_column(rows, row, NODE_RAD, weights)
    node += phase_shift * _estimate_rate(rows, row, NODE_RAD)
    is_in_box = (abs(tilt) < plane.max_tilt) & (abs(rise_km) < plane.max_rise_km)
    if crossing.margin_rad:
        node_rate, climb_km = bound_rates(rows, row, ROWS_PER_REVOLUTION)
        is_in_box &= (node_rate <= plane.max_node_rate) & (climb_km <= plane.max_climb_km)
    return is_in_box, ScanPoint(
        theta, plane.phase + phase_shift, compute_longitude_turns(crossing, node, theta), time_s
    )


@noinline_helper
def solve_and_refit(
    rows: Floats,
    crossing: ParallelCrossing,
    edge_rule: EdgeRule,
    edge: float,
    inward: float,
    plane: Record,
    may_refit: bool,
) -> ScanPoint:
    """Solve exactly for the point where an edge meets the parallel, refitting `plane` if due."""
    point = solve_edge_point(rows, crossing, edge_rule, edge, inward, plane.last_phase)
    plane.last_phase = point.phase
    plane.solutions_until_refit -= 1
    if may_refit and plane.solutions_until_refit < 0:
        _fit_plane(plane, rows, crossing, edge_rule, edge, inward)
    return point


@helper
def _estimate_rate(rows: Floats, row: int, column: int) -> float:
    """Return the change of a track's column per radian of phase, between `row` and the next."""
    step: float = rows[row + 1, column] - rows[row, column]
    return step * (ROWS_PER_REVOLUTION / math.tau)


@helper
def _fit_plane(
    plane: Record,
    rows: Floats,
    crossing: ParallelCrossing,
    edge_rule: EdgeRule,
    edge: float,
    inward: float,
) -> None:
    """Refit a tangent plane in place, around the inclination and height at its last phase.

    The edge is solved at the four corners of a box. Central differences give the derivatives, and
    the mean of two opposite corners gives the error. The box shrinks until that error is small
    enough. If it never is, as when the edge leaves the parallel, the box is made empty.
    """
    _, _, sin_i, cos_i, height_km = interpolate_state(
        rows, crossing.first_row, crossing.rows_per_revolution, plane.last_phase
    )
    plane.sin_i, plane.cos_i, plane.height_km = sin_i, cos_i, height_km
    plane.solutions_until_refit = _SOLUTIONS_BETWEEN_FITS
    row = crossing.first_row + int((plane.last_phase / math.tau + 0.25) * ROWS_PER_REVOLUTION)
    node_rate, climb_km = bound_rates(rows, row, ROWS_PER_REVOLUTION)
    rates = _NODE_RATE_FACTOR * node_rate, climb_km + _CLIMB_ALLOWANCE_KM
    plane.max_node_rate, plane.max_climb_km = rates
    sin_theta, plane.phase = evaluate_edge(
        crossing, edge_rule, edge, inward, sin_i, cos_i, height_km, rates
    )
    plane.theta = math.asin(sin_theta)
    tilt, rise_km = _MAX_TILT_RAD, _MAX_RISE_KM
    position = (plane.phase / math.tau + 0.25) * ROWS_PER_REVOLUTION
    plane.row = int(position)
    weights = compute_cubic_weights(position - plane.row)
    plane.weight_0, plane.weight_1, plane.weight_2, plane.weight_3 = weights
    for _ in range(_MAX_BOX_TRIALS):
        plane.max_tilt, plane.max_rise_km, error = tilt, rise_km, 0.0
        plane.theta_by_tilt = plane.theta_by_km = plane.phase_by_tilt = plane.phase_by_km = 0.0
        for diagonal in (-1.0, 1.0):
            theta_error = phase_error = 0.0
            for sign in (-1.0, 1.0):
                sin_tilt, cos_tilt = sign * tilt, 1 - tilt * tilt / 2
                sin_theta, phase = evaluate_edge(
                    crossing,
                    edge_rule,
                    edge,
                    inward,
                    sin_i * cos_tilt + cos_i * sin_tilt,
                    cos_i * cos_tilt - sin_i * sin_tilt,
                    height_km + sign * diagonal * rise_km,
                    rates,
                )
                theta, phase = math.asin(sin_theta) - plane.theta, phase - plane.phase
                theta_error += theta / 2
                phase_error += phase / 2
                plane.theta_by_tilt += sign * theta / (4 * tilt)
                plane.phase_by_tilt += sign * phase / (4 * tilt)
                plane.theta_by_km += sign * diagonal * theta / (4 * rise_km)
                plane.phase_by_km += sign * diagonal * phase / (4 * rise_km)
            error = max(error, abs(theta_error), abs(phase_error))
        if error < _MAX_ERROR_RAD:
            return
        # Shrink each side of the box, unless its effect is much smaller than the other's.
        tilt_effect = abs(plane.theta_by_tilt) * tilt
        rise_effect = abs(plane.theta_by_km) * rise_km
        if not rise_effect > 4 * tilt_effect:
            tilt /= 4
        if not tilt_effect > 4 * rise_effect:
            rise_km /= 4
    plane.max_tilt = 0.0
