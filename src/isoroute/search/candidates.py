"""The orbits that a search may choose from."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from isoroute.base.errors import InputError, MethodError, SettingError
from isoroute.base.hints import Hint
from isoroute.base.limits import limits, refuse_past
from isoroute.base.notes import Note, Notes
from isoroute.ground.belt import belt_inside
from isoroute.inputs.fleet.reader import read_fleet
from isoroute.inputs.options.parts import FleetSettings
from isoroute.inputs.request import Request
from isoroute.model.orbit import cycles_between


def altitude_range_km(request: Request) -> tuple[float, float] | None:
    altitudes = (group.settings.altitude_km for group in request.fleet)
    return next((found for found in altitudes if isinstance(found, tuple)), None)


def on_every_cycle(
    request: Request, low_km: float, high_km: float, max_days: int
) -> tuple[list[Request], Notes]:
    """The request moved to each repeat orbit in the range, from the lowest up."""
    if any(group.reading for group in request.fleet):
        raise InputError(
            "Element sets have their own orbits. To search altitudes, give a mission or flags."
        )
    # At the top of the range, impossible orbits and sensors show themselves.
    highest, _ = read_fleet(request.with_fleet_settings(FleetSettings(altitude_km=high_km)).fleet)
    first, given_deg = (
        highest[0].reference_ephemeris.orbit,
        request.fleet[0].settings.inclination_deg,
    )
    is_kept = isinstance(given_deg, float) or not first.is_sun_synchronous
    inclination_deg = first.inclination_deg if is_kept else None
    cycles = cycles_between(low_km, high_km, max_days, inclination_deg)
    if not cycles:
        raise SettingError(
            "altitude_km",
            f"{low_km:g}:{high_km:g}",
            f"holds no repeat cycle of up to {max_days} days."
            + Hint("Widen it[, or raise {max_days}]."),
        )
    way_out = Hint("Narrow {altitude_km}[, or lower {max_days}].")
    refuse_past(limits.get().cycles, len(cycles), "repeat cycles", way_out)
    cycles.sort(key=lambda cycle: -cycle.revolutions_per_day)
    moved = [request.with_fleet_settings(FleetSettings(repeat=cycle)) for cycle in cycles]
    skipped = _too_low(moved)
    text = f"The {skipped} lowest orbits are left out: the sensor sees past the horizon."
    return moved[skipped:], (Note("orbits-left-out", text),) if skipped else ()


def on_common_ground(
    requests: Sequence[Request], reaches_deg: Sequence[tuple[float, float]]
) -> list[Request]:
    """Orbits are compared on the same ground: by default, what all of them reach."""
    ground = requests[0].ground
    if ground.latitudes_deg or ground.area or ground.at:
        return list(requests)
    south_deg, north_deg = zip(*reaches_deg, strict=True)
    if max(south_deg) >= min(north_deg):
        raise MethodError(
            "These orbits have no latitudes in common." + Hint("Give {latitudes_deg}.")
        )
    ground = replace(ground, latitudes_deg=belt_inside(max(south_deg), min(north_deg), 1.0))
    return [replace(one, ground=ground) for one in requests]


def _too_low(requests: Sequence[Request]) -> int:
    """How many come before the first that can fly. If none can, the last says why."""
    for count, request in enumerate(requests[:-1]):
        with suppress(SettingError):
            read_fleet(request.fleet)
            return count
    read_fleet(requests[-1].fleet)
    return len(requests) - 1
