"""Spacecraft, with their instruments and their periods of service."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple, NewType

from isoroute.base.arrays import Floats
from isoroute.model.caveat import Caveat
from isoroute.model.constraint import TimeConstraint
from isoroute.model.ephemeris import Ephemeris
from isoroute.model.instrument import Instrument
from isoroute.model.orbit import Orbit
from isoroute.model.sensor import NO_SENSOR, PassDirections, Sensor
from isoroute.model.span import Span
from isoroute.model.track_grid import TrackGrid

#: Distinguishes spacecraft, which names and catalogue numbers cannot always do. It is assigned when
#: a fleet is read (see `model.identity`), and never changes afterwards.
SpacecraftId = NewType("SpacecraftId", str)

#: Spacecraft that are defined by settings are called this, followed by a number.
DEFAULT_NAME_PREFIX = "satellite"


class ServicePeriod(NamedTuple):
    """An interval in which a spacecraft follows one ephemeris and operates the same instruments."""

    ephemeris: Ephemeris
    instruments: tuple[Instrument, ...]
    since_s: float = -math.inf
    until_s: float = math.inf
    #: Whether this period is the one used for a request without dates.
    is_current: bool = True
    caveats: tuple[Caveat, ...] = ()

    def overlaps(self, start_s: float, end_s: float) -> bool:
        """Return whether any part of the period lies between two times."""
        return self.since_s < end_s and self.until_s > start_s


class Spacecraft(NamedTuple):
    """A real or hypothetical spacecraft, with its identity and its service periods."""

    id: SpacecraftId
    name: str
    #: The service periods, of which there is at least one.
    periods: tuple[ServicePeriod, ...]
    catalog_number: int | None = None
    #: Whether settings define its orbit, so that it does not represent a real spacecraft.
    is_hypothetical: bool = False
    #: The grids of numbered ground tracks that it has followed, if its mission numbers them.
    track_grids: tuple[TrackGrid, ...] = ()
    #: The name of the mission, file or fleet table from which it was read.
    source: str = ""

    @property
    def instruments(self) -> tuple[Instrument, ...]:
        """The distinct instruments that the spacecraft operates in any of its periods."""
        carried = (instrument for period in self.periods for instrument in period.instruments)
        return tuple(dict.fromkeys(carried))

    @property
    def is_current(self) -> bool:
        """Whether the spacecraft is used for a request without dates."""
        return any(period.is_current for period in self.periods)

    @property
    def reference_ephemeris(self) -> Ephemeris:
        """The ephemeris of the last listed period, which is used in listings and exports."""
        return self.periods[-1].ephemeris


class Observer(NamedTuple):
    """One instrument of one spacecraft in one service period: the flat row that kernels work on."""

    spacecraft: Spacecraft
    ephemeris: Ephemeris
    instrument: Instrument
    since_s: float = -math.inf
    until_s: float = math.inf
    is_current: bool = True
    caveats: tuple[Caveat, ...] = ()

    @property
    def name(self) -> str:
        return self.spacecraft.name

    @property
    def orbit(self) -> Orbit:
        return self.ephemeris.orbit

    @property
    def sensor(self) -> Sensor:
        return self.instrument.sensor

    @property
    def passes(self) -> PassDirections:
        return self.instrument.passes

    def is_operational_during(self, start_s: float, end_s: float) -> bool:
        """Return whether the observer is operational in any part of an interval."""
        return self.since_s < end_s and self.until_s > start_s

    def get_active_interval_s(self, span: Span) -> tuple[float, float]:
        """Return the part of a span in which the observer operates, which is all of a period."""
        if span.is_periodic:
            return span.start_s, span.end_s
        return max(span.start_s, self.since_s), min(span.end_s, self.until_s)

    def list_allowed_times_s(self, span: Span) -> list[Floats]:
        """List, for each constraint on whole accesses, the intervals in which it is met."""
        interval_s = self.get_active_interval_s(span)
        return [
            entry.find_allowed_times_s(self.ephemeris, self.spacecraft.track_grids, *interval_s)
            for entry in self.instrument.access_constraints
        ]

    def with_sensor(self, sensor: Sensor) -> "Observer":
        return self._replace(instrument=self.instrument._replace(sensor=sensor))

    def as_steady_state(self) -> "Observer":
        """Return a copy without service dates or the constraints that need dates."""
        constraints = self.instrument.constraints
        undated = tuple(entry for entry in constraints if not isinstance(entry, TimeConstraint))
        unconstrained = self.instrument._replace(constraints=undated)
        return self._replace(instrument=unconstrained, since_s=-math.inf, until_s=math.inf)


def list_observers(fleet: Iterable[Spacecraft]) -> list[Observer]:
    """Flatten a fleet into a row for each spacecraft, service period and instrument."""
    return [
        Observer(
            spacecraft,
            period.ephemeris,
            instrument,
            period.since_s,
            period.until_s,
            period.is_current,
            period.caveats,
        )
        for spacecraft in fleet
        for period in spacecraft.periods
        for instrument in period.instruments
    ]


def group_observers(observers: Iterable[Observer]) -> list[Spacecraft]:
    """Reassemble spacecraft from their observer rows, which must be adjacent for each one."""

    def make_empty_period(row: Observer) -> ServicePeriod:
        """Make an observer's service period without instruments, as a key for grouping."""
        return ServicePeriod(
            row.ephemeris, (), row.since_s, row.until_s, row.is_current, row.caveats
        )

    fleet = []
    for _, group in groupby(observers, lambda row: row.spacecraft.id):
        rows = list(group)
        periods = tuple(
            period._replace(instruments=tuple(row.instrument for row in period_rows))
            for period, period_rows in groupby(rows, make_empty_period)
        )
        fleet.append(rows[0].spacecraft._replace(periods=periods))
    return fleet


