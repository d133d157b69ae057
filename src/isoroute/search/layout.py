"""The positions that new satellites may take, and their encoding as genes for annealing.

A position is a RAAN and a phase (argument of latitude) at the epoch, in degrees. Genes lie on a
circle of length 1. There is one for each new plane's RAAN, one for each satellite's phase and,
where satellites share planes, one for each satellite's choice of plane.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from isoroute.analysis.screening.vector_scoring import PHASE_DEG, RAAN_DEG, extract_orbital_slots
from isoroute.base.arrays import Floats
from isoroute.model.ephemeris import Ephemeris
from isoroute.model.orbit import SUN_SYNCHRONOUS_TOLERANCE_S, Orbit
from isoroute.model.walker import Walker, list_walker_patterns
from isoroute.search.probe_annealing import PlaneLimits

#: RAANs or phases this close count as the same plane or slot. Real satellites are kept only
#: approximately in their nominal slots.
_SAME_SLOT_DEG = 1.0
#: Orbits whose altitudes differ by less than this count as one, for the same reason.
_SAME_ALTITUDE_KM = 5.0
#: Keeps a RAAN that lies exactly on an edge of the allowed range inside it, despite rounding error.
_RAAN_ROUNDING_DEG = 1e-6
#: How far a RAAN may be from a rideshare's. Both are rounded to 0.001°.
_RIDESHARE_TOLERANCE_DEG = 2e-3
#: Avoids division by zero where the allowed range is a single RAAN.
_MIN_RAAN_WIDTH_DEG = 1e-9


def _compute_separation_deg(first_deg: Floats, second_deg: Floats | float) -> Floats:
    """Compute the absolute difference between angles the short way round, from 0° to 180°."""
    return np.abs((first_deg - second_deg + 180) % 360 - 180)


def _is_in_any_plane(raan_deg: float, planes_deg: list[float]) -> bool:
    return bool(np.any(_compute_separation_deg(np.array(planes_deg), raan_deg) <= _SAME_SLOT_DEG))


def find_distinct_planes(raans_deg: Floats) -> list[float]:
    """Return one RAAN for each orbital plane, treating RAANs within a degree as the same plane."""
    planes_deg: list[float] = []
    for raan_deg in raans_deg.tolist():
        if not _is_in_any_plane(raan_deg, planes_deg):
            planes_deg.append(raan_deg)
    return planes_deg


class ExistingSlots(NamedTuple):
    """The existing satellites, divided by whether new satellites could share their planes."""

    #: The RAAN and phase of each satellite whose plane they could share.
    joinable_deg: Floats
    #: The number of the other satellites' planes.
    other_plane_count: int
    #: Whether all the satellites are on the new orbit, as they must be in a Walker pattern.
    is_on_new_orbit: bool


def classify_existing_slots(ephemerides: Sequence[Ephemeris], new_orbit: Orbit) -> ExistingSlots:
    """Find the existing satellites whose planes are inclined, and precess, like the new orbit's."""
    joinable: list[Ephemeris] = []
    others: list[Ephemeris] = []
    for ephemeris in ephemerides:
        orbit = ephemeris.orbit
        is_parallel = abs(orbit.inclination_deg - new_orbit.inclination_deg) <= _SAME_SLOT_DEG
        keeps_pace = (
            abs(orbit.nodal_day_s - new_orbit.nodal_day_s) <= 2 * SUN_SYNCHRONOUS_TOLERANCE_S
        )
        (joinable if is_parallel and keeps_pace else others).append(ephemeris)
    return ExistingSlots(
        extract_orbital_slots(joinable),
        len(find_distinct_planes(extract_orbital_slots(others)[:, RAAN_DEG])),
        is_on_new_orbit=not others
        and all(
            abs(ephemeris.orbit.altitude_km - new_orbit.altitude_km) < _SAME_ALTITUDE_KM
            for ephemeris in joinable
        ),
    )


