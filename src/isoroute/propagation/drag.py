"""What drag does to an element set, as SGP4 has it: how fast it sinks, and when it decays."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from isoroute.base.notes import Note, Notes
from isoroute.base.words import listed
from isoroute.model import earth
from isoroute.model.earth import DAY_S
from isoroute.model.elements import ElementSet
from isoroute.model.spacecraft import Spacecraft

#: The B* of a very dense satellite. A set that gives less was fitted across a manoeuvre, or none.
_LEAST_BSTAR = 1e-5
#: What a maintained orbit gains or loses as its height wanders by some tens of metres.
_PERIOD_ERROR_S_DAY = 0.3
#: Drag changes with the Sun's activity, so a later date would mean little.
_FORESEEN_DAYS = 365


def sinking_m_day(elements: ElementSet) -> float:
    """How much the semi-major axis loses in a day, at the epoch."""
    record = replace(elements, bstar=max(abs(elements.bstar), _LEAST_BSTAR)).propagator()
    record.sgp4_tsince(0.0)
    before = record.am
    record.sgp4_tsince(60.0)
    return float(24_000 * (before - record.am) * record.radiusearthkm)


def likely_error_s(elements: ElementSet, days: float) -> float:
    """How early or late SGP4 is likely to be, so many days from the epoch.

    Manoeuvres undo the drag, and a changing atmosphere can double it, so all of its effect is in
    doubt. docs/validation.md compares this with later element sets.
    """
    axis_m = 1000 * elements.mean_orbit().semi_major_axis_km
    return _PERIOD_ERROR_S_DAY * days + 0.75 * sinking_m_day(elements) / axis_m * DAY_S * days**2


def decay_s(elements: ElementSet) -> float | None:
    """When SGP4 brings the satellite down, if it does within a year of the epoch."""
    if elements.bstar <= 0:
        return None
    record = elements.propagator()

    def first_failure_s(start_s: float, end_s: float, step_s: float) -> float | None:
        time_s = np.append(np.arange(start_s, end_s, step_s), end_s)
        days = np.full(len(time_s), earth.EPOCH_JULIAN_DATE)
        failed = np.flatnonzero(record.sgp4_array(days, time_s / DAY_S)[0])
        return float(time_s[failed[0]]) if len(failed) else None

    epoch_s = elements.epoch_s
    down_s = first_failure_s(epoch_s, epoch_s + _FORESEEN_DAYS * DAY_S, DAY_S / 2)
    if down_s is None:
        return None
    # At first only the perigee lies below ground, which long steps miss.
    return first_failure_s(max(epoch_s, down_s - 5 * DAY_S), down_s, 300.0)


def decay_notes(fleet: Iterable[Spacecraft], until_s: float = np.inf) -> Notes:
    """Warn of re-entry, for an answer that keeps the fleet on its present orbits until then."""
    falling = [
        f"{spacecraft.name} decays by {earth.day_text(down_s)}"
        for spacecraft in fleet
        for period in spacecraft.periods
        if (down_s := period.ephemeris.predict_decay_s()) is not None and down_s < until_s
    ]
    if not falling:
        return ()
    text = (
        f"{listed(falling)}, if drag stays as at the epoch and nothing raises the orbit. "
        "The answer does not hold past then."
    )
    return (Note("decays", text),)
