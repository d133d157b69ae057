"""What reading element sets gives, and the checks that every format shares."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from isoroute.base.errors import Invalid
from isoroute.base.limits import LOWEST_KM
from isoroute.base.notes import Notes
from isoroute.model import earth
from isoroute.model.elements import ElementSet

_ALPHA_5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"
#: Ephemeris types that mean SGP4 or SDP4.
_SGP4_TYPES = ("", "0", "2", "3")


@dataclass(frozen=True)
class BadSet:
    """An element set that cannot be used. It matters only if it is wanted."""

    name: str
    catalog_number: int | None
    message: str


@dataclass(frozen=True)
class Reading:
    sets: Sequence[ElementSet]
    bad: Sequence[BadSet]
    notes: Notes


def catalog_number(text: str) -> int | None:
    """Up to nine digits, or Alpha-5, in which A0000 follows 99999."""
    text = text.strip().upper()
    if len(text) < 10 and text.isascii() and text.isdigit():
        return int(text)
    if found := re.fullmatch(r"\+?([0-9]{1,9})(?:[.,]0)?", text):
        return int(found[1])
    if re.fullmatch(f"[{_ALPHA_5}][0-9]{{4}}", text):
        return (10 + _ALPHA_5.index(text[0])) * 10_000 + int(text[1:])
    return None


def refuse_other_theory(ephemeris_type: str) -> None:
    if ephemeris_type not in _SGP4_TYPES:
        theory = {"1": "SGP", "4": "SGP4-XP", "6": "SP"}.get(ephemeris_type, "another theory")
        raise Invalid(
            f"ephemeris type {ephemeris_type[:9]!r} marks elements for {theory}. "
            "Only SGP4 elements (type 0) can be used."
        )


def checked(elements: ElementSet) -> ElementSet:
    for name, value, low, high in (
        ("mean motion", elements.mean_motion_rev_day, 0.01, 100),
        ("eccentricity", elements.eccentricity, 0, 0.99),
        ("inclination", elements.inclination_deg, 0, 180),
        ("right ascension of the node", elements.raan_deg, -360, 720),
        ("argument of perigee", elements.perigee_deg, -360, 720),
        ("mean anomaly", elements.mean_anomaly_deg, -360, 720),
        ("drag term B*", elements.bstar, -1000, 1000),
    ):
        if not low <= value <= high:
            raise Invalid(f"the {name} is {value:g}, outside {low:g} to {high:g}.")
    rate_rad_s = elements.mean_motion_rev_day * math.tau / earth.DAY_S
    axis_km = math.cbrt(earth.MU_KM3_S2 / rate_rad_s**2)
    perigee_km = axis_km * (1 - elements.eccentricity) - earth.EQUATORIAL_RADIUS_KM
    if perigee_km < LOWEST_KM:
        side = "below" if perigee_km < 0 else "above"
        raise Invalid(
            f"a mean motion of {elements.mean_motion_rev_day:g} and an eccentricity of "
            f"{elements.eccentricity:g} put the perigee {abs(math.floor(perigee_km)):,} km "
            f"{side} ground, and no orbit lasts under {LOWEST_KM:g} km. Correct them, or take an "
            "earlier set."
        )
    return elements
