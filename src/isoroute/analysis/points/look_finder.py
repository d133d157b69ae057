"""The search for a scenario's looks, and the gaps between them, at arbitrary sites."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from isoroute.access.points.sightings import SightingFinder, SiteIndex, build_site_index
from isoroute.analysis.points.looks import (
    Looks,
    apply_constraint,
    concatenate_looks,
    join_pieces,
    select_in_intervals,
    select_long_accesses,
)
from isoroute.analysis.points.site_gaps import compute_site_gaps
from isoroute.analysis.result_notes import make_propagation_notes
from isoroute.base.arrays import Floats, Ints, Records
from isoroute.base.limits import limits, require_within_limit
from isoroute.base.notes import Notes
from isoroute.base.work import map_in_parallel, progress
from isoroute.ground.sites import find_heights_m
from isoroute.model.constraint import Constraint
from isoroute.model.instrument import Instrument
from isoroute.model.sensor import RoundSensor, list_direction_indices
from isoroute.model.spacecraft import (
    Observer,
    SpacecraftId,
    count_fleet_revolutions,
    index_first_periods,
)
from isoroute.model.span import Span
from isoroute.planning.scenario import Scenario
from isoroute.planning.workload import estimate_look_count
from isoroute.statistics.gap_table import GapTable

#: Trajectories are cached for the next set of sites if the fleet makes at most this many
#: revolutions. Longer ones would take too much memory.
_MAX_CACHED_REVOLUTIONS = 200_000
#: A revolution of an eccentric orbit counts as this many, because its track has more rows.
_ECCENTRIC_TRACK_FACTOR = 16
#: An observer's work is split into tasks of about this many looks, to limit memory and to share it
#: among threads.
_LOOKS_PER_TASK = 300_000
#: A task also has at most this many revolutions, which splits long spans that have few looks.
_REVOLUTIONS_PER_TASK = 100_000
#: A batch has about this many looks. Sorting them takes about 150 MB.
_LOOKS_PER_BATCH = 600_000
#: The number of looks is estimated from at most this many of the sites' latitudes, because it only
#: sizes the work.
_LATITUDE_SAMPLE_SIZE = 64


class FilteredLooks(NamedTuple):
    """The looks that meet every constraint, and the accesses that default constraints removed."""

    accepted: Looks
    #: The accesses that each default constraint removed, which the user may not expect.
    rejected: dict[Constraint, Looks]

    def transform(self, function: Callable[[Looks], Looks]) -> "FilteredLooks":
        """Apply a function to each of the tables."""
        rejected = {constraint: function(looks) for constraint, looks in self.rejected.items()}
        return FilteredLooks(function(self.accepted), rejected)


class LookBatch(NamedTuple):
    """The looks of some spacecraft in a part of the window."""

    looks: FilteredLooks
    #: The later looks of these spacecraft start at or after this time. Infinite if there are none.
    until_s: float


class _Search(NamedTuple):
    """The sites at which looks are sought, and the form in which they are wanted."""

    latitude_deg: Floats
    longitude_deg: Floats
    joins_pieces: bool
    #: A (start, end) row for each site, if only the pieces that overlap it are wanted.
    windows_s: Floats | None = None


class _LookTask(NamedTuple):
    """The search for one observer's looks at some sites, in the steps that start in an interval."""

    observer: int
    span: Span
    sites: SiteIndex
    #: The estimated number of looks in the interval.
    expected_count: float
    from_s: float = -math.inf
    until_s: float = math.inf


#: The propagated observers, by their index and span.
_Trajectories = dict[tuple[int, Span], SightingFinder]


