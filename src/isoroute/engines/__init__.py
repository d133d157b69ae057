"""The engines, which compute gaps from traces. They take and return plain arrays.

A look covers an interval of longitude on a parallel. A wait is a gap between two looks, together
with the interval of longitude over which it holds. Longitudes are in turns of 360 degrees.
"""

#: An interval of longitude shorter than this (4 mm at the equator) is a sliver. It is treated as
#: rounding error and dropped.
SLIVER_TURNS = 1e-10
#: The cap on a sliver as a fraction of the ground, so that a tiny region keeps its real waits.
_MAX_SLIVER_FRACTION = 1e-5


def compute_sliver_fraction(ground_turns: float) -> float:
    """Return the fraction of ground, `ground_turns` long, that is ignored as a rounding sliver."""
    return min(SLIVER_TURNS / max(ground_turns, SLIVER_TURNS), _MAX_SLIVER_FRACTION)
