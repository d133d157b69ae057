"""Tests of points and areas that are typed as coordinates or names."""

import pytest
import shapely
from pytest import approx

import isoroute
from isoroute import InputError
from isoroute.web.page.geography import classify_place

from places import parse_at_option, parse_region_option


@pytest.mark.parametrize(
    "text",
    [
        *(
            "-33.925,-70.5",
            "-33.925 -70.5",
            "(\u221233.925; -70.5)",
            "33.925S, 70.5W",
            "70.5W,33.925S",
        ),
        *(
            "S33.925 W70.5",
            "33.925° S 70.5° W",
            "-33,925 -70,5",
            "-33,925; -70,5",
            "-33,925, -70,5",
        ),
        *(
            "33°55'30\"S 70°30'W",
            "33°55′30″S, 70°30′00″W",
            "33 55 30 S 70 30 0 W",
            "33:55:30S,70:30W",
        ),
        *("33d55m30sS 70d30mW", "S 33° 55.5' W 70° 30'", "-33°55'30'', -70°30'", "33.925S70.5W"),
        *(
            "lat -33.925 lon -70.5",
            "lon=-70.5, lat=-33.925",
            "geo:-33.925,-70.5",
            "POINT(-70.5 -33.925)",
        ),
        *("33d55m30S,70d30m0W", "33D55M30S 70D30M0W", "-33.925,7.05e1W"),
    ],
)
def test_a_point_is_read_in_any_usual_notation(text):
    assert parse_at_option(text).to_rows() == [("33.925°S 70.5°W", approx(-33.925), approx(-70.5))]
    assert parse_at_option(f"Plot 7 = {text}").names == ("Plot 7",)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("120,45", "Latitude comes first"),
        ("46 57 7 26", "several ways"),
        ("46°75'N 7°E", "above 60"),
        ("46N,7N", "has N in its longitude"),
        ("5,45,10,48", "is not a point"),
        ("46.9", "is not a point"),
        ("2600000,1200000", "projected"),
        ("Bernn", "Did you mean Bern"),
        ("Kenya", 'region="Kenya"'),
        ("Alaska", "is an area"),
        ("Wales", "is an area"),
        ("Springfield", "Springfield, MO.*Springfield, MA"),
        ("Paris, Japan", "There is Paris, France"),
        ("plots.cvs.csv", "no such file"),
    ],
)
def test_an_invalid_point_is_refused_with_a_hint(text, words):
    with pytest.raises(InputError, match=words):
        parse_at_option(text)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "name", "latitude_deg"),
    [
        ("davos", "Davos, Switzerland", 46.8),
        ("ZURICH", "Zürich, Switzerland", 47.4),
        ("München", "Munich, Germany", 48.1),
        ("sao paulo", "São Paulo, Brazil", -23.5),
        ("Tromso", "Tromsø, Norway", 69.6),
        ("Paris", "Paris, France", 48.9),
        ("Paris, US", "Paris, TX, United States", 33.7),
        ("portland, maine", "Portland, ME, United States", 43.7),
        ("Singapore", "Singapore, Singapore", 1.3),
    ],
)
def test_a_town_is_found_by_name(text, name, latitude_deg):
    town = parse_at_option(text)
    assert town.names == (name,) and town.latitude_deg[0] == approx(latitude_deg, abs=0.1)
    assert name in town.remarks[0]


def test_a_town_with_a_smaller_namesake_gets_a_note():
    (note,) = isoroute.revisit("sentinel-1", at="London").notes
    assert note.code == "place-ambiguous" and "London, Canada" in note.text


@pytest.mark.parametrize(
    ("name", "inside", "outside", "remark"),
    [
        ("france", [(2.3, 48.9), (9, 42.2)], [(-53, 4), (55.5, -21.1)], "French Guiana"),
        (
            "EUROPE",
            [(37.6, 55.8), (-19, 65)],
            [(-53, 4), (83, 55), (15.6, 78.2), (55, 71.3)],
            "Guiana",
        ),
        ("South America", [(-53, 4)], [(-84, 10)], "Guiana"),
        ("Asia", [(83, 55), (-175, 66.5)], [(37.6, 55.8)], "60°E"),
        ("cote d'ivoire", [(-5, 7)], [], "Côte d'Ivoire"),
        ("USA", [(-100, 40), (-150, 65)], [(-66.5, 18.2)], "Alaska"),
        ("South Africa", [(24, -30)], [(28.2, -29.5)], "Prince Edward"),
        ("Antarctica", [(0, -89.9), (100, -75)], [(0, -65)], "Natural Earth"),
    ],
)
def test_a_country_or_continent_excludes_its_remote_territories(name, inside, outside, remark):
    shape = (land := parse_region_option(name)).to_region().shape
    assert [shape.contains(shapely.Point(point)) for point in inside + outside] == [True] * len(
        inside
    ) + [False] * len(outside)
    assert remark in land.remarks[0]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("Congo", "Democratic Republic.* or Republic"),
        ("Kenia", "Did you mean Kenya"),
        ("Bern", "give `at`"),
    ],
)
def test_an_ambiguous_or_unknown_area_is_refused(name, words):
    with pytest.raises(InputError, match=words):
        parse_region_option(name)


@pytest.mark.slow
def test_a_towns_main_name_takes_precedence_over_a_hemisphere_or_an_airport_code():
    assert parse_at_option("Essen").names == ("Essen, Germany",)
    assert parse_at_option("Goa").names[0].startswith("Goa")
    assert parse_at_option("Cambridge, England").names == ("Cambridge, United Kingdom",)
    assert parse_at_option("New York").latitude_deg == approx([40.7], abs=0.1)


@pytest.mark.parametrize(
    ("code", "name"),
    [("ARE", "United Arab Emirates"), ("KE", "Kenya"), ("U.S.A.", "United States")],
)
def test_a_country_code_counts_only_in_capitals(code, name):
    assert parse_region_option(code).name == name
    for word in (code.lower(), code.capitalize()):
        with pytest.raises(
            InputError, match=f"Did you mean {name}.*in capitals: {code.replace('.', '')}"
        ):
            parse_region_option(word)


@pytest.mark.slow
@pytest.mark.parametrize("text", ["Åre", "ÅRE"])
def test_a_town_that_resembles_a_country_code_is_a_town(text):
    with pytest.raises(InputError, match=r"or a continent\. For a town, give `at`"):
        parse_region_option(text)
    assert parse_at_option(text).names == ("Åre, Sweden",)
    assert classify_place(text) == "at"


@pytest.mark.slow
def test_a_code_in_lower_case_qualifies_a_town_but_alone_gets_a_note():
    assert parse_at_option("paris, usa").names == ("Paris, TX, United States",)
    (note,) = parse_at_option("usa").notes
    assert "Usa, Japan. Did you mean United States?" in note.text
    assert not parse_at_option("Usa, Japan").notes


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("Kenia", "Kenya"),
        ("Germnay", "Germany"),
        ("Deutchland", "Germany"),
        ("Nairobi, Kenia", "Kenya"),
        ("Berlin, Germnay", "Germany"),
        ("Portland, Mane", "Maine"),
        ("Bernn", "Bern"),
    ],
)
def test_a_misspelt_country_is_suggested_wherever_a_place_is_typed(text, meant):
    readers = [parse_at_option, classify_place, lambda text: isoroute.revisit("rcm", station=text)]
    if "," not in text and meant != "Bern":
        readers.append(parse_region_option)
    for read in readers:
        with pytest.raises(InputError, match=rf"Did you mean {meant}\?"):
            read(text)