class LookFinder:
    """A propagated fleet that finds its looks at one set of sites after another."""

    def __init__(self, scenario: Scenario, *, at_stations: bool = False) -> None:
        """Prepare a search, with the heights and mask of the request's sites or of its stations."""
        self._scenario, self._faults = scenario, dict[int, str]()
        ground, usable = scenario.request.ground, scenario.request.usable
        self._sites = usable.station if at_stations else ground.at
        self._mask = usable.station_mask if at_stations else ground.mask
        self._min_duration_s = 0.0 if at_stations else scenario.min_duration_s
        #: Accesses are measured this far beyond a window, so that its edges do not shorten them.
        self._padding_s = 0.0 if scenario.span.is_periodic else self._min_duration_s
        revolutions = count_fleet_revolutions(scenario.observers, scenario.span.length_s)
        hint = "Request fewer days or satellites."
        require_within_limit(
            limits.get().revolutions, revolutions, "revolutions of all satellites", hint
        )
        eccentric = [
            observer for observer in scenario.observers if not observer.ephemeris.is_near_circular
        ]
        revolutions += (_ECCENTRIC_TRACK_FACTOR - 1) * count_fleet_revolutions(
            eccentric, scenario.span.length_s
        )
        self._trajectories = _Trajectories() if revolutions <= _MAX_CACHED_REVOLUTIONS else None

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

    def find_looks(
        self, latitude_deg: Floats, longitude_deg: Floats, *, joins_pieces: bool = False
    ) -> Looks:
        """Find the accesses at some sites that meet every constraint.

        Args:
            joins_pieces: Whether to apply `join_pieces` as the looks are found, to save memory.
        """
        search = _Search(latitude_deg, longitude_deg, joins_pieces)
        results = self._run_tasks("Looks", search, self._list_tasks(search), self._trajectories)
        looks = concatenate_looks([result.accepted for result in results])
        if not self._min_duration_s:
            return looks
        span = self._scenario.span
        if span.is_periodic:
            return select_long_accesses(looks, self._min_duration_s, span.length_s)
        first_periods = np.array(index_first_periods(self._scenario.observers))
        looks = select_long_accesses(looks, self._min_duration_s, 0.0, first_periods)
        return looks.trim_to_windows(self._scenario.find_starts_s(latitude_deg), span.length_s)

    def iter_batches(
        self, latitude_deg: Floats, longitude_deg: Floats, windows_s: Floats
    ) -> Iterator[LookBatch]:
        """Yield the looks at some sites in batches of limited size, with their pieces joined.

        A batch holds all the looks of some spacecraft. If one spacecraft has too many, consecutive
        batches hold its looks in order of time.

        Args:
            windows_s: For each site, the start and end of the time in which looks are wanted.
        """
        search = _Search(latitude_deg, longitude_deg, True, windows_s)
        batches = [
            (group, interval_s)
            for group in self._group_tasks(self._list_tasks(search))
            for interval_s in self._cut_interval(
                group, math.ceil(sum(task.expected_count for task in group) / _LOOKS_PER_BATCH)
            )
        ]
        label, trajectories = "Looks" if len(batches) == 1 else "", self._trajectories
        for number, (group, (from_s, until_s)) in enumerate(batches, start=1):
            if self._trajectories is None and from_s == -math.inf:
                # A spacecraft that has several batches is propagated once for all of them.
                trajectories = {} if until_s < math.inf else None
            tasks = [self._narrow_task(task, from_s, until_s) for task in group]
            looks = _merge_results(self._run_tasks(label, search, tasks, trajectories))
            if not label:
                progress.get()("Looks", number, len(batches))
            yield LookBatch(looks, until_s)

    def compute_gaps(
        self, latitude_deg: Floats, longitude_deg: Floats, looks: Looks | None = None
    ) -> GapTable:
        """Compute a gap table with one row for each site, from `looks` if these are known."""
        if looks is None:
            looks = self.find_looks(latitude_deg, longitude_deg, joins_pieces=True)
        columns = looks.site, looks.observer, looks.start_s, looks.end_s
        return compute_site_gaps(self._scenario, latitude_deg, longitude_deg, columns)

    def _estimate_looks_by_observer(self, span: Span, latitude_deg: Floats) -> list[float]:
        """Estimate each observer's total number of looks at sites with these latitudes."""
        sample_deg = np.sort(latitude_deg)[:: math.ceil(len(latitude_deg) / _LATITUDE_SAMPLE_SIZE)]
        scale = len(latitude_deg) / len(sample_deg)
        return [
            scale * estimate_look_count(observer, span, sample_deg)
            for observer in self._scenario.observers
        ]

    def _list_tasks(self, search: _Search) -> list[_LookTask]:
        """List a task for each observer and span, or raise if there would be too many looks."""
        scenario, tasks = self._scenario, []
        # Southern sites use the second span, if the hemispheres have different windows.
        span_of_site = np.where(search.latitude_deg < 0, len(scenario.spans) - 1, 0)
        height_m = find_heights_m(self._sites, search.latitude_deg, search.longitude_deg)
        for span_index, span in enumerate(scenario.spans):
            if not len(site_indices := np.flatnonzero(span_of_site == span_index)):
                continue
            latitude_deg, span = search.latitude_deg[site_indices], span.pad(self._padding_s)
            index = build_site_index(
                latitude_deg,
                search.longitude_deg[site_indices],
                height_m[site_indices],
                site_indices,
            )
            tasks += [
                _LookTask(observer, span, index, count)
                for observer, count in enumerate(
                    self._estimate_looks_by_observer(span, latitude_deg)
                )
                if span.is_periodic
                or scenario.observers[observer].is_operational_during(span.start_s, span.end_s)
            ]
        total_looks = sum(task.expected_count for task in tasks)
        require_within_limit(
            limits.get().looks, total_looks, "looks", "Request fewer places, days or satellites."
        )
        return tasks

    def _group_tasks(self, tasks: Sequence[_LookTask]) -> list[list[_LookTask]]:
        """Group tasks by spacecraft and service period, and fill each group up to one batch."""
        primary_observer = find_primary_observers(self._scenario.observers)
        by_spacecraft = defaultdict[int, list[_LookTask]](list)
        for task in tasks:
            by_spacecraft[primary_observer[task.observer]].append(task)
        groups, group_count = list[list[_LookTask]](), math.inf
        for _, own_tasks in sorted(by_spacecraft.items()):
            count = sum(task.expected_count for task in own_tasks)
            if group_count + count > _LOOKS_PER_BATCH:
                groups.append([])
                group_count = 0.0
            groups[-1] += own_tasks
            group_count += count
        return groups

    def _get_active_interval_s(self, task: _LookTask) -> tuple[float, float]:
        """Return the part of a task's interval that lies in its span and its service period."""
        start_s, end_s = self._scenario.observers[task.observer].get_active_interval_s(task.span)
        return max(start_s, task.from_s), min(end_s, task.until_s)

    def _cut_interval(self, tasks: Sequence[_LookTask], count: int) -> list[tuple[float, float]]:
        """Cut the interval that some tasks share into `count` parts of equal active time."""
        from_s, until_s = tasks[0].from_s, tasks[0].until_s
        if count < 2:
            return [(from_s, until_s)]
        starts_s, ends_s = zip(*map(self._get_active_interval_s, tasks), strict=True)
        cuts_s = np.linspace(min(starts_s), max(ends_s), count + 1)[1:-1].tolist()
        return list(pairwise([from_s, *cuts_s, until_s]))

    def _narrow_task(self, task: _LookTask, from_s: float, until_s: float) -> _LookTask:
        """Return the part of a task that lies in an interval."""
        if (from_s, until_s) == (task.from_s, task.until_s):
            return task
        start_s, end_s = self._get_active_interval_s(task)
        overlap_s = min(end_s, until_s) - max(start_s, from_s)
        count = task.expected_count * overlap_s / (end_s - start_s) if overlap_s > 0 else 0.0
        return task._replace(expected_count=count, from_s=from_s, until_s=until_s)

    def _split_task(self, task: _LookTask) -> list[_LookTask]:
        """Split a task into parts that are small enough to share among threads."""
        start_s, end_s = self._get_active_interval_s(task)
        period_s = self._scenario.observers[task.observer].orbit.nodal_period_s
        part_count = max(
            task.expected_count / _LOOKS_PER_TASK,
            (end_s - start_s) / period_s / _REVOLUTIONS_PER_TASK,
        )
        intervals_s = self._cut_interval([task], math.ceil(part_count))
        return [self._narrow_task(task, *interval_s) for interval_s in intervals_s]

    def _run_tasks(
        self,
        label: str,
        search: _Search,
        tasks: Sequence[_LookTask],
        trajectories: _Trajectories | None,
    ) -> Iterator[FilteredLooks]:
        """Yield the looks of some tasks, in order and in parts that are found on threads."""

        def run_task(task: _LookTask) -> FilteredLooks:
            """Find one task's looks, and filter them by service period and constraints."""
            observer, results = self._scenario.observers[task.observer], list[FilteredLooks]()
            for sightings in self._propagate(task, trajectories).iter_sightings(
                task.sites, task.expected_count, task.from_s, task.until_s
            ):
                looks = _convert_sightings(
                    sightings, task.observer, observer.instrument.is_all_weather
                )
                results.append(_filter_looks(looks, observer, task.span, search))
                if search.joins_pieces and isinstance(observer.sensor, RoundSensor):
                    results = [_merge_results(results).transform(join_pieces)]
            return _merge_results(results)

        parts = [part for task in tasks for part in self._split_task(task)]
        return map_in_parallel(label, run_task, parts)

    def _propagate(self, task: _LookTask, trajectories: _Trajectories | None) -> SightingFinder:
        """Propagate a task's observer, or reuse its cached trajectory, and record any failure."""
        if not (trajectory := (trajectories or {}).get((task.observer, task.span))):
            trajectory = SightingFinder(
                self._scenario.observers[task.observer], task.span, self._mask
            )
            if trajectories is not None:
                trajectories[task.observer, task.span] = trajectory
            if trajectory.fault:
                self._faults[task.observer] = trajectory.fault
        return trajectory


