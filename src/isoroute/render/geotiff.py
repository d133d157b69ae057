"""Output of a latitude-longitude grid as a single-band GeoTIFF 1.0."""

import io
from collections.abc import Mapping
from xml.sax.saxutils import escape

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.errors import MissingExtraError

# TIFF tag numbers, from the GeoTIFF specification and from GDAL.
_PIXEL_SCALE = 33550
_TIE_POINT = 33922
_GEO_KEYS = 34735
_GDAL_METADATA = 42112
_GDAL_NO_DATA = 42113
#: Version 1.1.0 with three keys: the model is geographic, a pixel is an area, and the system is
#: EPSG:4326.
_WGS_84 = (1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1, 2048, 0, 1, 4326)


def encode_geotiff(
    grid: Floats,
    corner_deg: tuple[float, float],
    cell_deg: tuple[float, float],
    band: Mapping[str, str],
    metadata: Mapping[str, str],
) -> bytes:
    """Encode a grid as the content of a single-band GeoTIFF file on WGS 84.

    Args:
        grid: Values by row and column, with the northern row first. NaN marks missing data.
        corner_deg: The west and north edges.
        cell_deg: A cell's width and height.
        band: The band's "description" and "unittype".
        metadata: Items of GDAL metadata for the whole file.
    """
    try:
        import tifffile
    except ImportError:
        raise MissingExtraError("GeoTIFF output", "gis") from None

    items = [
        f'<Item name="{key.upper()}" sample="0" role="{key}">{escape(text)}</Item>'
        for key, text in band.items()
    ]
    # GDAL unescapes a value twice.
    items += [f'<Item name="{key}">{escape(escape(text))}</Item>' for key, text in metadata.items()]
    tags = [
        (_PIXEL_SCALE, "d", 3, (*cell_deg, 0.0), True),
        (_TIE_POINT, "d", 6, (0.0, 0.0, 0.0, *corner_deg, 0.0), True),
        (_GEO_KEYS, "H", len(_WGS_84), _WGS_84, True),
        (_GDAL_METADATA, "s", 0, f"<GDALMetadata>{''.join(items)}</GDALMetadata>".encode(), True),
        (_GDAL_NO_DATA, "s", 0, "nan", True),
    ]
    buffer = io.BytesIO()
    tifffile.imwrite(
        buffer,
        grid.astype(np.float32),
        photometric="minisblack",
        compression="zlib",
        metadata=None,
        software="isoroute",
        extratags=tags,
    )
    return buffer.getvalue()
