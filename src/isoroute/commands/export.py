"""Answers whose fleet can be handed on as element sets."""

import os
from abc import abstractmethod
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

from isoroute.base.commands import EXPORTS
from isoroute.base.errors import MethodError
from isoroute.base.limits import refuse_past
from isoroute.base.notes import Note, Notes
from isoroute.base.words import listed
from isoroute.commands.result import Result
from isoroute.model import earth
from isoroute.model.elements import ElementSet
from isoroute.model.identity import identities
from isoroute.model.satellite import Satellite
from isoroute.planning.scenario import Scenario
from isoroute.propagation.fitting import FITTED_S, fitted, lateness, miss_km
from isoroute.render.formats import format_for
from isoroute.render.view import Found, View

#: The public catalogue leaves 80000 to 99999 unused. Many tools write the last for no number.
_FIRST_NUMBER, _FIRST_OF_MANY, _LAST_NUMBER = 90_001, 80_001, 99_998
_CLOSE_KM, _ON_TIME_S, _MOST_CHECKED = 5.0, 1.0, 200
#: A TLE has two digits for the year.
_END_OF_TLES_S = earth.seconds(datetime(2057, 1, 1, tzinfo=UTC))


class FleetView(View[Found]):
    @property
    @abstractmethod
    def scenario(self) -> Scenario: ...

    def rendered(self, kind: str, folder: str = ".") -> str | bytes:
        if kind not in EXPORTS:
            return super().rendered(kind, folder)
        from isoroute.render.element_sets import element_text

        sets = [elements for _, elements in self._exported]
        if kind == "tle" and max(one.epoch_s for one in sets) >= _END_OF_TLES_S:
            raise MethodError("A TLE cannot hold an epoch after 2056. Export OMM instead.")
        return element_text(sets, kind)

    def export_notes(self) -> Notes:
        """Where SGP4 cannot fly the held track."""
        checked = [pair for pair in self._exported if not pair[0].elements][:_MOST_CHECKED]
        off = {one.name: miss_km(one, elements) for one, elements in checked}
        late_s = max((abs(FITTED_S * lateness(one.orbit)) for one, _ in checked), default=0.0)
        days = f"{FITTED_S / earth.DAY_S:g} days"
        if names := [name for name, km in off.items() if not km <= _CLOSE_KM]:
            text = (
                f"SGP4 flies the exported {listed(names, 3)} up to {max(off.values()):,.0f} km off "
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
    def _exported(self) -> list[tuple[Satellite, ElementSet]]:
        """Each satellite once. Real ones too get numbers that no real satellite has."""
        span, entries = self.scenario.span, self.scenario.satellites
        fleet = list(dict(zip(identities(entries), entries, strict=True)).values())
        way_out = "Use --select."
        refuse_past(_LAST_NUMBER - _FIRST_OF_MANY + 1, len(fleet), "exported satellites", way_out)
        first = _FIRST_NUMBER if len(fleet) <= _LAST_NUMBER - _FIRST_NUMBER else _FIRST_OF_MANY
        sets = (one.elements or fitted(one, float(round(span.start_s))) for one in fleet)
        return [
            (one, replace(own, name=f"{one.name} (isoroute)", catalog_number=number))
            for number, (one, own) in enumerate(zip(fleet, sets, strict=True), start=first)
        ]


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
