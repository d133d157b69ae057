"""The boundary, in longitude and time, of the ground that enough footprints cover at once.

An edge of a patch lies on that boundary wherever it is inside exactly one footprint too few. Each
edge is tested by itself against its neighbours in a grid, so a rounding error cannot spread.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.access.layouts import PATCH_WIDTH_TOLERANCE, find_nonnegative
from isoroute.base.arrays import Floats, Ints, Record, Records, fill_growing_array, make_record_type
from isoroute.base.compiled import helper, kernel, noinline_helper
from isoroute.engines import SLIVER_TURNS


class Edges(NamedTuple):
    """Straight edges in longitude (turns) and time, at which ground enters or leaves the view."""

    west_turns: Floats
    east_turns: Floats
    middle_s: Floats
    #: How much later than the middle the east end is passed.
    lean_s: Floats
    #: 1 where the ground leaves the view, and 0 where it enters.
    is_set: Floats


class Boundary(NamedTuple):
    """The edges of the covered ground, and the fewest and most footprints over any ground."""

    edges: Edges
    min_in_view: int
    max_in_view: int


class _Grid(NamedTuple):
    """Cells of longitude and time. Cell k lists the patches from `starts[k]` to `starts[k + 1]`."""

    first_s: float
    rows_per_s: float
    rows: int
    columns: int
    starts: Ints
    members: Ints


class _Task(NamedTuple):
    """What `_write_boundary` is asked for."""

    fold: int
    #: The interval in which footprints are counted, which leaves out the caps at its ends.
    from_s: float
    until_s: float
    #: Every patch of this many has its footprints counted in full, for the extremes.
    count_stride: int
    #: The sorted ends of the stretches of ground, in turns from longitude 0 and within one turn.
    ground_turns: Floats


#: A straight edge of one observer's patch, from (`start_s`, `from_turns`) to the other end.
_Edge = tuple[float, float, float, float]
#: The edge for which a patch or an observer was last met, and the share of it that is covered.
_VISIT = make_record_type(edge=int, share=float)
#: An edge's entry into (`step` 1) or exit from (-1) a patch, at a fraction of its length.
_CHANGE = make_record_type(fraction=float, step=np.int32, observer=np.int32)
#: The rows of an array of `Edges`.
_WEST, _EAST, _MIDDLE, _LEAN, _IS_SET = range(len(Edges._fields))
#: Each footprint is widened by its own amount, from this to twice this, so that no edges coincide.
_TIE_TURNS = SLIVER_TURNS / 10
#: A part of an edge below this fraction is rounding error between neighbouring patches.
_MIN_FRACTION = 1e-6
#: Parts that add up to this fraction are the whole edge, but for rounding error.
_WHOLE_EDGE = 1 - 1e-12
#: Up to this many footprints in view on average, every edge counts towards the extremes.
_FULLY_COUNTED_DEPTH = 4.0
#: The duration of the edge that counts the footprints all round the parallel, at one instant.
_INSTANT_S = 1e-3
#: The capacity for the changes along one edge, for each observer.
_CHANGES_PER_OBSERVER = 64


def list_edges(patches: Records) -> Edges:
    """List the edges of all the patches, whether or not others cover them."""
    start_s, end_s = np.tile(patches["start_s"], 2), np.tile(patches["end_s"], 2)
    first = np.append(patches["first_west"], patches["first_east"])
    last = np.append(patches["last_west"], patches["last_east"])
    width = np.minimum(
        patches["first_east"] - patches["first_west"], patches["last_east"] - patches["last_west"]
    )
    # A patch that goes all round the parallel has no edges, which is shown by giving them no width.
    last = np.where(np.tile(width > 1 - PATCH_WIDTH_TOLERANCE, 2), first, last)
    is_eastward = last > first
    is_set = is_eastward == (np.arange(len(first)) < len(patches))
    lean_s = np.where(is_eastward, 0.5, -0.5) * (end_s - start_s)
    west, east = np.minimum(first, last), np.maximum(first, last)
    return Edges(west, east, (start_s + end_s) / 2, lean_s, is_set.astype(float))


def find_boundary(
    patches: Records,
    fold: int,
    from_s: float,
    until_s: float,
    ground_turns: Floats,
    copies: int = 1,
) -> Boundary:
    """Find the boundary of the ground that `fold` observers' patches cover at once.

    Ground that is covered at `from_s` comes into view then, but nothing leaves it at `until_s`. The
    boundaries of consecutive intervals can therefore be put together.

    Args:
        patches: `PATCH` records of the time between `from_s` and `until_s`, with their caps.
        ground_turns: The sorted (west, east) stretches of interest, within one turn. Edges that lie
            elsewhere may be left out.
        copies: This many times as many edges as usual count towards the extremes, at most.
    """
    if not len(patches):
        return Boundary(Edges(*np.empty((len(Edges._fields), 0))), 0, 0)
    duration_s = patches["end_s"] - patches["start_s"]
    width_turns = patches["last_east"] - patches["last_west"]
    grid = _build_grid(
        patches, float(duration_s.mean()), float(width_turns.mean()), from_s, until_s
    )
    depth = float(duration_s @ width_turns) / (until_s - from_s)
    # An odd stride does not keep to the same step of every access.
    stride = 2 * int(depth / _FULLY_COUNTED_DEPTH) ** 2 // copies | 1
    task = _Task(fold, float(from_s), float(until_s), stride, np.array(ground_turns, float).ravel())
    observer_count = int(patches["observer"].max()) + 1
    changes = np.empty(
        min(8 * len(patches), _CHANGES_PER_OBSERVER * (observer_count + 64)), _CHANGE
    )
    extremes = np.empty(2, np.int64)

    def write_edges(out: Floats) -> int:
        """Write the boundary's edges to `out`, and return their count."""
        visits = np.zeros(len(patches), np.int64), np.zeros(observer_count, _VISIT)
        return _write_boundary(patches, grid, task, *visits, changes, extremes, out)

    rows = fill_growing_array(write_edges, 3 * len(patches), rows=len(Edges._fields))
    min_count, max_count = extremes.tolist()
    return Boundary(Edges(*rows.copy()), min(min_count, max_count), max_count)


