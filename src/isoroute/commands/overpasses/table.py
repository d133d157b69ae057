"""The headline and table of a list of overpasses."""

import math
from collections.abc import Sequence
from datetime import datetime
from itertools import compress, islice

import numpy as np

from isoroute.base.arrays import Flags
from isoroute.base.quantities import format_percent
from isoroute.base.words import capitalise_subject, join_names
from isoroute.commands.overpasses.findings import Overpass, OverpassFindings
from isoroute.commands.overpasses.plan_text import describe_plan
from isoroute.commands.overpasses.timing import format_time_errors
from isoroute.inputs import catalogue
from isoroute.model import earth
from isoroute.model.gsd import format_gsd
from isoroute.model.look_terms import STEERABLE_TERMS
from isoroute.model.span import format_window
from isoroute.planning.assumptions.headline import format_sensor_qualifier
from isoroute.render.page import Cell, DurationCell, Page, Table, truncate_name
from isoroute.render.place_labels import format_place_label

#: The maximum rows in a table of several places, which could otherwise run to millions. A table
#: of one place lists all its looks.
_MAX_LISTED_LOOKS = 300
#: Place names in a sentence are shortened to this length, so that the headline stays readable.
_MAX_HEADLINE_NAME_LENGTH = 40
#: From this many missions on, the question is which can look, rather than how each does.
_MIN_COMPARED_MISSIONS = 5


def format_overpass_summary(findings: OverpassFindings) -> str:
    """Format the phrase that gives the place, the number of looks or passes, and the window."""
    count = len(findings)
    if findings.is_for_regions:
        count_text = _format_pass_count(count) if count else "no pass"
    else:
        count_text = findings.terms.format_look_count(count)
    if _is_coincidence_request(findings):
        count_text += " matched by another mission"
    place = capitalise_subject(findings.request.ground.description)
    place += format_sensor_qualifier(findings.notes, findings.request)
    return f"{place}: {count_text} in {format_window(findings.span)}"


def format_overpass_headline(findings: OverpassFindings) -> list[str]:
    """Write the sentences that answer the question: the looks and the coverage, or the plan."""
    if findings.plan and len(findings):
        return describe_plan(findings)
    return [f"{format_overpass_summary(findings)}.", *_describe_coverage(findings)]


def build_overpasses_page(findings: OverpassFindings) -> Page:
    """Build the headline and the table of looks, with catalogue caveats as numbered footnotes."""
    max_rows = None if len(findings.places) == 1 else _MAX_LISTED_LOOKS
    is_listed = findings.is_listed
    looks = list(islice(compress(findings.iter_overpasses(), is_listed), max_rows))
    places = findings.passes.place[is_listed][: len(looks)].tolist()
    sort_times = [
        look.time if findings.is_for_regions else look.start or look.time for look in looks
    ]
    order = sorted(range(len(looks)), key=lambda k: (looks[k].group or 0, sort_times[k]))
    looks, places = [looks[k] for k in order], [places[k] for k in order]

    caveats = dict.fromkeys(look.note for look in looks if look.note)
    marks = {caveat: str(number) for number, caveat in enumerate(caveats, start=1)}
    footnote = " ".join(f"Note {mark}: {caveat}" for caveat, mark in marks.items())
    warnings = [text for text in findings.warnings if text not in footnote]
    if len(looks) < is_listed.sum():
        truncation = f"These are the first {len(looks)} of {is_listed.sum():,}"
        footnote = f"{truncation}; --format csv gives all. {footnote}".strip()

    tables = []
    if looks:
        text_columns = _build_text_columns(findings, looks, places)
        columns = text_columns | _build_number_columns(findings, looks, places)
        if marks:
            columns["note"] = [marks.get(look.note or "", "") for look in looks]
        rows = list(zip(*columns.values(), strict=True))
        tables.append(Table(list(columns), rows, "", footnote, range(len(text_columns))))
    headline = [
        *format_overpass_headline(findings),
        *_describe_tasking(findings),
        *_describe_steering(findings),
        *_describe_clear_probability(findings),
    ]
    return Page(headline, tables, findings.assumptions, warnings)


