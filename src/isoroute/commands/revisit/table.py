"""Revisit statistics in words and as a table."""

from collections import defaultdict
from functools import partial

import numpy as np

from isoroute.base.arrays import Flags
from isoroute.base.quantities import days_text, duration, percent
from isoroute.base.words import listed
from isoroute.commands.revisit.findings import RevisitFindings
from isoroute.commands.revisit.usable import usable_sentences, usable_tables
from isoroute.ground.parallels import degrees_text
from isoroute.planning.assumptions import subject_of, when_text
from isoroute.render.page import Page, Table, clipped, thinned
from isoroute.render.stats import STATS_HEADER, headline, stats_cells
from isoroute.statistics.gap_table import CONTINUOUS, COVERAGE, MAX, P95

_MOST_ROWS, _MOST_PLACES, _LONGEST_NAME = 19, 30, 24


def revisit_page(found: RevisitFindings) -> Page:
    overall = found.overall
    tables = [_by_place(found) if found.is_by_place else _by_latitude(found)]
    shares: dict[str, float] = defaultdict(float)
    for gap_s, frequency in (
        overall.gaps if len(found.parallels) == 1 and not found.is_cloudy else ()
    ):
        shares[duration(gap_s, 2, found.is_daylight)] += frequency
    if 1 < len(shares) <= _MOST_ROWS:
        tables.append(Table(("gap", "share"), [(gap, percent(shares[gap])) for gap in shares]))
    tables += usable_tables(found)
    engine = f"The {found.engine} engine ran, as {found.engine_reason}."
    # These would make the headline false, and so stand directly under it.
    winter = [note.text for note in found.evaluation.plan.winter.notes]
    winter += [note.text for note in found.notes if note.code == "window-cuts-clouds"]
    first, *others = revisit_headline(found)
    sentences = [
        first,
        *winter,
        *others,
        *(_worst_places if found.is_by_place else _whereabouts)(found),
        *usable_sentences(found),
        *(one.remark for one in found.request.chosen),
    ]
    warnings = [text for text in found.warnings if text not in winter]
    return Page(
        sentences, tables, [*found.assumptions[len(found.request.chosen) :], engine], warnings
    )


def _by_latitude(found: RevisitFindings) -> Table:
    # Only the rows shown become objects: all of them can take far more memory than the arrays.
    table, latitudes = found.by_latitude, found.parallels.latitude_deg
    shown = thinned(range(len(latitudes)), _MOST_ROWS)
    cells = partial(stats_cells, is_daylight=found.is_daylight)
    rows = [(degrees_text(latitudes[k]), *cells(table.row(k).stats())) for k in shown]
    is_all_ground = found.evaluation.plan.is_all_ground
    if len(latitudes) > 1 or is_all_ground:
        rows.append(("all", *cells(found.overall)))
    footnote = f"{len(shown)} of {len(latitudes):,} latitudes; --format csv gives all."
    footnote *= len(shown) < len(latitudes)
    footnote += " The last row includes the ground between the latitudes." * is_all_ground
    return _without_blanks(found, Table(("latitude", *STATS_HEADER), rows, "", footnote.strip()))


def _without_blanks(found: RevisitFindings, table: Table) -> Table:
    """Under clouds there may be no longest gap at all."""
    kept = [
        index
        for index, heading in enumerate(table.header)
        if not (found.is_cloudy and heading in STATS_HEADER[-2:])
        or any(row[index] != "-" for row in table.rows)
    ]
    header, *rows = ([row[index] for index in kept] for row in (table.header, *table.rows))
    return table._replace(header=header, rows=rows)


