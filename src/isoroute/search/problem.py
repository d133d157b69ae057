"""One orbit's design problem: what stays, what may be placed, and how it is judged."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from datetime import time
from functools import cached_property
from typing import NamedTuple

import numpy as np

from isoroute.analysis.evaluation import Evaluation, evaluate
from isoroute.analysis.screening.arcs import arcs_of
from isoroute.analysis.screening.design_plan import DesignPlan, split_design_plan
from isoroute.analysis.screening.probe_tables import Draw, parallels_to_probe, probes_for
from isoroute.analysis.screening.vector_scoring import (
    PHASE_DEG,
    RAAN_DEG,
    ProbeScorer,
    Scorer,
    places_of,
    scorer_for,
)
from isoroute.base.arrays import Floats
from isoroute.base.errors import SettingError
from isoroute.base.figures_of_merit import FigureOfMerit, Guide
from isoroute.base.hints import Hint
from isoroute.base.quantities import DAY_S
from isoroute.base.work import quietly, unreported
from isoroute.ground.parallels import Parallels
from isoroute.inputs.fleet.current import select_current
from isoroute.inputs.fleet.groups import Group, first_numbers
from isoroute.inputs.fleet.reader import read_fleet
from isoroute.inputs.request import Request
from isoroute.inputs.study_writer import setting_text
from isoroute.model.choices import Rideshares
from isoroute.model.cycle import RepeatCycle
from isoroute.model.ephemeris import raan_at_local_time_deg
from isoroute.model.identity import identify_hypothetical
from isoroute.model.spacecraft import Instrument, Observer, Spacecraft, group_observers
from isoroute.planning.one_orbit import obstacle
from isoroute.planning.plan import Plan, plan_of, plan_on
from isoroute.planning.scenario import Scenario
from isoroute.propagation.mean_elements import MeanElements
from isoroute.search.layout import Layout, planes_of
from isoroute.search.screening_parallels import spread_over, with_more
from isoroute.statistics.gap_table import COVERAGE, MEAN, WAITING
from isoroute.statistics.screening.probe_costs import Goal

#: On fewer parallels than this, a search finds what suits them rather than the ground.
_LEAST_SCREEN = 12
#: A region that spans this many tracks has nearly the gaps of its whole parallels.
_WIDE_CELLS = 20
#: The days of probes on which patterns are screened, times the satellites.
_SCREEN_DAYS = 40_000


class Supply(NamedTuple):
    """What one new satellite brings to each of some parallels."""

    latitude_deg: Floats
    #: At a point: on average, and where it is best placed.
    looks_per_s: Floats
    most_per_s: Floats
    longest_look_s: Floats


@dataclass(frozen=True, eq=False)
class Problem:
    #: Its fleet is the satellites that stay, if any.
    request: Request
    #: New satellites get its orbit and sensor.
    model: Group
    #: The most planes, counting those in use.
    planes: int | None
    #: One local time for the first new plane, a window for all, or `Rideshares`.
    local_times: tuple[time, ...]

    @property
    def objective(self) -> FigureOfMerit:
        return self.request.ranked_by

    @property
    def guide(self) -> Guide:
        assert self.objective.guide is not None
        return self.objective.guide

    @property
    def cycle_days(self) -> float:
        cycle = self.model.settings.repeat
        return cycle.days if isinstance(cycle, RepeatCycle) else math.inf

    def with_new(self, places: Floats) -> Request:
        """The request with new satellites in these places."""
        positions_deg = tuple(map(tuple, places.tolist()))
        placed = replace(
            self.model.settings, walker=None, star=None, ltan=None, positions_deg=positions_deg
        )
        new = (replace(self.model, settings=placed, left_out=frozenset()),) if positions_deg else ()
        return replace(self.request, fleet=self.request.fleet + new)

    @cached_property
    def design(self) -> DesignPlan:
        request = self.with_new(np.zeros((1, 2)))
        template_id = identify_hypothetical(first_numbers(request.fleet)[-1])
        return split_design_plan(plan_of(request), template_id)

    @property
    def plan(self) -> Plan:
        return self.design.plan

    @property
    def template(self) -> Observer:
        return self.design.template

    @property
    def scenario(self) -> Scenario:
        return self.plan.scenario

    @cached_property
    def flying(self) -> list[Spacecraft]:
        """The existing spacecraft, which stay where they are."""
        return group_observers(self.design.existing)

    @property
    def extent_deg(self) -> tuple[float, float]:
        """Of the ground that is judged."""
        own = self.plan.parallels
        if self.plan.is_all_ground and own.extent_deg:
            return own.extent_deg
        return float(own.latitude_deg.min()), float(own.latitude_deg.max())

    @cached_property
    def parallels(self) -> Parallels:
        """Those on which arrangements are first screened."""
        own = self.plan.parallels
        return spread_over(own, _LEAST_SCREEN) if self.plan.is_all_ground else own

    @cached_property
    def is_by_vectors(self) -> bool:
        """Whether the vector method can guide its search. Otherwise probes do."""
        is_limited = isinstance(self.local_times, Rideshares) and self.planes
        if self.plan.parallels.are_points or self.request.usable.lose or is_limited:
            return False
        return not obstacle(self.scenario) and (not self.is_local or self._is_wide)

    @property
    def is_local(self) -> bool:
        """Whether it matters where in longitude the tracks lie, or when."""
        own, is_dated = self.plan.parallels, self.scenario.kind == "window"
        return is_dated or own.are_points or (own.outline is not None and self.plan.by_longitude)

    def scorer(self, count: int) -> Scorer:
        """On which arrangements of so many new satellites are screened."""
        if self.is_by_vectors:
            return self._first_vector_scorer
        draw = Draw(self.probe_length_s(count), _SCREEN_DAYS / count)
        return ProbeScorer(probes_for(self.design, draw), self.goal(count), self.guide)

    @cached_property
    def _first_vector_scorer(self) -> Scorer:
        return self.make_vector_scorer([])

    def make_vector_scorer(self, more_deg: list[float]) -> Scorer:
        """By the vector method. A wide region has nearly the gaps of its whole parallels."""
        parallels = with_more(self.parallels, more_deg)
        if self._is_wide:
            parallels = replace(parallels, outline=None)
        measure = replace(self.request.measure, engine="vector")
        scenario = replace(self.scenario, request=replace(self.scenario.request, measure=measure))
        return scorer_for(self.design._replace(plan=plan_on(scenario, parallels)), self.guide)

    @cached_property
    def supply(self) -> Supply:
        model, latitude_deg = self.template, parallels_to_probe(self.plan)
        latitude_deg = latitude_deg[
            np.unique(np.linspace(0, len(latitude_deg) - 1, 12).astype(int))
        ]
        arcs = arcs_of(self.scenario, model, latitude_deg)
        usual, most, longest_s = arcs.supply(model.orbit.turns_per_revolution)
        return Supply(
            latitude_deg, usual / model.orbit.nodal_day_s, most / model.orbit.nodal_day_s, longest_s
        )

    def spacing_s(self, count: int) -> float:
        """The usual time from one look to the next, where the looks are fewest."""
        rates = self.supply.looks_per_s[self.supply.looks_per_s > 0]
        rate = max(rates.min(), np.median(rates) / 3) if len(rates) else 1 / DAY_S
        return float(1 / (rate * (count + len(self.flying))))

    def probe_length_s(self, count: int, target_s: float | None = None) -> float:
        """Long enough to hold the gaps that matter."""
        gap_s = 2.5 * self.spacing_s(count) * (1 + (self.request.usable.lose or 0))
        if self.scenario.has_sun_limit and self.scenario.clock_deg is None:
            gap_s = 2 * gap_s + DAY_S / 2
        gap_s = gap_s if target_s is None or not self.objective.is_worst_case else target_s
        period_s = self.template.orbit.nodal_period_s
        return max(gap_s * (3 if self.objective.is_worst_case else 6), period_s)

    def goal(self, count: int) -> Goal:
        scenario, objective = self.scenario, int(self.guide)
        measure = scenario.min_gap_s, scenario.loss_exponent, self.request.usable.lose or 0
        return Goal(objective, 0.0, *measure, self.probe_length_s(count))

    @cached_property
    def _is_wide(self) -> bool:
        outline, cycle = self.parallels.outline, self.template.orbit.repeat
        if not self.plan.by_longitude or not outline or not cycle:
            return False
        lengths = [outline.stretches(one).length_turns for one in self.parallels.latitude_deg]
        turns = np.average(lengths, weights=self.parallels.weight)
        return bool(turns * cycle.revolutions >= _WIDE_CELLS)

    def in_order(self, places: Floats) -> Floats:
        """By plane from the first, and by phase."""
        east_deg = (places[:, RAAN_DEG] - self._raan_range_deg[0] + 1) % 360
        return places[np.lexsort((places[:, PHASE_DEG], east_deg))]

    def evaluated(self, places: Floats) -> Evaluation:
        """On all the ground, and through the request that is saved, as `revisit` would."""
        with unreported():
            return evaluate(plan_of(self.with_new(places)))

    @property
    def keeps_its_planes(self) -> bool:
        """A mission that looks on one side of its orbit does so for the light there."""
        model = self.template
        unconstrained = not self.local_times and self.planes is None
        one_sided = model.passes != "both" and model.orbit.is_sun_synchronous
        return (
            unconstrained
            and one_sided
            and bool(self.model.candidates())
            and (not self.flying or self.model in self.request.fleet)
        )

    def layout(self, count: int) -> Layout:
        flying, planes = (
            places_of(member.reference_ephemeris for member in self.flying),
            self.planes,
        )
        if self.keeps_its_planes:
            planes = max(1, len(planes_of(flying[:, RAAN_DEG])))
        layout = Layout(count, flying, planes, *self._raan_range_deg, self._rideshares_deg)
        if not layout.is_possible:
            used = len(planes_of(flying[:, RAAN_DEG]))
            rule = f"leaves no plane for new satellites: {used} in use. Allow more planes."
            raise SettingError("planes", planes, rule)
        return layout

    @property
    def _rideshares_deg(self) -> tuple[float, ...]:
        is_list = isinstance(self.local_times, Rideshares)
        return tuple(round(raan_at_local_time_deg(one), 3) for one in self.local_times if is_list)

    @cached_property
    def _raan_range_deg(self) -> tuple[float, float]:
        """The RAAN from which new planes start, and how far east of it they may lie."""
        if not self.local_times:
            fleet, _ = read_fleet(self.request.fleet or (self.model,))
            return round(select_current(fleet)[0].reference_ephemeris.raan_deg, 3), 360.0
        first, last = (raan_at_local_time_deg(self.local_times[end]) for end in (0, -1))
        is_kept = self.template.orbit.is_sun_synchronous
        is_for_light = is_kept and self.scenario.constraints
        is_first = not (self.flying or is_for_light or isinstance(self.local_times, Rideshares))
        if len(self.local_times) == 1 and is_first:
            return round(first, 3), 360.0
        if not is_kept:
            rule = "cannot be kept, as this orbit is not sun-synchronous." + Hint(
                "Leave out {inclination_deg}."
            )
            raise SettingError("ltan", setting_text(self.local_times), rule)
        return first, (last - first) % 360 * (not isinstance(self.local_times, Rideshares))

    def lower_bound_s(self, count: int) -> float:
        """No arrangement with full coverage does better; infinite if none has full coverage.

        Each satellite brings a fixed number of looks a day, so the mean gap has a floor. The
        effective gap is no shorter than the mean, and the longest no shorter than any parallel's.
        A site, a region or a window can get more than its share of the looks, and has the floor 0.
        """
        if self.is_local or not self.objective.equals_guide:
            return 0.0
        flying, one_new = self._shares
        seen, looks_per_s, in_view = flying + count * one_new
        waiting = np.maximum(1 - in_view, 0)
        if seen.min() < 1 - 1e-9 or np.any((looks_per_s == 0) & (waiting > 1e-9)):
            return math.inf
        floor_s = waiting / np.maximum(looks_per_s, 1e-300)
        if self.objective.is_worst_case:
            return float(floor_s.max())
        return float(np.average(floor_s, weights=self._all_round.weight))

    @cached_property
    def _shares(self) -> tuple[Floats, Floats]:
        """By parallel, for those that stay and for one new: share seen, looks, share in view."""
        request = self.scenario.request
        every_gap = replace(request, measure=replace(request.measure, min_gap_s=0.0))

        def supply(observer: Observer) -> Floats:
            alone = replace(
                self.scenario.with_observers([observer]), request=every_gap, kind="one orbit"
            )
            with quietly():
                figures = evaluate(plan_on(alone, self._all_round)).by_latitude.figures
            seen, mean_s, waiting = figures[:, (COVERAGE, MEAN, WAITING)].T
            return np.array([seen, np.nan_to_num(seen * waiting / mean_s), seen * (1 - waiting)])

        model = self.template
        kinds = Counter(
            (observer.orbit, observer.sensor, observer.passes) for observer in self.design.existing
        )
        total = np.zeros((3, len(self._all_round)))
        for (orbit, sensor, passes), number in kinds.items():
            total += number * supply(
                Observer(
                    model.spacecraft,
                    MeanElements.from_node_of(model.ephemeris, orbit),
                    Instrument(sensor, passes),
                )
            )
        return total, supply(model)

    @cached_property
    def _all_round(self) -> Parallels:
        """Enough to give a smooth figure's average; whole, even where the ground is a region."""
        own = self.plan.parallels
        return replace(
            spread_over(own, 200) if self.plan.is_all_ground else own, outline=None, extent_deg=None
        )
