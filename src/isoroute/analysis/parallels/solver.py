"""What every way of finding gaps offers: the distributions of any parallels of a plan's ground."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from isoroute.base.arrays import Floats
from isoroute.base.notes import Notes
from isoroute.base.work import in_parallel
from isoroute.statistics.gap_table import GapTable


class Solved(NamedTuple):
    table: GapTable
    #: About the most that this took, in microseconds. It is reckoned from the size of the work, so
    #: that answers do not depend on the machine.
    work_us: float


class Narrowed(NamedTuple):
    """Asks for a narrowed sensor. Only the coverage and the longest gaps then have a meaning."""

    #: For each parallel, as a `Cut` has it.
    margin_deg: Floats
    #: Gaps that are surely shorter than this need no fine timing.
    known_s: float


class Solver(NamedTuple):
    #: From latitudes.
    solve: Callable[[Floats, Narrowed | None], Solved]
    #: How many parallels make one piece of work.
    size: int
    most_threads: int = 64
    notes: Notes = ()

    def pieces(
        self, label: str, latitude_deg: Floats, narrowed: Narrowed | None = None
    ) -> Iterator[Solved]:
        """A few parallels at a time, so that memory does not grow with their number."""

        def piece(first: int) -> Solved:
            rows = slice(first, first + self.size)
            own = narrowed and narrowed._replace(margin_deg=narrowed.margin_deg[rows])
            return self.solve(latitude_deg[rows], own)

        return in_parallel(label, piece, range(0, len(latitude_deg), self.size), self.most_threads)


def share_without_dust(value: float) -> float:
    """Dropped slivers leave a share a little off 0 or 1."""
    return 0.0 if value < 1e-8 else 1.0 if value > 1 - 1e-9 else value
