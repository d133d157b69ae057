"""From an evaluation of all the looks to one of those that are clear, and to their delivery."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from isoroute.analysis.area.small_polygons import Fields
from isoroute.analysis.effects.downlink import Downlink, latency_figures
from isoroute.analysis.effects.sky import Sky
from isoroute.analysis.evaluation import Evaluation, evaluate
from isoroute.analysis.points.sampling import (
    Pieces,
    along_parallels,
    at_points,
    measured,
    on_parallels,
)
from isoroute.base.arrays import Flags, Floats, Ints
from isoroute.base.errors import SettingError
from isoroute.base.limits import limits, refuse_past
from isoroute.base.notes import Note, Notes
from isoroute.base.quantities import duration, percent
from isoroute.model.spacecraft import Spacecraft
from isoroute.planning.plan import plan_for_subset
from isoroute.planning.scenario import Scenario
from isoroute.statistics.bins import COARSE_BITS, MEDIUM_BITS
from isoroute.statistics.gap_table import (
    CLEAR_LOOKS,
    COVERAGE,
    EDGE_WAIT,
    EFFECTIVE,
    LOOKS,
    MAX,
    MAX_FREQUENCY,
    MEAN,
    NONE_CLEAR,
    OPEN,
    OVERCAST,
    P95,
    GapTable,
    shortened,
)
from isoroute.statistics.looks.clear_gaps import counted_gaps
from isoroute.statistics.looks.look_table import Series
from isoroute.statistics.looks.weather_chain import MONTH, Rules
from isoroute.statistics.row_statistics import Rows

#: All the ground stands on no more parallels than this; and one of many places on so few.
MOST_PARALLELS, _LEAST_PARALLELS = 160, 24
#: Lists that are longer than this in all are binned coarsely.
_MOST_LISTED = 100_000
_STEEPEST_LOSS, _FEW_PARALLELS, _DENSE_EFFORT = 6, 20, 0.2


class Extras(NamedTuple):
    """What is known of some rows of ground beside their gaps."""

    #: By row, month and field of `MONTH`; under clouds in a window.
    months: Floats | None = None
    #: By row and field of `Latency`; with stations.
    latency: Floats | None = None


class Judged(NamedTuple):
    #: Under clouds, of the clear looks.
    evaluation: Evaluation
    extras: Extras = Extras()
    #: For each point, where the ground is points.
    point_extras: Extras = Extras()


def judged(plain: Evaluation, downlink: Downlink | None = None, places: int = 1) -> Judged:
    """As one of so many places, which share the work."""
    most = max(_LEAST_PARALLELS, min(MOST_PARALLELS, 4 * MOST_PARALLELS // places))
    is_cloudy = plain.plan.scenario.request.has_clouds
    return with_latency(
        _under_clouds(plain, most) if is_cloudy else Judged(plain), plain, downlink, most
    )


def judged_with_stations(plain: Evaluation) -> tuple[Judged, Downlink | None]:
    """For a whole request, whose stations then serve its places and losses too."""
    found, scenario = judged(plain), plain.plan.scenario
    if not scenario.request.usable.station:
        return found, None
    downlink = Downlink(scenario, np.nan_to_num(found.evaluation.overall.figures[0, EFFECTIVE]))
    return with_latency(found, plain, downlink), downlink


def judged_fields(
    scenario: Scenario, fields: Fields, counts: Ints, downlink: Downlink | None
) -> tuple[GapTable, Extras]:
    """A row for each run of so many small fields."""
    exponent, extras = scenario.loss_exponent, Extras()

    def grouped(rows: Rows) -> Rows:
        return rows.in_groups(counts, fields.area, exponent)

    table = grouped(Rows(fields.table, np.empty((len(fields.area), 0)))).table
    if scenario.request.has_clouds:
        sky = Sky(scenario)
        measure = cloud_measure(sky, rules_for(scenario).rougher(sky.memory_s))
        rows = grouped(measured(at_points(scenario, fields.points), measure, exponent))
        table = _all_clear(table) if sky.has_no_clouds else clear_figures(rows.table, table.figures)
        extras = Extras(months_in(rows, sky))
    if downlink:
        rows = measured(at_points(downlink.scenario, fields.points), downlink.measure, 2.0)
        extras = extras._replace(latency=latency_figures(grouped(rows)))
    return table, extras


def with_latency(
    found: Judged, plain: Evaluation, downlink: Downlink | None, most: int = MOST_PARALLELS
) -> Judged:
    if not downlink:
        return found
    rows, area = _deliveries(plain, downlink, most)
    each = latency_figures(rows) if plain.plan.parallels.are_points else None
    return Judged(
        found.evaluation,
        found.extras._replace(latency=latency_figures(rows.as_one(area, 2.0))),
        found.point_extras._replace(latency=each),
    )


def worked_parallels(
    plain: Evaluation, most: int = MOST_PARALLELS
) -> tuple[Floats, Floats, Floats]:
    """Latitudes that stand for the overall figures, with their longest gaps and their areas."""
    chosen, area = np.arange(len(plain.worked_deg)), plain.worked_area
    if plain.plan.is_all_ground and len(area) > most:
        reached = np.cumsum(area) / area.sum()
        chosen, counts = np.unique(
            np.searchsorted(reached, (np.arange(most) + 0.5) / most), return_counts=True
        )
        area = counts.astype(float)
    return plain.worked_deg[chosen], plain.worked[chosen, MAX], area


def ground_of(plain: Evaluation, most: int, effort: float) -> tuple[Pieces, Floats]:
    """What stands for an evaluation's overall figures, and the area of each row."""
    if plain.points:
        return at_points(plain.plan.scenario, plain.points, plain.looks), plain.worked_area
    latitude_deg, longest_s, area = worked_parallels(plain, most)
    return on_parallels(plain.plan, latitude_deg, longest_s, effort), area


