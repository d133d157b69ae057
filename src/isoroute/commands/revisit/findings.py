"""A plan's gaps, with what they rest on."""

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
from isoroute.commands.revisit.losses import AfterLoss, after_loss_of, latency_of
from isoroute.ground.parallels import Parallels
from isoroute.model.span import Window
from isoroute.planning.assumptions import (
    OrbitSummary,
    assumptions_of,
    caption_of,
    ground_text,
    orbits_of,
)
from isoroute.planning.usable import delivery_lines
from isoroute.render.view import Findings
from isoroute.statistics.gap_table import CLEAR_LOOKS, LOOKS, GapTable
from isoroute.statistics.stats import Latency, LatitudeStats, Month, OverallStats, PlaceStats

_PLACES_IN_A_PIECE = 2000


@dataclass(frozen=True, eq=False, kw_only=True)
class RevisitFindings(Findings):
    engine: str
    engine_reason: str
    window: Window | None
    gap_resolution: float | None
    orbits: tuple[OrbitSummary, ...]
    #: Whether a look lasts a while, as under a round footprint.
    looks_last: bool
    parallels: Parallels
    by_latitude: GapTable
    by_place: Places | None
    evaluation: Evaluation
    #: Under clouds, those of the window, as "2027-06".
    months: tuple[str, ...]
    latency: Latency | None
    after_loss: AfterLoss | None

    # Every figure is computed already. Only the Python objects round them wait until they are read.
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
        """Otherwise it is shown by latitude, as one region alone is."""
        ground = self.request.ground
        return bool(ground.at or ground.by or len(ground.regions) > 1)

    @property
    def is_daylight(self) -> bool:
        """Whether its gaps are on the daylight clock."""
        return self.request.usable.clock == "daylight"

    @cached_property
    def is_cloudy(self) -> bool:
        """Whether clouds take any of its looks."""
        return self.request.has_clouds and not Sky(self.evaluation.plan.scenario).has_no_clouds

    def each_place(self, indices: Sequence[int] | None = None) -> Iterator[PlaceStats]:
        """A few at a time: all of them can take far more memory than the arrays."""
        if not self.by_place or not (sites := self.request.ground.places):
            return
        rows = np.arange(len(sites)) if indices is None else np.array(indices)
        for own in np.split(rows, range(_PLACES_IN_A_PIECE, len(rows), _PLACES_IN_A_PIECE)):
            progress.get()("Writing", int(own[0]), len(sites))
            table = self.by_place.table.rows(own)
            looks = table.figures[:, LOOKS]
            yield from table.place_stats(
                {
                    "name": [sites.names[index] for index in own.tolist()],
                    "latitude_deg": sites.latitude_deg[own].tolist(),
                    "longitude_deg": sites.longitude_deg[own].tolist(),
                    "looks": looks.astype(np.int64).tolist()
                    if self.parallels.are_points
                    else with_nulls(looks),
                    "latitude_resolution_deg": self.by_place.latitude_resolution_deg[own].tolist(),
                    **self._usable(table, own),
                }
            )

    def _usable(self, table: GapTable, rows: Ints) -> dict[str, Sequence[object]]:
        """The fields that places have under clouds, and with stations."""
        assert self.by_place
        extras, columns = self.by_place.extras, dict[str, Sequence[object]]()
        if self.request.has_clouds:
            # The long run of an orbit has no number of looks.
            columns["clear_looks"] = with_nulls(table.figures[:, CLEAR_LOOKS])
        if extras.months is not None:
            kind = round if self.parallels.are_points else float
            columns["months"] = [
                tuple(
                    Month(name, kind(looks), clear_looks, min(chance, 1.0))
                    for name, (looks, clear_looks, chance) in zip(self.months, own, strict=True)
                )
                for own in extras.months[rows].round(12).tolist()
            ]
        if extras.latency is not None:
            columns["latency"] = [latency_of(extras, row) for row in rows.tolist()]
        return columns


def revisit_findings(plain: Evaluation) -> RevisitFindings:
    """From the evaluation of all the looks, whatever their use."""
    plan, scenario, usable = plain.plan, plain.plan.scenario, plain.plan.scenario.request.usable
    together, downlink = apply_request_effects(plain)
    evaluation, by_place = together.evaluation, places_of(together, downlink)
    lost = evaluate_losses(plain, together, downlink) if usable.lose is not None else None
    notes = evaluation.notes + plan.winter.notes
    notes += tuple(note for one in (by_place, downlink, lost) if one for note in one.notes)
    lines = delivery_lines(downlink.scenario, scenario) if downlink else ()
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
        assumptions=assumptions_of(scenario) + lines + plan.winter.assumptions,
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
        latency=latency_of(together.extras),
        after_loss=lost and after_loss_of(lost),
    )
