"""The findings of a revisit analysis: gap statistics, assumptions and notes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from isoroute.analysis.compliance.assessment import Assessment, assess_requirements
from isoroute.analysis.compliance.verdicts import Verdict
from isoroute.analysis.effects.cloud_model import CloudModel, format_year_months
from isoroute.analysis.effects.loss import evaluate_losses
from isoroute.analysis.effects.request_effects import apply_request_effects
from isoroute.analysis.evaluation import Evaluation
from isoroute.analysis.fleet_parts import evaluate_parts
from isoroute.analysis.place_figures import PlaceFigures, apply_region_weights, evaluate_places
from isoroute.base.arrays import Ints, replace_nan_with_none
from isoroute.base.work import progress
from isoroute.commands.revisit.compliance import Compliance, summarise_verdicts
from isoroute.commands.revisit.groups import Group
from isoroute.commands.revisit.losses import AfterLoss, extract_latency, summarise_losses
from isoroute.ground.parallels import Parallels
from isoroute.model.span import Window
from isoroute.planning.assumptions.effects import list_downlink_assumptions
from isoroute.planning.assumptions.headline import describe_plan_ground, format_caption
from isoroute.planning.assumptions.summary import (
    OrbitSummary,
    list_assumptions,
    summarise_assumptions,
    summarise_orbits,
)
from isoroute.planning.scenario import Scenario
from isoroute.render.view import Findings
from isoroute.statistics.gap_table import CLEAR_LOOKS, LOOKS, GapTable
from isoroute.statistics.stats import Latency, LatitudeStats, Month, OverallStats, PlaceStats

#: Places are converted to objects in batches of this size, to limit memory use.
_PLACES_PER_BATCH = 2000


@dataclass(frozen=True, eq=False, kw_only=True)
class RevisitFindings(Findings):
    """The computed gap statistics of a revisit request, overall, by latitude and by place."""

    engine: str
    engine_reason: str
    window: Window | None
    gap_resolution: float | None
    orbits: tuple[OrbitSummary, ...]
    #: Whether looks have a duration, as they do for a footprint but not for a strip.
    looks_have_duration: bool
    parallels: Parallels
    by_latitude: GapTable
    by_place: PlaceFigures | None
    evaluation: Evaluation
    #: The months of the window, written as "2027-06". Empty without clouds.
    months: tuple[str, ...]
    latency: Latency | None
    after_loss: AfterLoss | None
    #: The evaluation of each mission, satellite or track by itself, by name. Empty without `per`.
    parts: Mapping[str, Evaluation]
    #: One for each requirement.
    verdicts: tuple[Verdict, ...]

    # Every figure is computed already. Only the Python objects are created lazily.
    @cached_property
    def overall(self) -> OverallStats:
        """The gap statistics pooled over all the requested ground."""
        return self.evaluation.summarise_overall()

    @property
    def requirements(self) -> tuple[Compliance, ...]:
        return summarise_verdicts(self.verdicts)

    @cached_property
    def groups(self) -> tuple[Group, ...] | None:
        """The gap statistics of each mission, satellite or track, or None without `per`."""
        if not getattr(self.request, "per", None):
            return None
        return tuple(Group(name, part.summarise_overall()) for name, part in self.parts.items())

    @cached_property
    def latitudes(self) -> tuple[LatitudeStats, ...]:
        """The gap statistics of each parallel. Empty if the ground is a set of points."""
        if self.parallels.are_points:
            return ()
        return self.by_latitude.to_latitude_stats(
            self.parallels.latitude_deg, self.request.percents
        )

    @cached_property
    def places(self) -> tuple[PlaceStats, ...]:
        """The gap statistics of each point or region."""
        return tuple(self.iterate_places())

    @property
    def is_by_place(self) -> bool:
        """Whether the table lists places. A belt or a single region is listed by latitude."""
        ground = self.request.ground
        return bool(ground.at or ground.by or len(ground.regions) > 1)

    @property
    def is_daylight(self) -> bool:
        """Whether the gaps count daylight time only."""
        return self.request.usable.clock == "daylight"

    @cached_property
    def is_cloudy(self) -> bool:
        """Whether clouds can block any of the looks."""
        return (
            self.request.has_clouds and not CloudModel(self.evaluation.plan.scenario).has_no_clouds
        )

    def iterate_places(self, indices: Sequence[int] | None = None) -> Iterator[PlaceStats]:
        """Yield the statistics of the places at `indices`, by default all, in batches.

        Objects for all places at once can take far more memory than the arrays.
        """
        if not self.by_place or not (sites := self.request.ground.places):
            return
        rows = np.arange(len(sites)) if indices is None else np.array(indices)
        for batch in np.split(rows, range(_PLACES_PER_BATCH, len(rows), _PLACES_PER_BATCH)):
            progress.get()("Writing", int(batch[0]), len(sites))
            table = self.by_place.table.select_rows(batch)
            looks = table.figures[:, LOOKS]
            yield from table.to_place_stats(
                {
                    "name": [sites.names[index] for index in batch.tolist()],
                    "latitude_deg": sites.latitude_deg[batch].tolist(),
                    "longitude_deg": sites.longitude_deg[batch].tolist(),
                    "looks": looks.astype(np.int64).tolist()
                    if self.parallels.are_points
                    else replace_nan_with_none(looks),
                    "latitude_resolution_deg": self.by_place.latitude_resolution_deg[
                        batch
                    ].tolist(),
                    **self._collect_effect_fields(table, batch),
                },
                self.request.percents,
            )

    def _collect_effect_fields(self, table: GapTable, rows: Ints) -> dict[str, Sequence[object]]:
        """Return the cloud and latency fields of `PlaceStats` for some places, by field name."""
        assert self.by_place
        extras, columns = self.by_place.extras, dict[str, Sequence[object]]()
        if self.request.has_clouds:
            # Long-run statistics have no interval, so they have no look counts.
            columns["clear_looks"] = replace_nan_with_none(table.figures[:, CLEAR_LOOKS])
        if extras.months is not None:
            convert_looks = round if self.parallels.are_points else float
            columns["months"] = [
                tuple(
                    Month(name, convert_looks(looks), clear_looks, min(probability, 1.0))
                    for name, (looks, clear_looks, probability) in zip(
                        self.months, monthly, strict=True
                    )
                )
                for monthly in extras.months[rows].round(12).tolist()
            ]
        if extras.latency is not None:
            columns["latency"] = [extract_latency(extras, row) for row in rows.tolist()]
        return columns


def collect_revisit_findings(
    all_looks: Evaluation,
    subsets: Mapping[str, Scenario] | None = None,
    assessment: Assessment | None = None,
) -> RevisitFindings:
    """Apply clouds, latency and satellite loss to an evaluation, and collect the findings.

    Args:
        subsets: Parts of the fleet to evaluate by themselves too, by name.
        assessment: The verdicts on the requirements, if they are known already.
    """
    plan, scenario, usable = (
        all_looks.plan,
        all_looks.plan.scenario,
        all_looks.plan.scenario.request.usable,
    )
    with_effects, downlink = apply_request_effects(all_looks)
    by_place = evaluate_places(with_effects, downlink)
    evaluation = apply_region_weights(with_effects.evaluation, by_place)
    losses = evaluate_losses(all_looks, with_effects, downlink) if usable.lose is not None else None
    notes = evaluation.notes + plan.winter_caveats.notes
    notes += tuple(note for step in (by_place, downlink, losses) if step for note in step.notes)
    parts, part_notes = evaluate_parts(plan, subsets or {}, notes)
    verdicts, verdict_notes = assessment or assess_requirements(all_looks, downlink)
    notes += part_notes + verdict_notes
    station_assumptions = list_downlink_assumptions(downlink.scenario, scenario) if downlink else ()
    return RevisitFindings(
        caption=format_caption(scenario, describe_plan_ground(plan), plan.winter_caveats),
        terms=scenario.terms,
        by_place=by_place,
        request=scenario.request,
        notes=notes,
        assumptions=list_assumptions(scenario)
        + station_assumptions
        + plan.winter_caveats.assumptions,
        assumption_summaries=summarise_assumptions(scenario),
        engine=plan.engine,
        engine_reason=plan.engine_reason,
        window=scenario.span.window,
        gap_resolution=evaluation.resolution,
        orbits=summarise_orbits(scenario.spacecraft),
        looks_have_duration=scenario.has_footprints,
        parallels=plan.parallels,
        by_latitude=evaluation.by_latitude,
        evaluation=evaluation,
        months=format_year_months(CloudModel(scenario).months)
        if scenario.request.has_clouds
        else (),
        latency=extract_latency(with_effects.extras),
        parts=parts,
        verdicts=verdicts,
        after_loss=losses and summarise_losses(losses),
    )
