"""The part of each trace on which the Sun stands high enough."""

import math

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.model.sun import subsolar_point
from isoroute.traces.layouts import EAST, END, START, WEST

_STEP_S = 6 * 3600.0


class Daylight:
    def __init__(self, min_elevation_deg: float, start_s: float, end_s: float) -> None:
        self._sin_elevation = math.sin(math.radians(min_elevation_deg))
        self._time_s = np.arange(start_s - _STEP_S, end_s + 2 * _STEP_S, _STEP_S)
        self._declination, self._noon_turns = subsolar_point(self._time_s)

    def clipped(self, slices: Floats, latitude_deg: float) -> Floats:
        """Cut an array of slices to the sunlit arc."""
        latitude, time_s = math.radians(latitude_deg), (slices[START] + slices[END]) / 2
        lift = self._sin_elevation - math.sin(latitude) * np.sin(self._declination)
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
            parts.append(np.vstack([west[lit], east[lit], slices[START:, lit]]))
        return np.hstack(parts)