def _build_grid(
    patches: Records, mean_duration_s: float, mean_turns: float, from_s: float, until_s: float
) -> _Grid:
    """Build a grid whose cells are about the size of a patch, but no more than the patches."""
    rows = int(min((until_s - from_s) / mean_duration_s, len(patches) / 2)) + 1
    columns = int(min(1 / (mean_turns + SLIVER_TURNS), len(patches) / rows)) + 1
    starts = np.zeros(rows * columns + 2, np.int64)
    grid = _Grid(float(from_s), rows / (until_s - from_s), rows, columns, starts, starts[:0])
    _register_patches(patches, grid)
    np.cumsum(starts, out=starts)
    grid = grid._replace(members=np.empty(starts[-1], np.int64))
    _register_patches(patches, grid)
    return grid


@kernel
def _register_patches(patches: Records, grid: _Grid) -> None:
    """Count each cell's patches in `starts`, or else list them in `members` if that has room.

    The counts are written two places late. After they have been accumulated, listing the patches
    advances each cell's entry, which leaves the offsets in their right places.
    """
    for index in range(len(patches)):
        patch = patches[index]
        west, east = min(patch.first_west, patch.last_west), max(patch.first_east, patch.last_east)
        first_row, stop_row, first_column, stop_column = _find_cells(
            grid, (patch.start_s, west, patch.end_s, east)
        )
        for row in range(first_row, stop_row):
            for column in range(first_column, stop_column):
                cell = row * grid.columns + (
                    column if column < grid.columns else column - grid.columns
                )
                if len(grid.members):
                    grid.members[grid.starts[cell + 1]] = index
                    grid.starts[cell + 1] += 1
                else:
                    grid.starts[cell + 2] += 1


@helper
def _find_cells(grid: _Grid, edge: _Edge) -> tuple[int, int, int, int]:
    """Return the ranges of rows and of columns that an edge spans. Columns may wrap round once."""
    start_s, from_turns, end_s, to_turns = edge
    first_row = min(max(int((start_s - grid.first_s) * grid.rows_per_s), 0), grid.rows - 1)
    last_row = min(max(int((end_s - grid.first_s) * grid.rows_per_s), 0), grid.rows - 1)
    west = min(from_turns, to_turns) - 2 * _TIE_TURNS
    east = max(from_turns, to_turns) + 2 * _TIE_TURNS - math.floor(west)
    first_column = min(int((west - math.floor(west)) * grid.columns), grid.columns - 1)
    stop_column = min(int(east * grid.columns) + 1, first_column + grid.columns)
    return first_row, last_row + 1, first_column, stop_column


