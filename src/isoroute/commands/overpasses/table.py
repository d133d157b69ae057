"""Overpasses as a table."""

import math
from collections.abc import Callable, Sequence
from datetime import datetime
from itertools import islice

import numpy as np

from isoroute.base.quantities import duration, percent
from isoroute.base.words import counted, listed, opening_of
from isoroute.commands.overpasses.findings import Overpass, OverpassFindings
from isoroute.model import earth
from isoroute.model.span import window_text
from isoroute.render.page import Page, Table, clipped

#: For several places. One place has all its looks listed.
_MOST_ROWS = 300


def summary(found: OverpassFindings) -> str:
    count, place = len(found), found.request.ground.description
    if found.are_regions:
        what = f"{count:,} pass{'es' * (count != 1)}" if count else "no pass"
    else:
        what = counted(count, "look") if count else "no look"
    if getattr(found.request, "together_s", None) is not None:
        what += " matched by another mission"
    return f"{opening_of(place)}: {what} in {window_text(found.span)}"


def overpasses_page(found: OverpassFindings) -> Page:
    is_one = len(found.places) == 1
    looks = list(islice(found.objects(), None if is_one else _MOST_ROWS))
    places = found.passes.place[: len(looks)].tolist()
    order = sorted(
        range(len(looks)),
        key=lambda k: looks[k].time if found.are_regions else looks[k].start or looks[k].time,
    )
    order.sort(key=lambda k: looks[k].group or 0)
    looks, places = [looks[k] for k in order], [places[k] for k in order]
    doubts = dict.fromkeys(look.note for look in looks if look.note)
    marks = {note: str(number) for number, note in enumerate(doubts, start=1)}
    lasting = not found.are_regions and any(look.start for look in looks)

    def column(cell: Callable[[Overpass], str], is_shown: object = True) -> list[str]:
        return list(map(cell, looks)) if is_shown else []

    zone = "local" if found.request.time.tz else "UTC"
    has_clouds, has_stations = found.request.has_clouds, len(found.request.usable.station or ()) > 1
    is_together = any(look.group for look in looks)
    words = {
        f"{'start' if lasting else 'time'} ({zone})": column(
            lambda look: _dated(look, look.start if lasting else None)
        ),
        "highest": column(lambda look: _clock(look, look.time), lasting),
        "end": column(lambda look: _clock(look, look.end), lasting),
        "place": column(lambda look: clipped(look.place, 20), not is_one),
        "satellite": column(lambda look: look.satellite),
        "direction": column(lambda look: look.direction),
    }
    words = {heading: cells for heading, cells in words.items() if cells}
    numbers = {
        "track": column(lambda look: str(look.track or "-"), any(look.track for look in looks)),
        "covers": column(lambda look: percent(look.covered), found.are_regions),
        "so far": column(lambda look: percent(look.covered_so_far), found.are_regions),
        "off nadir": column(
            lambda look: f"{look.off_nadir_deg:.1f}°", is_one or not found.are_regions
        ),
        "Sun": column(lambda look: f"{look.sun_elevation_deg:.1f}°"),
        "since the last": _waits(looks, places)
        * (is_one and not (found.are_regions or is_together or (has_clouds and found.delivery))),
        "lasts": column(_length, lasting),
        "clear": column(lambda look: percent(look.chance_clear), has_clouds),
        "clear so far": column(lambda look: percent(look.chance_so_far), has_clouds),
        "down after": column(_latency, found.delivery),
        "station": column(lambda look: clipped(look.station or "-", 16), has_stations),
        "group": column(lambda look: str(look.group), is_together),
        "note": column(lambda look: marks.get(look.note or "", ""), marks),
    }
    columns = words | {heading: cells for heading, cells in numbers.items() if cells}
    footnote = " ".join(f"Note {mark}: {note}" for note, mark in marks.items())
    warnings = [text for text in found.warnings if text not in footnote]
    if len(looks) < len(found):
        footnote = (
            f"The first {len(looks)} of {len(found):,}; --format csv gives all. {footnote}".strip()
        )
    table = Table(
        list(columns), list(zip(*columns.values(), strict=True)), "", footnote, range(len(words))
    )
    return Page(
        [f"{summary(found)}.", *outcome(found), *_chances(found)],
        [table] * bool(looks),
        found.assumptions,
        warnings,
    )


