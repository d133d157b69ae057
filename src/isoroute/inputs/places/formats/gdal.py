"""KML, GPX, shapefiles and GeoPackages, read by GDAL.

GDAL knows a hundred formats, some of which can name other files and addresses. So it gets only a
copy, in a folder of its own, of content that has been recognised here as one of these four.
"""

import sqlite3
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from isoroute.base.errors import Invalid, MissingExtraError
from isoroute.base.notes import Note
from isoroute.base.words import shown
from isoroute.inputs.parsing.text import Text
from isoroute.inputs.places.formats.features import (
    Feature,
    Features,
    features_of,
    layers_note,
    refuse_many_features,
)
from isoroute.inputs.places.formats.markup import rewritten
from isoroute.inputs.places.formats.projection import in_degrees

SHAPEFILE_START, SQLITE_START = b"\x00\x00\x27\x0a", b"SQLite format 3\x00"
#: The files that go with a .shp.
SIDECARS = (".shx", ".dbf", ".prj", ".cpg")
#: GDAL gives every placemark these fields.
_KML_FIELDS = "timestamp begin end altitudeMode tessellate extrude visibility drawOrder icon"


def markup_features(text: Text) -> Features:
    suffix, content, count, notes = rewritten(text)
    features = _read({suffix: content}, suffix, text.name).features if count else []
    if len(features) != count:
        raise Invalid(
            f"only {len(features):,} of its {count:,} places can be read. Check the others."
        )
    return Features(features, notes)


def shapefile_features(parts: Mapping[str, bytes], name: str) -> Features:
    """From its files' content, by suffix."""
    if not parts[".shp"].startswith(SHAPEFILE_START):
        raise Invalid("this is not a shapefile.")
    if ".shx" not in parts:
        raise Invalid("its .shx file is missing. Keep all the files of a shapefile together.")
    return _read(parts, ".shp", name)


def geopackage_features(content: bytes, name: str) -> Features:
    if content[68:70] != b"GP":
        raise Invalid("this SQLite database is not a GeoPackage. Export it as one.")
    return _read({".gpkg": content}, ".gpkg", name)


def _read(parts: Mapping[str, bytes], suffix: str, name: str) -> Features:
    try:
        import pyogrio
    except ImportError:
        raise MissingExtraError(f"Reading {name}", "gis") from None

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for own, content in parts.items():
            Path(folder, f"places{own}").write_bytes(content)
        path = str(Path(folder, f"places{suffix}"))
        try:
            if suffix == ".gpkg":
                _refuse_computed_tables(path)
            layers = [layer for layer, kind in pyogrio.list_layers(path) if kind]
            return _layers(path, ["waypoints"] if suffix == ".gpx" else layers, name)
        except (RuntimeError, sqlite3.Error, UnicodeError, LookupError, ValueError) as error:
            cause = str(error).replace(path, name).replace(folder, "").split(";")[0].rstrip(".")
            raise Invalid(f"it is damaged: {shown(cause)}.") from None


def _refuse_computed_tables(path: str) -> None:
    """A view can run for ever, and a virtual table can read another file."""
    index = 'CREATE VIRTUAL TABLE "rtree_*" USING rtree(id, minx, maxx, miny, maxy)'
    query = (
        "SELECT name FROM sqlite_master WHERE sql LIKE '%USING Virtual%' "
        "OR type = 'table' AND rootpage = 0 AND sql NOT GLOB ? "
        "OR type = 'view' AND name NOT IN "
        "('spatial_ref_sys', 'st_spatial_ref_sys', 'geometry_columns', 'st_geometry_columns')"
    )
    with closing(sqlite3.connect(path)) as database:
        if found := database.execute(query, [index]).fetchone():
            raise Invalid(
                f"it has the view or virtual table {shown(found[0])}. Export plain layers."
            )


def _layers(path: str, layers: list[str], name: str) -> Features:
    import shapely
    from pyogrio import raw, read_info

    refuse_many_features(
        sum(read_info(path, layer=one, force_feature_count=True)["features"] for one in layers)
    )
    features, notes = list[Feature](), []
    for layer in layers:
        meta, _, geometries, columns = raw.read(
            path, layer=layer, force_2d=True, datetime_as_string=True
        )
        dropped = _KML_FIELDS.split() if path.endswith(".kml") else ()
        kept = {
            key: one.tolist()
            for key, one in zip(meta["fields"], columns, strict=True)
            if key not in dropped
        }
        own: dict[str, Any] = {"layer": layer} if len(layers) > 1 else {}
        fields = [own | {key: kept[key][row] for key in kept} for row in range(len(geometries))]
        found = features_of(
            shapely.from_wkb(geometries, on_invalid="fix"), fields, len(features) + 1
        )
        system = None if "Undefined" in (meta["crs"] or "")[:30] else meta["crs"]
        features += in_degrees(found, system)
        if not system:
            text = f"{name} declares no coordinate system. It is read as longitude and latitude."
            notes.append(Note("crs-assumed", text))
    if len(layers) > 1:
        notes.append(layers_note(name, layers))
    return Features(features, tuple(notes))