def _build_text_columns(
    findings: OverpassFindings, looks: Sequence[Overpass], places: Sequence[int]
) -> dict[str, Sequence[Cell]]:
    """Build the left-aligned columns by heading: the times, place, satellite and direction."""
    zone = "local" if findings.request.time.tz else "UTC"
    columns: dict[str, Sequence[Cell]] = {}
    if has_footprint_looks(findings, looks):
        columns[f"start ({zone})"] = [_format_date_time(look, look.start) for look in looks]
        columns["highest"] = [_format_time_of_day(look, look.time) for look in looks]
        columns["end"] = [_format_time_of_day(look, look.end) for look in looks]
    else:
        columns[f"time ({zone})"] = [_format_date_time(look, look.time) for look in looks]
    if time_errors := format_time_errors(looks):
        columns["error"] = time_errors
    if len(findings.places) != 1:
        columns["place"] = [format_place_label(findings.places, place, 20) for place in places]
    if _compares_missions(findings):
        columns["mission"] = [look.mission or look.satellite for look in looks]
        columns["kind"] = [look.kind or "-" for look in looks]
        columns["image"] = list(map(describe_image, looks))
        return columns
    columns["satellite"] = [look.satellite for look in looks]
    columns["direction"] = [look.direction for look in looks]
    return columns


def _build_number_columns(
    findings: OverpassFindings, looks: Sequence[Overpass], places: Sequence[int]
) -> dict[str, Sequence[Cell]]:
    """Build the right-aligned columns that apply to the request, by heading.

    Args:
        places: The index of each look's place.
    """
    is_one_place, has_clouds = len(findings.places) == 1, findings.request.has_clouds
    has_groups = any(look.group for look in looks)
    columns: dict[str, Sequence[Cell]] = {}
    is_compact = _compares_missions(findings)
    if _shows_gsd(findings):
        columns["GSD"] = [format_gsd(look.gsd_m) if look.gsd_m else "-" for look in looks]
    if any(look.track for look in looks) and not is_compact:
        columns["track"] = [str(look.track or "-") for look in looks]
    if findings.plan:
        columns["imaged"] = [format_percent(look.imaged) for look in looks]
        columns["so far"] = [format_percent(look.imaged_so_far) for look in looks]
    elif findings.is_for_regions:
        heading = findings.terms.coverage if findings.terms == STEERABLE_TERMS else "covers"
        columns[heading] = [format_percent(look.covered) for look in looks]
        columns["so far"] = [format_percent(look.covered_so_far) for look in looks]
    if has_footprint_looks(findings, looks):
        columns["duration"] = [DurationCell(look.duration_s) for look in looks]
        columns["max elev."] = list(map(format_max_elevation, looks))
    if (is_one_place or not findings.is_for_regions) and needs_off_nadir(findings, looks):
        columns["off nadir"] = [f"{look.off_nadir_deg:.1f}°" for look in looks]
    columns["Sun"] = [f"{look.sun_elevation_deg:.1f}°" for look in looks]
    # With both clouds and ground stations, the table has no room for the gaps.
    is_crowded = has_clouds and findings.delivery
    if any(constraint.key == "track" for constraint in findings.request.constraints):
        columns["since same track"] = [_build_pair_cell(look) for look in looks]
    elif is_one_place and not (findings.is_for_regions or has_groups or is_crowded or is_compact):
        columns["gap before"] = _build_preceding_gap_cells(looks, places)
    if has_clouds:
        columns["clear"] = [format_percent(look.chance_clear) for look in looks]
    if has_clouds and not findings.plan:
        columns["clear so far"] = [format_percent(look.chance_so_far) for look in looks]
    if findings.delivery:
        columns["latency"] = [_build_latency_cell(look) for look in looks]
    if len(findings.request.usable.station or ()) > 1:
        columns["station"] = [truncate_name(look.station or "-", 16) for look in looks]
    if has_groups:
        columns["group"] = [str(look.group) for look in looks]
    has_room = is_one_place and not (
        findings.is_for_regions or has_clouds or findings.delivery or is_compact
    )
    if has_room and any(look.scenes for look in looks):
        columns["scenes"] = [_format_scenes(look.scenes or []) for look in looks]
    return columns


