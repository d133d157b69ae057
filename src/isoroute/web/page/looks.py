"""Overpass results as the JSON from which the page builds its tables and draws the strips."""

from datetime import datetime, tzinfo
from itertools import compress, islice
from typing import Any

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.quantities import DAY_S, format_duration, format_percent
from isoroute.commands.overpasses.findings import Overpass, OverpassFindings
from isoroute.commands.overpasses.strips import (
    assign_label_colours,
    iter_strip_geometries,
    list_colour_labels,
)
from isoroute.commands.overpasses.table import (
    describe_image,
    format_max_elevation,
    has_footprint_looks,
    needs_off_nadir,
)
from isoroute.commands.overpasses.timing import format_time_error, format_time_errors
from isoroute.model import earth
from isoroute.model.gsd import format_gsd
from isoroute.planning.assumptions.headline import format_sensor_qualifier
from isoroute.render.place_labels import format_place_label
from isoroute.web.page.geography import flatten_rings
from isoroute.web.page.map_layers import MAX_SITE_NAME_LENGTH

#: The number of overpasses that the page lists and draws. More would clutter and slow the map.
_MAX_LISTED_LOOKS = 200
#: The longest window whose dates omit the year. Within half a year, a day and month are clear.
_MAX_WINDOW_WITHOUT_YEAR_S = 180 * DAY_S
#: A longer look is announced by its start. Passes in low orbit last less than half of this.
_MAX_BRIEF_LOOK_S = 3600.0


def build_overpasses_document(findings: OverpassFindings) -> dict[str, Any]:
    """Build the page's JSON for the first overpasses, and for the first one at each site."""
    is_listed = findings.is_listed
    looks = list(islice(compress(findings.iter_overpasses(), is_listed), _MAX_LISTED_LOOKS))
    labels = list_colour_labels(findings)
    first_passes = _find_first_passes(findings)
    first_notes = findings.list_caveats(np.array([*first_passes.values()], np.int64))
    caveats = list(dict.fromkeys(filter(None, [*(look.note for look in looks), *first_notes])))
    caveat_numbers = {
        site: caveats.index(note) + 1
        for site, note in zip(first_passes, first_notes, strict=True)
        if note
    }
    site_table = None
    if len(findings.places) > 1:
        site_table = _build_site_table(findings, first_passes, caveat_numbers)
    return {
        "notes": [text for text in findings.warnings if text not in " ".join(caveats)],
        "caveats": caveats,
        "first_look": _describe_first_look(findings) if looks and not findings.plan else None,
        "site_table": site_table,
        "look_table": _build_look_table(looks, findings) if looks else None,
        "is_cloudy": bool(np.any(findings.passes.chance_clear < 1)),
        "colours": assign_label_colours(labels),
        "looks": [
            {
                "label": labels[index],
                "caveat": caveats.index(look.note) + 1 if look.note else None,
                "strip": flatten_rings(strip),
            }
            for look, index, strip in zip(
                looks,
                findings.passes.observer[is_listed].tolist(),
                compress(iter_strip_geometries(findings), is_listed),
                strict=False,
            )
        ],
    }


def _describe_first_look(findings: OverpassFindings) -> str:
    """Describe the first look for a headline, as in "look at Bern: Mon 5 Jan, 10:30 (CET), by ...".

    The page puts "Next" or "First" before it.
    """
    index = int(np.where(findings.is_listed, _list_announced_times_s(findings), np.inf).argmin())
    look = next(islice(findings.iter_overpasses(), index, None))
    place = int(findings.passes.place[index])
    kind = "pass over" if findings.is_for_regions else f"{findings.terms.look} at"
    label = format_place_label(findings.places, place, MAX_SITE_NAME_LENGTH)
    moment, length = look.local_time or look.time, ""
    if look.start and look.duration_s and _is_long(look):
        moment = look.start.astimezone(moment.tzinfo)
        length = f" for {format_duration(look.duration_s)},"
    error = (
        f" {format_time_error(look.time_error_s)}"
        if look.time_error_s and format_time_errors([look])
        else ""
    )
    return (
        f"{kind} {label}{format_sensor_qualifier(findings.notes, findings.request)}: "
        f"{_format_time(moment, has_year=True)}{error} ({_get_zone(findings, place)} time),"
        f"{length} by {look.satellite}."
    )


def _is_long(look: Overpass) -> bool:
    """Return whether a look lasts so long that its start matters more than its highest point."""
    return (look.duration_s or 0.0) > _MAX_BRIEF_LOOK_S


def _list_announced_times_s(findings: OverpassFindings) -> Floats:
    """Return the time of each pass's highest point, or the start of a long pass."""
    passes = findings.passes
    is_long = passes.end_s - passes.start_s > _MAX_BRIEF_LOOK_S
    return np.where(is_long, passes.start_s, passes.time_s)


def _find_first_passes(findings: OverpassFindings) -> dict[int, int]:
    """Return the index of the first pass at each site that has one."""
    by_time = np.argsort(_list_announced_times_s(findings), kind="stable")
    seen_sites, first_rows = np.unique(findings.passes.place[by_time], return_index=True)
    return dict(zip(seen_sites.tolist(), by_time[first_rows].tolist(), strict=True))


