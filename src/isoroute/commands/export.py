"""Answers whose fleet can be handed on as element sets."""

import os
from abc import abstractmethod
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, NamedTuple

from isoroute.base.commands import EXPORTS
from isoroute.base.errors import MethodError
from isoroute.base.hints import Hint
from isoroute.base.limits import refuse_past
from isoroute.base.notes import Note, Notes
from isoroute.base.words import listed
from isoroute.commands.result import Result
from isoroute.model import earth
from isoroute.model.elements import ElementSet
from isoroute.model.spacecraft import Spacecraft
from isoroute.planning.scenario import Scenario
from isoroute.propagation.fitting import FITTED_S, lateness, miss_km, to_element_set
from isoroute.render.formats import format_for
from isoroute.render.view import Found, View

#: The public catalogue leaves 80000 to 99999 unused. Many tools write the last for no number.
_FIRST_NUMBER, _FIRST_OF_MANY, _LAST_NUMBER = 90_001, 80_001, 99_998
_CLOSE_KM, _ON_TIME_S, _MOST_CHECKED = 5.0, 1.0, 200
#: A TLE has two digits for the year.
_END_OF_TLES_S = earth.seconds(datetime(2057, 1, 1, tzinfo=UTC))


class _Exported(NamedTuple):
    spacecraft: Spacecraft
    elements: ElementSet
    #: Whether the element set was fitted to the trajectory, rather than read from a source.
    is_fitted: bool


class FleetView(View[Found]):
    @property
    @abstractmethod
    def scenario(self) -> Scenario: ...

    def rendered(self, kind: str, folder: str = ".") -> str | bytes:
        if kind not in EXPORTS:
            return super().rendered(kind, folder)
        from isoroute.render.element_sets import element_text

        sets = [exported.elements for exported in self._exported]
        if kind == "tle" and max(one.epoch_s for one in sets) >= _END_OF_TLES_S:
            raise MethodError("A TLE cannot hold an epoch after 2056. Export OMM instead.")
        return element_text(sets, kind)

    def export_notes(self) -> Notes:
        """Where SGP4 cannot fly the held track."""
        checked = [exported for exported in self._exported if exported.is_fitted][:_MOST_CHECKED]
        misses_km = [
            miss_km(item.spacecraft.reference_ephemeris, item.elements) for item in checked
        ]
        orbits = (item.spacecraft.reference_ephemeris.orbit for item in checked)
        late_s = max((abs(FITTED_S * lateness(orbit)) for orbit in orbits), default=0.0)
        days = f"{FITTED_S / earth.DAY_S:g} days"
        if names := [
            item.spacecraft.name
            for item, km in zip(checked, misses_km, strict=True)
            if not km <= _CLOSE_KM
        ]:
            text = (
                f"SGP4 flies the exported {listed(names, 3)} up to {max(misses_km):,.0f} km off "
                f"in {days}, as it has forces that the held track leaves out."
            )
        elif late_s > _ON_TIME_S:
            text = (
                f"The exported sets fly the designed track, but are {late_s:.0f} s off in time "
                f"after {days}, as the inclination is not quite sun-synchronous. The gaps stay."
            )
        else:
            return ()
        return (Note("export-off-track", text),)

    @cached_property
    def _exported(self) -> list[_Exported]:
        """Each satellite once. Real ones too get numbers that no real satellite has."""
        fleet, epoch_s = self.scenario.spacecraft, float(round(self.scenario.span.start_s))
        way_out = Hint("Use {select}.")
        refuse_past(_LAST_NUMBER - _FIRST_OF_MANY + 1, len(fleet), "exported satellites", way_out)
        first = _FIRST_NUMBER if len(fleet) <= _LAST_NUMBER - _FIRST_NUMBER else _FIRST_OF_MANY
        exported = []
        for number, spacecraft in enumerate(fleet, start=first):
            elements, is_fitted = to_element_set(spacecraft.reference_ephemeris, epoch_s)
            elements = replace(
                elements, name=f"{spacecraft.name} (isoroute)", catalog_number=number
            )
            exported.append(_Exported(spacecraft, elements, is_fitted))
        return exported


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Flown(Result):
    _view: FleetView[Any]

    def export(self, path: str | os.PathLike[str]) -> tuple[Note, ...]:
        """Write the fleet as element sets: TLE for `.tle`, and OMM for `.xml`, `.kvn` or `.json`.

        Returns a note if SGP4 cannot keep to the track.
        """
        name = os.fspath(path)
        self._view.save({name: format_for(name, EXPORTS)})
        return self._view.export_notes()
