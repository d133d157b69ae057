"""The strategies that turn ground into weighted points, each with all its looks.

`at_points` is exact, for sites and for the cells of small polygons.

`along_parallels` and `in_map_cells` cut a parallel at the edges of the traces, into stretches in
which all the ground has the same looks. If these are few enough, one point stands for each, and the
result is exact along the parallel. Otherwise points are spread evenly, and weighted to have the
true number of looks. One parallel may then be off by 1%.

`on_parallels` does the same within one cell of the repeat cycle, where the gaps do not depend
on longitude. A long cycle stands in for an orbit that does not repeat.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from isoroute.access.layouts import Cut, Slices, side_and_satellite
from isoroute.access.parallels.whole import whole_traces
from isoroute.analysis.parallels.sectors import trace_source
from isoroute.analysis.points.look_finder import LookFinder
from isoroute.analysis.points.looks import Looks
from isoroute.base.arrays import Floats, Ints, ranges
from isoroute.ground.outline import WHOLE_PARALLEL, Outline, Stretches
from isoroute.model.span import Span
from isoroute.planning.plan import Plan
from isoroute.planning.scenario import Scenario
from isoroute.statistics.looks.look_table import LookTable, Points, build_look_table

_LOOKS_IN_A_PIECE = 300_000
#: The looks for all the parallels of a question, and the least and the most for one.
_LOOKS_ALONG, _LOOKS_IN_A_CELL = (3_000_000, 12_000, 2_000_000), (100_000, 800, 50_000)
_LEAST_POINTS, _LEAST_IN_A_CELL, _LEAST_IN_THE_LONG_RUN = 64, 8, 2
_LEAST_IN_A_MAP_CELL = 3
#: Clouds on a grid, and the time of a look, change even where the looks do not.
_WIDEST_TURNS = 1 / 360
#: The cycle that stands for the long run has at least so many revolutions, so many times those
#: of the longest gap, and at most so many looks at a point.
_LEAST_REVS, _LONGEST_GAPS, _MOST_LOOKS = 256, 16, 300_000


class Chunk(NamedTuple):
    table: LookTable
    #: If the table's rows are the polygons on one parallel, to be pooled: the length of each.
    polygon_lengths: Floats | None = None


#: Each call computes one chunk, so that only a few need to be in memory at a time.
Chunks = Sequence[Callable[[], Chunk]]


class GroundSample(NamedTuple):
    """Weighted ground points and their looks, which stand for some rows of ground."""

    chunks: Chunks
    #: The area of each row, in any unit.
    area: Floats


class _Cycle(NamedTuple):
    """A turn has a cell for each revolution, and each lays its traces `days` cells further west."""

    revolutions: int
    days: int
    each_s: float


def at_points(scenario: Scenario, points: Points, known: Looks | None = None) -> Chunks:
    """From their looks, if those are known already."""
    finder, rows = LookFinder(scenario), int(points.row[-1]) + 1
    size = max(1, int(_LOOKS_IN_A_PIECE * rows / (finder.expected_at(points.latitude_deg) + 1)))

    size = rows if known else size

    def piece(first: int) -> Chunk:
        own = points.where(slice(*np.searchsorted(points.row, (first, first + size))))
        looks = known or finder.looks_at(own.latitude_deg, own.longitude_deg)
        own, count = own._replace(row=own.row - first), min(size, rows - first)
        table = build_look_table(
            own,
            count,
            (looks.site, looks.observer, looks.start_s, looks.end_s),
            _period_s(scenario.span),
        )
        return Chunk(table._replace(site=own.row + first if scenario.request.ground.at else None))

    return [partial(piece, first) for first in range(0, rows, size)]


def on_parallels(plan: Plan, latitude_deg: Floats, longest_s: Floats, effort: float) -> Chunks:
    """For looks that are alike at every longitude, if the plan's are. Each has its longest gap."""
    if plan.by_longitude or plan.scenario.request.usable.clouds:
        return along_parallels(plan.scenario, latitude_deg, plan.parallels.outline, effort)
    return _in_one_cell(plan, latitude_deg, longest_s, effort)


