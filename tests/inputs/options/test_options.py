"""Only the typed signatures repeat the table of options, and they are held to it here."""

import inspect
from dataclasses import fields
from typing import get_args, get_type_hints

import pytest

import isoroute
from isoroute.base.commands import COMMANDS
from isoroute.inputs import request
from isoroute.inputs.options import parts
from isoroute.inputs.options.table import (
    CONSTRAINTS,
    FLEET,
    OPTIONS,
    TOPICS,
    default_of,
    options_of,
)

from support import run


def keywords_of(function):
    """What an editor offers."""
    parameters = inspect.signature(function).parameters.values()
    named = {one.name for one in parameters if one.kind is one.KEYWORD_ONLY}
    unpacked = get_args(get_type_hints(function).get("options"))
    return named | {key for typed in unpacked for key in typed.__optional_keys__}


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_a_function_offers_its_own_options_and_no_others(command):
    offered = keywords_of(getattr(isoroute, command.function))
    others = ["executor"] * command.uses_executor + ["export"] * command.exports
    assert offered == options_of(command.name).keys() | set(others)


def test_fleets_offer_the_options_of_a_fleet():
    assert keywords_of(isoroute.mission) == FLEET.keys() == keywords_of(isoroute.fleet)


class Asked(Exception):
    pass


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_a_commands_request_has_a_field_for_each_of_its_options(command, monkeypatch):
    """An option without one would be parsed, and then ignored."""

    def stop(_, kind):
        raise Asked(kind)

    function = getattr(isoroute, command.function)
    monkeypatch.setattr(request.Base, "request", stop)
    with pytest.raises(Asked) as asked:
        function()
    (kind,) = asked.value.args
    shared = [one.type for one in fields(kind) if one.type in parts.Part.__subclasses__()]
    held = {one.name for holder in (kind, parts.FleetSettings, *shared) for one in fields(holder)}
    # Constraint options share one field.
    held |= CONSTRAINTS.keys()
    assert {one.becomes or one.key for one in options_of(command.name).values()} <= held


def test_every_field_of_a_request_is_an_option_and_takes_its_default_from_the_table():
    for command in COMMANDS.values():
        getattr(isoroute, command.function)
    for holder in [*parts.Part.__subclasses__(), *request.Request.__subclasses__()]:
        for field in fields(holder)[len(fields(holder.__base__)) :]:
            if field.type not in parts.Part.__subclasses__():
                assert field.name in OPTIONS or field.name == "constraints"
                assert field.default in (None, ()) or field.default == default_of(field.name)


def test_every_option_belongs_to_a_command_and_has_a_flag_of_its_own():
    assert {topic for one in COMMANDS.values() for topic in one.topics} == TOPICS.keys()
    assert {one.topic for one in OPTIONS.values()} == TOPICS.keys()
    assert len({one.flag for one in OPTIONS.values()}) == len(OPTIONS)


@pytest.mark.parametrize("command", COMMANDS)
def test_the_help_lists_a_commands_options_under_their_headings(command):
    heading, found = "", {}
    for line in run(command, "--help").out.splitlines():
        if line.startswith("  --"):
            found[line.split()[0]] = heading
        elif line.endswith(":") and not line.startswith(" "):
            heading = line[:-1]
    for flag in ("--scheduler", "--format", "--output", "--plot", "--report", "--save", "--export"):
        found.pop(flag, None)
    assert found == {one.flag: TOPICS[one.topic] for one in options_of(command).values()}
