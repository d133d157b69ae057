"""Tests of the layouts in which people keep tables of sites."""

import csv
import io
import json

import pandas
import pytest
import xlwt
from pytest import approx

from isoroute import InputError
from isoroute.web.page.dropped_files import parse_dropped_file

from places import make_zip, parse_at_option, parse_region_option, write_place_file
from support import require_public_file

#: Latitude and longitude of 46°48'36"N 9°51'36"E, 33°27'S 70°39'36"W and 0°30'S 0°07'30"W.
POINTS = [46.81, 9.86, -33.45, -70.66, -0.5, -0.125]
DECIMAL = "46.81,9.86", "-33.45,-70.66", "-0.5,-0.125"
SIGNED = "46,48,36,9,51,36", "-33,27,0,-70,39,36", "-0,30,0,-0,7,30"
LETTERED = "46,48,36,N,9,51,36,E", "33,27,0,S,70,39,36,W", "0,30,0,S,0,7,30,W"


def list_coordinates(value):
    return [degrees for row in parse_at_option(value).to_rows() for degrees in row[1:]]


def write_table(folder, header, rows):
    return write_place_file(folder, "\n".join([header, *rows]) + "\n")


def make_xls(rows):
    book = xlwt.Workbook()
    book.add_sheet("Read me").write(0, 0, "Our plots")
    sheet = book.add_sheet("plots")
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell == "#N/A":
                sheet.row(row).set_cell_error(column, "#N/A!")
            else:
                sheet.write(row, column, cell)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize(
    "header",
    [
        "site_long,site_lat_source,lat,lon",
        "plot_lat,plot_long,Latitude,Longitude",
        "site_long,long_ago,lat (°),lon (°)",
        "lat_rad,lon_rad,lat,lon",
        "lat_min,lon_min,lat,lon",
        "lat_min,lat_max,lat,lon",
        "lat_dms,lon_dms,lat_dd,lon_dd",
    ],
)
def test_an_exact_heading_wins_over_a_partial_match(header, tmp_path):
    path = write_table(tmp_path, header, [f"11,12,{row}" for row in DECIMAL])
    assert list_coordinates(path) == POINTS


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec", SIGNED),
        ("LatD,LatM,LatS,LongD,LongM,LongS", SIGNED),
        ("deg_lat,min_lat,sec_lat,deg_lon,min_lon,sec_lon", SIGNED),
        ("site_lat_dd,site_lat_mm,site_lat_ss,site_lon_dd,site_lon_mm,site_lon_ss", SIGNED),
        ("lat,min,sec,lon,min,sec", SIGNED),
        ("Lat (°),Lat (′),Lat (″),Lon (°),Lon (′),Lon (″)", SIGNED),
        ("Latitude,,,Longitude,,\ndeg,min,sec,deg,min,sec", SIGNED),
        ("Latitude,,,,Longitude,,,\n°,',″,,°,',″,", LETTERED),
        ("latd,latm,lats,latNS,longd,longm,longs,longEW", LETTERED),
        (
            "Lat Degrees,Lat Minutes,Lat Seconds,N/S,Long Degrees,Long Minutes,Long Seconds,E/W",
            LETTERED,
        ),
        ("Lat D,Lat M,Lat S,Lat N or S,Lon D,Lon M,Lon S,Lon E or W", LETTERED),
        ("lat,min,sec,side,lon,min,sec,side", LETTERED),
        ("latdeg,latmin,londeg,lonmin", ("46,48.6,9,51.6", "-33,-27,-70,-39.6", "0,-30,0,-7.5")),
        ("lat_deg,lon_deg,lat_min,lon_min", ("46,9,48.6,51.6", "-33.45,-70.66,,", "-0,-0,30,7.5")),
        (
            "h1,lat_d,lat_m,h2,lon_d,lon_m",
            ("N,46,48.6,E,9,51.6", "S,33,27,W,70,39.6", "S,0,30,W,0,7.5"),
        ),
        (
            "lat_d,lat_m,lon_d,lon_m",
            ("4.6E+01,4.86E+01,9,51.6", "-3.3e+01,27,-70,39.6", "-0.0e+00,30,-0,7.5"),
        ),
        ("lat,dir,lon,dir", ("46.81,N,9.86,E", "33.45,S,70.66,W", "0.5,S,0.125,W")),
        (
            "lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec,lat_dd,lon_dd",
            [f"1,2,3,4,5,6,{row}" for row in DECIMAL],
        ),
        ("lat,lon,dir", [f"{row},W" for row in DECIMAL]),
        ("lat,lon,min,max", [f"{row},3,20" for row in DECIMAL]),
    ],
)
def test_an_angle_may_be_split_over_several_columns(header, rows, tmp_path):
    assert list_coordinates(write_table(tmp_path, header, rows)) == approx(POINTS, abs=1e-12)


@pytest.mark.parametrize("row", ["-33.5,,-70.5,", "33.5,S,70.5,W", "-33.5,,-70.5,a remark"])
def test_a_data_frame_with_columns_that_had_no_heading(row):
    assert list_coordinates(pandas.read_csv(io.StringIO(f"lat,,lon,\n{row}"))) == [-33.5, -70.5]


