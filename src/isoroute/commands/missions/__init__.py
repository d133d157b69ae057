"""The `missions` command: listings of the mission catalogue and of the satellites in files."""

from dataclasses import dataclass

from isoroute.commands.missions.checks import check_catalogue_tracks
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
from isoroute.inputs.request import Request, parse_request
from isoroute.inputs.sources import Source, build_catalogue_study

__all__ = ["Catalogue", "Satellites", "missions"]


@dataclass(frozen=True, kw_only=True)
class MissionsRequest(Request):
    """A parsed request for a listing, or for a check of the catalogue against element sets."""

    check: ElementSource | None = None


def missions(
    *sources: Source,
    select: Selection = None,
    exclude: Selection = None,
    elements: Elements = None,
    check: Elements = None,
) -> Catalogue | Satellites:
    """List catalogue missions or the satellites of a source, or check the catalogue's tracks.

    With no arguments, the whole catalogue is listed. Mission names alone give those entries. Any
    other source, or a selection of satellites, gives one row for each satellite.

    Args:
        *sources: Catalogue missions, orbit files, element sets, studies or fleets.
        select: The satellites to list, as name patterns in any letter case or catalogue numbers.
        exclude: The satellites to leave out, in the same form.
        elements: Element sets to use for the missions instead of the catalogue's tracks, or
            "celestrak" to download current ones.
        check: Element sets, or "celestrak", to compare with the catalogue. The result then gives
            each satellite's offset in time and in distance at the ascending node.

    Returns:
        A `Catalogue` for missions and for a check, and otherwise `Satellites`.

    Raises:
        InputError: If a source cannot be read, or `check` has no catalogue track to compare.

    Example:
        >>> [mission["name"] for mission in missions().to_dict()["missions"]][:3]
        ['landsat', 'sentinel-1', 'sentinel-2']
    """
    options = {"select": select, "exclude": exclude, "elements": elements, "check": check}
    has_selection = select is not None or exclude is not None
    default_sources = (
        () if sources or elements is not None else (build_catalogue_study(has_selection),)
    )
    request = parse_request(MissionsRequest, "missions", (*sources, *default_sources), options)
    named_missions = tuple(
        catalogue.find_mission(group.mission)[0] for group in request.fleet if group.mission
    )
    if request.check:
        checks, notes = check_catalogue_tracks(request.fleet, request.check)
        findings = CatalogueFindings(
            request=request, notes=notes, missions=named_missions, checks=checks
        )
        return Catalogue(CheckView(findings))
    is_unmodified = all(
        group.settings == NO_SETTINGS and not group.loaded_elements for group in request.fleet
    )
    if is_unmodified and named_missions:
        findings = CatalogueFindings(request=request, notes=(), missions=named_missions)
        return Catalogue(CatalogueView(findings))
    fleet, notes = read_fleet(request.fleet)
    listing = SatelliteFindings(request=request, notes=notes, fleet=tuple(select_current(fleet)))
    return Satellites(SatelliteView(listing))
