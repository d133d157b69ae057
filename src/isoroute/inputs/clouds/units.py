"""The value that means an overcast sky in a cloud grid."""

import re

from isoroute.base.errors import InvalidValueError
from isoroute.base.hints import Hint
from isoroute.base.notes import Note, Notes
from isoroute.base.words import fold_name, format_value
from isoroute.inputs.clouds.layers import CloudLayers

#: How far values may lie outside their range, as a fraction of it. Packing and regridding leave
#: small excursions, whereas an undeclared fill value lies far outside.
_RANGE_TOLERANCE = 0.02


def find_overcast_value(
    layers: CloudLayers, extremes: tuple[float, float], scale: float | None, file_name: str
) -> tuple[float, Notes]:
    """Return the value that means a fully overcast sky, with a note if the unit was guessed.

    The user's `scale` or else the declared unit is used if the values fit it. Values too large for
    a fraction are read as percent, unless another unit is declared.
    """
    low, high = extremes
    declared = scale or _read_unit(layers.unit)
    candidates = (declared, 100.0) if declared == 1 and not scale else (declared,)
    for overcast in candidates:
        if -_RANGE_TOLERANCE * overcast <= low and high <= (1 + _RANGE_TOLERANCE) * overcast:
            break
    else:
        raise InvalidValueError(
            f"{layers.name} ranges from {format_value(low)} to {format_value(high)}, which is not "
            f"valid cloud cover{f' from 0 to {format_value(scale)}' if scale else ''}."
            + Hint(
                "Declare its fill value with {cloud_fill}, or the value that means overcast with "
                "{cloud_scale}."
            )
        )
    # A sky that is never more than 1% cloudy shows a scale that is a hundred times too large.
    if overcast >= 100 and high <= (1 + _RANGE_TOLERANCE) * overcast / 100 and low < high:
        if scale:
            raise InvalidValueError(
                f"{layers.name} never exceeds {high:.4g}, once any scale factor in the file is "
                f"applied, so {format_value(scale)} cannot mean overcast."
                + Hint("Correct {cloud_scale}, or leave it out.")
            )
        raise InvalidValueError(
            f"{layers.name} is declared in percent, but never exceeds 1."
            + Hint("Correct its unit, or set {cloud_scale=1}.")
        )
    if overcast == declared:
        return overcast, ()
    text = (
        f"{file_name}: {layers.name} reaches {high:.3g}, so it is read as percent, although the "
        "file does not declare that unit. Set --cloud-scale to the value that means overcast, such "
        "as 100, 254 or 8."
    )
    return overcast, (Note("cloud-unit-guessed", text),)


def _read_unit(unit: str) -> float:
    """Return the value that means overcast in a unit, which is 1 for any unknown unit."""
    unit = fold_name(unit.replace("%", "percent"))
    if unit.startswith("tenth"):
        return 10.0
    if "percent" in unit:
        return 100.0
    return 8.0 if re.match("o[kc]ta", unit) else 1.0
