"""A fleet's contacts with its ground stations, and how soon they deliver its looks."""

import math
from dataclasses import replace
from itertools import compress

import numpy as np

from isoroute.analysis.effects.driver import BoundEffect, Effect
from isoroute.analysis.effects.sky import Sky
from isoroute.analysis.points.look_finder import LookFinder
from isoroute.analysis.points.looks import Looks, joined_looks
from isoroute.base.arrays import Flags, Floats, starts_of
from isoroute.base.errors import SettingError
from isoroute.base.hints import Hint
from isoroute.base.limits import limits, refuse_past
from isoroute.base.notes import Note, Notes
from isoroute.base.quantities import DAY_S
from isoroute.base.words import listed
from isoroute.model.sensor import INCIDENCE_DEG, RoundSensor
from isoroute.model.spacecraft import Instrument, list_names
from isoroute.model.span import Span
from isoroute.planning.scenario import Scenario
from isoroute.planning.spans import revolutions_of, window_span
from isoroute.statistics.gap_table import MAX, MEAN, MEDIAN, P95, blank_figures, described
from isoroute.statistics.looks.latency import Contacts, latencies_s, mean_responses_s
from isoroute.statistics.looks.look_table import LookTable
from isoroute.statistics.row_statistics import Rows

#: After a window, a satellite is followed for the first of these times in which it has a contact.
_FOLLOWED_S = (0.6 * DAY_S, 3 * DAY_S, 30 * DAY_S)
_LEAST_DAYS, _GAPS_IN_A_WINDOW = 30, 40
#: Latencies go through the tables of gaps, which hold neither 0 nor infinity.
_LIFT_S, _NEVER_S = 1.0, 1e15


