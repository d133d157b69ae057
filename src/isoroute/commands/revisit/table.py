"""The printed page of a revisit result: its headline sentences and its main table."""

from collections import defaultdict

import numpy as np

from isoroute.base.arrays import Flags
from isoroute.base.quantities import (
    choose_common_unit,
    format_days,
    format_duration,
    format_percent,
)
from isoroute.base.words import join_names
from isoroute.commands.revisit.compliance import build_compliance_table, describe_verdicts
from isoroute.commands.revisit.effect_tables import build_effect_tables, describe_effects
from isoroute.commands.revisit.findings import RevisitFindings
from isoroute.commands.revisit.merit_tables import build_percentile_tables, describe_time_in_view
from isoroute.ground.parallels import format_latitude
from isoroute.model.look_terms import STEERABLE_TERMS
from isoroute.planning.assumptions.headline import format_headline_subject
from isoroute.render.page import Cell, Page, Table, thin_rows, truncate_name
from isoroute.render.place_labels import format_place_label
from isoroute.render.stats import (
    NEAR_LONGEST_FRACTION,
    STATS_HEADER,
    build_stats_cells,
    format_headline,
    format_longest_gap_frequency,
)
from isoroute.statistics.gap_table import CLEAR_LOOKS, CONTINUOUS, COVERAGE, LOOKS, MAX, P95
from isoroute.statistics.stats import PlaceStats, Stats

#: With the "all" row, a table of this many rows fits on one screen.
_MAX_ROWS = 19
#: Up to this many places are all listed. Of more, only the worst `_MAX_ROWS` are.
_MAX_LISTED_PLACES = 30
#: Longer place names are cut, to keep the table narrow.
_MAX_NAME_LENGTH = 24
#: Under clouds there is usually no longest gap, and these columns are then left out.
_LONGEST_GAP_COLUMNS = ("longest gap", "frequency")


def build_revisit_page(findings: RevisitFindings) -> Page:
    """Lay out the headline, tables, assumptions and warnings of a revisit result."""
    # The headline would mislead without these warnings, so they are printed directly under it.
    caveats = [note.text for note in findings.evaluation.plan.winter_caveats.notes]
    caveats += [note.text for note in findings.notes if note.code == "window-cuts-clouds"]
    if findings.is_by_place:
        main_table, extremes = _build_place_table(findings), _describe_worst_places(findings)
    else:
        main_table, extremes = _build_latitude_table(findings), _describe_worst_latitudes(findings)
    first_sentence, *later_sentences = format_revisit_headline(findings)
    later_sentences += describe_time_in_view(findings)
    walker_remarks = [choice.remark for choice in findings.request.chosen_patterns]
    tables = [main_table, *_build_frequency_table(findings), *build_effect_tables(findings)]
    if findings.groups:
        tables = [_build_group_table(findings), *build_effect_tables(findings)]
    tables[1:1] = build_percentile_tables(findings)
    if findings.verdicts:
        tables.insert(0, build_compliance_table(findings.verdicts, findings.request))
    return Page(
        headline=[
            first_sentence,
            *caveats,
            *later_sentences,
            *extremes,
            *describe_effects(findings),
            *walker_remarks,
        ],
        tables=[table.rename_columns(findings.terms.headings) for table in tables],
        assumptions=[
            *findings.assumptions[len(walker_remarks) :],
            f"The {findings.engine} engine was used, because {findings.engine_reason}.",
        ],
        warnings=[text for text in findings.warnings if text not in caveats],
    )


