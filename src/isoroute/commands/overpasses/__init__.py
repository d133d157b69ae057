"""The `overpasses` command: dated looks at points, and dated passes over regions."""

from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from functools import partial
from typing import Unpack

import numpy as np

from isoroute.analysis.effects.downlink import Downlink
from isoroute.analysis.overpasses.passes import PassFilter
from isoroute.analysis.overpasses.same_track import find_previous_same_track_s
from isoroute.analysis.overpasses.search import find_region_passes, find_site_passes
from isoroute.analysis.overpasses.viewing_geometry import compute_viewing_geometry
from isoroute.analysis.tasking.image_plan import plan_images, require_plannable
from isoroute.base.arrays import Floats
from isoroute.base.errors import InputError, MethodError
from isoroute.base.hints import Hint, mention_option
from isoroute.base.limits import output_formats
from isoroute.base.notes import deduplicate_notes
from isoroute.base.quantities import format_duration
from isoroute.base.words import join_names
from isoroute.commands.overpasses.coincidences import (
    group_coincident_passes,
    require_mission_indices,
)
from isoroute.commands.overpasses.findings import Overpass, OverpassFindings
from isoroute.commands.overpasses.plan_text import list_plan_assumptions
from isoroute.commands.overpasses.result import Overpasses, OverpassView
from isoroute.commands.overpasses.strips import STRIP_FORMATS, get_strip_limit
from isoroute.commands.overpasses.timing import build_timing_notes
from isoroute.inputs.fleet.reader import read_fleet
from isoroute.inputs.options.ground import AreaKeywords, PlaceKeywords
from isoroute.inputs.options.parts import (
    Duration,
    FleetKeywords,
    TimeKeywords,
    TimeSettings,
    TrackKeywords,
)
from isoroute.inputs.options.table import get_default
from isoroute.inputs.options.usability import CloudKeywords, StationKeywords
from isoroute.inputs.request import Request, parse_request
from isoroute.inputs.sources import Source
from isoroute.model import earth
from isoroute.model.span import Span
from isoroute.planning.assumptions.effects import list_downlink_assumptions
from isoroute.planning.assumptions.headline import format_caption
from isoroute.planning.assumptions.summary import list_assumptions, summarise_assumptions
from isoroute.planning.fleet import list_nominal_names
from isoroute.planning.scenario import Scenario, ScenarioNeeds, build_scenario
from isoroute.planning.spans import resolve_window_span
from isoroute.planning.tabulated import select_tabulated
from isoroute.search.patterns import choose_walker_patterns

__all__ = ["Overpass", "Overpasses", "overpasses"]


class OverpassKeywords(
    FleetKeywords,
    AreaKeywords,
    PlaceKeywords,
    TimeKeywords,
    TrackKeywords,
    CloudKeywords,
    StationKeywords,
    total=False,
):
    """The keyword options of `overpasses`."""

    together_s: Duration
    plan: bool | None


@dataclass(frozen=True, kw_only=True)
class OverpassRequest(Request):
    """A parsed request for a list of overpasses."""

    together_s: float | None = None
    plan: bool | None = None


