"""Tests that a table gives the same figures in several segments, and of how it is described."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

import isoroute
from isoroute import InputError
from isoroute.analysis.parallels import footprint_cover

import oracle
from orbit_files import FLIGHT, OEM_HEADER, format_oem
from support import DAY, HOUR, make_tle, run

HIGH_FLIGHT = oracle.from_tle(make_tle(motion=1.0027, inclination=3))
FOOTPRINT = {"min_elevation_deg": 10}
FIGURES = ("coverage", "time_in_view", "mean_gap_s", "max_gap_s", "mean_look_s", "mean_in_view")


def write_table(folder, count, flight=FLIGHT):
    """Write a day of a flight in segments that touch."""
    edges_s = np.linspace(0, DAY, count + 1)
    path = folder / f"{count}.oem"
    times_s = (np.arange(first_s, last_s + 1, 120.0) for first_s, last_s in pairwise(edges_s))
    path.write_text(format_oem(flight, *times_s))
    return path


def get_note(result, code):
    (text,) = [note.text for note in result.notes if note.code == code]
    return text


@pytest.mark.parametrize(
    "flight, options",
    [
        (FLIGHT, {"latitudes_deg": 5, "min_duration_s": "7min"}),
        (FLIGHT, {"at": [(5, east) for east in range(0, 180, 10)], "min_duration_s": "7min"}),
        (FLIGHT, {"latitudes_deg": 85}),
        (FLIGHT, {"latitudes_deg": 85, "min_duration_s": "7min"}),
        (FLIGHT, {"latitudes_deg": -50, "min_sun_elevation_deg": 5, "min_duration_s": "5min"}),
        (FLIGHT, {"latitudes_deg": 50, "passes": "ascending", "min_duration_s": "5min"}),
        (HIGH_FLIGHT, {"latitudes_deg": 30}),
        (HIGH_FLIGHT, {"latitudes_deg": 30, "min_duration_s": "6h"}),
        (
            HIGH_FLIGHT,
            {"latitudes_deg": 0, "min_duration_s": "6h", "start": "2026-01-01T10:00", "days": 0.2},
        ),
    ],
)
def test_segments_give_the_figures_of_one_table(tmp_path, monkeypatch, flight, options):
    # Fine outlines leave only the effect of the seams.
    monkeypatch.setattr(footprint_cover, "_TOLERANCE_RANGE_S", (0.05, 0.05))
    monkeypatch.setattr(footprint_cover, "_MIN_DURATION_TOLERANCE_S", 0.05)
    undivided, divided = (
        isoroute.revisit(write_table(tmp_path, count, flight), **FOOTPRINT, **options).overall
        for count in (1, 48)
    )
    assert undivided.coverage > 0
    assert (divided.min_in_view, divided.max_in_view) == (undivided.min_in_view, 1)
    assert divided.continuous_coverage == approx(undivided.continuous_coverage, abs=1e-3)
    for name in FIGURES:
        assert getattr(divided, name) == approx(getattr(undivided, name), rel=2e-3), name


@pytest.mark.parametrize("ground", [{"latitudes_deg": 45}, {"at": (45, 100)}])
def test_a_later_segment_delivers_a_look(tmp_path, ground):
    options = FOOTPRINT | ground | {"station": (50, 8), "start": "2026-01-01", "days": 0.99}
    undivided, divided = (
        isoroute.revisit(write_table(tmp_path, count), **options).latency for count in (1, 24)
    )
    assert divided.median_s == approx(undivided.median_s, rel=2e-3)


@pytest.mark.parametrize("ground", [{"latitudes_deg": 0}, {"at": (0, 0)}])
def test_an_access_ends_at_retirement(ground):
    options = FOOTPRINT | ground | {"geo_deg": 0, "start": "2026-01-01", "days": 3}
    options |= {"launch": "2026-01-02", "retire": "2026-01-02T12:00"}
    assert isoroute.revisit(**options, min_duration_s="11h").overall.coverage > 0
    assert isoroute.revisit(**options, min_duration_s="13h").overall.coverage == 0


def test_an_equatorial_orbit_has_no_pass_direction():
    options = FOOTPRINT | {"passes": "ascending", "latitudes_deg": 0}
    with pytest.raises(InputError, match="neither ascends nor descends"):
        isoroute.revisit(geo_deg=0, **options)
    for inclination_deg in (0, 179.95):
        result = isoroute.revisit(altitude_km=700, inclination_deg=inclination_deg, **options)
        assert "passes-arbitrary" in [note.code for note in result.notes]


@pytest.mark.parametrize("form", ["options", "study", "study and option"])
def test_shared_passes_skip_geostationary_satellites(tmp_path, form):
    shared = 'passes = "ascending"\n' if form == "study" else ""
    study, passes = tmp_path / "study.toml", {"passes": "ascending"}
    study.write_text(f"{shared}[[fleet]]\naltitude_km = 700\n[[fleet]]\ngeo_deg = [0]\n")
    sources, options = {
        "options": ([], {"altitude_km": 700, "geo_deg": 0} | passes),
        "study": ([study], {}),
        "study and option": ([study], passes),
    }[form]
    result = isoroute.revisit(*sources, **options, **FOOTPRINT, at=(47, 7), days=1)
    assert result.overall.continuous_coverage == 1
    assert any(line.endswith("on ascending passes.") for line in result.assumptions)


def test_a_partly_geosynchronous_strip_is_left_out_from_a_time(tmp_path):
    low_s, *high_s = (np.arange(0, 2 * HOUR + 1, 120.0) + hours * HOUR for hours in (0, 3, 5))
    path = tmp_path / "raised.oem"
    path.write_text(
        format_oem(FLIGHT, low_s) + format_oem(HIGH_FLIGHT, *high_s).removeprefix(OEM_HEADER)
    )
    text = get_note(
        isoroute.revisit(path, swath_km=1000, latitudes_deg=0), "geosynchronous-left-out"
    )
    assert "ALPHA from 2026-01-01T03:00:00Z to 2026-01-01T07:00:00Z:" in text


def test_orbit_options_are_said_to_replace_a_table(tmp_path):
    path, options = write_table(tmp_path, 1), {"swath_km": 2000, "latitudes_deg": 0}
    for moved in ({}, {"ltan": "10:00"}, {"walker": "2/1/0"}, {"altitude_km": 600}):
        assumptions = isoroute.revisit(path, **options, **moved).assumptions
        assert any("by a mean orbit" in line for line in assumptions) == bool(moved)


def test_more_days_are_advised_only_if_the_table_has_them(tmp_path):
    path, options = write_table(tmp_path, 1), {"swath_km": 100, "latitudes_deg": 45}
    assert "longer ephemeris" in get_note(isoroute.revisit(path, **options), "window-too-short")
    assert "--days" in get_note(isoroute.revisit(path, **options, days=0.5), "window-too-short")


def test_satellites_on_like_orbits_are_all_counted(tmp_path):
    path, options = tmp_path / "fleet.oem", {"swath_km": 2000, "latitudes_deg": 0}
    isoroute.revisit(altitude_km=600, walker="3/3/0", days=1, **options).export(path)
    assert any(
        line.startswith("3 satellites: ") for line in isoroute.revisit(path, **options).assumptions
    )


def test_a_satellite_on_many_orbits_is_named(tmp_path):
    path = tmp_path / "steps.oem"
    flights = (oracle.from_tle(make_tle(motion=14 - step)) for step in range(5))
    path.write_text(
        "".join(
            format_oem(flight, np.arange(0, HOUR, 120.0) + 2 * HOUR * step)
            for step, flight in enumerate(flights)
        )
    )
    assert "ALPHA: 5 orbits at" in run("revisit", path, "--swath", "2000", "--lat", "0").out


def test_a_continuous_contact_has_no_response_time():
    options = FOOTPRINT | {"geo_deg": [0, 30], "at": (46.948, 7.4474), "station": (50, 8)}
    assert isoroute.revisit(**options).latency.mean_response_s == 0


def test_geostationary_slots_are_a_mission_of_their_own():
    with pytest.raises(InputError, match="has only geostationary"):
        isoroute.overpasses(geo_deg=[0, 30], **FOOTPRINT, at=(47, 7), days=1, together_s=60)
