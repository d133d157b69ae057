"""Parsing and overriding of settings by key. These dictionaries stay within `inputs`."""

from collections.abc import Mapping
from typing import Any

from isoroute.base.errors import InputError, InvalidValueError, SettingError
from isoroute.base.hints import mention_option
from isoroute.base.words import format_value, suggest_nearest
from isoroute.inputs.options.table import OPTIONS, SOURCES, Option, derive_flag

#: Parsed option values by key.
Settings = dict[str, Any]

_ALL_OPTIONS = SOURCES | OPTIONS


def parse_settings(
    raw_values: Mapping[str, object], allowed_options: Mapping[str, Option], place: str = ""
) -> Settings:
    """Parse raw option values by key, and reject unknown or mutually exclusive options.

    Args:
        raw_values: The values as the user wrote them. None means that a setting is unspecified.
        place: Where the values were written, such as "study.toml, fleet 2", for error messages.
    """
    settings = {}
    for key, value in raw_values.items():
        if key not in allowed_options:
            raise _build_unknown_key_error(key, allowed_options, place)
        try:
            if value is not None:
                settings[key] = allowed_options[key].parse(value)
        except InvalidValueError as error:
            raise SettingError(key, value, error.message, place) from None
    if len(settings) > 1:
        _reject_conflicts(settings, raw_values, place)
    return {_ALL_OPTIONS[key].stored_as or key: value for key, value in settings.items()}


def override_settings(base: Settings, overrides: Settings) -> Settings:
    """Merge overrides into settings, dropping the settings that conflict with them.

    An override displaces the other options of its exclusive group, and any that qualify those.
    A cloud grid's scale and fill value describe one file, so another grid displaces them too.
    """
    if "clouds" in base and "clouds" in overrides:
        base = {key: base[key] for key in base if _ALL_OPTIONS[key].qualifies != "clouds"}
    overridden_groups = {_get_exclusive_group(key, overrides) for key in overrides} - {""}

    def is_displaced(key: str) -> bool:
        main_key = _ALL_OPTIONS[key].qualifies or key
        return (
            main_key not in overrides
            and _ALL_OPTIONS[main_key].exclusive_group in overridden_groups
        )

    return {key: value for key, value in base.items() if not is_displaced(key)} | overrides


def _reject_conflicts(settings: Settings, raw_values: Mapping[str, object], place: str) -> None:
    """Raise a SettingError if two mutually exclusive options are both specified."""
    key_by_group: dict[str, str] = {}
    for key in _ALL_OPTIONS:
        if key in settings and (group := _get_exclusive_group(key, settings)):
            if group in key_by_group and not _ALL_OPTIONS[key].is_combinable:
                # In a file, the other setting is called by its key.
                other_key = key_by_group[group]
                other_option = (
                    other_key if place or group == "source" else mention_option(other_key)
                )
                rule = "cannot be combined with " + other_option + ". Specify only one of them."
                raise SettingError(key, raw_values[key], rule, place)
            key_by_group[group] = key


def _get_exclusive_group(key: str, settings: Settings) -> str:
    """Return the name of a setting's exclusive group, or "" if it has none or is "none"."""
    return "" if key in OPTIONS and settings[key] == "none" else _ALL_OPTIONS[key].exclusive_group


def _build_unknown_key_error(
    key: str, allowed_options: Mapping[str, Option], place: str
) -> InputError:
    """Build the error for an unknown setting, with a suggestion of the nearest known key."""
    key_by_flag = {
        flag: option.key
        for option in allowed_options.values()
        for flag in (derive_flag(option.key), option.flag)
    }
    suggestion = suggest_nearest(key_by_flag.get(derive_flag(str(key)), str(key)), allowed_options)
    prefix = f"{place}: " if place else ""
    return InputError(f"{prefix}{format_value(key)} is not a setting here.{suggestion}")
