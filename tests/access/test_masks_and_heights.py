"""Horizon masks and site heights in the geometry, against time stepping."""

from datetime import UTC, datetime

import numpy as np
import pytest

import isoroute
from isoroute.analysis.points import sampling

import oracle
from support import DAY, get_main_figures, make_tle, require_real_elements

LOW = make_tle()
ORBITS = {
    "low": LOW,
    "navigation": make_tle(motion=2.0056, inclination=55),
    "Molniya": make_tle(motion=2.006, inclination=63.4, eccentricity=0.7, perigee=270),
    "geosynchronous": make_tle(motion=1.0027, inclination=30, node=10),
}
HILL = [(0, 5), (80, 5), (90, 35), (180, 35), (190, 5)]
MASKS = {
    "hill": HILL,
    "ridge across north": [(30, 2), (300, 2), (350, 40)],
    "towers": [
        (azimuth + offset, elevation)
        for azimuth in range(5, 360, 40)
        for offset, elevation in ((0, 0), (0.1, 80), (6, 80), (6.1, 0))
    ],
}
WINDOW = {"start": "2026-01-01", "days": 1}
SITE = (46.8, 9.8)
FOOTPRINT = {"elements": "\n".join(LOW), "min_elevation_deg": 10, **WINDOW}


def to_seconds(moment):
    return (moment - datetime(2026, 1, 1, tzinfo=UTC)).total_seconds()


def list_intervals_s(looks):
    return np.array([(to_seconds(look.start), to_seconds(look.end)) for look in looks])


def make_site(height_m, name="Peak"):
    return {"name": name, "lat": SITE[0], "lon": SITE[1], "height": height_m}


@pytest.mark.parametrize("mask", MASKS)
@pytest.mark.parametrize("orbit", ORBITS)
def test_rises_sets_and_peaks_match_time_stepping(orbit, mask):
    options = FOOTPRINT | {"elements": "\n".join(ORBITS[orbit])}
    looks = isoroute.overpasses(**options, at=SITE, mask=MASKS[mask]).overpasses
    flight, t = oracle.from_tle(ORBITS[orbit]), np.arange(0, DAY + 0.1, 0.2)
    expected_s = oracle.intervals(oracle.above_mask(flight, (*SITE, 0), MASKS[mask], t, 10), t)
    assert len(expected_s)
    assert list_intervals_s(looks) == pytest.approx(expected_s, abs=1)
    for look, (start_s, end_s) in zip(looks, expected_s, strict=True):
        elevation_deg = oracle.from_a_height(flight, *SITE, 0, np.linspace(start_s, end_s, 2000))[0]
        assert look.max_elevation_deg == pytest.approx(elevation_deg.max(), abs=0.1)
        assert look.duration_s == pytest.approx(end_s - start_s, abs=1)


def test_a_tower_cuts_a_pass_in_two():
    unmasked = isoroute.overpasses(**FOOTPRINT, at=SITE).overpasses
    cut = isoroute.overpasses(**FOOTPRINT, at=SITE, mask=MASKS["towers"]).overpasses
    assert len(cut) > 2 * len(unmasked)


@pytest.mark.parametrize("sensor", [{"off_nadir_deg": 58}, {"incidence_deg": (20, 75)}])
def test_a_strip_looks_only_from_above_the_mask(sensor):
    options = {"elements": "\n".join(LOW), "at": SITE, **WINDOW, "days": 10, **sensor}
    looks = isoroute.overpasses(**options).overpasses
    time_s = np.array([to_seconds(look.time) for look in looks])
    is_clear = oracle.above_mask(oracle.from_tle(LOW), (*SITE, 0), HILL, time_s)
    assert 0 < is_clear.sum() < len(looks)
    masked = isoroute.overpasses(**options, mask=HILL).overpasses
    assert [to_seconds(look.time) for look in masked] == time_s[is_clear].tolist()
    assert {(look.max_elevation_deg, look.duration_s) for look in masked} == {(None, None)}


@pytest.mark.parametrize("effects", [{}, {"clear": 0.5}, {"lose": 1}, {"station": "78,15"}])
def test_a_level_mask_equals_an_elevation_limit_in_a_steady_state(effects):
    options = {"repeat": "15/1", "walker": "4/2/1", "at": [SITE, (-30, 100)], **effects}
    masked = isoroute.revisit(**options, min_elevation_deg=5, mask=[(0, 25)])
    limited = isoroute.revisit(**options, min_elevation_deg=25, mask=[(0, 5)])
    unmasked = isoroute.revisit(**options, min_elevation_deg=25)
    for result in (masked, limited):
        expected = pytest.approx(get_main_figures(unmasked.overall), abs=0.1)
        assert get_main_figures(result.overall) == expected
        if "lose" in effects:
            worst_s = unmasked.after_loss.worst.overall.max_gap_s
            assert result.after_loss.worst.overall.max_gap_s == pytest.approx(worst_s, abs=0.1)
        if "station" in effects:
            assert result.latency.mean_s == pytest.approx(unmasked.latency.mean_s, abs=0.1)


