"""Each sensor's minimum Sun elevation, and the winter caveats of a steady state."""

import re

import pytest
from pytest import approx

import isoroute

import oracle
from support import CLAIMED_ACCURACY, DAY, make_tle, write_tle

SVALBARD = {"at": (78.2, 15.6), "start": "2026-12-10", "days": 6}


def test_in_the_polar_night_only_the_radars_look():
    result = isoroute.overpasses("sentinel-1", "sentinel-2", "landsat", **SVALBARD)
    assert result.overpasses == isoroute.overpasses("sentinel-1", **SVALBARD).overpasses != ()
    unlimited = isoroute.overpasses(
        "sentinel-2", "landsat", min_sun_elevation_deg="none", **SVALBARD
    )
    (note,) = result.notes
    assert note.code == "too-dark" and f" {len(unlimited.overpasses)} of the passes" in note.text


@pytest.mark.parametrize(("mission", "min_elevation_deg"), [("sentinel-2", 5), ("sentinel-3", 10)])
def test_a_default_sun_limit_removes_only_the_looks_below_it(mission, min_elevation_deg):
    autumn = {"at": (-68, 78), "start": "2026-03-20", "days": 70}
    all_looks = isoroute.overpasses(mission, min_sun_elevation_deg="none", **autumn).overpasses
    lit = [look for look in all_looks if look.sun_elevation_deg >= min_elevation_deg]
    assert 0 < len(lit) < len(all_looks)
    assert list(isoroute.overpasses(mission, **autumn).overpasses) == lit


def test_a_fleet_with_a_limit_on_some_satellites_matches_time_stepping(tmp_path):
    camera, radar = make_tle(1, node=100), make_tle(2, node=10, inclination=97)
    for name, lines in (("camera", camera), ("radar", radar)):
        write_tle(tmp_path, {name: lines}, f"{name}.tle")
    (study := tmp_path / "study.toml").write_text(
        "days = 6\nlatitudes_deg = -50\nswath_km = 1500\nmin_sun_elevation_deg = 15\n"
        '[[fleet]]\nfile = "camera.tle"\n'
        '[[fleet]]\nfile = "radar.tle"\nmin_sun_elevation_deg = "none"\n'
    )
    eye, points = oracle.Eye("km", [(-750, 750)]), 1201
    longitudes = [360 * (k + 0.5) / points for k in range(points)]
    seen = [
        oracle.looks(oracle.from_tle(lines), eye, -50, longitudes, 0, 6 * DAY, min_sun=min_sun_deg)
        for lines, min_sun_deg in ((camera, 15), (radar, None))
    ]
    result = isoroute.revisit(study)
    assert result.overall.mean_gap_s == approx(
        oracle.figures(seen, points).mean_gap_s, rel=CLAIMED_ACCURACY
    )

    result.save(tmp_path / "saved.toml")
    assert isoroute.revisit(tmp_path / "saved.toml").overall == result.overall
    # A flag overrides both.
    assert isoroute.revisit(study, min_sun_elevation_deg=15).overall.mean_gap_s > (
        1.2 * result.overall.mean_gap_s
    )


def test_a_command_without_dates_says_that_it_ignores_a_fleets_limit():
    lit = isoroute.mission("landsat", min_sun_elevation_deg=20)
    assert isoroute.revisit(lit, latitudes_deg=0).window.days == 365
    assert [note.code for note in isoroute.explain(lit).notes] == ["setting-ignored"]


@pytest.mark.slow
@pytest.mark.parametrize("mission", ["sentinel-2", "landsat", "sentinel-3", "pleiades-neo"])
def test_winter_begins_where_the_steady_state_says(mission):
    (note,) = isoroute.revisit(mission).notes
    north, south = map(int, re.search(r"north of (\d+)°N and south of (\d+)°S", note.text).groups())

    def loses_looks(latitude_deg):
        year = {"latitudes_deg": latitude_deg, "start": "2026-07-01", "days": 365}
        limited, unlimited = (
            isoroute.revisit(mission, min_sun_elevation_deg=limit, **year).overall.mean_gap_s
            for limit in (None, "none")
        )
        return limited > unlimited * (1 + 1e-6)

    assert [loses_looks(latitude) for latitude in (north, north + 1.3, -south, -south - 1.3)] == [
        0,
        1,
        0,
        1,
    ]


@pytest.mark.parametrize(("latitude_deg", "start"), [(78.2, "2026-07-01"), (-75, "2026-01-01")])
def test_the_reported_winter_outage_matches_a_dated_year(latitude_deg, start):
    headline, *following_lines = str(
        isoroute.revisit("sentinel-2", latitudes_deg=latitude_deg)
    ).splitlines()
    assert "outside winter" in headline
    days = int(re.search(r"about (\d+) days", " ".join(following_lines[:3]))[1])
    year = isoroute.revisit("sentinel-2", latitudes_deg=latitude_deg, start=start, days=365)
    # The luckiest points get the parallel's last look and its first. Bins are a day wide there.
    shortest_winter_s = min(gap_s for gap_s, _ in year.overall.gaps if gap_s > 30 * DAY)
    assert shortest_winter_s / DAY == approx(days, abs=2.5)


def test_no_winter_is_claimed_for_a_radar_or_without_the_limit():
    for source, options in (("sentinel-1", {}), ("sentinel-2", {"min_sun_elevation_deg": "none"})):
        result = isoroute.revisit(source, latitudes_deg=78, **options)
        assert result.window is None and "winter" not in str(result)
    temperate = isoroute.revisit("sentinel-2", latitudes_deg=45)
    assert not temperate.notes and any("north of 61°N" in line for line in temperate.assumptions)


def test_landsat_takes_sunlit_ascending_passes_unless_the_passes_are_given():
    summer = {"at": (78.9, -75.8), "start": "2020-06-15", "days": 16}
    looks = isoroute.overpasses("landsat-8", **summer).overpasses
    ascending = [look for look in looks if look.direction == "ascending"]
    assert ascending and all("only some" in look.note for look in ascending)
    descending = isoroute.overpasses("landsat-8", passes="descending", **summer).overpasses
    assert list(descending) == [look for look in looks if look not in ascending]


def test_an_optical_sensor_whose_local_time_drifts_has_no_steady_state():
    station = "\n".join(make_tle(25544, inclination=51.6, motion=15.43))
    ecostress, emit = (
        isoroute.revisit(name, elements=station, latitudes_deg=30) for name in ("ecostress", "emit")
    )
    assert ecostress.window is None and emit.window.days == 30
