"""The scenario: the spacecraft of a request, and the interval over which they are analysed."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import Literal

import numpy as np

from isoroute.access.constraints.sun_elevation import MinSunElevation
from isoroute.base.arrays import Floats
from isoroute.base.errors import MethodError
from isoroute.base.hints import Hint
from isoroute.base.notes import Note, Notes
from isoroute.base.words import listed
from isoroute.inputs import catalogue
from isoroute.inputs.fleet.current import select_current
from isoroute.inputs.fleet.groups import Group
from isoroute.inputs.options.table import default_of
from isoroute.inputs.request import Request
from isoroute.model.constraint import Constraint
from isoroute.model.earth import DAY_S, Geometry
from isoroute.model.sensor import RoundSensor, StripSensor
from isoroute.model.spacecraft import (
    Instrument,
    Observer,
    Spacecraft,
    SpacecraftId,
    filter_periods,
    group_observers,
    list_ephemerides,
    list_epochs_s,
    list_observers,
)
from isoroute.model.span import Span
from isoroute.planning.daylight import (
    add_sunlit_ascending_passes,
    clock_limit_deg,
    get_sun_limit_deg,
    radar_notes,
)
from isoroute.planning.epochs import far_epoch_notes
from isoroute.planning.fleet import (
    list_multi_instrument_names,
    nominal_place_notes,
    read_observing_fleet,
)
from isoroute.planning.service import (
    as_of_the_catalogue,
    in_service,
    missing_element_notes,
    past_service_notes,
)
from isoroute.planning.spans import steady_span, window_span, winter_spans
from isoroute.propagation import holding
from isoroute.propagation.drag import decay_notes

#: The longest that a slice of a trace lasts.
SLICE_S = 60.0
#: Anything shorter is rounding between looks at the same instant.
_LEAST_GAP_S = 1e-3


class Wanted(Enum):
    """What a question needs of the fleet."""

    GAPS = auto()
    #: An orbit that never repeats has no steady state for these.
    GAPS_BY_LONGITUDE = auto()
    #: Looks are listed as they are, so none are merged.
    LOOKS = auto()


@dataclass(frozen=True)
class Scenario:
    #: With the defaults that depend on the fleet filled in, so that it asks the same when saved.
    request: Request
    spacecraft: Sequence[Spacecraft]
    #: One orbit or a common period make a steady state.
    kind: Literal["one orbit", "common period", "window"]
    #: For one orbit, its cycle, or one revolution if it has none.
    span: Span
    notes: Notes
    #: Why a window stands in for the steady state, if none was asked for.
    unsteady: str = ""
    #: Where the south has a window of its own, of the same length.
    southern_span: Span | None = None
    #: On the daylight clock, the height of the Sun from which time counts.
    clock_deg: float | None = None

    @cached_property
    def observers(self) -> list[Observer]:
        """The flat rows that kernels work on. Traces and looks refer to them by index."""
        return list_observers(self.spacecraft)

    def subset(
        self,
        spacecraft_ids: Collection[SpacecraftId] | None = None,
        *,
        instruments: Callable[[Instrument], bool] | None = None,
        span: Span | None = None,
    ) -> "Scenario":
        """Return the same scenario for some of its spacecraft or instruments, or a shorter window.

        The result has no spacecraft if nothing matches. In a steady state, its period is that of
        the spacecraft that remain.
        """
        rows = self.observers
        if spacecraft_ids is not None:
            rows = [row for row in rows if row.spacecraft.id in spacecraft_ids]
        if instruments:
            rows = [row for row in rows if instruments(row.instrument)]
        if span:
            if not any(window.contains(span) for window in self.spans):
                raise ValueError("A subset's interval must lie within the scenario's window.")
            rows = [row for row in rows if row.serves_in(span.start_s, span.end_s)]
            return replace(self.with_observers(rows), span=span, southern_span=None)
        subset = self.with_observers(rows)
        if self.kind == "common period" and rows:
            steady = steady_span(subset.spacecraft, needs_period=True)
            assert not isinstance(steady, str)
            return replace(subset, kind=steady.kind, span=steady.span)
        return subset

    def with_observers(self, observers: Iterable[Observer]) -> "Scenario":
        """Replace the fleet by these rows, which keep their order. The interval is unchanged."""
        return replace(self, spacecraft=group_observers(observers))

    @property
    def spans(self) -> tuple[Span, ...]:
        return (self.span, self.southern_span) if self.southern_span else (self.span,)

    def span_at(self, latitude_deg: float) -> Span:
        return self.spans[-1 if latitude_deg < 0 else 0]

    def find_starts_s(self, latitude_deg: Floats) -> Floats:
        """Find when the span of each latitude starts, since the south may have its own."""
        return np.where(latitude_deg < 0, self.spans[-1].start_s, self.span.start_s)

    @property
    def geometry(self) -> Geometry:
        return self.request.measure.geometry

    @property
    def min_gap_s(self) -> float:
        given_s = self.request.measure.min_gap_s
        return max(default_of("min_gap_s") if given_s is None else given_s, _LEAST_GAP_S)

    @property
    def loss_exponent(self) -> float:
        return self.request.measure.loss_exponent

    @cached_property
    def constraints(self) -> list[Constraint]:
        """The distinct constraints that apply. A steady state has no dates, and applies none."""
        if self.kind != "window":
            return []
        instruments = (row.instrument for row in self.observers)
        return list({item: None for instrument in instruments for item in instrument.constraints})

    @property
    def has_sun_limit(self) -> bool:
        return any(isinstance(constraint, MinSunElevation) for constraint in self.constraints)

    @cached_property
    def has_footprints(self) -> bool:
        return any(isinstance(row.sensor, RoundSensor) for row in self.observers)


def scenario_of(request: Request, wanted: Wanted = Wanted.GAPS) -> Scenario:
    """The steady state where there is one and no dates are asked for, and otherwise a window."""
    fleet, fleet_notes = read_observing_fleet(request)
    notes = request.notes + fleet_notes
    if wanted is not Wanted.LOOKS:
        request, sensor_notes = _with_one_look_a_pass(request, fleet)
        notes += sensor_notes
    is_dated = request.is_dated
    notes += nominal_place_notes(fleet, is_dated) + radar_notes(request.fleet)

    if is_dated:
        scenario = _window(request, fleet, notes, wanted)
    else:
        scenario = _steady_state(request, fleet, notes, wanted)
    if request.usable.clock == "daylight":
        scenario = replace(scenario, clock_deg=clock_limit_deg(scenario.observers))
    if scenario.geometry == "paper":
        _refuse_beyond_paper(scenario)
    missing = missing_element_notes(request.fleet, scenario.spacecraft)
    return replace(scenario, notes=scenario.notes + missing) if missing else scenario


def _with_one_look_a_pass(request: Request, fleet: Sequence[Spacecraft]) -> tuple[Request, Notes]:
    """Two sensors of one satellite see a point together, but their slices are timed apart."""
    if request.measure.min_gap_s is not None or not (twice := list_multi_instrument_names(fleet)):
        return request, ()
    text = (
        f"{listed(twice)}: given with several sensors, so looks under "
        f"{SLICE_S:g} s apart count as one. --min-gap sets another limit."
    )
    merged = replace(request, measure=replace(request.measure, min_gap_s=SLICE_S))
    return merged, (Note("sensors-merged", text),)


def _steady_state(
    request: Request, fleet: Sequence[Spacecraft], notes: Notes, wanted: Wanted
) -> Scenario:
    """Or a window in its place, where the fleet has none."""
    current = select_current(fleet)
    present, holding_notes = holding.hold(current, detect=True)
    steady = steady_span(present, needs_period=wanted is Wanted.GAPS_BY_LONGITUDE)
    if not isinstance(steady, str):
        notes += decay_notes(current)
        # The vector method knows no window, so whoever asks for it gets the orbit as it is now.
        passing = "" if request.measure.engine == "vector" else _why_passing(present)
        passing = _why_steered(request.fleet) or passing
        if not passing:
            return Scenario(
                request, present, *steady, notes + past_service_notes(current) + holding_notes
            )
        steady = passing
    start = "the newest epoch" if list_epochs_s(fleet) else "the date shown"
    days = window_span(request, fleet).length_s / DAY_S
    text = (
        f"There is no steady state, as {steady}. The answer is for a window of "
        f"{days:g} days from {start}; --start and --days set another."
    )
    window = _window(request, fleet, (*notes, Note("no-steady-state", text)), wanted)
    return replace(window, unsteady=steady)


def _why_steered(groups: Sequence[Group]) -> str:
    for group in groups:
        is_as_flown = group.mission and not (group.settings.repeat or group.settings.altitude_km)
        if is_as_flown and catalogue.find(group.label)[0].moves_its_track:
            return f"{group.label} moves its track on purpose"
    return ""


def _why_passing(fleet: Sequence[Spacecraft]) -> str:
    """Why the long run of the element sets' one orbit would mislead, or nothing if it would not."""
    if len(list_epochs_s(fleet)) < len(list_ephemerides(fleet)):
        return ""
    first = list_observers(fleet[:1])[0]
    if first.ephemeris.predict_decay_s() is not None:
        return f"{first.name} is falling"
    if get_sun_limit_deg(first.instrument) is not None and not first.orbit.is_sun_synchronous:
        return f"{first.name} needs daylight, and its local time drifts"
    if cycle := first.ephemeris.find_nearby_cycle():
        # So near a cycle the long run takes years, and drag moves the orbit on long before.
        return (
            f"{first.name} seems only to pass the {cycle} repeat cycle "
            f"(--repeat {cycle} holds it there)"
        )
    return ""


