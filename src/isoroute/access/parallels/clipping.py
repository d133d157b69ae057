"""The clipping of the traces on a parallel to where and when constraints are met."""

import math
from functools import partial

import numpy as np

from isoroute.access.layouts import (
    EAST,
    KERNEL_ROWS,
    LEAN,
    PATCH,
    PATCH_WIDTH_TOLERANCE,
    START,
    WEST,
    PatchSide,
    SlicingSpec,
    append_patch,
    append_slice_part,
    find_nonnegative,
)
from isoroute.base.arrays import Floats, Records, fill_growing_array
from isoroute.base.compiled import helper, kernel
from isoroute.model.constraint import TimeConstraint
from isoroute.model.span import Span

#: The step at which a constraint's arc is tabulated for slices. In between it moves linearly, which
#: keeps the Sun's elevation to 0.005° even on the day that a polar night begins.
_ARC_STEP_S = 3600.0


def clip_slices(
    slices: Floats, constraint: TimeConstraint, slicing: SlicingSpec, span: Span
) -> Floats:
    """Return the parts of the slices that meet a constraint, in the same rows `WEST` to `LEAN`."""
    time_s = np.arange(span.start_s - _ARC_STEP_S, span.end_s + 2 * _ARC_STEP_S, _ARC_STEP_S)
    arc = constraint.find_allowed_arc(slicing.latitude_deg, slicing.margin_deg, time_s, span)
    west, east, middle_s, family, lean_s = map(np.ascontiguousarray, slices)
    fill = partial(_write_clipped_slices, west, east, middle_s, family, lean_s, time_s[0], *arc)
    # The copy frees the room of the slices that were dropped.
    return fill_growing_array(fill, 64 + slices.shape[1] * 9 // 8, rows=KERNEL_ROWS).copy()


@kernel
def _write_clipped_slices(
    west: Floats,
    east: Floats,
    middle_s: Floats,
    family: Floats,
    lean_s: Floats,
    first_s: float,
    arc_west: Floats,
    arc_width: Floats,
    out: Floats,
) -> int:
    """Write the parts of slices that lie in a moving arc to `out`, and return their count.

    A slice and the ends of the arc are straight lines in longitude and time, so the cut follows the
    arc's motion while the slice lasts. The first five arrays are the rows `WEST` to `LEAN`.

    Args:
        arc_west, arc_width: The arc in turns, every `_ARC_STEP_S` from the time `first_s`.
        out: Output with the same rows. Slices that do not fit are counted but not written.
    """
    count, steps_per_s = 0, 1 / _ARC_STEP_S
    for index in range(len(west)):
        uncut = west[index], east[index], middle_s[index], family[index], lean_s[index]
        steps, lean_steps = (middle_s[index] - first_s) * steps_per_s, lean_s[index] * steps_per_s
        row = min(max(int(steps), 0), len(arc_west) - 2)
        shift, growth = arc_west[row + 1] - arc_west[row], arc_width[row + 1] - arc_width[row]
        west_steps, east_steps = steps - row - lean_steps, steps - row + lean_steps
        # How far each end of the slice lies east of the arc's west end, and the arc's width then.
        first = west[index] - arc_west[row] - west_steps * shift
        last = east[index] - arc_west[row] - east_steps * shift
        first_width = arc_width[row] + west_steps * growth
        last_width = arc_width[row] + east_steps * growth
        first_lap, last_lap = np.floor(min(first, last)), np.floor(max(first, last))
        narrowest, widest = min(first_width, last_width), max(first_width, last_width)
        if narrowest >= 1 or max(first, last) - first_lap <= narrowest:
            count = append_slice_part(out, count, uncut, 0.0, 1.0)
            continue
        if first_lap == last_lap and min(first, last) - first_lap >= widest:
            continue
        # A slice can reach across the forbidden longitudes into the same arc, one turn further.
        for lap in range(int(first_lap), int(last_lap) + 1):
            begin, end = find_nonnegative(first - lap, last - lap)
            east_begin, east_end = find_nonnegative(
                first_width - (first - lap), last_width - (last - lap)
            )
            count = append_slice_part(out, count, uncut, max(begin, east_begin), min(end, east_end))
    return count


def clip_slices_in_time(slices: Floats, allowed_s: Floats) -> Floats:
    """Return the parts of a strip's slices that lie in some (start, end) intervals of time.

    The slices have the rows `WEST` to `LEAN`. Each is far shorter than the time between intervals.
    """
    half_s = np.abs(slices[LEAN])
    interval = np.searchsorted(allowed_s[:, 1], slices[START] - half_s, "right")
    from_s, until_s = np.vstack([allowed_s, (np.inf, np.inf)])[interval].T
    overlaps = slices[START] + half_s >= from_s
    part = slices.compress(overlaps, axis=1)
    from_s, until_s, half_s = from_s[overlaps], until_s[overlaps], half_s[overlaps]
    is_cut = (part[START] - half_s < from_s) | (part[START] + half_s > until_s)
    west, east, middle_s, _, lean_s = part[:, is_cut]
    # Positions along a slice run from -1 at its west end to 1 at its east end.
    low, high = np.sort((np.array([from_s, until_s])[:, is_cut] - middle_s) / lean_s, 0).clip(-1, 1)
    part[WEST, is_cut] = west + (east - west) * (1 + low) / 2
    part[EAST, is_cut] = west + (east - west) * (1 + high) / 2
    part[START, is_cut] = middle_s + lean_s * (low + high) / 2
    part[LEAN, is_cut] = lean_s * (high - low) / 2
    return part


def clip_patches(
    patches: Records, constraint: TimeConstraint, slicing: SlicingSpec, span: Span
) -> Records:
    """Return the parts of a footprint's patches that meet a constraint."""
    times_s = np.column_stack([patches["start_s"], patches["end_s"]])
    arcs = constraint.find_allowed_arc(slicing.latitude_deg, slicing.margin_deg, times_s, span)
    return fill_growing_array(
        lambda out: _write_clipped_patches(patches, *arcs, out), 2 * len(patches), dtype=PATCH
    )


@kernel
def _write_clipped_patches(
    patches: Records, arc_west: Floats, arc_width: Floats, out: Records
) -> int:
    """Write the parts of patches that lie in a moving arc to `out`, and return their count.

    Args:
        arc_west, arc_width: With shape (patches, 2), the arc in turns at each patch's start and
            end. It moves linearly in between.
        out: `PATCH` records. Those that do not fit are counted but not written.
    """
    count = 0
    for index in range(len(patches)):
        patch = patches[index]
        first: PatchSide = patch.start_s, patch.first_west, patch.first_east
        last: PatchSide = patch.end_s, patch.last_west, patch.last_east
        first_west, last_west = arc_west[index, 0], arc_west[index, 1]
        first_east, last_east = first_west + arc_width[index, 0], last_west + arc_width[index, 1]
        if min(arc_width[index, 0], arc_width[index, 1]) > 1 - PATCH_WIDTH_TOLERANCE:
            count = append_patch(out, count, first, last, patch.observer)
        elif min(first[2] - first[1], last[2] - last[1]) > 1 - PATCH_WIDTH_TOLERANCE:
            whole_turns = math.floor(first_west)
            first = patch.start_s, first_west - whole_turns, first_east - whole_turns
            last = patch.end_s, last_west - whole_turns, last_east - whole_turns
            count = append_patch(out, count, first, last, patch.observer)
        else:
            first_lap = math.ceil(min(first[1] - first_east, last[1] - last_east))
            last_lap = math.floor(max(first[2] - first_west, last[2] - last_west))
            for lap in range(first_lap, last_lap + 1):
                arc_first = patch.start_s, first_west + lap, first_east + lap
                arc_last = patch.end_s, last_west + lap, last_east + lap
                count = _append_overlap(
                    out, count, (first, last), (arc_first, arc_last), patch.observer
                )
    return count


@helper
def _append_overlap(
    out: Records,
    count: int,
    patch: tuple[PatchSide, PatchSide],
    arc: tuple[PatchSide, PatchSide],
    observer: int,
) -> int:
    """Append the intersection of two patches with the same times, and return the new count.

    It bends wherever an edge of one crosses an edge of the other.
    """
    done, side = 0.0, _intersect_sides(patch[0], arc[0])
    while done < 1:
        fraction = 1.0
        for own_edge in range(1, 3):
            for arc_edge in range(1, 3):
                before = patch[0][own_edge] - arc[0][arc_edge]
                crossing = before / (before - (patch[1][own_edge] - arc[1][arc_edge]))
                fraction = crossing if done < crossing < fraction else fraction
        next_side = _intersect_sides(
            _interpolate_side(patch, fraction), _interpolate_side(arc, fraction)
        )
        if min(side[2] - side[1], next_side[2] - next_side[1]) > -PATCH_WIDTH_TOLERANCE:
            count = append_patch(out, count, side, next_side, observer)
        done, side = fraction, next_side
    return count


@helper
def _interpolate_side(sides: tuple[PatchSide, PatchSide], fraction: float) -> PatchSide:
    """Return the side of a patch at a fraction of its duration."""
    first, last = sides
    if fraction == 1:
        return last
    return (
        first[0] + fraction * (last[0] - first[0]),
        first[1] + fraction * (last[1] - first[1]),
        first[2] + fraction * (last[2] - first[2]),
    )


@helper
def _intersect_sides(first: PatchSide, second: PatchSide) -> PatchSide:
    """Intersect two sides at one instant. Their ends are reversed if they do not overlap."""
    return first[0], max(first[1], second[1]), min(first[2], second[2])
