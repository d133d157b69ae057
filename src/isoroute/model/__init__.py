"""Orbits, sensors, spacecraft, the Earth and the Sun, as frozen data."""
