"""How often satellites see the ground: the exact distribution of revisit gaps.

>>> import isoroute
>>> result = isoroute.revisit(isoroute.mission("sentinel-2"), latitudes_deg=[0, 30, 45])
>>> round(result.overall.effective_gap_s / 86400, 1)
3.5

Only the names in `__all__` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from isoroute.base.commands import COMMANDS
from isoroute.base.errors import InputError
from isoroute.base.version import __version__ as __version__

if TYPE_CHECKING:
    from isoroute.base.notes import Note
    from isoroute.commands.design import BestWalker, Count, Design, Placed, design_constellation
    from isoroute.commands.explain import (
        Explanation,
        Family,
        Node,
        StepVector,
        SubModel,
        Working,
        explain,
    )
    from isoroute.commands.maps import RevisitMap, revisit_map
    from isoroute.commands.missions import Catalogue, Satellites, missions
    from isoroute.commands.orbits import Candidate, RepeatOrbits, repeat_orbits
    from isoroute.commands.overpasses import Overpass, Overpasses, overpasses
    from isoroute.commands.result import Result
    from isoroute.commands.revisit import revisit
    from isoroute.commands.revisit.compliance import Compliance
    from isoroute.commands.revisit.groups import Group
    from isoroute.commands.revisit.losses import AfterLoss, Loss
    from isoroute.commands.revisit.result import Revisit
    from isoroute.commands.timeline import Event, Period, PeriodGroup, Spread, Timeline, timeline
    from isoroute.commands.trade import Case, Trade, trade
    from isoroute.inputs.sources import Fleet, fleet, mission
    from isoroute.model.cycle import RepeatCycle
    from isoroute.model.span import Window
    from isoroute.planning.assumptions.summary import OrbitSummary
    from isoroute.statistics.stats import (
        Gap,
        Latency,
        LatitudeStats,
        Month,
        OverallStats,
        Percentile,
        PlaceStats,
        Stats,
    )

__all__ = [
    "AfterLoss",
    "BestWalker",
    "Candidate",
    "Case",
    "Catalogue",
    "Compliance",
    "Count",
    "Design",
    "Event",
    "Explanation",
    "Family",
    "Fleet",
    "Gap",
    "Group",
    "InputError",
    "Latency",
    "LatitudeStats",
    "Loss",
    "Month",
    "Node",
    "Note",
    "OrbitSummary",
    "OverallStats",
    "Overpass",
    "Overpasses",
    "Percentile",
    "Period",
    "PeriodGroup",
    "PlaceStats",
    "Placed",
    "RepeatCycle",
    "RepeatOrbits",
    "Result",
    "Revisit",
    "RevisitMap",
    "Satellites",
    "Spread",
    "Stats",
    "StepVector",
    "SubModel",
    "Timeline",
    "Trade",
    "Window",
    "Working",
    "design_constellation",
    "explain",
    "fleet",
    "mission",
    "missions",
    "overpasses",
    "repeat_orbits",
    "revisit",
    "revisit_map",
    "timeline",
    "trade",
]

#: Modules with the public names that belong to no single command.
_SHARED_MODULES = (
    "inputs.sources",
    "base.notes",
    "model.cycle",
    "model.span",
    "statistics.stats",
    "planning.assumptions.summary",
    "commands.result",
)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """Import each name when first used, so that the command starts without NumPy and Numba."""
        command_modules = {
            command.function: f"commands.{command.module or command.name}"
            for command in COMMANDS.values()
        }
        if name in command_modules:
            modules = [command_modules[name]]
        else:
            modules = [*_SHARED_MODULES, *command_modules.values()]
        if name in __all__:
            for module in modules:
                if definition := getattr(import_module(f"isoroute.{module}"), name, None):
                    globals()[name] = definition
                    return definition
        raise AttributeError(f"module 'isoroute' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
