"""Rounding between two pieces of one look must not pass for ground that the look misses."""

import numpy as np
import pytest

import isoroute
from isoroute.engines.eastward import find_sloped_waits

from support import make_tle


@pytest.mark.parametrize("min_gap_s", [1, 600])
def test_the_longest_gap_in_a_narrow_box_belongs_to_real_ground(min_gap_s):
    # An eccentric orbit's trace is computed in many pieces. In a narrow box, a rounding error
    # between two pieces could be mistaken for ground with a long gap.
    orbit = {"inclination": 150.8, "eccentricity": 0.1, "motion": 9.0}
    sets = [make_tle(k + 1, node=47.0 * k, perigee=131.0 * k % 360, **orbit) for k in range(3)]
    fleet = isoroute.fleet(elements="\n".join(map("\n".join, sets)), incidence_deg="20:45")
    question = {"days": 4, "latitudes_deg": 0, "min_gap_s": min_gap_s}
    for west_deg in range(0, 40, 2):
        stats = isoroute.revisit(
            fleet, **question, bbox_deg=(west_deg, -9, west_deg + 2, 9)
        ).overall
        # Among a dozen gaps, this is ground of about 3 mm.
        assert stats.max_gap_frequency > 1e-9


def test_finely_timed_pieces_of_a_look_may_miss_each_other_by_rounding():
    west, east = np.array([[0.3, 0.305 + 5e-12, 0.3, 0.3], [0.305, 0.31, 0.31, 0.31]])
    looks = west, east, np.array([100.0, 100.0, 0.0, 200.0]), np.zeros(4)
    (batch,) = find_sloped_waits(*looks, np.array([[0.3, 0.31]]), 0.0, 1.0)
    assert set(batch.end_s - batch.start_s) == {100.0, np.inf}
