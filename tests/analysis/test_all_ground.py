"""The overall figures of a belt or region hold between its parallels too."""

import math

import numpy as np
import pytest
from pytest import approx

import isoroute
from isoroute.base.limits import Limits, limits
from isoroute.base.quantities import format_lower_bound, format_upper_bound

import oracle
from oracle import Eye
from support import DAY, HOUR, get_main_figures

#: What the manual claims for the coverage, the means and the effective gap.
CLAIMED_TOLERANCE = 0.001
AVERAGES = ("coverage", "mean_gap_s", "effective_gap_s", "point_mean_gap_s")


def get_headline(result):
    return " ".join(str(result).split("\n\n")[0].split())


def get_note_codes(result):
    return [note.code for note in result.notes]


# These figures, and those of the next test, are from parallels every 0.01°.
@pytest.mark.parametrize("engine", ["vector", "sweep"])
@pytest.mark.parametrize(
    ("mission", "belt", "longest_h", "at_deg"),
    [
        ("rcm", "35:60", 60.00, 37.525),
        ("rcm", "45:50", 35.54, 45.475),
        ("terrasar-x", "60:70", 133.02, 63.805),
        ("meteor-m", "35:60", 108.57, 35.005),
    ],
)
def test_a_longest_gap_that_no_row_has(mission, belt, longest_h, at_deg, engine):
    result = isoroute.revisit(mission, latitudes_deg=belt, engine=engine)
    overall = result.overall
    assert overall.max_gap_s / HOUR == approx(longest_h, abs=0.005)
    assert overall.max_gap_s > 1.05 * max(row.max_gap_s for row in result.latitudes)
    assert overall.latitude_resolution_deg == 0 and "never more than" in get_headline(result)
    assert overall.max_gap_latitude_deg == approx(at_deg, abs=0.1)
    there = isoroute.revisit(mission, latitudes_deg=overall.max_gap_latitude_deg).overall
    assert there.max_gap_s == approx(overall.max_gap_s, rel=1e-9)


def test_averages_that_ripple_with_latitude():
    south, north = (isoroute.revisit("swot", latitudes_deg=belt) for belt in ("35:60", "60:70"))
    assert south.overall.coverage == approx(0.9516, rel=CLAIMED_TOLERANCE)
    assert north.overall.effective_gap_s / HOUR == approx(212.7, rel=CLAIMED_TOLERANCE)


def make_random_request(seed, kind):
    random = np.random.default_rng(seed)
    days, inclination = int(random.integers(1, 20)), random.uniform(30, 110)
    options = {"repeat": (int(days * random.uniform(13.5, 15.2)) + 1, days)}
    if kind == "drifting":
        options = {"altitude_km": random.uniform(450, 1100)}
    width, near = 10 ** random.uniform(1.8, 3.1), random.uniform(20, 300)
    options |= {
        "strips": {"strips_km": [(-near - width / 3, -near), (near, near + width / 2)]},
        "footprint": {"cone_deg": random.uniform(15, 45)},
    }.get(kind, {"strips_km": [(near, near + width)]} if seed % 2 else {"swath_km": width})
    height = random.uniform(2, 5) if kind in ("repeating", "sweep") else random.uniform(0.5, 1.5)
    reach = min(inclination, 180 - inclination) - 3
    south = random.uniform(-reach, reach - height)
    options |= {
        "sweep": {"engine": "sweep"},
        "window": {"days": int(random.integers(4, 12))},
        "daylight": {"days": 12, "min_sun_elevation_deg": 5},
        "region": {"bbox_deg": (170, south, random.uniform(171, 185), south + height)},
    }.get(kind, {})
    places = random.uniform(0, 360, (random.integers(1, 6), 2))
    return options | {"inclination_deg": inclination, "positions_deg": places}, south, height


KINDS = {"repeating": 40, "sweep": 6, "drifting": 8, "strips": 8, "window": 5, "region": 5}
KINDS |= {"daylight": 3, "footprint": 2}


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        pytest.param(
            kind, 100 * place + seed, marks=[pytest.mark.slow] if seed > 0 or count < 5 else []
        )
        for place, (kind, count) in enumerate(KINDS.items())
        for seed in range(count)
    ],
)
def test_a_random_fleet_against_fine_parallels(kind, seed):
    options, south, height = make_random_request(seed, kind)
    overall = isoroute.revisit(**options, latitudes_deg=f"{south}:{south + height}").overall
    count = math.ceil(height / 0.005)
    parallels = south + height * (np.arange(count) + 0.5) / count
    fine = isoroute.revisit(**options, latitudes_deg=parallels).overall
    for name in AVERAGES:
        assert getattr(overall, name) == approx(getattr(fine, name), rel=CLAIMED_TOLERANCE), name
    assert overall.coverage < 1 or fine.coverage == 1
    # No parallel has a longer gap, and the one that is named has this one.
    assert overall.max_gap_s >= fine.max_gap_s - 1
    assert south - 1e-9 <= overall.max_gap_latitude_deg <= south + height + 1e-9
    there = isoroute.revisit(**options, latitudes_deg=overall.max_gap_latitude_deg).overall
    assert there.max_gap_s == approx(overall.max_gap_s, rel=1e-9)


