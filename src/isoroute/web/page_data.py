"""What the page shows: the library's figures, and the words for them."""

from typing import Any

from isoroute.answers.revisit.charts import gaps_by_latitude, histogram, lines_of
from isoroute.answers.revisit.findings import RevisitFindings
from isoroute.answers.revisit.table import revisit_headline
from isoroute.base.arrays import with_nulls
from isoroute.base.quantities import duration, percent
from isoroute.inputs import catalogue
from isoroute.inputs.study_text import command_text
from isoroute.model.orbit import cycles_between
from isoroute.model.sensor import GROUND_KM


def choices() -> dict[str, Any]:
    missions = []
    for name in catalogue.mission_names():
        mission, instrument = catalogue.find(name)
        if mission.needs_elements:
            continue
        sensor = instrument.satellites[0].sensor
        width_km = sum(right - left for left, right in sensor.strips)
        swath_km = width_km if sensor.measure == GROUND_KM else None
        missions.append({"name": name, "title": mission.title, "swath_km": swath_km})
    cycles = sorted(cycles_between(400, 950, 16, None), key=lambda one: -one.revolutions_per_day)
    return {"missions": missions, "cycles": list(map(str, cycles))}


def page_data(found: RevisitFindings, elements_name: str) -> dict[str, Any]:
    overall, chart, orbit = found.overall, gaps_by_latitude(found), found.orbits[:1]
    figures = [("coverage", "seen", overall.coverage, percent(overall.coverage))] + [
        (key, f"{label} gap", getattr(overall, key), duration(getattr(overall, key)))
        for key, label in reversed(lines_of(found).items())
    ]
    spread = histogram(found) if overall.gaps else None
    return {
        "headline": revisit_headline(found)[0],
        "figures": [
            dict(zip(("key", "label", "value", "text"), row, strict=True)) for row in figures
        ],
        "unit": chart.unit,
        "unit_s": chart.unit_s,
        "latitude_deg": chart.latitude_deg.tolist(),
        "lines": {label: with_nulls(chart.gaps[key]) for key, label in lines_of(found).items()},
        "peak": chart.peak,
        "unseen": chart.unseen.tolist(),
        "spread": spread
        and {
            key: getattr(spread, key).tolist()
            for key in ("middles", "shares", "gaps", "cumulative")
        },
        "orbit": orbit[0].to_dict() | {"repeat": str(orbit[0].repeat or "")} if orbit else None,
        "assumptions": found.assumptions,
        "warnings": found.warnings,
        "command": command_text(found.request, elements_name),
    }