def _window(
    request: Request, fleet: Sequence[Spacecraft], notes: Notes, wanted: Wanted
) -> Scenario:
    span = window_span(request, fleet)
    span, *south = (span,) if wanted is Wanted.LOOKS else winter_spans(request, span)
    first_s, *_, last_s = sorted(end for one in (span, *south) for end in (one.start_s, one.end_s))
    both = Span(first_s, last_s - first_s) if south else span
    if request.time.start or request.time.end or list_epochs_s(fleet):
        flying, service_notes = in_service(both, fleet)
    else:
        flying, service_notes = as_of_the_catalogue(fleet)
    # SGP4 itself brings down those that it propagates.
    to_hold = filter_periods(flying, lambda period: bool(period.ephemeris.requested_cycle))
    held, holding_notes = holding.hold(flying, detect=False)
    notes += holding_notes + decay_notes(to_hold, both.end_s)
    notes += service_notes + far_epoch_notes(both, held)
    southern = south[0] if south else None
    return Scenario(request, add_sunlit_ascending_passes(held), "window", span, notes, "", southern)


def _refuse_beyond_paper(scenario: Scenario) -> None:
    for observer in scenario.observers:
        sensor = observer.sensor
        if not isinstance(sensor, StripSensor) or not sensor.is_centred:
            fault = f"{observer.name} has {sensor}, and formula 5 is for a centred swath"
        elif not observer.ephemeris.has_identical_revolutions and scenario.kind == "window":
            fault = f"{observer.name} is propagated by SGP4, and formula 5 is for a fixed orbit"
        elif observer.orbit.turning_latitude_deg == 0:
            fault = "formula 5 has no value for an equatorial orbit"
        elif observer.orbit.turns_per_revolution > 0.75:
            fault = f"formula 5 is for low orbits, not {observer.orbit.altitude_km:,.0f} km"
        else:
            continue
        raise MethodError(
            f"The paper's geometry does not apply: {fault}." + Hint("Use {geometry=wgs84}.")
        )
