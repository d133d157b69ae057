"""The problems of a brief: one for each orbit that it leaves to be chosen."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import time

import numpy as np

from isoroute.base.errors import SettingError
from isoroute.base.notes import Notes
from isoroute.inputs.fleet.groups import Group
from isoroute.inputs.options.parts import FleetSettings
from isoroute.inputs.request import Request
from isoroute.model.choices import SSO, Inclinations
from isoroute.model.sensor import reach_deg
from isoroute.search.candidates import on_common_ground, on_every_cycle
from isoroute.search.probe_strategy import glanced, likely_count, spread
from isoroute.search.problem import Problem
from isoroute.search.search import Search

#: A range of inclinations is tried in so many steps, and then twice more round the best.
_STEPS, _REFINEMENTS = 8, 2
#: Each is tried on so many of its cycles, and so many inclinations go on to the search proper.
_CYCLES, _KEPT = 2, 2


class Orbits:
    def __init__(
        self,
        staying: Request,
        model: Group,
        max_days: int,
        planes: int | None,
        local_times: tuple[time, ...],
    ) -> None:
        self._staying, self._model, self._max_days = staying, model, max_days
        self._constraints = planes, local_times
        #: Of the orbits that are left out, and how many have been put forward.
        self.notes: Notes = ()
        self.count = 0
        self._problems: dict[float | str | None, list[Problem]] = {}
        given = model.settings.inclination_deg
        self._choices = given if isinstance(given, Inclinations) else None
        self.first = self._first_problems()

    def narrowed(self, search: Search, count: int | None, target_s: float | None) -> list[Problem]:
        """Those with the best inclinations, for so many satellites or for the target."""
        if len(self._problems) == 1:
            return self.first
        assert self._choices
        some = [one for own in self._problems.values() for one in spread(own, _CYCLES)]
        if target_s is not None:
            count = min(count or 10**6, *(likely_count(one, target_s) for one in some))
        assert count
        scores: dict[float | str | None, tuple[float, float]] = {}
        step_deg = self._step_deg()
        for refinement in range(1 + _REFINEMENTS * self._choices.is_range):
            if refinement:
                best, step_deg = min(scores, key=scores.__getitem__), step_deg / 2
                near = [round(self._degrees(best) + side * step_deg, 1) for side in (-1, 1)]
                fresh = self._reaching(
                    [one for one in near if self._holds(one) and one not in scores]
                )
                some = [
                    one for inclination in fresh for one in spread(self._at(inclination), _CYCLES)
                ]
            for reached, problem in glanced(search, some, count, target_s):
                scores.setdefault(problem.model.settings.inclination_deg, reached.score)  # type: ignore[arg-type]
        kept = sorted(scores, key=scores.__getitem__)[:_KEPT]
        return [one for inclination in kept for one in self._at(inclination)]

    def _first_problems(self) -> list[Problem]:
        wanted: list[float | str | None] = [None]
        if choices := self._choices:
            wanted = list(choices.values)
            if choices.is_range:
                wanted = self._steps_deg()
            # Only such planes keep their local time.
            if len(self._constraints[1]) > 1 and SSO in wanted:
                wanted = [SSO]
        wanted = self._flyable(wanted)
        ground = self._staying.ground
        if (
            not (ground.at or ground.area or ground.latitudes_deg)
            and sum(map(len, self._problems.values())) > 1
        ):
            ends = [own[end] for own in map(self._at, wanted) for end in (0, -1)]
            self._staying = on_common_ground([self._staying], list(map(_reach_deg, ends)))[0]
            self._problems, self.count = {}, 0
        wanted = self._reaching(wanted) or [
            max(wanted, key=lambda one: _reach_deg(self._at(one)[-1])[1])
        ]
        self._problems = {one: self._at(one) for one in wanted}
        self.count = sum(map(len, self._problems.values()))
        return [one for own in self._problems.values() for one in own]

    def _steps_deg(self) -> list[float | str | None]:
        """Over the part of the range that reaches the ground, with sun-synchronous if it fits."""
        assert self._choices
        low_deg, high_deg = map(float, self._choices.values)
        fine: list[float | str | None] = (
            np.linspace(low_deg, high_deg, 41).round(1).clip(low_deg, high_deg).tolist()
        )
        reaching = self._reaching(fine, only_highest=True) or fine
        steps = np.unique(np.linspace(0, len(reaching) - 1, _STEPS).round().astype(int))
        wanted = [reaching[k] for k in steps]
        with suppress(SettingError):
            wanted += [SSO] * self._holds(self._degrees(SSO))
        return wanted

    def _step_deg(self) -> float:
        degrees = sorted(one for one in self._problems if isinstance(one, float))
        return float(np.median(np.diff(degrees))) if len(degrees) > 1 else 1.0

    def _holds(self, inclination_deg: float) -> bool:
        assert self._choices
        return float(self._choices.values[0]) <= inclination_deg <= float(self._choices.values[1])

    def _degrees(self, inclination: float | str | None) -> float:
        if isinstance(inclination, float):
            return inclination
        return self._highest(inclination).template.orbit.inclination_deg

    def _flyable(self, wanted: Sequence[float | str | None]) -> list[float | str | None]:
        """Some inclinations may have no cycle in the range. If none has, the first says why."""
        flyable = []
        for one in wanted:
            with suppress(*[SettingError] * (len(wanted) > 1)):
                self._problems[one] = self._at(one)
                flyable.append(one)
        return flyable or self._flyable(wanted[:1])

    def _reaching(
        self, wanted: Sequence[float | str | None], only_highest: bool = False
    ) -> list[float | str | None]:
        """Those from which new satellites see all the ground. Beside others, they need not."""
        ground = self._staying.ground
        if self._staying.fleet or not (ground.at or ground.area or ground.latitudes_deg):
            return list(wanted)
        found = []
        for one in wanted:
            with suppress(SettingError):
                problem = self._highest(one) if only_highest else self._at(one)[-1]
                (south_deg, north_deg), (low_deg, high_deg) = (
                    _reach_deg(problem),
                    problem.extent_deg,
                )
                found += [one] * (south_deg <= low_deg and high_deg <= north_deg)
        return found

    def _inclined(self, inclination: float | str | None) -> Group:
        return self._model.overridden(FleetSettings(inclination_deg=inclination))

    def _highest(self, inclination: float | str | None) -> Problem:
        model = self._inclined(inclination)
        if isinstance(range_km := model.settings.altitude_km, tuple):
            model = model.overridden(FleetSettings(altitude_km=range_km[1]))
        return Problem(self._staying, model, *self._constraints)

    def _at(self, inclination: float | str | None) -> list[Problem]:
        """From the lowest up."""
        if inclination in self._problems:
            return self._problems[inclination]
        models = [self._inclined(inclination)]
        if isinstance(range_km := models[0].settings.altitude_km, tuple):
            alone = replace(self._staying, fleet=tuple(models))
            moved, self.notes = on_every_cycle(alone, *range_km, self._max_days)
            models = [one.fleet[0] for one in moved]
        self._problems[inclination] = [
            Problem(self._staying, one, *self._constraints) for one in models
        ]
        self.count += len(models)
        return self._problems[inclination]


def _reach_deg(problem: Problem) -> tuple[float, float]:
    model = problem.template
    if problem.scenario.geometry == "paper":
        return -model.orbit.turning_latitude_deg, model.orbit.turning_latitude_deg
    return reach_deg(model.orbit, model.sensor)
