"""The statistics of the gaps between clear looks, when each look has a clear-sky probability."""

import numpy as np

from isoroute.base.arrays import Flags, Floats, Records, compute_offsets, fill_growing_array
from isoroute.base.errors import MethodError
from isoroute.base.hints import Hint
from isoroute.base.quantities import format_duration
from isoroute.statistics.effective_gap import compute_effective_gap
from isoroute.statistics.gap_table import (
    CLEAR_LOOKS,
    EDGE_WAIT,
    EFFECTIVE,
    FRACTION_WITH_GAPS,
    LOOKS,
    MAX,
    MAX_FREQUENCY,
    MEAN,
    MEAN_WAIT,
    NONE_CLEAR,
    OUT_OF_VIEW_FRACTION,
    OVERCAST,
    POINT_MEAN,
    GapTable,
    compute_gap_table,
    make_blank_figures,
)
from isoroute.statistics.looks.look_table import LookTable
from isoroute.statistics.looks.weather_chain import (
    BIN,
    BIN_COUNT,
    GAP_ENTRY,
    LOSS_UNIT_S,
    MERGED_LOOK,
    MONTH_SUMS,
    OPEN_GAP,
    ROW_SUMS,
    ChainSettings,
    GapHistogram,
    LookWeather,
    accumulate_clear_gaps,
    write_first_clear_probabilities,
)

#: The maximum duration of a look that can be cloudy. The model gives a look one state of the sky,
#: which is unrealistic for much longer than this.
_MAX_LOOK_S = 3 * 3600.0


def compute_clear_gap_table(
    table: LookTable, weather: LookWeather, settings: ChainSettings, remaining: Flags | None = None
) -> tuple[GapTable, Records]:
    """Compute the gaps between clear looks for each row of a look table, and its monthly sums.

    The longest gap is infinite unless looks that are certain to count bound it. The monthly sums
    have shape (rows, months).

    Args:
        remaining: Flags the observers whose looks are used. By default all are.
    """
    sums, months = (
        np.empty(table.row_count, ROW_SUMS),
        np.empty((table.row_count, settings.month_count), MONTH_SUMS),
    )
    max_looks = int(np.diff(table.starts).max(initial=0)) + 1
    bins = np.zeros(BIN_COUNT if settings.wants_lists else 0, BIN)
    histogram = GapHistogram(bins, np.empty(BIN_COUNT + 1, np.int64))
    workspace = np.empty(max_looks, MERGED_LOOK), np.empty(max_looks, OPEN_GAP), histogram
    if remaining is None:
        is_used = np.ones(len(table.observer), np.bool_)
    else:
        is_used = remaining[table.observer]

    def write_entries(entries: Records) -> int:
        """Recompute the sums, write the gap entries that fit, and return their total number."""
        sums[:], months[:] = 0, 0
        looks = table.starts, table.start_s, table.end_s, is_used, table.period_s
        inputs = *looks, table.points.row, table.points.area_fraction, weather, settings, *workspace
        return accumulate_clear_gaps(*inputs, sums, months, entries)

    # This estimate affects only speed: if it is too small, the kernel runs a second time.
    entry_estimate = (
        min(table.row_count * 4096, 1000 + 60 * len(is_used)) if settings.wants_lists else 0
    )
    entries = fill_growing_array(write_entries, entry_estimate, dtype=GAP_ENTRY)
    _require_model_applies(sums)
    return _build_gap_table(sums, entries, settings), months


def compute_first_clear_probabilities(table: LookTable, weather: LookWeather) -> Floats:
    """Compute the probability that each look is the first clear one at its point."""
    probability = np.empty(len(table.start_s))
    write_first_clear_probabilities(
        table.starts,
        table.start_s,
        weather.clear_probability,
        weather.is_certain,
        weather.memory_s,
        probability,
    )
    return probability


def _require_model_applies(sums: Records) -> None:
    """Raise `MethodError` if a look is too long for the cloud model, or clear looks too rare."""
    if (length_s := sums["longest_look_s"].max(initial=0.0)) > _MAX_LOOK_S:
        raise MethodError(
            f"A point stays in view for {format_duration(length_s)}, and its weather would change "
            "in that time. The cloud model needs separate, short looks. Leave out the clouds, or "
            "use a narrower sensor."
        )
    if np.isnan(sums["gaps"]).any():
        raise MethodError(
            "Clear looks are too rare to compute a steady state."
            + Hint("Give a window with {days}[, a larger {clear}][ or a shorter {cloud_memory_s}].")
        )


def _build_gap_table(sums: Records, entries: Records, settings: ChainSettings) -> GapTable:
    """Build a gap table from the weather chain's row sums and binned gap entries.

    The means, the effective gap and the longest gap come from the sums, which are not binned.
    """
    # Rounding makes the fractions of a fully covered row add up to exactly 1.
    figures = make_blank_figures(sums["coverage"].round(12).clip(0, 1))
    figures[:, FRACTION_WITH_GAPS], figures[:, LOOKS] = sums["with_gaps"], sums["looks"]
    figures[:, CLEAR_LOOKS], figures[:, OVERCAST] = sums["clear_looks"], sums["overcast"]
    with np.errstate(invalid="ignore"):
        figures[:, NONE_CLEAR] = np.nan_to_num(sums["none_clear"] / sums["coverage"])
        figures[:, EDGE_WAIT] = np.nan_to_num(sums["edge_wait_s"] / sums["coverage"])
        gap_sum_s = sums["gap_sum_s"]
        figures[:, OUT_OF_VIEW_FRACTION] = np.nan_to_num(
            gap_sum_s / (gap_sum_s + sums["in_view_s"]), nan=1.0
        )
        starts = compute_offsets(np.bincount(entries["row"], minlength=len(sums)))
        lists = entries["gap_s"].copy(), entries["weight"].copy()
        table = compute_gap_table(figures, starts, *lists, 0.0, settings.exponent)
        figures[:, MEAN] = gap_sum_s / sums["gaps"]
        effective = compute_effective_gap(sums["loss"], gap_sum_s / LOSS_UNIT_S, settings.exponent)
        figures[:, EFFECTIVE] = LOSS_UNIT_S * effective
        if settings.exponent == 2:
            figures[:, MEAN_WAIT] = effective * LOSS_UNIT_S / 2 * figures[:, OUT_OF_VIEW_FRACTION]
        figures[:, POINT_MEAN] = sums["point_mean_s"] / sums["with_gaps"]
    figures[:, MAX] = np.where(sums["gaps"] > 0, sums["longest_s"], np.nan)
    figures[np.isinf(figures[:, MAX]), MAX_FREQUENCY] = np.nan
    return table
