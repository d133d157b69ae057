"""Judging many arrangements of new satellites at once."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from isoroute.access.layouts import WholeTraces
from isoroute.analysis.parallels.vector_working import whole_traces_of
from isoroute.analysis.screening.design_plan import DesignPlan
from isoroute.base.arrays import Floats
from isoroute.base.figures_of_merit import Guide
from isoroute.engines.vector import CROSSING
from isoroute.model.ephemeris import Ephemeris
from isoroute.model.orbit import Orbit
from isoroute.planning.one_orbit import LatticeFleet
from isoroute.statistics.screening.probe_costs import Goal, Probes, costs_of, gap_s_of
from isoroute.statistics.screening.vector_scores import SCORE_FIELDS, scores

#: The last axis of an array of places: right ascension of the node, and argument of latitude.
RAAN_DEG, PHASE_DEG = range(2)
#: The columns of an array of scores: the share of the ground never seen, and the objective.
UNSEEN, GAP_S = range(2)


class Scorer(Protocol):
    @property
    def guide(self) -> Guide: ...

    def __call__(
        self, places: Floats, origins: int | None = None, beaten_s: Floats | None = None
    ) -> Floats:
        """A row of scores for each arrangement of places.

        By symmetry, the first `origins` satellites stand for all. An arrangement that is sure to
        be worse than its `beaten_s` may be given infinite scores.
        """
        ...

    def cost(self, count: int) -> float:
        """The work of one arrangement of `count` new satellites, in pairs of families."""
        ...


def scorer_for(design: DesignPlan, guide: Guide) -> Scorer:
    """Make a scorer that uses the vector method.

    Only the plan's own parallels are judged, and whole traces are not timed along their length.
    """
    plan = replace(design.plan, parallels=replace(design.plan.parallels, extent_deg=None))
    assert plan.lattice
    return _VectorScorer(
        plan.lattice,
        whole_traces_of(plan),
        plan.parallels.weight,
        places_of(row.ephemeris for row in design.existing),
        design.template.orbit,
        guide,
        plan.scenario.loss_exponent,
        plan.scenario.min_gap_s,
    )


def places_of(ephemerides: Iterable[Ephemeris]) -> Floats:
    return np.array([(item.raan_deg, item.phase_deg) for item in ephemerides]).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class _VectorScorer:
    lattice: LatticeFleet
    traces: WholeTraces
    area: Floats
    flying: Floats
    orbit: Orbit
    guide: Guide
    loss_exponent: float
    min_gap_s: float

    def __call__(
        self, places: Floats, origins: int | None = None, beaten_s: Floats | None = None
    ) -> Floats:
        staying, period_s = len(self.flying), self.orbit.nodal_period_s
        every = np.empty((len(places), staying + places.shape[1], 2))
        every[:, :staying], every[:, staying:] = self.flying, places
        raan_deg, phase_deg = every[..., RAAN_DEG], every[..., PHASE_DEG]
        # One that leads crossed the equator earlier, and so further east (formulas 25 and 26).
        fleets = np.empty(raan_deg.shape, CROSSING)
        longitude_deg = raan_deg + self.orbit.turns_per_revolution * phase_deg
        fleets["longitude_turns"] = longitude_deg * (1 / 360)
        fleets["time_revs"] = phase_deg * (-1 / 360)
        if beaten_s is None or self.guide is not Guide.LONGEST:
            beaten_s = np.full(len(places), np.inf)
        found = scores(
            self.lattice.vectors,
            fleets,
            fleets.shape[1] if origins is None or staying else origins,
            self.lattice.sides,
            self.traces,
            self.area,
            loss_exponent=self.loss_exponent,
            min_gap_revs=self.min_gap_s / period_s,
            give_up_revs=beaten_s / period_s,
        )
        rows = np.empty((len(found), 2))
        rows[:, UNSEEN] = found["unseen"].round(9)
        rows[:, GAP_S] = found[SCORE_FIELDS[self.guide]] * period_s
        return rows

    def cost(self, count: int) -> float:
        families = (len(self.flying) + count) * len(self.lattice.sides)
        return float(len(self.traces) * (families + 2) * families + 20)


@dataclass(frozen=True, eq=False)
class ProbeScorer:
    """For what the vector method does not cover. Unseen ground shows as a long gap."""

    probes: Probes
    goal: Goal
    guide: Guide

    def __call__(
        self, places: Floats, origins: int | None = None, beaten_s: Floats | None = None
    ) -> Floats:
        gaps_s = [
            gap_s_of(costs_of(self.probes, self.goal, one[None])[0], self.goal) for one in places
        ]
        return np.column_stack([np.zeros(len(places)), np.maximum(gaps_s, 0.0)])

    def cost(self, count: int) -> float:
        return float(self.probes.room(count).sum())
