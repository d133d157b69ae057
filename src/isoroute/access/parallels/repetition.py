"""The slices of satellites whose revolutions are all alike, as copies of one revolution's."""

from functools import partial

import numpy as np

from isoroute.access.layouts import (
    EAST,
    FAMILY,
    KERNEL_ROWS,
    LEAN,
    START,
    WEST,
    SlicingSpec,
    append_slice_part,
    find_nonnegative,
)
from isoroute.base.arrays import Floats, Records, fill_growing_array, make_record_type
from isoroute.base.compiled import kernel

#: The ascending node that begins one revolution, with its satellite's index and time in service.
NODE = make_record_type(turns=float, time_s=float, satellite=float, since_s=float, until_s=float)


def repeat_slices(
    revolution: Floats, nodes: Records, slicing: SlicingSpec, margin_s: float
) -> Floats:
    """Copy one revolution's slices to every node, and cut them to the satellite's time in service.

    Args:
        revolution: The rows `WEST` to `LEAN`, for satellite 0 with a node at time and longitude 0.
        margin_s: The time by which the service is shortened at each end.
    """
    fill = partial(
        _write_repeated_slices,
        np.ascontiguousarray(revolution),
        nodes,
        slicing.west_turns,
        slicing.width_turns,
        margin_s,
    )
    return fill_growing_array(fill, revolution.shape[1] * len(nodes), rows=KERNEL_ROWS)


@kernel
def _write_repeated_slices(
    revolution: Floats,
    nodes: Records,
    ground_west: float,
    ground_width: float,
    margin_s: float,
    out: Floats,
) -> int:
    """Write the slices that `repeat_slices` describes to `out`, and return their count."""
    count = 0
    for piece in range(revolution.shape[1]):
        west, east = revolution[WEST, piece], revolution[EAST, piece]
        family, lean_s = revolution[FAMILY, piece], revolution[LEAN, piece]
        for index in range(len(nodes)):
            node = nodes[index]
            past_turns = east + node.turns - ground_west
            if past_turns - np.floor(past_turns) > ground_width + east - west:
                continue
            middle_s = revolution[START, piece] + node.time_s
            uncut = west + node.turns, east + node.turns, middle_s, family + node.satellite, lean_s
            served_s = middle_s - (node.since_s + margin_s)
            remaining_s = node.until_s - margin_s - middle_s
            if min(served_s, remaining_s) > abs(lean_s):
                count = append_slice_part(out, count, uncut, 0.0, 1.0)
                continue
            begin, end = find_nonnegative(served_s - lean_s, served_s + lean_s)
            last_begin, last_end = find_nonnegative(remaining_s + lean_s, remaining_s - lean_s)
            count = append_slice_part(out, count, uncut, max(begin, last_begin), min(end, last_end))
    return count
