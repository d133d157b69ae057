"""The evaluation of one case of a trade, as a task that depends only on its arguments."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from isoroute.analysis.effects.loss import evaluate_losses
from isoroute.analysis.effects.usable import apply_request_effects
from isoroute.analysis.evaluation import evaluate
from isoroute.analysis.near_repeat import near_repeat_notes
from isoroute.base.errors import InputError
from isoroute.base.hints import Message
from isoroute.base.notes import Notes
from isoroute.commands.revisit.losses import latency_of
from isoroute.commands.revisit.request import RevisitRequest
from isoroute.commands.trade.findings import Case
from isoroute.inputs.options.spelling import spell_as_flag
from isoroute.inputs.request import Base
from isoroute.planning.assumptions import assumptions_of, subject_of
from isoroute.planning.plan import plan_of
from isoroute.search.patterns import with_best_walkers


class CaseOutcome(NamedTuple):
    """One evaluated trade case, with the notes and assumptions that the trade later merges."""

    case: Case
    notes: Notes = ()
    assumptions: tuple[str, ...] = ()
    #: The ground and the dates that the case covers, as text.
    subject: str = ""
    #: Why the case is invalid, with its options not yet spelled for a front end. None if it ran.
    error_message: Message | None = None


def run_trade_case(base: Base, settings: Mapping[str, Any]) -> CaseOutcome:
    """Evaluate one combination of settings as `revisit` would, recording any input error."""
    try:
        request = with_best_walkers(base.request(RevisitRequest, settings))
        plan = plan_of(request)
        all_looks = evaluate(plan)
        usable, downlink = apply_request_effects(all_looks)
        losses = evaluate_losses(all_looks, usable, None) if request.usable.lose else None
    except InputError as error:
        # Like the rest of a result's text, a case's error names options by their flags.
        text = error.message.spell(spell_as_flag)
        return CaseOutcome(Case(settings, error=text), error_message=error.message)
    case = Case(
        settings,
        len(plan.scenario.spacecraft),
        replace(usable.evaluation.stats(), gaps=()),
        walker=str(request.chosen[0].pattern) if request.chosen else None,
        after_loss=replace(losses.worst.usable.evaluation.stats(), gaps=()) if losses else None,
        latency=latency_of(usable.extras),
    )
    notes = usable.evaluation.notes + plan.winter.notes + near_repeat_notes(all_looks)
    if downlink:
        notes += tuple(downlink.notes)
    if losses:
        notes += tuple(losses.notes)
    return CaseOutcome(case, notes, assumptions_of(plan.scenario), subject_of(plan))
