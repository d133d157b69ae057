"""One case of a trade, as a task that depends on its arguments alone."""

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


class Worked(NamedTuple):
    case: Case
    notes: Notes = ()
    assumptions: tuple[str, ...] = ()
    subject: str = ""
    refusal: Message | None = None


def worked(base: Base, settings: Mapping[str, Any]) -> Worked:
    """By the code of `revisit`."""
    try:
        request = with_best_walkers(base.request(RevisitRequest, settings))
        plain = evaluate(plan := plan_of(request))
        together, downlink = apply_request_effects(plain)
        lost = evaluate_losses(plain, together, None) if request.usable.lose else None
    except InputError as error:
        # Like the rest of a result's text, a case's error names options by their flags.
        text = error.message.spell(spell_as_flag)
        return Worked(Case(settings, error=text), refusal=error.message)
    case = Case(
        settings,
        len(plan.scenario.spacecraft),
        replace(together.evaluation.stats(), gaps=()),
        walker=str(request.chosen[0].pattern) if request.chosen else None,
        after_loss=lost and replace(lost.worst.usable.evaluation.stats(), gaps=()),
        latency=latency_of(together.extras),
    )
    notes = together.evaluation.notes + plan.winter.notes + near_repeat_notes(plain)
    notes += tuple(note for one in (downlink, lost) if one for note in one.notes)
    return Worked(case, notes, assumptions_of(plan.scenario), subject_of(plan))
