"""Notes that only the figures can give rise to."""

from collections.abc import Iterable, Sequence

from isoroute.base.notes import Note, Notes
from isoroute.base.quantities import duration
from isoroute.base.words import listed
from isoroute.ground.parallels import degrees_text
from isoroute.model.spacecraft import Spacecraft
from isoroute.planning.scenario import Scenario
from isoroute.statistics.gap_table import COVERAGE, MAX, OPEN, GapTable

#: Past this estimated error, averages may miss the 0.1% that the manual promises.
_ROUGH = 1e-3


def figure_notes(scenario: Scenario, overall: GapTable) -> Notes:
    figures = overall.figures[0]
    if figures[COVERAGE] > 0:
        return open_gap_notes(scenario, figures[OPEN], figures[MAX])
    text = "None of this ground is ever seen."
    # A requested constraint is a likelier cause than a default.
    if suspects := scenario.request.constraints or scenario.constraints:
        text = " ".join([text, *dict.fromkeys(item.explain_no_looks() for item in suspects)])
    return (Note("never-seen", text),)


def open_gap_notes(scenario: Scenario, open_s: float, longest_s: float) -> Notes:
    """Either is NaN where there is none."""
    if not open_s >= scenario.min_gap_s or open_s <= longest_s:
        return ()
    wait = duration(open_s, 3, scenario.clock_deg is not None)
    text = (
        f"Some ground waits {wait} at an edge of the window, longer than any "
        "whole gap, so the gap figures are too low. Give more --days."
    )
    return (Note("window-too-short", text),)


def survey_notes(averaging_error: float, unbounded_deg: Sequence[float]) -> Notes:
    notes = []
    if unbounded_deg:
        text = (
            f"The sensor's reach ends at {listed([degrees_text(one) for one in unbounded_deg])}. "
            "As the track does not repeat, gaps grow without bound towards there, so the last "
            "hundredth of a degree or less counts as the parallel before it. Give a narrower --lat."
        )
        notes.append(Note("unbounded-gaps", text))
    if averaging_error > _ROUGH:
        text = (
            f"The coverage, mean and effective gap may be off by about {averaging_error:.1%}, as "
            "there was not the time for more parallels. Give --lat with a finer step."
        )
        notes.append(Note("rough-averages", text))
    return tuple(notes)


def fault_notes(faults: Iterable[tuple[Spacecraft, str]]) -> Notes:
    """Report the spacecraft on which propagation fails, each with the time and the cause."""
    by_id = {spacecraft.id: f"{spacecraft.name} ({fault})" for spacecraft, fault in faults}
    if not by_id:
        return ()
    failed = listed(list(by_id.values()), 50)
    text = f"SGP4 fails on these, which are left out for that time: {failed}."
    return (Note("sgp4-failed", text),)
