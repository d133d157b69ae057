"""The arrays in which traces go to the engines."""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Flags, Floats, Ints, Records, Whole, record_type
from isoroute.base.compiled import helper

#: A trace in one piece, for a fleet on one orbit. An array of them is indexed [parallel, side].
WHOLE_TRACE = record_type(
    length_turns=float,
    # How time runs along it, eastwards. It is 0 where the trace is brief.
    slope_revs_per_turn=float,
    # Its middle, from the satellite's ascending node.
    east_turns=float,
    delay_revs=float,
    # How far the true time of a look can lie from the time that these give it.
    error_s=float,
)
WholeTraces = Records

#: The rows of an array of `Slices`. Kernels write all but the last.
WEST, EAST, START, FAMILY, LEAN, END = range(6)
KERNEL_ROWS = END

#: The columns of an array of stretches: intervals of longitude in turns, in order from the west.
STRETCH_WEST, STRETCH_EAST = range(2)


class Cut(NamedTuple):
    """Where and how finely traces are cut from the tracks."""

    latitude_deg: float
    #: Keep only the longitudes at which a pass sees all the ground this far north and south too.
    margin_deg: float = 0.0
    #: The most by which the time along a slice may depart from a straight line.
    bend_s: float = math.inf


class Slices(NamedTuple):
    """Traces on one parallel, cut so short that time runs evenly along each piece."""

    #: Longitudes are not wrapped.
    west_turns: Floats
    east_turns: Floats
    #: At the slice's middle.
    start_s: Floats
    family: Floats
    #: How much later than the middle its east end is seen.
    lean_s: Floats
    #: Later than the start only for a round footprint.
    end_s: Floats

    def where(self, chosen: Flags | Ints) -> "Slices":
        return Slices(*(column[chosen] for column in self))


@helper
def family_of(side: Whole, satellite: Whole, fleet_size: int) -> Whole:
    """A family is one satellite on one side of its orbit: side 0 ascends, and side 1 descends.

    All the ascending families come first. Simultaneous looks are taken in this order, which
    treats every satellite of a symmetric pattern alike.
    """
    return side * fleet_size + satellite


def side_and_satellite(family: Floats | Ints, fleet_size: int) -> tuple[Ints, Ints]:
    return np.divmod(family.astype(np.int64), fleet_size)
