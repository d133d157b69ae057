"""The matching of chosen track numbers to the missions of a fleet."""

from collections.abc import Sequence

from isoroute.access.constraints.tracks import OnTracks
from isoroute.base.errors import SettingError
from isoroute.base.hints import Hint, Message
from isoroute.base.words import fold_name, join_names
from isoroute.inputs import catalogue
from isoroute.model.spacecraft import Observer
from isoroute.model.track_choice import TrackChoice


def resolve_track_choices(observers: Sequence[Observer]) -> list[Observer | None]:
    """Reduce each observer's choice of tracks to its mission's numbers, or give None without any.

    Raises:
        SettingError: If a choice is ambiguous, or names a mission or a track that does not exist.
    """
    choices = [_get_choice(observer) for observer in observers]
    resolved: list[Observer | None] = list(observers)
    for choice in dict.fromkeys(filter(None, choices)):
        indices = [index for index, other in enumerate(choices) if other == choice]
        numbers_by_mission = _assign_numbers(choice, [observers[index] for index in indices])
        for index in indices:
            observer = observers[index]
            mission = _get_mission(observer)
            resolved[index] = None
            if mission in numbers_by_mission:
                numbers = numbers_by_mission[mission]
                resolved[index] = restrict_to_tracks(observer, numbers)
    return resolved


def restrict_to_tracks(observer: Observer, numbers: Sequence[int] | None) -> Observer:
    """Return a copy that looks only from these tracks of its mission, or from any for None."""
    instrument = observer.instrument
    constraints = tuple(entry for entry in instrument.constraints if entry.key != OnTracks.key)
    if numbers:
        constraints += (OnTracks(TrackChoice.from_numbers(*numbers)),)
    return observer._replace(instrument=instrument._replace(constraints=constraints))


def _get_choice(observer: Observer) -> TrackChoice | None:
    """Return the tracks to which an observer is constrained, if any."""
    constraints = observer.instrument.constraints
    return next((entry.limit for entry in constraints if isinstance(entry, OnTracks)), None)


def _get_mission(observer: Observer) -> str:
    """Return the name by which a choice of tracks can refer to an observer."""
    return catalogue.get_mission_name(observer.spacecraft) or observer.name


def _assign_numbers(
    choice: TrackChoice, observers: Sequence[Observer]
) -> dict[str, tuple[int, ...] | None]:
    """Map the missions that a choice concerns to their chosen numbers, or to None for all."""

    def refuse(rule: str | Message) -> SettingError:
        return SettingError(OnTracks.key, str(choice), rule)

    track_counts = {
        _get_mission(observer): grid.cycle.revolutions
        for observer in observers
        for grid in observer.spacecraft.track_grids
    }
    if not track_counts:
        raise refuse(
            "needs real satellites of a mission that numbers its tracks: "
            f"{join_names(catalogue.list_numbered_missions(), 8)}. Add one, or leave it out."
        )
    missions = {fold_name(name): name for name in map(_get_mission, observers)}
    entries = []
    for name, number in choice.entries:
        if not name and len(track_counts) > 1:
            raise refuse(
                f"is ambiguous, because {join_names(list(track_counts))} each number their tracks."
                + Hint("Write {track=$name:$number}.", name=[*track_counts][-1], number=number)
            )
        if not (mission := missions.get(fold_name(name)) if name else next(iter(track_counts))):
            listed = join_names(list(missions.values()))
            raise refuse(f"names {name}, but the fleet has {listed}. Name one of those.")
        if number and mission not in track_counts:
            raise refuse(f"names {mission}, which has no track numbers. Write {mission}:all.")
        if number and number > track_counts[mission]:
            raise refuse(f"is not a track of {mission}. Give 1 to {track_counts[mission]}.")
        entries.append((mission, number))
    return TrackChoice(tuple(entries)).numbers_by_mission
