"""A history of element sets, against time stepping of each set on its own."""

import re
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from pytest import approx
from sgp4.api import Satrec

import isoroute

import oracle
from support import DAY, real, tle

EPOCH = datetime(2026, 1, 1, tzinfo=UTC)
FIRST = tle()


def later_set(days, lead_s, motion=14.7):
    """The first set carried on, and then moved so many seconds along its orbit."""
    record, minutes = Satrec.twoline2rv(*FIRST), days * 1440
    angles = {
        "node": record.nodeo + record.nodedot * minutes,
        "perigee": record.argpo + record.argpdot * minutes,
        "anomaly": record.mo + record.mdot * (minutes + lead_s / 60),
    }
    in_degrees = {name: np.degrees(angle) % 360 for name, angle in angles.items()}
    return tle(epoch=f"26{1 + days:012.8f}", motion=motion, **in_degrees)


def text_of(*sets):
    return "\n".join(line for lines in sets for line in lines)


def times_s(source, **options):
    looks = isoroute.overpasses(source, start=EPOCH, **options).overpasses
    return np.array([(look.time - EPOCH).total_seconds() for look in looks])


def test_each_set_is_flown_around_its_own_epoch():
    sets = [FIRST, later_set(4, 200, 14.72), later_set(10, -900, 14.69)]
    eye = oracle.Eye("km", [(-1000, 1000)])
    expected = np.concatenate(
        [
            oracle.looks(oracle.from_tle(lines), eye, [-35], [20], start * DAY, end * DAY)[:, 1]
            for lines, start, end in zip(sets, (0, 2, 7), (2, 7, 12), strict=True)
        ]
    )
    shuffled = text_of(sets[2], sets[0], sets[1], sets[0])
    assert times_s(shuffled, at=(-35, 20), days=12, swath_km=2000) == approx(expected, abs=2)


@pytest.mark.parametrize("sensor", [{"swath_km": 1500}, {"cone_deg": 40}], ids=["strip", "cone"])
@pytest.mark.parametrize("lead_s", [-400, -20, 20, 400])
def test_a_look_at_a_seam_is_neither_lost_nor_doubled(sensor, lead_s):
    question = {"at": (50, 10), "days": 8} | sensor
    alone_s = times_s(text_of(FIRST), **question)
    look_s = min(alone_s, key=lambda time_s: abs(time_s - 3 * DAY))
    # The seam falls before, between and after the two sets' times for this look.
    for share in (-0.5, 0.1, 0.5, 0.9, 1.5):
        seam_s = look_s - share * lead_s
        found_s = times_s(text_of(FIRST, later_set(2 * seam_s / DAY, lead_s)), **question)
        (near_s,) = found_s[abs(found_s - look_s) < 2000]
        assert abs(near_s - (look_s - lead_s / 2)) <= abs(lead_s) / 2 + 3


def test_gaps_have_no_trace_of_the_seams():
    history = text_of(FIRST, *(later_set(0.37 * k, 15 * (-1) ** k) for k in range(1, 28)))
    question = {"start": EPOCH, "days": 10, "swath_km": 2900, "latitudes_deg": [-80, 0, 60]}
    joined, alone = (isoroute.revisit(one, **question) for one in (history, text_of(FIRST)))
    for ours, theirs in zip(joined.latitudes, alone.latitudes, strict=True):
        # A doubled look would leave a gap of 30 s, and a lost one a gap too long.
        assert ours.gaps[0].gap_s == approx(theirs.gaps[0].gap_s, rel=0.02)
        assert ours.max_gap_s == approx(theirs.max_gap_s, abs=60)
        assert ours.mean_gap_s == approx(theirs.mean_gap_s, rel=0.002)


@pytest.mark.parametrize(
    ("epochs", "start", "days", "is_far"),
    [([0], 13, 5, False), ([0], 15, 5, True), ([0], -20, 5, True), ([0], 0, 30, False),
     ([0, 20, 40, 60], 0, 60, False), ([0, 40], 0, 40, True)],
)  # fmt: skip
def test_elements_over_two_weeks_away_get_a_note_with_the_error(epochs, start, days, is_far):
    source, start = text_of(*(later_set(day, 0) for day in epochs)), EPOCH + timedelta(start)
    notes = isoroute.overpasses(source, at=(0, 0), start=start, days=days, swath_km=100).notes
    far = [note.text for note in notes if note.code == "far-from-epoch"]
    assert [bool(re.search(r"about \d+ s", text)) for text in far] == [True] * is_far


@pytest.mark.slow
def test_sentinel_6a_keeps_its_cycle_through_665_real_sets():
    question = {"at": (40, 5), "start": "2021-01-15", "days": 600, "swath_km": 300}
    result = isoroute.overpasses(real("history-sentinel-6a.tle"), **question)
    assert [note.code for note in result.notes] == ["satellite-repeated"]
    for direction in ("ascending", "descending"):
        own = [look.time.timestamp() for look in result.overpasses if look.direction == direction]
        each_cycle = round(len(own) / (600 / 9.9156))
        # AVISO's cycle of 9.9156 days. A lost or doubled look would shift all that follow.
        assert np.subtract(own[each_cycle:], own[:-each_cycle]) == approx(9.9156 * DAY, abs=10)


@pytest.mark.slow
def test_the_likely_error_bounds_most_real_errors():
    from isoroute.inputs.orbits.element_sources import named_reading
    from isoroute.propagation.drag import likely_error_s

    def position(elements, time_s):
        return np.array(elements.propagator().sgp4(oracle.JULIAN, time_s / DAY)[1])

    march = {one.catalog_number: one for one in named_reading(str(real("active.tle"))).sets}
    shares = []
    for new in named_reading(str(real("omm-resource.csv"))).sets:
        if (old := march.get(new.catalog_number)) and new.mean_motion_rev_day > 11:
            ours, true = (position(one, new.epoch_s) for one in (old, new))
            apart = np.arccos(ours @ true / np.linalg.norm(ours) / np.linalg.norm(true))
            error_s = apart / (2 * np.pi) * DAY / new.mean_motion_rev_day
            shares.append(error_s / likely_error_s(old, (new.epoch_s - old.epoch_s) / DAY))
    assert len(shares) > 150 and np.mean(np.less(shares, 1)) > 0.75 and np.median(shares) > 0.25


def test_a_set_that_would_decay_before_the_next_is_left_out():
    falling, question = tle(motion=16.3, drag=" 90000-1", epoch="26003.00000000"), {"at": (45, 10)}
    question |= {"days": 30, "swath_km": 2000}
    sound = [FIRST, later_set(25, 0)]
    assert (
        times_s(text_of(*sound, falling), **question).tolist()
        == times_s(text_of(*sound), **question).tolist()
    )
