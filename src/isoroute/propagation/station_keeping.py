"""Whether an element set is kept on the repeat cycle that it is near, or only passes it.

Fractions are dense: a fifth of all orbits lie near some cycle. So nearness must come with other
signs, and the more drag there is to make up for, the stronger they must be.
"""

import math
from fractions import Fraction

from isoroute.model.cycle import RepeatCycle
from isoroute.model.elements import ElementSet
from isoroute.model.orbit import Orbit
from isoroute.propagation.drag import sinking_m_day

#: Maintained missions stay this close to their cycle, in revolutions a day. That is 90 m of height.
CYCLE_TOLERANCE = 0.0003
#: A match with a longer cycle would mean nothing.
LONGEST_CYCLE_DAYS = 35
#: An element set leaves out the frozen eccentricity, so a frozen orbit shows almost none.
_FROZEN_ECCENTRICITY = 0.0003
#: A match is rare if no more than this share of all orbits has as good a one.
_RARE_SHARE = 0.02


def cycle_near(orbit: Orbit) -> RepeatCycle | None:
    """Find a repeat cycle that is close enough for the orbit to be maintained on it."""
    rate = 1 / orbit.turns_per_revolution
    closest = Fraction(rate).limit_denominator(LONGEST_CYCLE_DAYS)
    if closest > 0 and abs(rate - closest) <= CYCLE_TOLERANCE:
        return RepeatCycle(closest.numerator, closest.denominator)
    return None


def is_kept_on(elements: ElementSet, orbit: Orbit, cycle: RepeatCycle) -> bool:
    is_frozen = elements.eccentricity <= _FROZEN_ECCENTRICITY
    return sinking_m_day(elements) <= _most_sinking_m_day(orbit, cycle, is_frozen)


def _most_sinking_m_day(orbit: Orbit, cycle: RepeatCycle, is_frozen: bool) -> float:
    """The limits part the known missions of CelesTrak's active satellites from the cubesats."""
    is_rare = _share_as_near(orbit, cycle) <= _RARE_SHARE
    if is_frozen and is_rare:
        # Small radars keep a daily track, against far more drag than large missions meet.
        return 100.0 if cycle.days == 1 else 20.0
    if is_frozen and orbit.is_sun_synchronous:
        return 10.0
    # Without any sign, the satellite must stay near the cycle for a year by itself.
    return 2.0 if is_rare else 0.25


def _share_as_near(orbit: Orbit, cycle: RepeatCycle) -> float:
    """The share of all orbits that lie as near to a cycle of no more days."""
    cycles = sum(
        math.gcd(extra, days) == 1 for days in range(1, cycle.days + 1) for extra in range(days)
    )
    return 2 * cycles * abs(1 / orbit.turns_per_revolution - cycle.revolutions_per_day)