def format_revisit_headline(findings: RevisitFindings) -> list[str]:
    """Write the sentences that state any verdicts, and the overall coverage and gaps."""
    is_about_sites = findings.is_by_place and findings.parallels.are_points
    subject, verdicts = format_headline_subject(findings.evaluation.plan), []
    if weight := findings.request.ground.weight:
        subject += f", weighted by {weight}"
    if findings.verdicts:
        verdicts = describe_verdicts(findings.verdicts, subject, findings.request)
        subject = "The intact fleet, overall" if findings.request.usable.lose else "Overall"
    return verdicts + format_headline(
        findings.overall,
        subject,
        findings.terms,
        looks_have_duration=findings.looks_have_duration,
        is_window=findings.window is not None,
        ground_noun="the sites" if is_about_sites else "the ground",
        is_cloudy=findings.is_cloudy,
        is_daylight=findings.is_daylight,
    )


def _has_mixed_coverage(findings: RevisitFindings) -> bool:
    """Return whether some of the ground, but not all of it, has continuous coverage."""
    return 0 < findings.overall.continuous_coverage < 1


def _get_figure_header(findings: RevisitFindings) -> tuple[str, ...]:
    """Return the headings of the cells that `_build_figure_cells` makes."""
    coverage, *gaps = STATS_HEADER
    always = ["always"] if _has_mixed_coverage(findings) else []
    in_view = ["time in view"] if _shows_time_in_view(findings) else []
    return (coverage, *always, *in_view, *gaps)


def _shows_time_in_view(findings: RevisitFindings) -> bool:
    """Return whether the table has the time in view, in place of the longest gap's frequency."""
    return findings.looks_have_duration and not findings.is_cloudy


def _build_figure_cells(stats: Stats, findings: RevisitFindings) -> tuple[Cell, ...]:
    """Make the cells of a row's coverage and gaps, and of its continuous coverage if it varies."""
    coverage, *gaps = build_stats_cells(stats, findings.is_daylight)
    always = [format_percent(stats.continuous_coverage)] if _has_mixed_coverage(findings) else []
    in_view = [format_percent(stats.time_in_view)] if _shows_time_in_view(findings) else []
    return (coverage, *always, *in_view, *gaps)


def _explain_continuous_column(findings: RevisitFindings) -> list[str]:
    """Return the footnote on the column of continuous coverage, if the table has that column."""
    text = "The gaps leave out the ground that is always in view."
    return [text] if _has_mixed_coverage(findings) else []


def _build_latitude_table(findings: RevisitFindings) -> Table:
    """Tabulate the gap statistics of evenly spaced latitudes, followed by the overall row."""

    def build_row(label: str, stats: Stats) -> tuple[Cell, ...]:
        """Return a row's label, its statistics and the frequency of its longest gap."""
        frequency = "-" if _shows_time_in_view(findings) else format_longest_gap_frequency(stats)
        return (label, *_build_figure_cells(stats, findings), frequency)

    # Only the printed rows become objects, which take far more memory than the arrays.
    latitudes_deg = findings.parallels.latitude_deg
    indices = thin_rows(range(len(latitudes_deg)), _MAX_ROWS)
    rows = [
        build_row(format_latitude(latitudes_deg[k]), findings.by_latitude.select_row(k).to_stats())
        for k in indices
    ]
    is_all_ground = findings.evaluation.plan.covers_all_ground
    if len(latitudes_deg) > 1 or is_all_ground:
        rows.append(build_row("all", findings.overall))
    footnotes = []
    if len(indices) < len(latitudes_deg):
        footnotes.append(
            f"{len(indices)} of {len(latitudes_deg):,} latitudes; --format csv gives all."
        )
    if is_all_ground:
        footnotes.append("The last row includes the ground between the latitudes.")
    if any(row[-1] != "-" for row in rows):
        footnotes.append("Frequency is the percentage of gaps within 1% of the longest.")
    footnotes += _explain_continuous_column(findings)
    header = ("latitude", *_get_figure_header(findings), "frequency")
    table = Table(header, rows, footnote=" ".join(footnotes), headline_row=-1)
    if _shows_time_in_view(findings):
        return table.drop_empty_columns(["frequency"])
    return table.drop_empty_columns(_LONGEST_GAP_COLUMNS) if findings.is_cloudy else table


