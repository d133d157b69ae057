"""The time over which a fleet is judged."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo

from isoroute.base.quantities import days_text
from isoroute.model import earth


@dataclass(frozen=True)
class Window:
    """The dates for which an answer holds."""

    #: In UTC, to the second.
    start: datetime
    days: float


@dataclass(frozen=True)
class Span:
    start_s: float
    length_s: float
    #: Whether the looks come again after it. Each satellite then makes whole revolutions, so some
    #: of its looks fall a little outside.
    periodic: bool = False
    #: In which its dates are shown.
    zone: tzinfo = field(default=UTC, compare=False)

    @property
    def end_s(self) -> float:
        return self.start_s + self.length_s

    def contains(self, other: "Span") -> bool:
        """Check that both are windows, and `other` lies within this one."""
        are_windows = not (self.periodic or other.periodic)
        return are_windows and self.start_s <= other.start_s and other.end_s <= self.end_s

    @property
    def window(self) -> Window | None:
        """A steady state has none."""
        if self.periodic:
            return None
        return Window(earth.moment(round(self.start_s)), self.length_s / earth.DAY_S)


def window_dict(window: Window | None) -> dict[str, object] | None:
    """As JSON has it."""
    if window is None:
        return None
    return {"start": earth.timestamp(earth.seconds(window.start)), "days": window.days}


def window_text(span: Span) -> str:
    start = earth.timestamp(span.start_s).removesuffix("T00:00:00Z")
    if span.zone is not UTC:
        local = f"{earth.moment(round(span.start_s)).astimezone(span.zone):%Y-%m-%d %H:%M}"
        start = f"{local.removesuffix(' 00:00')} ({span.zone})"
    return f"{days_text(span.length_s)} from {start}"
