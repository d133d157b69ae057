"""Lower estimates of the number of overpasses, with which a request is refused before the work.

The passes over a random sample of the places are counted, and scaled up with a wide margin. An
estimate may be far too low, since the search also stops at the limit, but must not be too high.
"""

import math
from collections.abc import Sequence

import numpy as np

from isoroute.analysis.overpasses.assembly import (
    MAX_SPLIT_PERIOD_S,
    OpenPasses,
    close_passes,
    make_pass_rule,
)
from isoroute.analysis.points.look_finder import LookFinder
from isoroute.analysis.points.looks import Looks, concatenate_looks
from isoroute.base.arrays import Floats, Ints
from isoroute.base.limits import limits
from isoroute.base.work import suppress_progress
from isoroute.ground.region import Region
from isoroute.ground.samples import AreaSamples, sample_region_points
from isoroute.model.spacecraft import Observer, count_fleet_revolutions
from isoroute.planning.scenario import Scenario

#: The number of places that are counted. Their mean is then close to normally distributed.
_SAMPLED_PLACES = 200
#: The sites are sampled only if there are at least this many, so that it adds a tenth at most.
_MIN_SITES = 10 * _SAMPLED_PLACES
#: The margin in standard errors. A normal mean is this much too high once in a billion samples.
_MARGIN_STANDARD_ERRORS = 6
#: The points of the sampled regions have about this many looks, which takes about a second.
_REGION_LOOK_BUDGET = 600_000
#: At most this share of a region's points is used, so that the estimate adds little to the search.
_MAX_POINT_SHARE = 0.05
#: The longest half revolution of a near-circular orbit, in periods, with a wide allowance.
_MAX_HALF_REVOLUTION = 0.55


def estimate_min_site_passes(
    scenario: Scenario, finder: LookFinder, sites: AreaSamples, windows_s: Floats, limit: int
) -> int:
    """Estimate the passes over sites from below, or return 0 if that is not worth the time.

    Args:
        limit: The number of passes with which the estimate will be compared.
    """
    site_count = len(sites.latitude_deg)
    if site_count < _MIN_SITES:
        return 0
    # A request with too many looks is refused anyway, when the search starts.
    if not limit < finder.estimate_look_count(sites.latitude_deg) <= limits.get().looks:
        return 0
    chosen = _choose_places(site_count)
    looks = _find_looks(
        finder, sites.latitude_deg[chosen], sites.longitude_deg[chosen], windows_s[chosen]
    )
    rule = make_pass_rule(scenario.observers, np.arange(len(chosen)), by_pass=False)
    closed, _ = close_passes(rule, OpenPasses(), looks)
    return _scale_up(
        np.bincount(closed.looks.site[closed.firsts], minlength=len(chosen)), site_count
    )


def estimate_min_region_passes(
    scenario: Scenario,
    finder: LookFinder,
    regions: Sequence[Region],
    sample_count: int,
    windows_s: Floats,
    limit: int,
) -> int:
    """Estimate the passes over regions from below, or return 0 if that is not worth the time.

    Only some of each region's `sample_count` points are searched.

    Args:
        limit: The number of passes with which the estimate will be compared.
    """
    revolutions = count_fleet_revolutions(scenario.observers, scenario.span.length_s)
    if 2 * revolutions * len(regions) <= limit:
        return 0
    chosen = _choose_places(len(regions))
    samples = [sample_region_points(regions[index], sample_count) for index in chosen]
    looks_per_point = 1 + sum(
        finder.estimate_look_count(points.latitude_deg) / len(points.latitude_deg)
        for points in samples
    )
    if looks_per_point * sample_count > limits.get().looks * len(chosen):
        # The search refuses such a region for its looks.
        return 0
    stride = math.ceil(
        max(1 / _MAX_POINT_SHARE, sample_count * looks_per_point / _REGION_LOOK_BUDGET)
    )
    latitudes_deg = [points.latitude_deg[::stride] for points in samples]
    longitudes_deg = [points.longitude_deg[::stride] for points in samples]
    place = np.arange(len(chosen)).repeat(list(map(len, latitudes_deg)))
    looks = _find_looks(
        finder,
        np.concatenate(latitudes_deg),
        np.concatenate(longitudes_deg),
        windows_s[chosen[place]],
    )
    return _scale_up(_count_separate_passes(looks, place, scenario.observers), len(regions))


def _choose_places(place_count: int) -> Ints:
    """Choose places at random, so that no pattern in their order matters, but always the same."""
    return np.random.default_rng(0).choice(place_count, min(place_count, _SAMPLED_PLACES), False)


def _find_looks(
    finder: LookFinder, latitude_deg: Floats, longitude_deg: Floats, windows_s: Floats
) -> Looks:
    """Find the looks at some points within their windows."""
    with suppress_progress():
        batches = finder.iter_batches(latitude_deg, longitude_deg, windows_s)
        return concatenate_looks([batch.looks.accepted for batch in batches])


def _count_separate_passes(looks: Looks, place: Ints, observers: Sequence[Observer]) -> Ints:
    """Count at each place the looks that are too far apart to be one pass, whatever lies between.

    A low satellite's pass lasts at most half a period, or one half revolution. A high satellite's
    can last for the whole window.
    """
    rule = make_pass_rule(observers, place, by_pass=True)
    is_circular = np.array([observer.ephemeris.is_near_circular for observer in observers])
    max_pass_s = rule.period_s * np.where(is_circular, _MAX_HALF_REVOLUTION, 1.0)
    max_pass_s[rule.period_s >= MAX_SPLIT_PERIOD_S] = np.inf
    look_place, observer = place[looks.site], rule.primary_observer[looks.observer]
    key = look_place * len(observers) + observer
    order = np.lexsort((looks.start_s, key))
    # Complex numbers sort by their real part first, so this searches the times within each key.
    sorted_looks = key[order] + 1j * looks.start_s[order]
    pass_ends = sorted_looks.copy()
    pass_ends.imag += max_pass_s[observer[order]]
    next_pass = np.searchsorted(sorted_looks, pass_ends, "right")
    counted, look = [], 0
    while look < len(order):
        counted.append(look)
        look = next_pass[look]
    return np.bincount(look_place[order[counted]], minlength=place[-1] + 1)


def _scale_up(counts: Ints, place_count: int) -> int:
    """Return a lower confidence bound on the total of all places, from the counts of a sample."""
    other_count = place_count - len(counts)
    if not other_count:
        return int(counts.sum())
    standard_error = counts.std(ddof=1) * math.sqrt(1 / len(counts) + 1 / other_count)
    # Some of the other places may have no passes at all, even if every sampled one has many. The
    # sample misses a share this large as rarely as the margin fails.
    missed_share = _MARGIN_STANDARD_ERRORS**2 / 2 / len(counts)
    margin = max(_MARGIN_STANDARD_ERRORS * standard_error, missed_share * counts.mean())
    return int(counts.sum() + other_count * max(0.0, counts.mean() - margin))
