"""Merging of the entries in a fleet that describe the same spacecraft."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence

from isoroute.base.notes import Note, Notes
from isoroute.base.words import join_names
from isoroute.model import earth
from isoroute.model.identity import unify_namesakes
from isoroute.model.spacecraft import (
    Observer,
    Spacecraft,
    SpacecraftId,
    group_observers,
    list_observers,
)
from isoroute.propagation.element_history import ElementSetHistory, join_element_sets
from isoroute.propagation.sgp4_ephemeris import Sgp4Ephemeris


def merge_duplicates(
    fleet: Sequence[Spacecraft], start_s: float | None
) -> tuple[Sequence[Spacecraft], Notes]:
    """Merge the entries that share a spacecraft ID, and return the fleet with any warnings.

    Each merged spacecraft has all the instruments and service periods of its entries.

    Args:
        start_s: The start of the window, if one is given. The element sets of a spacecraft then
            form a history. Otherwise only the newest is used.
    """
    fleet = unify_namesakes(fleet)
    if len({spacecraft.id for spacecraft in fleet}) == len(fleet):
        return fleet, ()
    entries: dict[tuple[SpacecraftId, Hashable], list[Observer]] = defaultdict(list)
    for row in list_observers(fleet):
        entries[row.spacecraft.id, _make_instrument_key(row)].append(row)

    rows_by_id: dict[SpacecraftId, list[Observer]] = defaultdict(list)
    merge_descriptions, history_descriptions = [], []
    for (spacecraft_id, _), duplicates in entries.items():
        merged_rows = [_merge_period(rows, start_s) for rows in _group_by_period(duplicates)]
        rows_by_id[spacecraft_id] += merged_rows
        if description := _describe_history(merged_rows):
            history_descriptions.append(description)
        elif len(merged_rows) < len(duplicates):
            merge_descriptions.append(
                _describe_merge(merged_rows[0], len(duplicates) // len(merged_rows))
            )

    rule = "at the newest epoch" if start_s is None else "at the epoch nearest the start"
    outcomes = (
        (rule, merge_descriptions),
        ("with each valid element set used around its epoch", history_descriptions),
    )
    notes = tuple(
        Note(
            "satellite-repeated",
            f"A satellite listed more than once counts once, {method}: {join_names(names)}.",
        )
        for method, names in outcomes
        if names
    )
    rows = (
        row for spacecraft_rows in rows_by_id.values() for row in _gather_periods(spacecraft_rows)
    )
    return group_observers(rows), notes


def _make_instrument_key(row: Observer) -> Hashable:
    """Make a key that is equal for two listings of one instrument.

    An element file does not know a real instrument's default constraints, or that it is a radar.
    Those are left out, so that the file's entry matches the catalogue's.
    """
    instrument = row.instrument
    if row.spacecraft.is_hypothetical:
        return instrument._replace(is_steerable=False, is_user_defined=False)
    requested = tuple(
        constraint for constraint in instrument.constraints if not constraint.is_default
    )
    return instrument.sensor, instrument.passes, requested


def _group_by_period(duplicates: list[Observer]) -> list[list[Observer]]:
    """Group duplicate observer rows by the start of their service period.

    A file's element sets have no start. If there are any, all the rows form one group.
    """
    by_start: dict[float, list[Observer]] = defaultdict(list)
    for row in duplicates:
        by_start[row.since_s].append(row)
    return [duplicates] if -math.inf in by_start else list(by_start.values())


def _merge_period(rows: list[Observer], start_s: float | None) -> Observer:
    """Merge the rows of one service period into one, preferring element sets to the catalogue."""
    if len(rows) == 1:
        return rows[0]
    ephemerides = [row.ephemeris for row in rows if isinstance(row.ephemeris, Sgp4Ephemeris)]
    if not ephemerides:
        return max(rows, key=lambda row: row.is_current)
    if start_s is None:
        ephemeris = max(ephemerides, key=lambda candidate: candidate.epoch_s)
    elif ephemerides[0].requested_cycle:
        ephemeris = min(ephemerides, key=lambda candidate: abs(candidate.epoch_s - start_s))
    else:
        ephemeris = join_element_sets(ephemerides, start_s)
    # The last source that lists the chosen element set gives the name and the instrument.
    source = next(
        row
        for row in reversed(rows)
        if isinstance(row.ephemeris, Sgp4Ephemeris) and row.ephemeris.elements == ephemeris.elements
    )
    merged = (
        source._replace(ephemeris=ephemeris) if isinstance(ephemeris, ElementSetHistory) else source
    )
    if merged.since_s == min(row.since_s for row in rows):
        return merged
    return merged._replace(since_s=-math.inf, until_s=math.inf, is_current=True)


def _gather_periods(rows: list[Observer]) -> list[Observer]:
    """Put the instruments of each service period of one spacecraft next to each other."""
    by_period: dict[Hashable, list[Observer]] = defaultdict(list)
    for row in rows:
        by_period[row.ephemeris, row.since_s, row.is_current].append(row)
    return [row for period_rows in by_period.values() for row in period_rows]


def _describe_history(rows: list[Observer]) -> str:
    """Describe the longest history of element sets among the rows, or return "" if none."""
    histories = [
        row.ephemeris.history for row in rows if isinstance(row.ephemeris, ElementSetHistory)
    ]
    if not histories:
        return ""
    history = max(histories, key=len)
    first, last = earth.format_date(history[0].epoch_s), earth.format_date(history[-1].epoch_s)
    return f"{rows[0].name} ({len(history):,} sets, {first} to {last})"


def _describe_merge(chosen_row: Observer, entry_count: int) -> str:
    """Describe a merged spacecraft by its name, its number of entries and the epoch kept."""
    epoch = earth.format_iso_time(chosen_row.ephemeris.reference_time_s)
    return f"{chosen_row.name} ({entry_count} entries, kept {epoch})"
