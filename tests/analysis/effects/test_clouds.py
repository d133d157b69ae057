"""Gaps between clear looks, against closed forms, random weather and real series."""

import csv
from collections import defaultdict
from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx

import isoroute
from isoroute.statistics.looks.clear_gaps import compute_clear_gap_table
from isoroute.statistics.looks.look_table import GroundPoints, build_look_table
from isoroute.statistics.looks.weather_chain import ChainSettings, LookWeather

import oracle
from support import DAY, HOUR, require_public_file, run

pytestmark = pytest.mark.slow
EPOCH = datetime(2026, 1, 1, tzinfo=UTC)
MONSOON = [0.8, 0.8, 0.7, 0.6, 0.4, 0.15, 0.05, 0.1, 0.3, 0.5, 0.7, 0.8]
YEAR = {"start": "2026-01-01", "days": 365}
#: Landsat 9 sees this point from one path only.
ONE_PATH = (0.0, 20.2)
#: The agreement with randomly drawn weather that the manual claims.
MONTE_CARLO_TOLERANCE = 0.02


def get_mean_and_effective(stats):
    return stats.mean_gap_s, stats.effective_gap_s


def compute_mean_and_effective(gaps):
    return gaps.mean(), np.sum(gaps**2) / gaps.sum()


def list_looks(*sources, **options):
    looks = isoroute.overpasses(*sources, **options).overpasses
    times = np.array([(look.time - EPOCH).total_seconds() for look in looks])
    radar = [look.mission == "sentinel-1" for look in looks]
    return times, np.array([look.time.month - 1 for look in looks]), radar


@pytest.mark.parametrize("clear", [0.05, 0.4, 0.9])
def test_even_independent_looks_have_the_closed_forms(clear):
    every_s = isoroute.revisit("landsat-9", at=ONE_PATH).overall.max_gap_s
    assert every_s == approx(16 * DAY)
    (place,) = isoroute.revisit("landsat-9", at=ONE_PATH, clear=clear, cloud_memory_s=0).places
    assert get_mean_and_effective(place) == approx(
        (every_s / clear, every_s * (2 - clear) / clear), rel=1e-6
    )
    assert [gap.frequency for gap in place.gaps[:3]] == approx(
        [clear * (1 - clear) ** k for k in range(3)], rel=1e-6
    )
    assert place.p95_gap_s == approx(every_s * np.ceil(np.log(0.05) / np.log(1 - clear)))
    assert (place.looks, place.clear_looks, place.max_gap_s) == (1, approx(clear), None)


def test_persistent_weather_has_its_closed_form():
    # After a first step that fails, the wait is geometric in the chance of clearing.
    clear, correlation, every_s = 0.3, np.exp(-16 / 20), 16 * DAY
    stays, clears = clear + correlation * (1 - clear), clear * (1 - correlation)
    square = stays + (1 - stays) * (1 + 2 / clears + (2 - clears) / clears**2)
    stats = isoroute.revisit("landsat-9", at=ONE_PATH, clear=clear, cloud_memory_s="20d").overall
    assert get_mean_and_effective(stats) == approx(
        (every_s / clear, every_s * square * clear), rel=1e-6
    )


@pytest.mark.parametrize(
    ("sources", "options", "within"),
    [
        (["sentinel-2"], {"latitudes_deg": [-70, 0, 45]}, 1e-6),
        (["sentinel-2"], {"latitudes_deg": "-80:80"}, 0.003),
        (["landsat", "sentinel-2"], {"latitudes_deg": 52}, 0.003),
        (["landsat-9"], {"strips_km": [(-90, -20), (20, 90)], "latitudes_deg": -30}, 0.003),
        (["landsat"], {"bbox_deg": [(5, 45, 10, 48), (170, 46, -175, 47)]}, 0.003),
        ([], {"altitude_km": 612, "swath_km": 300, "latitudes_deg": "30:50"}, 0.003),
        (
            [],
            {"altitude_km": 550, "walker": "24/6/1", "off_nadir_deg": 30, "latitudes_deg": 9},
            0.003,
        ),
    ],
)
def test_the_steady_state_mean_gap_is_divided_by_the_clear_sky_probability(
    sources, options, within
):
    cloud_free, cloudy = (
        isoroute.revisit(*sources, **options, clear=clear) for clear in (None, 0.25)
    )
    assert cloudy.overall.coverage == approx(cloud_free.overall.coverage)
    assert cloudy.overall.mean_gap_s == approx(4 * cloud_free.overall.mean_gap_s, rel=within)
    assert [place.mean_gap_s for place in cloudy.places] == approx(
        [4 * place.mean_gap_s for place in cloud_free.places], rel=within
    )


