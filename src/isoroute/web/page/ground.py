"""What the map draws besides the answers: countries, towns, and the ground that is asked about."""

import json
from contextlib import suppress
from functools import cache
from typing import Any

from isoroute.base.errors import Invalid, MissingExtraError
from isoroute.inputs.options.ground import Ground
from isoroute.inputs.options.settings import parsed
from isoroute.inputs.options.table import OPTIONS
from isoroute.inputs.places.countries import countries, land_named, land_names
from isoroute.inputs.places.towns import towns, towns_starting
from isoroute.inputs.study.reader import without_files
from isoroute.web.asking import Question

_LABELLED_TOWNS, _SUGGESTIONS = 8000, 8


def outlines_of(geometry: Any) -> list[list[float]]:
    """Each ring as longitudes and latitudes in turn, to about a metre."""
    import shapely

    rings = shapely.get_rings(shapely.get_parts(geometry))
    return [shapely.get_coordinates(ring).round(5).ravel().tolist() for ring in rings]


@cache
def world() -> bytes:
    rings = [
        ring.ravel().tolist() for one in countries() for polygon in one.polygons for ring in polygon
    ]
    labelled = []
    with suppress(MissingExtraError):
        largest = towns()[:_LABELLED_TOWNS]
        labelled = [(one.name, one.longitude_deg, one.latitude_deg) for one in largest]
    return json.dumps({"land": rings, "towns": labelled}, separators=(",", ":")).encode()


def suggestions(text: str) -> list[str]:
    names = [name for name in land_names() if name.casefold().startswith(text.casefold())][:3]
    with suppress(MissingExtraError):
        names += [one.full_name for one in towns_starting(text, _SUGGESTIONS)]
    return list(dict.fromkeys(names))


def key_for(text: str) -> str:
    """The option that takes a typed place. A text that neither can use is refused."""
    try:
        is_area = "POLYGON" in text.upper() or bool(land_named(text[:200]))
    except Invalid:  # It could be several countries.
        is_area = True
    key = "region" if is_area else "at"
    parsed(without_files({key: text}), OPTIONS)
    return key


def ground_document(question: Question) -> dict[str, Any]:
    ground = Ground.of(parsed(question.options, OPTIONS))
    sites = ground.at.rows() if ground.at else []
    return {
        "sites": sites,
        "outline": outlines_of(ground.area.parts) if ground.area else [],
        "extent_deg": list(map(float, ground.extent_deg())) if ground.area or sites else None,
    }
