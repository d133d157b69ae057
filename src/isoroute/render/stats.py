"""Statistics of gaps in words, and as the cells of a table."""

import math
from functools import partial

from isoroute.base.figures_of_merit import FigureOfMerit
from isoroute.base.quantities import duration, percent, upper_bound
from isoroute.base.words import opening_of
from isoroute.statistics.stats import OverallStats, PlaceStats, Stats

STATS_HEADER = ("seen", "mean", "effective", "median", "95%", "longest", "its share")
#: Under clouds a percentile is the mean of its bin, whose top may be this many times as long.
_BIN_WIDTH = 1 + 2**-10
BRIEF_HEADER = ("seen", "mean", "effective", "longest")


def headline(
    stats: Stats,
    ground: str,
    looks_last: bool = False,
    dated: bool = False,
    whole: str = "the ground",
    *,
    is_cloudy: bool = False,
    is_daylight: bool = False,
) -> list[str]:
    """Where looks last a while, the mean gap is not the time from one look to the next."""
    about = partial(duration, is_daylight=is_daylight)
    at_most = partial(upper_bound, is_daylight=is_daylight)
    ground = opening_of(ground)
    spacing = _spacing_text(stats)
    not_seen = ("not seen" if dated or spacing else "never seen") + " clear" * is_cloudy
    sampled = f", as found on {spacing}" * bool(spacing)
    if stats.coverage == 0:
        return [f"{ground}: {not_seen}{sampled}."]
    unseen = f"{percent(1 - stats.coverage)} of {whole} is {not_seen}" * (stats.coverage < 1)
    always = f"{percent(stats.continuous_coverage)} is under continuous cover"
    apart = " and ".join(filter(None, [unseen, always * (stats.continuous_coverage > 0)]))
    if stats.continuous_coverage == 1:
        return [f"{ground}: continuous cover, with no gaps{sampled}."]
    if stats.continuous_coverage == stats.coverage:
        return [f"{ground}: {apart}{sampled}."]
    opening = f"{ground}: {apart}; the rest is" if apart else f"{ground}:"
    if stats.mean_gap_s is None or stats.p95_gap_s is None:
        return [f"{opening} seen, but with no whole gap between two looks{sampled}."]
    mean, seen = about(stats.mean_gap_s, 2), "seen clear" if is_cloudy else "seen"
    if stats.max_open_gap_s and stats.max_open_gap_s > (stats.max_gap_s or 0):
        cut = at_most(stats.max_open_gap_s)
        opening += " perhaps" * is_cloudy
        opening += f" unseen for as long as {cut} at the window's edge; otherwise"
    usually = f"{seen} every {mean}"
    if looks_last:
        usually = f"{'without a clear view' if is_cloudy else 'out of view'} for {mean} at a time"
    if stats.max_gap_s is None:
        bound = f"; 95% of the gaps last at most {at_most(stats.p95_gap_s * _BIN_WIDTH)}"
    elif spacing:
        bound = f". The longest gap found is {at_most(stats.max_gap_s)}, on {spacing}"
    elif looks_last:
        bound = f", never for more than {at_most(stats.max_gap_s)}"
    else:
        bound = f", never more than {at_most(stats.max_gap_s)} apart"
    return [
        f"{opening} {usually} on average{bound}.",
        f"The effective gap is {about(stats.effective_gap_s, 2)}, and the mean wait for the "
        f"next {'clear ' * is_cloudy}look {about(stats.mean_wait_s, 2)}.",
    ]


def stats_cells(stats: Stats, is_daylight: bool = False) -> tuple[str, ...]:
    """The last is the share of gaps within 1% of the longest, which would print the same."""
    if stats.mean_gap_s is None:
        note = "continuous" if stats.continuous_coverage else "-"
        return (_seen(stats), note, *"-----")
    gaps_s = (stats.mean_gap_s, stats.effective_gap_s, stats.median_gap_s, stats.p95_gap_s)
    cells = (_seen(stats), *(duration(one, 3, is_daylight) for one in (*gaps_s, stats.max_gap_s)))
    if stats.max_gap_s is None:
        return (*cells, "-")
    near_longest = sum(share for gap_s, share in stats.gaps if gap_s > 0.99 * stats.max_gap_s)
    return (*cells, percent(round(near_longest, 12) or near_longest or 1e-12))


def verdict(stats: Stats, objective: FigureOfMerit, is_daylight: bool = False) -> str:
    """One sentence on the gap by which a search ranks, and on the longest."""
    spacing = _spacing_text(stats)
    sampled = f", on {spacing}" * bool(spacing)
    if stats.continuous_coverage == 1:
        return f"The cover is continuous{sampled}."
    if stats.coverage == 0 or stats.max_gap_s is None:
        return "None of the ground is seen." if stats.coverage == 0 else "No whole gap was found."
    found, longest = " found" * bool(spacing), upper_bound(stats.max_gap_s, 4, is_daylight)
    gaps = f"he longest gap{found} is {longest}{sampled}"
    if not objective.is_worst_case:
        ranked = f"{objective.label} is {duration(objective.get_value(stats), 4, is_daylight)}"
        gaps = f"he {ranked}, and the longest{found} {longest}{sampled}"
    if (open_s := stats.max_open_gap_s or 0) > stats.max_gap_s:
        gaps += (
            f", but some ground waits {upper_bound(open_s, 4, is_daylight)} at the window's edge"
        )
    if stats.coverage < 1:
        return f"{percent(1 - stats.coverage)} of the ground is never seen; elsewhere t{gaps}."
    return f"T{gaps}."


def format_figure(figure: FigureOfMerit, value: float, is_daylight: bool = False) -> str:
    if figure.unit == "s":
        return duration(value, is_daylight=is_daylight)
    return percent(value) if figure.unit == "%" else f"{value:,.1f}"


def brief_cells(stats: Stats, digits: int, is_daylight: bool = False) -> tuple[str, ...]:
    gaps_s = (stats.mean_gap_s, stats.effective_gap_s, stats.max_gap_s)
    return (_seen(stats), *(duration(gap_s, digits, is_daylight) for gap_s in gaps_s))


def _seen(stats: Stats) -> str:
    """Where a hole may lie between the parallels, all of the ground is not known to be seen."""
    return "~" * (stats.coverage == 1 and bool(_spacing_text(stats))) + percent(stats.coverage)


def _spacing_text(stats: Stats) -> str:
    """Nothing, unless a longer gap or unseen ground may lie between the parallels."""
    if not isinstance(stats, OverallStats | PlaceStats) or not stats.latitude_resolution_deg:
        return ""
    step_deg = 10.0 ** (math.floor(math.log10(stats.latitude_resolution_deg)) - 1)
    apart_deg = math.ceil(stats.latitude_resolution_deg / step_deg - 1e-6) * step_deg
    return f"parallels up to {apart_deg:.9f}".rstrip("0").rstrip(".") + "° apart"
