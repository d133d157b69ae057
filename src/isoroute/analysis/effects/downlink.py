"""A fleet's contacts with its ground stations, and the latency of delivering its looks."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from isoroute.analysis.effects.cloud_model import CloudModel
from isoroute.analysis.effects.driver import BoundEffect, Effect
from isoroute.analysis.points.look_finder import LookFinder
from isoroute.analysis.points.looks import Looks, concatenate_looks
from isoroute.base.arrays import Flags, Floats, compute_offsets
from isoroute.base.errors import SettingError
from isoroute.base.hints import Hint
from isoroute.base.limits import limits, require_within_limit
from isoroute.base.notes import Note, Notes
from isoroute.base.quantities import DAY_S
from isoroute.base.words import join_names
from isoroute.ground.sites import Sites
from isoroute.inputs.options.usability import UsabilitySettings
from isoroute.model.instrument import Instrument
from isoroute.model.reach import INCIDENCE_DEG
from isoroute.model.sensor import RoundSensor
from isoroute.model.spacecraft import (
    count_fleet_revolutions,
    index_first_periods,
    index_next_periods,
    list_names,
)
from isoroute.model.span import Span
from isoroute.planning.scenario import Scenario
from isoroute.planning.spans import resolve_window_span
from isoroute.statistics.gap_table import (
    MAX,
    MEAN,
    MEDIAN,
    P95,
    compute_gap_table,
    make_blank_figures,
)
from isoroute.statistics.looks.latency import (
    Contacts,
    compute_latencies_s,
    compute_mean_responses_s,
)
from isoroute.statistics.looks.look_table import LookTable
from isoroute.statistics.row_statistics import RowStatistics

#: After a window, each satellite is propagated for the first of these times that contains a
#: contact. Most need only the shortest.
_EXTENSIONS_S = (0.6 * DAY_S, 3 * DAY_S, 30 * DAY_S)
#: The minimum length of the window for an orbit that never repeats. It equals the default window.
_MIN_WINDOW_DAYS = 30
#: That window should hold this many effective gaps, so that its edges hardly bias the response
#: time. With under a third of them, no response time is reported.
_GAPS_PER_WINDOW = 40
#: The window may use the limit on revolutions divided by this, because the user did not request it.
_REVOLUTION_LIMIT_DIVISOR = 20
#: A retired satellite keeps its contacts for this long, so that it delivers its last looks.
_RETIREMENT_GRACE_S = 3 * DAY_S
#: Latencies are stored in gap tables, which cannot hold 0, so they are offset by this time.
_OFFSET_S = 1.0
#: A shorter mean response time is rounding between the pieces of a continuous contact.
_MIN_RESPONSE_S = 1e-3
#: Gap tables cannot hold infinity either, so this time marks a look that is never delivered.
_NEVER_S = 1e15


class Downlink(Effect):
    """The effect that computes latencies and response times from a fleet's station contacts.

    Read its rows with `extract_latency_figures`.
    """

    # Latencies are pooled as gaps are, but their effective value is never used.
    loss_exponent = 2.0

    def __init__(
        self, scenario: Scenario, gap_s: float = 0.0, *, may_be_empty: bool = False
    ) -> None:
        """Find the fleet's contacts with the request's ground stations.

        An orbit that never repeats has different contacts each day, so it is evaluated in a window.
        That window must hold many times the effective gap `gap_s`, or no response time is reported.
        """
        self._is_too_short = False
        if scenario.kind == "one orbit" and not scenario.observers[0].orbit.repeat:
            current_limits = limits.get()
            max_revolutions = current_limits.revolutions / _REVOLUTION_LIMIT_DIVISOR
            max_days = min(
                current_limits.days,
                max_revolutions / count_fleet_revolutions(scenario.observers, DAY_S),
            )
            days = math.ceil(max(_MIN_WINDOW_DAYS, min(_GAPS_PER_WINDOW * gap_s / DAY_S, max_days)))
            self._is_too_short = days * DAY_S < _GAPS_PER_WINDOW / 3 * gap_s
            # As in the long run, looks count at any hour and on any date.
            unconstrained = scenario.with_observers(
                observer.as_steady_state() for observer in scenario.observers
            )
            start_s = resolve_window_span(scenario.request, unconstrained.spacecraft).start_s
            scenario = replace(unconstrained, kind="window", span=Span(start_s, days * DAY_S))
        stations = scenario.request.usable.station
        assert stations
        require_within_limit(
            limits.get().stations, len(stations), "stations", "Specify fewer stations."
        )
        self.scenario, self.stations = scenario, stations
        self.contacts, self.notes = self._find_contacts()
        self.notes += _note_unused_elevation(scenario.request.usable)
        if self._is_too_short:
            text = "No response time is reported, because the gaps are too long for the window."
            self.notes += (Note("window-too-short", text),)
        self._cloud_model = (
            CloudModel(scenario, may_be_empty=may_be_empty) if scenario.request.has_clouds else None
        )

    def bind(self, table: LookTable) -> BoundEffect:
        """Return a function that computes the latencies of the remaining observers' looks."""
        return lambda remaining: self._compute_rows(
            table if remaining is None else table.keep_observers(remaining)
        )

    def _compute_rows(self, looks: LookTable) -> RowStatistics:
        """Compute each row's latency distribution, and the sums that give its response time."""
        weather = self._cloud_model.look_up_weather(looks) if self._cloud_model else None
        row, point_weight = looks.points.row, looks.points.area_fraction
        point, latency_s = looks.point, compute_latencies_s(looks, self.contacts)
        if weather:
            weather = weather._replace(clear_probability=np.nan_to_num(weather.clear_probability))
        weight = point_weight[point] * (weather.clear_probability if weather else 1.0)
        has_looks = np.bincount(point, weight, len(row)) > 0
        figures = make_blank_figures(
            np.bincount(row, point_weight * has_looks, looks.row_count).astype(float)
        )
        starts = compute_offsets(np.bincount(row[point], minlength=looks.row_count))
        table = compute_gap_table(
            figures, starts, np.minimum(latency_s + _OFFSET_S, _NEVER_S), weight, 0.0, 2.0
        )

        means_s = compute_mean_responses_s(looks, self.contacts, weather)
        is_known = np.isfinite(means_s) & (not self._is_too_short)
        terms = np.where(is_known, means_s, 0.0), is_known, np.isinf(means_s)
        return RowStatistics(
            table,
            np.column_stack(
                [np.bincount(row, point_weight * term, looks.row_count) for term in terms]
            ),
        )

    def _find_contacts(self) -> tuple[Contacts, Notes]:
        """Find every station contact, and make notes on the satellites that lack one.

        Raises:
            SettingError: If no satellite has any contact.
        """
        scenario, stations = self.scenario, self.stations
        elevations_deg = stations.fill_min_elevations_deg(
            scenario.request.usable.station_elevation_deg
        )
        first_periods = np.array(index_first_periods(scenario.observers))
        is_last_period = np.array(index_next_periods(scenario.observers)) < 0
        fleet = [
            observer._replace(until_s=observer.until_s + _RETIREMENT_GRACE_S * is_last)
            for observer, is_last in zip(scenario.observers, is_last_period.tolist(), strict=True)
        ]

        def find_contacts_in(span: Span, is_included: Flags) -> Looks:
            """Find the flagged observers' station contacts during a span, as looks."""
            indices = np.flatnonzero(is_included)
            subset = replace(
                scenario.with_observers(fleet[k] for k in indices), span=span, southern_span=None
            )
            looks = _find_station_looks(subset, stations, elevations_deg)
            return looks._replace(observer=indices[looks.observer])

        first_s = min(span.start_s for span in scenario.spans)
        last_s = max(span.end_s for span in scenario.spans)
        needs_contact = np.ones(len(fleet), np.bool_)
        if scenario.span.is_periodic:
            period_contacts = find_contacts_in(scenario.span, needs_contact)
            period_s = scenario.span.length_s
            # Copies in the neighbouring periods serve the looks near either end of the period.
            parts = [
                period_contacts._replace(
                    start_s=period_contacts.start_s + k * period_s,
                    end_s=period_contacts.end_s + k * period_s,
                )
                for k in range(-2, 4)
            ]
            needs_contact[period_contacts.observer] = False
        else:
            parts = []
            ends_s = np.minimum(last_s, [observer.until_s for observer in scenario.observers])
            for extension_s in _EXTENSIONS_S:
                if needs_contact.any():
                    extension = Span(first_s, last_s + extension_s - first_s)
                    parts.append(find_contacts_in(extension, needs_contact))
                    first_s, indices = last_s + extension_s, parts[-1].observer
                    needs_contact[indices[parts[-1].end_s >= ends_s[indices]]] = False
                    needs_contact &= is_last_period
        looks = concatenate_looks(parts)
        contacts = Contacts(looks.observer, looks.site, looks.start_s, looks.end_s, first_periods)
        if not len(looks.site):
            has_mask = bool(scenario.request.usable.station_mask)
            raise _make_no_contact_error(stations, elevations_deg, list_names(fleet), has_mask)
        has_contact = np.isin(first_periods, first_periods[looks.observer])
        return contacts, self._make_contact_notes(
            needs_contact & ~has_contact, needs_contact & has_contact
        )

    def _make_contact_notes(self, has_no_contact: Flags, has_no_final_contact: Flags) -> Notes:
        """Make notes on the satellites that have no contact at all, or none after the window."""
        faults = (
            (has_no_contact, "no contact with any station, so its looks are not delivered"),
            (
                has_no_final_contact,
                f"no contact in the {_EXTENSIONS_S[-1] / DAY_S:g} days after the window, so "
                "its last looks may not be delivered",
            ),
        )
        return tuple(
            Note(
                "no-contact",
                f"{join_names(names, 8)}: {fault}. Latency statistics that depend on those looks "
                "are not reported. Add a --station, or --exclude the satellite.",
            )
            for is_affected, fault in faults
            if (names := list_names(compress(self.scenario.observers, is_affected)))
        )


