"""KML and GPX, rewritten for GDAL with nothing in them but their own places.

That leaves out every link to another file or address. It also catches coordinates that GDAL would
quietly read as zero, or skip.
"""

import re
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, tostring

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from isoroute.base.errors import Invalid
from isoroute.base.limits import limits
from isoroute.base.notes import Note, Notes
from isoroute.base.words import counted, shown
from isoroute.inputs.parsing.text import Text
from isoroute.inputs.parsing.values import NUMBER
from isoroute.inputs.places.formats.features import refuse_many_features

XML_START = re.compile(r"^[ \t]*<(\?xml|!--|!DOCTYPE|(\w+:)?(kml|gpx)\b)", re.MULTILINE)
_KML_TAGS = (
    "Placemark name description ExtendedData Data value SchemaData SimpleData MultiGeometry Point "
    "LineString LinearRing Polygon outerBoundaryIs innerBoundaryIs coordinates"
)
_KEPT = {tag.casefold(): tag for tag in (*_KML_TAGS.split(), "wpt", "desc")}
_POSITION = re.compile(rf"{NUMBER},{NUMBER}(,({NUMBER})?)?")
#: GDAL picks its driver by a file's opening, which must therefore hold nothing of the user's.
_PADDING = " " * 20_000


class Rewritten(NamedTuple):
    suffix: str
    content: bytes
    #: How many features GDAL should find.
    places: int
    notes: Notes


def rewritten(text: Text) -> Rewritten:
    start = found.start() if (found := XML_START.search(text.content)) else 0
    text.refuse_data_above(start, "the XML")
    # The text is decoded already, whatever its declaration says.
    content = "\n" * text.content.count("\n", 0, start) + re.sub(
        r"^\s*<\?xml[^>]*>", "", text.content[start:]
    )
    try:
        root = fromstring(content, forbid_dtd=True)
    except DefusedXmlException:
        raise Invalid("it has a DOCTYPE or entities, which are not read. Remove them.") from None
    except ParseError as error:
        raise Invalid(f"this is not valid XML: {error}.") from None
    if _tag(root) == "gpx":
        return _gpx(root, text.name)
    if _tag(root) in ("kml", "document", "folder", "placemark"):
        return _kml(root, text.name)
    raise Invalid(f"this XML is <{shown(_tag(root))}>, and neither KML nor GPX.")


def _kml(root: Element, name: str) -> Rewritten:
    marks = [one for one in root.iter() if _tag(one) == "placemark"]
    refuse_many_features(len(marks))
    body = "".join(
        tostring(_copy(one, number, 0), "unicode") for number, one in enumerate(marks, 1)
    )
    links = sum(_tag(one) == "networklink" for one in root.iter())
    text = f"{name} has {counted(links, 'link')} to other files, which are not opened."
    if links and not marks:
        raise Invalid("it only links to other files, which are not opened. Save their content.")
    opening = f'<kml xmlns="http://www.opengis.net/kml/2.2">{_PADDING}'
    content = f"{opening}<Document><name>places</name>{body}</Document></kml>"
    return Rewritten(
        ".kml", content.encode(), len(marks), (Note("features-left-out", text),) * bool(links)
    )


def _gpx(root: Element, name: str) -> Rewritten:
    waypoints = [one for one in root if _tag(one) == "wpt"]
    refuse_many_features(len(waypoints))
    if not waypoints:
        raise Invalid("there is no waypoint in it. Tracks and routes are not sites.")
    body = []
    for number, waypoint in enumerate(waypoints, start=1):
        copy = _copy(waypoint, number, 0)
        for key in ("lat", "lon"):
            if not re.fullmatch(NUMBER, value := waypoint.get(key, "").strip()):
                raise Invalid(f'waypoint {number} has {key}="{shown(value)}", which is no number.')
            copy.set(key, value)
        body.append(tostring(copy, "unicode"))
    lines = sum(_tag(one) in ("trk", "rte") for one in root)
    text = f"{name}: only its waypoints are sites, not its {counted(lines, 'track')}."
    content = f'<gpx version="1.1" creator="">{_PADDING}{"".join(body)}</gpx>'
    return Rewritten(
        ".gpx", content.encode(), len(body), (Note("features-left-out", text),) * bool(lines)
    )


def _copy(element: Element, number: int, depth: int) -> Element:
    if depth > (most := limits.get().nesting):
        raise Invalid(f"it is nested past the limit of {most} levels.")
    tag = _KEPT[_tag(element)]
    copy = Element(
        tag,
        {"name": element.get("name", "")}
        if tag.endswith("Data") and "name" in element.attrib
        else {},
    )
    copy.text = (
        _positions(element.text or "", number)
        if tag == "coordinates"
        else (element.text or "").strip()
    )
    for child in element:
        if _tag(child) == "schemadata":
            copy.extend(_as_data(one) for one in child if _tag(one) == "simpledata")
        elif _tag(child) in ("track", "multitrack"):
            copy.append(fromstring("<LineString><coordinates>0,0 0,1</coordinates></LineString>"))
        elif _tag(child) in _KEPT and _tag(child) != "placemark":
            copy.append(_copy(child, number, depth + 1))
    if tag == "Point" and len(" ".join(copy.itertext()).split()) > 1:
        raise Invalid(f"placemark {number} is one point with several positions. Correct it.")
    return copy


def _as_data(simple: Element) -> Element:
    """Which needs no schema."""
    data, value = Element("Data", name=simple.get("name", "")), Element("value")
    value.text = (simple.text or "").strip()
    data.append(value)
    return data


def _positions(text: str, number: int) -> str:
    positions = re.sub(r" ?, ?", ",", " ".join(text.split())).split()
    for position in positions:
        if not _POSITION.fullmatch(position):
            raise Invalid(
                f"placemark {number} has {shown(position)}, which is not longitude,latitude."
            )
    return " ".join(",".join(position.split(",")[:2]) for position in positions)


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2].casefold()
