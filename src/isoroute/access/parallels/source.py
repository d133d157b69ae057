"""All the traces of a fleet over a span of time, one parallel at a time."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from itertools import count
from typing import NamedTuple

import numpy as np

from isoroute.access.layouts import (
    EAST,
    END,
    FAMILY,
    KERNEL_ROWS,
    LEAN,
    START,
    WEST,
    Cut,
    Slices,
    family_of,
)
from isoroute.access.parallels.clipping import clip_slices
from isoroute.access.parallels.footprints import Footprint, tick_for_s
from isoroute.access.parallels.strips import Flight, StripTracks, widest_slice_rad
from isoroute.access.parallels.whole import whole_traces
from isoroute.base.arrays import Floats
from isoroute.base.work import progress
from isoroute.model.constraint import Constraint
from isoroute.model.earth import Geometry
from isoroute.model.orbit import Orbit
from isoroute.model.sensor import Passes, RoundSensor, Sensor, sides
from isoroute.model.spacecraft import Observer, Spacecraft
from isoroute.model.span import Span
from isoroute.propagation.track import ROWS_PER_REVOLUTION, held_track, propagated_track

#: From a cut to the slices of some satellites, as the rows WEST to LEAN. A part holds no
#: reference to its source, so that a source's large arrays are freed as soon as it is dropped.
Part = Callable[[Cut], Floats]

#: Long windows are made in batches of about these sizes, so that no copy of the whole is needed.
_PART_REVOLUTIONS, _BATCH_SLICES = 200_000, 300_000


class _Looks(NamedTuple):
    """What the looks of one part have in common."""

    last_s: float
    constraints: tuple[Constraint, ...]


#: Observers share a part if they have the same sensor, passes and constraints, and either the same
#: orbit or, with None, any that are propagated.
_Kind = tuple[Orbit | None, Sensor, Passes, tuple[Constraint, ...]]


def _shell_of(orbit: Orbit) -> tuple[float, float]:
    return round(1000 * orbit.inclination_deg), orbit.semi_major_axis_km


class TraceSource:
    def __init__(
        self,
        observers: Sequence[Observer],
        span: Span,
        geometry: Geometry,
        slice_s: float,
    ) -> None:
        self._observers, self.span = observers, span
        self._geometry, self._slice_s = geometry, slice_s
        #: When and why propagation fails, by the index of the observer.
        self._faults: dict[int, str] = {}
        self._done = count(1)
        dates_s = np.reshape([(row.since_s, row.until_s) for row in observers], (-1, 2))
        self._service_s = dates_s.clip(span.start_s, span.end_s)
        # A steady state has no dates at which to evaluate a constraint.
        self._constraints = [
            () if span.periodic else row.instrument.constraints for row in observers
        ]

        alike: dict[_Kind, list[int]] = defaultdict(list)
        with_footprints = []
        for owner, observer in enumerate(observers):
            if not span.periodic and not observer.serves_in(span.start_s, span.end_s):
                continue
            if isinstance(observer.sensor, RoundSensor):
                with_footprints.append(owner)
            else:
                orbit = observer.orbit if observer.ephemeris.has_identical_revolutions else None
                alike[orbit, observer.sensor, observer.passes, self._constraints[owner]].append(
                    owner
                )
        self._parts = [
            (
                self._held(some) if orbit else self._propagated(some),
                _Looks(0.0, self._constraints[some[0]]),
            )
            for (orbit, *_), owners in alike.items()
            for some in self._in_parts(owners)
        ]
        if with_footprints:
            self._add_footprints(with_footprints)

    @property
    def faults(self) -> list[tuple[Spacecraft, str]]:
        """The spacecraft on which propagation fails, each with the time and the cause."""
        return [(self._observers[owner].spacecraft, text) for owner, text in self._faults.items()]

    @property
    def mixing_us(self) -> float:
        """About what a parallel takes for there being several kinds of satellite."""
        return sum(600 if looks.last_s else 120 for _, looks in self._parts[1:])

    def slices(self, cut: Cut) -> Slices:
        return self._joined([(part(cut), looks) for part, looks in self._parts], cut)

    def batches(self, cut: Cut) -> list[Slices]:
        """The same slices, in at least one batch."""
        batches, found, size = [], list[tuple[Floats, _Looks]](), 0
        for part, looks in self._parts:
            if size > _BATCH_SLICES:
                batches.append(self._joined(found, cut))
                found, size = [], 0
            found.append((rows := part(cut), looks))
            size += rows.shape[1]
        return [*batches, self._joined(found, cut)]

    def bent_share(self, slices: Slices, cut: Cut) -> float:
        """The share of the ground of these slices that is less finely cut than `cut` asks."""
        widest_turns = widest_slice_rad(cut, self._longest_period_s) / math.tau
        width = slices.east_turns - slices.west_turns
        if width.max(initial=0.0) <= widest_turns:
            return 0.0
        return float(np.sum(width * (width > widest_turns)) / width.sum())

    @cached_property
    def _longest_period_s(self) -> float:
        return max(observer.orbit.nodal_period_s for observer in self._observers)

    def _joined(self, found: list[tuple[Floats, _Looks]], cut: Cut) -> Slices:
        if len(found) == 1 and found[0][1] == _Looks(0.0, ()):
            rows = found[0][0]
            return Slices(
                rows[WEST], rows[EAST], rows[START], rows[FAMILY], rows[LEAN], rows[START]
            )
        pieces = []
        for constraints in dict.fromkeys(looks.constraints for _, looks in found) or [()]:
            own = [
                (rows, looks.last_s) for rows, looks in found if looks.constraints == constraints
            ]
            slices = np.empty((len(Slices._fields), sum(rows.shape[1] for rows, _ in own)))
            first = 0
            for rows, last_s in own:
                columns = slice(first, first := first + rows.shape[1])
                slices[:KERNEL_ROWS, columns], slices[END, columns] = rows, rows[START] + last_s
            for constraint in constraints:
                slices = clip_slices(slices, constraint, cut, self.span)
            pieces.append(slices)
        return Slices(*(pieces[0] if len(pieces) == 1 else np.hstack(pieces)))

    def _in_parts(self, owners: list[int]) -> Iterator[list[int]]:
        revolutions = self.span.length_s / self._observers[owners[0]].orbit.nodal_period_s
        size = max(1, int(_PART_REVOLUTIONS / (revolutions + 3)))
        return (owners[first : first + size] for first in range(0, len(owners), size))

    def _held(self, owners: list[int]) -> Part:
        """One revolution's traces, laid down at every node."""
        span, first = self.span, self._observers[owners[0]]
        orbit, period_s = first.orbit, first.orbit.nodal_period_s
        if span.periodic:
            revs = np.arange(round(span.length_s / period_s))
        else:
            revs = np.arange(-1, math.ceil(span.length_s / period_s) + 1)
        firsts = [self._observers[owner].ephemeris.first_node(span.start_s) for owner in owners]
        first_turns, first_revs = np.array(firsts).T[:, :, None]
        node_turns = ((first_turns - revs * orbit.turns_per_revolution) % 1).ravel()
        node_s = (span.start_s + (first_revs + revs) * period_s).ravel()
        # The one revolution is that of satellite 0, so its families move up by each one's index.
        families = np.repeat(owners, len(revs))
        offsets = np.array([node_turns, node_turns, node_s, families, np.zeros(len(node_s))])
        since_s, until_s = np.repeat(self._service_s[owners], len(revs), 0).T
        revolution = self._one_revolution(first)

        def part(cut: Cut) -> Floats:
            traces: Floats = revolution(cut)[:, :, None] + offsets[:, None, :]
            if span.periodic:
                return traces.reshape(KERNEL_ROWS, -1)
            # Within the margin a look comes up to about this much sooner or later.
            spare_s = 2 * cut.margin_deg / 360 * period_s
            flying = (traces[START] >= since_s + spare_s) & (traces[START] < until_s - spare_s)
            return traces.reshape(KERNEL_ROWS, -1).compress(flying.ravel(), axis=1)

        return part

    def _one_revolution(self, observer: Observer) -> Part:
        orbit, sensor, passes = observer.orbit, observer.sensor, observer.passes
        size = len(self._observers)
        if self._geometry != "paper":
            tracks = StripTracks([Flight(held_track(orbit), 0)], size, sensor, passes)
            return partial(tracks.slices, slice_s=self._slice_s)

        def first_order(cut: Cut) -> Floats:
            both = whole_traces(orbit, sensor, np.array([cut.latitude_deg]), "paper")[0]
            columns = [
                (
                    trace.east_turns - trace.length_turns / 2,
                    trace.east_turns + trace.length_turns / 2,
                    trace.delay_revs * orbit.nodal_period_s,
                    family_of(side, 0, size),
                    0.0,
                )
                for side, trace in enumerate(both)
                if side in sides(passes) and trace.length_turns
            ]
            return np.array(columns).reshape(-1, KERNEL_ROWS).T

        return first_order

    def _propagated(self, owners: list[int]) -> Part:
        first, report = self._observers[owners[0]], progress.get()
        # Satellites of one shell follow each other, and so share their tangent planes.
        owners = sorted(owners, key=lambda owner: _shell_of(self._observers[owner].orbit))

        def flights() -> Iterator[Flight]:
            for owner in owners:
                observer, (since_s, until_s) = self._observers[owner], self._service_s[owner]
                track, fault = propagated_track(observer.ephemeris, since_s, until_s)
                self._record_fault(owner, fault)
                report("Propagating", next(self._done), len(self._observers))
                yield Flight(track, owner, since_s, until_s)

        revolutions = 1.1 * self.span.length_s / first.orbit.nodal_period_s + 3
        rows = int(len(owners) * revolutions * ROWS_PER_REVOLUTION)
        table = StripTracks(flights(), len(self._observers), first.sensor, first.passes, rows)
        return partial(table.slices, slice_s=self._slice_s)

    def _add_footprints(self, owners: list[int]) -> None:
        span, report = self.span, progress.get()
        wanted_s = [min(tick_for_s(self._observers[owner]), self._slice_s) for owner in owners]
        multiples = 2 ** np.log2(np.divide(wanted_s, min(wanted_s))).astype(np.int64)
        finest = math.ceil(span.length_s / min(wanted_s) / multiples.max()) * int(multiples.max())
        for done, owner in enumerate(owners, start=1):
            ticks = finest // int(multiples[done - 1])
            tick_s = span.length_s / ticks
            observer = self._observers[owner]
            footprint = Footprint(
                observer, owner, len(self._observers), span.start_s, tick_s, ticks
            )
            self._record_fault(owner, footprint.fault)

            def part(
                cut: Cut, footprint: Footprint = footprint, own: Observer = observer
            ) -> Floats:
                traces = footprint.slices(cut)
                return traces[:, (traces[START] >= own.since_s) & (traces[START] < own.until_s)]

            looks = _Looks(tick_s, self._constraints[owner])
            self._parts.append((footprint.slices if span.periodic else part, looks))
            report("Propagating", next(self._done), len(self._observers))

    def _record_fault(self, owner: int, fault: str) -> None:
        if fault:
            self._faults[owner] = fault
