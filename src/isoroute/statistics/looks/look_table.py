"""Every look at each of some points, which together stand for rows of ground."""

from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Flags, Floats, Ints, starts_of
from isoroute.statistics.looks.point_gaps import seen_until_s

#: The pieces of one satellite's look lie no further apart than this.
_ONE_LOOK_S = 0.5


class Points(NamedTuple):
    latitude_deg: Floats
    longitude_deg: Floats
    #: The row that each belongs to, rising from 0, and its share of that row's ground.
    row: Ints
    share: Floats

    def where(self, chosen: Flags | Ints | slice) -> "Points":
        return Points._make(column[chosen] for column in self)


class LookTable(NamedTuple):
    """The looks of point k run from `starts[k]` to `starts[k + 1]`, in order of their starts."""

    points: Points
    rows: int
    starts: Ints
    observer: Ints
    start_s: Floats
    end_s: Floats
    #: After which they all come again. 0 in a window.
    period_s: float
    #: Where the points are sites of a request, their places in its list.
    site: Ints | None = None

    def keep_observers(self, remaining: Flags) -> "LookTable":
        """Keep the looks of the flagged observers."""
        is_kept = remaining[self.observer]
        return self._replace(
            starts=np.append(0, np.cumsum(is_kept))[self.starts],
            observer=self.observer[is_kept],
            start_s=self.start_s[is_kept],
            end_s=self.end_s[is_kept],
        )

    @property
    def point(self) -> Ints:
        """Of each look."""
        return np.arange(len(self.points.row)).repeat(np.diff(self.starts))


def build_look_table(
    points: Points, rows: int, looks: tuple[Ints, Ints, Floats, Floats], period_s: float
) -> LookTable:
    """From the point, satellite, start and end of looks in any order, which may be in pieces."""
    point, observer, start_s, end_s = looks
    if period_s:
        moved_s = np.floor(start_s / period_s) * period_s
        start_s, end_s = start_s - moved_s, end_s - moved_s
    if np.any(end_s > start_s):
        group = point * (observer.max() + 1) + observer
        order = by_group_and_time(group, start_s)
        start_s, end_s = start_s[order], end_s[order]
        firsts = np.flatnonzero(start_s - seen_until_s(group[order], end_s) > _ONE_LOOK_S)
        point, observer = point[order[firsts]], observer[order[firsts]]
        start_s, end_s = start_s[firsts], np.maximum.reduceat(end_s, firsts)
    order = by_group_and_time(point, start_s)
    starts = starts_of(np.bincount(point, minlength=len(points.row)))
    return LookTable(points, rows, starts, observer[order], start_s[order], end_s[order], period_s)


def by_group_and_time(group: Ints, time_s: Floats) -> Ints:
    """One key sorts several times faster than two, where it still tells milliseconds apart."""
    if not len(group):
        return group
    since_s = time_s - time_s.min()
    room_s = 2 * since_s.max() + 1
    if room_s * group.max() > 1e12:
        return np.lexsort((time_s, group))
    key = group * room_s + since_s
    if group.max() < 2**16 and np.count_nonzero(since_s[1:] < since_s[:-1] - 120) < 100:
        # Looks that come roughly in order of time need little more than dealing out.
        order = np.argsort(group.astype(np.uint16), kind="stable")
        return order[np.argsort(key[order], kind="stable")]
    return np.argsort(key)
