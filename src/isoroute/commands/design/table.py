"""A designed constellation, in words and as tables."""

from isoroute.base.quantities import duration, lower_bound, percent, upper_bound
from isoroute.base.words import counted
from isoroute.commands.design.findings import PHASE_ERROR_DEG, DesignFindings
from isoroute.planning.assumptions import subject_of
from isoroute.render.page import Page, Table, thinned
from isoroute.render.stats import BRIEF_HEADER, brief_cells, verdict

_TRIED = {True: "free search", False: "regular patterns"}


def design_headline(found: DesignFindings) -> str:
    fleet, plan = counted(len(found.satellites), "satellite"), found.revisit.evaluation.plan
    is_daylight, walker = found.revisit.is_daylight, found.best_walker
    if found.is_a_pattern and walker and len(found.satellites) > 1:
        fleet += f" (Walker {'star ' * walker.star}{walker.pattern})"
    where = "over" if plan.is_all_ground else "at" if plan.parallels.are_points else "on"
    fleet += f", {where} {subject_of(plan)}"
    opening, after = f"Best found for {fleet}.", found.after_loss
    if found.target_s is not None:
        limit = found.target_s and upper_bound(found.target_s, 3, is_daylight)
        target = f"the target of {limit or 'no gap'}"
        target += (
            f" without any {len(after.worst.satellites)} of them"
            if after and after.worst.satellites
            else ""
        )
        met = f"{fleet}: the fewest found to meet {target}."
        met = (
            f"{fleet}: they meet {target}."
            if len(found.counts) == 1 and found.is_a_pattern
            else met
        )
        opening = met if found.target_met else f"With {fleet}, the best found misses {target}."
    text = f"{opening} {verdict(found.overall, found.ranked_by, is_daylight)}"
    if after and after.worst.satellites:
        worst = verdict(after.worst.overall, found.ranked_by, is_daylight)
        text += (
            f" After the worst loss{' found' * (not after.exhaustive)}, "
            f"{worst[0].lower()}{worst[1:]}"
        )
    return text


def design_page(found: DesignFindings) -> Page:
    name, walker = found.ranked_by.label, found.best_walker
    fleet, headline = counted(len(found.satellites), "satellite"), [design_headline(found)]
    plan, is_daylight = found.revisit.evaluation.plan, found.revisit.is_daylight
    if new := found.new_orbit:
        headline.append(
            f"{'They fly' if found.satellites[0].new else 'The new ones fly'} at "
            f"{new.altitude_km:,.0f} km, inclined {new.inclination_deg:.2f}°"
            + " (sun-synchronous)" * new.is_sun_synchronous
            + (f", on the cycle {new.repeat}." if new.repeat else ".")
        )
    if found.lower_bound_s:
        bound = lower_bound(found.lower_bound_s) + " after the loss" * bool(found.after_loss)
        headline.append(f"No arrangement of {fleet} can bring the {name} below {bound}.")

    checks = [("best found", found.overall), ("  with phase errors", found.phase_errors)]
    if found.after_loss:
        checks.insert(1, ("  after the worst loss", found.after_loss.worst.overall))
    if not (plan.is_all_ground or plan.parallels.are_points):
        checks.insert(1, ("  between the latitudes", found.finer_latitudes))
    if walker:
        checks.append(
            (f"Walker {'star' if walker.star else 'delta'} {walker.pattern}", walker.overall)
        )
    note = (
        f"Phase errors: the worst of some draws of up to {PHASE_ERROR_DEG:g}°."
        + " No Walker pattern was compared." * (not walker)
    )
    rows = [(label, *brief_cells(stats, 4, is_daylight)) for label, stats in checks]
    tables = [Table(("", *BRIEF_HEADER), rows, "", note, (0,)), _satellites_table(found)]
    if len(found.counts) > 1:
        flying = sum(not one.new for one in found.satellites)
        chosen = [one for one in found.counts if one.searched_freely]
        listed = sorted({*thinned(found.counts, 12), *chosen}, key=lambda one: one.satellites)
        rows = [
            (
                str(one.satellites),
                percent(one.coverage),
                duration(one.gap_s, 4, is_daylight),
                lower_bound(one.lower_bound_s) if one.lower_bound_s else "-",
                "-" if one.satellites == flying else _TRIED[one.searched_freely],
            )
            for one in listed
        ]
        tables.append(
            Table(("satellites", "seen", name, "lower bound", "tried"), rows, "", "", (4,))
        )
    return Page(headline, tables, found.assumptions, found.warnings)


def _clock(hours: float) -> str:
    return "{:02d}:{:02d}".format(*divmod(round(hours * 60) % 1440, 60))


def _satellites_table(found: DesignFindings) -> Table:
    columns = 3 if all(one.ltan_h is None for one in found.satellites) else 4
    rows = [
        (
            one.name if one.new else f"{one.name} (stays)",
            f"{one.raan_deg:.3f}°",
            f"{one.phase_deg:.3f}°",
            "-" if one.ltan_h is None else _clock(one.ltan_h),
        )[:columns]
        for one in found.satellites
    ]
    note = "Right ascension of the node and argument of latitude, at 2026-01-01T00:00Z."
    return Table(("", "RAAN", "phase", "local time")[:columns], rows, "", note, (0,))
