"""The gaps in many small polygons, computed from points instead of parallels.

Across a small polygon, the edge of every look is a straight line. A pass that sees all four corners
of the bounding box sees the whole polygon. If it sees only some corners, its edge is found by
bisection along the sides of the box. The edges cut the polygon into cells, and one point represents
each cell.
"""

import math
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from isoroute.analysis.points.look_finder import LookFinder
from isoroute.analysis.points.looks import Looks
from isoroute.base.arrays import Flags, Floats, Ints
from isoroute.base.work import map_in_parallel, run_as_subtask
from isoroute.model import earth
from isoroute.model.sensor import compute_narrowest_width_rad
from isoroute.planning.scenario import Scenario
from isoroute.statistics.gap_table import (
    CONTINUOUS,
    COVERAGE,
    FRACTION_WITH_GAPS,
    LOOKS,
    MAX,
    GapTable,
    concatenate_gap_tables,
)
from isoroute.statistics.looks.look_table import GroundPoints
from isoroute.statistics.pooling import pool_gap_table

#: The method is used for at least this many polygons. For fewer, parallels are fast enough.
MIN_POLYGON_COUNT = 20
#: The maximum diagonal of a bounding box, across which the edge of a strip is nearly straight.
_MAX_DIAGONAL_KM = 20.0
#: Nearer the poles than this, a straight edge is curved in longitude and latitude.
_MAX_LATITUDE_DEG = 85.0
#: The narrowest strip must span this many diagonals, so that it cannot pass between the corners.
_DIAGONALS_PER_STRIP = 2
#: A footprint must span more diagonals than a strip, because its edge is curved.
_DIAGONALS_PER_FOOTPRINT = 50
#: The length of one degree of a great circle.
_KM_PER_DEG = math.radians(earth.MEAN_RADIUS_KM)
#: The number of rounds in the search for an edge. They locate it to 1/4096 of the box's side.
_BISECTION_ROUNDS = 4
#: Each round cuts the interval into this many parts. More than two saves propagating the fleet for
#: further rounds.
_BISECTION_PARTS = 8
#: The number of latitude bands over which a polygon's cells are weighted. It is large enough for
#: every cell to span several.
_WEIGHTING_BANDS = 400
#: A polygon that more edges cross is left to the parallels, because its cells grow with the square
#: of the edges.
_MAX_EDGES = 24
#: Polygons are processed in chunks of about this many looks, to limit memory.
_LOOKS_PER_CHUNK = 200_000
#: A gap may vary across a polygon by this time, to which a survey also proves the longest gap.
_GAP_TOLERANCE_S = 1.0
#: It may vary by this fraction of the longest gap if that is more, again as in a survey.
_GAP_TOLERANCE_FRACTION = 2e-4
#: An edge is extended by this fraction at each end, so that it crosses the box despite rounding.
_EDGE_OVERSHOOT = 0.01
#: A floor for divisors that may be zero, far below any real value.
_TINY = 1e-300
#: The corners of a unit box, anticlockwise from the south-west.
_CORNERS = np.array([(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)])


class PolygonGaps(NamedTuple):
    """The gaps of several small polygons, with one row for each polygon."""

    table: GapTable
    latitude_deg: Floats
    area: Floats
    #: False where the gaps vary too much across a polygon, or too many edges cross it, for this
    #: method.
    is_accurate: Flags
    #: One point for each cell of a polygon. All the ground in a cell has the same looks.
    points: GroundPoints


def flag_small_polygons(scenario: Scenario, polygons: Any) -> Flags:
    """Flag the Shapely polygons that are small enough for every look's edge to be a straight line.

    No strip may pass between the corners of the bounding box, and no edge may bend across it.
    """
    import shapely

    sensors_and_orbits = {(observer.sensor, observer.orbit) for observer in scenario.observers}
    narrowest_km = earth.MEAN_RADIUS_KM * min(
        compute_narrowest_width_rad(sensor, orbit) for sensor, orbit in sensors_and_orbits
    )
    diagonals = _DIAGONALS_PER_FOOTPRINT if scenario.has_footprints else _DIAGONALS_PER_STRIP
    max_diagonal_km = min(_MAX_DIAGONAL_KM, narrowest_km / diagonals)
    boxes = shapely.bounds(polygons)
    is_well_placed = np.abs(boxes[:, 1::2]).max(axis=1) < _MAX_LATITUDE_DEG
    # A polygon may not straddle the equator if the hemispheres have different windows.
    is_well_placed &= (boxes[:, 1] * boxes[:, 3] > 0) | (len(scenario.spans) == 1)
    return np.asarray((_measure_diagonals_km(boxes) <= max_diagonal_km) & is_well_placed)


class _TooManyEdgesError(Exception):
    """Too many edges cross a polygon, when all the polygons were needed."""


def try_all_polygon_gaps(scenario: Scenario, polygons: Any) -> PolygonGaps | None:
    """Compute the gaps of all the polygons, or give up as soon as the method fails for one."""
    try:
        polygon_gaps = compute_polygon_gaps(scenario, polygons, needs_all=True)
    except _TooManyEdgesError:
        return None
    return polygon_gaps if polygon_gaps.is_accurate.all() else None


