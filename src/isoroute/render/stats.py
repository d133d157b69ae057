"""Statistics of gaps in words, and as the cells of a table."""

from isoroute.base.quantities import GAP_NAMES, duration, percent, unit_for
from isoroute.gaps.stats import Stats, figure_of

STATS_HEADER = ("seen", "mean", "effective", "median", "95%", "longest", "its share")
BRIEF_HEADER = ("seen", "mean", "effective", "longest")


def headline(stats: Stats, ground: str, looks_last: bool = False) -> list[str]:
    """Where looks last a while, the mean gap is not the time from one look to the next."""
    ground = ground[0].upper() + ground[1:] if ground.startswith("the ") else ground
    if stats.coverage == 0:
        return [f"{ground}: never seen."]
    unseen = f"{percent(1 - stats.coverage)} of the ground is never seen" * (stats.coverage < 1)
    always = f"{percent(stats.continuous_coverage)} is under continuous cover"
    apart = " and ".join(filter(None, [unseen, always * (stats.continuous_coverage > 0)]))
    if stats.continuous_coverage == 1:
        return [f"{ground}: continuous cover, with no gaps."]
    if stats.continuous_coverage == stats.coverage:
        return [f"{ground}: {apart}."]
    opening = f"{ground}: {apart}; the rest is" if apart else f"{ground}:"
    if stats.max_gap_s is None:
        return [f"{opening} seen, but with no whole gap between two looks."]
    # A bound of 15.5 days must not be rounded to 15.
    digits = 2 if stats.max_gap_s < 9.95 * unit_for(stats.max_gap_s)[1] else 3
    mean, longest = duration(stats.mean_gap_s, 2), duration(stats.max_gap_s, digits)
    if (stats.max_open_gap_s or 0) > stats.max_gap_s:
        cut = duration(stats.max_open_gap_s)
        opening += f" unseen for up to {cut} at the window's edge; otherwise"
    return [
        f"{opening} out of view for {mean} at a time on average, never for more than {longest}."
        if looks_last
        else f"{opening} seen every {mean} on average, never more than {longest} apart.",
        f"The effective gap is {duration(stats.effective_gap_s, 2)}, and the mean wait for the "
        f"next look {duration(stats.mean_wait_s, 2)}.",
    ]


def stats_cells(stats: Stats) -> tuple[str, ...]:
    """The last is the share of gaps within 1% of the longest, which would print the same."""
    if stats.max_gap_s is None:
        note = "continuous" if stats.continuous_coverage else "-"
        return (percent(stats.coverage), note, *"-----")
    gaps_s = (stats.mean_gap_s, stats.effective_gap_s, stats.median_gap_s, stats.p95_gap_s)
    near_longest = sum(share for gap_s, share in stats.gaps if gap_s > 0.99 * stats.max_gap_s)
    return (
        percent(stats.coverage),
        *map(duration, (*gaps_s, stats.max_gap_s)),
        percent(round(near_longest, 12) or near_longest),
    )


def verdict(stats: Stats, objective: str) -> str:
    """One sentence on the gap by which a search ranks."""
    if stats.continuous_coverage == 1:
        return "The cover is continuous."
    if stats.coverage == 0:
        return "None of the ground is seen."
    gap = f"he {GAP_NAMES[objective]} is {duration(figure_of(stats, objective), 4)}"
    if stats.coverage < 1:
        return f"{percent(1 - stats.coverage)} of the ground is never seen; elsewhere t{gap}."
    return f"T{gap}."


def brief_cells(stats: Stats, digits: int) -> tuple[str, ...]:
    gaps_s = (stats.mean_gap_s, stats.effective_gap_s, stats.max_gap_s)
    return (percent(stats.coverage), *(duration(gap_s, digits) for gap_s in gaps_s))
