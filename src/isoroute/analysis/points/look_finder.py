"""A scenario's looks at any sites."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from isoroute.access.points.sightings import Flight, SiteIndex, site_index
from isoroute.analysis.daylight_clock import daylit_gaps_s
from isoroute.analysis.notes import fault_notes
from isoroute.analysis.points.looks import NO_LOOKS, Looks, apply_constraint, joined_looks
from isoroute.base.arrays import Floats, Ints, Records
from isoroute.base.limits import limits, refuse_past
from isoroute.base.notes import Notes
from isoroute.base.work import in_parallel
from isoroute.model.constraint import Constraint
from isoroute.model.spacecraft import Instrument, Observer
from isoroute.model.span import Span
from isoroute.planning.scenario import Scenario
from isoroute.planning.spans import revolutions_of
from isoroute.planning.workload import expected_looks
from isoroute.statistics.gap_table import GapTable
from isoroute.statistics.looks.point_gaps import site_gaps

#: Flights are kept for the next sites if they have no more revolutions than this in all.
_MOST_KEPT_REVOLUTIONS = 200_000
_LOOKS_IN_A_PIECE, _REVOLUTIONS_IN_A_PIECE = 300_000, 100_000
#: So many of the sites' latitudes stand for all, in guessing the number of looks.
_SAMPLE = 64


class FoundLooks(NamedTuple):
    accepted: Looks
    #: The accesses that each default constraint removed, which the user may not expect.
    rejected: dict[Constraint, Looks]


class _Piece(NamedTuple):
    observer: int
    span: Span
    sites: SiteIndex
    expected: float
    part: int
    parts: int


class LookFinder:
    """A fleet in flight, which can be asked about one set of sites after another."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._faults = scenario, dict[int, str]()
        revolutions = revolutions_of(scenario.observers, scenario.span.length_s)
        way_out = "Ask for fewer days or satellites."
        refuse_past(limits.get().revolutions, revolutions, "revolutions of all satellites", way_out)
        self._keeps_flights = revolutions <= _MOST_KEPT_REVOLUTIONS
        self._flights: dict[tuple[int, Span], Flight] = {}

    @property
    def notes(self) -> Notes:
        observers, faults = self._scenario.observers, sorted(self._faults.items())
        return fault_notes((observers[index].spacecraft, fault) for index, fault in faults)

    def expected_at(self, latitude_deg: Floats) -> float:
        """About how many looks sites of these latitudes have in all."""
        return sum(self._expected(self._scenario.span, latitude_deg))

    def looks_at(self, latitude_deg: Floats, longitude_deg: Floats) -> Looks:
        """Find the accesses at some sites that meet every constraint."""
        return self.find_with_rejections(latitude_deg, longitude_deg).accepted

    def find_with_rejections(self, latitude_deg: Floats, longitude_deg: Floats) -> FoundLooks:
        scenario, pieces, total = self._scenario, [], 0.0
        is_south = (latitude_deg < 0) * (len(scenario.spans) - 1)
        for side, span in enumerate(scenario.spans):
            if not len(own := np.flatnonzero(is_south == side)):
                continue
            index = site_index(latitude_deg[own], longitude_deg[own], own)
            for observer, expected in enumerate(self._expected(span, latitude_deg[own])):
                revolutions = revolutions_of(
                    scenario.observers[observer : observer + 1], span.length_s
                )
                parts = math.ceil(
                    max(expected / _LOOKS_IN_A_PIECE, revolutions / _REVOLUTIONS_IN_A_PIECE)
                )
                pieces += [_Piece(observer, span, index, expected, k, parts) for k in range(parts)]
                total += expected
        refuse_past(limits.get().looks, total, "looks", "Ask for fewer places, days or satellites.")

        def find_in_piece(piece: _Piece) -> FoundLooks:
            observer, span = scenario.observers[piece.observer], piece.span
            if not span.periodic and not observer.serves_in(span.start_s, span.end_s):
                return FoundLooks(NO_LOOKS, {})
            sightings = self._flight(piece).sightings(
                piece.sites, piece.expected, piece.part, piece.parts
            )
            looks = _as_looks(sightings, piece.observer, observer.instrument.is_all_weather)
            if span.periodic:
                return FoundLooks(looks, {})
            looks = _in_service(looks, observer, span)
            return _apply_constraints(looks, observer.instrument, latitude_deg, longitude_deg)

        accepted, rejected = [], defaultdict[Constraint, list[Looks]](list)
        for result in in_parallel("Looks", find_in_piece, pieces):
            accepted.append(result.accepted)
            for constraint, looks in result.rejected.items():
                rejected[constraint].append(looks)
        return FoundLooks(
            joined_looks(accepted), {key: joined_looks(tables) for key, tables in rejected.items()}
        )

    def gaps_at(
        self, latitude_deg: Floats, longitude_deg: Floats, looks: Looks | None = None
    ) -> GapTable:
        """From the looks that count there, if they are known already."""
        scenario, looks = self._scenario, looks or self.looks_at(latitude_deg, longitude_deg)
        first_s = scenario.find_starts_s(latitude_deg)

        def clock(site: Ints, from_s: Floats, to_s: Floats) -> Floats:
            place_deg = latitude_deg[site], longitude_deg[site]
            return daylit_gaps_s(scenario, place_deg, first_s[site] + from_s, first_s[site] + to_s)

        return site_gaps(
            (looks.site, looks.start_s - first_s[looks.site], looks.end_s - first_s[looks.site]),
            scenario.span.length_s,
            scenario.span.periodic,
            len(latitude_deg),
            scenario.min_gap_s,
            scenario.loss_exponent,
            None if scenario.clock_deg is None else clock,
        )

    def _expected(self, span: Span, latitude_deg: Floats) -> list[float]:
        """By satellite."""
        sample_deg = np.sort(latitude_deg)[:: math.ceil(len(latitude_deg) / _SAMPLE)]
        scale = len(latitude_deg) / len(sample_deg)
        return [
            scale * expected_looks(observer, span, sample_deg)
            for observer in self._scenario.observers
        ]

    def _flight(self, piece: _Piece) -> Flight:
        if not (flight := self._flights.get((piece.observer, piece.span))):
            flight = Flight(self._scenario.observers[piece.observer], piece.span)
            if self._keeps_flights:
                self._flights[piece.observer, piece.span] = flight
            if flight.fault:
                self._faults[piece.observer] = flight.fault
        return flight