def describe_image(look: Overpass) -> str:
    """Say whether a look's image is routine or must be tasked, or "-" if that is not known."""
    return "tasked" if look.tasked else "routine" if look.mission else "-"


def _compares_missions(findings: OverpassFindings) -> bool:
    """Return whether the table lists missions and their images, in place of satellites.

    That suits many missions, or a mix of routine and tasked ones.
    """
    missions = {catalogue.get_mission_name(row.spacecraft) for row in findings.observers} - {None}
    return len(missions) >= _MIN_COMPARED_MISSIONS or (
        len(missions) > 1 and len({row.instrument.is_tasked for row in findings.observers}) > 1
    )


def _shows_gsd(findings: OverpassFindings) -> bool:
    """Return whether the table has a column for the GSD, which it needs if that may matter."""
    instruments = [observer.instrument for observer in findings.observers]
    return (
        _compares_missions(findings)
        or any(instrument.gsd and instrument.scales_with_range for instrument in instruments)
        or any(constraint.key == "max_gsd_m" for constraint in findings.request.constraints)
    )


def _format_scenes(names: Sequence[str]) -> str:
    """Format the first of a look's scenes, with the number of others that also hold the point."""
    return f"{names[0]} +{len(names) - 1}" if len(names) > 1 else "".join(names) or "-"


def _build_pair_cell(look: Overpass) -> Cell:
    """Make the table cell of the time since the previous look from the same track."""
    previous = look.previous_same_track
    return DurationCell((look.time - previous).total_seconds() if previous else None)


def _describe_tasking(findings: OverpassFindings) -> list[str]:
    """Return a sentence that counts the routine and the tasked looks, if the fleet has both."""
    is_tasked = np.array([observer.instrument.is_tasked for observer in findings.observers])
    if findings.plan or not len(findings) or is_tasked.all() or not is_tasked.any():
        return []
    return [f"Of these, {is_tasked[findings.passes.observer].sum():,} would have to be tasked."]


def _describe_coverage(findings: OverpassFindings) -> list[str]:
    """Return at most one sentence on when coverage is complete, or on what remains unseen."""
    passes, names = findings.passes, findings.places.names
    if len(names) == 1 and not (findings.is_for_regions and len(findings)):
        return []
    coverage = np.zeros(len(names))
    np.maximum.at(coverage, passes.place, passes.covered_so_far)

    def list_places(is_listed: Flags) -> str:
        """Format the names of the flagged places for a sentence."""
        indices = np.flatnonzero(is_listed).tolist()
        return join_names(
            [
                format_place_label(findings.places, index, _MAX_HEADLINE_NAME_LENGTH)
                for index in indices
            ]
        )

    if not findings.is_for_regions and _is_coincidence_request(findings):
        is_unmatched = coverage == 0
        return [f"There is no match at {list_places(is_unmatched)}."] if is_unmatched.any() else []
    seen = f"fully {findings.terms.seen}" if findings.is_for_regions else findings.terms.seen
    if coverage.min() < 1:
        if len(names) == 1:
            share = format_percent(coverage[0])
            return [f"{share} of the region is {findings.terms.seen} in that time."]
        return [f"Not {seen} in that time: {list_places(coverage < 1)}."]

    complete_s = 60 * math.ceil(passes.full_coverage_s.max() / 60)
    complete_time = (
        f"{earth.to_datetime(complete_s).astimezone(findings.span.zone):%Y-%m-%d %H:%M %Z}"
    )
    if len(names) > 1:
        return [f"Every place has been {seen} by {complete_time}."]
    pass_count = int(np.flatnonzero(passes.covered_so_far == 1)[0]) + 1
    return [
        f"All of the region has been {findings.terms.seen} by {complete_time}, after "
        f"{_format_pass_count(pass_count)}."
    ]


def _describe_steering(findings: OverpassFindings) -> list[str]:
    """Return a sentence that a region within reach is not yet imaged, if that needs saying."""
    if findings.terms != STEERABLE_TERMS or not (findings.is_for_regions and len(findings)):
        return []
    if findings.plan:
        return ["That assumes a clear sky, and that every pass is free for this area."]
    text = "A steerable instrument may image only a small part of that ground on each pass."
    is_tasked = any(observer.instrument.is_tasked for observer in findings.observers)
    return [f"{text} A plan (--plan) gives the time to image it all." if is_tasked else text]