def find_primary_observers(observers: Sequence[Observer]) -> Ints:
    """Map each observer to the index of the first with the same spacecraft and service period.

    A pass is listed once under that observer, however many instruments the spacecraft has. The
    segments of a table count as one period, because a pass may span two of them.
    """
    firsts: dict[tuple[SpacecraftId, float], int] = {}
    keys = (
        (row.spacecraft.id, 0.0 if row.ephemeris.is_tabulated else row.ephemeris.node_time_s)
        for row in observers
    )
    return np.array([firsts.setdefault(key, index) for index, key in enumerate(keys)])


def _merge_results(results: Iterable[FilteredLooks]) -> FilteredLooks:
    """Concatenate the accepted looks of several results, and the rejected ones by constraint."""
    accepted, rejected = [], defaultdict[Constraint, list[Looks]](list)
    for result in results:
        accepted.append(result.accepted)
        for constraint, looks in result.rejected.items():
            rejected[constraint].append(looks)
    return FilteredLooks(
        concatenate_looks(accepted),
        {key: concatenate_looks(tables) for key, tables in rejected.items()},
    )


def _filter_looks(looks: Looks, observer: Observer, span: Span, search: _Search) -> FilteredLooks:
    """Filter one observer's looks by its service period, its constraints and the sites' windows."""
    for allowed_s in observer.list_allowed_times_s(span):
        looks = select_in_intervals(looks, allowed_s)
    if span.is_periodic:
        return FilteredLooks(looks, {})
    looks = _trim_to_service_period(looks, observer, span)
    result = _apply_constraints(
        looks, observer.instrument, search.latitude_deg, search.longitude_deg
    )
    if (windows_s := search.windows_s) is None:
        return result
    return result.transform(lambda looks: _select_within_windows(looks, windows_s[looks.site]))


