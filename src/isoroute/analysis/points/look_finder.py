"""The search for a scenario's looks, and the gaps between them, at arbitrary sites."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from isoroute.access.points.sightings import SightingFinder, SiteIndex, build_site_index
from isoroute.analysis.daylight_gaps import measure_daylight_gaps_s
from isoroute.analysis.points.looks import NO_LOOKS, Looks, apply_constraint, concatenate_looks
from isoroute.analysis.result_notes import make_propagation_notes
from isoroute.base.arrays import Floats, Ints, Records
from isoroute.base.limits import limits, require_within_limit
from isoroute.base.notes import Notes
from isoroute.base.work import map_in_parallel
from isoroute.model.constraint import Constraint
from isoroute.model.spacecraft import Instrument, Observer
from isoroute.model.span import Span
from isoroute.planning.scenario import Scenario
from isoroute.planning.spans import count_fleet_revolutions
from isoroute.planning.workload import estimate_look_count
from isoroute.statistics.gap_table import GapTable
from isoroute.statistics.looks.point_gaps import compute_site_gap_table

#: Trajectories are cached for the next set of sites if the fleet makes at most this many
#: revolutions. Longer ones would take too much memory.
_MAX_CACHED_REVOLUTIONS = 200_000
#: An observer's work is split into tasks of about this many looks, to limit memory and to share it
#: among threads.
_LOOKS_PER_TASK = 300_000
#: A task also has at most this many revolutions, which splits long spans that have few looks.
_REVOLUTIONS_PER_TASK = 100_000
#: The number of looks is estimated from at most this many of the sites' latitudes, because it only
#: sizes the work.
_LATITUDE_SAMPLE_SIZE = 64


class FilteredLooks(NamedTuple):
    """The looks that meet every constraint, and the accesses that default constraints removed."""

    accepted: Looks
    #: The accesses that each default constraint removed, which the user may not expect.
    rejected: dict[Constraint, Looks]


class _LookTask(NamedTuple):
    """One part of the search for one observer's looks at some sites."""

    observer: int
    span: Span
    sites: SiteIndex
    #: The estimated number of looks in all the parts together.
    expected_count: float
    part: int
    part_count: int


