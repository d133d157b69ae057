"""A scenario's looks at any sites."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isoroute.access.points.sightings import Flight, SiteIndex, site_index
from isoroute.analysis.daylight_clock import daylit_gaps_s
from isoroute.analysis.notes import fault_notes
from isoroute.base.arrays import Flags, Floats, Ints, Records
from isoroute.base.limits import limits, refuse_past
from isoroute.base.notes import Notes
from isoroute.base.work import in_parallel
from isoroute.model import sun
from isoroute.model.satellite import Satellite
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


class Looks(NamedTuple):
    """A strip's look is an instant. A footprint's access comes in pieces that touch."""

    site: Ints
    #: Its index in the scenario.
    satellite: Ints
    start_s: Floats
    end_s: Floats
    #: When the satellite stands highest, and the sine of its elevation then.
    time_s: Floats
    rise: Floats
    #: Counts the satellite's half revolutions, of which the even ones ascend.
    half: Ints
    is_all_weather: Flags

    def where(self, chosen: Flags | Ints) -> "Looks":
        return Looks._make(column[chosen] for column in self)


def joined_looks(parts: Sequence[Looks]) -> Looks:
    return Looks(*map(np.concatenate, zip(_NO_LOOKS, *parts, strict=True)))


_NO_LOOKS = Looks(
    *(np.empty(0, kind) for kind in (int, int, float, float, float, float, int, bool))
)


class _Piece(NamedTuple):
    satellite: int
    span: Span
    sites: SiteIndex
    expected: float
    part: int
    parts: int


class Observer:
    """A fleet in flight, which can be asked about one set of sites after another."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._faults = scenario, dict[int, str]()
        revolutions = revolutions_of(scenario.satellites, scenario.span.length_s)
        way_out = "Ask for fewer days or satellites."
        refuse_past(limits.get().revolutions, revolutions, "revolutions of all satellites", way_out)
        self._keeps_flights = revolutions <= _MOST_KEPT_REVOLUTIONS
        self._flights: dict[tuple[int, Span], Flight] = {}

    @property
    def notes(self) -> Notes:
        satellites = self._scenario.satellites
        return fault_notes({satellites[k].name: self._faults[k] for k in sorted(self._faults)})

    def expected_at(self, latitude_deg: Floats) -> float:
        """About how many looks sites of these latitudes have in all."""
        return sum(self._expected(self._scenario.span, latitude_deg))

    def looks_at(self, latitude_deg: Floats, longitude_deg: Floats) -> tuple[Looks, Looks]:
        """Those that count, and those that a sensor's own limit on the Sun takes away."""
        scenario, pieces, total = self._scenario, [], 0.0
        is_south = (latitude_deg < 0) * (len(scenario.spans) - 1)
        for side, span in enumerate(scenario.spans):
            if not len(own := np.flatnonzero(is_south == side)):
                continue
            index = site_index(latitude_deg[own], longitude_deg[own], own)
            for satellite, expected in enumerate(self._expected(span, latitude_deg[own])):
                revolutions = revolutions_of(
                    scenario.satellites[satellite : satellite + 1], span.length_s
                )
                parts = math.ceil(
                    max(expected / _LOOKS_IN_A_PIECE, revolutions / _REVOLUTIONS_IN_A_PIECE)
                )
                pieces += [_Piece(satellite, span, index, expected, k, parts) for k in range(parts)]
                total += expected
        refuse_past(limits.get().looks, total, "looks", "Ask for fewer places, days or satellites.")

        def looks_in(piece: _Piece) -> tuple[Looks, Looks]:
            satellite = scenario.satellites[piece.satellite]
            if not piece.span.periodic and not satellite.serves_in(
                piece.span.start_s, piece.span.end_s
            ):
                return _NO_LOOKS, _NO_LOOKS
            found = self._flight(piece).sightings(
                piece.sites, piece.expected, piece.part, piece.parts
            )
            looks = _as_looks(found, piece.satellite, satellite.is_all_weather)
            if piece.span.periodic:
                return looks, _NO_LOOKS
            return _in_daylight(
                _in_service(looks, satellite, piece.span), satellite, latitude_deg, longitude_deg
            )

        lit, dark = zip(*in_parallel("Looks", looks_in, pieces), strict=True)
        return joined_looks(lit), joined_looks(dark)

    def gaps_at(
        self, latitude_deg: Floats, longitude_deg: Floats, looks: Looks | None = None
    ) -> GapTable:
        """From the looks that count there, if they are known already."""
        scenario, looks = self._scenario, looks or self.looks_at(latitude_deg, longitude_deg)[0]
        first_s = np.where(latitude_deg < 0, scenario.spans[-1].start_s, scenario.span.start_s)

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
        return [scale * expected_looks(one, span, sample_deg) for one in self._scenario.satellites]

    def _flight(self, piece: _Piece) -> Flight:
        if not (flight := self._flights.get((piece.satellite, piece.span))):
            flight = Flight(self._scenario.satellites[piece.satellite], piece.span)
            if self._keeps_flights:
                self._flights[piece.satellite, piece.span] = flight
            if flight.fault:
                self._faults[piece.satellite] = flight.fault
        return flight


def _as_looks(found: Records, satellite: int, is_all_weather: bool) -> Looks:
    return Looks(
        satellite=np.full(len(found), satellite),
        is_all_weather=np.full(len(found), is_all_weather),
        **{name: found[name].copy() for name in found.dtype.names or ()},
    )


def _in_service(looks: Looks, satellite: Satellite, span: Span) -> Looks:
    since_s, until_s = max(span.start_s, satellite.since_s), min(span.end_s, satellite.until_s)
    looks = looks.where((looks.end_s >= since_s) & (looks.start_s < until_s))
    return _cut_to(looks, np.maximum(looks.start_s, since_s), np.minimum(looks.end_s, until_s))


def _in_daylight(
    looks: Looks, satellite: Satellite, latitude_deg: Floats, longitude_deg: Floats
) -> tuple[Looks, Looks]:
    if not (limit := satellite.sun_limit):
        return looks, _NO_LOOKS
    place_deg = latitude_deg[looks.site], longitude_deg[looks.site]
    first = last = sun.elevation_deg(*place_deg, looks.start_s) - limit.min_elevation_deg
    if np.any(looks.end_s > looks.start_s):
        last = sun.elevation_deg(*place_deg, looks.end_s) - limit.min_elevation_deg
    is_lit = np.maximum(first, last) >= 0
    share = np.divide(first, first - last, np.zeros(len(first)), where=first != last)
    edge_s = looks.start_s + share * (looks.end_s - looks.start_s)
    lit = _cut_to(
        looks, np.where(first < 0, edge_s, looks.start_s), np.where(last < 0, edge_s, looks.end_s)
    )
    is_usual = (looks.half % 2 == 1) | (not limit.adds_ascending)
    return lit.where(is_lit), looks.where(~is_lit & is_usual & limit.is_own)


def _cut_to(looks: Looks, start_s: Floats, end_s: Floats) -> Looks:
    return looks._replace(
        start_s=start_s, end_s=end_s, time_s=np.minimum(np.maximum(looks.time_s, start_s), end_s)
    )