def _select_within_windows(looks: Looks, windows_s: Floats) -> Looks:
    """Select the looks that overlap their windows, given as a (start, end) row for each look."""
    return looks.select((looks.end_s >= windows_s[:, 0]) & (looks.start_s < windows_s[:, 1]))


def _convert_sightings(sightings: Records, observer: int, is_all_weather: bool) -> Looks:
    """Convert one observer's sighting records into a table of looks."""
    return Looks(
        observer=np.full(len(sightings), observer),
        is_all_weather=np.full(len(sightings), is_all_weather),
        piece_count=np.ones(len(sightings), np.int32),
        **{name: sightings[name].copy() for name in sightings.dtype.names or ()},
    )


def _trim_to_service_period(looks: Looks, observer: Observer, span: Span) -> Looks:
    """Keep the parts of looks that lie within both the span and the observer's service period."""
    since_s, until_s = observer.get_active_interval_s(span)
    looks = looks.select((looks.end_s >= since_s) & (looks.start_s < until_s))
    return looks.trim_to(np.maximum(looks.start_s, since_s), np.minimum(looks.end_s, until_s))


def _apply_constraints(
    looks: Looks, instrument: Instrument, latitude_deg: Floats, longitude_deg: Floats
) -> FilteredLooks:
    """Filter looks by an instrument's constraints, keeping those that defaults rejected apart."""
    rejected: dict[Constraint, Looks] = {}
    # Requested constraints come first, so that a default is not blamed for what they remove.
    for constraint in sorted(instrument.time_constraints, key=lambda entry: entry.is_default):
        looks, failed = apply_constraint(looks, constraint, latitude_deg, longitude_deg)
        if constraint.is_default:
            # Nobody expects the passes that a mission uses only when they are sunlit.
            optional = (
                list_direction_indices(instrument.sunlit_passes) if instrument.sunlit_passes else ()
            )
            rejected[constraint] = failed.select(~np.isin(failed.half % 2, optional))
    return FilteredLooks(looks, rejected)
