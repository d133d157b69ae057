"""Which satellites are in service in a window, and what the catalogue doubts about them."""

import math
from collections.abc import Sequence
from dataclasses import replace

from isoroute.base.errors import InputError
from isoroute.base.notes import Note, Notes, distinct
from isoroute.base.words import listed
from isoroute.inputs import catalogue
from isoroute.inputs.fleet.groups import Group
from isoroute.inputs.fleet.satellites import current_ones
from isoroute.model import earth
from isoroute.model.identity import distinct_names
from isoroute.model.satellite import Satellite
from isoroute.model.service import periods_s, service_text
from isoroute.model.span import Span, window_text


def in_service(span: Span, satellites: list[Satellite]) -> tuple[list[Satellite], Notes]:
    """On the window's own dates."""
    flying = [one for one in satellites if one.serves_in(span.start_s, span.end_s)]
    if not flying:
        raise InputError(
            f"No satellite is in service in the {window_text(span)}. The periods of service are: "
            f"{service_text(satellites)}. Give another --start."
        )
    return flying, _change_notes(span, satellites) + _doubt_notes(flying, span.start_s, span.end_s)


def as_of_the_catalogue(satellites: list[Satellite]) -> tuple[list[Satellite], Notes]:
    """For a window whose dates nobody gave: the current fleet, throughout."""
    current, day_s = current_ones(satellites), catalogue.as_of_s()
    lasting = [replace(one, since_s=-math.inf, until_s=math.inf) for one in current]
    return lasting, past_service_notes(current) + _doubt_notes(lasting, day_s, day_s + 1)


def past_service_notes(current: Sequence[Satellite]) -> Notes:
    if not (past := [one for one in current if one.until_s <= catalogue.as_of_s()]):
        return ()
    text = f"Flown as in a period of service that has ended: {service_text(past)}."
    return (Note("past-service", text),)


def missing_element_notes(groups: Sequence[Group], flying: Sequence[Satellite]) -> Notes:
    notes = []
    for group in groups:
        if group.mission and group.reading:
            own = {one.catalog_number for one in group.places()}
            held = (one for one in flying if one.origin == "catalogue")
            if names := distinct_names(one for one in held if one.catalog_number in own):
                text = (
                    f"There is no element set for {listed(names, 8)}, from that period of "
                    f"service, in {group.file or 'the elements'}. The catalogue's track is flown."
                )
                notes.append(Note("elements-missing", text))
    return distinct(notes)


def _change_notes(span: Span, satellites: list[Satellite]) -> Notes:
    """Of satellites that miss some of the window. Those retired before it matter only if named."""
    bounded = [one for one in satellites if one.since_s > -math.inf]
    current = {one.name for one in bounded if one.is_current}
    late, absent = [], set()
    for name, periods in periods_s(bounded).items():
        if periods[0][0] > span.start_s:
            late.append(f"{name} (from {earth.day_text(periods[0][0])})")
        first_s = max(span.start_s, periods[0][0])
        served_s = sum(max(0, min(b, span.end_s) - max(a, first_s)) for a, b in periods)
        if served_s < span.end_s - first_s - 1 and (periods[-1][1] > first_s or name in current):
            absent.add(name)
    away = service_text([one for one in bounded if one.name in absent])
    notes = []
    if late:
        text = f"Left out before their service begins: {listed(late, 8)}."
        notes.append(Note("not-yet-flying", text))
    if away:
        text = f"Out of service for all or part of the window. The periods of service are: {away}."
        notes.append(Note("out-of-service", text))
    return tuple(notes)


def _doubt_notes(flying: Sequence[Satellite], start_s: float, end_s: float) -> Notes:
    return distinct(
        Note("catalogue-caution", doubt.text)
        for one in flying
        for doubt in one.doubts
        if doubt.is_of_all_looks
        and max(start_s, one.since_s, doubt.since_s) < min(end_s, one.until_s, doubt.until_s)
    )
