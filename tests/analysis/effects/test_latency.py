"""Contacts against Skyfield, and latency and response time against time stepping."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from pytest import approx
from skyfield.api import EarthSatellite, load, wgs84

import isoroute
from isoroute.analysis.effects.downlink import Downlink
from isoroute.commands.result import get_view

import oracle
from support import DAY, HOUR, make_tle, run, write_tle

pytestmark = pytest.mark.slow
EPOCH = datetime(2026, 1, 1, tzinfo=UTC)
LINES = {
    "POLAR": make_tle(90001),
    "SLANT": make_tle(90002, inclination=51.6, motion=15.3, node=200),
    "OVAL": make_tle(90003, inclination=70, motion=13.1, eccentricity=0.03, node=120),
}
FLIGHTS = {name: oracle.from_tle(lines) for name, lines in LINES.items()}
STATIONS, SITE = [(48.1, 11.3), (-35.4, 149.0)], (-33.9, 151.2)
WINDOW, EYE = {"start": "2026-01-01", "days": 6}, oracle.Eye("km", [(-900, 900)])
#: The manual's claim.
TOLERANCE_S = 10


@pytest.fixture
def elements(tmp_path):
    return write_tle(tmp_path, LINES)


def simulate_deliveries(sites, flights=FLIGHTS, days=6, step=2.0):
    """Return rows of site, look time and delivery time by time stepping, in order of time."""
    rows = []
    for flight in flights.values():
        site, time, _ = oracle.looks(flight, EYE, *np.transpose(sites), 0, days * DAY).T
        rows.append(
            np.column_stack([site, time, oracle.next_contacts(flight, STATIONS, 5, time, step)])
        )
    rows = np.vstack(rows)
    return rows[np.argsort(rows[:, 1])]


def simulate_response_s(times, deliveries):
    request_s = np.arange(times[0], times[-1], 5.0)
    next_delivery_s = np.minimum.accumulate(deliveries[::-1])[::-1]
    return np.mean(next_delivery_s[np.searchsorted(times, request_s)] - request_s)


@pytest.mark.parametrize("least_deg", [0, 5, 30])
def test_contacts_agree_with_skyfield(elements, least_deg):
    result = isoroute.revisit(
        elements,
        swath_km=100,
        at=SITE,
        station=STATIONS[1],
        station_elevation_deg=least_deg,
        **WINDOW,
    )
    contacts = Downlink(get_view(result).findings.evaluation.plan.scenario).contacts
    scale = load.timescale()
    for index, lines in enumerate(LINES.values()):
        ends = (scale.from_datetime(EPOCH + timedelta(days)) for days in (0, 6))
        times, events = EarthSatellite(*lines, ts=scale).find_events(
            wgs84.latlon(*STATIONS[1]), *ends, least_deg
        )
        seconds = np.array([(moment - EPOCH).total_seconds() for moment in times.utc_datetime()])
        _, start_s, end_s = contacts.find_overlaps(
            np.array([index]), np.zeros(1), np.array([6 * DAY])
        )
        # A contact comes in pieces that touch.
        apart = start_s[1:] > end_s[:-1] + 1
        rises, sets = start_s[np.append(True, apart)], end_s[np.append(apart, True)]
        assert len(rises) > 5
        assert rises[rises > 0] == approx(seconds[events == 0], abs=TOLERANCE_S)
        assert sets[sets < 6 * DAY] == approx(seconds[events == 2], abs=TOLERANCE_S)


def test_latency_and_response_at_sites_agree_with_time_stepping(elements):
    sites = [SITE, (5.0, -60.0)]
    options = {"swath_km": 1800, "at": sites, "station": STATIONS, **WINDOW}
    rows, result = simulate_deliveries(sites), isoroute.revisit(elements, **options)
    for index, place in enumerate(result.places):
        _, times, deliveries = rows[rows[:, 0] == index].T
        waits = deliveries - times
        quantiles = np.quantile(waits, (0.5, 0.95, 1), method="inverted_cdf")
        expected = (waits.mean(), *quantiles, simulate_response_s(times, deliveries))
        assert list(place.latency.to_dict().values()) == approx(expected, abs=TOLERANCE_S)
    assert result.latency.mean_s == approx(
        np.mean([place.latency.mean_s for place in result.places])
    )
    # A later look overtakes an earlier one, one is sent at once, and one after the window's end.
    assert np.any(np.diff(rows[rows[:, 0] == 1, 2]) < -HOUR)
    assert np.any(rows[:, 2] - rows[:, 1] < 3) and rows[:, 2].max() > 6 * DAY
    looks = isoroute.overpasses(elements, **options).overpasses
    assert [(look.downlink_time - EPOCH).total_seconds() for look in looks] == approx(
        rows[:, 2], abs=TOLERANCE_S
    )
    assert {look.station for look in looks} == {"48.1°N 11.3°E", "35.4°S 149°E"}


def test_a_parallel_and_a_map_agree_with_time_stepping(elements):
    sites = [(-20.5, (k + 0.5) * 360 / 720 - 180) for k in range(720)]
    site, times, deliveries = simulate_deliveries(sites).T
    responses = np.array(
        [simulate_response_s(times[site == k], deliveries[site == k]) for k in range(720)]
    )
    options = {"swath_km": 1800, "latitudes_deg": -20.5, "station": STATIONS, **WINDOW}
    latency = isoroute.revisit(elements, **options).latency
    assert latency.mean_s == approx(np.mean(deliveries - times), rel=0.003)
    assert latency.max_s == approx(np.max(deliveries - times), abs=TOLERANCE_S)
    assert latency.mean_response_s == approx(responses.mean(), rel=0.003)
    grid = isoroute.revisit_map(elements, **options, resolution_deg=30)
    assert grid.mean_response_s[0] == approx(responses.reshape(12, -1).mean(axis=1), rel=0.02)


@pytest.mark.parametrize("clear", [None, 0.3])
def test_a_steady_state_is_the_long_run_of_a_window(clear):
    options = {
        "repeat": "29/2",
        "walker": "3/3/1",
        "swath_km": 1500,
        "at": (-12, 40),
        "station": STATIONS,
        "clear": clear,
    }
    steady, window = (isoroute.revisit(**options, days=days).latency for days in (None, 3000))
    assert list(steady.to_dict().values()) == approx(list(window.to_dict().values()), rel=0.003)


def test_under_clouds_the_response_waits_for_a_clear_look(elements):
    _, times, deliveries = simulate_deliveries([(5.0, -60.0)], days=20, step=10.0).T
    counts = oracle.random_skies(times, 0 * times + 0.3, times < 0, 18 * HOUR, 20_000)
    first = np.minimum.accumulate(np.where(counts, deliveries, np.inf)[:, ::-1], axis=1)[:, -2::-1]
    answered = np.isfinite(first) * np.diff(times)
    waits = np.nan_to_num(first, posinf=0) - (times[1:] + times[:-1]) / 2
    options = {"swath_km": 1800, "at": (5, -60), "station": STATIONS, "clear": 0.3}
    latency = isoroute.revisit(elements, **options, **WINDOW | {"days": 20}).latency
    assert latency.mean_response_s == approx(np.sum(waits * answered) / answered.sum(), rel=0.02)


def test_a_footprint_serves_requests_throughout_its_access(elements):
    t, first = np.arange(0, 7 * DAY, 2.0), np.inf
    for flight in FLIGHTS.values():
        sent = np.where(oracle.in_touch(flight, STATIONS, 5, t), t, np.inf)
        sent = np.minimum.accumulate(sent[::-1])[::-1]
        looks = oracle.in_touch(flight, [SITE], 10, t) & (t < 6 * DAY)
        first = np.minimum(first, np.where(looks, sent, np.inf))
    begin, *_, end = np.flatnonzero(np.isfinite(first))
    expected = (np.minimum.accumulate(first[::-1])[::-1] - t)[begin:end].mean()
    result = isoroute.revisit(elements, min_elevation_deg=10, at=SITE, station=STATIONS, **WINDOW)
    assert result.latency.mean_response_s == approx(expected, abs=TOLERANCE_S)


def test_stations_do_not_change_the_gaps():
    options = {"altitude_km": 612, "swath_km": 900, "latitudes_deg": "0:20"}
    result = isoroute.revisit(**options, station="78.2,15.4")
    assert result.overall == isoroute.revisit(**options).overall
    assert "latency is for" in " ".join(result.assumptions)


def test_a_satellite_that_never_sees_a_station_is_named_and_not_averaged_away(elements):
    options = {"swath_km": 1800, "at": SITE, "station": (82, 0), **WINDOW}
    result = isoroute.revisit(elements, **options)
    assert [(note.code, note.text.split(":")[0]) for note in result.notes] == [
        ("no-contact", "SLANT")
    ]
    assert result.latency.mean_s is result.latency.max_s is result.latency.p95_s is None
    others = isoroute.revisit(elements, **options, exclude="SLANT").latency
    assert result.latency.mean_response_s == approx(others.mean_response_s, rel=0.1)
    looks = isoroute.overpasses(elements, **options).overpasses
    assert {look.satellite for look in looks if not look.downlink_time} == {"SLANT"}
    with pytest.raises(isoroute.InputError, match="has no contact with SLANT"):
        isoroute.revisit(elements, **options, select="SLANT")


def test_options_that_need_a_station_are_rejected_without_one():
    for arguments, hint in (
        ("revisit landsat --station-elevation 10", "Also set --station"),
        ("map landsat --figure latency", "Also set --station"),
    ):
        assert hint in run(*arguments.split()).err


def test_the_response_of_a_drifting_orbit_is_found_over_many_of_its_gaps():
    result = isoroute.revisit(altitude_km=500, swath_km=60, latitudes_deg=45, station="78,15")
    assert result.overall.mean_wait_s > 100 * DAY
    assert result.latency.mean_response_s == approx(result.overall.mean_wait_s, rel=0.05)