def _describe_clear_probability(findings: OverpassFindings) -> list[str]:
    """Return a sentence on the probability of a cloud-free look in the window, if under clouds."""
    if not findings.request.has_clouds or not len(findings) or findings.plan:
        return []
    probability = np.zeros(len(findings.places))
    np.maximum.at(probability, findings.passes.place, findings.passes.chance_so_far)
    worst = int(np.argmin(probability))
    if not findings.is_for_regions:
        quantity = f"probability of a cloud-free {findings.terms.look}"
    elif findings.terms == STEERABLE_TERMS:
        quantity = "expected share with a cloud-free opportunity"
    else:
        quantity = "expected cloud-free coverage"
    value = format_percent(probability[worst])
    if len(probability) > 1:
        name = format_place_label(findings.places, worst, _MAX_HEADLINE_NAME_LENGTH)
        value = f"lowest at {name}: {value}"
    return [f"The {quantity} in that time is {value}."]


def _is_coincidence_request(findings: OverpassFindings) -> bool:
    """Return whether only the looks that another mission matches were requested."""
    return getattr(findings.request, "together_s", None) is not None


def has_footprint_looks(findings: OverpassFindings, looks: Sequence[Overpass]) -> bool:
    """Return whether any look at a point has a start and an end, as a round footprint's does."""
    return not findings.is_for_regions and any(look.duration_s for look in looks)


def needs_off_nadir(findings: OverpassFindings, looks: Sequence[Overpass]) -> bool:
    """Return whether a table needs off-nadir angles, because some looks show no elevation."""
    return not has_footprint_looks(findings, looks) or any(
        look.max_elevation_deg is None for look in looks
    )


def format_max_elevation(look: Overpass) -> str:
    """Format a look's maximum elevation, which is a dash for a strip."""
    return "-" if look.max_elevation_deg is None else f"{look.max_elevation_deg:.1f}°"


def _format_pass_count(count: int) -> str:
    return "1 pass" if count == 1 else f"{count:,} passes"


def _convert_to_look_zone(look: Overpass, moment: datetime) -> datetime:
    """Convert a time to the look's local time zone, or leave it in UTC if the look has none."""
    return moment.astimezone(look.local_time.tzinfo) if look.local_time else moment


def _format_date_time(look: Overpass, moment: datetime | None) -> str:
    """Format a date and time, by default the look's, with its UTC offset if it is a local time."""
    text = _convert_to_look_zone(look, moment or look.time).isoformat(" ")
    return text if look.local_time else text[: len("YYYY-MM-DD hh:mm:ss")]


def _format_time_of_day(look: Overpass, moment: datetime | None) -> str:
    """Format a time within a look, with a suffix such as "+1d" if it is after the starting day."""
    if not look.start or not moment:
        return "-"
    start, moment = _convert_to_look_zone(look, look.start), _convert_to_look_zone(look, moment)
    days = (moment.date() - start.date()).days
    return f"{moment:%H:%M:%S} +{days}d" if days else f"{moment:%H:%M:%S}"


def _build_latency_cell(look: Overpass) -> Cell:
    """Make the table cell of the time from a look, or from a regional pass's end, to downlink."""
    if not look.downlink_time:
        return "never"
    acquired = look.end if look.end and look.covered is not None else look.time
    return DurationCell((look.downlink_time - acquired).total_seconds())


def _build_preceding_gap_cells(looks: Sequence[Overpass], places: Sequence[int]) -> list[Cell]:
    """Make the table cell of the gap before each look at its place. Looks are in start order."""
    seen_until: dict[int, datetime] = {}
    cells: list[Cell] = []
    for look, place in zip(looks, places, strict=True):
        start, end = look.start or look.time, look.end or look.time
        gap_s = (start - seen_until[place]).total_seconds() if place in seen_until else None
        cells.append("overlaps" if gap_s and gap_s < 0 else DurationCell(gap_s))
        seen_until[place] = max(seen_until.get(place, end), end)
    return cells
