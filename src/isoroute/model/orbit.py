"""Near-circular mean orbits, and the cycles on which their ground tracks repeat."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from isoroute.base.arrays import FloatOrFloats
from isoroute.base.errors import SettingError
from isoroute.base.hints import Hint
from isoroute.base.limits import MAX_ALTITUDE_KM, MIN_ALTITUDE_KM
from isoroute.model import earth
from isoroute.model.cycle import RepeatCycle
from isoroute.model.earth import DAY_S, EQUATORIAL_RADIUS_KM, ROTATION_RAD_S

#: An orbit whose nodal day is this close to 24 h counts as sun-synchronous. When it is held on a
#: repeat cycle, its nodal day is set to exactly 24 h, as station-keeping would keep its local time.
SUN_SYNCHRONOUS_TOLERANCE_S = 5.0
#: The rate of the mean Sun, which the node of a sun-synchronous orbit must match.
_SUN_RATE_RAD_S = ROTATION_RAD_S - math.tau / DAY_S
#: The first guess of cos i for a sun-synchronous orbit. It is 98°, which is typical in low orbit.
_TYPICAL_SUN_SYNCHRONOUS_COSINE = -0.14
#: A Keplerian semi-major axis below this is not refined for J2. The orbit is far underground, and
#: will be rejected anyway.
_MIN_REFINED_AXIS_KM = 0.9 * EQUATORIAL_RADIUS_KM
#: A fixed-point iteration stops at this relative change, which is close to rounding error.
_FIXED_POINT_TOLERANCE = 1e-14
#: The iteration limit. It is only a safeguard, because J2 is small and convergence is fast.
_MAX_FIXED_POINT_STEPS = 50
#: An orbit is described by one altitude if its apogee and perigee differ by at most this. A frozen
#: low orbit differs by about 20 km, and the Earth's flattening changes the height by as much.
_MAX_CIRCULAR_SPREAD_KM = 50.0


@dataclass(frozen=True)
class Orbit:
    """The size, shape and secular rates of a mean orbit, without its RAAN or phase."""

    semi_major_axis_km: float
    inclination_deg: float
    nodal_period_s: float
    #: The time in which the Earth turns once relative to the orbital plane.
    nodal_day_s: float
    #: The cycle on which the ground track repeats exactly, if it does.
    repeat: RepeatCycle | None = None
    eccentricity: float = 0.0
    #: e sin(argument of perigee), which is positive for an orbit that is lower in the north.
    northward_eccentricity: float = 0.0
    #: How far the mean distance from the Earth's centre exceeds the semi-major axis.
    radius_offset_km: float = 0.0

    @property
    def altitude_km(self) -> float:
        """The semi-major axis minus the Earth's equatorial radius."""
        return self.semi_major_axis_km - EQUATORIAL_RADIUS_KM

    @property
    def apogee_km(self) -> float:
        """The altitude of the apogee above the equatorial radius."""
        return self.altitude_km + self.semi_major_axis_km * self.eccentricity

    @property
    def perigee_km(self) -> float:
        """The altitude of the perigee above the equatorial radius."""
        return self.altitude_km - self.semi_major_axis_km * self.eccentricity

    @property
    def turns_per_revolution(self) -> float:
        """The westward shift of the ground track per revolution, in turns (the paper's L/T)."""
        if self.repeat:
            return self.repeat.days / self.repeat.revolutions
        return self.nodal_period_s / self.nodal_day_s

    @property
    def turning_latitude_deg(self) -> float:
        """The highest geocentric latitude that the ground track reaches."""
        return min(self.inclination_deg, 180 - self.inclination_deg)

    @property
    def is_sun_synchronous(self) -> bool:
        return abs(self.nodal_day_s - DAY_S) <= SUN_SYNCHRONOUS_TOLERANCE_S

    @property
    def is_geosynchronous(self) -> bool:
        """Whether the orbit is prograde, with a period within 10% of a nodal day."""
        return 0.9 < self.turns_per_revolution < 1.1 and self.inclination_deg < 90

    def compute_radius_km(self, sin_phase: FloatOrFloats) -> FloatOrFloats:
        """Compute the geocentric distance from the sine of the argument of latitude."""
        parameter_km = self.semi_major_axis_km * (1 - self.eccentricity**2) + self.radius_offset_km
        return parameter_km / (1 + self.northward_eccentricity * sin_phase)

    def compute_height_km(self, sin_phase: FloatOrFloats) -> FloatOrFloats:
        """Compute the height above the ellipsoid from the sine of the argument of latitude."""
        sin_declination = sin_phase * math.sin(math.radians(self.inclination_deg))
        return earth.compute_ellipsoid_height_km(self.compute_radius_km(sin_phase), sin_declination)

    def hold_on_cycle(self, cycle: RepeatCycle) -> "Orbit":
        """Return a copy whose period is adjusted so that the track repeats exactly on `cycle`."""
        day_s = DAY_S if self.is_sun_synchronous else self.nodal_day_s
        period_s = day_s * cycle.days / cycle.revolutions
        return replace(self, nodal_period_s=period_s, nodal_day_s=day_s, repeat=cycle)

    def with_frozen_perigee(self, northward_eccentricity: float) -> "Orbit":
        """Return a copy with a real satellite's frozen perigee and mean radial offset from J2."""
        cos_squared = math.cos(math.radians(self.inclination_deg)) ** 2
        j2_offset_km = 0.75 * earth.J2 * EQUATORIAL_RADIUS_KM**2 / self.semi_major_axis_km
        return replace(
            self,
            eccentricity=max(self.eccentricity, abs(northward_eccentricity)),
            northward_eccentricity=northward_eccentricity,
            radius_offset_km=j2_offset_km * (1 - 3 * cos_squared),
        )


