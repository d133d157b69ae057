"""The intermediate results of the vector method, with x in cells and y in revolutions."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from isoroute.engines.lattice import StepVector
from isoroute.planning.assumptions.summary import OrbitSummary
from isoroute.render.view import Findings
from isoroute.statistics.stats import LatitudeStats, Stats


class Family(NamedTuple):
    """One satellite's passes in one direction, with their shift vector from the first family.

    Example:
        >>> import isoroute
        >>> working = isoroute.explain("meteor-m", latitudes_deg=55).latitudes[0]
        >>> [family.direction for family in working.families]
        ['ascending', 'descending']
    """

    #: The satellite's name.
    satellite: str
    #: The pass direction, "ascending" or "descending".
    direction: str
    #: The shift in longitude from the first family, in cells, east positive.
    x_cells: float
    #: The shift in time from the first family, in revolutions.
    y_revs: float


class Node(NamedTuple):
    """A lattice node whose look ends the gap for part of the trace at a sub-model's origin.

    Example:
        >>> import isoroute
        >>> working = isoroute.explain("meteor-m", latitudes_deg=55).latitudes[0]
        >>> node = working.sub_models[0].nodes[0]
        >>> node.direction, round(node.y_revs, 1), round(node.frequency, 1)
        ('descending', 8.2, 0.8)
    """

    #: The name of the satellite that makes the look.
    satellite: str
    #: The look's pass direction, "ascending" or "descending".
    direction: str
    #: The node's longitude from the origin, in cells, east positive.
    x_cells: float
    #: The node's time after the origin, in revolutions. This is the length of the gap.
    y_revs: float
    #: The fraction of the origin's trace for which this node is the next look.
    frequency: float


class SubModel(NamedTuple):
    """One family's trace at the origin, with the later looks that end the gaps along that trace.

    Example:
        >>> import isoroute
        >>> model = isoroute.explain("meteor-m", latitudes_deg=55).latitudes[0].sub_models[0]
        >>> model.direction, [round(node.y_revs, 1) for node in model.nodes]
        ('ascending', [8.2, 14.0])
    """

    #: The name of the satellite at the origin.
    satellite: str
    #: The pass direction at the origin, "ascending" or "descending".
    direction: str
    #: The index of the origin's family in `Working.families`.
    family: int
    #: The looks that end a gap, earliest first.
    nodes: tuple[Node, ...]


@dataclass(frozen=True)
class Working:
    """The vector method's intermediate results and gap statistics at one latitude.

    A latitude that the fleet cannot see has no trace, stage, families or sub-models.

    Example:
        >>> import isoroute
        >>> working = isoroute.explain("meteor-m", latitudes_deg=55).latitudes[0]
        >>> [(gap_revs, round(frequency, 2)) for gap_revs, frequency in working.three_gaps]
        [(14, 0.45), (43, 0.08), (57, 0.47)]
    """

    #: The latitude of the parallel, in degrees.
    latitude_deg: float
    #: The length of the parallel that one pass sees, in cells. It is 0 if the parallel is not seen.
    trace_cells: float
    #: The stage of the paper's formula 18, which is the index of the step vector that sets the gaps
    #: for this trace length. It is None if the parallel is not seen.
    stage: int | None
    #: The sub-stage within that stage (formula 18), or None if the parallel is not seen.
    sub_stage: int | None
    #: The vector from the ascending trace to the descending trace of the same revolution, as
    #: (cells, revolutions). It is None if the parallel is not seen.
    transition: tuple[float, float] | None
    #: The rate at which the time of the look changes along a trace that takes minutes to sweep, in
    #: revolutions per cell. It is 0 for other traces.
    slope_revs_per_cell: float
    #: The gaps that one family would have alone, as up to three (revolutions, frequency) pairs.
    three_gaps: tuple[tuple[int, float], ...]
    #: A family for each satellite and pass direction.
    families: tuple[Family, ...]
    #: A sub-model for each family, or only one satellite's if the pattern is symmetric.
    sub_models: tuple[SubModel, ...]
    #: The gap statistics of the whole fleet on this parallel.
    stats: LatitudeStats

    def to_dict(self) -> dict[str, Any]:
        """Return this latitude's entry in the JSON output, with the statistics at its top level."""
        transition = None
        if self.transition:
            transition = dict(zip(("x_cells", "y_revs"), self.transition, strict=True))
        fields = vars(self) | {
            "transition": transition,
            "three_gaps": [
                {"gap_revs": gap_revs, "frequency": frequency}
                for gap_revs, frequency in self.three_gaps
            ],
            "families": [family._asdict() for family in self.families],
            "sub_models": [
                model._asdict() | {"nodes": [node._asdict() for node in model.nodes]}
                for model in self.sub_models
            ],
        }
        del fields["stats"]
        return fields | self.stats.to_dict()


@dataclass(frozen=True, eq=False, kw_only=True)
class ExplainFindings(Findings):
    """The data that `explain` computes, from which its tables, JSON and diagram are rendered."""

    orbit: OrbitSummary
    step_vectors: tuple[StepVector, ...]
    latitudes: tuple[Working, ...]
    #: The headline's name for the ground that `overall` describes.
    subject: str
    overall: Stats
