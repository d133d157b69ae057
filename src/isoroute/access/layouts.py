"""The layouts of the arrays in which traces are passed to the engines.

A trace is the interval of a parallel that one pass sees. A slice is a piece of a trace that is
short enough for time to vary linearly along it.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Flags, Floats, IntOrInts, Ints, Records, make_record_type
from isoroute.base.compiled import helper

#: An unsliced trace, for a fleet on one orbit.
WHOLE_TRACE = make_record_type(
    length_turns=float,
    # The rate at which time increases eastwards. It is 0 for a brief trace.
    slope_revs_per_turn=float,
    # The middle of the trace, relative to the satellite's ascending node.
    east_turns=float,
    delay_revs=float,
    # The maximum difference between the true time of a look and the time that these fields give.
    error_s=float,
)
#: An array of `WHOLE_TRACE` records, indexed by parallel and pass direction (0 is ascending).
WholeTraces = Records

#: The rows of an array of `TraceSlices`.
WEST, EAST, START, FAMILY, LEAN, END = range(6)
#: The number of rows that kernels write, which is all but `END`.
KERNEL_ROWS = END

#: The columns of an array of stretches: intervals of longitude in turns, in order from the west.
STRETCH_WEST, STRETCH_EAST = range(2)


class SlicingSpec(NamedTuple):
    """The parallel on which traces are computed, and how finely they are sliced."""

    latitude_deg: float
    #: Only longitudes at which a pass also sees the ground this far north and south are kept.
    margin_deg: float = 0.0
    #: The maximum departure of the time along a slice from a straight line.
    bend_s: float = math.inf


class TraceSlices(NamedTuple):
    """The traces on one parallel, cut into slices along which time varies linearly."""

    #: Longitudes are not wrapped.
    west_turns: Floats
    east_turns: Floats
    #: The time at the slice's middle longitude.
    start_s: Floats
    #: The satellite and pass direction, as `encode_family` numbers them.
    family: Floats
    #: How much later than the middle its east end is seen.
    lean_s: Floats
    #: The end of the look. It is later than the start only for a round footprint.
    end_s: Floats

    def select(self, selection: Flags | Ints) -> "TraceSlices":
        """Return the slices that a mask or an array of indices selects."""
        return TraceSlices(*(column[selection] for column in self))


@helper
def encode_family(direction: IntOrInts, satellite: IntOrInts, fleet_size: int) -> IntOrInts:
    """Return the family index of a satellite in one pass direction (0 ascending, 1 descending).

    All the ascending families come first. Simultaneous looks are taken in this order, which treats
    every satellite of a symmetric pattern alike.
    """
    return direction * fleet_size + satellite


def decode_family(family: Floats | Ints, fleet_size: int) -> tuple[Ints, Ints]:
    """Split family indices into pass directions (0 is ascending) and satellite indices."""
    return np.divmod(family.astype(np.int64), fleet_size)