def compute_polygon_gaps(scenario: Scenario, polygons: Any, needs_all: bool = False) -> PolygonGaps:
    """Compute the gap distribution of each of an array of small Shapely polygons."""
    import shapely

    finder, boxes = LookFinder(scenario), shapely.bounds(polygons)
    latitude_deg = boxes[:, 1::2].mean(axis=1)
    chunk_size = max(
        1, int(_LOOKS_PER_CHUNK * len(boxes) / (finder.estimate_look_count(latitude_deg) + 1))
    )

    def solve_chunk(first: int) -> tuple[GapTable, Flags, GroundPoints]:
        """Return the gap table, few-edge flags and points of the polygons from `first` on."""
        chunk = slice(first, first + chunk_size)
        with run_as_subtask():
            table, has_few_edges, points = _solve_polygons(
                scenario, finder, polygons[chunk], boxes[chunk], needs_all
            )
        return table, has_few_edges, points._replace(row=points.row + first)

    chunks = map_in_parallel("Polygons", solve_chunk, range(0, len(boxes), chunk_size))
    tables, has_few_edges, points = zip(*chunks, strict=True)
    table = concatenate_gap_tables(tables)
    # The gap between two crossing passes varies by the time that a pass takes to cross the box.
    period_s = max(observer.orbit.nodal_period_s for observer in scenario.observers)
    variation_s = _measure_diagonals_km(boxes) * period_s / (360 * _KM_PER_DEG)
    tolerance_s = np.maximum(_GAP_TOLERANCE_S, _GAP_TOLERANCE_FRACTION * table.figures[:, MAX])
    is_uniform = ~(variation_s > tolerance_s)
    area = shapely.area(polygons) * np.cos(np.radians(latitude_deg))
    all_points = GroundPoints(*map(np.concatenate, zip(*points, strict=True)))
    return PolygonGaps(
        table, latitude_deg, area, is_uniform & np.concatenate(has_few_edges), all_points
    )


def _solve_polygons(
    scenario: Scenario, finder: LookFinder, polygons: Any, boxes: Floats, needs_all: bool
) -> tuple[GapTable, Flags, GroundPoints]:
    """Return polygons' gap table, which are crossed by few enough swath edges, and their points."""
    import shapely

    edge_box, ends_deg, has_few_edges = _find_look_edges(finder, boxes, needs_all)
    cells = {
        polygon_index: _cut_into_cells(
            polygons[polygon_index], boxes[polygon_index], ends_deg[list(edges)]
        )
        for polygon_index, edges in groupby(range(len(edge_box)), key=edge_box.tolist().__getitem__)
    }
    shapes = np.concatenate([polygons, *cells.values()])
    longitude_deg, latitude_deg = shapely.get_coordinates(shapely.point_on_surface(shapes)).T
    table = finder.compute_gaps(latitude_deg, longitude_deg)

    rows, tables, first = np.arange(len(polygons)), [table], len(polygons)
    for polygon_index, polygon_cells in cells.items():
        rows[polygon_index] = len(shapes) + len(tables) - 1
        cell_table = table.select_rows(np.arange(first, first + len(polygon_cells)))
        tables.append(_pool_cells(cell_table, polygon_cells, scenario))
        first += len(polygon_cells)
    row = np.append(
        np.arange(len(polygons)),
        [polygon_index for polygon_index in cells for _ in cells[polygon_index]],
    )
    row, area = row.astype(np.int64), shapely.area(shapes)
    area[list(cells)] = 0
    points = GroundPoints(latitude_deg, longitude_deg, row, area / np.bincount(row, area)[row])
    order = np.argsort(row, kind="stable")
    return (
        concatenate_gap_tables(tables).select_rows(rows),
        has_few_edges,
        points.select(order[area[order] > 0]),
    )


