"""A scenario's slices, and the waits between them along one parallel."""

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.engines.sweep import Rectangles, closed, waits, within, wrapped
from isoroute.model.span import Span
from isoroute.planning.scenario import SLICE_S, Scenario
from isoroute.planning.workload import refuse_too_much
from isoroute.traces.source import TraceSource

#: The edge of daylight moves 7 km in this time.
_DAYLIGHT_SLICE_S = 15.0


def trace_source(
    scenario: Scenario, span: Span, parallels: int, slice_s: float = SLICE_S
) -> TraceSource:
    """For so many parallels, unless that is past the limits."""
    sun_deg = scenario.request.time.min_sun_elevation_deg
    slice_s = slice_s if sun_deg is None else min(slice_s, _DAYLIGHT_SLICE_S)
    refuse_too_much(scenario, span, parallels, slice_s)
    return TraceSource(scenario.satellites, span, scenario.geometry, sun_deg, slice_s)


def waits_on(
    scenario: Scenario,
    source: TraceSource,
    latitude_deg: float,
    stretches: Floats | None,
    origin_deg: float = -180.0,
) -> Rectangles:
    """All waits over the scenario's span. Longitude runs from the origin, along the stretches."""
    west, east, start, _, end = source.slices(latitude_deg)
    span = scenario.span
    if span.periodic:
        moved_s = np.floor(start / span.length_s) * span.length_s
        start, end = start - moved_s, end - moved_s
    looks = wrapped(Rectangles(west - origin_deg / 360, east - origin_deg / 360, start, end))[0]
    if stretches is not None:
        looks = within(looks, stretches)
    found = waits(looks, scenario.min_gap_s)
    return closed(found, span.length_s, scenario.min_gap_s) if span.periodic else found


def cut_by_edges(found: Rectangles, span: Span) -> tuple[Rectangles, Floats]:
    """The waits of seen ground that a window's start or end cuts, and how long they last in it."""
    edge = found.where(np.flatnonzero(np.isinf(found.start) ^ np.isinf(found.end)))
    return edge, np.minimum(edge.end, span.end_s) - np.maximum(edge.start, span.start_s)
