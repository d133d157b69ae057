from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

import isoroute
from isoroute import InputError
from isoroute.ground.belt import Belt
from isoroute.inputs.options.settings import parse_settings
from isoroute.inputs.options.table import OPTIONS

from support import make_tle, write_tle


@pytest.mark.parametrize(
    ("key", "typed", "expected"),
    [
        ("latitudes_deg", "45N", (45,)),
        ("latitudes_deg", "45°", (45,)),
        ("latitudes_deg", "\u221245.5, 30° s,N10", (-45.5, -30, 10)),
        ("latitudes_deg", np.arange(2), (0, 1)),
        ("latitudes_deg", np.float32(3), (3,)),
        ("latitudes_deg", "60S:60N:2.5", Belt(-60, 60, 2.5)),
        ("min_gap_s", "90min", 5400),
        ("min_gap_s", "2\xa0h", 7200),
        ("min_gap_s", 30, 30),
        ("target_s", "1.5d", 129600),
        ("target_s", timedelta(hours=2), 7200),
        ("days", np.timedelta64(36, "h"), 1.5),
        ("latitudes_deg", ["10", "20,30"], (10, 20, 30)),
        ("select", np.array([5]), ("5",)),
        ("days", "16", 16),
        ("days", "36h", 1.5),
        ("swath_km", "290 km", 290),
        ("strips_km", ["-60:-10", (10, 60)], ((-60, -10), (10, 60))),
        ("strips_km", (10, 60), ((10, 60),)),
        ("start", date(2026, 8, 1), datetime(2026, 8, 1)),
        ("start", "2026-08-01 02:00+02:00", datetime(2026, 8, 1, tzinfo=UTC)),
        ("passes", " Descending", "descending"),
        ("select", 40697, ("40697",)),
    ],
)
def test_values_as_people_type_them(key, typed, expected):
    assert parse_settings({key: typed}, OPTIONS) == {key: expected}


@pytest.mark.parametrize("name", ["Sentinel 2", "SENTINEL_2", "sentinel2:MSI"])
def test_mission_names_as_people_type_them(name):
    assert isoroute.mission(name).names == ("SENTINEL-2A", "SENTINEL-2B", "SENTINEL-2C")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"altitude_km": -5}, "altitude_km = -5 is at or below ground"),
        ({"repeat": "20/1"}, "below ground"),
        ({"altitude_km": 7000}, "no sun-synchronous solution"),
        ({"repeat": "2/1"}, "no sun-synchronous solution"),
        ({"altitude_km": 510, "off_nadir_deg": 70}, "past the horizon from 510 km (limit 67.8)"),
        ({"altitude_km": 510, "swath_km": 6000}, "past the horizon"),
        ({"swath_km": float("nan")}, "swath_km = nan is not a finite number"),
        ({"swath_km": "inf"}, "not a finite number"),
        ({"swath_km": True}, "not a finite number"),
        ({"swath_km": "97,4"}, "with a point"),
        ({"swath_km": 0}, "out of range"),
        ({"latitudes_deg": 91}, "from -90 to 90"),
        ({"latitudes_deg": "-45S"}, "both a minus sign and a hemisphere"),
        ({"latitudes_deg": "60:30"}, "not an increasing range"),
        ({"latitudes_deg": []}, "0 latitudes"),
        ({"walker": "24/5/1"}, "a multiple of the number of planes"),
        ({"walker": "24/6/6"}, "from 0 to 5"),
        ({"star": True}, "`walker`"),
        ({"look": "left"}, "`incidence_deg`"),
        ({"loss_exponent": 1}, "above 1"),
        ({"min_gap_s": "60"}, "with a unit"),
        ({"start": "01/02/2026"}, "not a date"),
        ({"swath_km": 1, "cone_deg": 1}, "cannot be combined with `swath_km`"),
        ({"altitude_km": 500, "repeat": "15/1"}, "cannot be combined with `repeat`"),
        ({"altitude_km": "500:600"}, "only orbits and design"),
        ({"select": "LANDSAT 6"}, "selects nothing in landsat. Did you mean LANDSAT"),
        ({"select": "8"}, 'try "*8*"'),
        ({"swath": 1}, "Did you mean swath_km?"),
        ({"lat": 1}, "Did you mean latitudes_deg?"),
        ({"passes": "desending"}, "Did you mean descending?"),
        ({"seed": 1}, "It is for design"),
        ({"geometry": "paper", "strips_km": "1:9"}, "centred swath"),
        ({"latitudes_deg": "0:90:1e-9"}, "exceeds the limit of 20,000"),
        ({"walker": "900000000/1/0"}, "exceeds the limit of 100,000"),
        ({"days": 1e9}, "exceeds the limit of 36,525"),
        ({"repeat": "1500001/100000"}, "exceeds the limit of 10,000"),
        ({"walker": "5000/50/1", "days": 3000}, "exceeds the limit of 5,000,000"),
    ],
)
def test_impossible_input_is_refused_with_the_value_and_the_rule(options, words):
    with pytest.raises(InputError) as caught:
        isoroute.revisit("landsat", **options)
    assert words in str(caught.value)


def test_a_missing_or_misspelt_input_is_named_in_the_error(tmp_path):
    for sources, options, words in (
        ([], {"swath_km": 100}, "no orbit"),
        ([write_tle(tmp_path, {"A": make_tle()})], {}, "No sensor is given for A"),
        (["sentinal-2"], {}, "Did you mean sentinel-2"),
        (["sentinel-3:slst"], {}, "Did you mean slstr"),
        ([tmp_path / "fleat.tle"], {}, "Did you mean fleet.tle"),
    ):
        with pytest.raises(InputError, match=words):
            isoroute.revisit(*sources, **options)


def test_a_grid_past_the_limit_is_refused():
    with pytest.raises(InputError, match="grid cells exceeds the limit"):
        isoroute.revisit_map("landsat", resolution_deg=0.01)


def test_an_option_overrides_what_a_source_says():
    def overall(*sources, **options):
        return isoroute.revisit(*sources, latitudes_deg=20, **options).overall

    wide = overall("rcm", swath_km=900, passes="ascending")
    assert (
        wide == overall(isoroute.mission("rcm", swath_km=900), passes="ascending") != overall("rcm")
    )
    assert overall("landsat", repeat="233/16") == overall("landsat")
    assert isoroute.revisit("landsat", altitude_km=600).orbits[0].altitude_km == pytest.approx(600)
    assert len(isoroute.mission("landsat", walker="6/2/1") + isoroute.mission("swot")) == 7
    assert isoroute.fleet("landsat", "sentinel-2", select=["*9", 40697]).names == (
        "LANDSAT 9",
        "SENTINEL-2A",
    )
