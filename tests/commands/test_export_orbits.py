"""Tests of the export of a fleet as a Keplerian table, an OEM, STK ephemerides and CZML."""

import csv
import io
import json
from datetime import timedelta

import ccsds_ndm
import numpy as np
import pytest
import stk_files
from czml3 import Packet
from pytest import approx
from skyfield import framelib
from skyfield.api import EarthSatellite, load

import isoroute
from isoroute import InputError

import oracle
from orbit_files import FLIGHT, format_oem, locate_km, read_spacecraft
from support import DAY, get_main_figures, make_tle, run, use_limits

WINDOW = {"start": "2026-06-01", "days": 2}
SITES = [(46.95, 7.45), (-33.9, 18.4), (64.0, -147.0)]
FLEETS = {
    "Walker": ([], {"altitude_km": 550, "inclination_deg": 70, "walker": "2/2/1"}),
    "ellipse": ([], {"perigee_km": 500, "apogee_km": 4000, "inclination_deg": 50}),
    "Molniya": ([], {"repeat": "2/1", "eccentricity": 0.72, "inclination_deg": "critical"}),
    "mission": (["sentinel-2b"], {"passes": "both", "min_sun_elevation_deg": "none"}),
    "geostationary": ([], {"geo_deg": [10, -150]}),
}


def analyse_element_set():
    return isoroute.revisit("\n".join(make_tle()), swath_km=500, latitudes_deg=80, days=1)


def compute_skyfield_km(time_s):
    """Return the J2000 positions of the element set."""
    t = load.timescale().utc(2026, 1, 1, 0, 0, time_s)
    return (framelib.ICRS_to_J2000 @ EarthSatellite(*make_tle()).at(t).position.km).T


@pytest.mark.parametrize("suffix", ["csv", "oem", "e", "czml"])
@pytest.mark.parametrize("fleet", FLEETS)
def test_an_export_that_is_read_back_gives_the_same_looks(tmp_path, fleet, suffix):
    (sources, options), sensor = FLEETS[fleet], {"min_elevation_deg": 15, "at": SITES} | WINDOW
    notes = isoroute.revisit(*sources, **options, **sensor).export(tmp_path / f"fleet.{suffix}")
    assert "export-off-track" not in [note.code for note in notes]
    expected = isoroute.overpasses(*sources, **options, **sensor).overpasses
    looks = isoroute.overpasses(sorted(tmp_path.iterdir()), **sensor).overpasses
    assert len(looks) == len(expected) > 1

    def order(look):
        return look.satellite, look.place, look.start

    for look, other in zip(sorted(looks, key=order), sorted(expected, key=order), strict=True):
        assert look.satellite == other.satellite
        assert max(abs(look.start - other.start), abs(look.end - other.end)) <= timedelta(seconds=1)
        assert look.off_nadir_deg == approx(other.off_nadir_deg, abs=0.05)


def test_a_table_keeps_the_repeat_cycle_and_so_the_steady_state(tmp_path):
    options = {"swath_km": 290, "passes": "descending", "latitudes_deg": "-60:60"}
    result = isoroute.revisit("sentinel-2", latitudes_deg="-60:60")
    path = tmp_path / "fleet.csv"
    assert not result.export(path)
    with path.open() as file:
        rows = list(csv.DictReader(file))
    assert (rows[0]["name"], rows[0]["repeat"]) == ("SENTINEL-2A", "143/10")
    assert float(rows[0]["a_km"]) == approx(6378.137 + 786, abs=0.5)
    again = isoroute.revisit(path, **options)
    assert again.window is None
    assert get_main_figures(again.overall) == approx(get_main_figures(result.overall), rel=1e-3)


def test_another_reader_finds_skyfields_positions_in_an_oem(tmp_path):
    analyse_element_set().export(path := tmp_path / "one.oem")
    (segment,) = ccsds_ndm.from_file(str(path)).segments
    assert (segment.metadata.ref_frame, segment.metadata.time_system) == ("EME2000", "UTC")
    vectors = segment.data.state_vector
    assert vectors[-1].epoch.startswith("2026-01-02T00:00:00")
    position_km = np.array([[vector.x, vector.y, vector.z] for vector in vectors])
    assert position_km == approx(compute_skyfield_km(np.arange(0, DAY + 1, 60)), abs=0.002)


def test_another_reader_accepts_an_oem_of_several_satellites(tmp_path):
    result = isoroute.revisit(**FLEETS["Walker"][1], swath_km=500, latitudes_deg=0, days=0.1)
    result.export(path := tmp_path / "fleet.oem")
    names = [segment.metadata.object_name for segment in ccsds_ndm.from_file(str(path)).segments]
    assert names == ["satellite 1", "satellite 2"]


def test_another_reader_finds_skyfields_positions_in_an_stk_ephemeris(tmp_path):
    """This reader lacks STK's default time format, and wants the epoch in ISO form."""
    analyse_element_set().export(path := tmp_path / "one.e")
    epoch = "ScenarioEpoch 01 Jan 2026 00:00:00.000000"
    text = path.read_text().replace(epoch, "TimeFormat EpSec\nScenarioEpoch 2026-01-01T00:00:00")
    config, times, states = stk_files.read_ephemeris(io.StringIO(text))
    assert config.coordinate_system == "J2000"
    time_s = (times - np.datetime64("2026-01-01")) / np.timedelta64(1, "s")
    assert states[:, :3] / 1000 == approx(compute_skyfield_km(time_s), abs=0.002)


