"""The gaps in many small polygons at once.

Across a small polygon the edge of every look is a straight line. Where all four corners of its box
have a look, so has all of it; where only some do, the edge is found by bisection along the box's
sides. The edges cut the polygon into cells, and one point stands for each.
"""

import math
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from isoroute.analysis.points.look_finder import LookFinder
from isoroute.analysis.points.looks import Looks
from isoroute.base.arrays import Flags, Floats, Ints
from isoroute.base.work import in_parallel, quietly
from isoroute.model import earth
from isoroute.model.sensor import ground_angle_rad
from isoroute.planning.scenario import Scenario
from isoroute.statistics.gap_table import (
    CONTINUOUS,
    COVERAGE,
    GAPPED,
    LOOKS,
    MAX,
    GapTable,
    stacked,
)
from isoroute.statistics.looks.look_table import Points
from isoroute.statistics.pooling import pooled

#: For fewer polygons than this, parallels are quick enough.
MANY = 20
_LARGEST_KM, _FARTHEST_DEG = 20.0, 85.0
_KM_IN_A_DEGREE = math.radians(earth.MEAN_RADIUS_KM)
#: Each round of the bisection cuts a side into so many parts.
_ROUNDS, _PARTS = 4, 8
#: A polygon is weighed in so many bands of latitude, and may be cut by so many edges.
_BANDS, _MOST_EDGES = 400, 24
_LOOKS_IN_A_PIECE = 200_000
#: Of a unit box, in order round it.
_CORNERS = np.array([(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)])


class Fields(NamedTuple):
    """A row for each polygon."""

    table: GapTable
    latitude_deg: Floats
    area: Floats
    #: Otherwise its gaps vary too much across it, or it has too many edges, for this method.
    is_sound: Flags
    #: One for each cell of a polygon, in which all the ground has the same looks.
    points: Points


def is_small(scenario: Scenario, polygons: Any) -> Flags:
    """No strip may slip between the corners of its box, and no edge bend across it."""
    import shapely

    kinds = {(observer.sensor, observer.orbit.altitude_km) for observer in scenario.observers}
    narrowest_km = earth.MEAN_RADIUS_KM * min(
        np.ptp(
            [
                ground_angle_rad(sensor.measure, edge, earth.MEAN_RADIUS_KM, height_km)
                for edge in strip
            ]
        )
        for sensor, height_km in kinds
        for strip in sensor.strips
    )
    largest_km = min(_LARGEST_KM, narrowest_km / (50 if scenario.has_footprints else 2))
    boxes = shapely.bounds(polygons)
    is_apart = np.abs(boxes[:, 1::2]).max(axis=1) < _FARTHEST_DEG
    # The two hemispheres may have windows of their own.
    is_apart &= (boxes[:, 1] * boxes[:, 3] > 0) | (len(scenario.spans) == 1)
    return np.asarray((_diagonals_km(boxes) <= largest_km) & is_apart)


def field_gaps(scenario: Scenario, polygons: Any) -> Fields:
    import shapely

    finder, boxes = LookFinder(scenario), shapely.bounds(polygons)
    latitude_deg = boxes[:, 1::2].mean(axis=1)
    size = max(1, int(_LOOKS_IN_A_PIECE * len(boxes) / (finder.expected_at(latitude_deg) + 1)))

    def piece(first: int) -> tuple[GapTable, Flags, Points]:
        own = slice(first, first + size)
        with quietly():
            table, few_edges, points = _piece(scenario, finder, polygons[own], boxes[own])
        return table, few_edges, points._replace(row=points.row + first)

    pieces = in_parallel("Fields", piece, range(0, len(boxes), size))
    tables, few_edges, points = zip(*pieces, strict=True)
    table = stacked(tables)
    # Two passes that cross part by the time in which each flies across the polygon.
    period_s = max(observer.orbit.nodal_period_s for observer in scenario.observers)
    varies_s = _diagonals_km(boxes) * period_s / (360 * _KM_IN_A_DEGREE)
    is_level = ~(varies_s > np.maximum(1.0, 2e-4 * table.figures[:, MAX]))
    area = shapely.area(polygons) * np.cos(np.radians(latitude_deg))
    joined = Points(*map(np.concatenate, zip(*points, strict=True)))
    return Fields(table, latitude_deg, area, is_level & np.concatenate(few_edges), joined)


def _piece(
    scenario: Scenario, finder: LookFinder, polygons: Any, boxes: Floats
) -> tuple[GapTable, Flags, Points]:
    import shapely

    owner, ends_deg, few_edges = _edges(finder, boxes)
    cells = {
        field: _cells(polygons[field], boxes[field], ends_deg[list(own)])
        for field, own in groupby(range(len(owner)), key=owner.tolist().__getitem__)
    }
    shapes = np.concatenate([polygons, *cells.values()])
    longitude_deg, latitude_deg = shapely.get_coordinates(shapely.point_on_surface(shapes)).T
    table = finder.gaps_at(latitude_deg, longitude_deg)

    rows, tables, first = np.arange(len(polygons)), [table], len(polygons)
    for field, own in cells.items():
        rows[field] = len(shapes) + len(tables) - 1
        part = table.rows(np.arange(first, first := first + len(own)))
        tables.append(_as_one(part, own, scenario))
    row = np.append(np.arange(len(polygons)), [field for field in cells for _ in cells[field]])
    row, area = row.astype(np.int64), shapely.area(shapes)
    area[list(cells)] = 0
    points = Points(latitude_deg, longitude_deg, row, area / np.bincount(row, area)[row])
    order = np.argsort(row, kind="stable")
    return stacked(tables).rows(rows), few_edges, points.where(order[area[order] > 0])


