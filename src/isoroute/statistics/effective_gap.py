"""The effective gap (formulas 54 and 56), shared by parallels, belts, maps and searches."""

from isoroute.base.arrays import FloatOrFloats
from isoroute.base.compiled import helper


@helper
def compute_gap_loss(gap: float, exponent: float) -> float:
    """Compute the loss that one gap causes, which is its length raised to the loss exponent."""
    return gap * gap if exponent == 2 else float(gap**exponent)


@helper
def compute_effective_gap(
    loss_sum: FloatOrFloats, gap_sum: FloatOrFloats, exponent: float
) -> FloatOrFloats:
    """Compute the constant revisit time that would cause the same loss as the actual gaps.

    The result has the unit of the gaps. The frequencies in the two sums need not add up to 1.

    Args:
        loss_sum: The sum of frequency times `compute_gap_loss` over the gaps.
        gap_sum: The sum of frequency times gap.
    """
    return (loss_sum / gap_sum) ** (1 / (exponent - 1))  # type: ignore[no-any-return]
