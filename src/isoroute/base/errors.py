"""What can go wrong."""

from typing import Any

from isoroute.base.hints import Message
from isoroute.base.words import shown


class ExplainedError(Exception):
    """An error whose message each front end spells its own way. `str` spells it for Python."""

    def __init__(self, message: str | Message) -> None:
        super().__init__(str(message))
        self.message = Message(message)


class InputError(ExplainedError, ValueError):
    """The input is wrong, or asks for something that the methods do not cover."""


class Invalid(ExplainedError):
    """The rule that a value breaks, as the rest of a sentence that starts with the value."""


class SettingError(InputError):
    """One setting breaks a rule. It is kept in parts so that each front end can name it its way."""

    def __init__(self, key: str, value: object, rule: str | Message, place: str = "") -> None:
        self.key, self.value, self.rule, self.place = key, shown(value), Message(rule), place
        prefix = f"{place}: " if place else ""
        super().__init__(f"{prefix}{key} = {self.value} " + self.rule)

    def __reduce__(self) -> tuple[Any, ...]:
        return SettingError, (self.key, self.value, self.rule, self.place)

    def at(self, place: str) -> "SettingError":
        return SettingError(self.key, self.value, self.rule, self.place or place)


class FileError(InputError):
    """A file cannot be read or written, or does not hold what it should."""


class MethodError(InputError):
    """The input is well formed, but the method does not apply to it."""


class LimitError(InputError):
    """The work asked for is past a limit."""


class DownloadError(OSError):
    """Element sets could not be downloaded, through no fault of the input."""


class SearchError(ExplainedError, RuntimeError):
    """A search cannot reach its target or its cluster. `best` is the best design so far, if any."""

    def __init__(self, message: str | Message, best: Any = None) -> None:
        super().__init__(message)
        self.best = best


class SearchInterrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `best` is the best design so far."""

    def __init__(self, best: Any) -> None:
        super().__init__()
        self.best = best


class MissingExtraError(ExplainedError, ImportError):
    """An optional dependency is not installed."""

    def __init__(self, purpose: str | Message, extra: str) -> None:
        super().__init__(
            purpose + f' needs the "{extra}" extra. '
            f'In the isoroute checkout, run: pip install ".[{extra}]"'
        )
