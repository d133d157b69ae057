"""A trade in words and as a table."""

from isoroute.base.quantities import duration, percent, upper_bound
from isoroute.base.words import counted, opening_of, shown
from isoroute.commands.trade.findings import Case, TradeFindings, rank_of
from isoroute.inputs.options.table import OPTIONS
from isoroute.render.page import Page, Table, clipped
from isoroute.render.stats import BRIEF_HEADER, brief_cells

_MOST_ROWS, _MOST_ERRORS = 24, 5


def settings_text(case: Case) -> str:
    return " ".join(f"{OPTIONS[key].flag} {shown(one)}" for key, one in case.settings.items())


def trade_headline(found: TradeFindings) -> str:
    front = sorted((one for one in found.cases if one.pareto), key=lambda one: one.satellites or 0)
    cases = counted(len(found.cases), "case") + f" of {found.planned:,}" * (
        len(found.cases) < found.planned
    )
    opening = (
        f"{opening_of(found.subject)}: {cases}"
        if found.subject
        else f"{cases}, each on its own ground or dates"
    )
    if not front:
        return f"{opening}, and none has a {found.ranked_by.label}."

    def best(case: Case) -> str:
        stats, gap_s = case.after_loss or case.overall, found.gap_s(case)
        assert stats and gap_s is not None
        text = (upper_bound if found.ranked_by.is_worst_case else duration)(
            gap_s, 3, found.is_daylight(case)
        )
        holes = f" (but {percent(1 - stats.coverage)} unseen)" * (stats.coverage < 1)
        return f"{text} with {counted(case.satellites or 0, 'satellite')}{holes}"

    name = found.ranked_by.label + (" after the worst loss" if front[0].after_loss else "")
    is_sampled = any(one.overall and one.overall.latitude_resolution_deg for one in front)
    if is_sampled and found.ranked_by.is_worst_case:
        name += " found"
    if front[0].satellites == front[-1].satellites:
        return f"{opening}. The best {name} is {best(front[0])}, for {settings_text(front[0])}."
    return f"{opening}. The best {name} runs from {best(front[0])} to {best(front[-1])}."


def trade_page(found: TradeFindings) -> Page:
    """Of many cases, the front and those that come nearest to it."""
    cases = [one for one in found.cases if one.overall]
    shown_ones = cases
    if len(cases) > _MOST_ROWS:
        place, counts = {}, dict[int | None, int]()
        for one in sorted(cases, key=lambda one: rank_of(one, found.ranked_by)):
            counts[one.satellites] = place[id(one)] = counts.get(one.satellites, 0) + 1
        shown_ones = sorted(cases, key=lambda one: (not one.pareto, place[id(one)]))[:_MOST_ROWS]
        shown_ones.sort(key=lambda one: (one.satellites, place[id(one)]))
    keys = list(found.cases[0].settings)
    has_loss, has_latency = (
        any(getattr(one, name) for one in cases) for name in ("after_loss", "latency")
    )
    has_pattern = "walker" not in keys and any(one.walker for one in cases)

    def row(case: Case) -> list[str]:
        assert case.overall
        own, is_daylight = dict(case.settings), found.is_daylight(case)
        if case.walker:
            own["walker"] = case.walker
        return [
            *(clipped(shown(own.get(key, "-")), 20) for key in keys + ["walker"] * has_pattern),
            f"{case.satellites:,}",
            *brief_cells(case.overall, 3, is_daylight),
            *[duration(found.gap_s(case), 3, is_daylight)] * has_loss,
            *[duration(case.latency.mean_response_s if case.latency else None)] * has_latency,
            "*" * case.pareto,
        ]

    header = [
        *(OPTIONS[key].flag[2:] for key in keys),
        *["walker"] * has_pattern,
        "satellites",
        *BRIEF_HEADER,
    ]
    header += ["after loss"] * has_loss + ["response"] * has_latency + ["front"]
    footnote = (
        f"The best {len(shown_ones)} of {len(cases):,} for their numbers of satellites; --format "
        "csv gives all."
    )
    tables = [
        Table(header, list(map(row, shown_ones)), "", footnote * (len(shown_ones) < len(cases)))
    ]
    refused = [one for one in found.cases if one.error]
    errors = [f"{settings_text(one)} is refused: {one.error}" for one in refused[:_MOST_ERRORS]]
    errors += [f"{len(refused) - _MOST_ERRORS:,} more cases are refused."] * (
        len(refused) > _MOST_ERRORS
    )
    headline = [
        trade_headline(found),
        *[f"Refused: {counted(len(refused), 'case')}; see below."] * bool(refused),
    ]
    return Page(headline, tables * bool(cases), found.assumptions, (*errors, *found.warnings))