def rules_for(scenario: Scenario) -> Rules:
    exponent = scenario.loss_exponent
    if scenario.request.has_clouds and exponent > _STEEPEST_LOSS:
        rule = f"would weigh only the rarest gaps under clouds. Give at most {_STEEPEST_LOSS}."
        raise SettingError("loss_exponent", exponent, rule)
    return Rules(scenario.min_gap_s, exponent)


def cloud_measure(sky: Sky, rules: Rules) -> Callable[[Series], Rows]:
    rules = rules._replace(months=len(sky.months))

    def measure(series: Series) -> Rows:
        table, months = counted_gaps(series, sky.weather(series), rules)
        return Rows(table, months.view(float).reshape(series.rows, -1))

    return measure


def months_in(rows: Rows, sky: Sky) -> Floats | None:
    return (
        rows.averages.reshape(len(rows.averages), -1, len(MONTH.names or ()))
        if sky.months
        else None
    )


def clear_figures(cloudy: GapTable, plain: Floats, radar: Floats | None = None) -> GapTable:
    """With what the figures of all the looks, and of the all-weather ones, know better."""
    figures = cloudy.figures.copy()
    with np.errstate(invalid="ignore", divide="ignore"):
        share = np.where(figures[:, LOOKS] > 0, figures[:, CLEAR_LOOKS] / figures[:, LOOKS], 0.0)
    figures[:, LOOKS], figures[:, CLEAR_LOOKS] = plain[:, LOOKS], plain[:, LOOKS] * share
    figures[:, COVERAGE] = (plain[:, COVERAGE] - figures[:, OVERCAST]).clip(0)
    figures[figures[:, COVERAGE] < 1e-9, COVERAGE] = 0.0
    is_bounded = np.isfinite(figures[:, MAX])
    if radar is not None:
        is_bounded &= radar[:, COVERAGE] >= plain[:, COVERAGE] * (
            1 - 1e-3 * (plain[:, COVERAGE] < 1)
        )
        # Otherwise the longest is a wait at the window's edge, after the last of their looks.
        is_bounded &= figures[:, MAX] <= 1.01 * radar[:, MAX]
        figures[radar[:, MAX] > 1.01 * figures[:, MAX], MAX_FREQUENCY] = 0.0
        figures[:, MAX], figures[:, OPEN] = np.fmax(figures[:, MAX], radar[:, MAX]), radar[:, OPEN]
    for column in (MAX, MAX_FREQUENCY, OPEN):
        figures[~is_bounded, column] = np.nan
    return cloudy._replace(figures=figures)


