"""The next looks as the page lists and draws them."""

from functools import reduce
from itertools import islice
from typing import Any

from isoroute.base.quantities import DAY_S, percent
from isoroute.commands.overpasses.findings import Overpass, OverpassFindings
from isoroute.commands.overpasses.strips import colours_of, geometries, labels_of
from isoroute.web.page.ground import outlines_of

_MOST_LOOKS = 200
_PLAINLY_ONE_YEAR_S = 180 * DAY_S


def looks_document(found: OverpassFindings) -> dict[str, Any]:
    looks, labels = list(islice(found.objects(), _MOST_LOOKS)), labels_of(found)
    columns = {
        "local time" if found.request.time.tz else "time (UTC)": [
            _when(one, found) for one in looks
        ],
        "place": [one.place for one in looks] * (len(found.places) > 1),
        "satellite": [one.satellite for one in looks],
        "clear sky": [percent(one.chance_clear) for one in looks] * found.request.has_clouds,
        "clear by then": [percent(one.chance_so_far) for one in looks] * found.request.has_clouds,
        "covers": [percent(one.covered) for one in looks] * found.are_regions,
        "track": [str(one.track or "-") for one in looks] * any(one.track for one in looks),
        "off nadir": [f"{one.off_nadir_deg:.1f}°" for one in looks],
        "Sun": [f"{one.sun_elevation_deg:.0f}°" for one in looks],
        "doubt": ["see below" * bool(one.note) for one in looks] * any(one.note for one in looks),
    }
    columns = {heading: cells for heading, cells in columns.items() if cells}
    footnote = f"The first {len(looks)} of {len(found):,}; the files have all."
    table = {
        "header": list(columns),
        "rows": list(zip(*columns.values(), strict=True)),
        "text_columns": list(range(2 + ("place" in columns))),
        "footnote": footnote * (len(looks) < len(found)),
    }
    notes = list(found.warnings)
    for doubt in dict.fromkeys(one.note for one in looks if one.note):
        unsaid = reduce(lambda text, said: text.replace(said, ""), notes, doubt).strip()
        notes += [unsaid] * bool(unsaid)
    return {
        "notes": notes,
        "tables": [table] * bool(looks),
        "is_cloudy": any(one.chance_clear != 1 for one in looks),
        "colours": colours_of(labels),
        "looks": [
            {"time": look.time.isoformat(), "label": labels[index], "strip": outlines_of(strip)}
            for look, index, strip in zip(
                looks, found.passes.observer.tolist(), geometries(found), strict=False
            )
        ],
    }


def _when(look: Overpass, found: OverpassFindings) -> str:
    moment = look.local_time or look.time
    year = f" {moment.year}" * (found.span.length_s > _PLAINLY_ONE_YEAR_S)
    return f"{moment:%a} {moment.day} {moment:%b}{year}, {moment:%H:%M}"
