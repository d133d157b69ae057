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
from isoroute.base.words import join_names
from isoroute.inputs import catalogue
from isoroute.inputs.fleet.current import select_current
from isoroute.inputs.fleet.groups import FleetGroup
from isoroute.inputs.options.table import get_default
from isoroute.inputs.request import Request
from isoroute.model.constraint import Constraint, TimeConstraint
from isoroute.model.earth import DAY_S, Geometry
from isoroute.model.instrument import Instrument
from isoroute.model.look_terms import LookTerms, choose_look_terms
from isoroute.model.sensor import RoundSensor, StripSensor, compute_max_central_angle_rad
from isoroute.model.spacecraft import (
    Observer,
    Spacecraft,
    SpacecraftId,
    filter_periods,
    group_observers,
    list_default_starts_s,
    list_ephemerides,
    list_epochs_s,
    list_observers,
)
from isoroute.model.span import Span
from isoroute.planning.epochs import build_far_epoch_notes
from isoroute.planning.fleet import (
    build_nominal_position_notes,
    list_multi_instrument_names,
    read_observing_fleet,
)
from isoroute.planning.lifetime import build_drag_notes, find_lifetime_reason, list_launches_s
from isoroute.planning.multiple_coverage import require_lasting_accesses
from isoroute.planning.recurrence import compute_recurrence_s
from isoroute.planning.service import (
    add_nearby_segments,
    build_missing_element_notes,
    build_past_service_notes,
    require_operational_fleet,
    select_catalogue_date_fleet,
    select_operational_fleet,
)
from isoroute.planning.spans import choose_seasonal_spans, find_steady_span, resolve_window_span
from isoroute.planning.sunlight.daylight import (
    add_sunlit_passes,
    build_radar_sun_limit_notes,
    get_sun_limit_deg,
    require_clock_elevation_deg,
)
from isoroute.planning.sunlight.night import build_night_notes
from isoroute.planning.tabulated import fills_tables, select_tabulated
from isoroute.propagation import holding
from isoroute.propagation.drag import build_decay_notes

#: The maximum duration of one slice of a trace. A slice has a single time, so a shorter one is
#: timed more accurately but gives the sweep more work.
MAX_SLICE_DURATION_S = 60.0
#: The lower bound on the minimum gap. Anything shorter is rounding between simultaneous looks.
_GAP_FLOOR_S = 1e-3
#: The maximum Earth rotation per revolution for the paper's geometry. Formula 5 is meant for low
#: orbits, and breaks down as the ground's speed approaches the satellite's.
_MAX_PAPER_TURNS_PER_REVOLUTION = 0.75


class ScenarioNeeds(Enum):
    """The kind of output that a command needs from a scenario, which affects its interval."""

    #: Gap statistics along whole parallels.
    GAPS = auto()
    #: Gaps at specific longitudes. An orbit that never repeats has no steady state for these.
    GAPS_BY_LONGITUDE = auto()
    #: A list of individual looks, in which none are merged.
    LOOKS = auto()


