"""Tests of whether an element set is station-kept on a repeat cycle, or is near it by chance.

Fractions are dense: a fifth of all orbits lie near some cycle. Proximity must therefore come with
other evidence, and the more drag there is to compensate, the stronger that evidence must be.
"""

import math
from fractions import Fraction

from isoroute.model.cycle import RepeatCycle
from isoroute.model.elements import ElementSet
from isoroute.model.orbit import Orbit
from isoroute.propagation.drag import compute_decay_rate_m_day

#: Maintained missions stay this close to their cycle, in revolutions a day, or 90 m of altitude.
CYCLE_TOLERANCE = 0.0003
#: The longest cycle that is detected. Longer cycles lie so close together that a match with one
#: would mean nothing.
LONGEST_CYCLE_DAYS = 35
#: An orbit counts as frozen up to this eccentricity. An element set omits the frozen eccentricity,
#: so a frozen orbit shows almost none.
_MAX_FROZEN_ECCENTRICITY = 0.0003
#: A match with a cycle is rare if at most this fraction of all orbits match one as closely.
_RARE_MATCH_FRACTION = 0.02


def find_cycle_near(orbit: Orbit) -> RepeatCycle | None:
    """Return a repeat cycle within station-keeping tolerance of the orbit, or None."""
    revolutions_per_day = 1 / orbit.turns_per_revolution
    closest = Fraction(revolutions_per_day).limit_denominator(LONGEST_CYCLE_DAYS)
    if closest > 0 and abs(revolutions_per_day - closest) <= CYCLE_TOLERANCE:
        return RepeatCycle(closest.numerator, closest.denominator)
    return None


def is_station_kept(elements: ElementSet, orbit: Orbit, cycle: RepeatCycle) -> bool:
    """Return whether the orbit decays slowly enough to be plausibly maintained on the cycle."""
    is_frozen = elements.eccentricity <= _MAX_FROZEN_ECCENTRICITY
    return compute_decay_rate_m_day(elements) <= _choose_max_decay_rate_m_day(
        orbit, cycle, is_frozen
    )


def _choose_max_decay_rate_m_day(orbit: Orbit, cycle: RepeatCycle, is_frozen: bool) -> float:
    """Return the fastest decay at which the evidence still suggests station-keeping.

    The limits separate the known missions from the cubesats among CelesTrak's active satellites.
    """
    is_rare = _estimate_chance_match_fraction(orbit, cycle) <= _RARE_MATCH_FRACTION
    if is_frozen and is_rare:
        # Small radar satellites keep a daily track against far more drag than large missions meet.
        return 100.0 if cycle.days == 1 else 20.0
    if is_frozen and orbit.is_sun_synchronous:
        return 10.0
    # Without any evidence, the satellite must stay near the cycle for a year with no manoeuvre.
    return 2.0 if is_rare else 0.25


def _estimate_chance_match_fraction(orbit: Orbit, cycle: RepeatCycle) -> float:
    """Return the fraction of all orbits that lie this close to a cycle of at most as many days."""
    cycle_count = sum(
        math.gcd(numerator, days) == 1
        for days in range(1, cycle.days + 1)
        for numerator in range(days)
    )
    return 2 * cycle_count * abs(1 / orbit.turns_per_revolution - cycle.revolutions_per_day)
