"""Requirements, percentiles and weights, in every command that takes them."""

import json

import numpy as np
import pytest
from pytest import approx

import isoroute

import oracle
from support import DAY, run

HOUR = 3600
POSITIONS_DEG = [(0, 0), (70, 100), (150, 230), (260, 40)]
DAYS = 6
FLEET = {
    "altitude_km": 700,
    "inclination_deg": 65,
    "positions_deg": POSITIONS_DEG,
    "off_nadir_deg": 45,
    "start": "2026-01-01",
    "days": DAYS,
}
FOOTPRINTS = {
    "altitude_km": 1200,
    "inclination_deg": 50,
    "min_elevation_deg": 10,
    "start": "2026-01-01",
    "days": 2,
}
PORTS = "name,lat,lon,traffic\nBig,10,20,8\nMiddle,-30,100,1.5\nPolar,85,0,0.5\n"


def step_look_times(latitudes_deg, longitudes_deg):
    """Return the sorted times of the fleet's looks at each point, by the oracle."""
    eye = oracle.Eye("off nadir", [(-45, 45)])
    rows = np.vstack(
        [
            oracle.looks(flight, eye, latitudes_deg, longitudes_deg, 0, DAYS * DAY + 1, 120.0)
            for flight in (oracle.circular(oracle.A + 700, 65, *row) for row in POSITIONS_DEG)
        ]
    )
    return [np.sort(rows[rows[:, 0] == point, 1]) for point in range(len(longitudes_deg))]


def spread_over_belt(count):
    """Return the latitudes and longitudes of points of equal area between 50°S and 10°S."""
    index = np.arange(count) + 0.5
    south, north = np.sin(np.radians([-50, -10]))
    latitudes_deg = np.degrees(np.arcsin(south + (north - south) * index / count))
    return latitudes_deg, index * 180 * (3 - np.sqrt(5)) % 360 - 180


@pytest.fixture
def ports(tmp_path):
    (path := tmp_path / "ports.csv").write_text(PORTS)
    return path


def get_text(result):
    return " ".join(str(result).split())


POINT_TESTS = {
    "max < 12h": lambda t: np.diff(t, prepend=0, append=DAYS * DAY).max() <= 12 * HOUR,
    "mean < 5h": lambda t: np.diff(t).mean() <= 5 * HOUR,
    "p80 < 6.5h": lambda t: oracle.gap_percentile(np.diff(t), 80) <= 6.5 * HOUR,
    "effective < 8h": lambda t: np.diff(t) @ np.diff(t) / np.ptp(t) <= 8 * HOUR,
    "looks-per-day > 4.6": lambda t: len(t) / DAYS >= 4.6,
}


def compute_shares(**ground):
    result = isoroute.revisit(**FLEET, **ground, require=list(POINT_TESTS))
    return [verdict.share for verdict in result.requirements]


@pytest.mark.slow
def test_the_share_of_sites_that_complies_matches_time_stepping():
    points = spread_over_belt(987)
    times = step_look_times(*points)
    expected = [np.mean(list(map(test, times))) for test in POINT_TESTS.values()]
    assert min(expected) > 0.02 and max(expected) < 0.98
    assert compute_shares(at=list(zip(*points, strict=True))) == approx(expected, abs=0.005)


@pytest.mark.slow
def test_the_share_of_a_belt_that_complies_matches_a_fine_grid():
    expected = compute_shares(at=list(zip(*spread_over_belt(46368), strict=True)))
    assert compute_shares(latitudes_deg="-50:-10") == approx(expected, abs=0.005)


def test_percentiles_count_gaps_and_instants():
    (times,) = step_look_times([-35], [140])
    stats = isoroute.revisit(**FLEET, at=(-35, 140), percentiles=[50, 90]).overall
    for row, percent in zip(stats.percentiles, (50, 90), strict=True):
        assert row.percent == percent
        assert row.gap_s == approx(oracle.gap_percentile(np.diff(times), percent), rel=5e-3)
        assert row.wait_s == approx(oracle.wait_percentile(times, percent), rel=5e-3)
    assert stats.looks_per_day == approx(len(times) / DAYS)


