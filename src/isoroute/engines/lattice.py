"""The lattice of one satellite's crossings of a parallel, and its three gaps.

Across, the unit is the cell: 1/T of a turn. Up, it is the revolution. Numbers in brackets are
the paper's formulas.
"""

from typing import NamedTuple


class StepVector(NamedTuple):
    """A lattice node that comes closer to the time axis than any before it (formula 15)."""

    x_cells: float
    y_revs: int
    #: How many of this vector fit into the one before. The first and last have none.
    multiplier: int | None


def step_vectors(revolutions: float, days: int) -> tuple[StepVector, ...]:
    """Lattice vectors that close in on the time axis from alternate sides (15).

    This is Euclid's algorithm, in whole numbers even where `revolutions` is a real number.
    """
    numerator, scale = revolutions.as_integer_ratio()
    before, now = (numerator, 0), (-days * scale, 1)
    vectors = [StepVector(revolutions, 0, None)]
    while now[0]:
        multiplier = abs(before[0]) // abs(now[0])
        vectors.append(StepVector(now[0] / scale, now[1], multiplier))
        before, now = now, (before[0] + multiplier * now[0], before[1] + multiplier * now[1])
    return (*vectors, StepVector(0.0, now[1], None))


def sub_cycle_days(vectors: tuple[StepVector, ...]) -> tuple[int, ...]:
    """The days after which the track comes closer to itself than before, short of repeating."""
    revolutions, days = vectors[0].x_cells, -vectors[1].x_cells
    near = {round(step.y_revs * days / revolutions) for step in vectors[2:-1]}
    return tuple(sorted(near - {0, round(days)}))


def stage_of(vectors: tuple[StepVector, ...], trace_cells: float) -> tuple[int, int]:
    """Stage and sub-stage (18). A trace shorter than a cell belongs to the very last."""
    for stage in range(1, len(vectors) - 1):
        before, now = abs(vectors[stage - 1].x_cells), abs(vectors[stage].x_cells)
        if now + abs(vectors[stage + 1].x_cells) <= trace_cells:
            return stage, max(1, 1 - int((trace_cells - before) // now))
    return len(vectors) - 2, vectors[-2].multiplier or 1


def three_gaps(vectors: tuple[StepVector, ...], trace_cells: float) -> dict[int, float]:
    """Frequency by gap, in revolutions, for one satellite on one side of its orbit (21-23)."""
    if trace_cells <= abs(vectors[-2].x_cells):
        return {vectors[-1].y_revs: 1.0}
    stage, sub_stage = stage_of(vectors, trace_cells)
    before, step = vectors[stage - 1], vectors[stage]
    near_cells = abs(before.x_cells) - (sub_stage - 1) * abs(step.x_cells)
    near_revs = before.y_revs + (sub_stage - 1) * step.y_revs
    gaps: dict[int, float] = {}
    for revs, frequency in (
        (step.y_revs, 1 - abs(step.x_cells) / trace_cells),
        (near_revs, 1 - near_cells / trace_cells),
        (near_revs + step.y_revs, (near_cells + abs(step.x_cells)) / trace_cells - 1),
    ):
        if frequency > 0:
            gaps[revs] = gaps.get(revs, 0.0) + frequency
    return dict(sorted(gaps.items()))
