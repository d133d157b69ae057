"""The driver that applies an effect to the looks of a sample of the ground.

Clouds, downlink latency and the loss of spacecraft are all computed here, for belts, regions,
points and maps. A sample supplies look tables in chunks, an effect turns each table into rows of
figures, and a loss is a mask over the observers.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

from isoroute.analysis.points.sampling import Chunk, GroundSample
from isoroute.base.arrays import Flags
from isoroute.base.work import map_in_parallel, run_as_subtask
from isoroute.statistics.looks.look_table import LookTable
from isoroute.statistics.row_statistics import RowStatistics, concatenate_row_statistics

#: Computes the rows of one look table. The argument flags the observers that remain after a loss,
#: or is None if all do.
BoundEffect = Callable[[Flags | None], RowStatistics]

_PROGRESS_LABEL = "Usable looks"


class Effect(ABC):
    """A computation from a table of looks to a row of figures for each row of its ground."""

    #: The exponent with which its rows are pooled. See `compute_effective_gap`.
    loss_exponent: float

    @abstractmethod
    def bind(self, table: LookTable) -> BoundEffect:
        """Do the part of the work that is the same whichever spacecraft are lost."""


def stream_effect(
    effect: Effect, sample: GroundSample, remaining: Flags | None = None
) -> Iterator[RowStatistics]:
    """Yield the rows of each chunk in order, with only a few look tables in memory at a time."""

    def apply_to_chunk(make_chunk: Callable[[], Chunk]) -> RowStatistics:
        """Compute one chunk's looks, and apply the effect to them."""
        with run_as_subtask():
            chunk = make_chunk()
        return _pool_polygons(effect.bind(chunk.table)(remaining), chunk, effect)

    return map_in_parallel(_PROGRESS_LABEL, apply_to_chunk, sample.chunks)


def apply_effect(
    effect: Effect, sample: GroundSample, remaining: Flags | None = None
) -> RowStatistics:
    """Compute a row of figures for each row of the sample."""
    return concatenate_row_statistics(list(stream_effect(effect, sample, remaining)))


class RepeatedEffect:
    """An effect that keeps its look tables, to be applied for one loss after another."""

    def __init__(self, effect: Effect, sample: GroundSample) -> None:
        self._effect, self._area = effect, sample.area / sample.area.sum()
        with run_as_subtask():
            self.chunks = [make_chunk() for make_chunk in sample.chunks]
        self._bound = [effect.bind(chunk.table) for chunk in self.chunks]

    def apply_overall(self, remaining: Flags) -> RowStatistics:
        """Compute one row for all the ground, from the looks of the remaining observers."""
        parts = [
            _pool_polygons(apply(remaining), chunk, self._effect)
            for apply, chunk in zip(self._bound, self.chunks, strict=True)
        ]
        return concatenate_row_statistics(parts).pool_all(self._area, self._effect.loss_exponent)


def _pool_polygons(rows: RowStatistics, chunk: Chunk, effect: Effect) -> RowStatistics:
    """Pool a chunk's rows into one if they are the polygons on a single parallel."""
    if chunk.polygon_lengths is None:
        return rows
    return rows.pool_all(chunk.polygon_lengths, effect.loss_exponent)