@pytest.mark.parametrize("sensor", [{"swath_km": 300}, {"swath_km": 300, "walker": "6/3/1"}])
def test_looks_per_day_on_a_parallel_follow_from_the_swath(sensor):
    # Each crossing of the equator covers the swath's width over the sine of the track's heading.
    stats = isoroute.revisit(repeat="29/2", inclination_deg=90, latitudes_deg=0, **sensor).overall
    flights, cycle_s = oracle.repeating(29, 2, 90, [(0, 0)])
    width_km = 300 / abs(np.cos(np.radians(oracle.heading(flights[0], 0))))
    crossings_per_day = 58 * DAY / cycle_s * (6 if "walker" in sensor else 1)
    expected = crossings_per_day * width_km / (2 * np.pi * oracle.A)
    assert stats.looks_per_day == approx(expected, rel=5e-3)


def test_the_value_is_the_tightest_limit_that_the_share_meets():
    options = FLEET | {"latitudes_deg": "20:40"}
    (verdict,) = isoroute.revisit(**options, require="mean < 1h over 70%").requirements
    texts = [f"mean < {verdict.value * factor}s over 70%" for factor in (0.99, 1.01)]
    tighter, looser = isoroute.revisit(**options, require=texts).requirements
    assert (verdict.met, tighter.met, looser.met) == (False, False, True)


def test_unseen_ground_fails_and_the_answer_says_where_it_is():
    result = isoroute.revisit(**FLEET, latitudes_deg="60:90", require="mean < 30d over 95%")
    (verdict,) = result.requirements
    assert not verdict.met and verdict.value is None
    assert verdict.share == approx(result.overall.coverage, abs=0.01)
    assert "is not met" in get_text(result) and "failing ground lies from 7" in get_text(result)


def test_a_point_that_is_always_in_view_has_no_gaps():
    options = {"repeat": "1/1", "inclination_deg": 0, "walker": "4/1/0", "min_elevation_deg": 5}
    texts = ["max < 1s", "wait-p99 < 1s", "in-view > 100%"]
    result = isoroute.revisit(**options, at=(20, 30), require=texts)
    assert [(row.met, row.value) for row in result.requirements] == [(True, 0)] * 2 + [(True, 1)]


def test_weights_decide_the_share_and_the_overall_figures(ports):
    options = FOOTPRINTS | {"at": ports, "require": "in-view > 1% over 90%"}
    unweighted, weighted = (
        isoroute.revisit(**options),
        isoroute.revisit(**options, weight="traffic"),
    )
    assert (unweighted.requirements[0].share, weighted.requirements[0].share) == approx(
        (2 / 3, 0.95)
    )
    assert weighted.requirements[0].met and weighted.overall.coverage == approx(0.95)
    assert "It fails at Polar" in get_text(weighted)


@pytest.mark.parametrize(("cell", "cause"), [("-1", "0 or more"), ("", "Polar"), ("x", "Polar")])
def test_a_bad_weight_is_refused(ports, cell, cause):
    ports.write_text(PORTS.replace("0.5\n", f"{cell}\n"))
    with pytest.raises(isoroute.InputError, match=cause):
        isoroute.revisit(**FOOTPRINTS, at=ports, weight="traffic")


def test_a_missing_weight_column_lists_the_columns(ports):
    with pytest.raises(isoroute.InputError, match="traffic"):
        isoroute.revisit(**FOOTPRINTS, at=ports, weight="tonnes")


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("p95 3h", "over 90%"),
        ("speed < 3h", "looks-per-day"),
        ("max < 3h over 120%", "100%"),
        ("in-view > 50%", "footprint"),
        ("latency < 1h", "station"),
    ],
)
def test_a_bad_requirement_is_refused_with_the_remedy(text, remedy):
    status, output, error = run("revisit", "landsat", "--lat", 0, "--require", text)
    assert status == 2 and not output and remedy in " ".join(error.split())


@pytest.mark.parametrize(
    ("flags", "expected"),
    [(["max < 7d"], 0), (["max < 7d", "--strict"], 1), (["max < 9d", "--strict"], 0)],
)
def test_only_strict_turns_a_failure_into_an_exit_status(flags, expected):
    status, output, _ = run("revisit", "landsat", "--lat", 0, "--format=json", "--require", *flags)
    (verdict,) = json.loads(output)["requirements"]
    assert status == expected
    assert list(verdict) == ["text", "met", "share", "required_share", "value"]


