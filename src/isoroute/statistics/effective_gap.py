"""The effective gap (formulas 54 and 56), for parallels, belts, maps and searches alike."""

from isoroute.base.arrays import Real
from isoroute.base.compiled import helper


@helper
def loss_of(gap: float, exponent: float) -> float:
    """What one gap costs."""
    return gap * gap if exponent == 2 else float(gap**exponent)


@helper
def effective_gap(loss: Real, waited: Real, exponent: float) -> Real:
    """The steady period that costs as much, in the unit of the gaps.

    `loss` is the sum of frequency times `loss_of` each gap, and `waited` that of frequency times
    gap. The frequencies need not add up to 1.
    """
    return (loss / waited) ** (1 / (exponent - 1))  # type: ignore[no-any-return]
