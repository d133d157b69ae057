"""The disclosure that a user-defined imager without a Sun elevation limit is counted at night."""

from collections.abc import Sequence

from isoroute.access.constraints.sun_elevation import MinSunElevation
from isoroute.base.notes import Note, Notes
from isoroute.base.words import join_names
from isoroute.ground.belt import Belt
from isoroute.inputs.options.ground import GroundSettings
from isoroute.inputs.request import Request
from isoroute.model.sensor import StripSensor
from isoroute.model.spacecraft import DEFAULT_NAME_PREFIX, Observer, list_names
from isoroute.planning.sunlight.winter import compute_darkness


def counts_night_looks(observer: Observer) -> bool:
    """Return whether an instrument may be an optical imager, but has no Sun elevation limit."""
    instrument = observer.instrument
    return (
        instrument.is_user_defined
        and isinstance(instrument.sensor, StripSensor)
        and not instrument.is_all_weather
        and instrument.kind != "thermal"
        and not instrument.time_constraints
    )


def list_night_assumptions(request: Request, observers: Sequence[Observer]) -> list[str]:
    """State that looks at night count, unless none do or a warning says so."""
    if not any(map(counts_night_looks, observers)) or build_night_notes(request, observers):
        return []
    return [
        f"Looks{_name_night_observers(observers)} count by day and by night. For an optical "
        "sensor, set --min-sun-elevation."
    ]


def build_night_notes(request: Request, observers: Sequence[Observer]) -> Notes:
    """Warn if looks at night may be counted as cloud-free images.

    A user who removed the Sun limit explicitly, as for a thermal imager, gets no warning.
    """
    if not request.has_clouds or all(
        group.settings.get_constraint(MinSunElevation.key) is not None for group in request.fleet
    ):
        return ()
    south_deg, north_deg = _find_latitude_range_deg(request.ground)
    if all(
        _is_always_sunlit(observer, south_deg, north_deg)
        for observer in filter(counts_night_looks, observers)
    ):
        return ()
    text = (
        f"Looks{_name_night_observers(observers)} at night count as cloud-free images, because "
        "there is no minimum Sun elevation. Set --min-sun-elevation 5 for an optical sensor, or "
        "--min-sun-elevation none for one that works at night."
    )
    return (Note("night-counted", text),)


def _name_night_observers(observers: Sequence[Observer]) -> str:
    """Return " by " and the satellites that are counted at night, or "" if all of them are."""
    affected = list(filter(counts_night_looks, observers))
    if len(affected) == len(observers):
        return ""
    names = list_names(affected)
    is_unnamed = all(name.startswith(DEFAULT_NAME_PREFIX) for name in names)
    return " by the user-defined sensor" if is_unnamed else f" by {join_names(names)}"


def _is_always_sunlit(observer: Observer, south_deg: float, north_deg: float) -> bool:
    """Return whether an observer's looks between two latitudes are sunlit all through the year."""
    if observer.passes == "both" or not observer.orbit.is_sun_synchronous:
        return False
    darkness = compute_darkness(observer, 0.0)
    return darkness.south_deg < south_deg and north_deg < darkness.north_deg


def _find_latitude_range_deg(ground: GroundSettings) -> tuple[float, float]:
    """Find a range of latitudes that contains all the requested ground."""
    if ground.at or ground.area:
        _, south_deg, _, north_deg = ground.compute_extent_deg()
        return south_deg, north_deg
    if isinstance(latitudes := ground.latitudes_deg, Belt):
        return latitudes.south_deg, latitudes.north_deg
    return (min(latitudes), max(latitudes)) if latitudes else (-90.0, 90.0)