def format_altitude(perigee_km: float, apogee_km: float) -> str:
    """Format an orbit's size as "786 km" if it is nearly circular, or else as "914 × 39,439 km"."""
    altitudes_km = list_nominal_altitudes_km(perigee_km, apogee_km)
    return " × ".join(f"{altitude_km:,.0f}" for altitude_km in altitudes_km) + " km"


def list_nominal_altitudes_km(perigee_km: float, apogee_km: float) -> list[float]:
    """List the altitudes that describe an orbit: its perigee and apogee, or else their mean."""
    if apogee_km - perigee_km > _MAX_CIRCULAR_SPREAD_KM:
        return [perigee_km, apogee_km]
    return [(perigee_km + apogee_km) / 2]


def compute_perigee_speedup(eccentricity: float) -> float:
    """Return the angular rate at perigee, as a multiple of the mean rate."""
    return math.sqrt((1 + eccentricity) / (1 - eccentricity) ** 3)


def build_circular_orbit(altitude_km: float, inclination_deg: float | None = None) -> Orbit:
    """Build a circular orbit at an altitude, sun-synchronous if no inclination is specified."""
    axis_km = EQUATORIAL_RADIUS_KM + altitude_km
    if inclination_deg is not None:
        phase_rate, node_rate = _compute_secular_rates_rad_s(
            axis_km, math.cos(math.radians(inclination_deg))
        )
        day_s = math.tau / (ROTATION_RAD_S - node_rate)
        return Orbit(axis_km, inclination_deg, math.tau / phase_rate, day_s)
    cos_inclination = _solve_sun_synchronous_cosine(axis_km)
    if cos_inclination < -1:
        raise SettingError("altitude_km", altitude_km, _NOT_SUN_SYNCHRONOUS)
    orbit = build_circular_orbit(altitude_km, math.degrees(math.acos(cos_inclination)))
    return replace(orbit, nodal_day_s=DAY_S)