def _find_look_edges(
    finder: LookFinder, boxes: Floats, needs_all: bool
) -> tuple[Ints, Floats, Flags]:
    """Find, by bisection, the edges of the looks that cover only part of a bounding box.

    Returns:
        The box of each edge, the edge's two ends as (longitude, latitude) in degrees, and a flag
        for each box that has few enough edges. The edges of the other boxes are left out.
    """

    def find_box_looks(box: Ints, fractions: Floats) -> Looks:
        """Find the looks at points given as fractions of each box's width and height."""
        longitude_deg, latitude_deg = _locate_in_boxes_deg(boxes[box], fractions).T
        return finder.find_looks(latitude_deg, longitude_deg)

    looks = find_box_looks(np.arange(len(boxes)).repeat(4), np.tile(_CORNERS, (len(boxes), 1)))
    pass_keys, pass_index = np.unique(_make_pass_keys(looks), return_inverse=True)
    pairs, pair = np.unique(looks.site // 4 * len(pass_keys) + pass_index, return_inverse=True)
    sees_corner = np.zeros((len(pairs), 4), np.bool_)
    sees_corner[pair, looks.site % 4] = True
    crossed, side = np.nonzero(sees_corner != np.roll(sees_corner, -1, axis=1))
    box, edge_pass = np.divmod(pairs[crossed], max(1, len(pass_keys)))
    has_few_edges = np.bincount(box, minlength=len(boxes)) <= 2 * _MAX_EDGES
    if needs_all and not has_few_edges.all():
        raise _TooManyEdgesError
    crossed, side, box, edge_pass = (
        column[has_few_edges[box]] for column in (crossed, side, box, edge_pass)
    )
    if not len(box):
        return box, np.empty((0, 2, 2)), has_few_edges

    start, step = _CORNERS[side], _CORNERS[(side + 1) % 4] - _CORNERS[side]
    for _ in range(_BISECTION_ROUNDS):
        step = step / _BISECTION_PARTS
        fractions = start[:, None] + step[:, None] * np.arange(1, _BISECTION_PARTS)[:, None]
        looks = find_box_looks(box.repeat(_BISECTION_PARTS - 1), fractions.reshape(-1, 2))
        is_seen = np.zeros(len(box) * (_BISECTION_PARTS - 1), np.bool_)
        is_edge_pass = (
            _make_pass_keys(looks) == pass_keys[edge_pass[looks.site // (_BISECTION_PARTS - 1)]]
        )
        is_seen[looks.site[is_edge_pass]] = True
        matches_start = (
            is_seen.reshape(-1, _BISECTION_PARTS - 1) == sees_corner[crossed, side][:, None]
        )
        start = start + step * matches_start.sum(axis=1, keepdims=True)
    return (
        box[::2],
        _locate_in_boxes_deg(boxes[box], start + step / 2).reshape(-1, 2, 2),
        has_few_edges,
    )


def _cut_into_cells(polygon: Any, box: Floats, ends_deg: Floats) -> Any:
    """Cut a polygon along the edges that cross its box, and return the Shapely cells."""
    import shapely

    overshoot_deg = _EDGE_OVERSHOOT * (ends_deg - ends_deg[:, ::-1])
    lines = shapely.union_all(
        [shapely.box(*box).boundary, *shapely.linestrings(ends_deg + overshoot_deg)]
    )
    cells = shapely.intersection(shapely.get_parts(shapely.polygonize([lines])), polygon)
    return cells[shapely.area(cells) > 0]


def _pool_cells(table: GapTable, cells: Any, scenario: Scenario) -> GapTable:
    """Pool the gap tables of a polygon's cells into one row.

    As in any region, gaps are pooled along each band of latitude, and the bands are weighted by
    area.
    """
    import shapely

    area, figures = _compute_band_areas(cells), table.figures
    # A window has one more look than it has gaps.
    extra_looks = 0 if scenario.span.is_periodic else 1
    gap_count = figures[:, FRACTION_WITH_GAPS] * (figures[:, LOOKS] - extra_looks)
    area_with_gaps = area @ (figures[:, COVERAGE] - figures[:, CONTINUOUS])
    weight = (area_with_gaps / np.maximum(area @ gap_count, _TINY)) @ area * gap_count
    return pool_gap_table(table, shapely.area(cells), scenario.loss_exponent, np.nan_to_num(weight))


def _compute_band_areas(cells: Any) -> Floats:
    """Compute the area of each cell within each latitude band, by band and cell, in square degrees.

    The bands are densest where the vertices are, so that even a small cell spans several.
    """
    import shapely

    parts, cell = shapely.get_parts(shapely.orient_polygons(cells), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    points -= points[0]
    is_side = (ring[:-1] == ring[1:]) & (np.diff(points[:, 1]) != 0)
    (x, y), (next_x, next_y) = points[:-1][is_side].T, points[1:][is_side].T
    levels = np.unique(points[:, 1])
    edges = np.interp(
        np.linspace(0, len(levels) - 1, _WEIGHTING_BANDS + 1), np.arange(len(levels)), levels
    )
    middle = (edges[:-1, None] + edges[1:, None]) / 2
    # Going round a cell, its eastern sides run north and its western ones south.
    sign = (next_y > middle) * 1.0 - (y > middle)
    signed_x = sign * (x + (middle - y) * (next_x - x) / (next_y - y))
    is_side_of_cell = cell[part[ring[:-1][is_side]]][:, None] == np.arange(len(cells))
    return np.asarray((signed_x @ is_side_of_cell).clip(0) * np.diff(edges)[:, None])


def _make_pass_keys(looks: Looks) -> Ints:
    """Make an integer key for each look that identifies its observer and half revolution."""
    return looks.observer * 2**32 + looks.half


def _locate_in_boxes_deg(boxes: Floats, fractions: Floats) -> Floats:
    """Convert fractions of each box's width and height to rows of longitude and latitude."""
    return boxes[:, :2] + fractions * (boxes[:, 2:] - boxes[:, :2])


def _measure_diagonals_km(boxes: Floats) -> Floats:
    """Measure the diagonal of each box, given as west, south, east and north in degrees."""
    width_deg, height_deg = (boxes[:, 2:] - boxes[:, :2]).T
    cos_latitude = np.cos(np.radians(boxes[:, 1::2].mean(axis=1)))
    return np.asarray(_KM_PER_DEG * np.hypot(width_deg * cos_latitude, height_deg))
