"""A streaming writer for NetCDF's classic format with 64-bit offsets, for arrays of doubles.

The libraries for this format hold the whole file in memory, beside several copies of the data.
"""

import math
import struct
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import xarray

# The format's tags for the three lists in a header.
_DIMENSIONS = 10
_VARIABLES = 11
_ATTRIBUTES = 12
# The format's type codes.
_CHAR = 2
_INT = 4
_DOUBLE = 6
#: 8 MB at a time keeps the big-endian copy of the data small.
_VALUES_PER_CHUNK = 1_000_000


def stream_netcdf(data: "xarray.Dataset") -> Iterator[bytes]:
    """Yield a dataset as the chunks of a NetCDF file."""
    # The header says where each variable starts, but its own length does not depend on that.
    yield _encode_header(data, len(_encode_header(data, 0)))
    for variable in data.variables.values():
        values = np.ravel(variable.values)
        for first in range(0, len(values), _VALUES_PER_CHUNK):
            yield values[first : first + _VALUES_PER_CHUNK].astype(">f8").tobytes()


def _encode_header(data: "xarray.Dataset", data_offset: int) -> bytes:
    """Encode the NetCDF header of a dataset whose values start at byte `data_offset`."""
    dimensions, variables = list(data.sizes), []
    for name, variable in data.variables.items():
        # The CF conventions forbid missing values in coordinates.
        missing = {} if name in data.coords else {"_FillValue": math.nan}
        variables.append(
            _encode_text(name)
            + _encode_integers(variable.ndim, *map(dimensions.index, variable.dims))
            + _encode_attributes(variable.attrs | missing)
            + struct.pack(">iIq", _DOUBLE, 8 * variable.size, data_offset)
        )
        data_offset += 8 * variable.size
    sizes = [_encode_text(name) + _encode_integers(size) for name, size in data.sizes.items()]
    # This is how xarray marks the coordinates that are not dimensions, such as cell bounds.
    auxiliary = " ".join(str(name) for name in data.coords if name not in data.sizes)
    record_count = _encode_integers(0)
    lists = (
        _encode_list(_DIMENSIONS, sizes)
        + _encode_attributes(data.attrs | ({"coordinates": auxiliary} if auxiliary else {}))
        + _encode_list(_VARIABLES, variables)
    )
    return b"CDF\x02" + record_count + lists


def _encode_attributes(attributes: Mapping[Hashable, object]) -> bytes:
    return _encode_list(
        _ATTRIBUTES,
        [_encode_text(name) + _encode_attribute_value(value) for name, value in attributes.items()],
    )


def _encode_attribute_value(value: object) -> bytes:
    """Encode an attribute's type code, length and value, as a double, an integer or text."""
    if isinstance(value, float):
        return struct.pack(">iid", _DOUBLE, 1, value)
    return (
        _encode_integers(_INT, 1, value)
        if isinstance(value, int)
        else _encode_integers(_CHAR) + _encode_text(value)
    )


def _encode_list(tag: int, entries: Sequence[bytes]) -> bytes:
    """Encode a list in the NetCDF header: its tag, its length and its encoded entries."""
    return _encode_integers(tag if entries else 0, len(entries)) + b"".join(entries)


def _encode_text(value: object) -> bytes:
    """Encode a string as its length and its UTF-8 bytes, padded to a multiple of four."""
    encoded = str(value).encode(errors="replace")
    return _encode_integers(len(encoded)) + encoded + bytes(-len(encoded) % 4)


def _encode_integers(*numbers: int) -> bytes:
    """Encode numbers as big-endian 32-bit integers."""
    return struct.pack(f">{len(numbers)}i", *numbers)
