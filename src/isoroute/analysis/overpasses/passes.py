"""The overpasses of sites and regions in a window, with one row for each pass of a satellite."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from isoroute.analysis.effects.cloud_model import CloudModel
from isoroute.analysis.points.look_finder import LookFinder
from isoroute.analysis.points.looks import Looks, concatenate_looks
from isoroute.base.arrays import Flags, Floats, Ints, compute_offsets
from isoroute.base.limits import limits, require_within_limit
from isoroute.base.notes import Note, Notes
from isoroute.base.words import join_names
from isoroute.base.work import map_in_parallel, run_as_subtask
from isoroute.ground.region import Region
from isoroute.ground.samples import AreaSamples, sample_region_points
from isoroute.ground.sites import Sites
from isoroute.model.constraint import Constraint
from isoroute.model.spacecraft import Observer, SpacecraftId, list_names
from isoroute.planning.scenario import Scenario
from isoroute.statistics.looks.clear_gaps import compute_first_clear_probabilities
from isoroute.statistics.looks.look_table import GroundPoints, LookTable, argsort_by_group_and_time
from isoroute.statistics.looks.point_gaps import find_previous_ends_s

#: Looks this close in time are one look. It joins the pieces of an access, and the looks of one
#: satellite's several sensors.
_SAME_LOOK_S = 0.5
#: A region is sampled with this many points if the budget of looks allows. More points miss fewer
#: slivers.
_MAX_SAMPLES = 20_000
#: A region always gets this many points, so that covered fractions stay accurate to about 0.01.
_MIN_SAMPLES = 1_500
#: The number of looks that the samples of all regions should produce, which limits the run time.
_LOOK_BUDGET = 1_200_000
#: Regions are processed in chunks of about this many looks and points, to limit memory.
_LOOKS_PER_CHUNK = 1_000_000
#: Long passes are split by half revolution only on orbits with a shorter period. Higher satellites
#: really do dwell over a region.
_MAX_SPLIT_PERIOD_S = 20_000
#: The weight of elevation in choosing a pass's central look. It is so small that it only breaks
#: ties.
_ELEVATION_TIE_WEIGHT = 1e-15
#: Covered fractions are rounded to this many decimals, which is about one sample point.
_COVERAGE_DECIMALS = 4
#: A partial coverage stays one such step away from 0 and 1, so that it never reads as none or all.
_COVERAGE_STEP = 1e-4
#: Probabilities are rounded to this many decimals, to remove the rounding error of their sums.
_PROBABILITY_DECIMALS = 9
#: A probability that is not certain stays one such step below 1.
_MAX_UNCERTAIN_PROBABILITY = 1 - 1e-9
#: A floor for divisors that may be zero, far below any real value.
_TINY = 1e-300


class PassTable(NamedTuple):
    """A table of passes over places, with one array for each column."""

    place: Ints
    #: The index in `Scenario.observers`. A spacecraft with several instruments has its first.
    observer: Ints
    time_s: Floats
    #: The interval in which any part of the place is in view.
    start_s: Floats
    end_s: Floats
    #: The pass direction: 0 for ascending, or 1 for descending.
    direction: Ints
    #: The point that is seen at `time_s`. For a region, it is central in the part that the pass
    #: sees.
    latitude_deg: Floats
    longitude_deg: Floats
    #: The fraction of a region that this pass sees, and that all passes up to it have seen. Both
    #: are 1 for a site.
    covered: Floats
    covered_so_far: Floats
    #: The time by which all of the place has been seen, over all passes. Infinite if some of it
    #: never is.
    full_coverage_s: Floats
    #: The number of the group of passes that a filter kept together, or 0 without a filter.
    group: Ints
    #: The clear-sky probability at a point that the pass sees. NaN without clouds.
    chance_clear: Floats
    #: The probability that a point of the place has been seen cloud-free by the end of this pass.
    #: NaN without clouds.
    chance_so_far: Floats

    def select(self, selection: Flags | Ints | slice) -> "PassTable":
        """Select passes by a mask, indices or a slice."""
        return PassTable._make(column[selection] for column in self)


#: For each default constraint and observer, the number of whole passes that it removed.
_Rejections = dict[Constraint, Ints]


class PassFilter(NamedTuple):
    """The criteria that select which passes are listed."""

    #: For each place, the start and end of its own window.
    windows_s: Floats
    #: Returns a group number for each pass, with 0 for the passes to leave out.
    grouping: Callable[[PassTable], Ints] | None


class PassSearchResult(NamedTuple):
    """The passes that were found, with the notes that arose in finding them."""

    #: The passes in order of time.
    passes: PassTable
    notes: Notes
    #: The number of points with which each region was sampled, or 0 for sites.
    sample_count: int = 0


def find_site_passes(scenario: Scenario, sites: Sites, pass_filter: PassFilter) -> PassSearchResult:
    """Find the passes over some sites that meet a filter."""
    finder, count = LookFinder(scenario), len(sites)
    samples = AreaSamples(sites.latitude_deg, sites.longitude_deg, np.ones(count))
    passes, rejections = _find_passes(
        scenario, finder, samples, np.arange(count), pass_filter, are_areas=False
    )
    return PassSearchResult(
        _merge_in_time_order([passes]), finder.notes + _make_rejection_notes(scenario, [rejections])
    )


def find_region_passes(
    scenario: Scenario, regions: Sequence[Region], pass_filter: PassFilter
) -> PassSearchResult:
    """Find the passes over some regions that meet a filter, by sampling each region with points."""
    finder = LookFinder(scenario)
    looks_per_sample = (
        finder.estimate_look_count(np.array([region.inner_point_deg[0] for region in regions])) + 1
    )
    sample_count = int(np.clip(_LOOK_BUDGET / looks_per_sample, _MIN_SAMPLES, _MAX_SAMPLES))
    total_size = sample_count * looks_per_sample + sample_count * len(regions)
    chunk_size = max(1, int(_LOOKS_PER_CHUNK * len(regions) / total_size))

    def find_in_chunk(first: int) -> tuple[PassTable, _Rejections]:
        """Find the passes over the regions from `first` on, and count the rejected ones."""
        region_samples = [
            sample_region_points(region, sample_count)
            for region in regions[first : first + chunk_size]
        ]
        place = np.arange(first, first + len(region_samples)).repeat(
            [len(points.area_fraction) for points in region_samples]
        )
        samples = AreaSamples(*map(np.concatenate, zip(*region_samples, strict=True)))
        with run_as_subtask():
            return _find_passes(scenario, finder, samples, place, pass_filter, are_areas=True)

    passes, rejections = zip(
        *map_in_parallel("Places", find_in_chunk, range(0, len(regions), chunk_size)), strict=True
    )
    notes = finder.notes + _make_rejection_notes(scenario, rejections)
    return PassSearchResult(_merge_in_time_order(passes), notes, sample_count)


def _find_passes(
    scenario: Scenario,
    finder: LookFinder,
    samples: AreaSamples,
    place: Ints,
    pass_filter: PassFilter,
    are_areas: bool,
) -> tuple[PassTable, _Rejections]:
    """Group the looks at sample points into passes, and count those that defaults removed.

    Args:
        place: The index of the site or region to which each sample point belongs.
    """
    observers, primary_observer = scenario.observers, find_primary_observers(scenario.observers)
    period_s = np.array([observer.orbit.nodal_period_s for observer in observers])

    def select_in_window(looks: Looks) -> Looks:
        """Select the looks in their place's window, and assign them to primary observers."""
        by_spacecraft = looks._replace(observer=primary_observer[looks.observer])
        return _select_within_windows(by_spacecraft, pass_filter.windows_s[place[looks.site]])

    def count_passes(looks: Looks) -> Ints:
        """Count the passes that some looks form, for each observer."""
        looks, firsts = _sort_into_passes(looks, place, period_s, by_pass=True)
        return np.bincount(looks.observer[firsts], minlength=len(observers))

    all_accesses = finder.find_with_rejections(samples.latitude_deg, samples.longitude_deg)
    accepted = select_in_window(all_accesses.accepted)
    rejections = {
        constraint: count_passes(concatenate_looks([accepted, select_in_window(looks)]))
        - count_passes(accepted)
        for constraint, looks in all_accesses.rejected.items()
        if len(looks.site)
    }
    # With millions of looks, this copy is a tenth of the peak memory.
    del all_accesses
    looks, firsts = _sort_into_passes(accepted, place, period_s, are_areas)
    require_within_limit(
        limits.get().overpasses, len(firsts), "overpasses", "Request fewer places or days."
    )
    pass_index = np.cumsum(np.bincount(firsts, minlength=len(looks.site))) - 1
    # Each point counts once in a pass, however many pieces its access has.
    distinct_looks = (
        np.unique(pass_index * len(place) + looks.site, return_index=True)[1]
        if are_areas
        else firsts
    )
    covered = np.bincount(
        pass_index[distinct_looks], samples.area_fraction[looks.site[distinct_looks]], len(firsts)
    ).astype(float)
    centrality = _rank_by_centrality(looks, pass_index, samples) if are_areas else -looks.rise
    central_looks = looks.select(np.lexsort((centrality, pass_index))[firsts])
    passes = PassTable(
        place=place[central_looks.site],
        observer=central_looks.observer,
        time_s=central_looks.time_s,
        start_s=looks.start_s[firsts],
        end_s=_reduce_max(looks.end_s, firsts),
        direction=central_looks.half % 2,
        latitude_deg=samples.latitude_deg[central_looks.site],
        longitude_deg=samples.longitude_deg[central_looks.site],
        covered=covered,
        covered_so_far=covered,
        full_coverage_s=central_looks.time_s,
        group=np.zeros(len(firsts), np.int64),
        chance_clear=np.full(len(firsts), np.nan),
        chance_so_far=np.full(len(firsts), np.nan),
    )
    is_kept = np.ones(len(firsts), np.bool_)
    if pass_filter.grouping:
        passes = passes._replace(group=pass_filter.grouping(passes))
        is_kept = passes.group > 0
    first_s = np.full(len(place), np.inf)
    np.minimum.at(first_s, looks.site[is_kept[pass_index]], looks.start_s[is_kept[pass_index]])
    all_seen_s = np.full(place.max() + 1, -np.inf)
    np.maximum.at(all_seen_s, place, first_s)
    passes = passes._replace(full_coverage_s=all_seen_s[passes.place])
    distinct_looks = distinct_looks[is_kept[pass_index[distinct_looks]]]
    if are_areas:
        passes = _add_cumulative_coverage(
            passes,
            pass_index[distinct_looks],
            looks.site[distinct_looks],
            samples.area_fraction,
            place,
        )
    if scenario.request.has_clouds:
        # On a satellite with several sensors, only some may see through cloud.
        pairs = pass_index * len(place) + looks.site
        is_radar = np.isin(pairs[distinct_looks], pairs[looks.is_all_weather])
        passes = _add_clear_probabilities(
            scenario,
            passes,
            pass_index[distinct_looks],
            looks.site[distinct_looks],
            is_radar,
            samples,
        )
    return passes.select(is_kept), rejections


