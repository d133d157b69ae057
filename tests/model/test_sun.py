from datetime import datetime

import numpy as np
import pytest

from isoroute.model import earth, sun


@pytest.mark.parametrize(
    ("time", "latitude", "longitude", "elevation"),
    [
        # From Skyfield 1.55 with DE421: apparent altitude, without refraction.
        ("1985-02-11T03:00", -33.9, 151.2, 67.104),
        ("2000-01-01T12:00", 51.5, 0, 15.462),
        ("2013-06-21T23:30", 78.2, 15.6, 11.728),
        ("2019-11-03T17:45", -54.8, -68.3, 46.797),
        ("2026-03-20T14:46", 0, -30, 80.350),
        ("2026-08-06T10:38", 46.95, 7.45, 57.379),
        ("2026-12-21T00:00", -90, 0, 23.432),
        ("2034-09-09T06:10", 19.4, -155.3, -24.100),
        ("2049-05-01T08:00", 35.7, 139.7, 16.485),
    ],
)
def test_the_elevation_matches_skyfield(time, latitude, longitude, elevation):
    time_s = np.array([earth.to_seconds(datetime.fromisoformat(f"{time}Z"))])
    assert sun.compute_elevation_deg(latitude, longitude, time_s)[0] == pytest.approx(
        elevation, abs=0.02
    )
