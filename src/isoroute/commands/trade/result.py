"""A trade as users get it."""

import json
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from isoroute.commands.result import Result
from isoroute.commands.trade.findings import Case, TradeFindings
from isoroute.commands.trade.table import trade_page
from isoroute.render.page import Chart, Page
from isoroute.render.view import View
from isoroute.statistics.stats import FIGURES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class TradeView(View[TradeFindings]):
    command = rerun = "trade"

    def __init__(self, findings: TradeFindings) -> None:
        super().__init__(findings)
        self._rows = list(map(_flat, findings.cases))
        self.columns = tuple(
            {key: None for row in sorted(self._rows, key=len, reverse=True) for key in row}
        )

    def page(self) -> Page:
        return trade_page(self.findings)

    def fields(self) -> dict[str, Any]:
        return {
            "objective": self.findings.objective,
            "cases": [case.to_dict() for case in self.findings.cases],
            "assumptions": list(self.findings.assumptions),
        }

    def rows(self) -> list[list[Any]]:
        return [[row.get(key) for key in self.columns] for row in self._rows]

    def draw(self, figure: "Figure") -> None:
        from isoroute.commands.trade import figures

        figures.whole(self.findings, figure)

    def report_charts(self) -> list[Chart]:
        from isoroute.commands.trade import figures

        return [partial(figures.front, self.findings)]


def _flat(case: Case) -> dict[str, Any]:
    row = {
        key: json.dumps(one) if isinstance(one, list) else one for key, one in case.settings.items()
    }
    row |= {"satellites": case.satellites} | ({"pattern": case.walker} if case.walker else {})
    row |= {name: getattr(case.overall, name, None) for name in FIGURES}
    if case.after_loss:
        row |= {f"after_loss_{name}": getattr(case.after_loss, name) for name in FIGURES}
    if case.latency:
        row |= {
            "mean_latency_s": case.latency.mean_s,
            "mean_response_s": case.latency.mean_response_s,
        }
    return row | {"pareto": case.pareto, "error": case.error}


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Trade(Result):
    """Every combination of the settings that vary. The last of them changes fastest."""

    _view: TradeView
    cases: tuple[Case, ...]
    objective: str
    assumptions: tuple[str, ...]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the gap against the satellites, with the Pareto front."""
        from isoroute.render.style import on_axes

        return on_axes(self._view.report_charts()[0], ax, self._view.findings.caption)