def _select_within_windows(looks: Looks, windows_s: Floats) -> Looks:
    """Select the looks that overlap their windows, given as a (start, end) row for each look."""
    return looks.select((looks.end_s >= windows_s[:, 0]) & (looks.start_s < windows_s[:, 1]))


def find_primary_observers(observers: Sequence[Observer]) -> Ints:
    """Map each observer to the index of the first with the same spacecraft and service period.

    A pass is listed once under that observer, however many instruments the spacecraft has.
    """
    firsts: dict[tuple[SpacecraftId, float], int] = {}
    keys = ((observer.spacecraft.id, observer.ephemeris.node_time_s) for observer in observers)
    return np.array([firsts.setdefault(key, index) for index, key in enumerate(keys)])


def _sort_into_passes(
    looks: Looks, place: Ints, period_s: Floats, by_pass: bool
) -> tuple[Looks, Ints]:
    """Sort looks into passes, or else accesses, and return them with the first index of each."""
    key = place[looks.site] * len(period_s) + looks.observer
    order = np.lexsort((looks.start_s, key))
    looks, look_period_s = looks.select(order), period_s[looks.observer[order]]
    separation_s = looks.start_s - find_previous_ends_s(key[order], looks.end_s)
    is_first = separation_s > (look_period_s / 4 if by_pass else _SAME_LOOK_S)
    if by_pass and len(firsts := np.flatnonzero(is_first)):
        # Over ground so large that the satellite hardly leaves it, a pass is half a revolution.
        is_long = (
            _reduce_max(looks.end_s, firsts) - looks.start_s[firsts] > look_period_s[firsts] / 2
        )
        is_low = look_period_s < _MAX_SPLIT_PERIOD_S
        is_splittable = is_long[np.cumsum(is_first) - 1] & is_low
        is_first[1:] |= is_splittable[1:] & (np.diff(looks.half) != 0)
    return looks, np.flatnonzero(is_first)