class LookFinder:
    """A propagated fleet that finds its looks at one set of sites after another."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._faults = scenario, dict[int, str]()
        revolutions = count_fleet_revolutions(scenario.observers, scenario.span.length_s)
        hint = "Request fewer days or satellites."
        require_within_limit(
            limits.get().revolutions, revolutions, "revolutions of all satellites", hint
        )
        self._caches_trajectories = revolutions <= _MAX_CACHED_REVOLUTIONS
        self._trajectories: dict[tuple[int, Span], SightingFinder] = {}

    @property
    def notes(self) -> Notes:
        """The notes on any propagation failures so far."""
        observers, faults = self._scenario.observers, sorted(self._faults.items())
        return make_propagation_notes(
            (observers[index].spacecraft, fault) for index, fault in faults
        )

    def estimate_look_count(self, latitude_deg: Floats) -> float:
        """Estimate the total number of looks at sites with these latitudes."""
        return sum(self._estimate_looks_by_observer(self._scenario.span, latitude_deg))

    def find_looks(self, latitude_deg: Floats, longitude_deg: Floats) -> Looks:
        """Find the accesses at some sites that meet every constraint."""
        return self.find_with_rejections(latitude_deg, longitude_deg).accepted

    def find_with_rejections(self, latitude_deg: Floats, longitude_deg: Floats) -> FilteredLooks:
        """Find the looks at some sites, and the accesses that each default constraint removed."""
        scenario, tasks, total_looks = self._scenario, [], 0.0
        # Southern sites use the second span, if the hemispheres have different windows.
        span_of_site = np.where(latitude_deg < 0, len(scenario.spans) - 1, 0)
        for span_index, span in enumerate(scenario.spans):
            if not len(site_indices := np.flatnonzero(span_of_site == span_index)):
                continue
            index = build_site_index(
                latitude_deg[site_indices], longitude_deg[site_indices], site_indices
            )
            for observer, expected_count in enumerate(
                self._estimate_looks_by_observer(span, latitude_deg[site_indices])
            ):
                revolutions = count_fleet_revolutions(
                    scenario.observers[observer : observer + 1], span.length_s
                )
                part_count = math.ceil(
                    max(expected_count / _LOOKS_PER_TASK, revolutions / _REVOLUTIONS_PER_TASK)
                )
                tasks += [
                    _LookTask(observer, span, index, expected_count, k, part_count)
                    for k in range(part_count)
                ]
                total_looks += expected_count
        require_within_limit(
            limits.get().looks, total_looks, "looks", "Request fewer places, days or satellites."
        )

        def run_task(task: _LookTask) -> FilteredLooks:
            """Find one task's looks, and filter them by service period and constraints."""
            observer, span = scenario.observers[task.observer], task.span
            if not span.is_periodic and not observer.is_operational_during(
                span.start_s, span.end_s
            ):
                return FilteredLooks(NO_LOOKS, {})
            sightings = self._propagate(task).find_sightings(
                task.sites, task.expected_count, task.part, task.part_count
            )
            looks = _convert_sightings(sightings, task.observer, observer.instrument.is_all_weather)
            if span.is_periodic:
                return FilteredLooks(looks, {})
            looks = _trim_to_service_period(looks, observer, span)
            return _apply_constraints(looks, observer.instrument, latitude_deg, longitude_deg)

        accepted, rejected = [], defaultdict[Constraint, list[Looks]](list)
        for result in map_in_parallel("Looks", run_task, tasks):
            accepted.append(result.accepted)
            for constraint, looks in result.rejected.items():
                rejected[constraint].append(looks)
        return FilteredLooks(
            concatenate_looks(accepted),
            {key: concatenate_looks(tables) for key, tables in rejected.items()},
        )

    def compute_gaps(
        self, latitude_deg: Floats, longitude_deg: Floats, looks: Looks | None = None
    ) -> GapTable:
        """Compute a gap table with one row for each site, from `looks` if these are known."""
        scenario = self._scenario
        if looks is None:
            looks = self.find_looks(latitude_deg, longitude_deg)
        first_s = scenario.find_starts_s(latitude_deg)

        def measure_on_daylight_clock(site: Ints, from_s: Floats, to_s: Floats) -> Floats:
            """Measure the daylight in gaps whose times count from the start of each site's span."""
            place_deg = latitude_deg[site], longitude_deg[site]
            return measure_daylight_gaps_s(
                scenario, place_deg, first_s[site] + from_s, first_s[site] + to_s
            )

        return compute_site_gap_table(
            (looks.site, looks.start_s - first_s[looks.site], looks.end_s - first_s[looks.site]),
            scenario.span.length_s,
            scenario.span.is_periodic,
            len(latitude_deg),
            scenario.min_gap_s,
            scenario.loss_exponent,
            None if scenario.clock_elevation_deg is None else measure_on_daylight_clock,
        )

    def _estimate_looks_by_observer(self, span: Span, latitude_deg: Floats) -> list[float]:
        """Estimate each observer's total number of looks at sites with these latitudes."""
        sample_deg = np.sort(latitude_deg)[:: math.ceil(len(latitude_deg) / _LATITUDE_SAMPLE_SIZE)]
        scale = len(latitude_deg) / len(sample_deg)
        return [
            scale * estimate_look_count(observer, span, sample_deg)
            for observer in self._scenario.observers
        ]

    def _propagate(self, task: _LookTask) -> SightingFinder:
        """Propagate a task's observer, or reuse its cached trajectory, and record any failure."""
        if not (trajectory := self._trajectories.get((task.observer, task.span))):
            trajectory = SightingFinder(self._scenario.observers[task.observer], task.span)
            if self._caches_trajectories:
                self._trajectories[task.observer, task.span] = trajectory
            if trajectory.fault:
                self._faults[task.observer] = trajectory.fault
        return trajectory


def _convert_sightings(sightings: Records, observer: int, is_all_weather: bool) -> Looks:
    """Convert one observer's sighting records into a table of looks."""
    return Looks(
        observer=np.full(len(sightings), observer),
        is_all_weather=np.full(len(sightings), is_all_weather),
        **{name: sightings[name].copy() for name in sightings.dtype.names or ()},
    )


def _trim_to_service_period(looks: Looks, observer: Observer, span: Span) -> Looks:
    """Keep the parts of looks that lie within both the span and the observer's service period."""
    since_s, until_s = max(span.start_s, observer.since_s), min(span.end_s, observer.until_s)
    looks = looks.select((looks.end_s >= since_s) & (looks.start_s < until_s))
    return looks.trim_to(np.maximum(looks.start_s, since_s), np.minimum(looks.end_s, until_s))


def _apply_constraints(
    looks: Looks, instrument: Instrument, latitude_deg: Floats, longitude_deg: Floats
) -> FilteredLooks:
    """Filter looks by an instrument's constraints, keeping those that defaults rejected apart."""
    rejected = {}
    # Requested constraints come first, so that a default is not blamed for what they remove.
    for constraint in sorted(instrument.constraints, key=lambda constraint: constraint.is_default):
        looks, failed = apply_constraint(looks, constraint, latitude_deg, longitude_deg)
        if constraint.is_default:
            # Nobody expects the ascending passes that a mission adds only when they are sunlit.
            is_expected = (failed.half % 2 == 1) | (not instrument.adds_sunlit_ascending)
            rejected[constraint] = failed.select(is_expected)
    return FilteredLooks(looks, rejected)