@dataclass(frozen=True)
class Scenario:
    """The spacecraft of a request and their analysis interval: a steady state or a window."""

    #: The request with its fleet-dependent defaults filled in, so that a saved study repeats it.
    request: Request
    spacecraft: Sequence[Spacecraft]
    #: "one orbit" and "common period" are both steady states.
    kind: Literal["one orbit", "common period", "window"]
    #: The analysis interval. For one orbit it is the repeat cycle, or one revolution without one.
    span: Span
    notes: Notes
    #: Why a window replaces the steady state although no dates were requested, or "".
    no_steady_state_reason: str = ""
    #: A separate window of the same length for the southern hemisphere, if it has one.
    southern_span: Span | None = None
    #: The Sun elevation above which the daylight clock runs, or None if all time counts.
    clock_elevation_deg: float | None = None
    #: For a window, the fleet with all its service periods, from which `spacecraft` was selected.
    whole_fleet: Sequence[Spacecraft] = ()

    @cached_property
    def observers(self) -> list[Observer]:
        """One observer for each instrument of each spacecraft in each service period.

        Kernels work on these flat rows. Traces and looks refer to them by index.
        """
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
        observers = self.observers
        if spacecraft_ids is not None:
            observers = [
                observer for observer in observers if observer.spacecraft.id in spacecraft_ids
            ]
        if instruments:
            observers = [observer for observer in observers if instruments(observer.instrument)]
        if span:
            if not any(window.contains(span) for window in self.spans):
                raise ValueError("A subset's interval must lie within the scenario's window.")
            observers = [
                observer
                for observer in observers
                if observer.is_operational_during(span.start_s, span.end_s)
            ]
            return replace(self.with_observers(observers), span=span, southern_span=None)
        subset = self.with_observers(observers)
        if self.kind == "common period" and observers:
            steady = find_steady_span(subset.spacecraft, needs_period=True)
            assert not isinstance(steady, str)
            return replace(subset, kind=steady.kind, span=steady.span)
        return subset

    def with_observers(self, observers: Iterable[Observer]) -> "Scenario":
        """Return a copy whose fleet is these observers, in order, with the same interval."""
        return replace(self, spacecraft=group_observers(observers))

    @property
    def spans(self) -> tuple[Span, ...]:
        """The analysis interval, followed by the southern hemisphere's if that is separate."""
        return (self.span, self.southern_span) if self.southern_span else (self.span,)

    @property
    def is_long_run(self) -> bool:
        """Whether this is the steady state of one orbit whose ground track never repeats."""
        return self.kind == "one orbit" and not self.observers[0].orbit.repeat

    @property
    def longer_window_advice(self) -> str:
        """The sentence that says how to get a longer window."""
        is_full = fills_tables(self.span, self.whole_fleet)
        return "Use a longer ephemeris." if is_full else self.request.longer_window_advice

    def get_span_at(self, latitude_deg: float) -> Span:
        """Return the analysis interval that applies at a latitude."""
        return self.spans[-1 if latitude_deg < 0 else 0]

    def find_starts_s(self, latitude_deg: Floats) -> Floats:
        """Find the start time of the analysis interval that applies at each latitude."""
        return np.where(latitude_deg < 0, self.spans[-1].start_s, self.span.start_s)

    @property
    def geometry(self) -> Geometry:
        """The Earth model: WGS 84, or the paper's sphere."""
        return self.request.measure.geometry

    @property
    def min_gap_s(self) -> float:
        """The shortest gap that counts. Looks that are closer together merge into one."""
        requested_s = self.request.measure.min_gap_s
        return max(get_default("min_gap_s") if requested_s is None else requested_s, _GAP_FLOOR_S)

    @property
    def fold(self) -> int:
        """The number of satellites that must see a point at once for it to be covered."""
        return self.request.measure.fold

    @property
    def min_duration_s(self) -> float:
        """The shortest access by one satellite that counts."""
        return self.request.measure.min_duration_s or 0.0

    @property
    def loss_exponent(self) -> float:
        """The exponent of the loss function that defines the effective gap."""
        return self.request.measure.loss_exponent

    @cached_property
    def constraints(self) -> list[Constraint]:
        """The distinct constraints that apply. A steady state applies none that needs dates."""
        constraints = dict.fromkeys(
            constraint
            for observer in self.observers
            for constraint in observer.instrument.constraints
        )
        is_dated = self.kind == "window"
        return [entry for entry in constraints if is_dated or not isinstance(entry, TimeConstraint)]

    @property
    def has_time_constraints(self) -> bool:
        """Whether any constraint that depends on the date is applied."""
        return any(isinstance(constraint, TimeConstraint) for constraint in self.constraints)

    @property
    def has_sun_limit(self) -> bool:
        """Whether a minimum Sun elevation is applied to any instrument's looks."""
        return any(isinstance(constraint, MinSunElevation) for constraint in self.constraints)

    @cached_property
    def recurrence_s(self) -> float:
        """The time within which any ground that is covered is covered again, or else infinity."""
        return compute_recurrence_s(self.observers, self.span, self.fold)

    @cached_property
    def terms(self) -> LookTerms:
        """The words in which results describe this fleet's looks."""
        return choose_look_terms(self.observers)

    @cached_property
    def has_footprints(self) -> bool:
        """Whether any sensor has a round footprint rather than a strip."""
        return any(isinstance(observer.sensor, RoundSensor) for observer in self.observers)

    @cached_property
    def counts_satellites(self) -> bool:
        """Whether each footprint in view is one satellite, as it is unless one has several."""
        return self.has_footprints and not list_multi_instrument_names(self.spacecraft)

    @cached_property
    def footprint_sizes(self) -> list[tuple[float, float]]:
        """Each round footprint's radius as an Earth central angle (rad), and its period (s)."""
        return [
            (
                compute_max_central_angle_rad(row.sensor, row.orbit.altitude_km),
                row.orbit.nodal_period_s,
            )
            for row in self.observers
            if isinstance(row.sensor, RoundSensor)
        ]