def _as_looks(found: Records, observer: int, is_all_weather: bool) -> Looks:
    return Looks(
        observer=np.full(len(found), observer),
        is_all_weather=np.full(len(found), is_all_weather),
        **{name: found[name].copy() for name in found.dtype.names or ()},
    )


def _in_service(looks: Looks, observer: Observer, span: Span) -> Looks:
    since_s, until_s = max(span.start_s, observer.since_s), min(span.end_s, observer.until_s)
    looks = looks.where((looks.end_s >= since_s) & (looks.start_s < until_s))
    return looks.cut_to(np.maximum(looks.start_s, since_s), np.minimum(looks.end_s, until_s))


def _apply_constraints(
    looks: Looks, instrument: Instrument, latitude_deg: Floats, longitude_deg: Floats
) -> FoundLooks:
    rejected = {}
    # Requested constraints come first, so that a default is not blamed for what they remove.
    for constraint in sorted(instrument.constraints, key=lambda item: item.is_default):
        looks, failed = apply_constraint(looks, constraint, latitude_deg, longitude_deg)
        if constraint.is_default:
            # Nobody expects the ascending passes that a mission adds only when they are sunlit.
            is_expected = (failed.half % 2 == 1) | (not instrument.adds_sunlit_ascending)
            rejected[constraint] = failed.where(is_expected)
    return FoundLooks(looks, rejected)
