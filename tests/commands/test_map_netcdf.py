"""Tests that a GIS finds the position of a map that is saved as NetCDF."""

import numpy as np
import pytest
import rasterio
import xarray
from pytest import approx

import isoroute

#: A window too short for the looks to even out, so that cells differ from their neighbours.
WINDOW = {"start": "2026-06-01", "days": 2}


def save_map(folder, **options):
    result = isoroute.revisit_map("sentinel-2", **WINDOW, **options)
    result.save(path := folder / "map.nc")
    return result, path


@pytest.mark.parametrize(
    ("options", "box_deg"),
    [
        ({"bbox_deg": (5, 40, 20, 60)}, (5, 40, 20, 60)),
        ({"bbox_deg": (170, -20, -170, -10)}, (170, -20, 190, -10)),
        ({"latitudes_deg": -33}, (-180, -35.5, 180, -30.5)),
        ({"latitudes_deg": "40:43"}, (-180, 40, 180, 43)),
        ({"bbox_deg": (170, -20, -170, -15)}, (170, -20, 190, -15)),
        ({"bbox_deg": (5, 40, 10, 60)}, (5, 40, 10, 60)),
        ({"bbox_deg": (5, 40, 10, 45)}, (5, 40, 10, 45)),
    ],
    ids=["box", "antimeridian", "parallel", "narrow belt", "one row", "one column", "one cell"],
)
def test_gdal_finds_each_cell_at_its_position(options, box_deg, tmp_path):
    result, path = save_map(tmp_path, resolution_deg=5, **options)
    assert result.looks.size == 1 or np.ptp(result.looks) > 0
    result.save(tmp_path / "map.tif")
    centres_deg = [(x, y) for y in result.latitude_deg for x in result.longitude_deg]
    with rasterio.open(f"netcdf:{path}:looks") as raster:
        assert raster.crs.to_epsg() == 4326
        west, bottom, east, top = raster.bounds
        assert (west, min(bottom, top), east, max(bottom, top)) == approx(box_deg, abs=1e-9)
        assert np.ravel(list(raster.sample(centres_deg))).tolist() == result.looks.ravel().tolist()
    with rasterio.open(tmp_path / "map.tif") as raster:
        assert tuple(raster.bounds) == approx(box_deg, abs=1e-9)


@pytest.mark.parametrize(
    ("options", "bounds_deg"),
    [
        ({"latitudes_deg": "-30:-5"}, [[-30, -20], [-20, -10], [-10, -5]]),
        ({"latitudes_deg": [24, 0, 20, 88]}, [[-5, 5], [15, 22], [22, 29], [83, 90]]),
        ({"bbox_deg": (0, 82, 10, 88), "resolution_deg": 20}, [[80, 90]]),
        ({"bbox_deg": (0, -88, 10, -82), "resolution_deg": 20}, [[-90, -80]]),
    ],
)
def test_cell_bounds_neither_overlap_nor_leave_the_ground(options, bounds_deg, tmp_path):
    _, path = save_map(tmp_path, **{"resolution_deg": 10} | options)
    with xarray.open_dataset(path) as data:
        assert data[data.latitude.bounds].values.tolist() == bounds_deg
        columns_deg = data[data.longitude.bounds].values
        assert columns_deg.mean(axis=1) == approx(data.longitude.values)
        assert columns_deg[1:, 0].tolist() == columns_deg[:-1, 1].tolist()
        for variable in data.data_vars.values():
            assert data[variable.grid_mapping].grid_mapping_name == "latitude_longitude"


def test_a_column_of_uneven_rows_gets_no_false_transform(tmp_path):
    options = {"bbox_deg": (0, 0, 10, 60), "latitudes_deg": [5, 15, 55], "resolution_deg": 10}
    result, _ = save_map(tmp_path, **options)
    assert result.looks.shape == (3, 1) and "GeoTransform" not in result.to_xarray().crs.attrs
