"""The `clear` column of a list of sites."""

import re
from collections.abc import Sequence

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.errors import Invalid
from isoroute.base.words import folded, shown
from isoroute.inputs.clouds.shares import clear_shares
from isoroute.inputs.places.formats.features import Feature

_MISSING = ("", "na", "nan", "none", "null")


def clear_column(features: Sequence[Feature]) -> Floats | None:
    """A row for each of their points. A column of words, such as yes and no, is something else."""
    keys = {key: None for one in features for key in one.fields if isinstance(key, str)}
    if not (key := next((one for one in keys if folded(one) == "clear"), "")):
        return None
    cells = [str(one.fields.get(key)).strip() for one in features]
    if not any(re.search(r"\d", cell) for cell in cells):
        return None
    rows: list[tuple[float, ...]] = []
    for one, cell in zip(features, cells, strict=True):
        # A table with semicolons between its cells may have decimal commas.
        text = cell.replace(",", ".") if cell.count(",") == 1 else cell.strip("[]()")
        text += "%" * ("%" in key and "%" not in text)
        try:
            own = (np.nan,) if folded(cell) in _MISSING else clear_shares(text)
        except Invalid as fault:
            raise Invalid(
                f"in entry {one.number}, {shown(key)} = {shown(cell)} {fault} If the column is "
                "not the chance of a clear look, rename it."
            ) from None
        rows += [own] * len(one.points)
    columns = max(map(len, rows))
    return np.array([row * (columns // len(row)) for row in rows])