class Downlink(Effect):
    """Computes latencies and response times. Read its rows with `latency_figures`."""

    # Latencies are pooled as gaps are, but their effective value is never used.
    loss_exponent = 2.0

    def __init__(
        self, scenario: Scenario, gap_s: float = 0.0, *, may_be_empty: bool = False
    ) -> None:
        """An orbit that never repeats meets its stations anew each day, and gets a window.

        That holds many times the effective gap `gap_s`, or else no response time is given.
        """
        self._is_too_short = False
        if scenario.kind == "one orbit" and not scenario.observers[0].orbit.repeat:
            most = limits.get()
            most_days = min(
                most.days, most.revolutions / 20 / revolutions_of(scenario.observers, DAY_S)
            )
            days = math.ceil(max(_LEAST_DAYS, min(_GAPS_IN_A_WINDOW * gap_s / DAY_S, most_days)))
            self._is_too_short = days * DAY_S < _GAPS_IN_A_WINDOW / 3 * gap_s
            # As in the long run, looks count at any hour and on any date.
            lasting = scenario.with_observers(row.for_all_time() for row in scenario.observers)
            start_s = window_span(scenario.request, lasting.spacecraft).start_s
            scenario = replace(lasting, kind="window", span=Span(start_s, days * DAY_S))
        stations = scenario.request.usable.station
        assert stations
        refuse_past(limits.get().stations, len(stations), "stations", "Give fewer.")
        self.scenario, self.stations = scenario, stations
        self.contacts, self.notes = self._contacts()
        if self._is_too_short:
            text = "The gaps are too long to find a response time from a window, so it is null."
            self.notes += (Note("window-too-short", text),)
        self._sky = (
            Sky(scenario, may_be_empty=may_be_empty) if scenario.request.has_clouds else None
        )

    def bind(self, table: LookTable) -> BoundEffect:
        return lambda remaining: self._measure(
            table if remaining is None else table.keep_observers(remaining)
        )

    def _measure(self, looks: LookTable) -> Rows:
        weather = self._sky.weather(looks) if self._sky else None
        row, share = looks.points.row, looks.points.share
        point, latency_s = looks.point, latencies_s(looks, self.contacts)
        weather = weather and weather._replace(chance=np.nan_to_num(weather.chance))
        weight = share[point] * (weather.chance if weather else 1.0)
        has_looks = np.bincount(point, weight, len(row)) > 0
        figures = blank_figures(np.bincount(row, share * has_looks, looks.rows).astype(float))
        starts = starts_of(np.bincount(row[point], minlength=looks.rows))
        table = described(figures, starts, np.minimum(latency_s + _LIFT_S, _NEVER_S), weight, 0, 2)

        means_s = mean_responses_s(looks, self.contacts, weather)
        is_known = np.isfinite(means_s) & (not self._is_too_short)
        parts = np.where(is_known, means_s, 0.0), is_known, np.isinf(means_s)
        return Rows(
            table, np.column_stack([np.bincount(row, share * one, looks.rows) for one in parts])
        )

    def _contacts(self) -> tuple[Contacts, Notes]:
        scenario, stations = self.scenario, self.stations
        least_deg = scenario.request.usable.station_elevation_deg
        antenna = Instrument(RoundSensor(INCIDENCE_DEG, 90 - least_deg), "both")
        # One that retires still sends down its last looks.
        fleet = [
            row._replace(instrument=antenna, until_s=row.until_s + 3 * DAY_S)
            for row in scenario.observers
        ]

        def found_in(span: Span, wanted: Flags) -> Looks:
            own = np.flatnonzero(wanted)
            part = replace(
                scenario.with_observers(fleet[k] for k in own), span=span, southern_span=None
            )
            looks = LookFinder(part).looks_at(stations.latitude_deg, stations.longitude_deg)
            return looks._replace(observer=own[looks.observer])

        first_s = min(span.start_s for span in scenario.spans)
        last_s, is_wanted = (
            max(span.end_s for span in scenario.spans),
            np.ones(len(fleet), np.bool_),
        )
        if scenario.span.periodic:
            once, period_s = found_in(scenario.span, is_wanted), scenario.span.length_s
            parts = [
                once._replace(start_s=once.start_s + k * period_s, end_s=once.end_s + k * period_s)
                for k in range(-2, 4)
            ]
            is_wanted[once.observer] = False
        else:
            parts, ends_s = (
                [],
                np.minimum(last_s, [observer.until_s for observer in scenario.observers]),
            )
            for followed_s in _FOLLOWED_S:
                if is_wanted.any():
                    parts.append(found_in(Span(first_s, last_s + followed_s - first_s), is_wanted))
                    first_s, own = last_s + followed_s, parts[-1].observer
                    is_wanted[own[parts[-1].end_s >= ends_s[own]]] = False
        looks = joined_looks(parts)
        contacts = Contacts(looks.observer, looks.site, looks.start_s, looks.end_s)
        if not len(looks.site):
            names = listed(list_names(fleet))
            rule = (
                f"is never in touch with {names}, at {least_deg:g}° of elevation or more."
                + Hint("Give a station nearer the track[, or a lower {station_elevation_deg}].")
            )
            raise SettingError("station", stations.description, rule)
        has_any = np.bincount(looks.observer, minlength=len(fleet)) > 0
        return contacts, self._notes(is_wanted & ~has_any, is_wanted & has_any)

    def _notes(self, never: Flags, no_more: Flags) -> Notes:
        faults = (
            (never, "never in touch with a station, so its looks are not delivered"),
            (
                no_more,
                f"no contact in the {_FOLLOWED_S[-1] / DAY_S:g} days after the window, so "
                "its last looks may not be delivered",
            ),
        )
        return tuple(
            Note(
                "no-contact",
                f"{listed(names, 8)}: {fault}. Figures of latency that depend on them are null. "
                "Add a --station, or --exclude it.",
            )
            for chosen, fault in faults
            if (names := list_names(compress(self.scenario.observers, chosen)))
        )


#: The columns of `latency_figures` that maps show.
MEAN_LATENCY, MEAN_RESPONSE = 0, 4


def latency_figures(rows: Rows) -> Floats:
    """A row of the fields of a `Latency` for each. NaN where some look is never delivered."""
    figures = rows.table.figures[:, [MEAN, MEDIAN, P95, MAX]]
    is_lost = figures > _NEVER_S / 2
    is_lost[:, 0] = is_lost[:, -1]
    total_s, known, cut_off = rows.averages.T
    with np.errstate(invalid="ignore"):
        response_s = np.where(cut_off > 0, np.nan, total_s / known)
    return np.column_stack([np.where(is_lost, math.nan, (figures - _LIFT_S).clip(0)), response_s])
