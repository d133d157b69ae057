"""The gaps of each of several regions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from isoroute.analysis.area.small_polygons import MANY, field_gaps, is_small
from isoroute.analysis.effects.downlink import Downlink
from isoroute.analysis.effects.usable import (
    Extras,
    UsableEvaluation,
    apply_clouds_and_latency,
    apply_effects_to_polygons,
)
from isoroute.analysis.evaluation import evaluate
from isoroute.base.arrays import Floats, Ints
from isoroute.base.limits import limits
from isoroute.base.notes import Note, Notes
from isoroute.base.words import listed
from isoroute.base.work import in_parallel, quietly
from isoroute.ground.parallels import parallels_of
from isoroute.ground.region import Region
from isoroute.planning.plan import Plan, plan_on
from isoroute.statistics.bins import COARSE_BITS
from isoroute.statistics.gap_table import GapTable, no_rows, shortened, stacked

#: The regions together get this many times the work of one, and each at least this share of it.
_SURVEYS, _LEAST_SHARE = 4, 0.03
#: A region's own rows are not shown, so a few will do to start its survey from.
_FIRST_BANDS = 8


class Places(NamedTuple):
    """A row for each."""

    table: GapTable
    latitude_resolution_deg: Floats
    extras: Extras
    notes: Notes = ()


def places_of(together: UsableEvaluation, downlink: Downlink | None) -> Places | None:
    """The points or regions of a request, given the evaluation of them all together."""
    whole = together.evaluation
    plan, ground = whole.plan, whole.plan.scenario.request.ground
    if ground.at:
        return Places(whole.by_latitude, np.zeros(len(ground.at)), together.point_extras)
    if len(ground.regions) < 2:
        own = Places(whole.overall, np.array([whole.latitude_resolution_deg]), together.extras)
        return own if ground.regions else None

    regions, resolution_deg = ground.regions, np.zeros(len(ground.regions))
    table, extras, row_of = _small_ones(plan, regions, downlink)
    others, tables, rough = np.flatnonzero(row_of < 0).tolist(), [table], []
    survey_us = int(
        limits.get().survey_us * min(1.0, max(_SURVEYS / (len(others) or 1), _LEAST_SHARE))
    )

    def surveyed(index: int) -> UsableEvaluation:
        region, latitudes = regions[index], ground.latitudes_deg
        parallels = (
            region.cut(parallels_of(latitudes)) if latitudes else region.parallels(_FIRST_BANDS)
        )
        token = limits.set(replace(limits.get(), survey_us=survey_us))
        try:
            with quietly():
                return apply_clouds_and_latency(
                    evaluate(plan_on(plan.scenario, parallels)), downlink, len(others)
                )
        finally:
            limits.reset(token)

    each = in_parallel("Places", surveyed, others, 1)
    for index, (found, own_extras, _) in zip(others, each, strict=True):
        extras.append(own_extras)
        row_of[index] = len(table.figures) + len(tables) - 1
        resolution_deg[index] = found.latitude_resolution_deg
        tables.append(found.overall)
        rough += [regions[index].name for note in found.notes if note.code == "rough-averages"]
    text = (
        f"The coverage, mean and effective gap of {listed(rough)} may be off by over 0.1%, as "
        "there was not the time for more parallels. Ask for fewer places."
    )
    columns = ([one for one in own if one is not None] for own in zip(*extras, strict=True))
    joined = Extras(*(np.concatenate(own)[row_of] if own else None for own in columns))
    notes = (Note("rough-averages", text),) * bool(rough)
    return Places(stacked(tables).rows(row_of), resolution_deg, joined, notes)


def _small_ones(
    plan: Plan, regions: Sequence[Region], downlink: Downlink | None
) -> tuple[GapTable, list[Extras], Ints]:
    """The rows of the regions that are made of small polygons, and each region's row or -1."""
    scenario, row_of = plan.scenario, np.full(len(regions), -1)
    polygons = np.concatenate([one.parts for one in regions])
    owner = np.arange(len(regions)).repeat([len(one.parts) for one in regions])
    is_fit = np.bincount(owner, ~is_small(scenario, polygons)) == 0
    applies = plan.is_all_ground and plan.by_longitude and not scenario.request.ground.latitudes_deg
    if not applies or is_fit.sum() < MANY:
        return no_rows(), [], row_of
    found, owner = field_gaps(scenario, polygons[is_fit[owner]]), owner[is_fit[owner]]
    is_fit &= np.bincount(owner, ~found.is_sound, len(regions)) == 0
    numbers, counts = np.unique(owner, return_counts=True)
    row_of[numbers] = np.where(is_fit[numbers], np.arange(len(numbers)), -1)
    table, extras = apply_effects_to_polygons(scenario, found, counts, downlink)
    return shortened(table, COARSE_BITS), [extras], row_of
