"""Export of a result's fleet as element sets."""

import os
from abc import abstractmethod
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, NamedTuple

from isoroute.base.commands import ELEMENT_SET_FORMATS
from isoroute.base.errors import MethodError
from isoroute.base.hints import Hint
from isoroute.base.limits import require_within_limit
from isoroute.base.notes import Note, Notes
from isoroute.base.words import join_names
from isoroute.commands.result import Result
from isoroute.model import earth
from isoroute.model.elements import ElementSet
from isoroute.model.spacecraft import Spacecraft
from isoroute.planning.scenario import Scenario
from isoroute.propagation.fitting import (
    FIT_SPAN_S,
    compute_fit_lag_fraction,
    measure_fit_error_km,
    to_element_set,
)
from isoroute.render.formats import choose_format
from isoroute.render.view import FindingsT, View

#: The first exported catalogue number. The public catalogue leaves 80000 to 99999 unused.
_FIRST_NUMBER = 90_001
#: The first number for a fleet that is too large to start at `_FIRST_NUMBER`.
_LARGE_FLEET_FIRST_NUMBER = 80_001
#: The last number that is used, because many tools write 99999 for "no number".
_LAST_NUMBER = 99_998
#: A larger distance between SGP4 and the modelled track gets a note. It matters to narrow swaths.
_MAX_TRACK_ERROR_KM = 5.0
#: A larger timing error gets a note. A low satellite moves about 7 km in this time.
_MAX_TIMING_ERROR_S = 1.0
#: Only this many satellites are checked, because each check propagates an orbit for days.
_MAX_CHECKED_SATELLITES = 200
#: A TLE has two digits for the year.
_END_OF_TLES_S = earth.to_seconds(datetime(2057, 1, 1, tzinfo=UTC))


class _ExportedSatellite(NamedTuple):
    """A spacecraft and the element set that is exported for it."""

    spacecraft: Spacecraft
    elements: ElementSet
    #: Whether the element set was fitted to the trajectory, rather than read from a source.
    is_fitted: bool


class FleetView(View[FindingsT]):
    """A view that can also render its scenario's fleet as TLE or OMM element sets."""

    @property
    @abstractmethod
    def scenario(self) -> Scenario:
        """The scenario whose spacecraft are exported."""

    def render(self, kind: str, folder: str = ".") -> str | bytes:
        """Render the fleet as element sets if `kind` is such a format, or else the result."""
        if kind not in ELEMENT_SET_FORMATS:
            return super().render(kind, folder)
        from isoroute.render.element_sets import format_element_sets

        sets = [exported.elements for exported in self._exported_satellites]
        if kind == "tle" and max(elements.epoch_s for elements in sets) >= _END_OF_TLES_S:
            raise MethodError("A TLE cannot hold an epoch after 2056. Export OMM instead.")
        return format_element_sets(sets, kind)

    def check_export(self) -> Notes:
        """Return a note if SGP4 cannot reproduce the modelled track from the exported sets."""
        checked = [exported for exported in self._exported_satellites if exported.is_fitted][
            :_MAX_CHECKED_SATELLITES
        ]
        track_errors_km = [
            measure_fit_error_km(exported.spacecraft.reference_ephemeris, exported.elements)
            for exported in checked
        ]
        orbits = (exported.spacecraft.reference_ephemeris.orbit for exported in checked)
        timing_error_s = max(
            (abs(FIT_SPAN_S * compute_fit_lag_fraction(orbit)) for orbit in orbits), default=0.0
        )
        days = f"{FIT_SPAN_S / earth.DAY_S:g} days"
        if names := [
            exported.spacecraft.name
            for exported, error_km in zip(checked, track_errors_km, strict=True)
            if not error_km <= _MAX_TRACK_ERROR_KM
        ]:
            text = (
                f"With SGP4, the exported {join_names(names, 3)} will be up to "
                f"{max(track_errors_km):,.0f} km off track within {days}. SGP4 includes forces "
                "that the mean orbit leaves out."
            )
        elif timing_error_s > _MAX_TIMING_ERROR_S:
            text = (
                f"The exported element sets follow the designed ground track, but are "
                f"{timing_error_s:.0f} s off in time after {days}, because the inclination is "
                "not exactly sun-synchronous. The gaps are unaffected."
            )
        else:
            return ()
        return (Note("export-off-track", text),)

    @cached_property
    def _exported_satellites(self) -> list[_ExportedSatellite]:
        """One element set per spacecraft, with a catalogue number that no real satellite has."""
        fleet, epoch_s = self.scenario.spacecraft, float(round(self.scenario.span.start_s))
        max_satellites = _LAST_NUMBER - _LARGE_FLEET_FIRST_NUMBER + 1
        require_within_limit(
            max_satellites, len(fleet), "exported satellites", Hint("Use {select}.")
        )
        is_large_fleet = len(fleet) > _LAST_NUMBER - _FIRST_NUMBER
        first_number = _LARGE_FLEET_FIRST_NUMBER if is_large_fleet else _FIRST_NUMBER
        exported = []
        for number, spacecraft in enumerate(fleet, start=first_number):
            elements, is_fitted = to_element_set(spacecraft.reference_ephemeris, epoch_s)
            elements = replace(
                elements, name=f"{spacecraft.name} (isoroute)", catalog_number=number
            )
            exported.append(_ExportedSatellite(spacecraft, elements, is_fitted))
        return exported


@dataclass(frozen=True, eq=False, repr=False, init=False)
class ExportableResult(Result):
    """A result whose fleet can be exported as element sets."""

    _view: FleetView[Any]

    def export(self, path: str | os.PathLike[str]) -> tuple[Note, ...]:
        """Write the fleet as element sets: TLE for `.tle`, and OMM for `.xml`, `.kvn` or `.json`.

        Returns:
            A note if SGP4 cannot reproduce the modelled track from the exported sets, or else
            an empty tuple.

        Raises:
            InputError: The suffix is unknown, the path is one of the inputs, or the orbit cannot
                be written in that format.
        """
        name = os.fspath(path)
        self._view.save({name: choose_format(name, ELEMENT_SET_FORMATS)})
        return self._view.check_export()
