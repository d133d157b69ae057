"""Orbit propagation: the ephemerides, and the tables of states that kernels read."""
