"""Spells the options in messages as the command's flags."""

import shlex

from isoroute.base.hints import CommandReference, Reference
from isoroute.inputs.options.table import OPTIONS


def spell_as_flag(reference: Reference) -> str:
    if isinstance(reference, CommandReference):
        words = [reference.name, reference.source, *map(spell_as_flag, reference.options)]
        return " ".join(["isoroute", *filter(None, words)])
    flag = OPTIONS[reference.key].flag
    return f"{flag} {shlex.quote(reference.value)}" if reference.value else flag
