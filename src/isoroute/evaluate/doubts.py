"""Notes that only the figures can give rise to."""

from collections.abc import Mapping

from isoroute.base.notes import Note, Notes
from isoroute.base.quantities import duration
from isoroute.base.words import listed
from isoroute.gaps.table import COVERAGE, EFFECTIVE, MAX, OPEN, GapTable
from isoroute.model.ground import Parallels, degrees_text
from isoroute.planning.scenario import Scenario
from isoroute.traces.layouts import WholeTraces


def figure_notes(scenario: Scenario, overall: GapTable) -> Notes:
    figures = overall.figures[0]
    if figures[COVERAGE] > 0:
        return open_gap_notes(scenario, figures[OPEN], figures[MAX])
    hint = " The passes may be at night: see --passes and --ltan, the ascending node's time."
    text = f"None of this ground is ever seen.{hint * scenario.request.time.needs_daylight}"
    return (Note("never-seen", text),)


def open_gap_notes(scenario: Scenario, open_s: float, longest_s: float) -> Notes:
    """Either is NaN where there is none."""
    if not open_s >= scenario.min_gap_s or open_s <= longest_s:
        return ()
    text = (
        f"Some ground waits {duration(open_s)} at an edge of the window, longer than any "
        "whole gap, so the gap figures are too low. Give more --days."
    )
    return (Note("window-too-short", text),)


def timing_notes(parallels: Parallels, traces: WholeTraces, by_latitude: GapTable) -> Notes:
    """A gap has two ends. Say where their errors could make a tenth of it."""
    error_s = 2 * traces["error_s"][:, 0]
    if not (rough := error_s > 0.1 * by_latitude.figures[:, EFFECTIVE]).any():
        return ()
    places = listed([degrees_text(latitude) for latitude in parallels.latitude_deg[rough]], 3)
    text = (
        f"At {places}, gaps are short beside the time that a trace takes, and may be off by "
        f"about {duration(error_s[rough].max(), 2)}. A window (--days) times traces finely."
    )
    return (Note("rough-timing", text),)


def fault_notes(faults: Mapping[str, str]) -> Notes:
    """From when and why SGP4 fails on satellites, by their names."""
    failed = listed([f"{name} ({fault})" for name, fault in faults.items()], 50)
    text = f"SGP4 fails on these, which are left out for that time: {failed}."
    return (Note("sgp4-failed", text),) if faults else ()
