"""Near-circular mean orbits, and the cycles on which their ground tracks repeat."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from isoroute.base.arrays import Real
from isoroute.base.errors import SettingError
from isoroute.base.hints import Hint
from isoroute.base.limits import HIGHEST_KM, LOWEST_KM
from isoroute.model import earth
from isoroute.model.cycle import RepeatCycle
from isoroute.model.earth import DAY_S, EQUATORIAL_RADIUS_KM, ROTATION_RAD_S

#: A held orbit whose nodal day is this close to 24 h is steered to keep its local time.
SUN_SYNCHRONOUS_TOLERANCE_S = 5.0
_SUN_RATE_RAD_S = ROTATION_RAD_S - math.tau / DAY_S


@dataclass(frozen=True)
class Orbit:
    semi_major_axis_km: float
    inclination_deg: float
    nodal_period_s: float
    #: The time in which the Earth turns once under the orbit's plane.
    nodal_day_s: float
    repeat: RepeatCycle | None = None
    eccentricity: float = 0.0
    #: e sin(argument of perigee): positive for an orbit that flies lower in the north.
    northward_eccentricity: float = 0.0
    #: How far the mean distance from the Earth's centre exceeds the semi-major axis.
    radius_offset_km: float = 0.0

    @property
    def altitude_km(self) -> float:
        return self.semi_major_axis_km - EQUATORIAL_RADIUS_KM

    @property
    def apogee_km(self) -> float:
        return self.altitude_km + self.semi_major_axis_km * self.eccentricity

    @property
    def turns_per_revolution(self) -> float:
        """How far west the track moves in a revolution: the paper's L/T."""
        if self.repeat:
            return self.repeat.days / self.repeat.revolutions
        return self.nodal_period_s / self.nodal_day_s

    @property
    def turning_latitude_deg(self) -> float:
        return min(self.inclination_deg, 180 - self.inclination_deg)

    @property
    def is_sun_synchronous(self) -> bool:
        return abs(self.nodal_day_s - DAY_S) <= SUN_SYNCHRONOUS_TOLERANCE_S

    @property
    def is_geosynchronous(self) -> bool:
        return 0.9 < self.turns_per_revolution < 1.1 and self.inclination_deg < 90

    def radius_km(self, sin_phase: Real) -> Real:
        """Distance from the Earth's centre, by the sine of the argument of latitude."""
        parameter_km = self.semi_major_axis_km * (1 - self.eccentricity**2) + self.radius_offset_km
        return parameter_km / (1 + self.northward_eccentricity * sin_phase)

    def height_km(self, sin_phase: Real) -> Real:
        sin_declination = sin_phase * math.sin(math.radians(self.inclination_deg))
        return earth.height_km(self.radius_km(sin_phase), sin_declination)

    def held_on(self, cycle: RepeatCycle) -> "Orbit":
        """The same orbit, steered so that its track repeats exactly."""
        day_s = DAY_S if self.is_sun_synchronous else self.nodal_day_s
        period_s = day_s * cycle.days / cycle.revolutions
        return replace(self, nodal_period_s=period_s, nodal_day_s=day_s, repeat=cycle)

    def as_flown(self, northward_eccentricity: float) -> "Orbit":
        """With the heights of a real satellite: its frozen perigee, and the mean lift from J2."""
        cos_squared = math.cos(math.radians(self.inclination_deg)) ** 2
        lift_km = 0.75 * earth.J2 * EQUATORIAL_RADIUS_KM**2 / self.semi_major_axis_km
        return replace(
            self,
            eccentricity=max(self.eccentricity, abs(northward_eccentricity)),
            northward_eccentricity=northward_eccentricity,
            radius_offset_km=lift_km * (1 - 3 * cos_squared),
        )


def perigee_speedup(eccentricity: float) -> float:
    """Return the angular rate at perigee, as a multiple of the mean rate."""
    return math.sqrt((1 + eccentricity) / (1 - eccentricity) ** 3)


def at_altitude(altitude_km: float, inclination_deg: float | None = None) -> Orbit:
    """A circular orbit that need not repeat; sun-synchronous unless an inclination is given."""
    axis_km = EQUATORIAL_RADIUS_KM + altitude_km
    if inclination_deg is not None:
        phase_rate, node_rate = _rates_rad_s(axis_km, math.cos(math.radians(inclination_deg)))
        day_s = math.tau / (ROTATION_RAD_S - node_rate)
        return Orbit(axis_km, inclination_deg, math.tau / phase_rate, day_s)
    cos_inclination = _sun_synchronous_cosine(axis_km)
    if cos_inclination < -1:
        raise SettingError("altitude_km", altitude_km, _NOT_SUN_SYNCHRONOUS)
    inclined = at_altitude(altitude_km, math.degrees(math.acos(cos_inclination)))
    return replace(inclined, nodal_day_s=DAY_S)