def _find_station_looks(scenario: Scenario, stations: Sites, elevations_deg: Floats) -> Looks:
    """Find when each observer is above each station's minimum elevation, as looks at the stations.

    The stations that share an elevation are searched together, with a round footprint of that size.
    """
    parts, look_count = [], 0.0
    for elevation_deg in np.unique(elevations_deg).tolist():
        antenna = Instrument(RoundSensor(INCIDENCE_DEG, 90 - elevation_deg), "both")
        finder = LookFinder(
            scenario.with_observers(
                observer._replace(instrument=antenna) for observer in scenario.observers
            ),
            at_stations=True,
        )
        group = np.flatnonzero(elevations_deg == elevation_deg)
        look_count += finder.estimate_look_count(stations.latitude_deg[group])
        require_within_limit(
            limits.get().looks, look_count, "looks", "Request fewer stations, days or satellites."
        )
        looks = finder.find_looks(stations.latitude_deg[group], stations.longitude_deg[group])
        parts.append(looks._replace(site=group[looks.site]))
    return concatenate_looks(parts)


def _make_no_contact_error(
    stations: Sites, elevations_deg: Floats, satellite_names: Sequence[str], has_mask: bool
) -> SettingError:
    """Build the error for stations that no satellite ever contacts."""
    lowest_deg, highest_deg = elevations_deg.min(), elevations_deg.max()
    limit = f"{lowest_deg:g}°" + (f" to {highest_deg:g}°" if highest_deg > lowest_deg else "")
    hint = (
        Hint("Specify a station nearer the track[, or a lower {station_elevation_deg}].")
        if stations.min_elevation_deg is None
        else " Specify a station nearer the track, or lower the elevations in the list of stations."
    )
    rule = f"has no contact with {join_names(satellite_names)} at {limit} elevation or more"
    rule += ", above the horizon mask." if has_mask else "."
    return SettingError("station", stations.description, rule + hint)