@kernel
def _write_boundary(
    patches: Records,
    grid: _Grid,
    task: _Task,
    patch_visits: Ints,
    observer_visits: Records,
    changes: Records,
    extremes: Ints,
    out: Floats,
) -> int:
    """Write the exposed parts of all edges to `out`, and return their count.

    After the last patch, one more edge runs all round the parallel, only to count the footprints
    where their edges never move.

    Args:
        patch_visits, observer_visits: Zeroed workspace, by patch and by observer (`_VISIT`).
        changes: Workspace of `_CHANGE` records.
        extremes: Output: the fewest and the most footprints in view.
        out: Output with the rows of `Edges`. Edges that do not fit are counted but not written.
    """
    count, min_count, max_count = 0, len(observer_visits), 0
    for number in range(2 * len(patches) + 1):
        index, is_east = number >> 1, number & 1
        instant_s = (task.from_s + task.until_s) / 2
        observer, edge = -1, (instant_s, 0.0, instant_s + _INSTANT_S, 1.0)
        if index < len(patches):
            patch = patches[index]
            width = min(patch.first_east - patch.first_west, patch.last_east - patch.last_west)
            from_turns = patch.first_east if is_east else patch.first_west
            to_turns = patch.last_east if is_east else patch.last_west
            observer, edge = patch.observer, (patch.start_s, from_turns, patch.end_s, to_turns)
            if width > 1 - PATCH_WIDTH_TOLERANCE or abs(to_turns - from_turns) <= SLIVER_TURNS:
                continue
        start_s, from_turns, end_s, to_turns = edge
        if start_s >= task.until_s or not _touches_ground(task.ground_turns, from_turns, to_turns):
            continue
        is_counted = observer < 0 or index % task.count_stride == 0
        is_counted &= (task.from_s <= start_s and end_s <= task.until_s) or observer < 0
        outward_turns = _get_tie_turns(observer) * (2 * is_east - 1)
        change_count, depth = _list_changes(
            patches,
            grid,
            (start_s, from_turns + outward_turns, end_s, to_turns + outward_turns),
            (number + 1, observer, len(observer_visits) + 1 if is_counted else task.fold),
            patch_visits,
            observer_visits,
            changes,
        )
        begin, exposed_from, turns = 0.0, math.nan, to_turns - from_turns
        for position in range(change_count + 1):
            end = changes[position].fraction if position < change_count else 1.0
            if end > begin:
                is_exposed = depth == task.fold - 1 and observer >= 0
                if is_exposed and math.isnan(exposed_from):
                    exposed_from = begin
                if not is_exposed and not math.isnan(exposed_from):
                    count = _append_edge(out, count, edge, exposed_from, begin, is_east)
                    exposed_from = math.nan
                inside = depth + (observer >= 0)
                if (
                    is_counted
                    and (depth < min_count or inside > max_count)
                    and end - begin > _MIN_FRACTION
                ):
                    ends = from_turns + begin * turns, from_turns + end * turns
                    if _touches_ground(task.ground_turns, ends[0], ends[1]):
                        min_count, max_count = min(min_count, depth), max(max_count, inside)
                begin = end
            if position < change_count:
                depth += changes[position].step
        if not math.isnan(exposed_from):
            count = _append_edge(out, count, edge, exposed_from, 1.0, is_east)
    extremes[0], extremes[1] = min_count, max_count
    return count


