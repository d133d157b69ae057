"""The strips that the passes sweep on the ground."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from isoroute.analysis.overpasses.geometry import strip_of
from isoroute.analysis.overpasses.passes import first_listed
from isoroute.base.limits import limits, refuse_past
from isoroute.commands.overpasses.findings import COLUMNS, OverpassFindings
from isoroute.commands.overpasses.together import mission_label
from isoroute.model.sensor import Sensor
from isoroute.model.spacecraft import Observer
from isoroute.render.colours import DISTINCT
from isoroute.render.vectors import Shape


def labels_of(found: OverpassFindings) -> list[str]:
    """What each satellite's colour stands for: its mission, or itself if there is but one."""
    missions = list(map(mission_label, found.observers))
    labels = missions if len(set(missions)) > 1 else [observer.name for observer in found.observers]
    return labels if len(set(labels)) <= len(DISTINCT) else ["the fleet"] * len(labels)


def colours_of(labels: list[str]) -> dict[str, str]:
    return dict(zip(dict.fromkeys(labels), DISTINCT, strict=False))


def geometries(found: OverpassFindings) -> Iterator[Any]:
    """One for each pass, in order."""
    carriers: dict[int, dict[Sensor, Observer]] = defaultdict(dict)
    for index, observer in zip(first_listed(found.observers), found.observers, strict=True):
        carriers[index][observer.sensor] = observer
    passes = found.passes
    for index, start_s, end_s in zip(
        passes.observer, passes.start_s.tolist(), passes.end_s.tolist(), strict=True
    ):
        yield strip_of(list(carriers[index].values()), start_s, end_s, found.are_regions)


def shapes(found: OverpassFindings) -> Iterator[Shape]:
    refuse_past(
        limits.get().strips, len(found), "strips", "Ask for fewer places or days, or for CSV."
    )
    labels = labels_of(found)
    colours = colours_of(labels)
    rows = (dict(zip(COLUMNS, row, strict=True)) for row in found.rows())
    return (
        Shape(
            f"{row['time'][:16].replace('T', ' ')} {row['satellite']}",
            geometry,
            row,
            row["time"],
            colours[labels[index]],
        )
        for row, geometry, index in zip(rows, geometries(found), found.passes.observer, strict=True)
    )
