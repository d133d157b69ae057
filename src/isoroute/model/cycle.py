"""The repeat cycle of a ground track."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class RepeatCycle:
    """A repeat ground track cycle: the track repeats after T revolutions in L nodal days.

    A nodal day is the time in which the Earth turns once relative to the orbital plane. It is
    24 hours for a sun-synchronous orbit. A cycle prints as `T/L`, and the `repeat` option accepts
    either that text or this class.

    Example:
        >>> landsat = RepeatCycle(revolutions=233, days=16)
        >>> print(landsat, landsat.revolutions_per_day)
        233/16 14.5625
    """

    #: The number of revolutions in one cycle (T), counted from node to node.
    revolutions: int
    #: The length of the cycle in nodal days (L).
    days: int

    def __str__(self) -> str:
        return f"{self.revolutions}/{self.days}"

    @property
    def revolutions_per_day(self) -> float:
        """The number of revolutions in one nodal day, T/L."""
        return self.revolutions / self.days

    def reduced(self) -> "RepeatCycle":
        """Reduce the cycle to lowest terms.

        Returns:
            The shortest cycle with the same number of revolutions per day.

        Example:
            >>> RepeatCycle(30, 2).reduced()
            RepeatCycle(revolutions=15, days=1)
        """
        divisor = math.gcd(self.revolutions, self.days)
        return RepeatCycle(self.revolutions // divisor, self.days // divisor)


def cycle_to_dict(cycle: RepeatCycle | None) -> dict[str, int] | None:
    """Convert a repeat cycle to its JSON form. None stays None."""
    return {"revolutions": cycle.revolutions, "days": cycle.days} if cycle else None
