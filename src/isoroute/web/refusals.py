"""The library's errors for those who have no flags: in the words of the page, or of a study."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from starlette.responses import JSONResponse, Response

from isoroute.base.errors import (
    ExplainedError,
    InputError,
    LimitError,
    MissingExtraError,
    SearchError,
    SettingError,
)
from isoroute.base.hints import CommandReference, OptionReference, Reference, Spelling
from isoroute.inputs.options.table import OPTIONS

#: What a request can run into through no fault of the server.
REFUSED = (InputError, SearchError, MissingExtraError)


def spell_by_names(names: Mapping[str, str]) -> Spelling:
    """Make the spelling of a front end that has these options, by key, and no commands."""

    def spell(reference: Reference) -> str | None:
        if isinstance(reference, CommandReference) or reference.key not in names:
            return None
        return f"{names[reference.key]} {reference.value}".rstrip()

    return spell


spell_for_study = spell_by_names({key: f"`{key}`" for key in OPTIONS})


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


def refusal_for(error: Exception, spelling: Spelling) -> Refusal:
    if isinstance(error, Refused):
        return error.refusal
    assert isinstance(error, ExplainedError)
    if isinstance(error, SettingError):
        return Refusal(f"{error.value} {error.rule.spell(spelling)}", error.key)
    text = error.message.spell(spelling)
    if isinstance(error, LimitError):
        return Refusal(text, "select")
    available = (key for key in error.message.list_option_keys() if spelling(OptionReference(key)))
    return Refusal(text, next(available, None))