@pytest.mark.parametrize("memory_s", [0, 18 * HOUR, 5 * DAY])
@pytest.mark.parametrize("radar", [[], ["sentinel-1d"]])
@pytest.mark.parametrize("at", [(19.1, 72.9), (-53.2, -70.9)])
def test_a_site_agrees_with_random_weather(at, radar, memory_s):
    sources, options = (
        ["sentinel-2", "landsat", *radar],
        {"at": at, "start": "2026-05-01", "days": 365},
    )
    times, month, is_radar = list_looks(*sources, **options)
    counts = oracle.random_skies(times, np.take(MONSOON, month), is_radar, memory_s, 6000)
    gaps = oracle.gaps_between(times, counts)
    (place,) = isoroute.revisit(*sources, **options, clear=MONSOON, cloud_memory_s=memory_s).places
    assert get_mean_and_effective(place) == approx(
        compute_mean_and_effective(gaps), rel=MONTE_CARLO_TOLERANCE
    )
    assert np.mean(gaps <= place.p95_gap_s * 1.001) > 0.945
    assert np.mean(gaps < place.p95_gap_s * 0.999) < 0.955
    assert place.clear_looks == approx(counts.sum(axis=1).mean(), rel=MONTE_CARLO_TOLERANCE)
    assert [monthly.month for monthly in place.months][::11] == ["2026-05", "2027-04"]
    for monthly in place.months:
        looks = np.flatnonzero(month == int(monthly.month[5:]) - 1)
        chances = np.take(MONSOON, month[looks])
        month_skies = oracle.random_skies(
            times[looks], chances, np.take(is_radar, looks), memory_s, 6000
        )
        assert monthly.looks == month_skies.shape[1]
        assert monthly.chance_of_clear_look == approx(
            month_skies.any(axis=1).mean(), abs=MONTE_CARLO_TOLERANCE
        )
    looks = isoroute.overpasses(*sources, **options, clear=MONSOON, cloud_memory_s=memory_s)
    assert [look.chance_so_far for look in looks.overpasses] == approx(
        np.maximum.accumulate(counts, axis=1).mean(axis=0), abs=MONTE_CARLO_TOLERANCE
    )
    if radar:
        assert place.max_gap_s == approx(np.diff(times[is_radar]).max(), abs=1)
        assert gaps.max() <= place.max_gap_s + 1


@pytest.mark.parametrize(
    ("orbit", "latitude_deg"),
    [({"repeat": "44/3"}, -40), ({"altitude_km": 612}, 55), ({"altitude_km": 612, **YEAR}, 20)],
)
def test_a_parallel_agrees_with_random_weather_on_the_oracles_looks(orbit, latitude_deg):
    places, eye = [(0, 0), (70, 150)], oracle.Eye("km", [(-400, 400)])
    flights = [oracle.circular(oracle.A + 612, 70, *slot) for slot in places]
    if "repeat" in orbit:
        flights = oracle.repeating(44, 3, 70, places)[0]
    longitudes = np.arange(47) * 360 / 47
    rows = np.vstack(
        [
            oracle.looks(flight, eye, latitude_deg, longitudes, 0, 365 * DAY, 240)
            for flight in flights
        ]
    )
    gaps = []
    for point in range(47):
        times = np.sort(rows[rows[:, 0] == point, 1])
        counts = oracle.random_skies(times, 0 * times + 0.35, times < 0, 18 * HOUR, 200, point)
        gaps.append(oracle.gaps_between(times, counts))
    stats = isoroute.revisit(
        **orbit,
        inclination_deg=70,
        positions_deg=places,
        swath_km=800,
        latitudes_deg=latitude_deg,
        clear=0.35,
    )
    # The oracle's year loses its last, long gaps, which is 1% of the effective gap.
    assert get_mean_and_effective(stats.overall) == approx(
        compute_mean_and_effective(np.concatenate(gaps)), rel=MONTE_CARLO_TOLERANCE
    )


