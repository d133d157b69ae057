"""The parser for the latitudes of a request: a list of parallels, or one or more belts."""

from collections.abc import Iterable, Sequence
from typing import Self

from isoroute.base.errors import InvalidValueError
from isoroute.base.limits import limits
from isoroute.ground.belt import Belt, Latitudes
from isoroute.inputs.parsing.values import (
    DEGREES,
    RangeParser,
    parse_decimal_latitude,
    parse_number,
    split_entries,
)


class SeparateBelts(tuple[float, ...]):
    """The latitudes at the centres of the bands of belts that do not touch."""

    #: The belts, as the option accepts them.
    text: str

    @classmethod
    def from_belts(cls, belts: Sequence[Belt]) -> Self:
        """List the band centres of the belts, in their order."""
        from isoroute.ground.parallels import build_parallels

        centres = cls(
            centre for belt in belts for centre in build_parallels(belt).latitude_deg.tolist()
        )
        centres.text = ",".join(map(str, belts))
        return centres


def parse_latitudes(value: object) -> Latitudes:
    """Parse a list of latitudes in degrees, or of belts written as SOUTH:NORTH[:STEP].

    Belts that touch or overlap become one, and all belts take the smallest of the steps.
    """
    max_latitudes = limits.get().latitudes
    is_array = getattr(value, "ndim", 0) == 1 and hasattr(value, "tolist")
    entries = value.tolist() if is_array else split_entries(value)  # type: ignore[attr-defined]
    if entries and all(isinstance(entry, str) for entry in entries):
        entries = split_entries(",".join(entries))
    if not 0 < len(entries) <= max_latitudes:
        raise InvalidValueError(
            f"has {len(entries):,} latitudes. Give from 1 to the limit of {max_latitudes:,}."
        )
    # Valid floats skip the parser, which would take longer than the analysis for a long list.
    valid_floats = [
        entry + 0.0 for entry in entries if type(entry) is float and -90.0 <= entry <= 90.0
    ]
    if len(valid_floats) == len(entries):
        return tuple(valid_floats)
    belt_texts = [entry for entry in entries if isinstance(entry, str) and ":" in entry]
    if not belt_texts:
        return tuple(map(parse_decimal_latitude, entries))
    if len(belt_texts) < len(entries):
        raise InvalidValueError(
            "mixes belts with single latitudes, which have no common weighting. Give only "
            "SOUTH:NORTH[:STEP] belts or only latitudes, and write decimals with a point."
        )
    belts = _merge_belts(map(_parse_belt, belt_texts))
    if sum((belt.north_deg - belt.south_deg) / belt.step_deg for belt in belts) > max_latitudes:
        raise InvalidValueError(
            f"exceeds the limit of {max_latitudes:,} latitudes. Use a larger step."
        )
    return belts[0] if len(belts) == 1 else SeparateBelts.from_belts(belts)


def _parse_belt(text: str) -> Belt:
    """Parse SOUTH:NORTH or SOUTH:NORTH:STEP."""
    ends = split_entries(text, ":")
    if len(ends) > 3:
        raise InvalidValueError("is not a belt. Write SOUTH:NORTH or SOUTH:NORTH:STEP.")
    south, north = RangeParser(parse_decimal_latitude, "-60:60")(ends[:2])
    step = parse_number(ends[2], DEGREES) if len(ends) == 3 else Belt.step_deg
    if not step > 0:
        raise InvalidValueError("has a step that is not positive. Give one such as 0.5.")
    return Belt(south, north, step)


def _merge_belts(belts: Iterable[Belt]) -> list[Belt]:
    """Return the union of belts from south to north, all with the smallest step."""
    ordered = sorted(belts, key=lambda belt: belt.south_deg)
    step_deg = min(belt.step_deg for belt in ordered)
    merged: list[Belt] = []
    for belt in ordered:
        south_deg, north_deg = belt.south_deg, belt.north_deg
        if merged and south_deg <= merged[-1].north_deg:
            previous = merged.pop()
            south_deg, north_deg = previous.south_deg, max(north_deg, previous.north_deg)
        merged.append(Belt(south_deg, north_deg, step_deg))
    return merged
