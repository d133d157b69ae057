"""The layouts of the arrays in which traces are passed to the engines.

A trace is the interval of a parallel that one pass sees. A slice is a piece of a trace that is
short enough for time to vary linearly along it. A patch is the part of a footprint's access that
lies between two instants.
"""

import math
from collections.abc import Sequence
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
WEST, EAST, START, FAMILY, LEAN = range(5)
#: The number of those rows. A strip's look ends as it starts, so kernels write no others.
KERNEL_ROWS = 5
#: One column of such an array.
Slice = tuple[float, float, float, float, float]

#: A trapezoid in longitude (turns, not wrapped) and time. Its west and east edges run straight from
#: their first longitudes at `start_s` to their last ones at `end_s`. The patches of an access are
#: stacked in time, from a single point to a single point.
PATCH = make_record_type(
    start_s=float,
    end_s=float,
    first_west=float,
    first_east=float,
    last_west=float,
    last_east=float,
    observer=int,
)
#: A patch that is this close to one turn wide goes all round the parallel.
PATCH_WIDTH_TOLERANCE = 1e-11
#: An access that is cut off shrinks to a point in this time, in a patch called a cap.
CAP_S = 0.01
#: The time, west end and east end of one side of a patch.
PatchSide = tuple[float, float, float]

#: The columns of an array of stretches: intervals of longitude in turns, in order from the west.
STRETCH_WEST, STRETCH_EAST = range(2)


class SlicingSpec(NamedTuple):
    """The parallel on which traces are computed, and how finely they are sliced."""

    latitude_deg: float
    #: Only longitudes at which a pass also sees the ground this far north and south are kept.
    margin_deg: float = 0.0
    #: The maximum departure of the time along a slice from a straight line.
    bend_s: float = math.inf
    #: Slices may be left out if they lie wholly outside this interval of longitude.
    west_turns: float = 0.0
    width_turns: float = 1.0
    #: Whether slices may outlast the source's limit, if it `allows_long_slices`.
    may_be_long: bool = False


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
    #: The end of the look and its lean. They differ from the start's only for a round footprint.
    end_s: Floats
    end_lean_s: Floats

    @classmethod
    def from_strip_rows(cls, rows: Floats | Sequence[Floats]) -> "TraceSlices":
        """Return the slices of strips, as views of the rows `WEST` to `LEAN`."""
        west, east, start_s, family, lean_s = rows
        return cls(west, east, start_s, family, lean_s, start_s, lean_s)

    @classmethod
    def concatenate(cls, parts: Sequence["TraceSlices"]) -> "TraceSlices":
        """Concatenate one or more sets of slices, without a copy if there is only one."""
        if len(parts) == 1:
            return parts[0]
        columns = list(zip(*parts, strict=True))
        if all(part.are_instants for part in parts):
            return cls.from_strip_rows(list(map(np.concatenate, columns[:KERNEL_ROWS])))
        return cls(*map(np.concatenate, columns))

    @property
    def are_instants(self) -> bool:
        """Whether the looks end as they start, so that the last two fields need no arrays."""
        return self.end_s is self.start_s and self.end_lean_s is self.lean_s

    def select(self, selection: Flags | Ints) -> "TraceSlices":
        """Return the slices that a mask or an array of indices selects."""
        if self.are_instants:
            return self.from_strip_rows([column[selection] for column in self[:KERNEL_ROWS]])
        return TraceSlices(*(column[selection] for column in self))


@helper
def find_nonnegative(first: float, last: float) -> tuple[float, float]:
    """Return the part of 0..1 on which a linear function with these end values is not negative."""
    if first >= 0:
        return 0.0, (1.0 if last >= 0 else first / (first - last))
    return (first / (first - last) if last >= 0 else 1.0), 1.0


@helper
def append_slice_part(out: Floats, count: int, uncut: Slice, begin: float, end: float) -> int:
    """Append the part of a slice between two fractions of its width, and return the new count.

    An empty part is left out, and one that does not fit is counted but not written. An end that is
    not cut keeps its longitude exactly, so that no hole opens beside the next slice.
    """
    west, east, middle_s, family, lean_s = uncut
    if count < out.shape[1]:
        out[WEST, count] = west + begin * (east - west)
        out[EAST, count] = east - (1 - end) * (east - west)
        out[START, count] = middle_s + lean_s * (begin + end - 1)
        out[FAMILY, count], out[LEAN, count] = family, lean_s * (end - begin)
    # Adding the comparison avoids a branch. The next slice overwrites an empty part.
    return count + (end > begin)


@helper
def append_patch(out: Records, count: int, first: PatchSide, last: PatchSide, observer: int) -> int:
    """Append the patch between two sides if it has any area, and return the new count.

    A patch that does not fit is counted but not written.
    """
    if last[0] <= first[0] or (first[2] <= first[1] and last[2] <= last[1]):
        return count
    if count < len(out):
        patch = out[count]
        patch.start_s, patch.first_west, patch.first_east = first
        patch.end_s, patch.last_west, patch.last_east = last
        patch.observer = observer
    return count + 1


@helper
def append_cap(out: Records, count: int, side: PatchSide, direction: float, observer: int) -> int:
    """Append the cap before (`direction` -1) or after (1) a side, and return the new count."""
    time_s, west, east = side
    tip = time_s + direction * CAP_S, (west + east) / 2, (west + east) / 2
    first, last = (side, tip) if direction > 0 else (tip, side)
    return append_patch(out, count, first, last, observer)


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
