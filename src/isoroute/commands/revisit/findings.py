"""The findings of a revisit analysis: gap statistics, assumptions and notes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from isoroute.analysis.effects.loss import evaluate_losses
from isoroute.analysis.effects.sky import Sky, month_names
from isoroute.analysis.effects.usable import apply_request_effects
from isoroute.analysis.evaluation import Evaluation
from isoroute.analysis.places import Places, places_of
from isoroute.base.arrays import Ints, with_nulls
from isoroute.base.work import progress
from isoroute.commands.revisit.losses import AfterLoss, latency_of, summarise_losses
from isoroute.ground.parallels import Parallels
from isoroute.model.span import Window
from isoroute.planning.assumptions import (
    OrbitSummary,
    assumptions_of,
    caption_of,
    ground_text,
    orbits_of,
    summarise_assumptions,
)
from isoroute.planning.usable import delivery_lines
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
    looks_last: bool
    parallels: Parallels
    by_latitude: GapTable
    by_place: Places | None
    evaluation: Evaluation
    #: The months of the window, written as "2027-06". Empty without clouds.
    months: tuple[str, ...]
    latency: Latency | None
    after_loss: AfterLoss | None

    # Every figure is computed already. Only the Python objects are created lazily.
    @cached_property
    def overall(self) -> OverallStats:
        return self.evaluation.stats()

    @cached_property
    def latitudes(self) -> tuple[LatitudeStats, ...]:
        if self.parallels.are_points:
            return ()
        return self.by_latitude.latitude_stats(self.parallels.latitude_deg)

    @cached_property
    def places(self) -> tuple[PlaceStats, ...]:
        return tuple(self.each_place())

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
        return self.request.has_clouds and not Sky(self.evaluation.plan.scenario).has_no_clouds

    def each_place(self, indices: Sequence[int] | None = None) -> Iterator[PlaceStats]:
        """Yield the statistics of the places at `indices`, by default all, in batches.

        Objects for all places at once can take far more memory than the arrays.
        """
        if not self.by_place or not (sites := self.request.ground.places):
            return
        rows = np.arange(len(sites)) if indices is None else np.array(indices)
        for batch in np.split(rows, range(_PLACES_PER_BATCH, len(rows), _PLACES_PER_BATCH)):
            progress.get()("Writing", int(batch[0]), len(sites))
            table = self.by_place.table.rows(batch)
            looks = table.figures[:, LOOKS]
            yield from table.place_stats(
                {
                    "name": [sites.names[index] for index in batch.tolist()],
                    "latitude_deg": sites.latitude_deg[batch].tolist(),
                    "longitude_deg": sites.longitude_deg[batch].tolist(),
                    "looks": looks.astype(np.int64).tolist()
                    if self.parallels.are_points
                    else with_nulls(looks),
                    "latitude_resolution_deg": self.by_place.latitude_resolution_deg[
                        batch
                    ].tolist(),
                    **self._collect_effect_fields(table, batch),
                }
            )

    def _collect_effect_fields(self, table: GapTable, rows: Ints) -> dict[str, Sequence[object]]:
        """Return the cloud and latency fields of `PlaceStats` for some places, by field name."""
        assert self.by_place
        extras, columns = self.by_place.extras, dict[str, Sequence[object]]()
        if self.request.has_clouds:
            # Long-run statistics have no interval, so they have no look counts.
            columns["clear_looks"] = with_nulls(table.figures[:, CLEAR_LOOKS])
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
            columns["latency"] = [latency_of(extras, row) for row in rows.tolist()]
        return columns


def revisit_findings(all_looks: Evaluation) -> RevisitFindings:
    """Apply clouds, latency and satellite loss to an evaluation, and collect the findings."""
    plan, scenario, usable = (
        all_looks.plan,
        all_looks.plan.scenario,
        all_looks.plan.scenario.request.usable,
    )
    with_effects, downlink = apply_request_effects(all_looks)
    evaluation, by_place = with_effects.evaluation, places_of(with_effects, downlink)
    losses = evaluate_losses(all_looks, with_effects, downlink) if usable.lose is not None else None
    notes = evaluation.notes + plan.winter.notes
    notes += tuple(note for step in (by_place, downlink, losses) if step for note in step.notes)
    station_assumptions = delivery_lines(downlink.scenario, scenario) if downlink else ()
    ground = (
        scenario.request.ground.description
        if by_place
        else ground_text(plan.parallels, plan.is_all_ground)
    )
    return RevisitFindings(
        caption=caption_of(scenario, ground, plan.winter),
        by_place=by_place,
        request=scenario.request,
        notes=notes,
        assumptions=assumptions_of(scenario) + station_assumptions + plan.winter.assumptions,
        assumption_summaries=summarise_assumptions(scenario),
        engine=plan.engine,
        engine_reason=plan.engine_reason,
        window=scenario.span.window,
        gap_resolution=evaluation.resolution,
        orbits=orbits_of(scenario.spacecraft),
        looks_last=scenario.has_footprints,
        parallels=plan.parallels,
        by_latitude=evaluation.by_latitude,
        evaluation=evaluation,
        months=month_names(Sky(scenario).months) if scenario.request.has_clouds else (),
        latency=latency_of(with_effects.extras),
        after_loss=losses and summarise_losses(losses),
    )
