"""The `revisit` command: how often a fleet sees the ground. A design returns its result too."""

import os
from typing import Unpack

from isoroute.analysis.evaluation import evaluate
from isoroute.analysis.near_repeat import near_repeat_notes
from isoroute.commands.revisit.findings import revisit_findings
from isoroute.commands.revisit.losses import AfterLoss, Loss
from isoroute.commands.revisit.request import GapKeywords, RevisitRequest
from isoroute.commands.revisit.result import Revisit, RevisitView
from isoroute.inputs.request import request_for
from isoroute.inputs.sources import Source
from isoroute.planning.plan import plan_of
from isoroute.search.patterns import with_best_walkers

__all__ = ["AfterLoss", "Loss", "Revisit", "revisit"]


class RevisitKeywords(GapKeywords, total=False):
    overall_row: bool | None


def revisit(
    *sources: Source,
    export: str | os.PathLike[str] | None = None,
    **options: Unpack[RevisitKeywords],
) -> Revisit:
    """The distribution of gaps between looks, for each latitude or place and over all of them.

    Sources are fleets, mission names, element sets and study files; together they make one
    fleet. Options, such as `swath_km`, `latitudes_deg` or `days`, override what they say. They are
    the flags of `isoroute revisit --help`, with units in their names.

    >>> result = revisit("landsat", latitudes_deg=0)
    >>> round(result.overall.max_gap_s / 86400, 2)
    8.0
    """
    result = Revisit(answer(request_for(RevisitRequest, "revisit", sources, options)))
    if export:
        result.export(export)
    return result


def answer(request: RevisitRequest) -> RevisitView:
    evaluation = evaluate(plan_of(with_best_walkers(request)))
    return RevisitView(revisit_findings(evaluation)).with_notes(near_repeat_notes(evaluation))
