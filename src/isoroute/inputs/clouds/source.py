"""The files that the `clouds` option names, which are read once the ground is known."""

import glob
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from isoroute.base.errors import FileError, InvalidValueError
from isoroute.base.hints import Hint
from isoroute.base.words import format_count
from isoroute.ground.cloud_grid import MONTHS_PER_YEAR, CloudFile, CloudGrid
from isoroute.inputs.clouds.grids import detect_format, read_cloud_grid
from isoroute.inputs.clouds.window import CloudWindow
from isoroute.inputs.parsing.text import make_printable


@dataclass(frozen=True)
class CloudSource:
    """One file of cloud cover, or one for each month."""

    files: tuple[CloudFile, ...]
    #: The last grid that was read, with its window, by scale and fill value. The cases of a trade
    #: share it, even on workers that cannot open the files.
    _last_read: dict[tuple[float | None, float | None], tuple[CloudWindow, CloudGrid]] = field(
        default_factory=dict, compare=False, repr=False
    )

    def read_grid(
        self,
        window: CloudWindow | None = None,
        scale: float | None = None,
        fill: float | None = None,
    ) -> CloudGrid:
        """Read the clear-sky probabilities, or reuse the last ones if they cover the window.

        Args:
            window: The part to read if the grid is huge. The default is all of it.
            scale: The value that means overcast, if it is not to be inferred.
            fill: A stored value that means missing.
        """
        window = window or CloudWindow.around_latitudes()
        if last_read := self._last_read.get((scale, fill)):
            last_window, grid = last_read
            is_whole = min(grid.rows.indices.min(), grid.columns.indices.min()) >= 0
            if is_whole or last_window.has_same_ranges(window):
                return grid
        grid = read_cloud_grid(self.files, window, scale, fill)
        self._last_read[scale, fill] = window, grid
        return grid


def parse_cloud_source(value: object) -> CloudSource:
    """Parse FILE, FILE:VARIABLE, a pattern with * or ?, or a list of them."""
    is_list = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    entries: list[Any] = list(value) if is_list else [value]  # type: ignore[call-overload]
    if not entries or not all(isinstance(entry, str | os.PathLike) for entry in entries):
        raise InvalidValueError(
            "is not a file name." + Hint("Give a NetCDF or GeoTIFF file[, or use {clear}].")
        )
    files = tuple(file for entry in entries for file in _find_files(str(os.fspath(entry))))
    if 1 < len(files) < MONTHS_PER_YEAR:
        raise InvalidValueError(
            f"names {format_count(len(files), 'file')}."
            + Hint("Give one file, or twelve with one month in each.")
        )
    return CloudSource(files)


def is_grid_file(path: str) -> bool:
    """Return whether a path names a NetCDF or GeoTIFF file."""
    try:
        return os.path.isfile(path) and bool(detect_format(path))
    except InvalidValueError:
        return False


def _find_files(text: str) -> list[CloudFile]:
    """Find the files that FILE, FILE:VARIABLE, a pattern or a comma-separated list names."""
    stem, _, variable = text.rpartition(":")
    readings = (CloudFile(text), CloudFile(stem, variable))
    for file in readings:
        if os.path.isfile(file.path):
            return [file]
    for pattern, variable in readings:
        if re.search(r"[*?]", pattern) and "\0" not in pattern:
            # Brackets are literal. Sidecar files, such as GDAL's .aux.xml, are passed over.
            paths = sorted(filter(is_grid_file, glob.glob(pattern.replace("[", "[[]"))))
            if paths:
                return [CloudFile(path, variable) for path in paths]
    fault = f"{make_printable(text)}: there is no such file."
    if re.fullmatch(r"[\d.,% ]+", text):
        raise FileError(fault + Hint("For a constant clear-sky probability, use {clear}."))
    if len(parts := text.split(",")) >= MONTHS_PER_YEAR:
        return [file for part in parts for file in _find_files(part.strip())]
    raise FileError(fault)
