"""`select` and `exclude` over missions, files, patterns and saved designs."""

import pytest

import isoroute
from isoroute import InputError

from support import make_tle, run, write_tle

PATTERN = {"altitude_km": 600, "walker": "4/2/1", "swath_km": 1500}


def list_satellite_names(result):
    return [name for orbit in result.orbits for name in orbit.satellites]


def test_excluding_is_selecting_the_rest(tmp_path):
    path = write_tle(
        tmp_path, {name: make_tle(k + 1, anomaly=90 * k) for k, name in enumerate("ABC")}
    )
    for source, dropped, remaining in (("sentinel-2", "*2a", "*2[BC]"), (path, 2, ["A", "C"])):
        options = {"swath_km": 290, "latitudes_deg": 30}
        excluded = isoroute.revisit(source, exclude=dropped, **options)
        assert excluded.overall == isoroute.revisit(source, select=remaining, **options).overall
        assert len(list_satellite_names(excluded)) == 2


def test_the_flags_add_up_over_all_sources():
    flags = ["--exclude", "landsat*", "--exclude", "*2A", "--select", "*2?", "--select", "*8"]
    document = run("revisit", "landsat", "sentinel-2", *flags, "--lat", 0, "--format", "json").json
    assert [orbit["satellites"] for orbit in document["orbits"]] == [["SENTINEL-2B", "SENTINEL-2C"]]


@pytest.mark.parametrize(
    "options", [{"exclude": "satellite 2"}, {"exclude": 2}, {"select": ["*[13]", 4]}]
)
def test_a_pattern_loses_just_that_satellite_and_keeps_the_others_names(options, tmp_path):
    places = [(0, 0), (0, 120), (90, 30), (200, 10)]
    orbit = {"altitude_km": 600, "swath_km": 1500, "latitudes_deg": 30}
    result = isoroute.revisit(positions_deg=places, **orbit, **options)
    assert list_satellite_names(result) == ["satellite 1", "satellite 3", "satellite 4"]
    assert (
        result.overall == isoroute.revisit(positions_deg=places[:1] + places[2:], **orbit).overall
    )
    result.save(tmp_path / "a.toml")
    assert isoroute.revisit(tmp_path / "a.toml").to_dict() == result.to_dict()


def test_a_fleets_choice_stays_with_its_satellites_when_it_is_joined(tmp_path):
    custom = isoroute.fleet(exclude="satellite 1", **PATTERN)
    joined = isoroute.mission("landsat") + custom
    assert joined.names[2:] == ("satellite 4", "satellite 5", "satellite 6")
    result = isoroute.revisit(joined, latitudes_deg=30, days=3, exclude=[5, "*8"])
    result.save(tmp_path / "a.toml")
    assert isoroute.revisit(tmp_path / "a.toml").overall == result.overall
    same = isoroute.mission("landsat-9") + isoroute.fleet(select=[2, 4], **PATTERN)
    assert isoroute.revisit(same, latitudes_deg=30, days=3).overall == result.overall


def test_a_saved_design_can_lose_an_old_satellite_or_a_new_one(tmp_path):
    design = isoroute.design_constellation("landsat", add=1, latitudes_deg=0)
    design.save(path := tmp_path / "design.toml")
    new = design.satellites[-1].name
    assert isoroute.revisit(path, exclude=new).overall == (
        isoroute.revisit("landsat", latitudes_deg=0).overall
    )
    assert list_satellite_names(isoroute.revisit(path, exclude="LANDSAT 8"))[0] == "LANDSAT 9"
    assert len(list_satellite_names(isoroute.revisit(path, exclude="LANDSAT 8"))) == 2
    assert len(list_satellite_names(isoroute.revisit(path, select=new))) == 1


@pytest.mark.parametrize(
    ("sources", "options", "words"),
    [
        (
            ["sentinel-2"],
            {"exclude": "SENTINEL-2X"},
            "excludes nothing in sentinel-2. Did you mean",
        ),
        (["sentinel-2", "landsat"], {"exclude": "*"}, "leaves no satellite"),
        ([], PATTERN | {"exclude": "satellite*"}, "leaves no satellite"),
        ([], PATTERN | {"select": "satellite 5"}, "selects nothing in the fleet"),
    ],
)
def test_a_pattern_that_matches_nothing_or_excludes_everything_is_rejected(sources, options, words):
    with pytest.raises(InputError, match=words):
        isoroute.revisit(*sources, **options)