def map_periods(
    fleet: Iterable[Spacecraft], change: Callable[[ServicePeriod], ServicePeriod | None]
) -> list[Spacecraft]:
    """Apply `change` to every service period in a fleet, and return the new fleet.

    A result of None removes the period. A spacecraft with no periods left is dropped.
    """
    new_fleet = []
    for spacecraft in fleet:
        periods = tuple(filter(None, map(change, spacecraft.periods)))
        if periods == spacecraft.periods:
            new_fleet.append(spacecraft)
        elif periods:
            new_fleet.append(spacecraft._replace(periods=periods))
    return new_fleet


def filter_periods(
    fleet: Iterable[Spacecraft], keep: Callable[[ServicePeriod], bool]
) -> list[Spacecraft]:
    """Keep the service periods that pass a test, and drop spacecraft that have none left."""
    return map_periods(fleet, lambda period: period if keep(period) else None)


def list_ephemerides(fleet: Iterable[Spacecraft]) -> list[Ephemeris]:
    """List the ephemeris of every service period of every spacecraft."""
    return [period.ephemeris for spacecraft in fleet for period in spacecraft.periods]


def list_epochs_s(fleet: Iterable[Spacecraft]) -> list[float]:
    """List the epochs of those ephemerides that have one."""
    epochs_s = (ephemeris.epoch_s for ephemeris in list_ephemerides(fleet))
    return [epoch_s for epoch_s in epochs_s if epoch_s is not None]


def list_default_starts_s(fleet: Iterable[Spacecraft]) -> list[float]:
    """List the times from which the ephemerides' sources would start a window, where they say."""
    starts_s = (ephemeris.default_start_s for ephemeris in list_ephemerides(fleet))
    return [start_s for start_s in starts_s if start_s is not None]


def list_names(observers: Iterable[Observer]) -> list[str]:
    """List the distinct names of the observers' spacecraft. Two spacecraft may share one."""
    return list(dict.fromkeys(row.spacecraft.name for row in observers))


def index_spacecraft(observers: Iterable[Observer]) -> list[int]:
    """Return each observer's spacecraft index, counted from 0 in order of first appearance."""
    numbers: dict[SpacecraftId, int] = {}
    return [numbers.setdefault(row.spacecraft.id, len(numbers)) for row in observers]


def index_next_periods(observers: Sequence[Observer]) -> list[int]:
    """Return the index of the observer that continues each one without a break, or else -1.

    That is the same instrument of the same spacecraft, in the period that starts as this one ends.
    """
    following = [-1] * len(observers)
    rows = [pair for pair in enumerate(observers) if len(pair[1].spacecraft.periods) > 1]
    counts = Counter[object]()
    by_start: dict[object, int] = {}
    ends: list[tuple[int, object]] = []
    for index, row in rows:
        # Constraints may narrow a sensor in only some periods, so its type and place identify it.
        key = row.spacecraft.id, type(row.sensor), row.instrument._replace(sensor=NO_SENSOR)
        counts[key, row.since_s] += 1
        place = counts[key, row.since_s]
        if row.since_s < row.until_s:
            by_start[key, place, row.since_s] = index
            ends.append((index, (key, place, row.until_s)))
    for index, end in ends:
        following[index] = by_start.pop(end, -1)
    return following


def index_first_periods(observers: Sequence[Observer]) -> list[int]:
    """Return the index of the observer with which each one's unbroken service begins."""
    following, firsts = index_next_periods(observers), list(range(len(observers)))
    earlier = (index for index, later in enumerate(following) if later >= 0)
    for index in sorted(earlier, key=lambda index: observers[index].since_s):
        firsts[following[index]] = firsts[index]
    return firsts


def count_fleet_revolutions(observers: Sequence[Observer], length_s: float) -> float:
    """Count the revolutions that all the observers together make in a length of time."""
    return sum(length_s / observer.orbit.nodal_period_s for observer in observers)