def _note_unused_elevation(usable: UsabilitySettings) -> Notes:
    """Return a note if an elevation is requested for the stations, but each has its own."""
    assert usable.station
    is_requested = "station_elevation_deg" in usable.as_settings()
    if not is_requested or np.isnan(usable.station.fill_min_elevations_deg()).any():
        return ()
    text = "--station-elevation has no effect, because each station has its own minimum elevation."
    return (Note("setting-ignored", text),)


#: The column of the mean latency in `extract_latency_figures`.
MEAN_LATENCY = 0
#: The column of the mean response time in `extract_latency_figures`.
MEAN_RESPONSE = 4


def extract_latency_figures(rows: RowStatistics) -> Floats:
    """Return the fields of `Latency` for each row, with NaN for those that are undefined.

    A statistic is undefined if it depends on a look that is never delivered.
    """
    figures = rows.table.figures[:, [MEAN, MEDIAN, P95, MAX]]
    is_undelivered = figures > _NEVER_S / 2
    # The mean is undefined whenever the maximum is.
    is_undelivered[:, 0] = is_undelivered[:, -1]
    total_s, known_weight, undelivered_weight = rows.averages.T
    with np.errstate(invalid="ignore"):
        response_s = np.where(undelivered_weight > 0, np.nan, total_s / known_weight)
    response_s[np.abs(response_s) < _MIN_RESPONSE_S] = 0.0
    return np.column_stack(
        [np.where(is_undelivered, math.nan, (figures - _OFFSET_S).clip(0)), response_s]
    )
