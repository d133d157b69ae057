"""The data of the gap charts in display units, shared by Matplotlib figures and the explorer."""

from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.quantities import choose_gap_unit
from isoroute.commands.revisit.findings import RevisitFindings

#: A longest gap between the latitudes is marked only if it exceeds the curve by this factor.
_MIN_PEAK_RATIO = 1.01
#: Under clouds the gaps have no maximum, so only this fraction of them is drawn.
PLOTTED_FRACTION_UNDER_CLOUDS = 0.995
#: The number of histogram bars, which stay distinct at the width of half a page.
_BAR_COUNT = 40
#: The cumulative curve has at most this many steps, about one for each pixel.
_MAX_CURVE_STEPS = 2000


class LatitudeChart(NamedTuple):
    """The series of the chart of gaps against latitude, with gaps in `unit`."""

    latitude_deg: Floats
    #: The gaps at each latitude, by the key of the statistic. NaN where there is no gap.
    gaps: dict[str, Floats]
    #: The fraction of each parallel that is never seen.
    unseen: Floats
    #: The fraction of each parallel that is always in view.
    continuous: Floats
    #: The latitude and length of the longest gap, if it lies between the rows and exceeds theirs.
    peak: tuple[float, float] | None
    unit: str
    unit_s: float


class Histogram(NamedTuple):
    """The bars and the cumulative curve of a gap distribution, with gaps in `unit`."""

    #: The gap at the centre of each bar.
    middles: Floats
    #: The fraction of the gaps in each bar.
    shares: Floats
    width: float
    #: The gaps at which the cumulative curve steps.
    gaps: Floats
    cumulative: Floats
    effective: float
    unit: str


def choose_plotted_statistics(findings: RevisitFindings) -> dict[str, str]:
    """Return the key and label of each statistic drawn against latitude, the largest first."""
    is_unbounded = findings.is_cloudy and findings.overall.max_gap_s is None
    top = {"p95_gap_s": "95th percentile"} if is_unbounded else {"max_gap_s": "longest"}
    return top | {"effective_gap_s": "effective", "mean_gap_s": "mean"}


def build_latitude_chart(findings: RevisitFindings, unit: str = "") -> LatitudeChart:
    """Collect the gap statistics and coverage of each latitude, sorted from south to north."""
    top_s = findings.overall.max_gap_s or findings.overall.p95_gap_s or 3 * 3600
    unit, unit_s = choose_gap_unit(top_s, findings.is_daylight, unit)
    order = np.argsort(findings.parallels.latitude_deg)

    def get_column(name: str) -> Floats:
        """Return one statistic for each latitude, from south to north."""
        return findings.by_latitude.get_column(name)[order]

    gaps = {name: get_column(name) / unit_s for name in choose_plotted_statistics(findings)}
    ground_fractions = 1 - get_column("coverage"), get_column("continuous_coverage")
    peak_deg, longest = (
        findings.overall.max_gap_latitude_deg,
        (findings.overall.max_gap_s or 0) / unit_s,
    )
    is_higher = longest > _MIN_PEAK_RATIO * np.fmax.reduce(
        get_column("max_gap_s") / unit_s, initial=0.0
    )
    peak = (peak_deg, longest) if is_higher and peak_deg is not None else None
    return LatitudeChart(
        findings.parallels.latitude_deg[order], gaps, *ground_fractions, peak, unit, unit_s
    )


def build_gap_histogram(findings: RevisitFindings, unit: str = "") -> Histogram:
    """Bin the overall gaps, of which there must be some, and compute their cumulative curve.

    The first bar is centred on zero, and the last on the longest gap that is drawn.
    """
    stats = findings.overall
    gap_s, frequency = np.array(stats.gaps).T
    if stats.max_gap_s is None:
        plotted = slice(np.searchsorted(np.cumsum(frequency), PLOTTED_FRACTION_UNDER_CLOUDS) + 1)
        gap_s, frequency = gap_s[plotted], frequency[plotted]
    unit, unit_s = choose_gap_unit(gap_s[-1], findings.is_daylight, unit)
    gaps, width = gap_s / unit_s, gap_s[-1] / unit_s / _BAR_COUNT
    shares = np.bincount(np.round(gaps / width).astype(np.int64), frequency).astype(float)
    # Keep one step for each small interval of the axis. More would not be visible.
    is_step = np.append(np.diff(np.floor(gaps / gaps[-1] * _MAX_CURVE_STEPS)) > 0, True)
    curve = np.append(0, gaps[is_step]), np.append(0, np.cumsum(frequency)[is_step])
    effective = (stats.effective_gap_s or 0) / unit_s
    return Histogram(width * np.arange(len(shares)), shares, width, *curve, effective, unit)