def _build_group_table(findings: RevisitFindings) -> Table:
    """Tabulate the gaps of each mission, satellite or track, followed by the whole fleet's."""
    groups, has_clouds = findings.groups or (), findings.request.has_clouds
    named = [(group.name, group.overall, findings.parts[group.name]) for group in groups]
    named = [*named[:_MAX_LISTED_PLACES], ("all", findings.overall, findings.evaluation)]
    columns = (LOOKS, CLEAR_LOOKS) if has_clouds else (LOOKS,)
    # In a steady state each group has its own period, so their counts could not be compared.
    has_counts = findings.window is not None
    rows = [
        (
            truncate_name(name, _MAX_NAME_LENGTH),
            *(f"{part.overall.figures[0, column]:,.1f}" for column in columns if has_counts),
            *_build_figure_cells(stats, findings),
        )
        for name, stats, part in named
    ]
    count_header = ("looks", "cloud-free")[: len(columns) * has_counts]
    heading = getattr(findings.request, "per", "")
    footnotes = [f"Each row is for one {heading} by itself, and the last for the whole fleet."]
    if has_counts:
        footnotes.append(f"{findings.terms.looks.capitalize()} are counted per ground point.")
    if len(groups) > _MAX_LISTED_PLACES:
        footnotes.append(
            f"These are the first {_MAX_LISTED_PLACES} of {len(groups)}; --format csv gives all."
        )
    footnotes += _explain_continuous_column(findings)
    header = (heading, *count_header, *_get_figure_header(findings))
    table = Table(header, rows, footnote=" ".join(footnotes), text_columns=(0,))
    return table.drop_empty_columns(_LONGEST_GAP_COLUMNS) if findings.is_cloudy else table


def _build_frequency_table(findings: RevisitFindings) -> list[Table]:
    """Tabulate each gap length's frequency, or return [] unless it is one parallel's short list."""
    stats = findings.overall
    if len(findings.parallels) != 1 or findings.is_cloudy or not stats.gaps:
        return []
    unit = choose_common_unit([gap.gap_s for gap in stats.gaps], findings.is_daylight)
    frequencies: dict[str, float] = defaultdict(float)
    for gap_s, frequency in stats.gaps:
        frequencies[format_duration(gap_s, 2, unit=unit)] += frequency
    if not 1 < len(frequencies) <= _MAX_ROWS:
        return []
    rows = [(gap, format_percent(frequency)) for gap, frequency in frequencies.items()]
    return [Table(("gap (rounded)", "frequency"), rows)]


def _build_place_table(findings: RevisitFindings) -> Table:
    """Tabulate the looks and gaps of each place, or of the worst places if there are many."""
    sites = findings.request.ground.places
    assert findings.by_place and sites
    figures, has_clouds = findings.by_place.table.figures, findings.request.has_clouds
    place_count = len(figures)
    indices = list(range(place_count))
    if place_count > _MAX_LISTED_PLACES:
        long_gap_s = figures[:, P95 if findings.is_cloudy else MAX]
        indices = np.lexsort((-long_gap_s.round(), figures[:, COVERAGE]))[:_MAX_ROWS].tolist()
    places = list(findings.iterate_places(indices))

    def format_look_counts(place: PlaceStats) -> list[str]:
        """Format a place's number of looks and, under clouds, of cloud-free looks."""
        decimals = 0 if findings.parallels.are_points else 1
        cells = ["-" if place.looks is None else f"{place.looks:,.{decimals}f}"]
        if has_clouds:
            cells.append("-" if place.clear_looks is None else f"{place.clear_looks:,.1f}")
        return cells

    count_header = ("looks", "cloud-free") if has_clouds else ("looks",)
    rows = [
        (
            format_place_label(sites, index, _MAX_NAME_LENGTH),
            *format_look_counts(place),
            *_build_figure_cells(place, findings),
        )
        for index, place in zip(indices, places, strict=True)
    ]
    if place_count > 1:
        blanks = [""] * len(count_header)
        rows.append(("all", *blanks, *_build_figure_cells(findings.overall, findings)))
    footnotes = []
    if len(places) < place_count:
        footnotes.append(
            f"The {len(places)} worst served of {place_count:,} places; --format csv gives all."
        )
    if places[0].looks is not None:
        length_s = findings.evaluation.plan.scenario.span.length_s
        looks = findings.terms.looks.capitalize()
        footnotes.append(f"{looks} are counted per ground point, over {format_days(length_s)}.")
    if any(place.latitude_resolution_deg and place.coverage == 1 for place in places):
        footnotes.append("~ marks a place whose longest gap is sampled, not proved.")
    footnotes += _explain_continuous_column(findings)
    header = ("place", *count_header, *_get_figure_header(findings))
    table = Table(header, rows, footnote=" ".join(footnotes), text_columns=(0,), headline_row=-1)
    return table.drop_empty_columns(_LONGEST_GAP_COLUMNS) if findings.is_cloudy else table


