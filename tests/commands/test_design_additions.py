"""Designs that add to an existing fleet, or whose ground is partly dark, and their wording."""

import numpy as np
import pytest
from pytest import approx

import isoroute
from isoroute import InputError
from isoroute.commands.design.requirements import parse_design_requirements

import oracle
from support import DAY, HOUR, make_tle, run, write_tle

pytestmark = pytest.mark.slow
THREE = 'altitude_km = 700\ninclination_deg = 60\nwalker = "3/1/0"\nswath_km = 1000'


@pytest.fixture
def study(tmp_path):
    path = tmp_path / "three.toml"
    path.write_text(f"version = 1\n[[fleet]]\n{THREE}\n")
    return path


def list_orbits(orbits):
    return [
        (len(orbit.satellites), round(orbit.altitude_km), round(orbit.inclination_deg))
        for orbit in orbits
    ]


def test_user_defined_satellites_stay_where_they_are(study, tmp_path):
    ground = {"at": (30, 10), "days": 3}
    result = isoroute.design_constellation(
        study, add=1, altitude_km=500, inclination_deg=50, effort=0.02, **ground
    )
    assert list_orbits(result.revisit.orbits) == [(3, 700, 60), (1, 500, 50)]
    assert [(placed.phase_deg, placed.new) for placed in result.satellites[:3]] == [
        (0, False),
        (120, False),
        (240, False),
    ]
    # Satellites on two orbits form no Walker pattern, and no count has a bound at a site.
    assert result.best_walker is None and "lower bound" not in str(result)
    result.save(tmp_path / "four.toml")
    assert isoroute.revisit(tmp_path / "four.toml").overall == result.overall


@pytest.mark.parametrize(
    "options",
    [
        {"altitude_km": 500},
        {"inclination_deg": 50},
        {"repeat": "15/1"},
        {"altitude_km": 500, "swath_km": 300},
        {"altitude_km": "500:600", "max_days": 2},
        {"inclination_deg": "50,70"},
    ],
    ids=str,
)
@pytest.mark.parametrize("kind", ["study", "mission", "elements"])
def test_an_orbit_for_new_satellites_changes_no_existing_one(kind, options, study, tmp_path):
    if kind == "elements":
        elements = write_tle(tmp_path, {"ONE": make_tle()})
        study.write_text(f'version = 1\n[[fleet]]\nfile = "{elements.name}"\nswath_km = 1000\n')
    sources = ["sentinel-2" if kind == "mission" else study]
    common = {"add": 1, "at": (30, 10), "start": "2026-06-01", "days": 2}

    def get_fleet(**changes):
        problem = parse_design_requirements(sources, common | changes).orbits.initial_problems[0]
        existing = [(row.ephemeris, row.sensor) for row in problem.design_plan.existing]
        return existing, problem.template.orbit

    (before, copied_orbit), (after, new_orbit) = get_fleet(), get_fleet(**options)
    assert after == before and new_orbit != copied_orbit


def test_satellites_cannot_be_added_to_a_range_of_orbits():
    with pytest.raises(InputError, match="definite orbit"):
        isoroute.design_constellation(altitude_km="500:600", swath_km=900, add=1, latitudes_deg=0)


def test_the_design_is_for_the_sunlit_site_and_names_the_dark_ones():
    window = {"start": "2026-03-15", "days": 3, "min_sun_elevation_deg": 20}
    sites = [(78.2, 15.6), (-1.3, 36.8), (-77.8, 166.7)]
    result = isoroute.design_constellation(
        altitude_km=550, swath_km=1500, at=sites, satellites=2, objective="max", **window
    )
    (note,) = (note for note in result.notes if note.code == "dark-ground")
    assert "at 78.2°N 15.6°E and 77.8°S 166.7°E the Sun never reaches 20°" in note.text
    assert "polar night" not in note.text and result.overall.coverage == approx(1 / 3)
    # One look at dawn and one at dusk leave only the night, and nothing can do better.
    night_s = DAY - oracle.lit_seconds(*sites[1], 20, DAY * np.array([74, 75]))[-1]
    assert night_s - 30 < result.overall.max_gap_s < night_s + 0.1 * HOUR


def test_a_design_says_when_the_sensor_is_hypothetical():
    ran = run("design", "landsat", "--swath", 900, "--lat", 40, "--satellites", 1)
    assert "with a hypothetical sensor" in " ".join(ran.out.split("\n\n")[0].split())


def test_the_counts_of_a_steerable_fleet_are_within_reach_and_keep_their_lower_bounds():
    options = ["--altitude", 700, "--off-nadir", 45, "--lat", 40, "--effort", 0.02]
    ran = run("design", *options, "--target", "9h")
    (header,) = (line for line in ran.out.splitlines() if line.startswith("satellites"))
    assert "within reach" in header and "lower bound" in header
    assert "coverage" not in ran.out.split("Assumptions")[0]
