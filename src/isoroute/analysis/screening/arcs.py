"""One revolution's looks on some parallels, as tables from which any satellite's follow."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from isoroute.access.layouts import Cut, Slices
from isoroute.access.parallels.source import TraceSource
from isoroute.analysis.points.look_finder import LookFinder
from isoroute.base.arrays import Floats, Ints, Records, starts_of
from isoroute.engines import SLIVER_TURNS
from isoroute.model.orbit import Orbit
from isoroute.model.sensor import RoundSensor
from isoroute.model.spacecraft import Observer
from isoroute.model.span import Span
from isoroute.planning.scenario import SLICE_S, Scenario
from isoroute.propagation.mean_elements import MeanElements
from isoroute.statistics.screening.probe_costs import ARC

_STRIP_STEPS, _FOOTPRINT_STEPS = 48, 192
_BEND_S = 0.5


class Arcs(NamedTuple):
    """Those of parallel k run from `starts[k]` to `starts[k + 1]`."""

    starts: Ints
    arcs: Records
    #: As `Probes` has them.
    times_s: Floats

    def supply(self, shift_turns: float) -> tuple[Floats, Floats, Floats]:
        """At a point of each parallel, for each turn of the Earth under the orbit.

        The looks on average, the most that there can be, and the longest that one lasts.
        """
        parallel = np.arange(len(self.starts) - 1).repeat(np.diff(self.starts))
        looks, longest_s = self.arcs["width"] / shift_turns, np.zeros(len(self.starts) - 1)
        np.maximum.at(longest_s, parallel, np.nan_to_num(np.diff(self.times_s)).max(axis=(1, 2)))
        usual, most = (
            np.bincount(parallel, one, len(longest_s)) for one in (looks, np.ceil(looks))
        )
        return usual.astype(float), most.astype(float), longest_s


def arcs_of(scenario: Scenario, template: Observer, latitude_deg: Floats) -> Arcs:
    at_node = template.for_all_time()._replace(ephemeris=MeanElements(template.orbit, 0.0, 0.0))
    span = Span(0.0, template.orbit.nodal_period_s, periodic=True)
    source = TraceSource([at_node], span, scenario.geometry, SLICE_S)
    is_round = isinstance(template.sensor, RoundSensor)
    along = np.linspace(0, 1, 1 + (_FOOTPRINT_STEPS if is_round else _STRIP_STEPS))
    rows, times_s = [], []
    for parallel, latitude in enumerate(latitude_deg.tolist()):
        slices = source.slices(Cut(latitude, bend_s=_BEND_S))
        if is_round:
            slices = _start_at_southernmost_point(slices, template.orbit)
        for side in (0, 1):
            for run in _runs(slices.where(slices.family == side)):
                west, east = run.west_turns[0], min(run.east_turns.max(), run.west_turns[0] + 1)
                rows.append((parallel, side, west, east - west))
                times_s.append(_along(run, west + (east - west) * along))
    parallels, sides, wests, widths = np.reshape(rows, (-1, 4)).T
    arcs = np.empty(len(rows), ARC)
    arcs["west"], arcs["width"] = wests, widths
    table_s = np.reshape(times_s, (-1, len(along), 1)).repeat(2, axis=2)
    if is_round and rows:
        alone = replace(scenario.with_observers([at_node]), span=span, southern_span=None)
        north_deg = latitude_deg[parallels.astype(np.int64)].repeat(len(along))
        east_deg = 360 * (wests[:, None] + widths[:, None] * along).ravel()
        table_s = _accesses_s(alone, north_deg, east_deg, sides.repeat(len(along))).reshape(
            table_s.shape
        )
    counts = np.bincount(parallels.astype(np.int64), minlength=len(latitude_deg))
    return Arcs(starts_of(counts), arcs, table_s)


def _start_at_southernmost_point(slices: Slices, orbit: Orbit) -> Slices:
    """Move a footprint's last quarter of a revolution to before the ascending node.

    Its ticks run from node to node, but the point tables that time the arcs count a revolution
    from its southernmost point.
    """
    revs_back = np.where(slices.start_s >= 0.75 * orbit.nodal_period_s, 1.0, 0.0)
    east_turns, earlier_s = revs_back * orbit.turns_per_revolution, revs_back * orbit.nodal_period_s
    return slices._replace(
        west_turns=slices.west_turns + east_turns,
        east_turns=slices.east_turns + east_turns,
        start_s=slices.start_s - earlier_s,
        end_s=slices.end_s - earlier_s,
    )


def _runs(slices: Slices) -> list[Slices]:
    """Sets of slices that touch, each from west to east."""
    slices = slices.where(np.argsort(slices.west_turns))
    slices = slices.where(slices.east_turns - slices.west_turns > SLIVER_TURNS)
    is_apart = slices.west_turns[1:] > np.maximum.accumulate(slices.east_turns)[:-1] + 1e-7
    runs = np.split(np.arange(len(slices.family)), np.flatnonzero(is_apart) + 1)
    return [slices.where(run) for run in runs if len(run)]


def _along(run: Slices, turns: Floats) -> Floats:
    ends = np.append(run.west_turns, run.east_turns)
    order = np.argsort(ends)
    times_s = np.append(run.start_s - run.lean_s, run.start_s + run.lean_s)
    return np.asarray(np.interp(turns, ends[order], times_s[order]))


def _accesses_s(alone: Scenario, north_deg: Floats, east_deg: Floats, side: Floats) -> Floats:
    """The start and end at each point on its side, with the other side's part if that runs on."""
    looks = LookFinder(alone).looks_at(north_deg, east_deg)
    start_s, end_s = np.full((2, 2, len(side)), np.nan)
    np.fmin.at(start_s, (looks.half % 2, looks.site), looks.start_s)
    np.fmax.at(end_s, (looks.half % 2, looks.site), looks.end_s)
    is_one = start_s[1] - end_s[0] < 0.5
    start_s[1, is_one], end_s[0, is_one] = start_s[0, is_one], end_s[1, is_one]
    own = side.astype(np.int64), np.arange(len(side))
    return np.column_stack([start_s[own], end_s[own]])