def _reduce_max(values: Floats, firsts: Ints) -> Floats:
    """Return the maximum of each run of values, given the index at which each run starts."""
    return np.maximum.reduceat(values, firsts) if len(firsts) else values


def _rank_by_centrality(looks: Looks, pass_index: Ints, samples: AreaSamples) -> Floats:
    """Score each look so that the one nearest the centroid of its pass has the lowest score.

    Ties go to the look with the highest satellite elevation.
    """
    latitude = np.radians(samples.latitude_deg[looks.site])
    longitude = np.radians(samples.longitude_deg[looks.site])
    axes = (
        np.cos(latitude) * np.cos(longitude),
        np.cos(latitude) * np.sin(longitude),
        np.sin(latitude),
    )
    weight = samples.area_fraction[looks.site]
    pass_weight = np.bincount(pass_index, weight)
    squared_distance = sum(
        (axis - (np.bincount(pass_index, weight * axis) / pass_weight)[pass_index]) ** 2
        for axis in axes
    )
    return np.asarray(squared_distance - _ELEVATION_TIE_WEIGHT * looks.rise)


def _add_cumulative_coverage(
    passes: PassTable, pass_index: Ints, sample: Ints, sample_weight: Floats, place: Ints
) -> PassTable:
    """Fill in the fraction of its region that each pass sees, alone and cumulatively.

    Pass `pass_index[k]` sees point `sample[k]`. A fraction is 1 only if every point is seen.
    """
    order = np.lexsort((passes.time_s, passes.place))
    rank, first_rank = np.argsort(order), np.full(len(sample_weight), len(order))
    np.minimum.at(first_rank, sample, rank[pass_index])
    point_counts, sorted_place = np.bincount(place), passes.place[order]
    totals = []
    for weight in (sample_weight, np.ones(len(sample_weight))):
        running = np.append(0, np.cumsum(np.bincount(first_rank, weight, len(order) + 1)[:-1]))
        totals.append((running[1:] - running[np.searchsorted(sorted_place, sorted_place)])[rank])

    def round_coverage(fractions: Floats, seen_counts: Floats | Ints) -> Floats:
        """Round covered fractions, giving 1 only where every sample point is seen."""
        partial = fractions.round(_COVERAGE_DECIMALS).clip(_COVERAGE_STEP, 1 - _COVERAGE_STEP)
        return np.where(seen_counts >= point_counts[passes.place], 1.0, partial)

    covered = round_coverage(passes.covered, np.bincount(pass_index, minlength=len(order)))
    return passes._replace(covered=covered, covered_so_far=round_coverage(*totals))


