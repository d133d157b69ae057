import numpy as np
import pytest

from isoroute.base.sorting import argsort_floats


@pytest.mark.parametrize("size", [0, 5, 400, 5000, 600_000])
def test_the_order_matches_numpys_sort(size):
    values = np.random.default_rng(size).integers(0, 10**7, size) / 8
    order = argsort_floats(values)
    assert np.array_equal(values[order], np.sort(values)) and len(set(order)) == size
