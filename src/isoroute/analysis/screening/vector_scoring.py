"""The scorers, which rate many arrangements of new satellites at once for the search."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from isoroute.access.layouts import WholeTraces
from isoroute.analysis.parallels.vector_intermediates import compute_plan_traces
from isoroute.analysis.screening.design_plan import DesignPlan
from isoroute.base.arrays import Floats
from isoroute.base.figures_of_merit import Guide
from isoroute.engines.vector import CROSSING
from isoroute.model.ephemeris import Ephemeris
from isoroute.model.orbit import Orbit
from isoroute.planning.vector_fleet import LatticeFleet
from isoroute.statistics.screening.probe_costs import (
    ProbeGoal,
    ProbeSet,
    compute_objective_gap_s,
    compute_probe_costs,
)
from isoroute.statistics.screening.vector_scores import SCORE_FIELDS, compute_vector_scores

#: The last axis of an array of orbital slots: the RAAN, and the argument of latitude.
RAAN_DEG, PHASE_DEG = range(2)
#: The columns of an array of scores: the fraction of the ground never seen, and the objective.
UNSEEN, GAP_S = range(2)
#: Unseen fractions are rounded to this many decimals, so that rounding error cannot outrank a gap.
_UNSEEN_DECIMALS = 9


class Scorer(Protocol):
    """A function that scores arrangements of new satellites by unseen ground and gap length."""

    @property
    def guide(self) -> Guide:
        """The gap statistic that the scores hold."""
        ...

    def __call__(
        self, slots: Floats, origins: int | None = None, cutoff_s: Floats | None = None
    ) -> Floats:
        """Return a row of scores, with the columns `UNSEEN` and `GAP_S`, for each arrangement.

        Args:
            slots: (arrangements, satellites, 2) The RAAN and argument of latitude, in degrees.
            origins: The number of leading satellites that represent all the others by symmetry.
            cutoff_s: An arrangement that is certainly worse than its cutoff may get infinite
                scores.
        """
        ...

    def estimate_work(self, count: int) -> float:
        """Estimate the work of scoring one arrangement of `count` satellites, in family pairs."""
        ...


def make_vector_scorer(design: DesignPlan, guide: Guide) -> Scorer:
    """Make a scorer that uses the vector method.

    It evaluates only the plan's own parallels, and gives each whole trace a single time.
    """
    plan = replace(design.plan, parallels=replace(design.plan.parallels, extent_deg=None))
    assert plan.lattice
    return _VectorScorer(
        plan.lattice,
        compute_plan_traces(plan),
        plan.parallels.weight,
        extract_orbital_slots(observer.ephemeris for observer in design.existing),
        design.template.orbit,
        guide,
        plan.scenario.loss_exponent,
        plan.scenario.min_gap_s,
    )


def extract_orbital_slots(ephemerides: Iterable[Ephemeris]) -> Floats:
    """Return a row of RAAN and argument of latitude, in degrees, for each ephemeris."""
    return np.array(
        [(ephemeris.raan_deg, ephemeris.phase_deg) for ephemeris in ephemerides]
    ).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class _VectorScorer:
    """A scorer that applies the vector method to whole parallels, for a fleet on one orbit."""

    lattice: LatticeFleet
    traces: WholeTraces
    area: Floats
    existing_slots: Floats
    orbit: Orbit
    guide: Guide
    loss_exponent: float
    min_gap_s: float

    def __call__(
        self, slots: Floats, origins: int | None = None, cutoff_s: Floats | None = None
    ) -> Floats:
        """Score each arrangement together with the existing satellites. See `Scorer`."""
        existing_count, period_s = len(self.existing_slots), self.orbit.nodal_period_s
        all_slots = np.empty((len(slots), existing_count + slots.shape[1], 2))
        all_slots[:, :existing_count], all_slots[:, existing_count:] = self.existing_slots, slots
        raan_deg, phase_deg = all_slots[..., RAAN_DEG], all_slots[..., PHASE_DEG]
        # A leading satellite crossed the equator earlier, and so further east (formulas 25, 26).
        fleets = np.empty(raan_deg.shape, CROSSING)
        longitude_deg = raan_deg + self.orbit.turns_per_revolution * phase_deg
        fleets["longitude_turns"] = longitude_deg * (1 / 360)
        fleets["time_revs"] = phase_deg * (-1 / 360)
        if cutoff_s is None or self.guide is not Guide.LONGEST:
            cutoff_s = np.full(len(slots), np.inf)
        records = compute_vector_scores(
            self.lattice.vectors,
            fleets,
            fleets.shape[1] if origins is None or existing_count else origins,
            self.lattice.directions,
            self.traces,
            self.area,
            loss_exponent=self.loss_exponent,
            min_gap_revs=self.min_gap_s / period_s,
            give_up_revs=cutoff_s / period_s,
        )
        rows = np.empty((len(records), 2))
        rows[:, UNSEEN] = records["unseen"].round(_UNSEEN_DECIMALS)
        rows[:, GAP_S] = records[SCORE_FIELDS[self.guide]] * period_s
        return rows

    def estimate_work(self, count: int) -> float:
        """Estimate the work of scoring one arrangement of `count` satellites, in family pairs."""
        families = (len(self.existing_slots) + count) * len(self.lattice.directions)
        return float(len(self.traces) * (families + 2) * families + 20)


@dataclass(frozen=True, eq=False)
class ProbeScorer:
    """A scorer that uses probes where the vector method does not apply.

    Unseen ground appears as a long gap, so the unseen fraction is always 0.
    """

    probes: ProbeSet
    goal: ProbeGoal
    guide: Guide

    def __call__(
        self, slots: Floats, origins: int | None = None, cutoff_s: Floats | None = None
    ) -> Floats:
        """Score each arrangement on the probes, ignoring symmetry and cutoffs. See `Scorer`."""
        gaps_s = [
            compute_objective_gap_s(
                compute_probe_costs(self.probes, self.goal, arrangement[None])[0], self.goal
            )
            for arrangement in slots
        ]
        return np.column_stack([np.zeros(len(slots)), np.maximum(gaps_s, 0.0)])

    def estimate_work(self, count: int) -> float:
        """Estimate the work of scoring one arrangement, as the maximum number of its looks."""
        return float(self.probes.count_max_looks(count).sum())