def _describe_worst_places(findings: RevisitFindings) -> list[str]:
    """Write a line that names the places with the longest gaps or without coverage, if any."""
    sites = findings.request.ground.places
    assert findings.by_place and sites
    figures = findings.by_place.table.figures
    if len(sites) == 1:
        return []

    def name_places(is_selected: Flags) -> str:
        """Join the names of the flagged places for a sentence, shortening a long list."""
        indices = np.flatnonzero(is_selected).tolist()
        return join_names(
            [format_place_label(sites, index, 2 * _MAX_NAME_LENGTH) for index in indices], 3
        )

    sentences, seen = [], findings.terms.seen
    is_bounded = findings.overall.max_gap_s is not None
    long_gap_s = figures[:, MAX if is_bounded else P95]
    is_longest = long_gap_s > NEAR_LONGEST_FRACTION * np.fmax.reduce(long_gap_s)
    if is_longest.any() and not is_longest.all():
        opening = "The longest gap occurs" if is_bounded else "The p95 gap is longest"
        sentences.append(f"{opening} at {name_places(is_longest)}.")
    if (is_uncovered := figures[:, COVERAGE] < 1).any():
        opening = f"Not {seen}" if findings.parallels.are_points else f"Not fully {seen}"
        sentences.append(f"{opening}: {name_places(is_uncovered)}.")
    has_no_gap = (figures[:, COVERAGE] > figures[:, CONTINUOUS]) & np.isnan(figures[:, P95])
    if has_no_gap.any():
        opening = seen.capitalize() + ("" if findings.is_daylight else " only once")
        sentences.append(f"{opening}, with no complete gap: {name_places(has_no_gap)}.")
    return [" ".join(sentences)] if sentences else []


def _describe_worst_latitudes(findings: RevisitFindings) -> list[str]:
    """Write a line that gives the latitudes of the longest gap and of the lowest coverage."""
    evaluation, longest_deg = findings.evaluation, findings.overall.max_gap_latitude_deg
    if len(findings.parallels) == 1 and not evaluation.plan.covers_all_ground:
        return []
    # In a belt or region, both may lie between the table's rows.
    preposition = "near" if evaluation.plan.covers_all_ground else "at"
    sentences = []
    if longest_deg is not None:
        sentences.append(f"The longest gap occurs {preposition} {format_latitude(longest_deg)}.")
    coverage = evaluation.solved_figures[:, COVERAGE]
    if coverage.min() < coverage.max() and findings.overall.coverage:
        latitude = format_latitude(evaluation.solved_latitude_deg[coverage.argmin()])
        subject = "The share within reach" if findings.terms == STEERABLE_TERMS else "Coverage"
        sentences.append(
            f"{subject} is lowest {preposition} {latitude}, where it is "
            f"{format_percent(coverage.min())}."
        )
    return [" ".join(sentences)] if sentences else []