@dataclass(frozen=True, eq=False)
class PlacementSpace:
    """The RAANs and phases allowed for a given number of new satellites, and their genes."""

    #: The number of new satellites.
    count: int
    #: The positions of the existing satellites in joinable planes, with shape (satellites, 2).
    existing_deg: Floats
    #: The maximum number of planes, including those satellites' planes. None means no limit.
    max_planes: int | None
    #: The western edge of the range of RAANs allowed for new planes.
    west_deg: float
    #: The eastward width of that range.
    width_deg: float
    #: The RAANs of rideshare launches. If there are any, no other RAAN is allowed.
    rideshares_deg: tuple[float, ...] = ()
    #: False if existing satellites are on other orbits, so that the fleet cannot form a pattern.
    allows_walkers: bool = True

    @cached_property
    def _joinable_planes_deg(self) -> list[float]:
        """The RAANs of the fixed planes that new satellites may join instead of opening one."""
        planes_deg = find_distinct_planes(self.existing_deg[:, RAAN_DEG])
        if self.rideshares_deg:
            return list(self.rideshares_deg)
        if self.max_planes is None or self.max_planes - len(planes_deg) >= self.count:
            return []
        return self._select_allowed_planes(planes_deg)

    @cached_property
    def _new_plane_count(self) -> int:
        """The number of planes that may be opened. It is negative if too many are in use."""
        if self.rideshares_deg:
            return 0
        if self.max_planes is None:
            return self.count
        planes_in_use = len(find_distinct_planes(self.existing_deg[:, RAAN_DEG]))
        return min(self.count, self.max_planes - planes_in_use)

    @property
    def _plane_count(self) -> int:
        """The number of planes, new or joinable, from which a new satellite can choose."""
        return self._new_plane_count + len(self._joinable_planes_deg)

    @property
    def is_feasible(self) -> bool:
        """Whether the plane limit is respected and leaves a plane for the new satellites."""
        return self._new_plane_count >= 0 and self._plane_count > 0

    @property
    def plane_limits(self) -> PlaneLimits:
        """These constraints in the form that the probe annealing kernel takes."""
        in_use_deg = find_distinct_planes(self.existing_deg[:, RAAN_DEG])
        joinable = self._select_allowed_planes(in_use_deg)
        max_planes = self.count
        if self.rideshares_deg:
            joinable, max_planes = self._joinable_planes_deg, self.max_planes or self.count
        joinable_deg = np.round(joinable, 3) % 360
        return PlaneLimits(
            joinable_deg, self._new_plane_count, max_planes, self.west_deg, self.width_deg
        )

    def draw_even_planes(self, rows: int, random: np.random.Generator) -> Floats:
        """Draw random arrangements in which each plane's satellites are evenly spaced in phase.

        The result has shape (rows, satellites, 2). Arrangements with few planes are favoured.
        """
        limits, arrangements = self.plane_limits, np.empty((rows, self.count, 2))
        available_planes = limits.max_new_planes + len(limits.joinable_deg)
        max_planes = min(limits.max_planes, available_planes, self.count)
        for positions in arrangements:
            plane_count = int((max_planes + 1) ** random.random())
            # The new planes' RAANs, as fractions of the allowed range. Half the time they are
            # equally spaced.
            fractions = random.random(min(plane_count, limits.max_new_planes))
            if random.random() < 0.5:
                steps = random.random() * np.arange(len(fractions)) / plane_count
                fractions = (fractions[:1] + steps) % 1
            raans_deg = np.append(self.west_deg + self.width_deg * fractions, limits.joinable_deg)
            slot, plane = np.divmod(np.arange(self.count), plane_count)
            positions[:, RAAN_DEG] = random.permutation(raans_deg)[plane]
            first_phase_turns = random.random(plane_count)[plane]
            positions[:, PHASE_DEG] = 360 * (first_phase_turns + slot / np.bincount(plane)[plane])
        return (arrangements % 360).round(3)

    @property
    def gene_count(self) -> int:
        """The number of genes that encode one arrangement."""
        has_plane_choice = self._plane_count > 1 and self._new_plane_count < self.count
        genes_per_satellite = 2 if has_plane_choice else 1
        return self._new_plane_count + self.count * genes_per_satellite

    def decode_genes(self, genes: Floats) -> Floats:
        """Convert rows of genes to arrangements of RAAN and phase, shaped (rows, satellites, 2).

        Angles are rounded to 0.001°, as they are printed.
        """
        new_planes = self._new_plane_count
        raans, phases, choices = np.split(genes % 1, [new_planes, new_planes + self.count], axis=1)
        if self.width_deg < 360:
            # Fold the circle onto the range, so that a small step never jumps from edge to edge.
            raans = 1 - np.abs(2 * raans - 1)
        joinable_deg = np.tile(self._joinable_planes_deg, (len(genes), 1))
        raans_deg = np.hstack([self.west_deg + self.width_deg * raans, joinable_deg])
        if choices.size:
            plane = (choices * raans_deg.shape[1]).astype(np.int64) % raans_deg.shape[1]
            raans_deg = np.take_along_axis(raans_deg, plane, axis=1)
        arrangements = np.empty((len(genes), self.count, 2))
        arrangements[..., RAAN_DEG], arrangements[..., PHASE_DEG] = raans_deg, 360 * phases
        return (arrangements % 360).round(3)

    def draw_evenly_stepped_genes(self, rows: int, random: np.random.Generator) -> Floats:
        """Draw random rows of genes with equal steps of RAAN and phase from plane to plane."""
        plane_count = self._plane_count
        slot, plane = np.divmod(np.arange(self.count), plane_count)
        first_raan, raan_step, first_phase, phase_step, slot_step = random.random((5, rows, 1))
        # In about half of the rows, the planes go round the equator little more than once.
        raan_step *= np.where(random.random((rows, 1)) < 0.5, 1, min(1, 1.2 / plane_count))
        # In every second row, the slots are evenly spaced round the plane.
        slot_step[::2] = 1 / (slot[-1] + 1)
        raans = first_raan + raan_step * np.arange(self._new_plane_count)
        phases = first_phase + phase_step * plane + slot_step * slot
        choices = np.tile((plane + 0.5) / plane_count, (rows, 1))
        return np.hstack([raans, phases, choices])[:, : self.gene_count] % 1

    def make_step_ramps(self) -> Floats:
        """Return two rows of gene changes, which widen the equal steps in RAAN and in phase."""
        new_planes, ramps = self._new_plane_count, np.zeros((2, self.gene_count))
        ramps[0, :new_planes] = np.linspace(-1, 1, new_planes)
        ramps[1, new_planes : new_planes + self.count] = np.linspace(-1, 1, self.count)
        return ramps

    def encode_positions(self, positions: Floats) -> Floats:
        """Return the row of genes that decodes to this arrangement, or to one close to it."""
        joinable_deg = self._joinable_planes_deg
        raans_deg = positions[:, RAAN_DEG]
        if self._new_plane_count < self.count:
            opened_deg = [
                raan_deg
                for raan_deg in find_distinct_planes(raans_deg)
                if not _is_in_any_plane(raan_deg, joinable_deg)
            ]
            raans_deg = np.resize(np.array(opened_deg or [self.west_deg]), self._new_plane_count)
        east_deg = (raans_deg - self.west_deg + _RAAN_ROUNDING_DEG) % 360
        raans = np.minimum(east_deg / max(self.width_deg, _MIN_RAAN_WIDTH_DEG), 1)
        if self.width_deg < 360:
            raans = raans / 2
        planes_deg = np.append(raans_deg, joinable_deg)
        plane = _compute_separation_deg(positions[:, RAAN_DEG, None], planes_deg).argmin(axis=1)
        choices = (plane + 0.5) / len(planes_deg)
        return np.concatenate([raans, positions[:, PHASE_DEG] / 360, choices])[: self.gene_count]

    def list_allowed_walkers(self, include_stars: bool = True) -> list[tuple[Walker, Floats]]:
        """List the Walker patterns that meet the constraints, with their new satellites' positions.

        A pattern includes the existing satellites.
        """
        if not self.allows_walkers:
            return []
        patterns = []
        for pattern in list_walker_patterns(self.count + len(self.existing_deg)):
            is_within_limit = self.max_planes is None or pattern.planes <= self.max_planes
            if is_within_limit and (include_stars or not pattern.star):
                positions = self._fit_pattern(np.array(pattern.list_positions_deg()))
                if positions is not None:
                    patterns.append((pattern, positions))
        return patterns

    def _fit_pattern(self, slots_deg: Floats) -> Floats | None:
        """Rotate a pattern onto the existing satellites and return its vacant slots, if it fits.

        Returns None if no rotation contains the existing satellites and has only allowed RAANs.
        """
        if not len(self.existing_deg):
            for first_raan_deg in self.rideshares_deg or (self.west_deg,):
                positions: Floats = (slots_deg + np.array([first_raan_deg, 0])) % 360
                if self._are_raans_allowed(positions[:, RAAN_DEG]):
                    return positions
            return None
        # By symmetry, one slot of each plane is enough to try for the first existing satellite.
        spacing_deg = 360 / len(slots_deg) * len(find_distinct_planes(slots_deg[:, RAAN_DEG]))
        for anchor_deg in slots_deg[slots_deg[:, PHASE_DEG] < spacing_deg]:
            positions = (slots_deg - anchor_deg + self.existing_deg[0]) % 360
            offset_deg = _compute_separation_deg(positions[:, None], self.existing_deg).max(axis=2)
            vacant: Floats = np.delete(positions, offset_deg.argmin(axis=0), axis=0)
            fits = offset_deg.min(axis=0).max() <= _SAME_SLOT_DEG and len(vacant) == self.count
            if fits and self._are_raans_allowed(vacant[:, RAAN_DEG]):
                return vacant
        return None

    def _select_allowed_planes(self, planes_deg: list[float]) -> list[float]:
        """Return those of the existing planes' RAANs that new satellites are allowed to use."""
        return [
            raan_deg
            for raan_deg in planes_deg
            if self._are_raans_allowed(np.array([raan_deg]), _SAME_SLOT_DEG)
        ]

    def _are_raans_allowed(self, raans_deg: Floats, slack_deg: float = _RAAN_ROUNDING_DEG) -> bool:
        """Return whether every RAAN is a rideshare's or, without those, in the allowed range."""
        if self.rideshares_deg:
            offset_deg = _compute_separation_deg(raans_deg[:, None], np.array(self.rideshares_deg))
            return bool(np.all(offset_deg.min(axis=1) <= max(slack_deg, _RIDESHARE_TOLERANCE_DEG)))
        east_deg = (raans_deg - self.west_deg + slack_deg) % 360
        return bool(np.all(east_deg <= self.width_deg + 2 * slack_deg))
