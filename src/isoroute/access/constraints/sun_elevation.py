"""The part of each trace on which the Sun stands high enough."""

import math

import numpy as np

from isoroute.access.layouts import EAST, END, LEAN, START, WEST, Cut
from isoroute.base.arrays import Floats
from isoroute.model.sun import subsolar_point

_STEP_S = 6 * 3600.0
#: A degree further north, the Sun is up to a degree lower, and a look comes a little later.
_FALL_PER_LATITUDE = 1.2


class Daylight:
    def __init__(self, min_elevation_deg: float, start_s: float, end_s: float) -> None:
        self._min_elevation_deg = min_elevation_deg
        self._time_s = np.arange(start_s - _STEP_S, end_s + 2 * _STEP_S, _STEP_S)
        self._declination, self._noon_turns = subsolar_point(self._time_s)

    def clipped(self, slices: Floats, cut: Cut) -> Floats:
        """Cut an array of slices to the sunlit arc."""
        latitude, time_s = math.radians(cut.latitude_deg), (slices[START] + slices[END]) / 2
        least_deg = min(90.0, self._min_elevation_deg + _FALL_PER_LATITUDE * cut.margin_deg)
        lift = math.sin(math.radians(least_deg)) - math.sin(latitude) * np.sin(self._declination)
        cosine = np.interp(
            time_s, self._time_s, lift / (math.cos(latitude) * np.cos(self._declination))
        )
        half_turns = np.arccos(np.clip(cosine, -1, 1)) / math.tau
        dawn = np.interp(time_s, self._time_s, self._noon_turns) - half_turns
        dawn += np.floor(slices[WEST] - dawn)
        # A trace can reach across the night into the arc of the next turn.
        parts = []
        for turn in (dawn, dawn + 1):
            west, east = (
                np.maximum(slices[WEST], turn),
                np.minimum(slices[EAST], turn + 2 * half_turns),
            )
            lit = east > west
            part, west, east = slices.compress(lit, axis=1), west[lit], east[lit]
            rate = part[LEAN] / (part[EAST] - part[WEST])
            later_s = rate * ((west - part[WEST]) + (east - part[EAST]))
            part[WEST], part[EAST], part[LEAN] = west, east, rate * (east - west)
            part[START] += later_s
            part[END] += later_s
            parts.append(part)
        return np.hstack(parts)
