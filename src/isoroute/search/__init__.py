"""Searches over orbits and arrangements: annealing, and the workers that run it."""
