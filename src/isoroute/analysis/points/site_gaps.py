"""The gap statistics and the time in view of sites, from their looks in a scenario."""

import numpy as np

from isoroute.analysis.daylight_gaps import measure_daylight_gaps_s
from isoroute.base.arrays import Floats, Ints
from isoroute.planning.scenario import Scenario
from isoroute.statistics.gap_table import MAX_IN_VIEW, MEAN_IN_VIEW, MIN_IN_VIEW, GapTable
from isoroute.statistics.looks.look_table import LookColumns
from isoroute.statistics.looks.multiple_cover import (
    count_in_view,
    list_in_view_states,
    wrap_into_period,
)
from isoroute.statistics.looks.point_gaps import GapRules, compute_site_gap_table


def compute_site_gaps(
    scenario: Scenario, latitude_deg: Floats, longitude_deg: Floats, looks: LookColumns
) -> GapTable:
    """Compute a gap table with one row for each site, from every observer's looks at them."""
    first_s, span, site_count = (
        scenario.find_starts_s(latitude_deg),
        scenario.span,
        len(latitude_deg),
    )
    site, observer, start_s, end_s = looks
    looks = site, observer, start_s - first_s[site], end_s - first_s[site]
    if span.is_periodic:
        looks = wrap_into_period(looks, span.length_s)

    def measure_on_daylight_clock(site: Ints, from_s: Floats, to_s: Floats) -> Floats:
        """Measure the daylight in gaps whose times count from the start of each site's span."""
        place_deg = latitude_deg[site], longitude_deg[site]
        return measure_daylight_gaps_s(
            scenario, place_deg, first_s[site] + from_s, first_s[site] + to_s
        )

    clock = None if scenario.clock_elevation_deg is None else measure_on_daylight_clock
    states = list_in_view_states(looks) if scenario.counts_satellites else None
    if states and scenario.fold > 1:
        looks = states.select_looks(scenario.fold)
    rules = GapRules(
        span.length_s,
        span.is_periodic,
        scenario.min_gap_s,
        scenario.loss_exponent,
        scenario.has_footprints,
    )
    table = compute_site_gap_table((looks[0], looks[2], looks[3]), site_count, rules, clock)
    if states:
        access_s, min_count, max_count = count_in_view(states, site_count, span.length_s)
        length_s = np.full(site_count, span.length_s)
        if clock:
            length_s = clock(np.arange(site_count), 0 * length_s, length_s)
        table.figures[:, MEAN_IN_VIEW] = access_s / np.maximum(length_s, 1e-300)
        table.figures[:, MIN_IN_VIEW], table.figures[:, MAX_IN_VIEW] = min_count, max_count
        # A dip that is shorter than the minimum gap is no gap, and is not counted here either.
        is_continuous = table.get_column("continuous_coverage") == 1
        table.figures[is_continuous, MIN_IN_VIEW] = np.maximum(min_count, scenario.fold)[
            is_continuous
        ]
    return table
