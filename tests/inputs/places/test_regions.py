"""Tests of what polygons enclose. Expected areas are in square degrees, from plane geometry."""

import math

import pytest
import shapely
from pytest import approx

import isoroute
from isoroute import InputError
from isoroute.ground.region import make_box_region
from isoroute.inputs.parsing import values
from isoroute.inputs.places.areas import read_areas

from support import get_main_figures

JUST_OVER_180 = 180.0000000001


def read_region(value):
    (area,) = read_areas(value)
    return area.to_region()


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north]]


def polygon(ring, **members):
    return {"type": "Polygon", "coordinates": [[*ring, ring[0]]], **members}


def make_wavy_ring(longitudes, middle):
    return [[x, middle + 3 * math.cos(math.radians(x))] for x in longitudes]


AS_WRITTEN = {
    "wide box": (box(-120, -40, 100, -10), 220 * 30, (0, -20)),
    "one end near the antimeridian": (box(-170, 0, 60, 10), 230 * 10, (0, 5)),
    "wide arctic box": (box(-130, 65, 130, 80), 260 * 15, (0, 70)),
    "a point on one long edge": ([*box(-170, 65, 170, 80)[:3], [0, 80], [-170, 80]], 5100, (0, 70)),
    "triangle on the equator": ([[-180, 0], [180, 0], [0, 60]], 180 * 60, (0, 30)),
    "shorter triangle": ([[-170, 0], [170, 0], [0, -60]], 170 * 60, (0, -30)),
    "arctic triangle": ([[-120, 65], [120, 65], [0, 80]], 120 * 15, (0, 70)),
    "trapezium": ([[-180, 0], [180, 0], [170, 40], [-170, 40]], 350 * 40, (0, 20)),
    "belt": (box(-180, -50, 180, -35), 360 * 15, (0, -40)),
    "slightly past": (box(-JUST_OVER_180, -50, JUST_OVER_180, -35), 360 * 15, (0, -40)),
    "slightly past on one side": (box(-180, -50, 180.00002, -35), 360 * 15, (0, -40)),
    "slightly short": (box(-179.999, -50, 179.999, -35), 359.998 * 15, (0, -40)),
    "half a cell past": (box(-180.125, -50, 180.125, -35), 360 * 15, (0, -40)),
    "slightly past the poles": (
        box(-JUST_OVER_180, -90.0000001, JUST_OVER_180, 90.0000001),
        360 * 180,
        (0, 0),
    ),
    "zoomed out": (box(-250, 0, 260, 10), 3600, (0, 5)),
    "0 to 360": (box(0, 0, 360, 10), 3600, (-90, 5)),
    "panned east": (box(368, 58, 372, 61), 12, (10, 60)),
    "panned west": (box(-434, 40, -432, 42), 4, (-73, 41)),
    "panned onto the antimeridian": (box(535, 0, 545, 10), 100, (-178, 5)),
    "panned and wide": (box(240, -40, 460, -10), 220 * 30, (0, -20)),
    "closed along the pole": (
        [[-180, -90], [180, -90], [180, -70], [0, -60], [-180, -70]],
        9000,
        (0, -65),
    ),
}
SHORT_WAY = {
    "box": (box(175, -20, -178, -10), 70, (179, -15)),
    "small box": (box(179.9, -17, -179.9, -16), 0.2, (179.95, -16.5)),
    "ocean": (box(155, 0, -160, 10), 450, (179, 5)),
    "a corner on the antimeridian": (
        [[170, 0], [180, 0], [-170, 0], [-170, 9], [170, 9]],
        180,
        (179, 5),
    ),
    "crossing itself otherwise": (
        [[100, 0], [175, 0], [-170, 0], [-170, 20], [100, 20]],
        1800,
        (150, 5),
    ),
    "Greenwich in 0 to 360": (box(355, 40, 8, 50), 130, (0, 45)),
    "cap": ([[x, 75] for x in (0, 90, 180, -90)], 360 * 15, (0, 89)),
    "cap of three points": ([[x, -70] for x in (-120, 0, 120)], 360 * 20, (0, -89)),
    "cap with both ends": ([[x, 75] for x in range(-180, 181, 30)], 360 * 15, (0, 89)),
    "cap off the pole": (make_wavy_ring(range(-180, 181, 10), 75), 360 * 15, (0, 89)),
    "cap with a wide seam": (make_wavy_ring((-135, -45, 45, 135), -75), 360 * 15, (0, -89)),
    "large cap": (make_wavy_ring(range(-175, 180, 10), 40), 360 * 50, (0, 89)),
}


@pytest.mark.parametrize("direction", [1, -1], ids=["as listed", "reversed"])
@pytest.mark.parametrize("case", AS_WRITTEN | {f"short way: {k}": v for k, v in SHORT_WAY.items()})
def test_a_ring_encloses_the_expected_area(case, direction):
    ring, area, inside = AS_WRITTEN.get(case) or SHORT_WAY[case.removeprefix("short way: ")]
    enclosed = read_region(polygon(ring[::direction]))
    assert enclosed.shape.area == approx(area, rel=1e-9)
    assert enclosed.shape.contains(shapely.Point(inside))
    expected_codes = [] if case in AS_WRITTEN else ["antimeridian"]
    assert [note.code for note in enclosed.notes] == expected_codes


