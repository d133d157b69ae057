"""The interface of the gap solvers, which compute the gap distributions of a plan's parallels."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from isoroute.base.arrays import Floats
from isoroute.base.notes import Notes
from isoroute.base.work import map_in_parallel
from isoroute.statistics.gap_table import GapTable

#: Fractions of a parallel below this are 0. Slivers that the engines drop leave such small errors.
_ZERO_TOLERANCE = 1e-8
#: Fractions within this of 1 are 1. It is the tighter tolerance, so that no real hole is hidden.
_ONE_TOLERANCE = 1e-9


class SolvedParallels(NamedTuple):
    """The gap table of some parallels, and the estimated work of computing it."""

    table: GapTable
    #: An upper estimate of the computing time, in microseconds. It is derived from the size of the
    #: problem instead of being timed, so that results do not depend on the machine.
    work_us: float


class Narrowing(NamedTuple):
    """A request to solve with a narrowed sensor. Only coverage and longest gaps are then valid."""

    #: The latitude margin by which the sensor is narrowed, for each parallel.
    margin_deg: Floats
    #: The longest gap known so far. Gaps that are certainly shorter need no fine timing.
    known_longest_s: float


class ParallelSolver(NamedTuple):
    """A function that computes the gaps on parallels, with its chunk size and thread limit."""

    #: Computes the gaps at an array of latitudes in degrees.
    solve: Callable[[Floats, Narrowing | None], SolvedParallels]
    #: The number of parallels in one chunk of work.
    chunk_size: int
    max_threads: int = 64
    notes: Notes = ()

    def solve_in_chunks(
        self, label: str, latitude_deg: Floats, narrowed: Narrowing | None = None
    ) -> Iterator[SolvedParallels]:
        """Yield the solutions of a few parallels at a time, in order, to limit memory."""

        def solve_chunk(first: int) -> SolvedParallels:
            """Compute the gaps on the chunk of parallels that starts at index `first`."""
            rows = slice(first, first + self.chunk_size)
            chunk_narrowing = (
                narrowed._replace(margin_deg=narrowed.margin_deg[rows]) if narrowed else None
            )
            return self.solve(latitude_deg[rows], chunk_narrowing)

        return map_in_parallel(
            label, solve_chunk, range(0, len(latitude_deg), self.chunk_size), self.max_threads
        )


def snap_fraction(fraction: float) -> float:
    """Round a fraction of a parallel to 0 or 1 if it is within numerical error of either."""
    if fraction < _ZERO_TOLERANCE:
        return 0.0
    return 1.0 if fraction > 1 - _ONE_TOLERANCE else fraction