def test_a_loss_is_judged_by_the_worst_satellite_to_lose():
    options = FLEET | {"at": [(-35, 140), (20, 10)], "require": "mean < 1h"}
    values_s = [
        isoroute.revisit(**options | {"positions_deg": np.delete(POSITIONS_DEG, lost, axis=0)})
        .requirements[0]
        .value
        for lost in range(len(POSITIONS_DEG))
    ]
    assert isoroute.revisit(**options, lose=1).requirements[0].value == approx(max(values_s))


def test_a_saved_study_keeps_the_requirement_and_the_weights(ports, tmp_path):
    flags = ["--altitude", 900, "--min-elevation", 10, "--at", ports, "--weight", "traffic"]
    flags += ["--require", "p90 < 9h over 50%", "--require", "in-view > 1%", "--percentiles", 90]
    study = tmp_path / "study.toml"
    first = json.loads(run("revisit", *flags, "--days", 3, "--format=json", "--save", study)[1])
    second = json.loads(run("revisit", study, "--format=json")[1])
    assert len(first["requirements"]) == 2
    assert (second["requirements"], second["overall"]) == (first["requirements"], first["overall"])


def test_a_map_shows_where_the_requirement_holds():
    options = FLEET | {"bbox_deg": (10, -40, 50, -20), "resolution_deg": 5}
    p80 = isoroute.revisit_map(**options, figure="p80")
    met = isoroute.revisit_map(**options, figure="met", require="p80 < 6.5h")
    longitudes_deg, latitudes_deg = np.meshgrid(p80.longitude_deg, p80.latitude_deg)
    times = step_look_times(latitudes_deg.ravel(), longitudes_deg.ravel())
    expected_s = np.array([oracle.gap_percentile(np.diff(row), 80) for row in times])
    assert p80.values.ravel() == approx(expected_s, rel=5e-3)
    assert met.met.ravel().tolist() == (expected_s <= 6.5 * HOUR).tolist()
    assert 0 < met.met.mean() < 1


def test_a_trade_judges_each_case_as_revisit_does():
    options = FOOTPRINTS | {"at": [(10, 20), (-30, 100)], "require": "in-view > 15%"}
    walkers = ["2/2/1", "12/3/1"]
    cases = isoroute.trade(**options, vary={"walker": walkers}).cases
    for case, walker in zip(cases, walkers, strict=True):
        assert case.requirements == isoroute.revisit(**options, walker=walker).requirements
    assert [case.requirements[0].met for case in cases] == [False, True]


@pytest.mark.parametrize("objective", ["p90", "wait", "looks-per-day"])
def test_orbits_are_ranked_by_any_figure(objective):
    options = {"altitude_km": (600, 800), "max_days": 5, "swath_km": 2500, "latitudes_deg": 50}
    stats = [
        row.overall for row in isoroute.repeat_orbits(**options, objective=objective).candidates
    ]
    read = {
        "p90": lambda row: row.percentiles[0].gap_s,
        "wait": lambda row: row.mean_wait_s,
        "looks-per-day": lambda row: -row.looks_per_day,
    }[objective]
    values = list(map(read, stats))
    assert len(set(values)) > 2 and values == sorted(values)


def test_a_design_refuses_a_requirement_on_latency():
    with pytest.raises(isoroute.InputError, match="design does not take"):
        isoroute.design_constellation(**FOOTPRINTS, at=(10, 20), require="latency < 1h")


@pytest.mark.slow
def test_a_design_meets_its_requirement_with_the_fewest_satellites(ports):
    options = FOOTPRINTS | {"at": ports, "weight": "traffic", "require": "in-view > 20% over 90%"}
    # Accesses that never overlap add up, which no arrangement can beat.
    single = isoroute.revisit(**options).requirements[0].value
    design = isoroute.design_constellation(**options, effort=0.1)
    positions_deg = [(row.raan_deg, row.phase_deg) for row in design.satellites]
    check = isoroute.revisit(**options, positions_deg=positions_deg)
    assert design.requirements[0].met and check.requirements[0].met
    assert design.requirements[0].value == approx(check.requirements[0].value)
    assert len(positions_deg) <= np.ceil(0.2 / single) + 1
