"""Countries and continents by name, and the outlines that maps draw."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from isoroute.base.errors import Invalid
from isoroute.base.words import folded, listed
from isoroute.inputs.places.formats.features import Polygon, rings_of

_CONTINENTS = {
    "AF": "Africa",
    "AS": "Asia",
    "EU": "Europe",
    "NA": "North America",
    "OC": "Oceania",
    "SA": "South America",
}
#: Europe ends at the Urals, taken as a meridian, and short of the Arctic islands.
_EUROPE_DEG, _SIBERIA_DEG = (-25, 34, 60, 71.5), ((60, 0, 180, 90), (-180, 0, -160, 90))
_EXTENTS = {
    "Europe": "with Iceland, Cyprus and Russia west of 60°E, and without Türkiye, the Arctic "
    "islands, the Azores, Madeira, the Canaries and overseas territories such as French Guiana",
    "Asia": "with Türkiye, Indonesia and Russia east of 60°E",
    "Africa": "with Madagascar, the Canaries and the islands of the Indian Ocean",
    "North America": "with Greenland, Central America, the Caribbean and Hawaii",
    "South America": "with French Guiana and the Falklands, and without the Galápagos",
    "Oceania": "with Australia, New Zealand, Papua New Guinea and the Pacific islands",
    "United States": "with Alaska and Hawaii, and without Puerto Rico and the other territories",
    "Denmark": "without Greenland and the Faroe Islands",
    "United Kingdom": "without its overseas territories",
    "Georgia": "the country",
}


class Country(NamedTuple):
    names: list[str]
    codes: list[str]
    continent: str
    #: The country of which it is a far territory.
    parent: str
    outlines: str

    @property
    def polygons(self) -> list[Polygon]:
        return [
            tuple(
                np.array(ring.split(), np.int64).reshape(-1, 2).cumsum(axis=0) / 1000
                for ring in polygon.split(",")
            )
            for polygon in self.outlines.split(";")
        ]


class Land(NamedTuple):
    name: str
    polygons: list[Polygon]
    #: What was taken, in a sentence.
    remark: str


@cache
def countries() -> list[Country]:
    lines = Path(__file__).with_suffix(".txt").read_text(encoding="utf-8").splitlines()
    rows = (line.split("|") for line in lines if line[0] != "#")
    return [Country(names.split(";"), codes.split(";"), *rest) for names, codes, *rest in rows]


def countries_named(text: str) -> list[Country]:
    """By a name or an ISO code."""
    wanted = _key(text)
    return [one for one in countries() if wanted and wanted in map(_key, (*one.names, *one.codes))]


def country_name(code: str) -> str:
    return next((one.names[0] for one in countries() if one.codes[0] == code), code)


def land_names() -> list[str]:
    return [*_CONTINENTS.values(), *(one.names[0] for one in countries())]


def land_named(text: str) -> Land | None:
    for code, name in _CONTINENTS.items():
        if folded(text) == folded(name):
            return Land(name, _continent(code), _remark(name, _EXTENTS[name]))
    if not (found := countries_named(text)):
        return None
    if len(found) > 1:
        raise Invalid(f"could be {' or '.join(one.names[0] for one in found)}. Give one of those.")
    name = found[0].names[0]
    far = [one.names[0] for one in countries() if one.parent == name]
    extent = f"without {listed(far, 9)}, for which --region can be given again" if far else ""
    return Land(name, found[0].polygons, _remark(name, extent or _EXTENTS.get(name, "")))


def _remark(name: str, extent: str) -> str:
    return f"{name} is as Natural Earth draws it at 1:50m{', ' * bool(extent)}{extent}."


def _key(name: str) -> str:
    words = name.casefold().replace("&", " and ").replace("st.", "saint ").split()
    return folded("".join("saint" if word == "st" else word for word in words if word != "the"))


def _continent(code: str) -> list[Polygon]:
    import shapely

    def shapes(members: list[Country]) -> list[object]:
        return [shapely.Polygon(rings[0], rings[1:]) for one in members for rings in one.polygons]

    land = shapely.union_all(shapes([one for one in countries() if one.continent == code]))
    if code == "EU":
        land = land.intersection(shapely.box(*_EUROPE_DEG))
        # The box cuts the tip off Novaya Zemlya.
        parts = shapely.get_parts(land)
        land = shapely.union_all(parts[shapely.bounds(parts)[:, 3] < _EUROPE_DEG[3]])
    elif code == "AS":
        east = shapely.union_all([shapely.box(*box) for box in _SIBERIA_DEG])
        land = land.union(shapely.union_all(shapes(countries_named("RU"))).intersection(east))
    parts = shapely.get_parts(land)
    return rings_of(parts[shapely.area(parts) > 0])
