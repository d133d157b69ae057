"""What the catalogue holds, or what an element file does."""

from dataclasses import dataclass

from isoroute.commands.missions.checks import checks_of
from isoroute.commands.missions.findings import CatalogueFindings, SatelliteFindings
from isoroute.commands.missions.result import (
    Catalogue,
    CatalogueView,
    CheckView,
    Satellites,
    SatelliteView,
)
from isoroute.inputs import catalogue
from isoroute.inputs.fleet.current import select_current
from isoroute.inputs.fleet.reader import read_fleet
from isoroute.inputs.options.parts import NO_SETTINGS, Elements, ElementSource, Selection
from isoroute.inputs.request import Request, request_for
from isoroute.inputs.sources import Source, whole_catalogue

__all__ = ["Catalogue", "Satellites", "missions"]


@dataclass(frozen=True, kw_only=True)
class MissionsRequest(Request):
    check: ElementSource | None = None


def missions(
    *sources: Source,
    select: Selection = None,
    exclude: Selection = None,
    elements: Elements = None,
    check: Elements = None,
) -> Catalogue | Satellites:
    """The catalogue's missions, all or those named, or the satellites of files and fleets.

    With `check`, how far the catalogue's tracks lie from those element sets.

    >>> [mission["name"] for mission in missions().to_dict()["missions"]][:3]
    ['landsat', 'sentinel-1', 'sentinel-2']
    """
    options = {"select": select, "exclude": exclude, "elements": elements, "check": check}
    is_picked = select is not None or exclude is not None
    whole = () if sources or elements is not None else (whole_catalogue(is_picked),)
    request = request_for(MissionsRequest, "missions", (*sources, *whole), options)
    found = tuple(catalogue.find(one.mission)[0] for one in request.fleet if one.mission)
    if request.check:
        checks, notes = checks_of(request.fleet, request.check)
        findings = CatalogueFindings(request=request, notes=notes, missions=found, checks=checks)
        return Catalogue(CheckView(findings))
    if all(one.settings == NO_SETTINGS and not one.reading for one in request.fleet) and found:
        return Catalogue(
            CatalogueView(CatalogueFindings(request=request, notes=(), missions=found))
        )
    fleet, notes = read_fleet(request.fleet)
    listing = SatelliteFindings(request=request, notes=notes, fleet=tuple(select_current(fleet)))
    return Satellites(SatelliteView(listing))