def _under_clouds(plain: Evaluation, most: int) -> Judged:
    plan, scenario = plain.plan, plain.plan.scenario
    sky, are_points, exponent = Sky(scenario), plan.parallels.are_points, scenario.loss_exponent
    way_out = "Ask for fewer days or places."
    refuse_past(
        limits.get().place_months,
        len(sky.months) * len(plan.parallels),
        "months of places",
        way_out,
    )
    rules, effort = rules_for(scenario), 1.0
    # Many looks under one spell of weather keep many gaps open at once.
    if is_dense := plain.overall.figures[0, MEAN] < sky.memory_s / 4:
        effort = _DENSE_EFFORT
    is_exact = are_points or (len(plain.worked_deg) <= _FEW_PARALLELS and not is_dense)
    measure = cloud_measure(sky, rules if is_exact else rules.rougher(sky.memory_s))

    pieces, area = ground_of(plain, most, effort)
    rows = worked = measured(pieces, measure, exponent)
    if plan.is_all_ground:
        own_pieces = on_parallels(
            plan, plan.parallels.latitude_deg, plain.by_latitude.figures[:, MAX], effort
        )
        rows = measured(own_pieces, measure, exponent)
    whole = worked.as_one(area, exponent)
    extras = Extras(months_in(whole, sky)), Extras(months_in(rows, sky) if are_points else None)
    if sky.has_no_clouds:
        by_latitude, overall = (_all_clear(one) for one in (plain.by_latitude, plain.overall))
        return Judged(plain._replace(by_latitude=by_latitude, overall=overall), *extras)

    radars = scenario.subset(instruments=lambda instrument: instrument.is_all_weather)
    radar = evaluate(plan_for_subset(plan, radars)) if radars.spacecraft else None
    bits = COARSE_BITS if len(rows.table.gap_s) > _MOST_LISTED else MEDIUM_BITS
    by_latitude, overall = (
        clear_figures(shortened(table, bits), own.figures, bound.figures if bound else None)
        for table, own, bound in (
            (rows.table, plain.by_latitude, radar and radar.by_latitude),
            (whole.table, plain.overall, radar and radar.overall),
        )
    )
    is_bounded = np.isfinite(overall.figures[0, MAX])
    bounds = radar if radar and is_bounded else plain
    notes = (note for note in plain.notes if note.code != "window-too-short")
    unseen_s = plain.overall.figures[0, OPEN] * (
        plain.overall.figures[0, OPEN] > plain.overall.figures[0, MAX]
    )
    cloudy = plain._replace(
        by_latitude=by_latitude,
        overall=overall,
        resolution=2.0**-bits,
        notes=(*notes, *window_notes(scenario, overall.figures[0], is_bounded, unseen_s)),
        worked_deg=bounds.worked_deg,
        worked=bounds.worked,
        latitude_resolution_deg=bounds.latitude_resolution_deg,
    )
    return Judged(cloudy, *extras)


def _all_clear(table: GapTable) -> GapTable:
    figures = table.figures.copy()
    figures[:, CLEAR_LOOKS] = figures[:, LOOKS]
    return table._replace(figures=figures)


def window_notes(
    scenario: Scenario, figures: Floats, is_bounded: bool, unseen_s: float = 0.0
) -> Notes:
    """A window shows no gap that is longer than itself, and few that come near.

    `unseen_s` is a time at its edge for which some ground has no look at all.
    """
    span, none = scenario.span, figures[NONE_CLEAR]
    is_night = scenario.clock_deg is not None and np.isnan(figures[P95])
    if span.periodic or not figures[COVERAGE] or is_night:
        return ()
    if none >= 0.01 or not figures[P95] < span.length_s / (3 if is_bounded else 6):
        chance = f", and the chance of no clear look at all is {percent(none)}" * bool(none > 0.001)
        fault, way_out = f"The window is short for such clouds{chance}", "Give more --days."
    elif (wait_s := np.fmax(figures[EDGE_WAIT], unseen_s)) > figures[P95]:
        wait = duration(wait_s, 2, scenario.clock_deg is not None)
        fault = f"An edge of the window cuts a wait of about {wait}"
        way_out = "Choose dates that begin and end with frequent clear looks."
    else:
        return ()
    text = f"{fault}. Only whole gaps count, so the gap figures are too low. {way_out}"
    return (Note("window-cuts-clouds", text),)


def _deliveries(plain: Evaluation, downlink: Downlink, most: int) -> tuple[Rows, Floats]:
    """Latency differs with longitude even where gaps do not."""
    scenario = downlink.scenario
    measure = partial(downlink.measure, is_flying=_flying(scenario, plain.plan.scenario.spacecraft))
    if plain.points:
        known = plain.looks if scenario is plain.plan.scenario else None
        return measured(at_points(scenario, plain.points, known), measure, 2.0), plain.worked_area
    latitude_deg, _, area = worked_parallels(plain, _LEAST_PARALLELS if downlink.sky else most)
    effort = 0.05 if downlink.sky else 0.5
    pieces = along_parallels(scenario, latitude_deg, plain.plan.parallels.outline, effort)
    return measured(pieces, measure, 2.0), area


def _flying(scenario: Scenario, remaining: Sequence[Spacecraft]) -> Flags | None:
    """Which of a whole fleet are left in a part of it, if not all."""
    ids = {spacecraft.id for spacecraft in remaining}
    is_flying = np.array([row.spacecraft.id in ids for row in scenario.observers])
    return None if is_flying.all() else is_flying