def build_repeat_orbit(cycle: RepeatCycle, inclination_deg: float | None = None) -> Orbit:
    """Build the circular orbit of a repeat cycle, sun-synchronous if the inclination is None."""

    def refine_axis_km(axis_km: float) -> float:
        """Scale the semi-major axis by Kepler's third law towards the cycle's rate."""
        if inclination_deg is None:
            cosine = max(-1.0, _solve_sun_synchronous_cosine(axis_km))
        else:
            cosine = math.cos(math.radians(inclination_deg))
        phase_rate, node_rate = _compute_secular_rates_rad_s(axis_km, cosine)
        rate_ratio = phase_rate / (ROTATION_RAD_S - node_rate) / cycle.revolutions_per_day
        return axis_km * math.cbrt(rate_ratio**2)

    axis_km = math.cbrt(earth.MU_KM3_S2 / (ROTATION_RAD_S * cycle.revolutions_per_day) ** 2)
    if axis_km > _MIN_REFINED_AXIS_KM:
        axis_km = _find_fixed_point(refine_axis_km, axis_km)
    altitude_km = axis_km - EQUATORIAL_RADIUS_KM
    if not MIN_ALTITUDE_KM <= altitude_km <= MAX_ALTITUDE_KM:
        problem = "below ground" if altitude_km < 0 else "outside the supported range"
        rule = (
            f"needs an altitude of {altitude_km:,.0f} km, {problem} (orbits must be at "
            f"{MIN_ALTITUDE_KM:.0f} to {MAX_ALTITUDE_KM:,.0f} km). Specify revolutions/days, such "
            "as 143/10. Low orbits make 12 to 16 revolutions a day."
        )
        raise SettingError("repeat", cycle, rule)
    if inclination_deg is None and _solve_sun_synchronous_cosine(axis_km) < -1:
        rule = f"needs an altitude of {altitude_km:,.0f} km, which "
        raise SettingError("repeat", cycle, rule + _NOT_SUN_SYNCHRONOUS)
    return build_circular_orbit(altitude_km, inclination_deg).hold_on_cycle(cycle.reduced())


def list_repeat_cycles(
    low_km: float, high_km: float, max_days: int, inclination_deg: float | None
) -> list[RepeatCycle]:
    """List the repeat cycles of up to `max_days` days whose altitude lies in a range.

    The cycles are in lowest terms. An inclination of None means sun-synchronous.
    """
    min_revs_per_day, max_revs_per_day = (
        1 / build_circular_orbit(altitude_km, inclination_deg).turns_per_revolution
        for altitude_km in (high_km, low_km)
    )
    return [
        RepeatCycle(revolutions, days)
        for days in range(1, max_days + 1)
        for revolutions in range(
            math.ceil(min_revs_per_day * days), math.floor(max_revs_per_day * days) + 1
        )
        if math.gcd(revolutions, days) == 1
    ]


_NOT_SUN_SYNCHRONOUS = "has no sun-synchronous solution (there is none above 5,980 km)." + Hint(
    "Specify {inclination_deg}."
)


def _compute_secular_rates_rad_s(axis_km: float, cos_inclination: float) -> tuple[float, float]:
    """Compute a circular orbit's secular rates of the argument of latitude and of the node.

    The node's rate has Brouwer's J2 squared and J4 terms; without them a sun-synchronous
    inclination comes out 0.02 degrees low.
    """
    mean_motion = math.sqrt(earth.MU_KM3_S2 / axis_km**3)
    radius_ratio_squared = (EQUATORIAL_RADIUS_KM / axis_km) ** 2
    oblateness = 1.5 * earth.J2 * radius_ratio_squared
    cos_squared = cos_inclination**2
    precession = (
        -oblateness
        + oblateness**2 / 6 * (4 - 19 * cos_squared)
        - 15 / 16 * earth.J4 * radius_ratio_squared**2 * (3 - 7 * cos_squared)
    )
    return (
        mean_motion * (1 + oblateness * (4 * cos_squared - 1)),
        mean_motion * cos_inclination * precession,
    )


def _solve_sun_synchronous_cosine(axis_km: float) -> float:
    """Compute cos i of the sun-synchronous orbit. It is below -1 if there is no such orbit."""

    def refine_cosine(cosine: float) -> float:
        """Scale cos i so that the nodal precession approaches the rate of the mean Sun."""
        cosine = max(cosine, -1.0)
        return cosine * _SUN_RATE_RAD_S / _compute_secular_rates_rad_s(axis_km, cosine)[1]

    return _find_fixed_point(refine_cosine, _TYPICAL_SUN_SYNCHRONOUS_COSINE)


def _find_fixed_point(step: Callable[[float], float], estimate: float) -> float:
    """Apply `step` repeatedly to a first estimate until it converges, and return the result."""
    for _ in range(_MAX_FIXED_POINT_STEPS):
        estimate, previous = step(estimate), estimate
        if math.isclose(estimate, previous, rel_tol=_FIXED_POINT_TOLERANCE):
            break
    return estimate
