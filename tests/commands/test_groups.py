"""Tests of `per`, which gives the gaps of each mission, satellite or track by itself."""

import pytest
from pytest import approx

import isoroute

from support import DAY, get_main_figures, make_tle, run, use_limits, write_tle

CATANIA = (37.5, 15.07)
WINDOW = {"start": "2026-03-01", "days": 48}
GROUNDS = [
    {"at": [CATANIA, (-33.9, 151.2)]},
    {"latitudes_deg": "30:35"},
    {"bbox_deg": (14, 37, 16, 38), **WINDOW},
    {"at": CATANIA, "clear": 0.4, **WINDOW},
]


@pytest.mark.parametrize("ground", GROUNDS)
def test_each_mission_has_the_figures_of_its_own_request(ground):
    result = isoroute.revisit("sentinel-2", "landsat", per="mission", **ground)
    assert result.overall == isoroute.revisit("sentinel-2", "landsat", **ground).overall
    assert [group.name for group in result.groups] == ["sentinel-2", "landsat"]
    for group in result.groups:
        alone = isoroute.revisit(group.name, **ground).overall
        assert get_main_figures(group.overall) == approx(get_main_figures(alone))


def test_groups_share_the_window_that_the_whole_fleet_needs(tmp_path):
    source = isoroute.fleet(write_tle(tmp_path, {"A": make_tle(), "B": make_tle(2)}), swath_km=500)
    custom_fleet = isoroute.fleet(altitude_km=600, swath_km=500)
    result = isoroute.revisit("landsat", source, custom_fleet, at=CATANIA, per="mission")
    assert [group.name for group in result.groups] == ["landsat", "fleet.tle", "fleet 3"]
    alone = isoroute.revisit("landsat", at=CATANIA, start=result.window.start, days=30)
    assert result.groups[0].overall == alone.overall


@pytest.mark.parametrize("dates", [{}, {"start": "2026-08-01", "days": 36}])
@pytest.mark.parametrize("ground", [{"at": CATANIA}, {"bbox_deg": (13, 37, 16, 38)}])
def test_each_track_that_sees_the_place_repeats_every_six_days(ground, dates):
    result = isoroute.revisit("sentinel-1", per="track", **ground, **dates)
    looks = isoroute.overpasses("sentinel-1", start="2026-08-01", days=12, **ground).overpasses
    assert [int(group.name) for group in result.groups] == sorted({look.track for look in looks})
    for group in result.groups:
        assert group.overall.median_gap_s == approx(6 * DAY, abs=60)
        alone = isoroute.revisit("sentinel-1", track=group.name, **ground, **dates)
        assert group.overall.coverage == approx(alone.overall.coverage)


def test_tracks_of_several_missions_are_named_as_the_option_takes_them():
    result = isoroute.revisit("sentinel-1", "landsat", at=CATANIA, per="track", **WINDOW)
    assert [group.name for group in result.groups] == [
        *("landsat:188", "sentinel-1:44", "sentinel-1:124")
    ]


def test_every_format_has_a_row_or_a_line_for_each_group(tmp_path):
    result = isoroute.revisit("landsat", at=[CATANIA, (50, 8)], per="satellite", overall_row=True)
    names = ["LANDSAT 8", "LANDSAT 9"]
    assert [group["name"] for group in result.to_dict()["groups"]] == names
    assert result.to_pandas()["name"].tolist() == [*names, "all"]
    assert all(f"\n{name}  " in str(result) for name in names)
    assert [line.get_label() for line in result.plot().get_lines()] == [*names, "all"]
    assert result.to_geopandas()["mean_gap_s"].tolist() == [p.mean_gap_s for p in result.places]
    result.save(tmp_path / "study.toml")
    assert isoroute.revisit(tmp_path / "study.toml").groups == result.groups
    assert isoroute.revisit("landsat", latitudes_deg=0).to_dict()["groups"] is None


def test_a_window_that_is_too_short_for_one_group_is_reported():
    result = isoroute.revisit("jpss", "landsat-8", latitudes_deg=0, days=10, per="mission")
    (note,) = result.notes
    assert note.code == "group-caveat" and note.text.startswith("For landsat alone: Some ground")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("revisit sentinel-1 --per track", "needs a place"),
        ("revisit sentinel-1 pleiades --per track --at 1,2", "needs track numbers"),
        ("map sentinel-1 --per mission", "It is for revisit"),
    ],
)
def test_groups_that_have_no_meaning_are_refused(arguments, message):
    assert message in run(*arguments.split()).err


def test_too_many_groups_are_refused():
    with use_limits(groups=2), pytest.raises(isoroute.InputError, match="3 satellites exceeds"):
        isoroute.revisit("sentinel-2", per="satellite")
