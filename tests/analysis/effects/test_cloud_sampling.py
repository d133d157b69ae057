"""Under clouds, an area's figures come from a sample of it. These tests bound its error."""

import numpy as np
import pytest
from pytest import approx

import isoroute

pytestmark = pytest.mark.slow

#: The manual's claim for the overall figures under clouds.
SAMPLING_ERROR = 0.003
LANDSAT = {"repeat": "233/16", "swath_km": 185, "passes": "descending"}
DENSE = {"altitude_km": 550, "walker": "24/6/1", "off_nadir_deg": 30}
INCLINED = {"altitude_km": 550, "inclination_deg": 53, "walker": "4/2/1", "off_nadir_deg": 30}
REPEATING = {"repeat": "59/4", "inclination_deg": 53, "swath_km": 500}
FOOTPRINTS = {"repeat": "15/1", "inclination_deg": 53, "walker": "3/3/1", "cone_deg": 50}
ONE_SIDED = {"altitude_km": 620, "inclination_deg": 70, "strips_km": [(200, 450)]}


def list_averages(stats):
    means_s = stats.mean_gap_s, stats.point_mean_gap_s, stats.effective_gap_s, stats.mean_wait_s
    return stats.coverage, *means_s


def test_a_belt_across_the_edge_of_reach_has_the_figures_of_ten_thousand_parallels():
    overall = isoroute.revisit("landsat", latitudes_deg="80:85", clear="95%").overall
    assert overall.effective_gap_s == approx(134_231, rel=SAMPLING_ERROR)


@pytest.mark.parametrize(
    "options",
    [
        LANDSAT | {"latitudes_deg": "80:85"},
        LANDSAT | {"region": "Greenland"},
        LANDSAT | {"latitudes_deg": "80:85", "start": "2026-05-01", "days": 32},
        DENSE | {"latitudes_deg": "80:85"},
        INCLINED | {"latitudes_deg": "45:60"},
        INCLINED | {"region": "Canada", "loss_exponent": 3},
        REPEATING | {"latitudes_deg": "-85:-50"},
        REPEATING | {"region": "Chile"},
        FOOTPRINTS | {"latitudes_deg": "-85:-50"},
        ONE_SIDED | {"region": "Canada"},
    ],
)
def test_a_nearly_clear_sky_gives_the_cloud_free_figures(options):
    expected, actual = (
        isoroute.revisit(**options, clear=clear).overall for clear in (None, 0.999999)
    )
    assert list_averages(actual) == approx(list_averages(expected), rel=SAMPLING_ERROR)
    percentiles_s = expected.median_gap_s, expected.p95_gap_s
    assert (actual.median_gap_s, actual.p95_gap_s) == approx(percentiles_s, rel=SAMPLING_ERROR)


@pytest.mark.parametrize("clear", [0.2, 0.55, 0.8])
@pytest.mark.parametrize(("fleet", "belt_deg"), [(LANDSAT, (80, 85)), (REPEATING, (-60, -50))])
def test_a_cloudy_belt_has_the_figures_of_closely_spaced_parallels(fleet, belt_deg, clear):
    south_deg, north_deg = belt_deg
    latitudes_deg = south_deg + (north_deg - south_deg) * (np.arange(10_000) + 0.5) / 10_000
    listed = isoroute.revisit(**fleet, latitudes_deg=latitudes_deg, clear=clear).overall
    belt = isoroute.revisit(**fleet, latitudes_deg=f"{south_deg}:{north_deg}", clear=clear).overall
    assert list_averages(belt) == approx(list_averages(listed), rel=SAMPLING_ERROR)


def test_parallels_that_cross_several_polygons_count_in_the_point_mean():
    # The two northern boxes share their parallels, and have shorter gaps than the southern box.
    boxes = [(0, 30, 20, 40), (0, 60, 10, 70), (20, 60, 30, 70)]
    expected_s = isoroute.revisit(**LANDSAT, bbox_deg=boxes).overall.point_mean_gap_s
    cloudy = isoroute.revisit(**LANDSAT, bbox_deg=boxes, clear=0.5).overall
    # In a steady state, each point keeps half of its looks.
    assert cloudy.point_mean_gap_s == approx(2 * expected_s, rel=SAMPLING_ERROR)
