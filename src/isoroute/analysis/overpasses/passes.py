"""A window's looks at places, as one row for each pass of a satellite."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from isoroute.analysis.effects.sky import Sky
from isoroute.analysis.points.look_finder import LookFinder
from isoroute.analysis.points.looks import Looks, joined_looks
from isoroute.base.arrays import Flags, Floats, Ints, starts_of
from isoroute.base.limits import limits, refuse_past
from isoroute.base.notes import Note, Notes
from isoroute.base.words import listed
from isoroute.base.work import in_parallel, quietly
from isoroute.ground.region import Region
from isoroute.ground.samples import Samples, samples_of
from isoroute.ground.sites import Sites
from isoroute.model.constraint import Constraint
from isoroute.model.spacecraft import Observer, SpacecraftId, list_names
from isoroute.planning.scenario import Scenario
from isoroute.statistics.looks.clear_gaps import first_clear_chances
from isoroute.statistics.looks.look_table import LookTable, Points, by_group_and_time
from isoroute.statistics.looks.point_gaps import seen_until_s

#: Pieces of an access, and the looks of one satellite's several sensors, lie this close.
_ONE_LOOK_S = 0.5
#: A region stands for so many points, unless they would have too many looks.
_MOST_SAMPLES, _LEAST_SAMPLES = 20_000, 1_500
_LOOKS_IN_ALL, _LOOKS_IN_A_PIECE = 1_200_000, 1_000_000


class Passes(NamedTuple):
    place: Ints
    #: The index in `Scenario.observers`. A spacecraft with several instruments has its first.
    observer: Ints
    time_s: Floats
    #: From when to when any of the place is in view.
    start_s: Floats
    end_s: Floats
    side: Ints
    #: The point that is seen at `time_s`: for a region, one in the middle of what the pass sees.
    latitude_deg: Floats
    longitude_deg: Floats
    #: Shares of a region, and 1 for a point.
    covered: Floats
    covered_so_far: Floats
    #: When the last of its place first comes into view, in any pass. Infinite if some never does.
    all_seen_s: Floats
    #: Numbers the sets of passes that a filter has kept together, or 0.
    group: Ints
    #: Under clouds, for a point of what the pass sees; and that a point of the place has been seen
    #: clear by its end. Otherwise NaN.
    chance_clear: Floats
    chance_so_far: Floats

    def where(self, chosen: Flags | Ints | slice) -> "Passes":
        return Passes._make(column[chosen] for column in self)


#: For each default constraint and observer, the number of whole passes that it removed.
_Rejections = dict[Constraint, Ints]


class Wanted(NamedTuple):
    #: For each place, the start and end of its own window.
    windows_s: Floats
    #: Gives the passes their groups, and 0 to those that are to be left out.
    grouping: Callable[[Passes], Ints] | None


class Found(NamedTuple):
    #: In order of time.
    passes: Passes
    notes: Notes
    #: The fewest points that stood for a region.
    samples: int = 0


def passes_at(scenario: Scenario, sites: Sites, wanted: Wanted) -> Found:
    finder, count = LookFinder(scenario), len(sites)
    samples = Samples(sites.latitude_deg, sites.longitude_deg, np.ones(count))
    passes, rejections = _passes(scenario, finder, samples, np.arange(count), wanted, False)
    return Found(_in_order([passes]), finder.notes + _rejection_notes(scenario, [rejections]))


def passes_over(scenario: Scenario, regions: Sequence[Region], wanted: Wanted) -> Found:
    finder = LookFinder(scenario)
    looks_each = finder.expected_at(np.array([one.inner_point_deg[0] for one in regions])) + 1
    count = int(np.clip(_LOOKS_IN_ALL / looks_each, _LEAST_SAMPLES, _MOST_SAMPLES))
    size = max(
        1, int(_LOOKS_IN_A_PIECE * len(regions) / (count * looks_each + count * len(regions)))
    )

    def piece(first: int) -> tuple[Passes, _Rejections]:
        each = [samples_of(one, count) for one in regions[first : first + size]]
        place = np.arange(first, first + len(each)).repeat([len(one.share) for one in each])
        samples = Samples(*map(np.concatenate, zip(*each, strict=True)))
        with quietly():
            return _passes(scenario, finder, samples, place, wanted, True)

    passes, rejections = zip(
        *in_parallel("Places", piece, range(0, len(regions), size)), strict=True
    )
    notes = finder.notes + _rejection_notes(scenario, rejections)
    return Found(_in_order(passes), notes, count)


def _passes(
    scenario: Scenario,
    finder: LookFinder,
    samples: Samples,
    place: Ints,
    wanted: Wanted,
    are_areas: bool,
) -> tuple[Passes, _Rejections]:
    """Group the looks at some points into passes, and count those that defaults removed."""
    observers, first_row = scenario.observers, first_listed(scenario.observers)
    period_s = np.array([row.orbit.nodal_period_s for row in observers])

    def select(looks: Looks) -> Looks:
        by_spacecraft = looks._replace(observer=first_row[looks.observer])
        return _within(by_spacecraft, wanted.windows_s[place[looks.site]])

    def count_passes(looks: Looks) -> Ints:
        looks, firsts = _sorted_out(looks, place, period_s, True)
        return np.bincount(looks.observer[firsts], minlength=len(observers))

    all_accesses = finder.find_with_rejections(samples.latitude_deg, samples.longitude_deg)
    lit = select(all_accesses.accepted)
    rejections = {
        constraint: count_passes(joined_looks([lit, select(looks)])) - count_passes(lit)
        for constraint, looks in all_accesses.rejected.items()
        if len(looks.site)
    }
    # With millions of looks, this copy is a tenth of the peak memory.
    del all_accesses
    looks, firsts = _sorted_out(lit, place, period_s, are_areas)
    refuse_past(limits.get().overpasses, len(firsts), "overpasses", "Ask for fewer places or days.")
    number = np.cumsum(np.bincount(firsts, minlength=len(looks.site))) - 1
    # Each point counts once in a pass, whatever its pieces.
    once = (
        np.unique(number * len(place) + looks.site, return_index=True)[1] if are_areas else firsts
    )
    covered = np.bincount(number[once], samples.share[looks.site[once]], len(firsts)).astype(float)
    middle = _middles(looks, number, samples) if are_areas else -looks.rise
    best = looks.where(np.lexsort((middle, number))[firsts])
    passes = Passes(
        place=place[best.site],
        observer=best.observer,
        time_s=best.time_s,
        start_s=looks.start_s[firsts],
        end_s=_largest(looks.end_s, firsts),
        side=best.half % 2,
        latitude_deg=samples.latitude_deg[best.site],
        longitude_deg=samples.longitude_deg[best.site],
        covered=covered,
        covered_so_far=covered,
        all_seen_s=best.time_s,
        group=np.zeros(len(firsts), np.int64),
        chance_clear=np.full(len(firsts), np.nan),
        chance_so_far=np.full(len(firsts), np.nan),
    )
    is_kept = np.ones(len(firsts), np.bool_)
    if wanted.grouping:
        passes = passes._replace(group=wanted.grouping(passes))
        is_kept = passes.group > 0
    first_s = np.full(len(place), np.inf)
    np.minimum.at(first_s, looks.site[is_kept[number]], looks.start_s[is_kept[number]])
    all_seen_s = np.full(place.max() + 1, -np.inf)
    np.maximum.at(all_seen_s, place, first_s)
    passes = passes._replace(all_seen_s=all_seen_s[passes.place])
    once = once[is_kept[number[once]]]
    if are_areas:
        passes = _with_totals(passes, number[once], looks.site[once], samples.share, place)
    if scenario.request.has_clouds:
        seen = number[once], looks.site[once]
        # Of a satellite with several sensors, only some may see through cloud.
        pairs = number * len(place) + looks.site
        is_radar = np.isin(pairs[once], pairs[looks.is_all_weather])
        passes = _with_chances(scenario, passes, *seen, is_radar, samples)
    return passes.where(is_kept), rejections


def _within(looks: Looks, windows_s: Floats) -> Looks:
    return looks.where((looks.end_s >= windows_s[:, 0]) & (looks.start_s < windows_s[:, 1]))


def first_listed(observers: Sequence[Observer]) -> Ints:
    """Map each row to the first of the same spacecraft and period, to list each pass once."""
    firsts: dict[tuple[SpacecraftId, float], int] = {}
    keys = ((row.spacecraft.id, row.ephemeris.node_time_s) for row in observers)
    return np.array([firsts.setdefault(key, index) for index, key in enumerate(keys)])


def _sorted_out(looks: Looks, place: Ints, period_s: Floats, by_pass: bool) -> tuple[Looks, Ints]:
    """Sorted so that each access, or each pass, stands together; and where each begins."""
    key = place[looks.site] * len(period_s) + looks.observer
    order = np.lexsort((looks.start_s, key))
    looks, own_s = looks.where(order), period_s[looks.observer[order]]
    apart_s = looks.start_s - seen_until_s(key[order], looks.end_s)
    begins = apart_s > (own_s / 4 if by_pass else _ONE_LOOK_S)
    if by_pass and len(firsts := np.flatnonzero(begins)):
        # Over ground so large that the satellite hardly leaves it, a pass is half a revolution.
        is_long = _largest(looks.end_s, firsts) - looks.start_s[firsts] > own_s[firsts] / 2
        is_low = own_s < 20_000
        begins[1:] |= (is_long[np.cumsum(begins) - 1] & is_low)[1:] & (np.diff(looks.half) != 0)
    return looks, np.flatnonzero(begins)


def _largest(values: Floats, firsts: Ints) -> Floats:
    return np.maximum.reduceat(values, firsts) if len(firsts) else values


def _middles(looks: Looks, number: Ints, samples: Samples) -> Floats:
    """Lowest for the look nearest the middle of its pass, and then for the highest satellite."""
    latitude, longitude = (np.radians(one[looks.site]) for one in samples[:2])
    axes = (
        np.cos(latitude) * np.cos(longitude),
        np.cos(latitude) * np.sin(longitude),
        np.sin(latitude),
    )
    share = samples.share[looks.site]
    total = np.bincount(number, share)
    apart = sum((axis - (np.bincount(number, share * axis) / total)[number]) ** 2 for axis in axes)
    return np.asarray(apart - 1e-15 * looks.rise)


def _with_totals(passes: Passes, number: Ints, sample: Ints, share: Floats, place: Ints) -> Passes:
    """Pass `number[k]` sees `sample[k]`. A share is 1 only if every one of the points is seen."""
    order = np.lexsort((passes.time_s, passes.place))
    rank, first_rank = np.argsort(order), np.full(len(share), len(order))
    np.minimum.at(first_rank, sample, rank[number])
    points, own = np.bincount(place), passes.place[order]
    totals = []
    for weight in (share, np.ones(len(share))):
        running = np.append(0, np.cumsum(np.bincount(first_rank, weight, len(order) + 1)[:-1]))
        totals.append((running[1:] - running[np.searchsorted(own, own)])[rank])

    def shown(shares: Floats, seen: Floats | Ints) -> Floats:
        return np.where(seen >= points[passes.place], 1.0, shares.round(4).clip(1e-4, 1 - 1e-4))

    covered = shown(passes.covered, np.bincount(number, minlength=len(order)))
    return passes._replace(covered=covered, covered_so_far=shown(*totals))


def _with_chances(
    scenario: Scenario,
    passes: Passes,
    number: Ints,
    sample: Ints,
    is_radar: Flags,
    samples: Samples,
) -> Passes:
    """Pass `number[k]` sees `sample[k]`, and each sample has its own weather."""
    order = by_group_and_time(sample, passes.time_s[number])
    number, sample, sky = number[order], sample[order], Sky(scenario)
    time_s, count, share = passes.time_s[number], len(passes.place), samples.share[sample]
    sites = np.arange(len(samples.share)) if scenario.request.ground.at else None
    size = len(samples.share)
    points = Points(
        samples.latitude_deg, samples.longitude_deg, np.zeros(size, np.int64), samples.share
    )
    starts = starts_of(np.bincount(sample, minlength=size))
    table = LookTable(points, 1, starts, passes.observer[number], time_s, time_s, 0.0, sites)
    weather = sky.weather(table, is_radar[order])
    chance, gains = weather.chance, share * first_clear_chances(table, weather)
    order = by_group_and_time(passes.place, passes.time_s)
    running = np.append(0, np.cumsum(np.bincount(number, gains, count)[order]))
    so_far = running[1:] - running[np.searchsorted(passes.place[order], passes.place[order])]
    seen = np.maximum(np.bincount(number, share, count), 1e-300)
    # Rounding must not make certain what only a sure look can.
    has_sure = np.bincount(passes.place[number], chance >= 1, passes.place.max(initial=0) + 1) > 0
    most = np.where(has_sure[passes.place], 1, 1 - 1e-9)
    return passes._replace(
        chance_clear=(np.bincount(number, share * chance, count) / seen).round(9),
        chance_so_far=so_far[np.argsort(order)].round(9).clip(0, most),
    )


def _in_order(parts: Sequence[Passes]) -> Passes:
    """With the groups numbered from 1 as they come."""
    passes = Passes(*map(np.concatenate, zip(*parts, strict=True)))
    passes = passes.where(np.lexsort((passes.place, passes.time_s)))
    if not passes.group.any():
        return passes
    key = passes.place * (passes.group.max() + 1) + passes.group
    _, firsts, index = np.unique(key, return_index=True, return_inverse=True)
    return passes._replace(group=np.argsort(np.argsort(firsts))[index] + 1)


def _rejection_notes(scenario: Scenario, pieces: Sequence[_Rejections]) -> Notes:
    """Make one note for each kind of constraint, whatever limits the instruments have."""
    by_key: dict[str, list[tuple[Constraint, Ints]]] = defaultdict(list)
    for rejections in pieces:
        for constraint, counts in rejections.items():
            by_key[constraint.key].append((constraint, counts))
    notes: list[Note] = []
    for (constraint, first_counts), *others in by_key.values():
        counts = sum((more for _, more in others), first_counts)
        if names := list_names(compress(scenario.observers, counts)):
            notes += constraint.report_rejected_passes(listed(names), int(counts.sum()))
    return tuple(notes)
