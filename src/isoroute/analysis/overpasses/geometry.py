"""How things stand at each pass: its angles, its track's number and its strip on the ground."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from isoroute.access.points.outlines import swept_ground
from isoroute.analysis.overpasses.passes import Passes
from isoroute.base.arrays import Floats, Ints
from isoroute.inputs import catalogue
from isoroute.model import earth, sun
from isoroute.model.sensor import RoundSensor
from isoroute.model.spacecraft import Observer
from isoroute.propagation.geometry import angle_deg, azimuth_deg, last_nodes_deg, up_at

#: A strip is drawn for this long either side of a point, and of a region with a share of its pass.
_BESIDE_A_POINT_S, _BESIDE_A_REGION_S, _BESIDE_SHARE = 20.0, 3.0, 0.04


class Views(NamedTuple):
    off_nadir_deg: Floats
    incidence_deg: Floats
    #: From the ground, clockwise from north.
    view_azimuth_deg: Floats
    sun_elevation_deg: Floats
    sun_azimuth_deg: Floats
    #: The mission's own number, or 0.
    track: Ints

    def where(self, rows: slice) -> "Views":
        return Views._make(column[rows] for column in self)


def by_satellite(passes: Passes) -> dict[int, Ints]:
    """The indices of each satellite's passes, in their order."""
    order = np.argsort(passes.observer, kind="stable")
    satellites, firsts = np.unique(passes.observer[order], return_index=True)
    return dict(zip(satellites.tolist(), np.split(order, firsts[1:]), strict=False))


def views_of(observers: Sequence[Observer], passes: Passes) -> Views:
    """For passes in order of time."""
    up, ground_km = earth.ground_vectors(passes.latitude_deg, passes.longitude_deg)
    position_km, track = np.empty(up.shape), np.zeros(len(up), np.int64)
    for index, own in by_satellite(passes).items():
        position_km[own] = observers[index].ephemeris.earth_fixed_km(passes.time_s[own]).position_km
        track[own] = _track_numbers(observers[index], passes.time_s[own])
    sight, sunwards = position_km - ground_km, sun.direction(passes.time_s)
    return Views(
        *(angle_deg(sight, up_at(position_km)), angle_deg(sight, up), azimuth_deg(up, sight)),
        *(90 - angle_deg(sunwards, up), azimuth_deg(up, sunwards), track),
    )


def strip_of(carriers: Sequence[Observer], start_s: float, end_s: float, is_region: bool) -> Any:
    """The ground that one satellite's sensors sweep in a pass, as a Shapely geometry."""
    import shapely

    beside_s = (
        _BESIDE_A_REGION_S + _BESIDE_SHARE * (end_s - start_s) if is_region else _BESIDE_A_POINT_S
    )
    spares_s = [0.0 if isinstance(one.sensor, RoundSensor) else beside_s for one in carriers]
    return shapely.union_all(
        [
            swept_ground(one, start_s - spare_s, end_s + spare_s)
            for one, spare_s in zip(carriers, spares_s, strict=True)
        ]
    )


def _track_numbers(observer: Observer, time_s: Floats) -> Ints:
    numbers = np.zeros(len(time_s), np.int64)
    if grids := catalogue.track_grids(observer.spacecraft.catalog_number):
        node_deg, phase_deg = last_nodes_deg(observer.ephemeris, time_s)
        orbits, flown = observer.ephemeris.mean_orbits_at(time_s)
        for grid in grids * bool(np.isfinite(node_deg).all()):
            numbers += (
                grid.numbers(node_deg, phase_deg)
                * np.array(list(map(grid.is_flown_by, orbits)))[flown]
            )
    return numbers
