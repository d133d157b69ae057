"""The table of looks at ground points, as the geometry produces it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Flags, Floats, Ints
from isoroute.model.constraint import Constraint


class Looks(NamedTuple):
    """A strip's look is an instant. A footprint's access comes in pieces that touch."""

    site: Ints
    #: The index in `Scenario.observers`.
    observer: Ints
    start_s: Floats
    end_s: Floats
    #: When the satellite stands highest, and the sine of its elevation then.
    time_s: Floats
    rise: Floats
    #: Counts the satellite's half revolutions, of which the even ones ascend.
    half: Ints
    is_all_weather: Flags

    def where(self, chosen: Flags | Ints) -> "Looks":
        return Looks._make(column[chosen] for column in self)

    def cut_to(self, start_s: Floats, end_s: Floats) -> "Looks":
        """Shorten each look to an interval within it."""
        time_s = np.minimum(np.maximum(self.time_s, start_s), end_s)
        return self._replace(start_s=start_s, end_s=end_s, time_s=time_s)


NO_LOOKS = Looks(*(np.empty(0, kind) for kind in (int, int, float, float, float, float, int, bool)))


def joined_looks(parts: Sequence[Looks]) -> Looks:
    return Looks(*map(np.concatenate, zip(NO_LOOKS, *parts, strict=True)))


def apply_constraint(
    looks: Looks, constraint: Constraint, latitude_deg: Floats, longitude_deg: Floats
) -> tuple[Looks, Looks]:
    """Split looks into those that meet a constraint, cut to the time they do, and the others.

    The coordinates are those of the sites, which `looks.site` indexes.
    """
    place_deg = latitude_deg[looks.site], longitude_deg[looks.site]
    at_start = at_end = constraint.compute_clearance(*place_deg, looks.start_s)
    if np.any(looks.end_s > looks.start_s):
        at_end = constraint.compute_clearance(*place_deg, looks.end_s)
    fraction = np.divide(
        at_start, at_start - at_end, np.zeros(len(at_start)), where=at_start != at_end
    )
    crossing_s = looks.start_s + fraction * (looks.end_s - looks.start_s)
    shortened = looks.cut_to(
        np.where(at_start < 0, crossing_s, looks.start_s),
        np.where(at_end < 0, crossing_s, looks.end_s),
    )
    is_met = np.maximum(at_start, at_end) >= 0
    return shortened.where(is_met), looks.where(~is_met)
