"""The assumptions that a result states about the heights and horizons of sites and stations."""

from isoroute.ground.sites import Sites
from isoroute.inputs.request import Request


def list_site_assumptions(request: Request) -> list[str]:
    """List the heights and the horizon masks that a request's sites and stations have, if any."""
    ground, usable = request.ground, request.usable
    lines = _describe_heights("Site", ground.at)
    if ground.mask:
        lines.append(
            f"Looks count only above {ground.mask.description}, and within the sensor's own limits."
        )
    lines += _describe_heights("Station", usable.station)
    if usable.station_mask:
        lines.append(
            f"Contacts count only above {usable.station_mask.description}, and above each "
            "station's minimum elevation."
        )
    return lines


def _describe_heights(noun: str, sites: Sites | None) -> list[str]:
    """Write a sentence that gives the range of some sites' heights, if they have any."""
    if not sites or sites.height_m is None:
        return []
    lowest_m, highest_m = round(sites.height_m.min()), round(sites.height_m.max())
    heights = f"{lowest_m:,}" if lowest_m == highest_m else f"{lowest_m:,} to {highest_m:,}"
    return [f"{noun} height{'s' if len(sites) > 1 else ''}: {heights} m above the ellipsoid."]
