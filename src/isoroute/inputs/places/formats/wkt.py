"""A reader for well-known text (WKT), with or without a PostGIS SRID prefix."""

import re
from collections.abc import Sequence

import numpy as np

from isoroute.base.errors import InvalidValueError
from isoroute.base.limits import limits
from isoroute.base.words import format_value
from isoroute.inputs.parsing.titles import looks_like_data
from isoroute.inputs.places.formats.features import (
    Feature,
    refuse_too_many_features,
    shapely_to_features,
)
from isoroute.inputs.places.formats.projection import to_geographic

_KINDS = r"(?:(?:MULTI)?(?:POLYGON|POINT|LINESTRING)|GEOMETRYCOLLECTION)"
WKT_START = re.compile(
    rf"""^[ \t"']*(?:SRID=(\d+); *)?(?={_KINDS} *(?:ZM?|M)?\s*(?:\(|EMPTY))""", re.I | re.MULTILINE
)


def parse_wkt(text: str) -> Sequence[Feature]:
    """Parse WKT into features in longitude and latitude, skipping any title lines above it.

    If there are several geometries, each must start a line.
    """
    import shapely

    codes = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
    depth = np.cumsum((codes == ord("(")).astype(np.int8) - (codes == ord(")")), dtype=np.int32)
    if depth.max(initial=0) > (max_depth := limits.get().nesting):
        raise InvalidValueError(f"brackets are nested beyond the limit of {max_depth} levels.")
    starts = [
        match
        for match in WKT_START.finditer(text)
        if not match.start() or depth[match.start() - 1] <= 0
    ]
    refuse_too_many_features(len(starts))
    if not starts or any(map(looks_like_data, text[: starts[0].start()].splitlines())):
        raise InvalidValueError("this is not WKT. Write POLYGON((longitude latitude, …)).")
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
            raise InvalidValueError(
                f"the WKT from line {line} cannot be read: {format_value(cause.strip())}."
            ) from None
    srid, *other_srids = {start[1] for start in starts}
    if other_srids:
        raise InvalidValueError(
            "the geometries have different SRIDs. Use the same SRID for all of them."
        )
    features = shapely_to_features(np.array(geometries), [{}] * len(geometries))
    return to_geographic(features, f"EPSG:{srid}" if srid else None)
