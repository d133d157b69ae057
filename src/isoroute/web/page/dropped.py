"""A file that is dropped on the page, as content that later requests can carry."""

import re
from collections import defaultdict
from contextlib import suppress
from typing import Any

from isoroute.base.errors import FileError, Invalid
from isoroute.inputs.fleet.groups import Group
from isoroute.inputs.orbits.element_files import read_elements
from isoroute.inputs.orbits.omm import fields_of
from isoroute.inputs.orbits.tle import ELEMENT_LINE
from isoroute.inputs.parsing.text import Text, decoded, printable
from isoroute.inputs.places.areas import area_of
from isoroute.inputs.places.formats import gdal
from isoroute.inputs.places.formats.files import places_in
from isoroute.inputs.places.formats.geojson import geometry_of
from isoroute.inputs.places.sites import sites_of
from isoroute.inputs.study.reader import is_study
from isoroute.inputs.study_writer import site_values
from isoroute.model.elements import ElementSet

_MEAN_MOTION = re.compile(r"mean[ _]?motion", re.IGNORECASE)


def dropped_document(content: bytes, name: str, wants_elements: bool) -> dict[str, Any]:
    """Its content says what it is. `wants_elements` only chooses the message if it is neither."""
    name, text = printable(name), None
    if content.startswith(gdal.SHAPEFILE_START) or name.lower().endswith(tuple(gdal.SIDECARS)):
        raise FileError(f"{name}: a shapefile has several parts. Zip them, and drop the zip.")
    with suppress(FileError):
        text = decoded(content, name)
    if text and is_study(text):
        raise FileError(f"{name}: this is a study, which the command opens. Give it to that.")
    if text and (ELEMENT_LINE.search(text.content) or _MEAN_MOTION.search(text.content)):
        return _elements(text)
    try:
        return _places(content, name)
    except FileError:
        if not wants_elements:
            raise
    return _elements(decoded(content, name))


def _elements(text: Text) -> dict[str, Any]:
    sets, notes = Group(reading=read_elements(text), file=text.name).element_sets()
    by_satellite: dict[object, list[ElementSet]] = defaultdict(list)
    for one in sets:
        by_satellite[one.catalog_number or one.name].append(one)
    satellites = [
        {"name": own[-1].name, "number": own[-1].catalog_number, "sets": list(map(fields_of, own))}
        for own in by_satellite.values()
    ]
    return {"key": "elements", "satellites": satellites, "notes": [one.text for one in notes]}


def _places(content: bytes, name: str) -> dict[str, Any]:
    found = places_in(content, name)
    if not any(one.points or one.polygons for one in found.features):
        raise FileError(f"{name}: there is no point or polygon in it.")
    try:
        if not any(one.polygons for one in found.features):
            sites = sites_of(found, name)
            notes = [one.text for one in sites.notes]
            return {"key": "at", "content": site_values(sites), "notes": notes}
        area = area_of(found, name, ())
    except Invalid as fault:
        raise FileError(f"{name}: " + fault.message) from None
    outline = geometry_of(area.polygons) | {"name": name}
    return {"key": "region", "content": outline, "notes": [one.text for one in area.notes]}
