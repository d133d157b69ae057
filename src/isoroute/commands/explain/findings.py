"""The vector method's working. Across, the unit is the cell; up, the revolution."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from isoroute.engines.lattice import StepVector
from isoroute.planning.assumptions import OrbitSummary
from isoroute.render.view import Findings
from isoroute.statistics.stats import LatitudeStats, Stats


class Family(NamedTuple):
    """One satellite on one side of its orbit, and its shift from the first family."""

    satellite: str
    direction: str
    x_cells: float
    y_revs: float


class Node(NamedTuple):
    """A look that ends the gap `y_revs` for a share of the trace at the origin."""

    satellite: str
    direction: str
    x_cells: float
    y_revs: float
    frequency: float


class SubModel(NamedTuple):
    """One family at the origin, and the nodes that take over its trace, from the lowest up."""

    satellite: str
    direction: str
    #: Where that family stands in the latitude's `families`.
    family: int
    nodes: tuple[Node, ...]


@dataclass(frozen=True)
class Working:
    """One latitude. Out of reach it has no trace, stage or sub-model."""

    latitude_deg: float
    trace_cells: float
    stage: int | None
    sub_stage: int | None
    #: From an ascending node to the descending one of the same revolution.
    transition: tuple[float, float] | None
    #: How time runs along a trace that takes minutes; otherwise 0.
    slope_revs_per_cell: float
    #: Gap (revolutions) and frequency of one family alone.
    three_gaps: tuple[tuple[int, float], ...]
    families: tuple[Family, ...]
    sub_models: tuple[SubModel, ...]
    stats: LatitudeStats

    def to_dict(self) -> dict[str, Any]:
        transition = self.transition and dict(
            zip(("x_cells", "y_revs"), self.transition, strict=True)
        )
        own = vars(self) | {
            "transition": transition,
            "three_gaps": [{"gap_revs": gap, "frequency": share} for gap, share in self.three_gaps],
            "families": [family._asdict() for family in self.families],
            "sub_models": [
                model._asdict() | {"nodes": [node._asdict() for node in model.nodes]}
                for model in self.sub_models
            ],
        }
        return {key: own[key] for key in own if key != "stats"} | self.stats.to_dict()


@dataclass(frozen=True, eq=False, kw_only=True)
class ExplainFindings(Findings):
    orbit: OrbitSummary
    step_vectors: tuple[StepVector, ...]
    latitudes: tuple[Working, ...]
    #: The ground that `overall` describes, in words.
    subject: str
    overall: Stats
