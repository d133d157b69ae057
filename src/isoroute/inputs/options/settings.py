"""Settings by key, parsed and laid over one another. They go no further than `inputs`."""

from collections.abc import Mapping
from typing import Any

from isoroute.base.errors import InputError, Invalid, SettingError
from isoroute.base.hints import mention
from isoroute.base.words import nearest, shown
from isoroute.inputs.options.table import OPTIONS, SOURCES, Option, flag_for

Settings = dict[str, Any]

_DECLARED = SOURCES | OPTIONS


def parsed(given: Mapping[str, object], known: Mapping[str, Option], place: str = "") -> Settings:
    """None means that a setting is not given. `place` is for messages."""
    settings = {}
    for key, value in given.items():
        if key not in known:
            raise _unknown(key, known, place)
        try:
            if value is not None:
                settings[key] = known[key].parse(value)
        except Invalid as fault:
            raise SettingError(key, value, fault.message, place) from None
    if len(settings) > 1:
        _refuse_rivals(settings, given, place)
    return {_DECLARED[key].becomes or key: value for key, value in settings.items()}


def overridden(base: Settings, overrides: Settings) -> Settings:
    """An override takes the place of its rivals, and of what qualifies them."""
    things = {_given_by(key, overrides) for key in overrides} - {""}

    def is_displaced(key: str) -> bool:
        main = _DECLARED[key].qualifies or key
        return main not in overrides and _DECLARED[main].gives in things

    return {key: value for key, value in base.items() if not is_displaced(key)} | overrides


def _refuse_rivals(settings: Settings, given: Mapping[str, object], place: str) -> None:
    givers: dict[str, str] = {}
    for key in _DECLARED:
        if key in settings and (thing := _given_by(key, settings)):
            if thing in givers and not _DECLARED[key].adds_up:
                # In a file, the other setting is called by its key.
                rival = givers[thing] if place or thing == "source" else mention(givers[thing])
                rule = "cannot go with " + rival + ". Give one of them."
                raise SettingError(key, given[key], rule, place)
            givers[thing] = key


def _given_by(key: str, settings: Settings) -> str:
    """A setting of "none" gives nothing, and so has no rivals."""
    return "" if key in OPTIONS and settings[key] == "none" else _DECLARED[key].gives


def _unknown(key: str, known: Mapping[str, Option], place: str) -> InputError:
    by_flag = {flag: one.key for one in known.values() for flag in (flag_for(one.key), one.flag)}
    hint = nearest(by_flag.get(flag_for(str(key)), str(key)), known)
    return InputError(f"{place + ': ' if place else ''}{shown(key)} is not a setting here.{hint}")