def test_maps_regions_and_small_fields_agree_with_their_sites():
    options = {"clear": MONSOON, "start": "2026-04-01", "days": 200}
    grid = isoroute.revisit_map(
        "sentinel-2", bbox_deg=(10, -21, 14, -20), resolution_deg=1, **options
    )
    sites = [(-20.5, 10 + (k + 0.5) / 100) for k in range(400)]
    places = isoroute.revisit("sentinel-2", at=sites, **options).places
    clear = np.reshape([place.clear_looks for place in places], (4, 100))
    assert np.ptp(clear) > 10
    assert grid.clear_looks[0] == approx(clear.mean(axis=1), rel=0.01)
    assert np.isnan(grid.max_gap_s).all()
    strip = isoroute.revisit("sentinel-2", bbox_deg=(10, -20.501, 14, -20.499), **options)
    assert strip.places[0].clear_looks == approx(clear.mean(), rel=0.005)
    assert strip.overall.point_mean_gap_s == approx(
        np.mean([place.mean_gap_s for place in places]), rel=0.005
    )
    assert strip.places[0].months[3].chance_of_clear_look == approx(
        np.mean([place.months[3].chance_of_clear_look for place in places]), rel=0.005
    )
    boxes = [(x - 1e-5, y - 1e-5, x + 1e-5, y + 1e-5) for y, x in sites[::10]]
    fields = isoroute.revisit("sentinel-2", bbox_deg=boxes, **options).places
    assert [place.effective_gap_s for place in fields] == approx(
        [place.effective_gap_s for place in places[::10]], rel=0.001
    )


def test_only_a_radar_that_sees_all_the_ground_bounds_the_gap():
    belt = {"latitudes_deg": "40:60", "clear": 0.3}
    radar = isoroute.revisit("sentinel-1", latitudes_deg="40:60").overall
    both = isoroute.revisit("sentinel-1", "sentinel-2", **belt)
    assert both.overall.max_gap_s == approx(radar.max_gap_s, abs=5)
    assert "never more than" in repr(both).replace("\n", " ")
    assert isoroute.revisit("sentinel-1", **belt).overall == radar
    for sources in (["sentinel-2"], ["sentinel-2", "swot"]):
        result = isoroute.revisit(*sources, **belt | {"latitudes_deg": "0:20"})
        assert result.overall.max_gap_s is result.overall.max_gap_latitude_deg is None
        text = repr(result).replace("\n", " ")
        assert "95% of the gaps" in text and "never more" not in text


def test_a_sensor_is_all_weather_if_declared_or_if_it_has_radar_geometry():
    orbit = {"repeat": "29/2", "latitudes_deg": 40}
    for sensor in ({"swath_km": 900, "all_weather": True}, {"incidence_deg": (20, 50)}):
        cloud_free = isoroute.revisit(**orbit, **sensor)
        assert isoroute.revisit(**orbit, **sensor, clear=0.1).overall == cloud_free.overall


def test_a_sky_that_is_always_or_never_clear():
    cloud_free = isoroute.revisit("landsat", at=(45, 7))
    assert isoroute.revisit("landsat", at=(45, 7), clear="100%").overall == cloud_free.overall
    for ground in ({"at": (45, 7)}, {"latitudes_deg": "0:10"}):
        never = isoroute.revisit("landsat", **ground, clear=0)
        assert (never.overall.coverage, never.overall.mean_gap_s) == (0, None)
        assert "never seen cloud-free" in repr(never)


def test_the_default_year_cuts_no_monsoon_and_a_window_that_does_gets_a_note():
    site = {"at": (19.1, 72.9), "clear": MONSOON}
    chosen, cut = (
        isoroute.revisit("landsat", **site, start=start) for start in (None, "2027-07-01")
    )
    assert chosen.window.start.month in (1, 2)
    assert [note.code for note in cut.notes] == ["window-cuts-clouds"]
    assert not chosen.notes
    assert cut.overall.effective_gap_s < 0.9 * chosen.overall.effective_gap_s


def test_months_are_those_of_each_sites_own_zone():
    # Landsat passes over New Zealand at about 22:00 UTC, which is the next morning there.
    options = {"at": [(-41.3, 174.8), (40.0, -105.0)], "tz": "local", **YEAR}
    looks = isoroute.overpasses("landsat", "sentinel-2", **options, clear=MONSOON).overpasses
    assert any(look.time.month != look.local_time.month for look in looks)
    assert all(look.chance_clear == MONSOON[look.local_time.month - 1] for look in looks)


