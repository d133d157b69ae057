"""The lattice of one satellite's crossings of a parallel, and the closed form of its three gaps.

Longitude (x) is in cells of 1/T turn, where T is the number of revolutions in the repeat cycle.
Time (y) is in revolutions. Formula numbers are those of the paper.
"""

from typing import NamedTuple


class StepVector(NamedTuple):
    """A lattice node that comes closer to the time axis than any before it (formula 15).

    Example:
        >>> import isoroute
        >>> isoroute.explain("meteor-m").step_vectors[2]
        StepVector(x_cells=3.0, y_revs=14, multiplier=4)
    """

    #: The offset in longitude, east positive, in cells. A parallel has one cell for each revolution
    #: of the repeat cycle.
    x_cells: float
    #: The offset in time, in revolutions.
    y_revs: int
    #: How many times this vector's x fits into that of the previous one. It is None for the first
    #: and the last vector.
    multiplier: int | None


def compute_step_vectors(revolutions: float, days: int) -> tuple[StepVector, ...]:
    """Compute the lattice vectors that approach the time axis from alternate sides (formula 15).

    This is Euclid's algorithm. It runs on integers even if `revolutions` is not a whole number.
    """
    numerator, denominator = revolutions.as_integer_ratio()
    previous_x, previous_y = numerator, 0
    x, y = -days * denominator, 1
    vectors = [StepVector(revolutions, 0, None)]
    while x:
        multiplier = abs(previous_x) // abs(x)
        vectors.append(StepVector(x / denominator, y, multiplier))
        previous_x, x = x, previous_x + multiplier * x
        previous_y, y = y, previous_y + multiplier * y
    return (*vectors, StepVector(0.0, y, None))


def find_sub_cycle_days(vectors: tuple[StepVector, ...]) -> tuple[int, ...]:
    """Return the sub-cycles: the days after which the ground track is closer than ever before.

    The repeat cycle itself is not included.
    """
    revolutions, days = vectors[0].x_cells, -vectors[1].x_cells
    approach_days = {round(step.y_revs * days / revolutions) for step in vectors[2:-1]}
    return tuple(sorted(approach_days - {0, round(days)}))


def find_stage(vectors: tuple[StepVector, ...], trace_cells: float) -> tuple[int, int]:
    """Return the paper's stage and sub-stage for a trace of this length (formula 18).

    A trace shorter than a cell belongs to the last sub-stage of the last stage.
    """
    for stage in range(1, len(vectors) - 1):
        previous_cells, step_cells = abs(vectors[stage - 1].x_cells), abs(vectors[stage].x_cells)
        if step_cells + abs(vectors[stage + 1].x_cells) <= trace_cells:
            return stage, max(1, 1 - int((trace_cells - previous_cells) // step_cells))
    return len(vectors) - 2, vectors[-2].multiplier or 1


def compute_three_gaps(vectors: tuple[StepVector, ...], trace_cells: float) -> dict[int, float]:
    """Return the frequency of each gap (revolutions) for one satellite and one pass direction.

    There are at most three different gaps (formulas 21-23).
    """
    if trace_cells <= abs(vectors[-2].x_cells):
        return {vectors[-1].y_revs: 1.0}
    stage, sub_stage = find_stage(vectors, trace_cells)
    previous, step = vectors[stage - 1], vectors[stage]
    near_cells = abs(previous.x_cells) - (sub_stage - 1) * abs(step.x_cells)
    near_revs = previous.y_revs + (sub_stage - 1) * step.y_revs
    frequency_by_gap: dict[int, float] = {}
    for gap_revs, frequency in (
        (step.y_revs, 1 - abs(step.x_cells) / trace_cells),
        (near_revs, 1 - near_cells / trace_cells),
        (near_revs + step.y_revs, (near_cells + abs(step.x_cells)) / trace_cells - 1),
    ):
        if frequency > 0:
            frequency_by_gap[gap_revs] = frequency_by_gap.get(gap_revs, 0.0) + frequency
    return dict(sorted(frequency_by_gap.items()))
