"""The library's errors for those who have no flags: in the words of the page, or of a study."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from starlette.responses import JSONResponse, Response

from isoroute.base.errors import (
    InputError,
    LimitError,
    MissingExtraError,
    SearchError,
    SettingError,
)
from isoroute.inputs.options.table import OPTIONS

#: What a request can run into through no fault of the server.
REFUSED = (InputError, SearchError, MissingExtraError)
#: What to call each option that the reader can give, by its key.
Names = Mapping[str, str]
STUDY_NAMES = {key: f"`{key}`" for key in OPTIONS}

_KEYS = {one.flag: key for key, one in OPTIONS.items()} | {
    key: key for key in OPTIONS if "_" in key
}
_MENTION = re.compile(rf"(?<![\w-])({'|'.join(_KEYS)})(?![\w-])")
_ADVISES_A_COMMAND = re.compile(r"\bisoroute (missions|revisit)\b")
_SENTENCE_END = re.compile(r"(?<=[.?]) (?=[A-Z-]|isoroute)")
_BEFORE_AN_ALTERNATIVE = re.compile(r"(?=, | or )")


class Refusal(NamedTuple):
    message: str
    #: The setting that needs mending, if it is known.
    key: str | None = None
    status: int = 422

    def document(self) -> dict[str, Any]:
        return {"error": {"key": self.key, "message": self.message}}

    def response(self, is_for_page: bool = False) -> Response:
        """Browsers log each 4xx as an error, so the page gets its refusals as ordinary answers."""
        return JSONResponse(self.document(), 200 if is_for_page else self.status)


CLOSED = Refusal("The explorer was stopped. Start isoroute serve again.", status=503)


class Refused(Exception):
    def __init__(self, message: str, key: str | None = None, status: int = 422) -> None:
        super().__init__(message)
        self.refusal = Refusal(message, key, status)


def refusal_for(error: Exception, names: Names) -> Refusal:
    if isinstance(error, Refused):
        return error.refusal
    if isinstance(error, SettingError):
        return Refusal(f"{error.value} {in_words(error.rule, names)}", error.key)
    if isinstance(error, LimitError):
        return Refusal(in_words(str(error), names), "select")
    mentioned = (_KEYS[word] for word in _MENTION.findall(str(error)))
    return Refusal(in_words(str(error), names), next(filter(names.__contains__, mentioned), None))


def in_words(text: str, names: Names) -> str:
    """Flags get their names. Advice that the reader cannot follow is left out.

    >>> in_words("It is dark. Give --days, or --clouds. Use --engine sweep.", {"days": "Days"})
    'It is dark. Give Days.'
    """

    def can_follow(part: str) -> bool:
        keys = (_KEYS[word] for word in _MENTION.findall(part))
        return all(key in names for key in keys) and not _ADVISES_A_COMMAND.search(part)

    def name_of(mention: re.Match[str]) -> str:
        key = _KEYS[mention[0]]
        return names.get(key) or OPTIONS[key].flag[2:].replace("-", " ")

    fact, *others = _SENTENCE_END.split(text)
    kept = [fact]
    for sentence in others:
        first, *alternatives = _BEFORE_AN_ALTERNATIVE.split(sentence)
        if can_follow(first):
            advice = "".join([first, *filter(can_follow, alternatives)]).rstrip(",")
            kept.append(advice if advice.endswith((".", "?")) else f"{advice}.")
    return _MENTION.sub(name_of, " ".join(kept))