def along_parallels(
    scenario: Scenario, latitude_deg: Floats, outline: Outline | None, effort: float
) -> Chunks:
    along = _Along(scenario, len(latitude_deg), effort)

    def piece(latitude: float) -> Chunk:
        ends, polygon = outline.stretches(latitude) if outline else WHOLE_PARALLEL
        if not len(ends):
            ends, polygon = WHOLE_PARALLEL
        row = np.unique(polygon, return_inverse=True)[1]
        table = along.build_table(
            latitude, Stretches(ends, row), -180.0, _LEAST_POINTS * effort**0.5
        )
        return Chunk(table, np.bincount(row, np.diff(ends)[:, 0]).astype(float))

    return [partial(piece, one) for one in latitude_deg.tolist()]


def in_map_cells(
    scenario: Scenario, latitude_deg: Floats, west_deg: float, width_deg: float, columns: int
) -> Chunks:
    """A piece for each row of a map, with a row for each of its cells."""
    along, column = _Along(scenario, len(latitude_deg), 1.0), np.arange(columns)
    cells = Stretches(((column[:, None] + (0, 1)) * width_deg / 360).clip(0, 1), column)

    def piece(latitude: float) -> Chunk:
        return Chunk(along.build_table(latitude, cells, west_deg, _LEAST_IN_A_MAP_CELL * columns))

    return [partial(piece, one) for one in latitude_deg.tolist()]


class _Along:
    def __init__(self, scenario: Scenario, parallels: int, effort: float) -> None:
        self._scenario, self._looks = scenario, effort * _budget(_LOOKS_ALONG, parallels)
        self._sources = {span: trace_source(scenario, span, parallels) for span in scenario.spans}

    def build_table(
        self, latitude_deg: float, ground: Stretches, origin_deg: float, least: float
    ) -> LookTable:
        """The stretches are in turns from the origin, and their polygons are the rows."""
        span = self._scenario.span_at(latitude_deg)
        slices = self._sources[span].slices(Cut(latitude_deg))
        slices = slices.where(np.argsort(slices.start_s))
        west, east = slices.west_turns - origin_deg / 360, slices.east_turns - origin_deg / 360
        ends, rows = ground.ends, int(ground.polygon.max()) + 1
        length, covered = np.diff(ends)[:, 0], np.diff(_covered_up_to(west, east, ends))[:, 0]
        allowed = max(least, self._looks * length.sum() / max(covered.sum(), 1e-9))

        edges = np.unique(np.append(west % 1, east % 1).round(9))
        edges = edges[np.searchsorted(ends.ravel(), edges) % 2 == 1]
        is_exact = len(edges) + len(ends) <= allowed
        step = max(_WIDEST_TURNS, length.sum() / allowed) if is_exact else length.sum() / allowed
        parts = np.ceil(length / step - 1e-6).clip(1).astype(np.int64)
        steps = ranges(0 * parts, parts) * (length / parts).repeat(parts)
        cuts = np.append(ends[:, 0].repeat(parts) + steps, ends[:, 1])
        cuts = np.unique(np.append(cuts, edges) if is_exact else cuts)
        x = cuts[:-1] + np.diff(cuts) * (0.5 if is_exact else _jitter(len(cuts) - 1, latitude_deg))
        stretch, is_inside = np.divmod(np.searchsorted(ends.ravel(), x), 2)
        x, share = x[is_inside == 1], np.diff(cuts)[is_inside == 1]
        row = ground.polygon[stretch[is_inside == 1]]

        slices = slices._replace(west_turns=west, east_turns=east)
        point, satellite, start_s, end_s = self._looks_at(x, slices)
        row_length = np.bincount(ground.polygon, length)
        share = share / row_length[row]
        if not is_exact:
            true_looks = np.bincount(ground.polygon, covered) / row_length
            share = _calibrated(share, row, np.bincount(point, minlength=len(x)), true_looks)
        order = np.argsort(row, kind="stable")
        points = Points(np.full(len(x), latitude_deg), origin_deg + 360 * x, row, share)
        looks = np.argsort(order)[point], satellite, start_s, end_s
        return build_look_table(points.where(order), rows, looks, _period_s(span))

    def _looks_at(self, x: Floats, slices: Slices) -> tuple[Ints, Ints, Floats, Floats]:
        no_row, satellites = np.zeros(len(slices.family), np.int64), len(self._scenario.observers)
        return _looks_at(x[None], no_row, slices, satellites, _Cycle(1, 1, 0.0))


