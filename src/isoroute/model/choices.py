"""What a design may choose from."""

from dataclasses import dataclass
from datetime import time

#: In place of an inclination: that which makes the orbit sun-synchronous.
SSO = "sso"


@dataclass(frozen=True)
class Inclinations:
    #: In degrees, or `SSO`. For a range, its two ends.
    values: tuple[float | str, ...]
    is_range: bool = False

    def __str__(self) -> str:
        texts = (one if isinstance(one, str) else f"{one:.10g}" for one in self.values)
        return (":" if self.is_range else ",").join(texts)


class Rideshares(tuple[time, ...]):
    """The local times of the only ascending nodes on offer. A plain pair is a window instead."""

    __slots__ = ()
