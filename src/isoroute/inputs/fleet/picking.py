"""`select` and `exclude` over a whole fleet, with its real satellites and its made-up ones.

A pattern is for the real satellites if it matches any. Otherwise it is for the made-up ones, whose
names depend on the rest of the fleet, so a group keeps their indices instead.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from isoroute.base.errors import SettingError
from isoroute.inputs.fleet.groups import Group, first_numbers
from isoroute.inputs.fleet.selection import Named, matching, refuse_unmatched
from isoroute.inputs.options.parts import FleetSettings
from isoroute.model.spacecraft import UNNAMED

Patterns = tuple[str, ...]


class _MadeUp(NamedTuple):
    name: str
    #: Its number in the fleet, by which it can be picked too.
    catalog_number: int


def picked(groups: Sequence[Group], select: Patterns, exclude: Patterns) -> tuple[Group, ...]:
    """A source of which nothing is left drops out."""
    return _picked(groups, first_numbers(groups), select, exclude)


def with_own_picks(groups: Sequence[Group]) -> tuple[Group, ...]:
    """Where a group that makes up satellites has patterns of its own."""
    found: list[Group] = []
    for group, first in zip(groups, first_numbers(groups), strict=False):
        select, exclude = group.settings.select or (), group.settings.exclude or ()
        if not group.made_up_count or not (select or exclude):
            found.append(group)
            continue
        bare = replace(group, settings=replace(group.settings, select=None, exclude=None))
        try:
            found += _picked([bare], [first], select, exclude)
        except SettingError as error:
            raise error.at(group.place) from None
    return tuple(found)


def _picked(
    groups: Sequence[Group], firsts: list[int], select: Patterns, exclude: Patterns
) -> tuple[Group, ...]:
    made_up = [
        [_MadeUp(f"{UNNAMED} {number}", number) for number in range(first, first + count)]
        for first, count in zip(firsts, (group.made_up_count for group in groups), strict=True)
    ]
    real = [entry for group in groups for entry in group.candidates()]
    everything: list[Named] = [*real, *(one for own in made_up for one in own)]
    labels = [group.label for group in groups if group.candidates()]
    where = " or ".join(labels) if 0 < len(labels) <= 4 else "the fleet"
    refuse_unmatched("select", select, everything, where)
    refuse_unmatched("exclude", exclude, everything, where)
    # What a pattern's brackets mean depends on all the names, so it is matched against them all.
    hits = {pattern: set(matching([pattern], real)) for pattern in (*select, *exclude)}
    made_up_select, made_up_exclude = (
        [pattern for pattern in patterns if not hits[pattern]] for patterns in (select, exclude)
    )

    kept = []
    for group, own in zip(groups, made_up, strict=True):
        candidates = group.candidates()
        own_select, own_exclude = (
            tuple(pattern for pattern in patterns if not hits[pattern].isdisjoint(candidates))
            for patterns in (select, exclude)
        )
        left_out = set(group.left_out)
        if wanted := _indices(made_up_select, own):
            left_out = set(range(len(own))) - wanted
        elif select and not own_select and (candidates or made_up_select):
            continue
        left_out |= _indices(made_up_exclude, own)
        # Exclusions add to a study's own.
        all_excluded = (*(group.settings.exclude or ()), *own_exclude)
        patterns = FleetSettings(select=own_select or None, exclude=all_excluded or None)
        group = replace(group.overridden(patterns), left_out=frozenset(left_out))
        is_emptied = bool(own_exclude) and not group.chosen(candidates)
        if not is_emptied and not (own and len(left_out) == len(own)):
            kept.append(group)
    if not kept:
        raise SettingError("exclude", list(exclude), "leaves no satellite. Exclude fewer.")
    return tuple(kept)


def _indices(patterns: Sequence[str], entries: list[_MadeUp]) -> set[int]:
    found = matching(patterns, entries) if patterns else []
    return {one.catalog_number - entries[0].catalog_number for one in found}
