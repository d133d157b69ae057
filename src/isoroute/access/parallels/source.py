"""The source of all the traces of a fleet over a span of time, one parallel at a time."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from itertools import count

import numpy as np

from isoroute.access.layouts import (
    KERNEL_ROWS,
    PATCH,
    SlicingSpec,
    TraceSlices,
    encode_family,
)
from isoroute.access.parallels.clipping import clip_patches, clip_slices, clip_slices_in_time
from isoroute.access.parallels.footprints import FootprintTracks
from isoroute.access.parallels.repetition import NODE, repeat_slices
from isoroute.access.parallels.seams import Seams
from isoroute.access.parallels.strips import SatelliteTrack, StripTracks
from isoroute.access.parallels.trace_slicing import compute_max_slice_rad
from isoroute.access.parallels.whole_traces import compute_whole_traces
from isoroute.base.arrays import Floats, Records
from isoroute.base.work import progress
from isoroute.model.constraint import TimeConstraint
from isoroute.model.earth import Geometry
from isoroute.model.orbit import Orbit
from isoroute.model.sensor import PassDirections, RoundSensor, Sensor, list_direction_indices
from isoroute.model.spacecraft import Observer, Spacecraft, count_fleet_revolutions
from isoroute.model.span import Span
from isoroute.propagation.track import ROWS_PER_REVOLUTION, build_mean_track, propagate_track

#: A function that returns the slices of a group of satellites, as the rows WEST to LEAN. It holds
#: no reference to its `TraceSource`, so the source's large arrays are freed as soon as it is
#: dropped.
SliceGenerator = Callable[[SlicingSpec], Floats]

#: The satellites of one group make about this many revolutions in all, at most. Splitting a long
#: window into groups avoids a copy of all its slices at once.
_MAX_GROUP_REVOLUTIONS = 200_000
#: Mean orbits lose nothing in smaller groups. Their slices then fit in memory that the allocator
#: reuses, which is several times as fast as fresh pages.
_MAX_MEAN_GROUP_REVOLUTIONS = 20_000
#: A batch is closed once it has more slices than this, for the same reason.
_BATCH_SLICES = 50_000
#: The Earth turns by less than this during a low orbit, which is one below about 2,800 km.
_MAX_LOW_TURNS_PER_REVOLUTION = 0.1
#: The estimated cost of merging one more group of strips, in microseconds.
_STRIP_MERGE_US = 120
_Constraints = tuple[TimeConstraint, ...]
#: Observers form a group if they have the same orbit, sensor, passes and constraints. The orbit is
#: None for all those that are propagated. The last entry is the index of an observer that has
#: constraints on whole accesses, and so is alone in its group.
_GroupKey = tuple[Orbit | None, Sensor, PassDirections, _Constraints, int | None]


def _get_shell_sort_key(orbit: Orbit) -> tuple[float, float]:
    """Return the rounded inclination and the semi-major axis, which sort orbits by shell."""
    return round(1000 * orbit.inclination_deg), orbit.semi_major_axis_km


def _compute_time_margin_s(slicing: SlicingSpec, period_s: float) -> float:
    """Return about how much earlier or later a look can come within a parallel's margin."""
    return 2 * slicing.margin_deg / 360 * period_s


def _concatenate_patches(parts: Sequence[Records]) -> Records:
    """Concatenate `PATCH` records, without a copy if there is only one part."""
    if len(parts) == 1:
        return parts[0]
    return np.concatenate([np.empty(0, PATCH), *parts], dtype=PATCH)