@pytest.mark.slow
def test_time_stepping_finds_the_gap_between_the_rows():
    places = [(0, 0), (70, 130), (200, 310)]
    options = {"repeat": "44/3", "inclination_deg": 97.7, "positions_deg": places, "swath_km": 600}
    result = isoroute.revisit(**options, latitudes_deg="40:70:10")
    longest_s = result.overall.max_gap_s
    assert longest_s > 1.05 * max(row.max_gap_s for row in result.latitudes)
    # A gap is longest where its ground tapers to nothing, so the oracle looks a little aside.
    aside = result.overall.max_gap_latitude_deg + np.array([-0.2, 0.2])
    flights, period_s = oracle.repeating(44, 3, 97.7, places)
    longitudes, eye = 360 / 44 * np.arange(600) / 600, Eye("km", [(-300, 300)])

    def stepped_s(latitude):
        span = (7, period_s + 8, period_s / 6000)
        seen = [oracle.looks(flight, eye, latitude, longitudes, *span) for flight in flights]
        return oracle.figures(seen, 600, period_s).max_gap_s

    assert max(map(stepped_s, aside)) == approx(longest_s, rel=0.002)


def test_the_step_of_the_rows_does_not_matter():
    coarse, fine = (isoroute.revisit("rcm", latitudes_deg=f"35:60:{step}") for step in (25, 0.5))
    assert get_main_figures(coarse.overall) == approx(
        get_main_figures(fine.overall), rel=CLAIMED_TOLERANCE
    )
    assert (len(coarse.latitudes), len(fine.latitudes)) == (1, 50)


def test_a_hole_between_the_rows_is_not_printed_as_all_seen():
    # One side's tracks lie 280 km apart on the equator, and 275 km apart at 11°.
    options = {"repeat": "143/10", "swath_km": 270, "passes": "descending"}
    result = isoroute.revisit(**options, latitudes_deg="-30:30:30")
    assert [row.coverage for row in result.latitudes] == [1, 1]
    assert 0.99 < result.overall.coverage < 1 and "never seen" in get_headline(result)
    last_row = next(line for line in str(result).splitlines() if line.strip().startswith("all"))
    assert "100%" not in last_row.split()[1]


def test_listed_parallels_represent_no_other_ground():
    result = isoroute.revisit("rcm", latitudes_deg=[35.5, 45.5, 55.5])
    assert result.overall.max_gap_s == max(row.max_gap_s for row in result.latitudes)
    assert get_headline(result).startswith("The parallels 35.5°N, 45.5°N and 55.5°N:")
    paper = isoroute.revisit("meteor-m", latitudes_deg="35:60:5", geometry="paper")
    assert paper.overall.max_gap_s == max(row.max_gap_s for row in paper.latitudes)
    assert get_headline(paper).startswith(
        "The parallels 37.5°N, 42.5°N, 47.5°N, 52.5°N and 57.5°N within 35°N to 60°N:"
    )
    assert paper.overall.latitude_resolution_deg == 5


def test_an_unproved_longest_gap_is_reported_as_found():
    token = limits.set(Limits(survey_us=0))
    try:
        result = isoroute.revisit("swot", latitudes_deg="35:60", days=60)
    finally:
        limits.reset(token)
    assert 0 < result.overall.latitude_resolution_deg <= 1
    assert "longest gap found" in get_headline(result) and "never" not in get_headline(result)
    assert get_note_codes(result) == ["rough-averages"]


def test_gaps_that_grow_towards_the_edge_of_the_reach_have_no_bound():
    options = {"altitude_km": 700, "inclination_deg": 50, "swath_km": 2000}
    result = isoroute.revisit(**options, latitudes_deg="55:62")
    assert get_note_codes(result) == ["unbounded-gaps"] and "longest gap found" in get_headline(
        result
    )


@pytest.mark.parametrize("seed", range(5))
def test_a_bound_is_rounded_outwards(seed):
    units = {"s": 1, "min": 60, "h": HOUR, "days": DAY, "day": DAY}
    for value_s in 10 ** np.random.default_rng(seed).uniform(0, 7.4, 200):
        low_s, high_s = (
            float(number.replace(",", "")) * units[unit]
            for number, unit in (
                bound(value_s).split() for bound in (format_lower_bound, format_upper_bound)
            )
        )
        assert 0.98 * value_s < low_s <= value_s <= high_s < 1.02 * value_s
    assert format_upper_bound(82.4 * HOUR) == "3.44 days"
