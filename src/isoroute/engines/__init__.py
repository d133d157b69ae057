"""From traces to gaps. Engines take and return plain arrays."""

#: Stretches of a parallel shorter than this (4 mm at the equator) are rounding error.
SLIVER_TURNS = 1e-10


def sliver_of(ground_turns: float) -> float:
    """The same as a share of some ground, but never so large a share as to matter."""
    return min(SLIVER_TURNS / max(ground_turns, SLIVER_TURNS), 1e-5)