def _add_clear_probabilities(
    scenario: Scenario,
    passes: PassTable,
    pass_index: Ints,
    sample: Ints,
    is_radar: Flags,
    samples: AreaSamples,
) -> PassTable:
    """Fill in each pass's clear-sky probability, alone and cumulatively.

    Pass `pass_index[k]` sees point `sample[k]`. Each point has its own weather.
    """
    order = argsort_by_group_and_time(sample, passes.time_s[pass_index])
    pass_index, sample, cloud_model = pass_index[order], sample[order], CloudModel(scenario)
    time_s, pass_count, weight = (
        passes.time_s[pass_index],
        len(passes.place),
        samples.area_fraction[sample],
    )
    sites = np.arange(len(samples.area_fraction)) if scenario.request.ground.at else None
    sample_count = len(samples.area_fraction)
    points = GroundPoints(
        samples.latitude_deg,
        samples.longitude_deg,
        np.zeros(sample_count, np.int64),
        samples.area_fraction,
    )
    starts = compute_offsets(np.bincount(sample, minlength=sample_count))
    table = LookTable(points, 1, starts, passes.observer[pass_index], time_s, time_s, 0.0, sites)
    weather = cloud_model.look_up_weather(table, is_radar[order])
    probability, gains = (
        weather.clear_probability,
        weight * compute_first_clear_probabilities(table, weather),
    )
    order = argsort_by_group_and_time(passes.place, passes.time_s)
    running = np.append(0, np.cumsum(np.bincount(pass_index, gains, pass_count)[order]))
    cumulative = running[1:] - running[np.searchsorted(passes.place[order], passes.place[order])]
    seen_weight = np.maximum(np.bincount(pass_index, weight, pass_count), _TINY)
    # Rounding must not give a probability of 1 unless some look is certain to be clear.
    has_certain_look = (
        np.bincount(passes.place[pass_index], probability >= 1, passes.place.max(initial=0) + 1) > 0
    )
    max_probability = np.where(has_certain_look[passes.place], 1, _MAX_UNCERTAIN_PROBABILITY)
    return passes._replace(
        chance_clear=(
            np.bincount(pass_index, weight * probability, pass_count) / seen_weight
        ).round(_PROBABILITY_DECIMALS),
        chance_so_far=cumulative[np.argsort(order)]
        .round(_PROBABILITY_DECIMALS)
        .clip(0, max_probability),
    )