def build_scenario(request: Request, needs: ScenarioNeeds = ScenarioNeeds.GAPS) -> Scenario:
    """Read a request's fleet and choose its analysis interval.

    The interval is the steady state if the fleet has one and the request needs no dates.
    Otherwise it is a window.
    """
    fleet, fleet_notes = read_observing_fleet(request)
    notes = request.notes + fleet_notes
    if needs is not ScenarioNeeds.LOOKS:
        request, sensor_notes = _merge_looks_across_sensors(request, fleet)
        notes += sensor_notes + _build_ring_notes(request, fleet)
    is_dated = request.is_dated or bool(select_tabulated(fleet))
    notes += build_nominal_position_notes(fleet, is_dated)
    notes += build_radar_sun_limit_notes(request.fleet)

    if is_dated:
        scenario = _build_window_scenario(request, fleet, notes, needs)
    else:
        scenario = _build_undated_scenario(request, fleet, notes, needs)
    if request.usable.clock == "daylight":
        scenario = replace(
            scenario, clock_elevation_deg=require_clock_elevation_deg(scenario.observers)
        )
    if scenario.fold > 1 or scenario.min_duration_s:
        require_lasting_accesses(request, scenario.spacecraft)
    if scenario.geometry == "paper":
        _require_paper_geometry_applies(scenario)
    late_notes = build_missing_element_notes(request.fleet, scenario.spacecraft)
    late_notes += build_night_notes(request, scenario.observers)
    return replace(scenario, notes=scenario.notes + late_notes) if late_notes else scenario


def _merge_looks_across_sensors(
    request: Request, fleet: Sequence[Spacecraft]
) -> tuple[Request, Notes]:
    """Default the minimum gap to one slice's duration if a satellite has several sensors.

    Such sensors see a point together, but their slices are timed separately. Without the larger
    minimum, one pass would count as several looks.
    """
    if request.measure.min_gap_s is not None or not (names := list_multi_instrument_names(fleet)):
        return request, ()
    text = (
        f"Looks less than {MAX_SLICE_DURATION_S:g} s apart count as one, because several sensors "
        f"are specified for {join_names(names)}. Use --min-gap to change the limit."
    )
    merged = replace(request, measure=replace(request.measure, min_gap_s=MAX_SLICE_DURATION_S))
    return merged, (Note("sensors-merged", text),)


def _build_ring_notes(request: Request, fleet: Sequence[Spacecraft]) -> Notes:
    """Warn that the hole in a ring-shaped footprint adds short gaps, unless those are ignored."""
    if request.measure.min_gap_s is not None or not request.constraints:
        return ()
    sensors = {observer.sensor for observer in list_observers(fleet)}
    if not any(isinstance(sensor, RoundSensor) and sensor.is_ring for sensor in sensors):
        return ()
    text = (
        "A minimum incidence leaves a hole in the footprint. A pass through it counts as two looks "
        "with a short gap, which lowers the mean gap. Use --min-gap to count it as one."
    )
    return (Note("passes-split", text),)


def _build_undated_scenario(
    request: Request, fleet: Sequence[Spacecraft], notes: Notes, needs: ScenarioNeeds
) -> Scenario:
    """Build the steady-state scenario, or a default window if the fleet has no steady state."""
    current = select_current(fleet)
    station_kept, holding_notes = holding.hold_on_repeat_cycles(current, detect=True)
    steady = find_steady_span(station_kept, needs_period=needs is ScenarioNeeds.GAPS_BY_LONGITUDE)
    reason = find_lifetime_reason(request.fleet)
    if reason or isinstance(steady, str):
        reason = reason or str(steady)
    else:
        notes += build_decay_notes(current)
        # The vector method cannot analyse a window, so a request for it gets the present orbit.
        is_vector = request.measure.engine == "vector"
        transient_reason = "" if is_vector else _find_transient_orbit_reason(station_kept)
        reason = _find_track_change_reason(request.fleet) or transient_reason
        if any(row.instrument.sunlit_passes == "both" for row in list_observers(station_kept)):
            reason = reason or "the Sun decides which passes the cameras use"
        if not reason:
            notes += build_past_service_notes(current) + holding_notes
            return Scenario(request, station_kept, steady.kind, steady.span, notes)
    start = "the newest epoch" if list_default_starts_s(fleet) else "the date shown"
    span = resolve_window_span(request, fleet)
    if span.start_s in list_launches_s(request.fleet):
        start = "the last launch"
    days = span.length_s / DAY_S
    text = (
        f"There is no steady state, because {reason}. The result is for a window of "
        f"{days:g} days from {start}. Use --start and --days to change it."
    )
    window = _build_window_scenario(request, fleet, (*notes, Note("no-steady-state", text)), needs)
    return replace(window, no_steady_state_reason=reason)


def _find_track_change_reason(groups: Sequence[FleetGroup]) -> str:
    """Return a clause naming a mission that deliberately shifts its track, or "" if none does."""
    for group in groups:
        has_custom_orbit = group.settings.repeat or group.settings.altitude_km
        is_on_catalogue_orbit = group.mission and not has_custom_orbit
        if is_on_catalogue_orbit and catalogue.find_mission(group.label)[0].moves_its_track:
            return f"{group.label} deliberately shifts its ground track"
    return ""