def outcome(found: OverpassFindings) -> list[str]:
    """When all of an area has been seen, and which places never are."""
    passes, names = found.passes, found.places.names
    seen = np.zeros(len(names))
    np.maximum.at(seen, passes.place, passes.covered_so_far)
    if len(names) == 1 and not (found.are_regions and len(found)):
        return []
    if not found.are_regions and getattr(found.request, "together_s", None) is not None:
        lacking = [clipped(names[index], 40) for index in np.flatnonzero(seen == 0)]
        return [f"There is none at {listed(lacking)}."] * bool(lacking)
    if seen.min() < 1:
        if len(names) == 1:
            return [f"{percent(seen[0])} of it is seen in that time."]
        lacking = [clipped(names[index], 40) for index in np.flatnonzero(seen < 1)]
        return [f"Not {'wholly ' * found.are_regions}seen in that time: {listed(lacking)}."]
    whole = np.flatnonzero(passes.covered_so_far == 1)
    last = int(whole[np.unique(passes.place[whole], return_index=True)[1]].max())
    moment = earth.moment(60 * math.ceil(passes.all_seen_s.max() / 60)).astimezone(found.span.zone)
    when = f"{moment:%Y-%m-%d %H:%M %Z}"
    if len(names) > 1:
        return [f"Every place has been {'wholly ' * found.are_regions}seen by {when}."]
    return [f"All of it has been seen by {when}, after {last + 1} pass{'es' * bool(last)}."]


def _chances(found: OverpassFindings) -> list[str]:
    if not found.request.has_clouds or not len(found):
        return []
    so_far = np.zeros(len(found.places))
    np.maximum.at(so_far, found.passes.place, found.passes.chance_so_far)
    worst = int(np.argmin(so_far))
    what = (
        "share that is expected to be seen clear" if found.are_regions else "chance of a clear look"
    )
    where = f"lowest at {clipped(found.places.names[worst], 40)}: " * (len(so_far) > 1)
    return [f"The {what} in that time is {where}{percent(so_far[worst])}."]


def _in_zone(look: Overpass, moment: datetime) -> datetime:
    return moment.astimezone(look.local_time.tzinfo) if look.local_time else moment


def _dated(look: Overpass, moment: datetime | None) -> str:
    return _in_zone(look, moment or look.time).isoformat(" ")[: None if look.local_time else 19]


def _clock(look: Overpass, moment: datetime | None) -> str:
    if not look.start or not moment:
        return "-"
    start, moment = _in_zone(look, look.start), _in_zone(look, moment)
    days = (moment.date() - start.date()).days
    return f"{moment:%H:%M:%S}" + f" +{days}d" * bool(days)


def _latency(look: Overpass) -> str:
    if not look.downlink_time:
        return "never"
    taken = look.end if look.end and look.covered is not None else look.time
    return duration((look.downlink_time - taken).total_seconds())


def _length(look: Overpass) -> str:
    return duration((look.end - look.start).total_seconds() if look.start and look.end else None)


def _waits(looks: Sequence[Overpass], places: Sequence[int]) -> list[str]:
    """For looks in order of their starts: the time for which the place was out of all view."""
    seen_until: dict[int, datetime] = {}
    cells = []
    for look, place in zip(looks, places, strict=True):
        start, end = look.start or look.time, look.end or look.time
        wait_s = (start - seen_until[place]).total_seconds() if place in seen_until else None
        cells.append("overlaps" if wait_s and wait_s < 0 else duration(wait_s))
        seen_until[place] = max(seen_until.get(place, end), end)
    return cells