def test_passes_over_an_area_give_the_expected_clear_fraction():
    options = {"bbox_deg": (7, 46, 7.001, 46.001), "clear": 0.3, "cloud_memory_s": 0}
    passes = isoroute.overpasses("landsat", start="2026-06-01", **options).overpasses
    assert {overpass.covered for overpass in passes} == {1}
    assert [overpass.chance_so_far for overpass in passes] == approx(
        1 - 0.7 ** np.arange(1, len(passes) + 1)
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("revisit landsat --clear 40", "percentage with its sign"),
        ("revisit landsat --clear=-0.1", "from 0 to 1"),
        ("revisit landsat --clear 0,4", "decimals with a point"),
        ("revisit landsat --clear 0.1,0.2,0.3", "twelve"),
        ("revisit landsat --cloud-memory 1d", "Specify --clear or --clouds"),
        ("revisit landsat --clouds 0.4", "use --clear"),
        ("revisit landsat --clear 0.4 --loss-exponent 20", "at most 6"),
        ("revisit landsat --at 0,20.2 --clear 1e-9", "too rare"),
        ("revisit landsat --clear 0.4 --lose 1 --objective max", "gaps have no upper bound"),
        ("map landsat --clear 0.4 --figure max", "max has no value under clouds"),
        ("map landsat --figure clear", "needs clouds"),
        ("explain landsat --clear 0.4", "does not apply to explain"),
        (
            "revisit --repeat 1/1 --inclination 0 --position 100:0 --cone 8 --at 0,0 --clear .5",
            "stays in view",
        ),
    ],
)
def test_invalid_cloud_options_are_rejected_with_a_hint(words, message):
    ran = run(*words.split())
    assert ran.status == 2 and message in ran.err


def read_real_series():
    """Return, for each site, the dates of its looks and whether each was clear, one a day."""
    sites = defaultdict(dict)
    with require_public_file("field/cloud-series.csv").open() as file:
        for row in csv.DictReader(file):
            clear = (
                row["pixel_clear"] == "1"
                if row["pixel_clear"]
                else float(row["scene_cloud_pct"]) < 20
            )
            sites[row["site"]].setdefault(np.datetime64(row["time_utc"][:10]), clear)
    return {
        name: (
            np.array(sorted(clear_by_date)),
            np.array([clear_by_date[date] for date in sorted(clear_by_date)]),
        )
        for name, clear_by_date in sites.items()
    }


def compare_real_and_modelled(dates, clear):
    """Mean and 95th percentile in days. A series that has only summers is cut at each winter."""
    day, month = dates.astype(float), dates.astype("datetime64[M]").astype(int) % 12
    season = np.append(0, np.cumsum(np.diff(day) > 120))
    chance = (np.bincount(month, clear, 12) / np.maximum(np.bincount(month, minlength=12), 1))[
        month
    ]
    count = season[-1] + 1
    points = GroundPoints(*np.zeros((2, count)), np.zeros(count, int), np.full(count, 1 / count))
    series = build_look_table(points, 1, (season, 0 * season, day * DAY, day * DAY), 0.0)
    weather = LookWeather(chance, chance < 0, 0 * month, series.start_s, series.end_s, 18 * HOUR)
    table = compute_clear_gap_table(series, weather, ChainSettings(1.0, 2.0))[0]
    gaps = np.diff(day[clear])[np.diff(season[clear]) == 0]
    model = [table.get_column(name)[0] / DAY for name in ("mean_gap_s", "p95_gap_s")]
    return (gaps.mean(), np.quantile(gaps, 0.95, method="inverted_cdf")), model


@pytest.mark.parametrize(
    ("site", "real", "model"),
    [
        ("niwot-ridge", (6.6, 16), (6.7, 16)),
        ("zackenberg", (6.6, 18), (6.5, 18)),
        ("toolik-lake", (8.6, 27), (8.2, 25)),
        ("henan", (10.6, 30), (10.6, 25)),
        ("bogong", (16.1, 48), (15.7, 41)),
        ("val-bercla", (19.2, 73), (21.5, 72)),
        ("oregon", (20.3, 80), (20.2, 64)),
        ("latnjajaure", (21.3, 85), (17.1, 57)),
    ],
)
def test_real_series_compare_as_the_manual_reports(site, real, model):
    comparison = compare_real_and_modelled(*read_real_series()[site])
    assert np.ravel(comparison) == approx([*real, *model], abs=0.05)
    # What the manual concludes: means within 5%, but at the cloudiest sites.
    if read_real_series()[site][1].mean() > 0.2:
        assert comparison[1][0] == approx(comparison[0][0], rel=0.05)


def test_a_radar_that_retires_bounds_nothing():
    options = {"at": (46.9, 7.4), "start": "2021-07-01", "days": 730, "clear": 0.2}
    assert isoroute.revisit("sentinel-1b", "sentinel-2", **options).overall.max_gap_s is None


def test_a_list_of_looks_keeps_its_thirty_days_and_never_makes_a_clear_one_certain():
    asked = {"at": (47, 7), "start": "2026-08-01", "clear": 0.9}
    looks = isoroute.overpasses("sentinel-2", "landsat", **asked)
    assert looks.window.days == 30
    assert 1 - 1e-8 < looks.overpasses[-1].chance_so_far < 1
