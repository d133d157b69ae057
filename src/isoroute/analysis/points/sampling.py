"""The strategies that sample the ground as weighted points, each with all its looks.

`sample_points` is exact. It is used for sites and for the cells of small polygons.

`sample_along_parallels` and `sample_map_cells` cut a parallel at the edges of the traces, into
stretches in which all the ground has the same looks. If these are few enough, one point represents
each, and the result is exact along the parallel. Otherwise points are spread evenly, and weighted
to have the true number of looks. One parallel may then be in error by 1%.

`sample_parallels` does the same within one cell of the repeat cycle, if the gaps do not depend on
longitude. A long cycle approximates an orbit that does not repeat.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from isoroute.access.layouts import SlicingSpec, TraceSlices
from isoroute.access.parallels.source import TraceSource
from isoroute.access.parallels.whole_traces import compute_whole_traces
from isoroute.analysis.parallels.footprint_cover import iter_look_batches
from isoroute.analysis.parallels.sectors import make_trace_source
from isoroute.analysis.points.look_finder import LookFinder
from isoroute.analysis.points.looks import Looks
from isoroute.analysis.points.slice_looks import SINGLE_CELL, Cycle, collect_looks, iter_look_pieces
from isoroute.base.arrays import Floats, Ints, concatenate_ranges
from isoroute.ground.outline import WHOLE_PARALLEL, LongitudeIntervals, Outline
from isoroute.model.span import Span
from isoroute.planning.plan import Plan
from isoroute.planning.scenario import Scenario
from isoroute.statistics.looks.look_table import (
    GroundPoints,
    LookColumns,
    LookTable,
    build_look_table,
)


class _LookBudget(NamedTuple):
    """The number of looks to sample: for a whole request, and the limits for one parallel."""

    total: int
    minimum: int
    maximum: int


#: A chunk holds about this many looks, which limits memory while keeping its overhead small.
_LOOKS_PER_CHUNK = 300_000
#: The budget for sampling whole parallels. It trades run time against a sampling error of up to 1%
#: on one parallel.
_PARALLEL_BUDGET = _LookBudget(total=3_000_000, minimum=12_000, maximum=2_000_000)
#: The budget for sampling one cell of a repeat cycle, which has far fewer distinct stretches.
_CELL_BUDGET = _LookBudget(total=100_000, minimum=800, maximum=50_000)
#: A whole parallel gets at least this many points at full effort, so that dense fleets are still
#: sampled in longitude.
_MIN_PARALLEL_POINTS = 64
#: The same minimum for one cell of a repeat cycle, across which the looks vary less.
_MIN_CELL_POINTS = 8
#: The same minimum without a repeat cycle. In the long run every point has the same gaps, so few
#: are needed.
_MIN_LONG_RUN_POINTS = 2
#: The same minimum for each cell of a map. It is small because a map has many cells.
_MIN_MAP_CELL_POINTS = 3
#: Exact samples have a point at least every degree, because gridded clouds and the time of a look
#: vary even within a stretch.
_MAX_SPACING_TURNS = 1 / 360
#: The cycle that approximates a non-repeating orbit aims for at least this many revolutions, so
#: that its tracks are dense.
_MIN_LONG_RUN_REVS = 256
#: It also lasts this many times the longest gap, so that its repetition does not distort the gaps.
_LONGEST_GAPS_PER_CYCLE = 16
#: It is shortened if a point would have more looks than this, so that one point fits in a chunk.
_MAX_LOOKS_PER_POINT = 300_000
#: Its target length is at least this many revolutions, which is about one day in low orbit.
_MIN_CYCLE_REVS = 16
#: That length is at most this, so that products of cell numbers fit in 64-bit integers.
_MAX_CYCLE_REVS = 2**26
#: At most this many cycle lengths are tried, which bounds the search for very long cycles.
_MAX_CYCLE_CANDIDATES = 20_000
#: Edges of traces that agree to this many decimals of a turn, about 4 cm, are one edge.
_EDGE_DECIMALS = 9
#: This keeps rounding error from adding a point to a stretch that is a whole number of steps long.
_STEP_COUNT_TOLERANCE = 1e-6
#: Weights, lengths in turns and variances below this are rounding error.
_NEGLIGIBLE = 1e-9
#: Calibration scales a weight by a factor in this range, so that it stays positive and no point
#: dominates.
_WEIGHT_FACTOR_RANGE = (0.2, 1.8)
#: A parallel's slices are kept between their two uses up to this number, which takes 150 MB.
_MAX_KEPT_SLICES = 3_000_000


class Chunk(NamedTuple):
    """The look table of some consecutive rows of a ground sample."""

    table: LookTable
    #: If the table's rows are the polygons on one parallel, the length of each, by which they are
    #: pooled.
    polygon_lengths: Floats | None = None


#: Each call computes one chunk, so that only a few need to be in memory at a time.
Chunks = Sequence[Callable[[], Chunk]]


class GroundSample(NamedTuple):
    """Weighted ground points and their looks, which represent some rows of ground."""

    chunks: Chunks
    #: The area of each row, in any unit.
    area: Floats


def sample_points(
    scenario: Scenario, points: GroundPoints, known_looks: Looks | None = None
) -> Chunks:
    """Make the chunks of looks at given points, from `known_looks` if they are already computed."""
    finder, row_count = LookFinder(scenario), int(points.row[-1]) + 1
    chunk_size = max(
        1, int(_LOOKS_PER_CHUNK * row_count / (finder.estimate_look_count(points.latitude_deg) + 1))
    )
    if known_looks:
        chunk_size = row_count

    def make_chunk(first: int) -> Chunk:
        """Build the look table of the chunk of rows that starts at row `first`."""
        chunk_points = points.select(
            slice(*np.searchsorted(points.row, (first, first + chunk_size)))
        )
        looks = known_looks or finder.find_looks(
            chunk_points.latitude_deg, chunk_points.longitude_deg, joins_pieces=True
        )
        chunk_points = chunk_points._replace(row=chunk_points.row - first)
        chunk_rows = min(chunk_size, row_count - first)
        table = build_look_table(
            chunk_points,
            chunk_rows,
            (looks.site, looks.observer, looks.start_s, looks.end_s),
            _get_period_s(scenario.span),
        )
        return Chunk(
            table._replace(site=chunk_points.row + first if scenario.request.ground.at else None)
        )

    return [partial(make_chunk, first) for first in range(0, row_count, chunk_size)]


def sample_parallels(plan: Plan, latitude_deg: Floats, longest_s: Floats, effort: float) -> Chunks:
    """Make the chunks of looks on parallels, within one cell if longitude does not matter.

    Args:
        longest_s: The longest gap on each parallel, ignoring clouds.
        effort: The fraction of the usual budget of looks.
    """
    if plan.is_by_longitude or plan.scenario.request.usable.clouds:
        return sample_along_parallels(plan.scenario, latitude_deg, plan.parallels.outline, effort)
    return _sample_one_cell(plan, latitude_deg, longest_s, effort)


def sample_along_parallels(
    scenario: Scenario, latitude_deg: Floats, outline: Outline | None, effort: float
) -> Chunks:
    """Make one chunk of looks for each parallel, sampled along its length within an outline."""
    sampler = _ParallelSampler(scenario, len(latitude_deg), effort)

    def make_chunk(latitude: float) -> Chunk:
        """Build the look table of sample points on one parallel, with a row for each polygon."""
        ends, polygon = outline.find_intervals(latitude) if outline else WHOLE_PARALLEL
        if not len(ends):
            ends, polygon = WHOLE_PARALLEL
        row = np.unique(polygon, return_inverse=True)[1]
        table = sampler.build_table(
            latitude, LongitudeIntervals(ends, row), -180.0, _MIN_PARALLEL_POINTS * effort**0.5
        )
        return Chunk(table, np.bincount(row, np.diff(ends)[:, 0]).astype(float))

    return [partial(make_chunk, latitude) for latitude in latitude_deg.tolist()]


def sample_map_cells(
    scenario: Scenario, latitude_deg: Floats, west_deg: float, cell_width_deg: float, columns: int
) -> Chunks:
    """Make one chunk of looks for each row of a map, with a table row for each cell."""
    sampler, column = _ParallelSampler(scenario, len(latitude_deg), 1.0), np.arange(columns)
    cells = LongitudeIntervals(
        ((column[:, None] + (0, 1)) * cell_width_deg / 360).clip(0, 1), column
    )

    def make_chunk(latitude: float) -> Chunk:
        """Build the look table of sample points in the cells of one map row."""
        return Chunk(sampler.build_table(latitude, cells, west_deg, _MIN_MAP_CELL_POINTS * columns))

    return [partial(make_chunk, latitude) for latitude in latitude_deg.tolist()]


class _ParallelSampler:
    """A sampler that places weighted points along parallels, within a budget of looks."""

    def __init__(self, scenario: Scenario, parallel_count: int, effort: float) -> None:
        self._scenario = scenario
        self._look_budget = effort * _allot_looks(_PARALLEL_BUDGET, parallel_count)
        self._sources = {
            span: make_trace_source(scenario, span, parallel_count) for span in scenario.spans
        }

    def build_table(
        self, latitude_deg: float, ground: LongitudeIntervals, origin_deg: float, min_points: float
    ) -> LookTable:
        """Sample stretches of a parallel, and build a look table with a row for each polygon.

        The stretches are in turns from `origin_deg`.
        """
        span = self._scenario.get_span_at(latitude_deg)
        batches = _SliceBatches(self._scenario, self._sources[span], latitude_deg, origin_deg)
        ends, row_count = ground.ends_turns, int(ground.polygon.max()) + 1
        length = np.diff(ends)[:, 0]

        def count_points(trace_length: Floats) -> float:
            """Return the number of points whose looks use up the budget."""
            trace_turns = max(trace_length.sum(), _NEGLIGIBLE)
            return max(min_points, float(self._look_budget * length.sum() / trace_turns))

        trace_length, edges = _measure_traces(batches, ends, count_points)
        max_points, is_exact = count_points(trace_length), edges is not None
        step = length.sum() / max_points
        if is_exact:
            step = max(_MAX_SPACING_TURNS, step)
        parts = np.ceil(length / step - _STEP_COUNT_TOLERANCE).clip(1).astype(np.int64)
        steps = concatenate_ranges(0 * parts, parts) * (length / parts).repeat(parts)
        cuts = np.append(ends[:, 0].repeat(parts) + steps, ends[:, 1])
        cuts = np.unique(cuts if edges is None else np.append(cuts, edges))
        offsets = 0.5 if is_exact else _make_jitter(len(cuts) - 1, latitude_deg)
        x = cuts[:-1] + np.diff(cuts) * offsets
        stretch, is_inside = np.divmod(np.searchsorted(ends.ravel(), x), 2)
        x, weight = x[is_inside == 1], np.diff(cuts)[is_inside == 1]
        row = ground.polygon[stretch[is_inside == 1]]

        (point, observer, start_s, end_s), piece_counts = collect_looks(
            self._iter_pieces(x, batches), len(x), _get_period_s(span)
        )
        row_length = np.bincount(ground.polygon, length)
        weight = weight / row_length[row]
        if not is_exact:
            true_looks = np.bincount(ground.polygon, trace_length) / row_length
            weight = _calibrate_weights(weight, row, piece_counts, true_looks)
        order = np.argsort(row, kind="stable")
        points = GroundPoints(np.full(len(x), latitude_deg), origin_deg + 360 * x, row, weight)
        looks = np.argsort(order)[point], observer, start_s, end_s
        return build_look_table(points.select(order), row_count, looks, _get_period_s(span))

    def _iter_pieces(self, x: Floats, batches: Iterable[TraceSlices]) -> Iterator[LookColumns]:
        """Yield blocks of the pieces of looks at sorted longitudes in turns."""
        satellites = len(self._scenario.observers)
        for batch in batches:
            # Pieces that are in order of time are sorted faster, and joined within their block.
            slices = batch.select(np.argsort(batch.start_s))
            no_row = np.zeros(len(slices.family), np.int64)
            yield from iter_look_pieces(x[None], no_row, slices, satellites, SINGLE_CELL)


class _SliceBatches:
    """The slices on a parallel, with longitudes from an origin, which can be read repeatedly.

    They are kept if they are few, and otherwise computed again for each reading.
    """

    def __init__(
        self, scenario: Scenario, source: TraceSource, latitude_deg: float, origin_deg: float
    ) -> None:
        self._iter_batches = partial(iter_look_batches, scenario, source, SlicingSpec(latitude_deg))
        self._origin_turns, self._kept = origin_deg / 360, list[TraceSlices]()

    def __iter__(self) -> Iterator[TraceSlices]:
        if self._kept:
            yield from self._kept
            return
        batches, count = [], 0
        for batch in self._iter_batches():
            for turns in (batch.west_turns, batch.east_turns):
                turns -= self._origin_turns
            batches.append(batch)
            if (count := count + len(batch.family)) > _MAX_KEPT_SLICES:
                batches.clear()
            yield batch
        self._kept = batches


def _sample_one_cell(plan: Plan, latitude_deg: Floats, longest_s: Floats, effort: float) -> Chunks:
    """Make the chunks of looks within one cell of the repeat cycle, for a fleet on one orbit.

    If the orbit never repeats, a long cycle close to it is used.
    """
    orbit, satellites = plan.scenario.observers[0].orbit, len(plan.scenario.observers)
    budget = _allot_looks(_CELL_BUDGET, len(latitude_deg) / effort)
    cut_slices = _make_revolution_slicer(plan)
    min_points = _MIN_CELL_POINTS if orbit.repeat else _MIN_LONG_RUN_POINTS

    def choose_cycle(covered_turns: float, gap_s: float) -> Cycle:
        """Choose a parallel's cycle from its trace length per revolution and its longest gap."""
        if orbit.repeat:
            return Cycle(orbit.repeat.revolutions, orbit.repeat.days, orbit.nodal_period_s)
        revs = max(_MIN_LONG_RUN_REVS, _LONGEST_GAPS_PER_CYCLE * gap_s / orbit.nodal_period_s)
        looks_per_point = np.clip(revs * covered_turns, budget / min_points, _MAX_LOOKS_PER_POINT)
        # A parallel without traces gets the shortest cycle.
        revs = looks_per_point / covered_turns if covered_turns else 0.0
        # Rounding to a power of two lets neighbouring parallels share a cycle and a chunk.
        approximate_revs = 2 ** round(math.log2(min(max(revs, _MIN_CYCLE_REVS), _MAX_CYCLE_REVS)))
        return Cycle(
            *_find_nearest_cycle(orbit.turns_per_revolution, approximate_revs), orbit.nodal_period_s
        )

    def make_chunk(cycle: Cycle, row_slice: slice, row: Ints, slices: TraceSlices) -> Chunk:
        """Sample one cell of some parallels. `row` is the parallel of each slice."""
        row_count = row_slice.stop - row_slice.start
        ends = np.array([slices.west_turns, slices.east_turns]) * cycle.revolutions
        true_looks = np.bincount(row, ends[1] - ends[0], row_count).astype(float)
        point_count = max(min_points, int(budget / max(true_looks.max(), 1.0)))
        is_exact = 2 * len(row) <= max(point_count, _MIN_CELL_POINTS) * row_count
        if is_exact:
            west_edges, east_edges = ends.reshape(2, row_count, -1) % 1
            cuts = np.sort(np.hstack([west_edges, east_edges]))
            cuts = np.column_stack([np.zeros(row_count), cuts, np.ones(row_count)])
        else:
            cuts = np.tile(np.linspace(0, 1, point_count + 1), (row_count, 1))
        x, weight = (cuts[:, :-1] + cuts[:, 1:]) / 2, np.diff(cuts).ravel()
        period_s = cycle.revolutions * cycle.nodal_period_s
        looks, piece_counts = collect_looks(
            iter_look_pieces(x, row, slices, satellites, cycle), x.size, period_s
        )
        row = np.arange(row_count).repeat(x.shape[1])
        if not is_exact:
            weight = _calibrate_weights(weight, row, piece_counts, true_looks)
        weight[weight < _NEGLIGIBLE] = 0.0
        points = GroundPoints(
            latitude_deg[row_slice][row], 360 * x.ravel() / cycle.revolutions, row, weight
        )
        return Chunk(build_look_table(points, row_count, looks, period_s))

    def make_sliced_chunk(index: int) -> Chunk:
        """Sample one cell of a single parallel, whose traces are cut into slices."""
        slices = cut_slices(latitude_deg[index : index + 1])
        cycle = choose_cycle(np.sum(slices.east_turns - slices.west_turns), gaps_s[index])
        return make_chunk(
            cycle, slice(index, index + 1), np.zeros(len(slices.family), np.int64), slices
        )

    def make_whole_trace_chunk(cycle: Cycle, row_slice: slice) -> Chunk:
        """Sample one cell of consecutive parallels that have whole traces and share a cycle."""
        slices, row_count = cut_slices(latitude_deg[row_slice]), row_slice.stop - row_slice.start
        return make_chunk(
            cycle, row_slice, np.arange(row_count).repeat(len(slices.family) // row_count), slices
        )

    gaps_s = np.nan_to_num(longest_s).tolist()
    if not plan.lattice:
        return [partial(make_sliced_chunk, index) for index in range(len(latitude_deg))]
    observer = plan.scenario.observers[0]
    traces = compute_whole_traces(orbit, observer.sensor, latitude_deg, plan.scenario.geometry)
    covered_turns = traces["length_turns"][:, 0] * satellites * len(plan.lattice.directions)
    cycles, chunks = list(map(choose_cycle, covered_turns.tolist(), gaps_s)), []
    chunk_size = max(1, int(_LOOKS_PER_CHUNK / (budget + 2 * satellites)))
    for (cycle, _), run in groupby(range(len(cycles)), lambda k: (cycles[k], k // chunk_size)):
        indices = list(run)
        chunks.append(partial(make_whole_trace_chunk, cycle, slice(indices[0], indices[-1] + 1)))
    return chunks


def _make_revolution_slicer(plan: Plan) -> Callable[[Floats], TraceSlices]:
    """Make a function that returns one revolution's slices at an array of latitudes.

    With whole traces, it returns equally many for each latitude. Otherwise it takes one latitude.
    """
    scenario, lattice, observer = plan.scenario, plan.lattice, plan.scenario.observers[0]
    period_s = observer.orbit.nodal_period_s
    if not lattice:
        source = make_trace_source(
            scenario, Span(0.0, period_s, is_periodic=True), len(plan.parallels)
        )

        def cut_slices(latitude_deg: Floats) -> TraceSlices:
            """Return the slices of strips and footprints on one parallel."""
            batches = iter_look_batches(scenario, source, SlicingSpec(latitude_deg.item()))
            return TraceSlices.concatenate(list(batches))

        return cut_slices

    def lay_whole_traces(latitude_deg: Floats) -> TraceSlices:
        """Return every satellite's whole traces at these latitudes, as one slice each."""
        traces = compute_whole_traces(
            observer.orbit, observer.sensor, latitude_deg, scenario.geometry
        )
        traces, nodes = traces[:, lattice.directions, None], lattice.crossings
        middle_turns = traces["east_turns"] + nodes["longitude_turns"]
        half_turns = traces["length_turns"] / 2
        time_s = (traces["delay_revs"] + nodes["time_revs"]) * period_s
        lean_s = traces["slope_revs_per_turn"] * half_turns * period_s
        family = np.arange(len(nodes))
        columns = np.broadcast_arrays(
            middle_turns - half_turns, middle_turns + half_turns, time_s, family, lean_s
        )
        return TraceSlices.from_strip_rows(np.array(columns, float).reshape(len(columns), -1))

    return lay_whole_traces


def _measure_traces(
    batches: Iterable[TraceSlices], ends: Floats, count_points: Callable[[Floats], float]
) -> tuple[Floats, Floats | None]:
    """Measure the total length of the traces in each stretch, and list their edges inside those.

    Args:
        ends: The west and east end of each stretch, in turns.
        count_points: Gives the number of points allowed, which falls as the lengths grow.

    Returns:
        The lengths, and the distinct edges, or None if there are too many to have a point each.
    """
    trace_length = np.zeros(len(ends))
    edges: Floats | None = np.empty(0)
    for west, east, *_ in batches:
        trace_length += np.diff(_accumulate_trace_length(west, east, ends))[:, 0]
        if edges is not None:
            edges = np.union1d(edges, np.append(west % 1, east % 1).round(_EDGE_DECIMALS))
            edges = edges[np.searchsorted(ends.ravel(), edges) % 2 == 1]
            if len(edges) + len(ends) > count_points(trace_length):
                edges = None
    return trace_length, edges


def _accumulate_trace_length(west: Floats, east: Floats, x: Floats) -> Floats:
    """Sum the lengths of all the traces between longitude 0 and each `x`, in turns."""
    total = x * np.sum(np.floor(east) - np.floor(west))
    for edges, sign in ((np.sort(west % 1), 1), (np.sort(east % 1), -1)):
        passed = np.searchsorted(edges, x)
        total += sign * (passed * x - np.append(0, np.cumsum(edges))[passed])
    return np.asarray(total)


def _calibrate_weights(weight: Floats, row: Ints, looks: Ints, true_looks: Floats) -> Floats:
    """Adjust the weights so that each row's points have the true mean number of looks."""
    mean = np.bincount(row, weight * looks)
    excess = looks - mean[row]
    slope = (true_looks - mean) / np.maximum(np.bincount(row, weight * excess**2), _NEGLIGIBLE)
    weight = weight * (1 + slope[row] * excess).clip(*_WEIGHT_FACTOR_RANGE)
    return np.asarray(weight / np.bincount(row, weight)[row])


def _make_jitter(count: int, latitude_deg: float) -> Floats:
    """Make quasi-random offsets, between 0 and 1, that cannot alias with a pattern of tracks."""
    # An irrational stride never repeats, and the latitude term decorrelates the parallels.
    return np.asarray(0.01 + 0.98 * ((np.arange(count) * math.sqrt(2) + 137 * latitude_deg) % 1))


@lru_cache(maxsize=256)
def _find_nearest_cycle(turns_per_revolution: float, approximate_revs: int) -> tuple[int, int]:
    """Return the revolutions and days of the cycle of about this length that best fits an orbit."""
    # The range spans a factor of two, which is the spacing of the lengths that are requested.
    first, stop = int(0.7 * approximate_revs), int(1.4 * approximate_revs)
    revolutions = np.arange(first, min(stop, first + _MAX_CYCLE_CANDIDATES))
    days = np.round(revolutions * turns_per_revolution).astype(np.int64)
    # Adding 1 rules out the cycles that reduce to shorter ones.
    drift = np.abs(days / revolutions - turns_per_revolution) + (np.gcd(revolutions, days) > 1)
    return int(revolutions[drift.argmin()]), int(days[drift.argmin()])


def _allot_looks(budget: _LookBudget, parallel_count: float) -> float:
    """Return the number of looks that each parallel gets from a budget."""
    return min(max(budget.total / parallel_count, budget.minimum), budget.maximum)


def _get_period_s(span: Span) -> float:
    """Return the length of a periodic span, or 0 for a window."""
    return span.length_s if span.is_periodic else 0.0
