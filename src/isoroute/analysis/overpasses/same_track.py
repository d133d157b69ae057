"""The previous look at a place from the same track, which makes an interferometric pair."""

from collections.abc import Sequence

import numpy as np

from isoroute.analysis.overpasses.passes import PassTable
from isoroute.analysis.points.look_finder import LookFinder
from isoroute.base.arrays import Floats, Ints
from isoroute.base.quantities import DAY_S
from isoroute.base.work import run_as_subtask
from isoroute.inputs import catalogue
from isoroute.model.spacecraft import Observer, Spacecraft, filter_periods
from isoroute.model.span import Span
from isoroute.planning.scenario import Scenario, move_window
from isoroute.propagation.track_numbers import compute_track_numbers

#: A look that the last repeat cycle lacks is sought this far back, which is through a polar night.
_MAX_LOOKBACK_S = 366 * DAY_S
#: The first search goes this far beyond one cycle, for satellites whose local times differ.
_CYCLE_ALLOWANCE_S = 2 * 3600.0
#: Looks that are closer than this are one satellite's, by its several instruments. Satellites in
#: tandem fly about 30 s apart.
_SAME_PASS_S = 10.0
#: Earlier looks are found for about this many point-days at a time, to limit memory.
_POINT_DAYS_PER_CHUNK = 300_000
#: Track numbers stay below this, so that a place, a mission and a track make one key.
_TRACK_KEYS = 1000


def find_previous_same_track_s(
    scenario: Scenario, passes: PassTable, track: Ints, *, is_filtered: bool
) -> Floats:
    """Find when each pass's mission last saw its place from its track, or NaN if it never did.

    A pass with no such predecessor in the table is looked up at its own point, before the window.

    Args:
        is_filtered: Whether the table may lack some passes, so that all must be looked up.
    """
    previous_s, numbered = np.full(len(track), np.nan), np.flatnonzero(track)
    if not len(numbered):
        return previous_s
    route, time_s = (
        _index_missions(scenario.observers)[passes.observer] * _TRACK_KEYS + track,
        passes.time_s,
    )
    if not is_filtered:
        listed = _combine(passes.place, route)[numbered], time_s[numbered]
        previous_s[numbered] = _find_last_times_s(*listed, *listed)
    for mission in np.unique(route[numbered] // _TRACK_KEYS).tolist():
        name = catalogue.list_numbered_missions()[mission]
        fleet = [
            member for member in scenario.whole_fleet if catalogue.get_mission_name(member) == name
        ]
        cycle_s = fleet[0].track_grids[0].cycle.days * DAY_S + _CYCLE_ALLOWANCE_S
        # An element set says little about the passes of months before its epoch.
        tracked = filter_periods(fleet, lambda period: period.ephemeris.is_from_catalogue)
        for lookback_s, members in ((cycle_s, fleet), (_MAX_LOOKBACK_S, tracked)):
            unmatched = numbered[
                np.isnan(previous_s[numbered]) & (route[numbered] // _TRACK_KEYS == mission)
            ]
            if len(unmatched):
                later_passes = passes.select(unmatched)
                previous_s[unmatched] = _search_earlier(
                    scenario, members, later_passes, track[unmatched], lookback_s
                )
    return previous_s


def _index_missions(observers: Sequence[Observer]) -> Ints:
    """Return the index of each observer's mission among those that number their tracks, or -1."""
    indices: dict[str | None, int] = {
        name: k for k, name in enumerate(catalogue.list_numbered_missions())
    }
    return np.array(
        [indices.get(catalogue.get_mission_name(row.spacecraft), -1) for row in observers]
    )


def _combine(place: Ints, route: Ints) -> Ints:
    """Make one key of each place's index and a number for its mission and track."""
    return place * _TRACK_KEYS * _TRACK_KEYS + route


def _search_earlier(
    scenario: Scenario,
    fleet: Sequence[Spacecraft],
    passes: PassTable,
    track: Ints,
    lookback_s: float,
) -> Floats:
    """Find the time of one mission's last look at each pass's point from its track, or NaN."""
    previous_s, start_s = np.full(len(track), np.nan), float(passes.time_s.min()) - lookback_s
    earlier = move_window(scenario, Span(start_s, float(passes.time_s.max()) - start_s), fleet)
    if not earlier.spacecraft:
        return previous_s
    points, point = np.unique(passes.latitude_deg + 1j * passes.longitude_deg, return_inverse=True)
    finder, size = (
        LookFinder(earlier),
        max(1, int(_POINT_DAYS_PER_CHUNK * DAY_S / earlier.span.length_s)),
    )
    for first in range(0, len(points), size):
        chunk = points[first : first + size]
        with run_as_subtask():
            looks = finder.find_looks(chunk.real.copy(), chunk.imag.copy(), joins_pieces=True)
        looks = looks.select(np.argsort(looks.time_s))
        numbers = np.zeros(len(looks.site), np.int64)
        for index, observer in enumerate(earlier.observers):
            is_own, grids = looks.observer == index, observer.spacecraft.track_grids
            numbers[is_own] = compute_track_numbers(observer.ephemeris, grids, looks.time_s[is_own])
        rows = np.flatnonzero((point >= first) & (point < first + size))
        previous_s[rows] = _find_last_times_s(
            _combine(first + looks.site, numbers),
            looks.time_s,
            _combine(point[rows], track[rows]),
            passes.time_s[rows],
        )
    return previous_s


def _find_last_times_s(keys: Ints, time_s: Floats, wanted_keys: Ints, before_s: Floats) -> Floats:
    """Find, for each wanted key, the last time with that key in an earlier pass, or else NaN."""
    # Complex numbers sort by their real part and then by their imaginary part.
    entries = np.sort(np.append(keys + 1j * time_s, -1))
    last = entries[np.searchsorted(entries, wanted_keys + 1j * (before_s - _SAME_PASS_S)) - 1]
    return np.where(last.real == wanted_keys, last.imag, np.nan)
