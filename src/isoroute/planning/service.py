"""Which satellites are in service in a window, and what the catalogue doubts about them."""

import math
from collections.abc import Sequence

from isoroute.base.errors import InputError
from isoroute.base.hints import Hint
from isoroute.base.notes import Note, Notes, distinct
from isoroute.base.words import listed
from isoroute.inputs import catalogue
from isoroute.inputs.fleet.current import select_current
from isoroute.inputs.fleet.groups import Group
from isoroute.model import earth
from isoroute.model.service import list_service_intervals, service_text
from isoroute.model.spacecraft import ServicePeriod, Spacecraft, filter_periods, map_periods
from isoroute.model.span import Span, window_text


def in_service(span: Span, fleet: Sequence[Spacecraft]) -> tuple[list[Spacecraft], Notes]:
    """Keep the service periods that overlap a window, cut to the validity of their ephemerides."""
    fleet = map_periods(fleet, _cut_to_validity)
    flying = filter_periods(fleet, lambda period: period.overlaps(span.start_s, span.end_s))
    if not flying:
        raise InputError(
            f"No satellite is in service in the {window_text(span)}. The periods of service "
            f"are: {service_text(fleet)}." + Hint("Give another {start}.")
        )
    return flying, _change_notes(span, fleet) + _caveat_notes(flying, span.start_s, span.end_s)


def _cut_to_validity(period: ServicePeriod) -> ServicePeriod:
    first_s, last_s = period.ephemeris.validity_s
    if first_s <= period.since_s and period.until_s <= last_s:
        return period
    return period._replace(
        since_s=max(period.since_s, first_s), until_s=min(period.until_s, last_s)
    )


def as_of_the_catalogue(fleet: Sequence[Spacecraft]) -> tuple[list[Spacecraft], Notes]:
    """Keep the current fleet in service throughout, for a window whose dates were not given."""
    current, day_s = select_current(fleet), catalogue.as_of_s()
    lasting = map_periods(
        current,
        lambda period: _cut_to_validity(period._replace(since_s=-math.inf, until_s=math.inf)),
    )
    return lasting, past_service_notes(current) + _caveat_notes(lasting, day_s, day_s + 1)


def past_service_notes(current: Sequence[Spacecraft]) -> Notes:
    today_s = catalogue.as_of_s()
    if not (past := filter_periods(current, lambda period: period.until_s <= today_s)):
        return ()
    text = f"Flown as in a period of service that has ended: {service_text(past)}."
    return (Note("past-service", text),)


def missing_element_notes(groups: Sequence[Group], flying: Sequence[Spacecraft]) -> Notes:
    notes = []
    for group in groups:
        if group.mission and group.reading:
            mission_ids = {spacecraft.id for spacecraft in group.select_mission_fleet()}
            on_catalogue_track = filter_periods(
                flying, lambda period: period.ephemeris.is_from_catalogue
            )
            if names := [member.name for member in on_catalogue_track if member.id in mission_ids]:
                text = (
                    f"There is no element set for {listed(names, 8)}, from that period of "
                    f"service, in {group.file or 'the elements'}. The catalogue's track is flown."
                )
                notes.append(Note("elements-missing", text))
    return distinct(notes)


def _change_notes(span: Span, fleet: Sequence[Spacecraft]) -> Notes:
    """Report spacecraft that miss part of the window. Those retired before it count if selected."""
    late, absent = [], []
    for spacecraft in filter_periods(fleet, lambda period: period.since_s > -math.inf):
        intervals = list_service_intervals(spacecraft)
        (launch_s, _), (_, retirement_s) = intervals[0], intervals[-1]
        if launch_s > span.start_s:
            late.append(f"{spacecraft.name} (from {earth.day_text(launch_s)})")
        first_s = max(span.start_s, launch_s)
        served_s = sum(
            max(0, min(until_s, span.end_s) - max(since_s, first_s))
            for since_s, until_s in intervals
        )
        if served_s < span.end_s - first_s - 1 and (
            retirement_s > first_s or spacecraft.is_current
        ):
            absent.append(spacecraft)
    away = service_text(absent)
    notes = []
    if late:
        text = f"Left out before their service begins: {listed(late, 8)}."
        notes.append(Note("not-yet-flying", text))
    if away:
        text = f"Out of service for all or part of the window. The periods of service are: {away}."
        notes.append(Note("out-of-service", text))
    return tuple(notes)


def _caveat_notes(flying: Sequence[Spacecraft], start_s: float, end_s: float) -> Notes:
    return distinct(
        Note("catalogue-caution", caveat.text)
        for spacecraft in flying
        for period in spacecraft.periods
        for caveat in period.caveats
        if caveat.is_of_all_looks
        and max(start_s, period.since_s, caveat.since_s)
        < min(end_s, period.until_s, caveat.until_s)
    )
