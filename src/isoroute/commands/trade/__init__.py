"""The gaps of every combination of some settings."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any, Unpack

from isoroute.base.errors import InputError, SearchError, SearchInterrupted
from isoroute.base.hints import Hint
from isoroute.base.notes import Note, Notes
from isoroute.base.words import counted
from isoroute.base.work import progress
from isoroute.commands.revisit.request import GapKeywords
from isoroute.commands.trade.cases import Worked, worked
from isoroute.commands.trade.findings import Case, TradeFindings, with_front
from isoroute.commands.trade.result import Trade, TradeView
from isoroute.commands.trade.table import settings_text
from isoroute.inputs.options.table import OPTIONS
from isoroute.inputs.parsing.variations import Variations
from isoroute.inputs.request import Request, base_of
from isoroute.inputs.sources import Source
from isoroute.search.execution.workers import Executor, results_in_processes, results_of

__all__ = ["Case", "Trade", "trade"]


class TradeKeywords(GapKeywords, total=False):
    vary: Mapping[str, Iterable[Any]] | Iterable[str] | None


@dataclass(frozen=True, kw_only=True)
class TradeRequest(Request):
    vary: Variations | None = None
    objective: str | None = None


def trade(
    *sources: Source, executor: Executor | None = None, **options: Unpack[TradeKeywords]
) -> Trade:
    """`revisit` for every combination of the values in `vary`, which override the other options.

    `executor` may be any `concurrent.futures` executor or a Dask client. A KeyboardInterrupt
    carries the cases that are done, or None, as `best`.

    >>> found = trade(altitude_km=550, swath_km=900, latitudes_deg=45, vary={"walker": [2, 4]})
    >>> [(case.satellites, case.pareto) for case in found.cases]
    [(2, True), (4, True)]
    """
    base = base_of("trade", sources, options)
    request = base.request(TradeRequest)
    if not request.vary:
        raise InputError(
            "There is nothing to vary." + Hint("Give {vary=FLAG=VALUES}, as in walker=2,4,8.")
        )
    each = [dict(zip(request.vary, one, strict=True)) for one in product(*request.vary.values())]
    done: list[Worked] = []

    def so_far(*notes: Note) -> Trade:
        return Trade(TradeView(_findings(request, done, len(each), notes)))

    try:
        tasks = [partial(worked, base, own) for own in each]
        with closing(
            results_of(tasks, executor) if executor else results_in_processes(tasks)
        ) as results:
            for one in results:
                done.append(one)
                progress.get()("Cases", len(done), len(each))
    except (KeyboardInterrupt, SearchError) as stop:
        text = f"The trade was cut short: {len(done):,} of its {len(each):,} cases are done."
        best = so_far(Note("search-cut-short", text)) if done else None
        if isinstance(stop, SearchError):
            raise SearchError(stop.message, best) from None
        raise SearchInterrupted(best) from None
    if len(done) > 1 and len({one.case.error for one in done}) == 1 and done[0].refusal:
        raise InputError(done[0].refusal)
    return so_far()


def _findings(
    request: TradeRequest, done: Sequence[Worked], planned: int, notes: Notes
) -> TradeFindings:
    answered = [one for one in done if one.case.overall]
    subjects = {one.subject: None for one in answered}
    if len(subjects) > 1:
        text = (
            "The cases differ in their ground or their dates, so the front compares unlike things. "
            "To judge them alike, give --lat or other ground, and --start and --days."
        )
        notes += (Note("cases-differ", text),)
    shared = [
        line
        for line in (answered[0].assumptions if answered else ())
        if all(line in one.assumptions for one in answered)
    ]
    objective, subject = request.ranked_by, next(iter(subjects)) if len(subjects) == 1 else ""
    varied = ", ".join(OPTIONS[key].flag for key in request.vary or ())
    front = (
        "The front has the cases that no other beats in satellites and in the "
        f"{objective.label}"
        f"{' after the worst loss' * any(one.case.after_loss for one in done)}. Unseen ground "
        "counts before any gap."
    )
    return TradeFindings(
        request=request,
        notes=notes + _case_notes(answered),
        assumptions=(front, *shared),
        caption=" · ".join(filter(None, [f"{counted(len(done), 'case')} of {varied}", subject])),
        cases=with_front([one.case for one in done], objective),
        ranked_by=objective,
        subject=subject,
        planned=planned,
    )


def _case_notes(answered: Sequence[Worked]) -> Notes:
    """One for each code, with the first case that has it, unless all have the very same."""
    by_code: dict[str, list[tuple[Note, Case]]] = defaultdict(list)
    for one in answered:
        for note in {note.code: note for note in reversed(one.notes)}.values():
            by_code[note.code].append((note, one.case))
    notes = []
    for (note, case), *others in by_code.values():
        if len(others) + 1 < len(answered) or any(other != note for other, _ in others):
            more = f", and likewise in {counted(len(others), 'other case')}" * bool(others)
            note = replace(note, text=f"With {settings_text(case)}{more}: {note.text}")
        notes.append(note)
    return tuple(notes)
