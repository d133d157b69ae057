"""A file of places, of any kind, told apart by its content."""

import io
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Sequence
from pathlib import PurePosixPath

from isoroute.base.errors import FileError, Invalid
from isoroute.base.limits import limits
from isoroute.base.notes import Note
from isoroute.base.words import listed, shown
from isoroute.inputs.parsing.text import (
    Text,
    decoded,
    json_documents,
    json_start,
    printable,
    read_bytes,
)
from isoroute.inputs.places.formats import gdal
from isoroute.inputs.places.formats.features import Feature, Features, layers_note
from isoroute.inputs.places.formats.geojson import geojson_features
from isoroute.inputs.places.formats.markup import XML_START
from isoroute.inputs.places.formats.tables import table_features
from isoroute.inputs.places.formats.wkt import WKT_START, wkt_features
from isoroute.inputs.places.formats.workbooks import workbook_features

_MOST_MEMBERS = 10_000
#: What is looked for in a zip archive, in this order.
_PACKED_SUFFIXES = (".shp", ".kml", ".gpkg", ".geojson", ".json", ".gpx", ".csv", ".tsv")


def read_places(path: str) -> Features:
    content, name = read_bytes(path), "standard input" if path == "-" else printable(path)
    try:
        if content.startswith(gdal.SHAPEFILE_START) and not path.lower().endswith(".shx"):
            beside = _sidecars(path)
            parts = {suffix: read_bytes(beside[suffix]) for suffix in beside} | {".shp": content}
            return gdal.shapefile_features(parts, name)._replace(paths=tuple(beside.values()))
        if os.path.splitext(path)[1].lower() in gdal.SIDECARS:
            raise Invalid("this is a part of a shapefile. Give the .shp file beside it.")
    except Invalid as fault:
        raise FileError(f"{name}: {fault}") from None
    return places_in(content, name)


def places_in(content: bytes, name: str) -> Features:
    """Of a file that needs no other beside it."""
    try:
        return (_unpacked if content.startswith(b"PK\x03\x04") else _by_content)(content, name)
    except Invalid as fault:
        raise FileError(f"{name}: {fault}") from None


def text_features(text: Text) -> Features:
    head = text.content[:8192]
    if re.search(r"<(!doctype html|html)\b", head[:300], re.IGNORECASE):
        raise Invalid("this is an HTML page, perhaps a saved error. Download the file again.")
    if XML_START.search(head):
        found = gdal.markup_features(text)
    elif json_start(text) is not None:
        found = Features(geojson_features(json_documents(text)))
    elif (
        WKT_START.search(head)
        and not re.search(r"""\)["']?[ ]*[,;\t][ ]*[^\s(A-Z]""", head)
        and not _has_header(head)
    ):
        found = Features(wkt_features(text.content))
    else:
        found = table_features(text)
    return found._replace(notes=text.notes + found.notes)


def _has_header(head: str) -> bool:
    return bool(re.search(r"""^["']?(wkt|geom\w*|the_geom)["']?[ ]*[,;\t]""", head, re.I | re.M))


def _by_content(content: bytes, name: str) -> Features:
    if content.startswith(gdal.SQLITE_START):
        return gdal.geopackage_features(content, name)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise Invalid("this is an old or encrypted workbook. Save it as .xlsx or CSV.")
    return text_features(decoded(content, name))


def _sidecars(path: str) -> dict[str, str]:
    stem = os.path.splitext(path)[0]
    spelt = {one: (stem + one, stem + one.upper()) for one in gdal.SIDECARS}
    return {one: found for one in spelt for found in spelt[one] if os.path.isfile(found)}


def _unpacked(content: bytes, name: str) -> Features:
    """Nothing is written under a member's own name, and no member yields more than it declares."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members, most = archive.infolist(), limits.get().file_bytes
            if len(members) > _MOST_MEMBERS or sum(one.file_size for one in members) > most:
                raise Invalid(
                    f"unpacked, it is past the limit of {most / 1e6:g} MB or {_MOST_MEMBERS:,} "
                    "files. Pack only the places."
                )
            if "xl/workbook.xml" in archive.namelist():
                return workbook_features(content, name)
            shown_ones = [
                one.filename
                for one in members
                if not re.search(r"(^|/)(\._|__MACOSX)", one.filename)
            ]
            return _members(shown_ones, archive.read, name)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise Invalid(f"this zip archive cannot be unpacked: {shown(error)}.") from None


def _members(members: Sequence[str], read: Callable[[str], bytes], name: str) -> Features:
    by_folded = {one.lower(): one for one in members}
    kinds = ([one for one in members if one.lower().endswith(end)] for end in _PACKED_SUFFIXES)
    if not (wanted := next(filter(None, kinds), None)):
        raise Invalid("there is no shapefile, KML or other file of places in this zip archive.")
    features, notes = list[Feature](), list[Note]()
    for member in wanted:
        stem, suffix = os.path.splitext(member.lower())
        inner = f"{name}, {printable(PurePosixPath(member).name)}"
        if suffix == ".shp":
            beside = [one for one in (".shp", *gdal.SIDECARS) if stem + one in by_folded]
            found = gdal.shapefile_features(
                {one: read(by_folded[stem + one]) for one in beside}, inner
            )
        else:
            found = _by_content(read(member), inner)
        features += [one._replace(number=len(features) + one.number) for one in found.features]
        notes += found.notes
    if len(wanted) > 1:
        notes.append(layers_note(name, wanted))
    others = [one for one in members if one.lower().endswith(_PACKED_SUFFIXES)]
    if others := [shown(one) for one in others if one not in wanted]:
        text = f"{name} also holds {listed(others)}. That is left out; unpack it to use it."
        notes.append(Note("features-left-out", text))
    return Features(features, tuple(notes))
