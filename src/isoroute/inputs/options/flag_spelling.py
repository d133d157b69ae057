"""Command-line spelling of the options and commands that messages refer to."""

import shlex

from isoroute.base.hints import CommandReference, Reference
from isoroute.inputs.options.table import OPTIONS


def spell_as_flag(reference: Reference) -> str:
    """Write a message's reference to an option or a command as it is typed in a shell."""
    if isinstance(reference, CommandReference):
        words = [reference.name, reference.source, *map(spell_as_flag, reference.options)]
        return " ".join(["isoroute", *filter(None, words)])
    flag = OPTIONS[reference.key].flag
    return f"{flag} {shlex.quote(reference.value)}" if reference.value else flag
