"""A very long gap on an orbit that nearly repeats comes with its reason."""

import re

import pytest
from pytest import approx

import isoroute

import oracle


def get_near_repeat_note(**options):
    result = isoroute.revisit(**{"swath_km": 200, "latitudes_deg": 35} | options)
    return "".join(note.text for note in result.notes if note.code == "near-repeat")


@pytest.mark.parametrize("options", [{}, {"days": 30}, {"engine": "sweep"}])
def test_the_cycle_is_named_with_what_it_leaves_unseen(options):
    assert "14/1 is 0.6 km lower, and leaves 82% of 35°N unseen" in get_near_repeat_note(
        altitude_km=888.9, **options
    )


@pytest.mark.parametrize(("revolutions", "days", "rise_km"), [(15, 1, 0.8), (44, 3, -0.2)])
def test_the_altitude_offset_and_unseen_fraction_match_the_oracle(revolutions, days, rise_km):
    (flight,), period = oracle.repeating(revolutions, days, 60, [(0, 0)])
    altitude_km = (flight(oracle.np.zeros(1))[0] ** 2).sum() ** 0.5 - oracle.A
    note = get_near_repeat_note(altitude_km=altitude_km - rise_km, inclination_deg=60)
    direction = "higher" if rise_km > 0 else "lower"
    assert f"{revolutions}/{days} is {abs(rise_km)} km {direction}" in note
    fleet = [(flight, oracle.Eye("km", [(-100, 100)]))]
    stepped = oracle.round_the_parallel(fleet, 35, period, periodic=True)
    # The note rounds to 1%, and the oracle's 601 points are good to less.
    assert int(re.search(r"(\d+)%", note)[1]) / 100 == approx(1 - stepped.coverage, abs=0.01)


def test_a_long_cycle_close_to_a_short_one_gets_the_note():
    assert "14/1 is" in get_near_repeat_note(repeat="5601/400")


@pytest.mark.parametrize(
    "options",
    [
        *({"altitude_km": altitude_km} for altitude_km in (450, 550, 650, 700, 800)),
        # On the cycle; too wide for it to leave holes; too brief for any orbit to fill them.
        {"repeat": "14/1"},
        {"altitude_km": 888.9, "swath_km": 2900},
        {"altitude_km": 888.9, "days": 3},
    ],
)
def test_ordinary_results_have_no_near_repeat_note(options):
    assert get_near_repeat_note(**options) == ""
