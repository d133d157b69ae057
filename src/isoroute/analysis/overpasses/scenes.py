"""The names under which archives keep a pass's data: Sentinel-2 tiles, and WRS-2 paths and rows."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from isoroute.analysis.overpasses.assembly import Visits
from isoroute.analysis.overpasses.passes import PassTable, group_passes_by_observer
from isoroute.analysis.overpasses.sentinel2_tiles import find_tiles, name_tile
from isoroute.base.arrays import Floats, Ints
from isoroute.model.spacecraft import Observer
from isoroute.propagation.geometry import find_last_nodes_deg
from isoroute.propagation.track_numbers import compute_track_numbers

#: A WRS-2 path has this many rows, evenly spaced in argument of latitude.
_WRS_ROWS = 248
#: The row at the descending node.
_EQUATOR_ROW = 60
#: Half the length of a scene in rows, as in USGS's outlines. Neighbouring scenes overlap.
_HALF_SCENE_ROWS = 0.526
#: Each revolution is on a path this much higher than the last, of 233.
_PATH_STEP, _WRS_PATHS = 16, 233


def name_site_scenes(observers: Sequence[Observer], passes: PassTable) -> NDArray[np.object_]:
    """Name the scenes of looks at sites, as `name_scenes` does."""
    rows = np.arange(len(passes.place), dtype=np.int32)
    visits = Visits(rows, rows, passes.time_s, np.zeros(len(rows), np.bool_))
    return name_scenes(observers, passes, [visits], (passes.latitude_deg, passes.longitude_deg))


def name_scenes(
    observers: Sequence[Observer],
    passes: PassTable,
    visits: Sequence[Visits],
    points_deg: tuple[Floats, Floats],
) -> NDArray[np.object_]:
    """Name the scenes that hold the points which each pass visits, as a sorted tuple or None.

    Args:
        points_deg: The latitudes and longitudes of the points that the visits index.
    """
    scenes, grids = (
        np.full(len(passes.place), None, object),
        np.array(list(map(_get_scene_grid, observers))),
    )
    has_tiles, has_rows = (grids[passes.observer] == name for name in ("MGRS", "WRS-2"))
    names = defaultdict[int, set[str]](set)
    if has_tiles.any():
        set_of_point, tile_sets = _group_points_by_tiles(*points_deg)
        for part in visits:
            part = part.select(has_tiles[part.pass_index])
            for index, number in _list_distinct_pairs(part.pass_index, set_of_point[part.sample]):
                names[index].update(tile_sets[number])
    if has_rows.any():
        paths, central_rows, rows_per_s = _locate_on_paths(
            observers, passes, np.flatnonzero(has_rows)
        )
        for part in visits:
            own_pass, _, time_s, _ = part.select(paths[part.pass_index] > 0)
            row = central_rows[own_pass] + rows_per_s[own_pass] * (time_s - passes.time_s[own_pass])
            for end in (np.ceil(row - _HALF_SCENE_ROWS), np.floor(row + _HALF_SCENE_ROWS)):
                # Rows are counted from the start of the previous path, so that none is negative.
                for index, number in _list_distinct_pairs(own_pass, end + _WRS_ROWS - 1):
                    revolution, offset = divmod(number, _WRS_ROWS)
                    path = (int(paths[index]) - 1 + _PATH_STEP * (revolution - 1)) % _WRS_PATHS + 1
                    names[index].add(f"{path:03d}/{offset + 1:03d}")
    for index, own_names in names.items():
        scenes[index] = tuple(sorted(own_names)) or None
    return scenes


def _get_scene_grid(observer: Observer) -> str:
    """Return the grid by which an observer's real data are archived, or "" if it has none."""
    grids = observer.spacecraft.track_grids
    # An element file gives a real satellite a sensor of the user's, which is taken to be its own.
    is_real = not observer.instrument.is_user_defined or observer.ephemeris.epoch_s is not None
    return grids[0].scenes if grids and is_real else ""


def _list_distinct_pairs(
    pass_index: NDArray[np.int32], numbers: Ints | Floats
) -> list[tuple[int, int]]:
    """List the distinct pairs of a pass's index and a whole number that is not negative."""
    scale = int(numbers.max(initial=0)) + 1
    keys = np.unique(pass_index.astype(np.int64) * scale + numbers.astype(np.int64))
    return list(zip((keys // scale).tolist(), (keys % scale).tolist(), strict=True))


def _group_points_by_tiles(
    latitude_deg: Floats, longitude_deg: Floats
) -> tuple[Ints, list[list[str]]]:
    """Return the distinct sets of tiles that contain the points, and the index of each point's."""
    point, code = find_tiles(latitude_deg, longitude_deg)
    order = np.argsort(point, kind="stable")
    point, code = point[order], code[order]
    position = np.arange(len(point)) - np.searchsorted(point, point)
    table = np.full((position.max(initial=0) + 1, len(latitude_deg)), -1)
    table[position, point] = code
    # The sets are numbered one tile at a time, which is far quicker than comparing whole rows.
    number = np.zeros(len(latitude_deg), np.int64)
    for codes in table:
        keys = number * (code.max(initial=0) + 2) + codes + 1
        _, firsts, number = np.unique(keys, return_index=True, return_inverse=True)
    sets = table[:, firsts].T.tolist()
    return number, [[name_tile(tile) for tile in tiles if tile >= 0] for tiles in sets]


def _locate_on_paths(
    observers: Sequence[Observer], passes: PassTable, indices: Ints
) -> tuple[Ints, Floats, Floats]:
    """Return each pass's WRS-2 path, its fractional row, and the rows that it crosses in a second.

    Only the passes at `indices` are located. The others, and those on no path, get path 0.
    """
    paths = np.zeros(len(passes.place), np.int64)
    rows, rows_per_s = np.zeros((2, len(paths)))
    indices = indices[np.argsort(passes.time_s[indices])]
    for index, members in group_passes_by_observer(passes.select(indices)).items():
        observer, members = observers[index], indices[members]
        ephemeris, grids, time_s = (
            observer.ephemeris,
            observer.spacecraft.track_grids,
            passes.time_s[members],
        )
        paths[members] = compute_track_numbers(ephemeris, grids, time_s)
        phase_deg, start_deg = find_last_nodes_deg(ephemeris, time_s)[1], grids[0].start_phase_deg
        from_equator_deg = (phase_deg - start_deg) % 360 + start_deg - 180
        rows[members] = _EQUATOR_ROW + _WRS_ROWS / 360 * from_equator_deg
        rows_per_s[members] = _WRS_ROWS / observer.orbit.nodal_period_s
    return paths, rows, rows_per_s
