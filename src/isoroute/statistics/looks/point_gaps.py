"""The gaps at single points, from each one's own looks."""

import math
from collections.abc import Callable

import numpy as np

from isoroute.base.arrays import Floats, Ints, starts_of
from isoroute.base.compiled import kernel
from isoroute.statistics.gap_table import (
    CONTINUOUS,
    GAPPED,
    LOOKS,
    MEAN,
    OPEN,
    POINT_MEAN,
    WAITING,
    GapTable,
    blank_figures,
    described,
)

#: The time that counts at each of these sites, from one instant to another.
Clock = Callable[[Ints, Floats, Floats], Floats]


def seen_until_s(group: Ints, end_s: Floats) -> Floats:
    """For looks in order of group and start: when all the earlier ones of its group have ended."""
    until_s = np.empty(len(group))
    _seen_until(np.ascontiguousarray(group), np.ascontiguousarray(end_s), until_s)
    return until_s


def site_gaps(
    looks: tuple[Ints, Floats, Floats],
    length_s: float,
    is_periodic: bool,
    sites: int,
    min_gap_s: float,
    exponent: float,
    clock: Clock | None = None,
) -> GapTable:
    """A row for each site. A look is a site, a start and an end, counted from the span's start.

    Only a window can have a clock of its own.
    """
    site, start_s, end_s = _within_a_period(*looks, length_s) if is_periodic else looks
    order = np.lexsort((start_s, site))
    site, start_s, end_s = site[order], start_s[order], end_s[order]
    gap_s = start_s - seen_until_s(site, end_s)
    firsts = np.flatnonzero(np.isinf(gap_s))
    seen, last_s = site[firsts], np.maximum.reduceat(end_s, firsts) if len(firsts) else end_s
    before_s, after_s = start_s[firsts], length_s - last_s
    gap_s[firsts] = before_s + after_s if is_periodic else 0.0
    between_s = length_s if is_periodic else last_s - before_s
    is_gap = gap_s >= min_gap_s
    site, gap_s = site[is_gap], gap_s[is_gap]
    gaps = apart = np.bincount(site, minlength=sites)
    if clock:
        gap_s = clock(site, start_s[is_gap] - gap_s, start_s[is_gap])
        between_s, after_s = clock(seen, before_s, last_s), clock(seen, last_s, last_s + after_s)
        before_s = clock(seen, 0 * before_s, before_s)
        site, gap_s = site[gap_s >= min_gap_s], gap_s[gap_s >= min_gap_s]
        gaps = np.bincount(site, minlength=sites)

    figures = blank_figures(np.bincount(seen, minlength=sites).astype(float))
    figures[:, GAPPED], figures[:, LOOKS] = gaps > 0, apart
    is_cut = np.zeros(len(seen), np.bool_)
    if is_periodic:
        figures[seen, LOOKS] += gaps[seen] == 0
    else:
        figures[seen, OPEN] = np.maximum(before_s, after_s).clip(0)
        figures[seen, LOOKS] += 1
        is_cut = figures[seen, OPEN] >= min_gap_s
    if np.any(end_s > start_s):
        waited_s = np.bincount(site, gap_s, sites)[seen]
        figures[seen, WAITING] = waited_s / np.maximum(between_s, 1e-300)
        figures[seen, CONTINUOUS] = (gaps[seen] == 0) & ~is_cut
    table = described(figures, starts_of(gaps), gap_s, np.ones(len(gap_s)), 0.0, exponent)
    figures[:, POINT_MEAN] = figures[:, MEAN]
    return table


def _within_a_period(
    site: Ints, start_s: Floats, end_s: Floats, period_s: float
) -> tuple[Ints, Floats, Floats]:
    """A look that runs past the period's end goes on at its start."""
    moved_s = np.floor(start_s / period_s) * period_s
    start_s, end_s = start_s - moved_s, end_s - moved_s
    past = end_s > period_s
    return (
        np.append(site, site[past]),
        np.append(start_s, np.zeros(past.sum())),
        np.append(np.minimum(end_s, period_s), end_s[past] - period_s),
    )


@kernel
def _seen_until(group: Ints, end_s: Floats, until_s: Floats) -> None:
    latest_s = -math.inf
    for look in range(len(group)):
        if look and group[look] != group[look - 1]:
            latest_s = -math.inf
        until_s[look] = latest_s
        latest_s = max(latest_s, end_s[look])