def test_split_angles_in_a_data_frame():
    columns = {"lat_deg": [46.0, -33.0], "lat_min": [48, 27], "lat_sec": [36, None]}
    columns |= {"lon_deg": [9, -70], "lon_min": [51.6, 39], "lon_sec": [0, 36]}
    assert list_coordinates(pandas.DataFrame(columns)) == approx(POINTS[:4], abs=1e-12)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lat_d,lat_m,lon_d,lon_m\n46,75,7,27", "line 2: lat_d = 46, lat_m = 75 .*above 60"),
        ("lat_d,lat_m,lon_d,lon_m\n46.5,30,7,27", "line 2: .*decimals before its last part"),
        ("lat_d,lat_m,lon_d,lon_m\n46,,7,27", "line 2: .*empty part"),
        ("lat_d,lat_m,lon_d,lon_m\n46,-30,7,27", "line 2: .*different signs"),
        ("lat_d,lat_m,NS,lon_d,lon_m,EW\n-46,30,N,7,27,E", "line 2: .*its hemisphere is N"),
        ("lat,lon,lat_min,lon_min\n46,7,45,6", "may or may not be minutes"),
        ("lat,lat_minutos,lon,lon_minutos\n46,45,7,6", "may or may not be minutes"),
        ("latitud,minutos,longitud,minutos\n46,45,7,6", '"minutos" may or may not be minutes'),
        ("lat_d,lat_m,segundos,lon_d,lon_m,segundos\n46,45,1,7,6,2", '"segundos" may or may not'),
        ("lat_d,lat_m,side,lon_d,lon_m\n33,27,S,18,24", '"side" may or may not give the hemi'),
        ("lat_d,lat_m,lat_sign,lon_d,lon_m\n33,27,-1,18,24", '"lat_sign" may or may not give'),
        ("lat_d,lat_m,lon_d,lon_m,quadrant\n33,27,70,39,SW", '"quadrant" may or may not give'),
        ("Lat,Unnamed: 1,Lon,Unnamed: 3\n46,57,7,27", "minutes in columns without headings"),
        ("lat,dir,lon,dir\n1,S,2,W\n1,S,2,W\n1,Sud,2,W", "line 4: dir = Sud is not N, S"),
        ("Lat,,,Lon,,\n46,57,8,7,27,0", "line 2 .*minutes in columns without headings"),
        ("lat,site_lat,site_lon\n1,2,3", '"lat" and "site_lat" could each be'),
        ("lat_rad,lon_rad\n0.8,0.1", "is in radians"),
        ('name,.geo\nA,"{""type"":""Point"",""coordi"', "line 2: .geo: .*not valid GeoJSON"),
    ],
)
def test_a_doubtful_angle_is_refused(text, words, tmp_path):
    with pytest.raises(InputError, match=words):
        parse_at_option(write_place_file(tmp_path, text))


def test_a_table_from_earth_engine_holds_points_and_polygons(tmp_path):
    ring = [[7, 46], [9, 46], [9, 47], [7, 46]]
    geometries = {
        "Davos": {"geodesic": False, "type": "Point", "coordinates": [9.86, 46.81]},
        "Alps": {"type": "Polygon", "coordinates": [ring]},
    }
    rows = [[k, name, json.dumps(shape)] for k, (name, shape) in enumerate(geometries.items())]
    csv.writer(text := io.StringIO()).writerows([["system:index", "name", ".geo"], *rows])
    path = write_place_file(tmp_path, text.getvalue())
    assert parse_at_option(path).to_rows() == [("Davos", 46.81, 9.86)]
    assert parse_region_option(path).polygons[0][0].tolist() == ring


def test_an_excel_97_workbook(tmp_path):
    content = make_xls([["Plot", "Lon", "Lat"], [101, 9.86, 46.81], ["Côte", "70°30'W", -33.45]])
    expected = [("101", 46.81, 9.86), ("Côte", -33.45, -70.5)]
    assert parse_at_option(write_place_file(tmp_path, content, "a.xls")).to_rows() == expected
    assert parse_dropped_file(content, "a.xls", False)["content"] == expected


@pytest.mark.parametrize(
    ("content", "words"),
    [
        # The file stores these two cells as the numbers 42 and 1.
        (make_xls([["lat", "lon"], ["#N/A", 7]]), 'sheet "plots", row 2: lat = #N/A'),
        (make_xls([["lat", "lon"], [True, 7]]), "row 2: lat = True"),
        (make_xls([["lat", "lon"], [46, 7]])[:700], "damaged or has a password"),
        (make_zip({"content.xml": "<a/>"}), "Save it as .xlsx or CSV"),
    ],
    ids=["error", "truth", "cut", "ods"],
)
def test_a_workbook_that_cannot_be_used_is_refused(content, words, tmp_path):
    with pytest.raises(InputError, match=words):
        parse_at_option(write_place_file(tmp_path, content, "a.xls"))


@pytest.mark.parametrize(
    "name", ["site_long.csv", "site_long_number.csv", "sites_dms.csv", "sites.xls", "gee.csv"]
)
def test_public_tables_of_bern_and_davos(name):
    path = require_public_file(f"field/cases/{name}")
    assert list_coordinates(path) == [46.95, 7.45, 46.81, 9.86]


def test_a_public_table_with_hemispheres():
    path = require_public_file("field/cases/sites_dms_hemispheres.csv")
    assert parse_at_option(path).to_rows() == [("Bern", 46.95, 7.45), ("Santiago", -33.45, -70.66)]
