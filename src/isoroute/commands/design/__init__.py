"""Designing a constellation: its phasing, its orbit and its number of satellites."""

import os
from typing import Unpack

from isoroute.base.errors import SearchError, SearchInterrupted
from isoroute.base.hints import Hint
from isoroute.base.notes import Note, Notes
from isoroute.base.quantities import duration
from isoroute.base.words import counted
from isoroute.commands.design.brief import brief_of
from isoroute.commands.design.findings import BestWalker, Count, Placed
from isoroute.commands.design.request import DesignKeywords
from isoroute.commands.design.result import Design, DesignView
from isoroute.commands.design.winner import design_findings
from isoroute.inputs.sources import Source
from isoroute.search import strategy
from isoroute.search.execution.workers import Executor
from isoroute.search.feasibility import least_count, refuse_the_impossible
from isoroute.search.search import OutOfTime, Search, meets

__all__ = ["BestWalker", "Count", "Design", "Placed", "design_constellation"]

#: The most satellites that are tried for a target, unless the request says.
_DEFAULT_MOST = 100
_CUT_SHORT = Note(
    "search-cut-short", "The search was cut short; this is the best found until then."
)
_OUT_OF_TIME = Note(
    "search-cut-short", "The time limit ended the search; this is the best found until then."
)


def design_constellation(
    *sources: Source,
    executor: Executor | None = None,
    export: str | os.PathLike[str] | None = None,
    **options: Unpack[DesignKeywords],
) -> Design:
    """The best RAANs and phases found for `satellites`, or for `add` more beside the source's.

    With `target_s` or `max_gap_s`, the fewest that meet it, up to that number. `executor` may be
    any `concurrent.futures` executor or a Dask client; the answer is the same with or without.

    A target out of reach raises a RuntimeError. It and a KeyboardInterrupt carry the best design
    so far, or None, as `best`.

    >>> pair = design_constellation("landsat", satellites=2, objective="max", latitudes_deg=0)
    >>> pair.overall.max_gap_s <= 8 * 86400
    True
    """
    request, orbits, count, only_patterns = brief_of(sources, options)
    target_s, problems = request.wanted_s, orbits.first
    search = Search(request.seed, executor, request.effort, request.time_limit_s, target_s)

    def best_so_far(*notes: Note) -> Design:
        findings = design_findings(request, search, problems, orbits.count, orbits.notes + notes)
        return Design(DesignView(findings))

    notes: Notes = ()
    try:
        refuse_the_impossible(problems, target_s)
        is_done = False
        if len(problems[0].flying) > (request.usable.lose or 0):
            as_flown = search.as_flown(problems[0])
            is_done = target_s is not None and meets(as_flown, target_s)
        if not is_done:
            most = count or _DEFAULT_MOST
            least = most if target_s is None else least_count(problems, target_s, most)
            problems = orbits.narrowed(search, count or most, None if only_patterns else target_s)
            if only_patterns:
                strategy.best_pattern(search, problems, most)
            elif target_s is None:
                strategy.place(search, problems, most)
            else:
                strategy.fewest(search, problems, target_s, least, most)
    except OutOfTime:
        search.judge_the_leader()
        notes = (_OUT_OF_TIME,)
    except (KeyboardInterrupt, SearchError) as stop:
        search.judge_the_leader()
        best = best_so_far(_CUT_SHORT) if any(search.best) else None
        if isinstance(stop, SearchError):
            raise SearchError(stop.message, best) from None
        raise SearchInterrupted(best) from None

    design = best_so_far(*notes)
    if design.target_met is False:
        fleet = counted(len(design.satellites), "satellite")
        raise SearchError(
            f"The target of {duration(target_s)} was not met in the time."
            + Hint("Give a longer {time_limit_s}.")
            if notes
            else f"The target of {duration(target_s)} is out of reach: no arrangement of up to "
            f"{fleet} was found to meet it. Allow more satellites or planes, or relax the target.",
            design,
        )
    if export:
        design.export(export)
    return design
