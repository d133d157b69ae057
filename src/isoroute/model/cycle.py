"""The cycle on which a ground track repeats."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class RepeatCycle:
    """T revolutions in L nodal days."""

    revolutions: int
    days: int

    def __str__(self) -> str:
        return f"{self.revolutions}/{self.days}"

    @property
    def revolutions_per_day(self) -> float:
        return self.revolutions / self.days

    def reduced(self) -> "RepeatCycle":
        common = math.gcd(self.revolutions, self.days)
        return RepeatCycle(self.revolutions // common, self.days // common)


def cycle_dict(cycle: RepeatCycle | None) -> dict[str, int] | None:
    """As JSON has it."""
    return {"revolutions": cycle.revolutions, "days": cycle.days} if cycle else None
