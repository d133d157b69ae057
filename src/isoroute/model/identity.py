"""Which entries of a fleet are one satellite, and the epochs at which it counts."""

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

from isoroute.base.notes import Note, Notes
from isoroute.base.words import listed
from isoroute.model import earth
from isoroute.model.cycle import RepeatCycle
from isoroute.model.history import history_of, nearest_set
from isoroute.model.satellite import Satellite

#: Made-up element sets for different satellites often share one of these.
_PLACEHOLDER_NUMBERS = (None, 0, 99999)
#: What catalogues call an unknown object, and what the readers call a set that has no name.
_PLACEHOLDER_NAME = re.compile(r"unnamed|unknown|tba\b.*|(object |line |elements )?\d+")
#: One satellite's orbit changes by less than this between epochs.
_SAME_INCLINATION_DEG, _SAME_PERIOD_SHARE = 0.5, 0.05


def own_number(satellite: Satellite) -> int | None:
    """The catalogue number, unless it is one that many share."""
    return None if satellite.catalog_number in _PLACEHOLDER_NUMBERS else satellite.catalog_number


def distinct_names(satellites: Iterable[Satellite]) -> list[str]:
    """In order. A satellite may have several entries, for its sensors and periods of service."""
    return list(dict.fromkeys(one.name for one in satellites))


def once_each(
    satellites: Sequence[Satellite], start_s: float | None
) -> tuple[list[Satellite], Notes]:
    """Merge the entries that are one satellite with one sensor, and say so.

    With the start of a window, their element sets make a history. Otherwise the newest counts.
    """
    found = identities(satellites)
    if len(set(found)) == len(found) and not any(one.history for one in satellites):
        return list(satellites), ()
    entries: dict[Hashable, list[Satellite]] = defaultdict(list)
    for identity, one in zip(found, satellites, strict=True):
        entries[identity, one.sensor, one.passes, _least_sun_deg(one)].append(one)

    kept, merged, followed = [], [], []
    for same in entries.values():
        chosen = same if len(same) == 1 else _once_a_period(same, start_s)
        kept += chosen
        if history := max((one.history for one in chosen), key=len):
            first, last = (earth.day_text(history[end].epoch_s) for end in (0, -1))
            followed.append(f"{chosen[0].name} ({len(history):,} sets, {first} to {last})")
        elif len(chosen) < len(same):
            one = chosen[0]
            epoch = earth.timestamp(one.elements.epoch_s if one.elements else one.node_time_s)
            merged.append(f"{one.name} ({len(same) // len(chosen)} entries, kept {epoch})")
    rule = "at the newest epoch" if start_s is None else "at the epoch nearest the start"
    rules = ((rule, merged), ("with each sound set flown around its own epoch", followed))
    return kept, tuple(
        Note("satellite-repeated", f"A satellite given more than once counts once, {how}: {who}.")
        for how, names in rules
        if (who := listed(names))
    )


def _least_sun_deg(satellite: Satellite) -> float | None:
    """A sensor's own limit does not make it another sensor."""
    limit = satellite.sun_limit
    return limit.min_elevation_deg if limit and not limit.is_own else None


def _once_a_period(same: list[Satellite], start_s: float | None) -> list[Satellite]:
    """The catalogue lists a satellite once for each period of service. Element sets prevail."""
    by_period: dict[float, list[Satellite]] = defaultdict(list)
    for one in same:
        by_period[one.since_s].append(one)
    # A file's sets hold for all time.
    periods = [same] if -math.inf in by_period else by_period.values()
    return [_one_of(entries, start_s) for entries in periods]


def _one_of(entries: list[Satellite], start_s: float | None) -> Satellite:
    by_set = {one.elements: one for one in entries if one.elements}
    if not by_set:
        return max(entries, key=lambda one: one.is_current)
    if start_s is None:
        best = by_set[max(by_set, key=lambda one: one.epoch_s)]
    elif isinstance(entries[0].holding, RepeatCycle):
        best = by_set[min(by_set, key=lambda one: abs(one.epoch_s - start_s))]
    else:
        history = history_of(by_set)
        best = replace(by_set[nearest_set(history, start_s)], history=history * (len(history) > 1))
    lasting = min(entries, key=lambda one: one.since_s)
    if lasting.since_s == best.since_s:
        return best
    return replace(best, since_s=-math.inf, until_s=math.inf, is_current=True)


def identities(satellites: Sequence[Satellite]) -> list[Hashable]:
    """Equal for the entries of one satellite: by its number or, where it has none, its name."""
    found: list[Hashable] = [
        ("number", own_number(one)) if own_number(one) else one.elements or index
        for index, one in enumerate(satellites)
    ]
    by_name: dict[str, list[int]] = defaultdict(list)
    for index, one in enumerate(satellites):
        if one.elements or own_number(one):
            by_name[" ".join(one.name.casefold().split())].append(index)
    for name, indices in by_name.items():
        if len(indices) == 1 or _PLACEHOLDER_NAME.fullmatch(name):
            continue
        namesakes = [satellites[index] for index in indices]
        if _could_be_one(namesakes):
            number = max(own_number(one) or 0 for one in namesakes)
            for index in indices:
                found[index] = ("number", number) if number else ("name", name)
    return found


def _could_be_one(namesakes: list[Satellite]) -> bool:
    """Not with two numbers, with unlike orbits, or in two places at one epoch."""
    places = {
        (one.elements.epoch_s, round(one.raan_deg), round(one.node_time_s / 10))
        for one in namesakes
        if one.elements
    }
    low_deg, *_, high_deg = sorted(one.orbit.inclination_deg for one in namesakes)
    short_s, *_, long_s = sorted(one.orbit.nodal_period_s for one in namesakes)
    return (
        len({own_number(one) for one in namesakes} - {None}) <= 1
        and len(places) == len({epoch_s for epoch_s, *_ in places})
        and high_deg - low_deg <= _SAME_INCLINATION_DEG
        and long_s / short_s - 1 <= _SAME_PERIOD_SHARE
    )