def _edges(finder: LookFinder, boxes: Floats) -> tuple[Ints, Floats, Flags]:
    """The box and the two ends of each edge that crosses one; and which boxes have few enough."""

    def looks_at(box: Ints, unit: Floats) -> Looks:
        longitude_deg, latitude_deg = _placed(boxes[box], unit).T
        return finder.looks_at(latitude_deg, longitude_deg)

    looks = looks_at(np.arange(len(boxes)).repeat(4), np.tile(_CORNERS, (len(boxes), 1)))
    passes, index = np.unique(_pass_of(looks), return_inverse=True)
    pairs, pair = np.unique(looks.site // 4 * len(passes) + index, return_inverse=True)
    has = np.zeros((len(pairs), 4), np.bool_)
    has[pair, looks.site % 4] = True
    crossed, side = np.nonzero(has != np.roll(has, -1, axis=1))
    box, wanted = np.divmod(pairs[crossed], max(1, len(passes)))
    few_edges = np.bincount(box, minlength=len(boxes)) <= 2 * _MOST_EDGES
    crossed, side, box, wanted = (one[few_edges[box]] for one in (crossed, side, box, wanted))
    if not len(box):
        return box, np.empty((0, 2, 2)), few_edges

    start, step = _CORNERS[side], _CORNERS[(side + 1) % 4] - _CORNERS[side]
    for _ in range(_ROUNDS):
        step = step / _PARTS
        unit = start[:, None] + step[:, None] * np.arange(1, _PARTS)[:, None]
        looks = looks_at(box.repeat(_PARTS - 1), unit.reshape(-1, 2))
        sees = np.zeros(len(box) * (_PARTS - 1), np.bool_)
        sees[looks.site[_pass_of(looks) == passes[wanted[looks.site // (_PARTS - 1)]]]] = True
        as_at_start = sees.reshape(-1, _PARTS - 1) == has[crossed, side][:, None]
        start = start + step * as_at_start.sum(axis=1, keepdims=True)
    return box[::2], _placed(boxes[box], start + step / 2).reshape(-1, 2, 2), few_edges


def _cells(polygon: Any, box: Floats, ends_deg: Floats) -> Any:
    import shapely

    beyond = 0.01 * (ends_deg - ends_deg[:, ::-1])
    lines = shapely.union_all([shapely.box(*box).boundary, *shapely.linestrings(ends_deg + beyond)])
    cells = shapely.intersection(shapely.get_parts(shapely.polygonize([lines])), polygon)
    return cells[shapely.area(cells) > 0]


def _as_one(table: GapTable, cells: Any, scenario: Scenario) -> GapTable:
    """As in any region, gaps are pooled along each band of latitude, and bands weigh by area."""
    import shapely

    area, figures = _areas_in_bands(cells), table.figures
    gaps = figures[:, GAPPED] * (figures[:, LOOKS] - (not scenario.span.periodic))
    waiting = area @ (figures[:, COVERAGE] - figures[:, CONTINUOUS])
    weight = (waiting / np.maximum(area @ gaps, 1e-300)) @ area * gaps
    return pooled(table, shapely.area(cells), scenario.loss_exponent, np.nan_to_num(weight))


def _areas_in_bands(cells: Any) -> Floats:
    """By band and cell. The bands crowd where the vertices do, so a small cell has several."""
    import shapely

    parts, cell = shapely.get_parts(shapely.orient_polygons(cells), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    points -= points[0]
    is_side = (ring[:-1] == ring[1:]) & (np.diff(points[:, 1]) != 0)
    (x, y), (next_x, next_y) = points[:-1][is_side].T, points[1:][is_side].T
    levels = np.unique(points[:, 1])
    edges = np.interp(np.linspace(0, len(levels) - 1, _BANDS + 1), np.arange(len(levels)), levels)
    middle = (edges[:-1, None] + edges[1:, None]) / 2
    # Going round a cell, its eastern sides run north and its western ones south.
    sign = (next_y > middle) * 1.0 - (y > middle)
    signed_x = sign * (x + (middle - y) * (next_x - x) / (next_y - y))
    is_own = cell[part[ring[:-1][is_side]]][:, None] == np.arange(len(cells))
    return np.asarray((signed_x @ is_own).clip(0) * np.diff(edges)[:, None])


def _pass_of(looks: Looks) -> Ints:
    return looks.observer * 2**32 + looks.half


def _placed(boxes: Floats, unit: Floats) -> Floats:
    """Longitudes and latitudes, from shares of each box's width and height."""
    return boxes[:, :2] + unit * (boxes[:, 2:] - boxes[:, :2])


def _diagonals_km(boxes: Floats) -> Floats:
    width_deg, height_deg = (boxes[:, 2:] - boxes[:, :2]).T
    narrowing = np.cos(np.radians(boxes[:, 1::2].mean(axis=1)))
    return np.asarray(_KM_IN_A_DEGREE * np.hypot(width_deg * narrowing, height_deg))
