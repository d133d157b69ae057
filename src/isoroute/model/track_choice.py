"""A user's choice of numbered ground tracks. The module loads without NumPy."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TrackChoice:
    """Some track numbers, each of which may belong to a named mission."""

    #: Pairs of a mission, or "" if none is named, and a number, or None for all its tracks.
    entries: tuple[tuple[str, int | None], ...]

    @classmethod
    def from_numbers(cls, *numbers: int) -> "TrackChoice":
        """Choose these tracks without naming a mission."""
        return cls(tuple(("", number) for number in numbers))

    @property
    def numbers_by_mission(self) -> dict[str, tuple[int, ...] | None]:
        """The sorted numbers that are chosen for each mission, or None if all its tracks are."""
        return {
            name: None
            if (name, None) in self.entries
            else tuple(
                sorted({number for mission, number in self.entries if mission == name and number})
            )
            for name, _ in self.entries
        }

    def __str__(self) -> str:
        """Write the value as the option accepts it, such as "sentinel-1:44,landsat:195"."""
        return ",".join(
            f"{mission}:{number or 'all'}".removeprefix(":") for mission, number in self.entries
        )
