"""Where new satellites may go, and how a row of genes says where they are.

A place is a right ascension of the node and an argument of latitude at the epoch, in degrees.
Genes lie on a circle of length 1: one for each free plane, one for each satellite's phase, and,
where satellites share planes, one for each satellite's choice of plane.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from isoroute.analysis.screening.vector_scoring import PHASE_DEG, RAAN_DEG
from isoroute.base.arrays import Floats
from isoroute.model.walker import Walker, every_walker
from isoroute.search.probe_annealing import Bounds

#: Nodes or phases this close are the same plane or place.
SAME_DEG = 1.0


def apart_deg(first: Floats, second: Floats | float) -> Floats:
    return np.abs((first - second + 180) % 360 - 180)


def planes_of(nodes_deg: Floats) -> list[float]:
    planes: list[float] = []
    for node_deg in nodes_deg.tolist():
        if not np.any(apart_deg(np.array(planes), node_deg) <= SAME_DEG):
            planes.append(node_deg)
    return planes


@dataclass(frozen=True, eq=False)
class Layout:
    count: int
    #: The places of the satellites that stay.
    flying: Floats
    #: The most planes, those in use among them.
    planes: int | None
    #: New nodes lie up to `width_deg` east of `west_deg`.
    west_deg: float
    width_deg: float
    #: If there are any, these RAANs are the only ones to be had.
    rideshares_deg: tuple[float, ...] = ()

    @cached_property
    def _old_planes(self) -> list[float]:
        """Those that new satellites can join without using up a plane."""
        planes = planes_of(self.flying[:, RAAN_DEG])
        if self.rideshares_deg:
            return list(self.rideshares_deg)
        if self.planes is None or self.planes - len(planes) >= self.count:
            return []
        return [node for node in planes if self._allows(np.array([node]), SAME_DEG)]

    @cached_property
    def _new_planes(self) -> int:
        if self.rideshares_deg:
            return 0
        if self.planes is None:
            return self.count
        return min(self.count, self.planes - len(planes_of(self.flying[:, RAAN_DEG])))

    @property
    def is_possible(self) -> bool:
        return self._new_planes >= 0 and self._new_planes + len(self._old_planes) > 0

    @property
    def bounds(self) -> Bounds:
        """The same, as the annealing on probes takes it."""
        in_use = planes_of(self.flying[:, RAAN_DEG])
        offered = [node for node in in_use if self._allows(np.array([node]), SAME_DEG)]
        most = self.count
        if self.rideshares_deg:
            offered, most = self._old_planes, self.planes or self.count
        offered_deg = np.round(offered, 3) % 360
        return Bounds(offered_deg, self._new_planes, most, self.west_deg, self.width_deg)

    def in_even_planes(self, rows: int, random: np.random.Generator) -> Floats:
        """Places at random, but in a few planes, round each of which the satellites step evenly."""
        bounds, places = self.bounds, np.empty((rows, self.count, 2))
        most = min(bounds.planes, bounds.new_planes + len(bounds.offered_deg), self.count)
        for row in places:
            planes = int((most + 1) ** random.random())
            new_deg = random.random(min(planes, bounds.new_planes))
            if random.random() < 0.5:
                new_deg = (new_deg[:1] + random.random() * np.arange(len(new_deg)) / planes) % 1
            nodes_deg = np.append(self.west_deg + self.width_deg * new_deg, bounds.offered_deg)
            slot, plane = np.divmod(np.arange(self.count), planes)
            row[:, RAAN_DEG] = random.permutation(nodes_deg)[plane]
            row[:, PHASE_DEG] = 360 * (
                random.random(planes)[plane] + slot / np.bincount(plane)[plane]
            )
        return (places % 360).round(3)

    @property
    def genes(self) -> int:
        planes = self._new_planes + len(self._old_planes)
        chooses = planes > 1 and self._new_planes < self.count
        return self._new_planes + self.count * (1 + chooses)

    def places(self, genes: Floats) -> Floats:
        """For rows of genes, the new satellites' places, rounded as they are printed."""
        new, old = self._new_planes, self._old_planes
        nodes, phases, choices = np.split(genes % 1, [new, new + self.count], axis=1)
        if self.width_deg < 360:
            nodes = 1 - np.abs(2 * nodes - 1)
        nodes = np.hstack([self.west_deg + self.width_deg * nodes, np.tile(old, (len(genes), 1))])
        if choices.size:
            chosen = (choices * nodes.shape[1]).astype(np.int64) % nodes.shape[1]
            nodes = np.take_along_axis(nodes, chosen, axis=1)
        places = np.empty((len(genes), self.count, 2))
        places[..., RAAN_DEG], places[..., PHASE_DEG] = nodes, 360 * phases
        return (places % 360).round(3)

    def evenly_stepped(self, rows: int, random: np.random.Generator) -> Floats:
        """Genes at random, but with equal steps of node and of phase from plane to plane."""
        new, planes = self._new_planes, self._new_planes + len(self._old_planes)
        slot, plane = np.divmod(np.arange(self.count), planes)
        node, node_step, phase, phase_step, phase_gap = random.random((5, rows, 1))
        node_step *= np.where(random.random((rows, 1)) < 0.5, 1, min(1, 1.2 / planes))
        phase_gap[::2] = 1 / (slot[-1] + 1)
        nodes = node + node_step * np.arange(new)
        phases = phase + phase_step * plane + phase_gap * slot
        choices = np.tile((plane + 0.5) / planes, (rows, 1))
        return np.hstack([nodes, phases, choices])[:, : self.genes] % 1

    def ramps(self) -> Floats:
        """The changes of genes that widen those steps: one row for nodes, one for phases."""
        new, ramps = self._new_planes, np.zeros((2, self.genes))
        ramps[0, :new] = np.linspace(-1, 1, new)
        ramps[1, new : new + self.count] = np.linspace(-1, 1, self.count)
        return ramps

    def genes_of(self, places: Floats) -> Floats:
        """Genes that give these places, or nearly."""
        new, old = self._new_planes, self._old_planes
        nodes = places[:, RAAN_DEG]
        if new < self.count:
            fresh = [
                n for n in planes_of(nodes) if not np.any(apart_deg(np.array(old), n) <= SAME_DEG)
            ]
            nodes = np.resize(np.array(fresh or [self.west_deg]), new)
        east = (nodes - self.west_deg + 1e-6) % 360 / max(self.width_deg, 1e-9)
        planes = np.append(nodes, old)
        choices = (apart_deg(places[:, RAAN_DEG, None], planes).argmin(axis=1) + 0.5) / len(planes)
        east = np.minimum(east, 1) / (2 if self.width_deg < 360 else 1)
        return np.concatenate([east, places[:, PHASE_DEG] / 360, choices])[: self.genes]

    def walkers(self, stars: bool = True) -> list[tuple[Walker, Floats]]:
        """The patterns that meet the constraints, with the places of their new satellites."""
        found = []
        for pattern in every_walker(self.count + len(self.flying)):
            if pattern.planes <= (self.planes or pattern.planes) and (stars or not pattern.star):
                places = self._fitted(np.array(pattern.positions_deg()))
                found += [] if places is None else [(pattern, places)]
        return found

    def _fitted(self, pattern: Floats) -> Floats | None:
        """Turn a pattern so that it holds the flying satellites; what is left over is new."""
        if not len(self.flying):
            places: Floats = (pattern + np.array([self.west_deg, 0])) % 360
            return places if self._allows(places[:, RAAN_DEG]) else None
        for anchor in pattern[
            pattern[:, PHASE_DEG] < 360 / len(pattern) * len(planes_of(pattern[:, RAAN_DEG]))
        ]:
            places = (pattern - anchor + self.flying[0]) % 360
            distance = apart_deg(places[:, None], self.flying).max(axis=2)
            rest: Floats = np.delete(places, distance.argmin(axis=0), axis=0)
            holds = distance.min(axis=0).max() <= SAME_DEG and len(rest) == self.count
            if holds and self._allows(rest[:, RAAN_DEG]):
                return rest
        return None

    def _allows(self, nodes_deg: Floats, slack_deg: float = 1e-6) -> bool:
        if self.rideshares_deg:
            nearest_deg = apart_deg(nodes_deg[:, None], np.array(self.rideshares_deg)).min(axis=1)
            return bool(np.all(nearest_deg <= max(slack_deg, 2e-3)))
        east_deg = (nodes_deg - self.west_deg + slack_deg) % 360
        return bool(np.all(east_deg <= self.width_deg + 2 * slack_deg))