def _merge_in_time_order(parts: Sequence[PassTable]) -> PassTable:
    """Merge tables of passes in order of time, and renumber their groups from 1 in that order."""
    passes = PassTable(*map(np.concatenate, zip(*parts, strict=True)))
    passes = passes.select(np.lexsort((passes.place, passes.time_s)))
    if not passes.group.any():
        return passes
    key = passes.place * (passes.group.max() + 1) + passes.group
    _, firsts, index = np.unique(key, return_index=True, return_inverse=True)
    return passes._replace(group=np.argsort(np.argsort(firsts))[index] + 1)


def _make_rejection_notes(scenario: Scenario, chunks: Sequence[_Rejections]) -> Notes:
    """Make one note for each kind of default constraint that removed passes."""
    by_key: dict[str, list[tuple[Constraint, Ints]]] = defaultdict(list)
    for rejections in chunks:
        for constraint, counts in rejections.items():
            by_key[constraint.key].append((constraint, counts))
    notes: list[Note] = []
    for (constraint, first_counts), *later_entries in by_key.values():
        counts = sum((later_counts for _, later_counts in later_entries), first_counts)
        if names := list_names(compress(scenario.observers, counts)):
            notes += constraint.report_rejected_passes(join_names(names), int(counts.sum()))
    return tuple(notes)