@noinline_helper
def _list_changes(
    patches: Records,
    grid: _Grid,
    edge: _Edge,
    query: tuple[int, int, int],
    patch_visits: Ints,
    observer_visits: Records,
    changes: Records,
) -> tuple[int, int]:
    """List where an edge enters and leaves other observers' patches, in order along it.

    Args:
        query: A number for the edge, its observer, and the depth beyond which nothing matters.

    Returns:
        The number of changes, and the number of footprints over the edge before the first.
    """
    number, observer, max_depth = query
    start_s, from_turns, end_s, to_turns = edge
    first_row, stop_row, first_column, stop_column = _find_cells(grid, edge)
    count = depth = 0
    for row in range(first_row, stop_row):
        for column in range(first_column, stop_column):
            cell = row * grid.columns + (column if column < grid.columns else column - grid.columns)
            for member in range(grid.starts[cell], grid.starts[cell + 1]):
                index = grid.members[member]
                patch = patches[index]
                low_s, high_s = max(start_s, patch.start_s), min(end_s, patch.end_s)
                if high_s <= low_s or patch.observer == observer or patch_visits[index] == number:
                    continue
                patch_visits[index] = number
                low, high = (
                    (low_s - start_s) / (end_s - start_s),
                    (high_s - start_s) / (end_s - start_s),
                )
                low_past_west, low_width = _locate(
                    patch, low_s, from_turns + low * (to_turns - from_turns)
                )
                high_past_west, high_width = _locate(
                    patch, high_s, from_turns + high * (to_turns - from_turns)
                )
                first_lap = math.ceil(min(low_past_west - low_width, high_past_west - high_width))
                for lap in range(first_lap, math.floor(max(low_past_west, high_past_west)) + 1):
                    begin, end = find_nonnegative(low_past_west - lap, high_past_west - lap)
                    east_begin, east_end = find_nonnegative(
                        low_width - (low_past_west - lap), high_width - (high_past_west - lap)
                    )
                    begin, end = max(begin, east_begin), min(end, east_end)
                    if end <= begin or count + 2 > len(changes):
                        continue
                    begin = low + begin * (high - low)
                    end = high if end == 1 else low + end * (high - low)
                    entry, departure = changes[count], changes[count + 1]
                    entry.fraction, entry.step, departure.fraction, departure.step = (
                        begin,
                        1,
                        end,
                        -1,
                    )
                    entry.observer = departure.observer = patch.observer
                    visit, count = observer_visits[patch.observer], count + 2
                    share = visit.share if visit.edge == number else 0.0
                    visit.edge, visit.share = number, share + end - begin
                    if share < _WHOLE_EDGE <= visit.share:
                        depth += 1
                        if depth >= max_depth:
                            return 0, depth
    # The observers that cover the whole edge are in `depth`. Insertion sorts the others' changes.
    kept_count = 0
    for position in range(count):
        fraction, step = changes[position].fraction, changes[position].step
        if observer_visits[changes[position].observer].share >= _WHOLE_EDGE:
            continue
        slot = kept_count
        while slot and changes[slot - 1].fraction > fraction:
            changes[slot] = changes[slot - 1]
            slot -= 1
        change, kept_count = changes[slot], kept_count + 1
        change.fraction, change.step = fraction, step
    return kept_count, depth


@helper
def _locate(patch: Record, time_s: float, turns: float) -> tuple[float, float]:
    """Return how far east of a patch's west edge a point lies, and the patch's width then."""
    fraction = (time_s - patch.start_s) / (patch.end_s - patch.start_s)
    west = patch.first_west + fraction * (patch.last_west - patch.first_west)
    east = patch.first_east + fraction * (patch.last_east - patch.first_east)
    tie_turns = _get_tie_turns(patch.observer)
    return turns - (west - tie_turns), east - west + 2 * tie_turns


@helper
def _get_tie_turns(observer: int) -> float:
    """Return the amount by which an observer's patches are widened. No two are the same."""
    spread = observer * 0.6180339887498949
    return _TIE_TURNS * (1 + spread - math.floor(spread))


@helper
def _touches_ground(ground_turns: Floats, from_turns: float, to_turns: float) -> bool:
    """Return whether an interval of longitude overlaps the stretches with these sorted ends."""
    west = min(from_turns, to_turns)
    west, width = west - math.floor(west - ground_turns[0]), abs(to_turns - from_turns)
    passed, stop = 0, len(ground_turns)
    while passed < stop:
        middle = (passed + stop) >> 1
        passed, stop = (middle + 1, stop) if ground_turns[middle] <= west else (passed, middle)
    next_turns = ground_turns[passed] if passed < len(ground_turns) else ground_turns[0] + 1
    return bool(passed & 1) or next_turns < west + width


@helper
def _append_edge(
    out: Floats, count: int, edge: _Edge, begin: float, end: float, is_east: int
) -> int:
    """Append the part of an edge between two fractions of its length, and return the new count."""
    start_s, from_turns, end_s, to_turns = edge
    if count < out.shape[1]:
        first = from_turns + begin * (to_turns - from_turns)
        last = to_turns if end == 1 else from_turns + end * (to_turns - from_turns)
        is_eastward, half_s = to_turns > from_turns, (end - begin) * (end_s - start_s) / 2
        out[_WEST, count], out[_EAST, count] = min(first, last), max(first, last)
        out[_MIDDLE, count] = start_s + (begin + end) * (end_s - start_s) / 2
        out[_LEAN, count] = half_s if is_eastward else -half_s
        out[_IS_SET, count] = is_eastward != bool(is_east)
    return count + 1