@pytest.mark.parametrize(
    "edges",
    [
        (-120, -40, 100, -10),
        (-JUST_OVER_180, -50, JUST_OVER_180, -35),
        (-JUST_OVER_180, -90.0000001, JUST_OVER_180, 90.0000001),
        (-250, 0, 260, 10),
        (368, 58, 372, 61),
        (-434, 40, -432, 42),
        (175, -20, -178, -10),
        (355, 40, 8, 50),
    ],
)
def test_a_box_is_its_four_corners(edges):
    corners = read_region(polygon(box(*edges))).shape
    assert make_box_region(values.parse_box(edges)).shape.symmetric_difference(corners).area < 1e-9


@pytest.mark.parametrize(
    "edges", ["180,0,-180,9", f"{JUST_OVER_180},0,-{JUST_OVER_180},9", "725,0,5,9", "5,0,5,9"]
)
def test_a_box_from_a_meridian_back_to_itself_is_refused(edges):
    with pytest.raises(InputError, match="encloses no area"):
        isoroute.revisit("landsat", bbox_deg=edges)


def test_a_belt_drawn_slightly_too_wide_has_the_statistics_of_the_belt():
    belt = isoroute.revisit("sentinel-2", latitudes_deg="-50:-35").overall
    drawn = isoroute.revisit(
        "sentinel-2", region=polygon(box(-JUST_OVER_180, -50, JUST_OVER_180, -35))
    ).overall
    # The two are summed over different bands of latitude.
    assert get_main_figures(drawn) == approx(get_main_figures(belt), rel=2e-3)


def test_a_panned_point_is_the_same_point():
    here, panned = (
        isoroute.overpasses("landsat", at=(41, east), start="2026-05-01").overpasses
        for east in (-73, -433)
    )
    assert here and panned == here


def make_named_crs(name):
    return {"type": "name", "properties": {"name": name}}


@pytest.mark.parametrize(
    "crs",
    [
        make_named_crs("urn:ogc:def:crs:EPSG::4674"),  # SIRGAS 2000
        make_named_crs("urn:ogc:def:crs:EPSG:6.6:4490"),  # CGCS2000
        make_named_crs("http://www.opengis.net/def/crs/EPSG/0/6668"),  # JGD2011
        make_named_crs("http://www.opengis.net/gml/srs/epsg.xml#4167"),  # NZGD2000
        make_named_crs("epsg:4267"),  # NAD27
        make_named_crs("EPSG:6318"),  # NAD83(2011)
        make_named_crs("EPSG:4326+5773"),
        make_named_crs("ESRI:104199"),
        make_named_crs("urn:ogc:def:crs:OGC::CRS27"),
        make_named_crs("urn:ogc:def:crs:OGC:0:CRS84h"),
        make_named_crs("WGS 84"),
        make_named_crs("+proj=longlat +datum=WGS84 +no_defs"),
        make_named_crs('GEOGCS["SIRGAS 2000",PRIMEM["Greenwich",0],UNIT["degree",0.01745]]'),
        {"type": "EPSG", "properties": {"code": 4612}},
        {"type": "link", "properties": {"href": "http://example.org/ref/epsg/4617/", "type": "x"}},
        "EPSG:4258",
    ],
    ids=str,
)
def test_any_geographic_system_is_read(crs):
    assert read_region(polygon(box(-50, -20, -48, -17), crs=crs)).shape.bounds == (
        -50,
        -20,
        -48,
        -17,
    )


@pytest.mark.parametrize(
    "name",
    [
        "EPSG:3857",
        "urn:ogc:def:crs:EPSG::31983",  # SIRGAS 2000 / UTM 23S
        "EPSG:4087",  # World Equidistant Cylindrical
        "EPSG:4647",  # ETRS89 / UTM 32N
        "EPSG:4978",  # Geocentric
        "ESRI:104905",  # Mars
        "WGS 84 / UTM zone 33N",
        "+proj=utm +zone=33 +datum=WGS84",
        "foo",
        'PROJCS["UTM 33N",GEOGCS["WGS 84",AUTHORITY["EPSG","4326"]]]',
    ],
)
def test_any_other_system_is_refused_where_its_numbers_look_like_degrees(name):
    with pytest.raises(InputError, match="EPSG:4326"):
        isoroute.revisit("landsat", region=polygon(box(5, 44, 12, 48), crs=make_named_crs(name)))


def test_grads_from_paris_become_degrees_from_greenwich():
    bounds = read_region(polygon(box(0, 50, 1, 51), crs=make_named_crs("EPSG:4807"))).shape.bounds
    assert bounds == approx((2.337, 45, 3.237, 45.9), abs=0.002)


def test_metres_near_the_equator_are_not_wrapped():
    with pytest.raises(InputError, match="projected"):
        isoroute.revisit("landsat", region=polygon(box(500_000, 10, 500_050, 60)))