def _by_place(found: RevisitFindings) -> Table:
    """Of many places, those with the longest gaps."""
    assert found.by_place
    figures = found.by_place.table.figures
    worst_s, has_clouds = figures[:, P95 if found.is_cloudy else MAX], found.request.has_clouds
    count, worst_first = len(figures), np.lexsort((-worst_s.round(), figures[:, COVERAGE]))
    shown = list(
        found.each_place(
            range(count) if count <= _MOST_PLACES else worst_first[:_MOST_ROWS].tolist()
        )
    )
    rows = [
        (
            clipped(one.name, _LONGEST_NAME),
            "-"
            if one.looks is None
            else f"{one.looks:,.{0 if found.parallels.are_points else 1}f}",
            *["-" if one.clear_looks is None else f"{one.clear_looks:,.1f}"] * has_clouds,
            *stats_cells(one, found.is_daylight)[:-1],
        )
        for one in shown
    ]
    overall = stats_cells(found.overall, found.is_daylight)[:-1]
    rows += [("all", "", *[""] * has_clouds, *overall)] * (count > 1)
    length_s = found.evaluation.plan.scenario.span.length_s
    footnotes = [
        f"The {len(shown)} worst served of {count:,} places; --format csv gives all."
        * (len(shown) < count),
        f"Looks are at a point, in {days_text(length_s)}." * (shown[0].looks is not None),
        "~ marks a place whose longest gap was found on parallels, and is not proved."
        * any(one.latitude_resolution_deg and one.coverage == 1 for one in shown),
    ]
    header = ("place", "looks", *["clear"] * has_clouds, *STATS_HEADER[:-1])
    return _without_blanks(found, Table(header, rows, "", " ".join(filter(None, footnotes)), (0,)))


def _worst_places(found: RevisitFindings) -> list[str]:
    assert found.by_place and found.request.ground.places
    figures, names = found.by_place.table.figures, found.request.ground.places.names
    if len(names) == 1:
        return []

    def named(chosen: Flags) -> str:
        return listed(
            [clipped(names[index], 2 * _LONGEST_NAME) for index in np.flatnonzero(chosen)], 3
        )

    is_bounded = found.overall.max_gap_s is not None
    worst_s = figures[:, MAX if is_bounded else P95]
    longest = worst_s > 0.99 * np.fmax.reduce(worst_s)
    what = "The longest gap occurs" if is_bounded else "The long gaps are longest"
    wholly = "wholly " * (not found.parallels.are_points)
    once = (figures[:, COVERAGE] > figures[:, CONTINUOUS]) & np.isnan(figures[:, P95])
    sentences = [
        f"{what} at {named(longest)}." * bool(longest.any() and not longest.all()),
        f"Not {wholly}seen: {named(figures[:, COVERAGE] < 1)}."
        * bool(figures[:, COVERAGE].min() < 1),
        f"Seen{' only once' * (not found.is_daylight)}, with no whole gap: {named(once)}."
        * bool(once.any()),
    ]
    return [text] if (text := " ".join(filter(None, sentences))) else []


def revisit_headline(found: RevisitFindings) -> list[str]:
    plan = found.evaluation.plan
    subject, whole = subject_of(plan), "the ground"
    if found.is_by_place:
        subject = found.request.ground.description + when_text(plan.scenario, plan.winter)
        whole = "the sites" if found.parallels.are_points else whole
    return headline(
        *(found.overall, subject, found.looks_last, found.window is not None, whole),
        is_cloudy=found.is_cloudy,
        is_daylight=found.is_daylight,
    )


def _whereabouts(found: RevisitFindings) -> list[str]:
    """Of the longest gap and the least coverage, which may lie between the rows."""
    evaluation, longest_deg = found.evaluation, found.overall.max_gap_latitude_deg
    if len(found.parallels) == 1 and not evaluation.plan.is_all_ground:
        return []
    at = "near" if evaluation.plan.is_all_ground else "at"
    sentences = (
        [f"The longest gap occurs {at} {degrees_text(longest_deg)}."]
        if longest_deg is not None
        else []
    )
    coverage = evaluation.worked[:, COVERAGE]
    if coverage.min() < coverage.max() and found.overall.coverage:
        where, seen = (
            degrees_text(evaluation.worked_deg[coverage.argmin()]),
            percent(coverage.min()),
        )
        sentences.append(f"Coverage is lowest {at} {where}, where {seen} is seen.")
    return [" ".join(sentences)] if sentences else []
