"""Immutable models of orbits, sensors, spacecraft, the Earth and the Sun."""