def overpasses(*sources: Source, **options: Unpack[OverpassKeywords]) -> Overpasses:
    """List the dated looks at points, or the passes over regions, in order of time.

    The list shows geometric access, not whether an operator acquired an image. By default the
    window is 30 days from today, or the interval that any ephemeris files share.

    Args:
        *sources: The satellites: catalogue missions, orbit files, element sets, studies or fleets.
            Without a source, the orbit options define them.
        **options: The options of `isoroute overpasses`, as keywords. `at` gives the points, and
            `region` or `bbox_deg` gives the regions. `start` with `days` or `end` sets the window,
            and `tz` sets its time zone and adds local times. `together_s` keeps only the looks that
            another mission matches within that time. `clear` or `clouds` adds clear-sky
            probabilities, and `station` adds downlink times. `plan` chooses an image strip on each
            pass of a tasked instrument over a region.

    Returns:
        The overpasses, with their times, viewing angles and Sun angles.

    Raises:
        InputError: If an option is invalid, no place is specified, no satellite is operational in
            the window, or a satellite's position along its orbit is unknown.

    Example:
        >>> result = overpasses("sentinel-2", at=(46.95, 7.45), start="2026-08-05", days=3)
        >>> [(look.satellite, look.time.day) for look in result.overpasses]
        [('SENTINEL-2B', 6)]
    """
    request = parse_request(OverpassRequest, "overpasses", sources, options)
    if not (places := request.ground.places):
        raise InputError(
            "No place is specified." + Hint("Set {at=LATITUDE,LONGITUDE}[, or {region}].")
        )
    if request.plan and request.ground.at:
        raise InputError(
            mention_option("plan")
            + " needs an area to cover, and one image covers a point."
            + Hint("Set {region}[, or add {radius_km}].")
        )
    if any(group.has_tabulated_states for group in request.fleet):
        request = _fit_window_to_tables(request)
    if not request.time.start:
        today = datetime.combine(datetime.now(request.zones[0]).date(), datetime.min.time())
        request = replace(request, time=replace(request.time, start=today))
    if request.has_clouds and not (request.time.days or request.time.end or request.needs_dates):
        # Clouds would make the default window a year, which suits gaps but not a list of looks.
        request = replace(request, time=replace(request.time, days=get_default("days")))
    request = choose_walker_patterns(request)
    span, windows_s = _compute_place_windows(request, len(places))
    scenario = _build_overpass_scenario(request, windows_s)
    ground = request.ground

    if request.plan:
        require_plannable(scenario.observers)
    grouping, extra_assumptions = None, []
    if (within_s := request.together_s) is not None:
        mission_indices = require_mission_indices(scenario.observers)
        grouping = partial(group_coincident_passes, within_s, mission_indices)
        extra_assumptions.append(
            f"Only looks that another mission matches within {format_duration(within_s)} are "
            "listed."
        )
    pass_filter = PassFilter(windows_s, grouping)
    # Grouping may leave few enough strips out of any number of passes.
    has_strip_per_pass = output_formats.get() & STRIP_FORMATS and not grouping
    output_limit = get_strip_limit() if has_strip_per_pass else None
    if ground.at:
        pass_list = find_site_passes(scenario, ground.at, pass_filter, output_limit)
    else:
        pass_list = find_region_passes(scenario, ground.regions, pass_filter, output_limit)
    if pass_list.sample_count:
        extra_assumptions.append(
            f"Coverage is sampled at about {pass_list.sample_count:,} points and on the outline, "
            "so thin slivers can be missed."
        )
    if len(np.unique(windows_s, axis=0)) > 1:
        extra_assumptions.append(
            "Each place uses its own time zone. The dates above are for the first place."
        )
    notes, passes, plan = scenario.notes + ground.notes + pass_list.notes, pass_list.passes, None
    if request.plan:
        plan, passes = plan_images(scenario, ground.regions, passes, windows_s)
        extra_assumptions += list_plan_assumptions(scenario)
    views = compute_viewing_geometry(scenario.observers, passes, places.fill_heights_m())
    notes += build_timing_notes(scenario.observers, passes, views.time_error_s)
    # A pass over a region may be dark in places although its middle is sunlit.
    if ground.at and not np.any(views.sun_elevation_deg < 0):
        notes = tuple(note for note in notes if note.code != "night-counted")
    delivery = None
    if request.usable.station:
        downlink = Downlink(scenario)
        # The image of a region can be downlinked in full only after the pass ends.
        acquired_s = passes.time_s if ground.at else passes.end_s
        delivery = downlink.contacts.find_next(passes.observer, acquired_s)
        notes += downlink.notes
        extra_assumptions += list_downlink_assumptions(scenario, scenario)
    reported_scenario = replace(scenario, span=span, request=request)
    findings = OverpassFindings(
        request=request,
        notes=deduplicate_notes(notes),
        assumptions=(*list_assumptions(reported_scenario), *extra_assumptions),
        assumption_summaries=summarise_assumptions(reported_scenario),
        caption=format_caption(reported_scenario, ground.description),
        terms=scenario.terms,
        places=places,
        observers=scenario.observers,
        passes=passes,
        views=views,
        span=span,
        delivery=delivery,
        previous_same_track_s=find_previous_same_track_s(
            scenario, passes, views.track, is_filtered=bool(grouping)
        ),
        plan=plan,
    )
    return Overpasses(OverpassView(findings))


def _fit_window_to_tables(request: OverpassRequest) -> OverpassRequest:
    """Fill in the ends of the window that a request leaves open, from its tables of states."""
    fleet, time = read_fleet(request.fleet)[0], request.time
    if not select_tabulated(fleet):
        return request
    span = resolve_window_span(request, fleet)
    end = time.end or (None if time.days else earth.to_datetime(span.end_s))
    return replace(
        request, time=replace(time, start=time.start or earth.to_datetime(span.start_s), end=end)
    )


def _compute_place_windows(request: Request, place_count: int) -> tuple[Span, Floats]:
    """Return the first place's window, and an array of every place's start and end times."""

    def resolve_span_in(zone: tzinfo) -> Span:
        """Return the requested window, with its dates read in this time zone."""
        return resolve_window_span(replace(request, time=replace(request.time, tz=str(zone))), ())

    spans = {zone: resolve_span_in(zone) for zone in dict.fromkeys(request.zones)}
    ends_s = [(spans[zone].start_s, spans[zone].end_s) for zone in request.zones]
    first_zone = request.zones[0]
    return replace(spans[first_zone], zone=first_zone), np.broadcast_to(ends_s, (place_count, 2))


def _build_overpass_scenario(request: Request, windows_s: Floats) -> Scenario:
    """Build a scenario that spans every place's window, or raise if a satellite has no phase."""
    start, end = (
        earth.to_datetime(float(windows_s.min())),
        earth.to_datetime(float(windows_s.max())),
    )
    time = TimeSettings(start=start, end=end, tz=request.time.tz)
    scenario = build_scenario(replace(request, time=time), ScenarioNeeds.LOOKS)
    if nominal_names := list_nominal_names(scenario.spacecraft):
        raise MethodError(
            f"Only the orbit is known for {join_names(nominal_names)}, so its passes have no "
            "dates. Specify a file of element sets."
        )
    return scenario
