import numpy as np
import pytest
from pytest import approx

from isoroute.statistics.bins import condense_gaps
from isoroute.statistics.gap_table import (
    EFFECTIVE,
    MEAN,
    MEDIAN,
    P95,
    compute_single_row_table,
    make_blank_figures,
)
from isoroute.statistics.pooling import GapPool


def test_the_effective_gap_is_stks_time_average_gap_over_the_time_in_gaps():
    # STK's help: gaps of 5, 10 and 15 in a span of 100 have a time average of 3.5.
    table = compute_single_row_table(
        make_blank_figures(np.ones(1)), np.array([15.0, 5, 10]), np.ones(3), 2.0
    )
    assert table.figures[0, EFFECTIVE] * 30 / 100 == approx(3.5)


def test_binning_a_large_pool_preserves_its_statistics():
    random, pool, gaps = np.random.default_rng(1), GapPool(), []
    for _ in range(4):
        gaps.append(random.lognormal(9, 1, 400_000))
        row = compute_single_row_table(
            make_blank_figures(np.ones(1)), gaps[-1].copy(), np.ones(400_000), 2.0
        )
        pool.add(row, np.ones(1))
    belt = pool.compute_overall(make_blank_figures(np.ones(4)), np.ones(4), 2.0)
    all_gaps_s = np.concatenate(gaps)
    assert len(belt.gap_s) < 700_000
    assert belt.figures[0, [MEAN, EFFECTIVE]] == approx(
        [all_gaps_s.mean(), all_gaps_s @ all_gaps_s / all_gaps_s.sum()], 1e-9
    )
    assert belt.figures[0, [MEDIAN, P95]] == approx(
        np.quantile(all_gaps_s, [0.5, 0.95]), rel=2**-14
    )


@pytest.mark.parametrize("repeated_s", [None, 8192.0, np.nextafter(8192.0, 0), 1e5])
def test_condensing_a_gap_list_preserves_its_statistics(repeated_s):
    gap_s, weight = np.random.default_rng(2).lognormal(9, 0.3, (2, 300_000))
    if repeated_s:
        gap_s[:16_000] = repeated_s
    condensed_list = condense_gaps(gap_s, weight)
    full_table, condensed_table = (
        compute_single_row_table(make_blank_figures(np.ones(1)), *gap_list, 2.0)
        for gap_list in ((gap_s, weight), condensed_list)
    )
    assert len(condensed_list[0]) < 70_000
    assert condensed_table.figures == approx(full_table.figures, rel=1e-9, nan_ok=True)