def test_another_reader_finds_the_oracles_positions_in_czml(tmp_path):
    analyse_element_set().export(path := tmp_path / "one.czml")
    packets = json.loads(path.read_text())
    document, satellite = map(Packet.model_validate, packets)
    assert (document.id, document.version, satellite.position.referenceFrame) == (
        "document",
        "1.0",
        "FIXED",
    )
    samples = np.reshape(packets[1]["position"]["cartesian"], (-1, 4))
    assert samples[:, 1:] / 1000 == approx(oracle.earth_fixed(FLIGHT, samples[:, 0]), abs=0.001)


def test_each_satellite_gets_an_stk_file_and_a_steady_state_gets_dates(tmp_path):
    result = run(
        "revisit", "--geo", 0, "--geo=-75", "--cone", 8, "--lat", 0, "--export", tmp_path / "f.e"
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["f-geo-0e.e", "f-geo-75w.e"]
    text = " ".join(result.out.split())
    assert "so 2 files are written" in text and "covers 30 days from 2026-01-01" in text


def test_no_stk_file_is_written_if_one_would_overwrite_an_input(tmp_path):
    (source := tmp_path / "f-b.e").write_text(
        text := format_oem(FLIGHT, np.arange(0, 9000, 60.0), name="B")
    )
    result = isoroute.revisit(
        format_oem(FLIGHT, np.arange(0, 9000, 60.0)), source, cone_deg=50, at=SITES
    )
    with pytest.raises(InputError, match="would be overwritten"):
        result.export(tmp_path / "f.e")
    assert list(tmp_path.iterdir()) == [source] and source.read_text() == text


@pytest.mark.parametrize("suffix", ["oem", "e", "czml"])
def test_segments_survive_an_export(tmp_path, suffix):
    state = [7000, 0, 0], [0, 5, 5.7]
    flights = (
        oracle.integrate_flight(*state, 3001),
        oracle.integrate_flight(*state, 9000, (3000, 0.5)),
    )
    sources = list(
        map(format_oem, flights, (np.arange(0, 3001, 60.0), np.arange(3000, 9001, 60.0)))
    )
    isoroute.revisit(*sources, cone_deg=30, latitudes_deg=0).export(
        path := tmp_path / f"f.{suffix}"
    )
    time_s = np.arange(2500, 3500, 7.0)
    assert locate_km(*read_spacecraft(path), time_s) == approx(
        oracle.earth_fixed(flights[1], time_s), abs=0.01
    )


@pytest.mark.parametrize("suffix", ["csv", "tle"])
def test_elements_that_leave_the_analysed_track_get_a_warning(tmp_path, suffix):
    decaying = oracle.from_tle(make_tle(motion=15.7, drag=" 10000-2"))
    source = format_oem(decaying, np.arange(0, 5 * DAY, 300))
    (note,) = isoroute.revisit(source, swath_km=500, latitudes_deg=0).export(
        tmp_path / f"f.{suffix}"
    )
    assert note.code == "export-off-track"


@pytest.mark.parametrize(("fleet", "limit_km"), [("ellipse", 25), ("Molniya", 250)])
def test_an_ellipse_is_exported_as_an_element_set_that_sgp4_follows(tmp_path, fleet, limit_km):
    """For a Molniya orbit SGP4 adds the Sun, the Moon and a resonance, which get a warning."""
    options, path = FLEETS[fleet][1], tmp_path / "f.tle"
    notes = isoroute.revisit(**options, cone_deg=5, at=SITES, days=2).export(path)
    lines, time_s = path.read_text().splitlines()[1:], np.arange(0, 2 * DAY, 600.0)
    expected_km = locate_km(*read_spacecraft(**options), time_s)
    offset_km = oracle.earth_fixed(oracle.from_tle(lines), time_s) - expected_km
    assert np.median(np.linalg.norm(offset_km, axis=1)) < limit_km
    assert fleet == "ellipse" or notes[0].code == "export-off-track"


def test_the_names_of_a_tle_fit_its_name_line_and_stay_distinct(tmp_path):
    names = [
        "Scout",
        "Exactly twenty-four long",
        *(f"A very long name of a satellite {k}" for k in (1, 2)),
    ]
    table = "name,altitude,i,raan,ma\n" + "".join(
        f"{name},700,98,0,{k}\n" for k, name in enumerate(names)
    )
    isoroute.revisit(table, swath_km=500, latitudes_deg=0).export(path := tmp_path / "f.tle")
    written = path.read_text().splitlines()[::3]
    assert written[:2] == ["Scout (isoroute)", names[1]]
    assert max(map(len, written)) == 24 and len(set(written)) == 4


def test_an_export_beyond_the_limit_is_refused_and_writes_nothing(tmp_path):
    with use_limits(exported_states=1000), pytest.raises(InputError, match="1,440 exported states"):
        analyse_element_set().export(tmp_path / "f.oem")
    assert not list(tmp_path.iterdir())