def _in_one_cell(plan: Plan, latitude_deg: Floats, longest_s: Floats, effort: float) -> Chunks:
    """For a fleet on one orbit. If that never repeats, a long cycle close to it stands in."""
    orbit, satellites = plan.scenario.observers[0].orbit, len(plan.scenario.observers)
    budget, slices_on = _budget(_LOOKS_IN_A_CELL, len(latitude_deg) / effort), _one_revolution(plan)
    least = _LEAST_IN_A_CELL if orbit.repeat else _LEAST_IN_THE_LONG_RUN

    def cycle_for(covered_turns: float, gap_s: float) -> _Cycle:
        if orbit.repeat:
            return _Cycle(orbit.repeat.revolutions, orbit.repeat.days, orbit.nodal_period_s)
        revs = max(_LEAST_REVS, _LONGEST_GAPS * gap_s / orbit.nodal_period_s)
        revs = np.clip(revs * covered_turns, budget / least, _MOST_LOOKS) / (covered_turns or 1e9)
        rough = 2 ** round(math.log2(min(max(revs, 16), 2**26)))
        return _Cycle(*_cycle_near(orbit.turns_per_revolution, rough), orbit.nodal_period_s)

    def piece(cycle: _Cycle, own: slice, row: Ints, slices: Slices) -> Chunk:
        rows, ends = own.stop - own.start, np.array(slices[:2]) * cycle.revolutions
        true_looks = np.bincount(row, ends[1] - ends[0], rows).astype(float)
        count = max(least, int(budget / max(true_looks.max(), 1.0)))
        if is_exact := 2 * len(row) <= max(count, 8) * rows:
            cuts = np.sort(np.hstack(ends.reshape(2, rows, -1) % 1))
            cuts = np.column_stack([np.zeros(rows), cuts, np.ones(rows)])
        else:
            cuts = np.tile(np.linspace(0, 1, count + 1), (rows, 1))
        x, share = (cuts[:, :-1] + cuts[:, 1:]) / 2, np.diff(cuts).ravel()
        looks = _looks_at(x, row, slices, satellites, cycle)
        row = np.arange(rows).repeat(x.shape[1])
        if not is_exact:
            share = _calibrated(share, row, np.bincount(looks[0], minlength=len(row)), true_looks)
        share[share < 1e-9] = 0.0
        points = Points(latitude_deg[own][row], 360 * x.ravel() / cycle.revolutions, row, share)
        return Chunk(build_look_table(points, rows, looks, cycle.revolutions * cycle.each_s))

    def sliced_piece(index: int) -> Chunk:
        slices = slices_on(latitude_deg[index : index + 1])
        cycle = cycle_for(np.sum(slices.east_turns - slices.west_turns), gaps_s[index])
        return piece(cycle, slice(index, index + 1), np.zeros(len(slices[0]), np.int64), slices)

    def whole_piece(cycle: _Cycle, own: slice) -> Chunk:
        slices, rows = slices_on(latitude_deg[own]), own.stop - own.start
        return piece(cycle, own, np.arange(rows).repeat(len(slices[0]) // rows), slices)

    gaps_s = np.nan_to_num(longest_s).tolist()
    if not plan.lattice:
        return [partial(sliced_piece, index) for index in range(len(latitude_deg))]
    first = plan.scenario.observers[0]
    traces = whole_traces(orbit, first.sensor, latitude_deg, plan.scenario.geometry)
    covered_turns = traces["length_turns"][:, 0] * satellites * len(plan.lattice.sides)
    cycles, pieces = list(map(cycle_for, covered_turns.tolist(), gaps_s)), []
    size = max(1, int(_LOOKS_IN_A_PIECE / (budget + 2 * satellites)))
    for (cycle, _), run in groupby(range(len(cycles)), lambda k: (cycles[k], k // size)):
        indices = list(run)
        pieces.append(partial(whole_piece, cycle, slice(indices[0], indices[-1] + 1)))
    return pieces


def _one_revolution(plan: Plan) -> Callable[[Floats], Slices]:
    """Gives the traces of one parallel; or where they are whole, as many on each of several."""
    scenario, lattice, first = plan.scenario, plan.lattice, plan.scenario.observers[0]
    period_s = first.orbit.nodal_period_s
    if not lattice:
        source = trace_source(scenario, Span(0.0, period_s, periodic=True), len(plan.parallels))
        return lambda latitude_deg: source.slices(Cut(latitude_deg.item()))

    def whole(latitude_deg: Floats) -> Slices:
        traces = whole_traces(first.orbit, first.sensor, latitude_deg, scenario.geometry)
        traces, nodes = traces[:, lattice.sides, None], lattice.crossings
        middle, half = traces["east_turns"] + nodes["longitude_turns"], traces["length_turns"] / 2
        time_s = (traces["delay_revs"] + nodes["time_revs"]) * period_s
        lean_s, family = traces["slope_revs_per_turn"] * half * period_s, np.arange(len(nodes))
        columns = np.broadcast_arrays(middle - half, middle + half, time_s, family, lean_s, time_s)
        return Slices(*(one.astype(float).ravel() for one in columns))

    return whole


def _looks_at(
    x: Floats, row: Ints, slices: Slices, satellites: int, cycle: _Cycle
) -> tuple[Ints, Ints, Floats, Floats]:
    """`x` has a row of rising places within a cell for each parallel, and `row` is each slice's.

    A place stands in every cell of a trace, and each cell is that of one revolution of the cycle.
    """
    count, keys = x.shape[1], (x + 2 * np.arange(len(x))[:, None]).ravel()
    west, east = slices.west_turns * cycle.revolutions, slices.east_turns * cycle.revolutions
    first, stop = (
        (np.floor(edge).astype(np.int64) - row) * count + np.searchsorted(keys, 2 * row + edge % 1)
        for edge in (west, east)
    )
    own = np.arange(len(row)).repeat(stop - first)
    cell, point = np.divmod(ranges(first, stop - first), count)
    point += (row * count)[own]
    rate_s = 2 * slices.lean_s / np.maximum(east - west, 1e-300)
    later_s = (cell + x.ravel()[point] - ((west + east) / 2)[own]) * rate_s[own]
    if cycle.revolutions > 1:
        back = pow(cycle.days, -1, cycle.revolutions)
        later_s += cell * back % cycle.revolutions * cycle.each_s
    satellite = side_and_satellite(slices.family, satellites)[1][own]
    return point, satellite, slices.start_s[own] + later_s, slices.end_s[own] + later_s


def _covered_up_to(west: Floats, east: Floats, x: Floats) -> Floats:
    """The length of all the traces together between 0 and each place of a turn."""
    total = x * np.sum(np.floor(east) - np.floor(west))
    for edges, sign in ((np.sort(west % 1), 1), (np.sort(east % 1), -1)):
        passed = np.searchsorted(edges, x)
        total += sign * (passed * x - np.append(0, np.cumsum(edges))[passed])
    return np.asarray(total)


def _calibrated(share: Floats, row: Ints, looks: Ints, true_looks: Floats) -> Floats:
    """Shares tilted so that each row's points have, on average, the true number of looks."""
    mean = np.bincount(row, share * looks)
    excess = looks - mean[row]
    slope = (true_looks - mean) / np.maximum(np.bincount(row, share * excess**2), 1e-9)
    share = share * (1 + slope[row] * excess).clip(0.2, 1.8)
    return np.asarray(share / np.bincount(row, share)[row])


def _jitter(count: int, latitude_deg: float) -> Floats:
    """Places within even steps that keep time with no pattern of tracks."""
    return np.asarray(0.01 + 0.98 * ((np.arange(count) * math.sqrt(2) + 137 * latitude_deg) % 1))


@lru_cache(maxsize=256)
def _cycle_near(turns_per_revolution: float, rough: int) -> tuple[int, int]:
    """Of the cycles with about so many revolutions, the one whose tracks drift least from these."""
    revolutions = np.arange(int(0.7 * rough), min(int(1.4 * rough), int(0.7 * rough) + 20_000))
    days = np.round(revolutions * turns_per_revolution).astype(np.int64)
    drift = np.abs(days / revolutions - turns_per_revolution) + (np.gcd(revolutions, days) > 1)
    return int(revolutions[drift.argmin()]), int(days[drift.argmin()])


def _budget(looks: tuple[int, int, int], parallels: float) -> float:
    return min(max(looks[0] / parallels, looks[1]), looks[2])


def _period_s(span: Span) -> float:
    return span.length_s * span.periodic