def test_trades_and_designs_are_evaluated_behind_the_mask():
    options = {"repeat": "15/1", "min_elevation_deg": 5, "at": SITE, "mask": HILL}
    (case,) = isoroute.trade(**options, vary={"walker": ["2/1/0"]}).cases
    expected = isoroute.revisit(**options, walker="2/1/0").overall
    assert get_main_figures(case.overall) == pytest.approx(get_main_figures(expected))

    design = isoroute.design_constellation(**options, satellites=2, effort=0.01)
    positions_deg = [(satellite.raan_deg, satellite.phase_deg) for satellite in design.satellites]
    expected = isoroute.revisit(**options, positions_deg=positions_deg).overall
    assert get_main_figures(design.overall) == pytest.approx(get_main_figures(expected))


def test_kineis_behind_a_hill():
    """The figures are from an independent simulation, with SGP4 at steps of 1 s."""
    stats = isoroute.revisit(
        require_real_elements("active.tle"),
        select="KINEIS*",
        min_elevation_deg=5,
        at=SITE,
        start="2026-03-29",
        days=2,
        mask=HILL,
    ).overall
    assert get_main_figures(stats) == pytest.approx((1, 1794, 542.6, 780.2), rel=0.002)


def test_contacts_use_the_height_and_the_mask_of_the_stations_only():
    station = {"lat": 70, "lon": 20, "altitude": 8000}
    mask = [(0, 10), (90, 30), (180, 0), (270, 25)]
    options = {"elements": "\n".join(LOW), "off_nadir_deg": 55, **WINDOW, "at": (-20, 30)}
    looks = isoroute.overpasses(**options, station=[station], station_mask=mask).overpasses
    assert len(looks) == len(isoroute.overpasses(**options).overpasses) > 0
    t = np.arange(0, 1.6 * DAY, 0.2)
    contact_s = t[oracle.above_mask(oracle.from_tle(LOW), (70, 20, 8000), mask, t, 5)]
    expected_s = contact_s[np.searchsorted(contact_s, [to_seconds(look.time) for look in looks])]
    assert [to_seconds(look.downlink_time) for look in looks] == pytest.approx(expected_s, abs=1)


def test_two_sites_at_one_position_keep_their_own_heights():
    heights_m = {"Shore": -400, "Peak": 8800}
    sites = [make_site(height_m, name) for name, height_m in heights_m.items()]
    all_looks = isoroute.overpasses(**FOOTPRINT, at=sites).overpasses
    flight, t = oracle.from_tle(LOW), np.arange(0, DAY, 0.2)
    for name, height_m in heights_m.items():
        looks = [look for look in all_looks if look.place == name]
        expected_s = oracle.intervals(oracle.from_a_height(flight, *SITE, height_m, t)[0] > 10, t)
        assert list_intervals_s(looks) == pytest.approx(expected_s, abs=1)
        time_s = np.array([to_seconds(look.time) for look in looks])
        elevation_deg, _, off_nadir_deg, range_km = oracle.from_a_height(
            flight, *SITE, height_m, time_s
        )
        assert [look.max_elevation_deg for look in looks] == pytest.approx(elevation_deg, abs=0.02)
        assert [look.off_nadir_deg for look in looks] == pytest.approx(off_nadir_deg, abs=0.02)
        assert [look.range_km for look in looks] == pytest.approx(range_km, abs=0.2)


def test_height_narrows_a_strip_whose_edges_are_angles():
    options = {"elements": "\n".join(LOW), **WINDOW}
    look = isoroute.overpasses(**options, off_nadir_deg=55, at=SITE).overpasses[0]
    flight, time_s = oracle.from_tle(LOW), np.array([to_seconds(look.time)])
    low_deg, high_deg = (oracle.from_a_height(flight, *SITE, h, time_s)[2][0] for h in (0, 8000))
    sites = [make_site(0, "Low"), make_site(8000, "High")]
    looks = isoroute.overpasses(**options, off_nadir_deg=(low_deg + high_deg) / 2, at=sites)
    assert [row.place for row in looks.overpasses if row.time == look.time] == ["Low"]


def test_height_does_not_move_the_edges_of_a_swath_in_km():
    options = {"repeat": "15/1", "swath_km": 6, "inclination_deg": 90, **WINDOW}
    pole = {"lat": 90, "lon": 0, "height": 8000}
    assert len(isoroute.overpasses(**options, at=[pole]).overpasses) == 15


def test_heights_apply_when_clouds_are_computed_in_chunks(monkeypatch):
    options = {**FOOTPRINT, "clear": 0.5, "at": [{"lat": 60, "lon": 0}, make_site(8800)]}
    unchunked = isoroute.revisit(**options).overall
    monkeypatch.setattr("isoroute.analysis.evaluation._MAX_STORED_LOOKS", 0)
    monkeypatch.setattr(sampling, "_LOOKS_PER_CHUNK", 1)
    chunked = isoroute.revisit(**options).overall
    assert chunked.mean_gap_s == pytest.approx(unchunked.mean_gap_s, rel=1e-9)
