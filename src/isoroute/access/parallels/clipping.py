"""The clipping of the traces on a parallel to the longitudes at which a constraint is met."""

import numpy as np

from isoroute.access.layouts import EAST, END, LEAN, START, WEST, SlicingSpec
from isoroute.base.arrays import Floats
from isoroute.model.constraint import Constraint
from isoroute.model.span import Span


def clip_slices(slices: Floats, constraint: Constraint, slicing: SlicingSpec, span: Span) -> Floats:
    """Return the parts of the slices that meet a constraint, in the same rows `WEST` to `END`."""
    middle_s = (slices[START] + slices[END]) / 2
    arc = constraint.find_allowed_arc(slicing.latitude_deg, slicing.margin_deg, middle_s, span)
    first_west = arc.west_turns + np.floor(slices[WEST] - arc.west_turns)
    parts = []
    # A slice can reach across the forbidden longitudes into the same arc, one turn further east.
    for arc_west in (first_west, first_west + 1):
        west = np.maximum(slices[WEST], arc_west)
        east = np.minimum(slices[EAST], arc_west + arc.width_turns)
        overlaps = east > west
        part, west, east = slices.compress(overlaps, axis=1), west[overlaps], east[overlaps]
        lean_s_per_turn = part[LEAN] / (part[EAST] - part[WEST])
        time_shift_s = lean_s_per_turn * ((west - part[WEST]) + (east - part[EAST]))
        part[WEST], part[EAST], part[LEAN] = west, east, lean_s_per_turn * (east - west)
        part[START] += time_shift_s
        part[END] += time_shift_s
        parts.append(part)
    return np.hstack(parts)
