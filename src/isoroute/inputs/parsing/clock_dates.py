"""Dates that are read from the clock: now, today, tomorrow and yesterday."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, time, timedelta, tzinfo

_DAYS_FROM_TODAY = {"yesterday": -1, "today": 0, "tomorrow": 1}
CLOCK_WORDS = ("now", *_DAYS_FROM_TODAY)


def read_clock() -> datetime:
    """Return the current time in UTC, to the second."""
    return datetime.now(UTC).replace(microsecond=0)


@dataclass(frozen=True)
class ClockDate:
    """One of `CLOCK_WORDS`, which stands for a date only once the time zone is known."""

    word: str
    #: The time at which the word was parsed, so that every request built from it agrees.
    parsed_at: datetime = field(compare=False)
    #: Whether a day stands for its end instead of its start.
    is_end: bool = False

    def resolve(self, zone: tzinfo) -> datetime:
        """Return the instant for "now", or else a naive midnight of the calendar in `zone`."""
        if self.word == "now":
            return self.parsed_at
        days = _DAYS_FROM_TODAY[self.word] + (1 if self.is_end else 0)
        return datetime.combine(self.parsed_at.astimezone(zone).date() + timedelta(days), time())


def parse_clock_date(text: str, *, is_end: bool = False) -> ClockDate | None:
    """Parse one of `CLOCK_WORDS` in any letter case, or return None for any other text."""
    word = text.casefold()
    return ClockDate(word, read_clock(), is_end) if word in CLOCK_WORDS else None