def _find_transient_orbit_reason(fleet: Sequence[Spacecraft]) -> str:
    """Return why long-run statistics would mislead for element sets on one orbit, or "" if not."""
    if len(list_epochs_s(fleet)) < len(list_ephemerides(fleet)):
        return ""
    first = list_observers(fleet[:1])[0]
    if first.ephemeris.predict_decay_s() is not None:
        return f"the orbit of {first.name} is decaying"
    if get_sun_limit_deg(first.instrument) is not None and not first.orbit.is_sun_synchronous:
        return f"{first.name} needs daylight, and its local time drifts"
    if cycle := first.ephemeris.find_nearby_cycle():
        # This close to a cycle the long run takes years, and drag changes the orbit much sooner.
        return (
            f"{first.name} appears to be drifting through the {cycle} repeat cycle "
            f"(--repeat {cycle} holds it on that cycle)"
        )
    return ""


def _build_window_scenario(
    request: Request, fleet: Sequence[Spacecraft], notes: Notes, needs: ScenarioNeeds
) -> Scenario:
    """Build the scenario for a dated window, with the spacecraft that are operational in it."""
    span = resolve_window_span(request, fleet)
    is_fixed = needs is ScenarioNeeds.LOOKS or select_tabulated(fleet)
    spans = (span,) if is_fixed else choose_seasonal_spans(request, span)
    span = overall_span = spans[0]
    southern_span = spans[1] if len(spans) > 1 else None
    if southern_span:
        first_s = min(span.start_s, southern_span.start_s)
        last_s = max(span.end_s, southern_span.end_s)
        overall_span = Span(first_s, last_s - first_s)
    has_dates = request.time.start or request.time.end or find_lifetime_reason(request.fleet)
    if has_dates or list_default_starts_s(fleet):
        operational, service_notes = require_operational_fleet(overall_span, fleet, request.fleet)
    else:
        operational, service_notes = select_catalogue_date_fleet(fleet)
    if padding_s := request.measure.min_duration_s:
        operational = add_nearby_segments(operational, fleet, overall_span.pad(padding_s))
    # Only satellites held on a cycle need a decay note here. SGP4 models the decay of the others.
    to_hold = filter_periods(operational, lambda period: bool(period.ephemeris.requested_cycle))
    spacecraft, holding_notes = holding.hold_on_repeat_cycles(operational, detect=False)
    notes += holding_notes + build_decay_notes(to_hold, overall_span.end_s)
    notes += service_notes + build_far_epoch_notes(overall_span, spacecraft)
    notes += build_drag_notes(fleet, overall_span.end_s)
    spacecraft = add_sunlit_passes(spacecraft)
    return Scenario(
        request, spacecraft, "window", span, notes, southern_span=southern_span, whole_fleet=fleet
    )


def move_window(scenario: Scenario, span: Span, fleet: Sequence[Spacecraft]) -> Scenario:
    """Return a window's scenario for other dates, with those of a fleet that operate then.

    The result has no spacecraft if none does, and it has no notes.
    """
    operational = select_operational_fleet(span, fleet)
    if scenario.min_duration_s:
        operational = add_nearby_segments(operational, fleet, span.pad(scenario.min_duration_s))
    spacecraft = add_sunlit_passes(holding.hold_on_repeat_cycles(operational, detect=False)[0])
    return replace(scenario, spacecraft=spacecraft, span=span, southern_span=None, notes=())


def _require_paper_geometry_applies(scenario: Scenario) -> None:
    """Raise `MethodError` if a sensor or an orbit lies outside the scope of the paper's formula."""
    for observer in scenario.observers:
        sensor = observer.sensor
        if not isinstance(sensor, StripSensor) or not sensor.is_centred:
            fault = f"{observer.name} has {sensor}, and formula 5 is for a centred swath"
        elif observer.orbit.perigee:
            fault = (
                f"the orbit of {observer.name} is eccentric, and formula 5 is for a circular one"
            )
        elif not observer.ephemeris.has_identical_revolutions and scenario.kind == "window":
            fault = f"formula 5 is for a fixed orbit, not for {observer.ephemeris.method}"
        elif observer.orbit.turning_latitude_deg == 0:
            fault = "formula 5 has no value for an equatorial orbit"
        elif observer.orbit.turns_per_revolution > _MAX_PAPER_TURNS_PER_REVOLUTION:
            fault = f"formula 5 is for low orbits, not {observer.orbit.altitude_km:,.0f} km"
        else:
            continue
        raise MethodError(
            f"The paper's geometry does not apply: {fault}." + Hint("Use {geometry=wgs84}.")
        )
