"""The numbers behind the charts of gaps, in human units. Figures and the explorer share them."""

from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.quantities import unit_for, without_days
from isoroute.commands.revisit.findings import RevisitFindings

_VISIBLY_HIGHER = 1.01
#: Clouds leave no longest gap, so only this share of the gaps is drawn.
SHOWN_UNDER_CLOUDS = 0.995
_BARS = 40
_CURVE_POINTS = 2000


class ByLatitude(NamedTuple):
    latitude_deg: Floats
    #: By the keys of `lines_of`; NaN where there is no gap.
    gaps: dict[str, Floats]
    unseen: Floats
    continuous: Floats
    #: The latitude and length of the longest gap, if it lies between the rows and tops them all.
    peak: tuple[float, float] | None
    unit: str
    unit_s: float


class Histogram(NamedTuple):
    middles: Floats
    shares: Floats
    width: float
    #: The corners of the cumulative curve.
    gaps: Floats
    cumulative: Floats
    effective: float
    unit: str


def lines_of(found: RevisitFindings) -> dict[str, str]:
    """The figures that are drawn, the highest first, with their labels."""
    is_unbounded = found.is_cloudy and found.overall.max_gap_s is None
    top = {"p95_gap_s": "95th percentile"} if is_unbounded else {"max_gap_s": "longest"}
    return top | {"effective_gap_s": "effective", "mean_gap_s": "mean"}


def gaps_by_latitude(found: RevisitFindings, unit: str = "") -> ByLatitude:
    top_s = found.overall.max_gap_s or found.overall.p95_gap_s or 3 * 3600
    unit, unit_s = unit_for(top_s, unit or without_days(top_s) * found.is_daylight)
    order = np.argsort(found.parallels.latitude_deg)

    def column(name: str) -> Floats:
        return found.by_latitude.column(name)[order]

    gaps = {name: column(name) / unit_s for name in lines_of(found)}
    shares = 1 - column("coverage"), column("continuous_coverage")
    peak_deg, longest = found.overall.max_gap_latitude_deg, (found.overall.max_gap_s or 0) / unit_s
    is_higher = longest > _VISIBLY_HIGHER * np.fmax.reduce(
        column("max_gap_s") / unit_s, initial=0.0
    )
    peak = (peak_deg, longest) if is_higher and peak_deg is not None else None
    return ByLatitude(found.parallels.latitude_deg[order], gaps, *shares, peak, unit, unit_s)


def histogram(found: RevisitFindings, unit: str = "") -> Histogram:
    """For an answer that has gaps. Bars are centred on 0 and on the longest gap that is shown."""
    stats = found.overall
    gap_s, frequency = np.array(stats.gaps).T
    if stats.max_gap_s is None:
        shown = slice(np.searchsorted(np.cumsum(frequency), SHOWN_UNDER_CLOUDS) + 1)
        gap_s, frequency = gap_s[shown], frequency[shown]
    unit, unit_s = unit_for(gap_s[-1], unit or without_days(gap_s[-1]) * found.is_daylight)
    gaps, width = gap_s / unit_s, gap_s[-1] / unit_s / _BARS
    shares = np.bincount(np.round(gaps / width).astype(np.int64), frequency).astype(float)
    # One corner for each sliver of the axis is as many as can be seen.
    corner = np.append(np.diff(np.floor(gaps / gaps[-1] * _CURVE_POINTS)) > 0, True)
    curve = np.append(0, gaps[corner]), np.append(0, np.cumsum(frequency)[corner])
    effective = (stats.effective_gap_s or 0) / unit_s
    return Histogram(width * np.arange(len(shares)), shares, width, *curve, effective, unit)
