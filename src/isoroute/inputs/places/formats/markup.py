"""Sanitising of KML and GPX for GDAL, which keeps only the file's own places.

This removes every link to another file or URL. It also catches coordinates that GDAL would silently
skip or read as zero.
"""

import re
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, tostring

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from isoroute.base.errors import InvalidValueError
from isoroute.base.limits import limits
from isoroute.base.notes import Note, Notes
from isoroute.base.words import format_count, format_value
from isoroute.inputs.parsing.text import SourceText
from isoroute.inputs.parsing.values import NUMBER
from isoroute.inputs.places.formats.features import refuse_too_many_features

XML_START = re.compile(r"^[ \t]*<(\?xml|!--|!DOCTYPE|(\w+:)?(kml|gpx)\b)", re.MULTILINE)
_KML_TAGS = (
    "Placemark name description ExtendedData Data value SchemaData SimpleData MultiGeometry Point "
    "LineString LinearRing Polygon outerBoundaryIs innerBoundaryIs coordinates"
)
#: The elements that are copied, with their standard spelling keyed by their lower-case name.
_ALLOWED_TAGS = {tag.casefold(): tag for tag in (*_KML_TAGS.split(), "wpt", "desc")}
_POSITION = re.compile(rf"{NUMBER},{NUMBER}(,({NUMBER})?)?")
#: GDAL chooses its driver from the start of a file, so this keeps user content out of that part.
_PADDING = " " * 20_000


class SanitisedMarkup(NamedTuple):
    """A sanitised KML or GPX document, with notes on what was removed."""

    suffix: str
    content: bytes
    #: How many features GDAL should find.
    feature_count: int
    notes: Notes


def sanitise_markup(text: SourceText) -> SanitisedMarkup:
    """Parse KML or GPX, and rebuild it with only its placemarks or waypoints."""
    start = match.start() if (match := XML_START.search(text.content)) else 0
    text.refuse_data_above(start, "the XML")
    # The text is decoded already, so its XML declaration is removed. Blank lines replace any title
    # lines, to keep the line numbers in error messages.
    blank_lines = "\n" * text.content.count("\n", 0, start)
    content = blank_lines + re.sub(r"^\s*<\?xml[^>]*>", "", text.content[start:])
    try:
        root = fromstring(content, forbid_dtd=True)
    except DefusedXmlException:
        raise InvalidValueError(
            "the XML has a DOCTYPE or entities, which are not supported. Remove them."
        ) from None
    except ParseError as error:
        raise InvalidValueError(f"this is not valid XML: {error}.") from None
    if _get_local_tag(root) == "gpx":
        return _sanitise_gpx(root, text.name)
    if _get_local_tag(root) in ("kml", "document", "folder", "placemark"):
        return _sanitise_kml(root, text.name)
    raise InvalidValueError(
        f"the XML root is <{format_value(_get_local_tag(root))}>, which is neither KML nor GPX."
    )


def _sanitise_kml(root: Element, name: str) -> SanitisedMarkup:
    """Rebuild a KML document from its placemarks, with a note if it links to other files."""
    placemarks = [element for element in root.iter() if _get_local_tag(element) == "placemark"]
    refuse_too_many_features(len(placemarks))
    body = "".join(
        tostring(_copy_allowed_elements(element, number, 0), "unicode")
        for number, element in enumerate(placemarks, 1)
    )
    link_count = sum(_get_local_tag(element) == "networklink" for element in root.iter())
    text = f"{name} has {format_count(link_count, 'link')} to other files, which are not opened."
    if link_count and not placemarks:
        raise InvalidValueError(
            "the KML only links to other files, which are not opened. Save their content as KML."
        )
    opening = f'<kml xmlns="http://www.opengis.net/kml/2.2">{_PADDING}'
    content = f"{opening}<Document><name>places</name>{body}</Document></kml>"
    notes = (Note("features-left-out", text),) if link_count else ()
    return SanitisedMarkup(".kml", content.encode(), len(placemarks), notes)


def _sanitise_gpx(root: Element, name: str) -> SanitisedMarkup:
    """Rebuild a GPX document from its waypoints, with a note if it has tracks or routes."""
    waypoints = [element for element in root if _get_local_tag(element) == "wpt"]
    refuse_too_many_features(len(waypoints))
    if not waypoints:
        raise InvalidValueError(
            "the file has no waypoints. Tracks and routes cannot be used as sites."
        )
    body = []
    for number, waypoint in enumerate(waypoints, start=1):
        copy = _copy_allowed_elements(waypoint, number, 0)
        for key in ("lat", "lon"):
            if not re.fullmatch(NUMBER, value := waypoint.get(key, "").strip()):
                raise InvalidValueError(
                    f'waypoint {number} has {key}="{format_value(value)}", which is not a number.'
                )
            copy.set(key, value)
        body.append(tostring(copy, "unicode"))
    track_count = sum(_get_local_tag(element) in ("trk", "rte") for element in root)
    tracks = format_count(track_count, "track")
    text = f"{name}: only the waypoints are used as sites, not the {tracks}."
    content = f'<gpx version="1.1" creator="">{_PADDING}{"".join(body)}</gpx>'
    notes = (Note("features-left-out", text),) if track_count else ()
    return SanitisedMarkup(".gpx", content.encode(), len(body), notes)


def _copy_allowed_elements(element: Element, feature_number: int, depth: int) -> Element:
    """Copy an element recursively with only the allowed tags, and validate its coordinates."""
    if depth > (max_depth := limits.get().nesting):
        raise InvalidValueError(f"the XML is nested beyond the limit of {max_depth} levels.")
    tag = _ALLOWED_TAGS[_get_local_tag(element)]
    keeps_name = tag.endswith("Data") and "name" in element.attrib
    copy = Element(tag, {"name": element.get("name", "")} if keeps_name else {})
    copy.text = (
        _normalise_positions(element.text or "", feature_number)
        if tag == "coordinates"
        else (element.text or "").strip()
    )
    for child in element:
        if _get_local_tag(child) == "schemadata":
            copy.extend(
                _convert_simple_data(entry)
                for entry in child
                if _get_local_tag(entry) == "simpledata"
            )
        elif _get_local_tag(child) in ("track", "multitrack"):
            # A placeholder line stands for the track, because only its presence matters.
            copy.append(fromstring("<LineString><coordinates>0,0 0,1</coordinates></LineString>"))
        elif _get_local_tag(child) in _ALLOWED_TAGS and _get_local_tag(child) != "placemark":
            copy.append(_copy_allowed_elements(child, feature_number, depth + 1))
    if tag == "Point" and len(" ".join(copy.itertext()).split()) > 1:
        raise InvalidValueError(
            f"placemark {feature_number} is one point with several positions. Correct it."
        )
    return copy


def _convert_simple_data(simple: Element) -> Element:
    """Convert a KML SimpleData element to a Data element, which needs no schema."""
    data, value = Element("Data", name=simple.get("name", "")), Element("value")
    value.text = (simple.text or "").strip()
    data.append(value)
    return data


def _normalise_positions(text: str, feature_number: int) -> str:
    """Validate the text of a KML coordinates element, and return it without altitudes."""
    positions = re.sub(r" ?, ?", ",", " ".join(text.split())).split()
    for position in positions:
        if not _POSITION.fullmatch(position):
            raise InvalidValueError(
                f"placemark {feature_number} has {format_value(position)}, which is not "
                "longitude,latitude."
            )
    return " ".join(",".join(position.split(",")[:2]) for position in positions)


def _get_local_tag(element: Element) -> str:
    """Return an element's tag in lower case, without its namespace."""
    return element.tag.rpartition("}")[2].casefold()
