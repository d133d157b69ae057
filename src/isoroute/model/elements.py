"""SGP4 mean elements, and the mean orbit and node that they imply."""

import math
from dataclasses import dataclass
from typing import Any

from isoroute.model import earth
from isoroute.model.earth import DAY_S, ROTATION_RAD_S
from isoroute.model.orbit import Orbit

_SGP4_ORIGIN_JULIAN_DATE = 2433281.5


@dataclass(frozen=True)
class ElementSet:
    name: str
    catalog_number: int | None
    epoch_s: float
    mean_motion_rev_day: float
    eccentricity: float
    inclination_deg: float
    raan_deg: float
    perigee_deg: float
    mean_anomaly_deg: float
    bstar: float

    def propagator(self) -> Any:
        """A new `sgp4.api.Satrec`. It is not safe to share one between threads."""
        from sgp4.api import WGS72, Satrec

        record = Satrec()
        # The catalogue number plays no part in the orbit, and sgp4 refuses long ones. Nor do the
        # derivatives of the mean motion.
        record.sgp4init(
            WGS72,
            "i",
            0,
            earth.EPOCH_JULIAN_DATE - _SGP4_ORIGIN_JULIAN_DATE + self.epoch_s / DAY_S,
            self.bstar,
            0.0,
            0.0,
            self.eccentricity,
            math.radians(self.perigee_deg),
            math.radians(self.inclination_deg),
            math.radians(self.mean_anomaly_deg),
            self.mean_motion_rev_day * math.tau / 1440,
            math.radians(self.raan_deg),
        )
        return record

    def mean_orbit(self) -> Orbit:
        """From SGP4's secular rates. The raw mean motion is 0.01 revolutions a day off."""
        record = self.propagator()
        axis_km = record.a * record.radiusearthkm
        orbit = Orbit(
            semi_major_axis_km=axis_km,
            inclination_deg=self.inclination_deg,
            nodal_period_s=60 * math.tau / (record.mdot + record.argpdot),
            nodal_day_s=math.tau / (ROTATION_RAD_S - record.nodedot / 60),
            eccentricity=self.eccentricity,
        )
        # An element set leaves out the frozen eccentricity that J3 causes; SGP4 adds it back.
        frozen = -earth.J3 / (2 * earth.J2) * earth.EQUATORIAL_RADIUS_KM / axis_km
        return orbit.as_flown(
            self.eccentricity * math.sin(math.radians(self.perigee_deg))
            + frozen * math.sin(math.radians(self.inclination_deg))
        )

    def node(self, orbit: Orbit) -> tuple[float, float]:
        """Time (s) and longitude (degrees) of the mean ascending node nearest the epoch."""
        past_node_turns = math.remainder(self.perigee_deg + self.mean_anomaly_deg, 360) / 360
        past_node_s = past_node_turns * orbit.nodal_period_s
        sidereal_deg = math.degrees(earth.sidereal_angle_rad(self.epoch_s))
        longitude_deg = self.raan_deg - sidereal_deg + 360 * past_node_s / orbit.nodal_day_s
        return self.epoch_s - past_node_s, math.remainder(longitude_deg, 360)
