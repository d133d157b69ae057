"""A reader for the `clear` column of a list of sites, which holds clear-sky probabilities."""

import re
from collections.abc import Sequence

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.errors import InvalidValueError
from isoroute.base.words import fold_name, format_value
from isoroute.inputs.clouds.probabilities import parse_clear_probabilities
from isoroute.inputs.places.formats.features import Feature

_MISSING = ("", "na", "nan", "none", "null")


def read_clear_column(features: Sequence[Feature]) -> Floats | None:
    """Return the clear-sky probabilities of the features' points, or None if they have none.

    The shape is (points, 1 or 12), with NaN for an empty cell. A `clear` column of words, such as
    yes and no, is taken to mean something else and is ignored.
    """
    keys = {key: None for feature in features for key in feature.fields if isinstance(key, str)}
    if not (key := next((name for name in keys if fold_name(name) == "clear"), "")):
        return None
    cells = [str(feature.fields.get(key)).strip() for feature in features]
    if not any(re.search(r"\d", cell) for cell in cells):
        return None
    rows: list[tuple[float, ...]] = []
    for feature, cell in zip(features, cells, strict=True):
        # A table with semicolons between its cells may have decimal commas.
        text = cell.replace(",", ".") if cell.count(",") == 1 else cell.strip("[]()")
        if "%" in key and "%" not in text:
            text += "%"
        try:
            probabilities = (
                (np.nan,) if fold_name(cell) in _MISSING else parse_clear_probabilities(text)
            )
        except InvalidValueError as fault:
            raise InvalidValueError(
                f"in entry {feature.number}, {format_value(key)} = {format_value(cell)} {fault} "
                "If the column is not a clear-sky probability, rename it."
            ) from None
        rows += [probabilities] * len(feature.points)
    column_count = max(map(len, rows))
    return np.array([row * (column_count // len(row)) for row in rows])
