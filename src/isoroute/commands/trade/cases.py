"""The evaluation of one case of a trade, as a task that depends only on its arguments."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from isoroute.analysis.compliance.assessment import assess_requirements
from isoroute.analysis.compliance.point_values import require_available_figures
from isoroute.analysis.effects.loss import evaluate_losses
from isoroute.analysis.effects.request_effects import apply_request_effects
from isoroute.analysis.evaluation import evaluate
from isoroute.analysis.near_repeat import explain_near_repeat
from isoroute.analysis.place_figures import apply_region_weights, evaluate_places
from isoroute.base.errors import InputError
from isoroute.base.hints import Message
from isoroute.base.notes import Note, Notes
from isoroute.commands.revisit.compliance import summarise_verdicts
from isoroute.commands.revisit.losses import extract_latency
from isoroute.commands.revisit.request import RevisitRequest
from isoroute.commands.trade.caption import CaptionPhrases, list_caption_phrases
from isoroute.commands.trade.findings import Case
from isoroute.inputs.options.flag_spelling import spell_as_flag
from isoroute.inputs.request import ParsedInputs
from isoroute.model.look_terms import SWATH_TERMS, LookTerms
from isoroute.planning.assumptions.headline import describe_plan_ground, format_time_qualifier
from isoroute.planning.assumptions.summary import list_assumptions, summarise_assumptions
from isoroute.planning.plan import build_plan
from isoroute.render.stats import describe_longer_gaps, measure_longer_share
from isoroute.search.patterns import choose_walker_patterns


class CaseOutcome(NamedTuple):
    """One evaluated trade case, with the notes and assumptions that the trade later merges."""

    case: Case
    notes: Notes = ()
    assumptions: tuple[str, ...] = ()
    #: Pairs of an assumption and the summary that replaces it in the default output.
    assumption_summaries: tuple[tuple[str, str], ...] = ()
    #: The ground and the dates that the case covers, as text.
    subject: str = ""
    caption_phrases: CaptionPhrases = CaptionPhrases()
    terms: LookTerms = SWATH_TERMS
    #: Why the case is invalid, with its options not yet spelled for a front end. None if it ran.
    error_message: Message | None = None


def run_trade_case(base: ParsedInputs, settings: Mapping[str, Any]) -> CaseOutcome:
    """Evaluate one combination of settings as `revisit` would, recording any input error."""
    try:
        request = choose_walker_patterns(base.build_request(RevisitRequest, settings))
        plan = build_plan(request)
        require_available_figures(plan.scenario, ranks_by_latency=True)
        all_looks = evaluate(plan)
        usable, downlink = apply_request_effects(all_looks)
        losses = evaluate_losses(all_looks, usable, None) if request.usable.lose else None
        verdicts, verdict_notes = assess_requirements(all_looks, downlink)
        by_place = None if request.ground.weights is None else evaluate_places(usable, downlink)
    except InputError as error:
        # Like the rest of a result's text, a case's error names options by their flags.
        text = error.message.spell(spell_as_flag)
        return CaseOutcome(Case(settings, error=text), error_message=error.message)
    overall = apply_region_weights(usable.evaluation, by_place).summarise_overall()
    case = Case(
        settings,
        len(plan.scenario.spacecraft),
        replace(overall, gaps=()),
        walker=str(request.chosen_patterns[0].pattern) if request.chosen_patterns else None,
        after_loss=replace(losses.worst.usable.evaluation.summarise_overall(), gaps=())
        if losses
        else None,
        latency=extract_latency(usable.extras),
        requirements=summarise_verdicts(verdicts),
    )
    notes = usable.evaluation.notes + plan.winter_caveats.notes + explain_near_repeat(all_looks)
    notes += verdict_notes
    objective = request.ranking_figure
    if text := describe_longer_gaps(measure_longer_share(overall, objective), objective.label):
        notes += (Note("percentile-hides-gaps", text.strip()),)
    for verdict in verdicts:
        if text := describe_longer_gaps(verdict.longer_share, verdict.requirement.figure.label):
            notes += (Note("percentile-hides-gaps", text.strip()),)
    if downlink:
        notes += tuple(downlink.notes)
    if losses:
        notes += tuple(losses.notes)
    return CaseOutcome(
        case,
        notes,
        assumptions=list_assumptions(plan.scenario),
        assumption_summaries=tuple(summarise_assumptions(plan.scenario).items()),
        subject=describe_plan_ground(plan)
        + format_time_qualifier(plan.scenario, plan.winter_caveats),
        caption_phrases=list_caption_phrases(plan),
        terms=plan.scenario.terms,
    )
