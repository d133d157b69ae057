"""The dated looks at points, and the passes over areas."""

from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from functools import partial
from typing import Unpack

import numpy as np

from isoroute.analysis.effects.downlink import Downlink
from isoroute.analysis.overpasses.geometry import views_of
from isoroute.analysis.overpasses.passes import Wanted as WantedPasses
from isoroute.analysis.overpasses.passes import passes_at, passes_over
from isoroute.base.arrays import Floats
from isoroute.base.errors import InputError, MethodError
from isoroute.base.hints import Hint
from isoroute.base.notes import distinct
from isoroute.base.quantities import duration
from isoroute.base.words import listed
from isoroute.commands.overpasses.findings import Overpass, OverpassFindings
from isoroute.commands.overpasses.result import Overpasses, OverpassView
from isoroute.commands.overpasses.together import groups_within, mission_numbers
from isoroute.inputs.options.ground import AreaKeywords, PlaceKeywords
from isoroute.inputs.options.parts import Duration, FleetKeywords, Time, TimeKeywords
from isoroute.inputs.options.table import default_of
from isoroute.inputs.options.usable import CloudKeywords, StationKeywords
from isoroute.inputs.request import Request, request_for
from isoroute.inputs.sources import Source
from isoroute.model import earth
from isoroute.model.span import Span
from isoroute.planning.assumptions import assumptions_of, caption_of
from isoroute.planning.fleet import list_nominal_names
from isoroute.planning.scenario import Scenario, Wanted, scenario_of
from isoroute.planning.spans import window_span
from isoroute.planning.usable import delivery_lines
from isoroute.search.patterns import with_best_walkers

__all__ = ["Overpass", "Overpasses", "overpasses"]


class OverpassKeywords(
    FleetKeywords,
    AreaKeywords,
    PlaceKeywords,
    TimeKeywords,
    CloudKeywords,
    StationKeywords,
    total=False,
):
    together_s: Duration


@dataclass(frozen=True, kw_only=True)
class OverpassRequest(Request):
    together_s: float | None = None


def overpasses(*sources: Source, **options: Unpack[OverpassKeywords]) -> Overpasses:
    """The looks at the points `at`, or the passes over a `region`, by default for 30 days.

    >>> looks = overpasses("sentinel-2", at=(46.95, 7.45), start="2026-08-05", days=3).overpasses
    >>> [(look.satellite, look.time.day) for look in looks]
    [('SENTINEL-2B', 6)]
    """
    request = request_for(OverpassRequest, "overpasses", sources, options)
    if not (places := request.ground.places):
        raise InputError(
            "There is no point to look at." + Hint("Give {at=LATITUDE,LONGITUDE}[, or {region}].")
        )
    if not request.time.start:
        today = datetime.combine(datetime.now(request.zones[0]).date(), datetime.min.time())
        request = replace(request, time=replace(request.time, start=today))
    if request.has_clouds and not (request.time.days or request.time.end or request.needs_dates):
        # Gaps under clouds get a year. A list of looks does not.
        request = replace(request, time=replace(request.time, days=default_of("days")))
    request = with_best_walkers(request)
    span, windows_s = _windows(request, len(places))
    scenario, ground = _scenario(request, windows_s), request.ground

    grouping, lines = None, []
    if (within_s := request.together_s) is not None:
        grouping = partial(groups_within, within_s, mission_numbers(scenario.observers))
        lines.append(
            f"Only looks that another mission matches within {duration(within_s)} are listed."
        )
    wanted = WantedPasses(windows_s, grouping)
    found = (
        passes_at(scenario, ground.at, wanted)
        if ground.at
        else passes_over(scenario, ground.regions, wanted)
    )
    if found.samples:
        lines.append(
            f"Shares of an area are counted on about {found.samples:,} points and its outline, so "
            "a thinner sliver can be missed."
        )
    if len(np.unique(windows_s, axis=0)) > 1:
        lines.append("Each place has the window in its own zone. The dates above are the first's.")
    notes, delivery = scenario.notes + ground.notes + found.notes, None
    if request.usable.station:
        downlink = Downlink(scenario)
        # All of an area's picture can come down only once it has been taken.
        taken_s = found.passes.time_s if ground.at else found.passes.end_s
        delivery = downlink.contacts.next(found.passes.observer, taken_s)
        notes, lines = notes + downlink.notes, [*lines, *delivery_lines(scenario, scenario)]
    shown = replace(scenario, span=span, request=request)
    findings = OverpassFindings(
        request=request,
        notes=distinct(notes),
        assumptions=(*assumptions_of(shown), *lines),
        caption=caption_of(shown, ground.description),
        places=places,
        observers=scenario.observers,
        passes=found.passes,
        views=views_of(scenario.observers, found.passes),
        span=span,
        delivery=delivery,
    )
    return Overpasses(OverpassView(findings))


def _windows(request: Request, places: int) -> tuple[Span, Floats]:
    """The first place's window, and a row of start and end for each."""

    def span_in(zone: tzinfo) -> Span:
        return window_span(replace(request, time=replace(request.time, tz=str(zone))), ())

    spans = {zone: span_in(zone) for zone in dict.fromkeys(request.zones)}
    ends_s = [(spans[zone].start_s, spans[zone].end_s) for zone in request.zones]
    return replace(spans[request.zones[0]], zone=request.zones[0]), np.broadcast_to(
        ends_s, (places, 2)
    )


def _scenario(request: Request, windows_s: Floats) -> Scenario:
    """For all the places' windows together."""
    start, end = (earth.moment(float(one)) for one in (windows_s.min(), windows_s.max()))
    time = Time(start=start, end=end, tz=request.time.tz)
    scenario = scenario_of(replace(request, time=time), Wanted.LOOKS)
    if nominal := list_nominal_names(scenario.spacecraft):
        raise MethodError(
            f"{listed(nominal)} is known by its orbit alone, so its passes have no dates. "
            "Give an element file."
        )
    return scenario
