"""Months, latency and losses, in words and as tables."""

from datetime import timedelta

import numpy as np

from isoroute.base.quantities import duration, percent, upper_bound
from isoroute.base.words import counted, listed
from isoroute.commands.revisit.findings import RevisitFindings
from isoroute.commands.revisit.losses import Loss
from isoroute.model import earth
from isoroute.render.page import Table, clipped
from isoroute.render.stats import STATS_HEADER, stats_cells
from isoroute.statistics.stats import Latency

_MOST_MONTHS, _MOST_PLACES = 24, 20
_LATENCY_HEADER = ("mean", "median", "95%", "longest", "response")


def usable_sentences(found: RevisitFindings) -> list[str]:
    return [text for text in (_worst_month(found), _delivery(found), _losses(found)) if text]


def usable_tables(found: RevisitFindings) -> list[Table]:
    return [*_month_table(found), *_latency_table(found), *_loss_table(found)]


def _only_place_months(found: RevisitFindings) -> bool:
    return bool(found.months and found.by_place and len(found.by_place.table.figures) == 1)


def _worst_month(found: RevisitFindings) -> str:
    """Of those that the window holds whole."""
    if not _only_place_months(found) or not found.is_cloudy or not found.overall.coverage:
        return ""
    months = found.places[0].months[whole_months(found)]
    if len(months) < 2:
        return ""
    worst = min(months, key=lambda one: one.chance_of_clear_look)
    return (worst.chance_of_clear_look < 1) * (
        f"The chance of a clear look in a month is lowest in {worst.month}: "
        f"{percent(worst.chance_of_clear_look)}."
    )


def whole_months(found: RevisitFindings) -> slice:
    """The window may cut its first and its last."""
    span = found.evaluation.plan.scenario.span
    start, end = (earth.moment(one).astimezone(span.zone) for one in (span.start_s, span.end_s))
    # A day may be missing from a leap year.
    is_whole = end.day == 1 or (end + timedelta(days=1)).day == 1
    return slice(int(start.day > 1), len(found.months) - (not is_whole))


def _month_table(found: RevisitFindings) -> list[Table]:
    if not _only_place_months(found):
        return []
    months, decimals = found.places[0].months, int(not found.parallels.are_points)
    whole = months[whole_months(found)]
    rows = [
        (
            one.month + " (part)" * (one not in whole),
            f"{one.looks:,.{decimals}f}",
            f"{one.clear_looks:,.1f}",
            percent(one.chance_of_clear_look),
        )
        for one in months[:_MOST_MONTHS]
    ]
    footnote = f"The first {len(rows)} of {len(months):,} months; --format json gives all."
    header = ("month", "looks", "clear", "at least one")
    return [Table(header, rows, "", footnote * (len(rows) < len(months)), (0,))]


def _delivery(found: RevisitFindings) -> str:
    if not (latency := found.latency) or not found.overall.coverage:
        return ""
    response = (
        f" From a request to its first {'clear ' * found.is_cloudy}picture takes "
        f"{duration(latency.mean_response_s, 2)} on average."
    ) * (latency.mean_response_s is not None)
    if latency.max_s is None:
        return (
            f"Some looks never reach a station, so there is no mean or longest latency.{response}"
        )
    if latency.max_s < 1e-3:
        return (
            f"Every look{' found' * (not found.parallels.are_points)} is made during a "
            f"contact.{response}"
        )
    longest = upper_bound(latency.max_s)
    bound = f", never after more than {longest}"
    if not found.parallels.are_points:
        bound = f"; the longest latency found is {longest}"
    return (
        f"A look reaches a station after {duration(latency.mean_s, 2)} on average{bound}.{response}"
    )


def _latency_cells(latency: Latency | None) -> list[str]:
    assert latency
    return list(map(duration, latency.to_dict().values()))


def _latency_table(found: RevisitFindings) -> list[Table]:
    if not found.latency or not found.overall.coverage:
        return []
    rows, footnote = [("all", *_latency_cells(found.latency))], ""
    if found.by_place and found.by_place.extras.latency is not None and found.is_by_place:
        means_s = found.by_place.extras.latency[:, 0]
        shown = np.arange(len(means_s))
        if len(shown) > _MOST_PLACES:
            shown = np.argsort(-means_s, kind="stable")[:_MOST_PLACES]
            footnote = f"The {len(shown)} slowest of {len(means_s):,} places."
        places = found.each_place(shown.tolist())
        own = [(clipped(one.name, 24), *_latency_cells(one.latency)) for one in places]
        rows = own + rows * (len(means_s) > 1)
    return [Table(("latency", *_LATENCY_HEADER), rows, "", footnote, (0,))]


def _losses(found: RevisitFindings) -> str:
    if not (after := found.after_loss) or not (after.worst.satellites and found.overall.coverage):
        return ""
    objective = found.request.ranked_by

    def outcome(loss: Loss, says_which: bool = True) -> str:
        stats, gap_s = loss.overall, objective.get_value(loss.overall)
        is_sampled = objective.is_worst_case and stats.latitude_resolution_deg
        name = f"{objective.label} found" if is_sampled else objective.label
        if gap_s is not None:
            text = (upper_bound if objective.is_worst_case else duration)(
                gap_s, 3, found.is_daylight
            )
            text = f"{'an' if name[0] == 'e' else 'a'} {name} of {text}"
        elif stats.continuous_coverage:
            text = "no gap"
        else:
            text = "no bound on the gaps" if stats.mean_gap_s else "no whole gap"
        if (stats.max_open_gap_s or 0) > (stats.max_gap_s or 0):
            cut = upper_bound(stats.max_open_gap_s or 0, 3, found.is_daylight)
            text = f"a wait of {cut} at the window's edge, and otherwise {text}"
        if stats.coverage < found.overall.coverage - 1e-3 * (found.overall.coverage < 1):
            unseen = f"{percent(1 - stats.coverage)} unseen"
            text = f"{unseen}, and elsewhere {text}" if stats.coverage else "nothing seen"
        return f"({listed(loss.satellites, 3)}) " * says_which + f"leaves {text}"

    count = counted(len(after.worst.satellites), "satellite")
    if after.cases == 1 and after.exhaustive:
        return f"Any loss of {count} {outcome(after.worst, False)}."
    among = " found" * (not after.exhaustive)
    return (
        f"The worst loss of {count}{among} {outcome(after.worst)}; the best{among} "
        f"{outcome(after.best)}."
    )


def _loss_table(found: RevisitFindings) -> list[Table]:
    if not (after := found.after_loss) or not (after.worst.satellites and found.overall.coverage):
        return []
    cases = [("worst", after.worst), ("best", after.best)]
    cases = [("any", after.worst)] if after.cases == 1 and after.exhaustive else cases
    cases.insert(0, ("none", Loss((), found.overall, found.latency)))
    rows = [
        (
            label + f": {clipped(listed(loss.satellites, 2), 28)}" * (label in ("worst", "best")),
            *stats_cells(loss.overall, found.is_daylight)[:-1],
            *([duration(loss.latency.mean_response_s)] if loss.latency else []),
        )
        for label, loss in cases
    ]
    header = ("loss", *STATS_HEADER[:-1], *["response"] * bool(found.latency))
    return [Table(header, rows, "", "", (0,))]
