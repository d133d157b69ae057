"""Overpass results as the JSON from which the page builds its table and draws the strips."""

from itertools import islice
from typing import Any

from isoroute.base.quantities import DAY_S, format_percent
from isoroute.commands.overpasses.findings import Overpass, OverpassFindings
from isoroute.commands.overpasses.strips import (
    assign_label_colours,
    iter_strip_geometries,
    list_colour_labels,
)
from isoroute.web.page.geography import flatten_rings

#: The number of overpasses that the page lists and draws. More would clutter and slow the map.
_MAX_LISTED_LOOKS = 200
#: The longest window whose dates omit the year. Within half a year, a day and month are clear.
_MAX_WINDOW_WITHOUT_YEAR_S = 180 * DAY_S


def build_overpasses_document(findings: OverpassFindings) -> dict[str, Any]:
    """Build the page's JSON for the first overpasses: their table, notes, colours and strips."""
    looks = list(islice(findings.iter_overpasses(), _MAX_LISTED_LOOKS))
    labels = list_colour_labels(findings)
    return {
        "notes": _collect_notes(looks, findings),
        "tables": [_build_overpass_table(looks, findings)] if looks else [],
        "is_cloudy": any(look.chance_clear != 1 for look in looks),
        "colours": assign_label_colours(labels),
        "looks": [
            {"time": look.time.isoformat(), "label": labels[index], "strip": flatten_rings(strip)}
            for look, index, strip in zip(
                looks,
                findings.passes.observer.tolist(),
                iter_strip_geometries(findings),
                strict=False,
            )
        ],
    }


def _build_overpass_table(looks: list[Overpass], findings: OverpassFindings) -> dict[str, Any]:
    """Build a JSON table with a row for each overpass, and only the columns that apply."""
    time_heading = "local time" if findings.request.time.tz else "time (UTC)"
    columns = {time_heading: [_format_look_time(look, findings) for look in looks]}
    if len(findings.places) > 1:
        columns["place"] = [look.place for look in looks]
    # The page finds this column by its heading, to add each strip's colour.
    columns["satellite"] = [look.satellite for look in looks]
    text_columns = list(range(len(columns)))
    if findings.request.has_clouds:
        columns["clear sky"] = [format_percent(look.chance_clear) for look in looks]
        columns["clear by then"] = [format_percent(look.chance_so_far) for look in looks]
    if findings.is_for_regions:
        columns[findings.terms.coverage] = [format_percent(look.covered) for look in looks]
    if any(look.track for look in looks):
        columns["track"] = [str(look.track or "-") for look in looks]
    columns["off nadir"] = [f"{look.off_nadir_deg:.1f}°" for look in looks]
    columns["Sun elev."] = [f"{look.sun_elevation_deg:.0f}°" for look in looks]
    if any(look.note for look in looks):
        columns["caveat"] = ["see below" if look.note else "" for look in looks]
    footnote = ""
    if len(looks) < len(findings):
        footnote = (
            f"The table shows the first {len(looks)} of {len(findings):,} overpasses. "
            "The downloads include all of them."
        )
    return {
        "header": list(columns),
        "rows": list(zip(*columns.values(), strict=True)),
        "text_columns": text_columns,
        "footnote": footnote,
    }


def _collect_notes(looks: list[Overpass], findings: OverpassFindings) -> list[str]:
    """List the result's warnings, followed by the overpasses' caveats without repeated text."""
    notes = list(findings.warnings)
    for caveat in dict.fromkeys(look.note for look in looks if look.note):
        new_text = caveat
        for note in notes:
            new_text = new_text.replace(note, "")
        if new_text := new_text.strip():
            notes.append(new_text)
    return notes


def _format_look_time(look: Overpass, findings: OverpassFindings) -> str:
    """Format an overpass's local or UTC time as "Mon 5 Jan, 10:30", with the year if needed."""
    moment = look.local_time or look.time
    year = f" {moment.year}" if findings.span.length_s > _MAX_WINDOW_WITHOUT_YEAR_S else ""
    return f"{moment:%a} {moment.day} {moment:%b}{year}, {moment:%H:%M}"