def repeating(cycle: RepeatCycle, inclination_deg: float | None = None) -> Orbit:
    """The circular orbit with this cycle; sun-synchronous unless an inclination is given."""

    def rescaled_axis_km(axis_km: float) -> float:
        if inclination_deg is None:
            cosine = max(-1.0, _sun_synchronous_cosine(axis_km))
        else:
            cosine = math.cos(math.radians(inclination_deg))
        phase_rate, node_rate = _rates_rad_s(axis_km, cosine)
        too_fast = phase_rate / (ROTATION_RAD_S - node_rate) / cycle.revolutions_per_day
        return axis_km * math.cbrt(too_fast**2)

    axis_km = math.cbrt(earth.MU_KM3_S2 / (ROTATION_RAD_S * cycle.revolutions_per_day) ** 2)
    if axis_km > 0.9 * EQUATORIAL_RADIUS_KM:
        axis_km = _fixed_point(rescaled_axis_km, axis_km)
    altitude_km = axis_km - EQUATORIAL_RADIUS_KM
    if not LOWEST_KM <= altitude_km <= HIGHEST_KM:
        where = "below ground" if altitude_km < 0 else "where no orbit is covered"
        rule = (
            f"needs an altitude of {altitude_km:,.0f} km, {where} (the range is {LOWEST_KM:.0f} to "
            f"{HIGHEST_KM:,.0f} km). Give revolutions/days, such as 143/10; low orbits make 12 "
            "to 16 revolutions a day."
        )
        raise SettingError("repeat", cycle, rule)
    if inclination_deg is None and _sun_synchronous_cosine(axis_km) < -1:
        rule = f"flies at {altitude_km:,.0f} km and "
        raise SettingError("repeat", cycle, rule + _NOT_SUN_SYNCHRONOUS)
    return at_altitude(altitude_km, inclination_deg).held_on(cycle.reduced())


def cycles_between(
    low_km: float, high_km: float, max_days: int, inclination_deg: float | None
) -> list[RepeatCycle]:
    """Every repeat cycle of up to `max_days` days whose altitude lies in the range."""
    slowest, fastest = (
        1 / at_altitude(altitude_km, inclination_deg).turns_per_revolution
        for altitude_km in (high_km, low_km)
    )
    return [
        RepeatCycle(revolutions, days)
        for days in range(1, max_days + 1)
        for revolutions in range(math.ceil(slowest * days), math.floor(fastest * days) + 1)
        if math.gcd(revolutions, days) == 1
    ]


_NOT_SUN_SYNCHRONOUS = "has no sun-synchronous solution (there is none above 5,980 km)." + Hint(
    "Give {inclination_deg}."
)


def _rates_rad_s(axis_km: float, cos_inclination: float) -> tuple[float, float]:
    """Secular rates of the argument of latitude and of the node.

    The node's rate has Brouwer's J2 squared and J4 terms; without them a sun-synchronous
    inclination comes out 0.02 degrees low.
    """
    mean_motion = math.sqrt(earth.MU_KM3_S2 / axis_km**3)
    closeness = (EQUATORIAL_RADIUS_KM / axis_km) ** 2
    oblateness = 1.5 * earth.J2 * closeness
    cos_squared = cos_inclination**2
    precession = (
        -oblateness
        + oblateness**2 / 6 * (4 - 19 * cos_squared)
        - 15 / 16 * earth.J4 * closeness**2 * (3 - 7 * cos_squared)
    )
    return (
        mean_motion * (1 + oblateness * (4 * cos_squared - 1)),
        mean_motion * cos_inclination * precession,
    )


def _sun_synchronous_cosine(axis_km: float) -> float:
    """cos i at which the node follows the mean Sun; below -1 where there is no such orbit."""

    def rescaled(cosine: float) -> float:
        cosine = max(cosine, -1.0)
        return cosine * _SUN_RATE_RAD_S / _rates_rad_s(axis_km, cosine)[1]

    return _fixed_point(rescaled, -0.14)


def _fixed_point(step: Callable[[float], float], value: float) -> float:
    for _ in range(50):
        value, previous = step(value), value
        if math.isclose(value, previous, rel_tol=1e-14):
            break
    return value