class TraceSource:
    """A fleet's tracks over a span, from which the traces on any parallel can be computed.

    The satellites are propagated once, on construction. `slice_s` is the longest time that one
    slice of a strip may take. Footprints are also propagated for `padding_s` beyond the span.
    """

    def __init__(
        self,
        observers: Sequence[Observer],
        span: Span,
        geometry: Geometry,
        slice_s: float,
        padding_s: float = 0.0,
    ) -> None:
        self._observers, self.span = observers, span
        self._geometry, self._slice_s = geometry, slice_s
        self._padded_span = span.pad(padding_s)
        #: When and why propagation fails, by the index of the observer.
        self._faults: dict[int, str] = {}
        self._progress_counter = count(1)
        dates_s = np.reshape(
            [(observer.since_s, observer.until_s) for observer in observers], (-1, 2)
        )
        self._service_s = dates_s.clip(span.start_s, span.end_s)
        # A steady state has no dates at which to evaluate a constraint.
        self._constraints = [
            () if span.is_periodic else observer.instrument.time_constraints
            for observer in observers
        ]

        groups: dict[_GroupKey, list[int]] = defaultdict(list)
        footprints = defaultdict[tuple[Sensor, _Constraints], list[tuple[int, Observer]]](list)
        for observer_index, observer in enumerate(observers):
            is_round = isinstance(observer.sensor, RoundSensor)
            used = self._padded_span if is_round else span
            if not (span.is_periodic or observer.is_operational_during(used.start_s, used.end_s)):
                continue
            if is_round:
                footprints[observer.sensor, self._constraints[observer_index]].append(
                    (observer_index, observer)
                )
            else:
                orbit = observer.orbit if observer.ephemeris.has_identical_revolutions else None
                alone = observer_index if observer.instrument.access_constraints else None
                constraints = self._constraints[observer_index]
                key = orbit, observer.sensor, observer.passes, constraints, alone
                groups[key].append(observer_index)
        self._generators = [
            (
                self._keep_allowed_accesses(
                    self._build_mean_orbit_generator(group)
                    if orbit
                    else self._build_propagated_generator(group),
                    observers[group[0]],
                ),
                self._constraints[group[0]],
            )
            for (orbit, *_), observer_indices in groups.items()
            for group in self._split_group(
                observer_indices, _MAX_MEAN_GROUP_REVOLUTIONS if orbit else _MAX_GROUP_REVOLUTIONS
            )
        ]
        self._footprints = defaultdict[_Constraints, list[FootprintTracks]](list)
        for (_, constraints), members in footprints.items():
            self._footprints[constraints].append(
                FootprintTracks(members, span, padding_s, self._record_propagation)
            )
        self._seams = Seams(observers if footprints and not span.is_periodic else ())

    @property
    def faults(self) -> list[tuple[Spacecraft, str]]:
        """The spacecraft on which propagation fails, each with the time and the cause."""
        return [
            (self._observers[observer_index].spacecraft, text)
            for observer_index, text in self._faults.items()
        ]

    @property
    def merge_cost_us(self) -> float:
        """The estimated extra time per parallel, in microseconds, for merging several groups."""
        return _STRIP_MERGE_US * len(self._generators[1:])

    @cached_property
    def allows_long_slices(self) -> bool:
        """Whether a bend limit alone keeps slices accurate, as on low, circular mean orbits."""
        return all(
            row.ephemeris.has_identical_revolutions
            and row.ephemeris.is_near_circular
            and row.orbit.turns_per_revolution < _MAX_LOW_TURNS_PER_REVOLUTION
            and not row.instrument.access_constraints
            for row in self._observers
        )

    @cached_property
    def revolution_count(self) -> float:
        """The number of revolutions that all the observers make in the span."""
        return count_fleet_revolutions(self._observers, self.span.length_s)

    @property
    def patches_per_s(self) -> float:
        """The estimated number of the footprints' patches on a busy parallel, per second."""
        return sum(tracks.patches_per_s for group in self._footprints.values() for tracks in group)

    def compute_patches(
        self, slicing: SlicingSpec, tolerance_s: float, from_s: float, until_s: float
    ) -> Records:
        """Compute the `PATCH` records of all footprints on one parallel, between two times.

        Service periods that touch count as one observer, which is that of the first.
        """
        parts, interval_s = [], (from_s, until_s)
        for constraints, group in self._footprints.items():
            pieces = [
                tracks.compute_patches(slicing, tolerance_s, *interval_s, self._seams)
                for tracks in group
            ]
            patches = self._seams.join(_concatenate_patches(pieces), *interval_s)
            for constraint in constraints:
                patches = clip_patches(patches, constraint, slicing, self._padded_span)
            parts.append(patches)
        return _concatenate_patches(parts)

    def compute_slices(self, slicing: SlicingSpec) -> TraceSlices:
        """Compute the slices of all strips on one parallel, clipped to the constraints."""
        return self._merge_groups(
            [
                (generate_slices(slicing), constraints)
                for generate_slices, constraints in self._generators
            ],
            slicing,
        )

    def iter_slice_batches(self, slicing: SlicingSpec) -> Iterator[TraceSlices]:
        """Yield the strips' slices on one parallel, in one or more batches of limited size."""
        pending, pending_count = list[tuple[Floats, _Constraints]](), 0
        for generate_slices, constraints in self._generators:
            if pending_count > _BATCH_SLICES:
                yield self._merge_groups(pending, slicing)
                pending, pending_count = [], 0
            rows = generate_slices(slicing)
            pending.append((rows, constraints))
            pending_count += rows.shape[1]
        yield self._merge_groups(pending, slicing)

    def measure_coarse_fraction(self, slices: TraceSlices, slicing: SlicingSpec) -> float:
        """Return the fraction of the slices, by width, that are coarser than `slicing` allows."""
        max_width_turns = compute_max_slice_rad(slicing, self._longest_period_s) / math.tau
        width = slices.east_turns - slices.west_turns
        if width.max(initial=0.0) <= max_width_turns:
            return 0.0
        return float(np.sum(width * (width > max_width_turns)) / width.sum())

    @cached_property
    def _longest_period_s(self) -> float:
        return max(observer.orbit.nodal_period_s for observer in self._observers)

    def _merge_groups(
        self, group_slices: list[tuple[Floats, _Constraints]], slicing: SlicingSpec
    ) -> TraceSlices:
        """Concatenate the slices of several groups, and apply their constraints."""
        pieces = []
        for constraints in dict.fromkeys(constraints for _, constraints in group_slices):
            members = [rows for rows, others in group_slices if others == constraints]
            slices = members[0] if len(members) == 1 else np.hstack(members)
            for constraint in constraints:
                slices = clip_slices(slices, constraint, slicing, self.span)
            pieces.append(slices)
        if len(pieces) != 1:
            pieces = [np.hstack([np.empty((KERNEL_ROWS, 0)), *pieces])]
        return TraceSlices.from_strip_rows(pieces[0])

    def _keep_allowed_accesses(
        self, generate_slices: SliceGenerator, observer: Observer
    ) -> SliceGenerator:
        """Wrap an observer's slice generator, to apply its constraints on whole accesses."""
        allowed_s = observer.list_allowed_times_s(self.span)
        if not allowed_s:
            return generate_slices
        period_s = observer.orbit.nodal_period_s

        def generate_allowed_slices(slicing: SlicingSpec) -> Floats:
            """Return the parts of a parallel's slices that come at an allowed time."""
            slices, margin_s = generate_slices(slicing), _compute_time_margin_s(slicing, period_s)
            for intervals_s in allowed_s:
                slices = clip_slices_in_time(slices, intervals_s + np.array([margin_s, -margin_s]))
            return slices

        return generate_allowed_slices

    def _split_group(self, observer_indices: list[int], max_revs: int) -> Iterator[list[int]]:
        """Split observers into groups that stay within a number of revolutions over the span."""
        revolutions = self.span.length_s / self._observers[observer_indices[0]].orbit.nodal_period_s
        group_size = max(1, int(max_revs / (revolutions + 3)))
        return (
            observer_indices[first : first + group_size]
            for first in range(0, len(observer_indices), group_size)
        )

    def _build_mean_orbit_generator(self, observer_indices: list[int]) -> SliceGenerator:
        """Build a slice generator that repeats one revolution's traces at every ascending node."""
        span, first_observer = self.span, self._observers[observer_indices[0]]
        orbit, period_s = first_observer.orbit, first_observer.orbit.nodal_period_s
        ephemerides = [self._observers[index].ephemeris for index in observer_indices]
        max_delays_s = [ephemeris.max_node_delay_s for ephemeris in ephemerides]
        spare_revs = 1 + math.ceil(max(max_delays_s) / period_s)
        if span.is_periodic:
            revs = np.arange(round(span.length_s / period_s))
        else:
            revs = np.arange(-spare_revs, math.ceil(span.length_s / period_s) + spare_revs)
        first_nodes = [
            ephemeris.find_next_ascending_node(span.start_s) for ephemeris in ephemerides
        ]
        first_turns, first_revs = np.array(first_nodes).T[:, :, None]
        node_turns = first_turns - revs * orbit.turns_per_revolution
        node_s = span.start_s + (first_revs + revs) * period_s
        for row, ephemeris in enumerate(ephemerides):
            if max_delays_s[row]:
                delay_s, east_turns = ephemeris.compute_node_drift(node_s[row])
                node_s[row] += delay_s
                node_turns[row] += east_turns
        nodes = np.empty(node_s.shape, NODE)
        nodes["turns"], nodes["time_s"] = node_turns % 1, node_s
        nodes["satellite"] = np.array(observer_indices)[:, None]
        service_s = self._service_s[observer_indices].T[:, :, None]
        nodes["since_s"], nodes["until_s"] = (-np.inf, np.inf) if span.is_periodic else service_s
        slice_one_revolution = self._build_revolution_generator(first_observer)

        def generate_slices(slicing: SlicingSpec) -> Floats:
            """Return a parallel's slices for every revolution in which a satellite operates."""
            margin_s = _compute_time_margin_s(slicing, period_s)
            return repeat_slices(slice_one_revolution(slicing), nodes.ravel(), slicing, margin_s)

        return generate_slices

    def _build_revolution_generator(self, observer: Observer) -> SliceGenerator:
        """Build a slice generator for one revolution, whose node is at time 0 and longitude 0."""
        orbit, sensor, passes = observer.orbit, observer.sensor, observer.passes
        fleet_size, slice_s = len(self._observers), self._slice_s
        if self._geometry != "paper":
            tracks = StripTracks(
                [SatelliteTrack(build_mean_track(orbit), 0)], fleet_size, sensor, passes
            )
            return lambda slicing: tracks.compute_slices(
                slicing, math.inf if slicing.may_be_long else slice_s
            )

        def generate_first_order_slices(slicing: SlicingSpec) -> Floats:
            """Return one slice per pass direction on a parallel, by the paper's formula 5."""
            traces = compute_whole_traces(orbit, sensor, np.array([slicing.latitude_deg]), "paper")[
                0
            ]
            columns = [
                (
                    trace.east_turns - trace.length_turns / 2,
                    trace.east_turns + trace.length_turns / 2,
                    trace.delay_revs * orbit.nodal_period_s,
                    encode_family(direction, 0, fleet_size),
                    0.0,
                )
                for direction, trace in enumerate(traces)
                if direction in list_direction_indices(passes) and trace.length_turns
            ]
            return np.array(columns).reshape(-1, KERNEL_ROWS).T

        return generate_first_order_slices

    def _build_propagated_generator(self, observer_indices: list[int]) -> SliceGenerator:
        """Propagate observers that share a strip sensor, and return their slice generator."""
        first_observer = self._observers[observer_indices[0]]
        # Satellites of one shell are made adjacent, so that they share their tangent planes.
        observer_indices = sorted(
            observer_indices,
            key=lambda observer_index: _get_shell_sort_key(self._observers[observer_index].orbit),
        )

        def propagate_tracks() -> Iterator[SatelliteTrack]:
            """Yield each observer's propagated track, recording failures and progress."""
            for observer_index in observer_indices:
                observer = self._observers[observer_index]
                since_s, until_s = self._service_s[observer_index]
                track, fault = propagate_track(observer.ephemeris, since_s, until_s)
                self._record_propagation(observer_index, fault)
                yield SatelliteTrack(track, observer_index, since_s, until_s)

        # A generous estimate of the table's size avoids copying it as it grows.
        revolutions = 1.1 * self.span.length_s / first_observer.orbit.nodal_period_s + 3
        expected_rows = int(len(observer_indices) * revolutions * ROWS_PER_REVOLUTION)
        table = StripTracks(
            propagate_tracks(),
            len(self._observers),
            first_observer.sensor,
            first_observer.passes,
            expected_rows,
        )
        return partial(table.compute_slices, slice_s=self._slice_s)

    def _record_propagation(self, observer_index: int, fault: str) -> None:
        """Report that an observer has been propagated, and store any message of its failure."""
        if fault:
            self._faults[observer_index] = fault
        progress.get()("Propagating", next(self._progress_counter), len(self._observers))