def _build_site_table(
    findings: OverpassFindings, first_passes: dict[int, int], caveat_numbers: dict[int, int]
) -> dict[str, Any]:
    """Build a JSON table with a row for every site, with the keys by which its columns sort."""
    passes, terms, has_year = findings.passes, findings.terms, _needs_year(findings)
    site_count, times_s = len(findings.places), _list_announced_times_s(findings)
    counts = np.bincount(passes.place, minlength=site_count).tolist()
    chances = np.zeros(site_count)
    np.fmax.at(chances, passes.place, passes.chance_so_far)

    def build_row(site: int) -> list[tuple[str, object]]:
        """Return the text and the sort key of each cell of a site's row."""
        label = format_place_label(findings.places, site, MAX_SITE_NAME_LENGTH)
        zone = _get_zone(findings, site)
        first_look: tuple[str, object] = ("none in these dates", None)
        satellite = ""
        if (index := first_passes.get(site)) is not None:
            time_s = round(times_s[index])
            text = _format_time(earth.to_datetime(time_s).astimezone(zone), has_year)
            mark = f" [{caveat_numbers[site]}]" if site in caveat_numbers else ""
            first_look = text + mark, time_s
            satellite = findings.observers[passes.observer[index]].name
        cells = [(label, label), first_look, (str(zone), str(zone)), (satellite, satellite or None)]
        cells.append((f"{counts[site]:,}", counts[site]))
        if findings.request.has_clouds:
            cells.append((format_percent(chances[site]), float(chances[site])))
        return cells

    rows = [build_row(site) for site in range(site_count)]
    # The page puts "next" or "first" before the second heading.
    header = ["site", terms.look, "time zone", "satellite", terms.looks]
    return {
        "header": [*header, "any clear"] if findings.request.has_clouds else header,
        "rows": [[text for text, _ in row] for row in rows],
        "sort_keys": [[key for _, key in row] for row in rows],
        "text_columns": [0, 1, 2, 3],
        "footnote": "",
    }


def _build_look_table(looks: list[Overpass], findings: OverpassFindings) -> dict[str, Any]:
    """Build a JSON table with a row for each overpass, and only the columns that apply."""
    time_heading = "local time" if findings.request.time.tz else "time (UTC)"
    has_year, has_footprints = _needs_year(findings), has_footprint_looks(findings, looks)
    moments = [look.local_time or look.time for look in looks]
    if has_footprints:
        start_heading = "local start" if findings.request.time.tz else "start (UTC)"
        columns = {
            start_heading: [
                _format_time((look.start or moment).astimezone(moment.tzinfo), has_year)
                for look, moment in zip(looks, moments, strict=True)
            ],
            "highest": [
                _format_time(moment, has_year) if _is_long(look) else f"{moment:%H:%M}"
                for look, moment in zip(looks, moments, strict=True)
            ],
        }
    else:
        columns = {time_heading: [_format_time(moment, has_year) for moment in moments]}
    if time_errors := format_time_errors(looks):
        columns["error"] = time_errors
    if len(findings.places) > 1:
        columns["place"] = [
            format_place_label(findings.places, place, MAX_SITE_NAME_LENGTH)
            for place in findings.passes.place[findings.is_listed][: len(looks)].tolist()
        ]
    # The page finds this column by its heading, to add each strip's colour.
    columns["satellite"] = [look.satellite for look in looks]
    is_tasked = [look.tasked for look in looks]
    if any(is_tasked) and not (findings.plan and all(is_tasked)):
        columns["image"] = [describe_image(look) for look in looks]
    text_columns = list(range(len(columns)))
    if any(is_tasked) and len({look.gsd_m for look in looks}) > 1:
        columns["GSD"] = [format_gsd(look.gsd_m) if look.gsd_m else "-" for look in looks]
    if findings.request.has_clouds and len({look.chance_clear for look in looks}) > 1:
        columns["clear sky"] = [format_percent(look.chance_clear) for look in looks]
    if findings.request.has_clouds and not findings.plan:
        columns["clear by then"] = [format_percent(look.chance_so_far) for look in looks]
    if findings.plan:
        columns["imaged"] = [format_percent(look.imaged) for look in looks]
        columns["so far"] = [format_percent(look.imaged_so_far) for look in looks]
    elif findings.is_for_regions:
        columns[findings.terms.coverage] = [format_percent(look.covered) for look in looks]
    if any(look.track for look in looks):
        columns["track"] = [str(look.track or "-") for look in looks]
    if has_footprints:
        columns["duration"] = [
            "-" if look.duration_s is None else format_duration(look.duration_s) for look in looks
        ]
        columns["max elev."] = list(map(format_max_elevation, looks))
    if needs_off_nadir(findings, looks):
        columns["off nadir"] = [f"{look.off_nadir_deg:.1f}°" for look in looks]
    columns["Sun elev."] = [f"{look.sun_elevation_deg:.0f}°" for look in looks]
    if not findings.is_for_regions and any(look.scenes for look in looks):
        columns["scenes"] = ["\n".join(look.scenes or "-") for look in looks]
    footnote = ""
    if len(looks) < (count := findings.is_listed.sum()):
        footnote = (
            f"The table shows the first {len(looks)} of {count:,} overpasses. "
            "The downloads include all of them."
        )
    return {
        "header": list(columns),
        "rows": list(zip(*columns.values(), strict=True)),
        "text_columns": text_columns,
        "footnote": footnote,
    }


def _get_zone(findings: OverpassFindings, place: int) -> tzinfo:
    """Return the time zone in which a place's looks are shown."""
    zones = findings.request.zones
    return zones[place % len(zones)]


def _needs_year(findings: OverpassFindings) -> bool:
    """Return whether the window is so long that a day and a month would be ambiguous."""
    return findings.span.length_s > _MAX_WINDOW_WITHOUT_YEAR_S


def _format_time(moment: datetime, has_year: bool) -> str:
    """Format a time as "Mon 5 Jan, 10:30", or as "Mon 5 Jan 2026, 10:30"."""
    year = f" {moment.year}" if has_year else ""
    return f"{moment:%a} {moment.day} {moment:%b}{year}, {moment:%H:%M}"
