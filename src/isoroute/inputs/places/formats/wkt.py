"""A reader for well-known text (WKT), with or without a PostGIS SRID prefix."""

import re
from collections.abc import Sequence

import numpy as np

from isoroute.base.errors import Invalid
from isoroute.base.limits import limits
from isoroute.base.words import shown
from isoroute.inputs.parsing.titles import holds_data
from isoroute.inputs.places.formats.features import Feature, features_of, refuse_many_features
from isoroute.inputs.places.formats.projection import in_degrees

_KINDS = r"(?:(?:MULTI)?(?:POLYGON|POINT|LINESTRING)|GEOMETRYCOLLECTION)"
WKT_START = re.compile(
    rf"""^[ \t"']*(?:SRID=(\d+); *)?(?={_KINDS} *(?:ZM?|M)?\s*(?:\(|EMPTY))""", re.I | re.MULTILINE
)


def wkt_features(text: str) -> Sequence[Feature]:
    """Parse WKT into features in longitude and latitude, skipping any title lines above it.

    If there are several geometries, each must start a line.
    """
    import shapely

    codes = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
    depth = np.cumsum((codes == ord("(")).astype(np.int8) - (codes == ord(")")), dtype=np.int32)
    if depth.max(initial=0) > (max_depth := limits.get().nesting):
        raise Invalid(f"brackets are nested beyond the limit of {max_depth} levels.")
    starts = [
        match
        for match in WKT_START.finditer(text)
        if not match.start() or depth[match.start() - 1] <= 0
    ]
    refuse_many_features(len(starts))
    if not starts or any(map(holds_data, text[: starts[0].start()].splitlines())):
        raise Invalid("this is not WKT. Write POLYGON((longitude latitude, …)).")
    geometries = []
    for start, stop in zip(
        starts, [*(match.start() for match in starts[1:]), len(text)], strict=True
    ):
        body = text[start.end() : stop].strip().rstrip("\"';")
        try:
            with np.errstate(all="ignore"):
                geometries.append(
                    shapely.from_wkt(body, on_invalid="fix") or shapely.from_wkt(body)
                )
        except (shapely.errors.GEOSException, NotImplementedError) as error:
            line, cause = text.count("\n", 0, start.end()) + 1, str(error).split(": ", 1)[-1]
            raise Invalid(
                f"the WKT from line {line} cannot be read: {shown(cause.strip())}."
            ) from None
    srid, *other_srids = {start[1] for start in starts}
    if other_srids:
        raise Invalid("the geometries have different SRIDs. Use the same SRID for all of them.")
    features = features_of(np.array(geometries), [{}] * len(geometries))
    return in_degrees(features, f"EPSG:{srid}" if srid else None)
