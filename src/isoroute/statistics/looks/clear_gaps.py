"""The gaps between the looks that count, when each is clear only by chance."""

import numpy as np

from isoroute.base.arrays import Flags, Floats, Records, filled, starts_of
from isoroute.base.errors import MethodError
from isoroute.base.hints import Hint
from isoroute.base.quantities import duration
from isoroute.statistics.effective_gap import effective_gap
from isoroute.statistics.gap_table import (
    CLEAR_LOOKS,
    EDGE_WAIT,
    EFFECTIVE,
    GAPPED,
    LOOKS,
    MAX,
    MAX_FREQUENCY,
    MEAN,
    NONE_CLEAR,
    OVERCAST,
    POINT_MEAN,
    WAIT,
    WAITING,
    GapTable,
    blank_figures,
    described,
)
from isoroute.statistics.looks.look_table import LookTable
from isoroute.statistics.looks.weather_chain import (
    BIN,
    BINS,
    ENTRY,
    LOOK,
    MONTH,
    OPEN_GAP,
    SUMS,
    UNIT_S,
    Bins,
    Rules,
    Weather,
    first_clear,
    follow,
)

#: One look has one sky, which will not do for a look much longer than this.
_LONGEST_LOOK_S = 3 * 3600.0


def counted_gaps(
    table: LookTable, weather: Weather, rules: Rules, remaining: Flags | None = None
) -> tuple[GapTable, Records]:
    """Compute a row of figures for each row of a look table, and its `MONTH`s.

    The longest gap is infinite where no sure look bounds it. `remaining` is by observer.
    """
    sums, months = np.empty(table.rows, SUMS), np.empty((table.rows, rules.months), MONTH)
    most = int(np.diff(table.starts).max(initial=0)) + 1
    bins = Bins(np.zeros(BINS * rules.wants_lists, BIN), np.empty(BINS + 1, np.int64))
    room = np.empty(most, LOOK), np.empty(most, OPEN_GAP), bins
    is_used = np.ones(len(table.observer), np.bool_)
    is_used = is_used if remaining is None else remaining[table.observer]

    def fill(out: Records) -> int:
        sums[:], months[:] = 0, 0
        looks = table.starts, table.start_s, table.end_s, is_used, table.period_s
        given = *looks, table.points.row, table.points.share, weather, rules, *room
        return follow(*given, sums, months, out)

    guess = min(table.rows * 4096, 1000 + 60 * len(is_used)) * rules.wants_lists
    entries = filled(fill, guess, kind=ENTRY)
    _refuse_what_is_not_covered(sums)
    return _table(sums, entries, rules), months


def first_clear_chances(table: LookTable, weather: Weather) -> Floats:
    """Compute the chance that each look is the first clear one at its point."""
    first = np.empty(len(table.start_s))
    first_clear(
        table.starts, table.start_s, weather.chance, weather.is_sure, weather.memory_s, first
    )
    return first


def _refuse_what_is_not_covered(sums: Records) -> None:
    if (length_s := sums["longest_look_s"].max(initial=0.0)) > _LONGEST_LOOK_S:
        raise MethodError(
            f"A point stays in view for {duration(length_s)} on end, and its weather would change "
            "meanwhile. Clouds are counted for separate looks: leave them out, or give a narrower "
            "sensor."
        )
    if np.isnan(sums["gaps"]).any():
        raise MethodError(
            "Clear looks are too rare to follow for ever."
            + Hint("Give a window with {days}[, a larger {clear}][ or a shorter {cloud_memory_s}].")
        )


def _table(sums: Records, entries: Records, rules: Rules) -> GapTable:
    figures = blank_figures(sums["cleared"].round(12).clip(0, 1))
    figures[:, GAPPED], figures[:, LOOKS] = sums["gapped"], sums["looks"]
    figures[:, CLEAR_LOOKS], figures[:, OVERCAST] = sums["clear_looks"], sums["overcast"]
    with np.errstate(invalid="ignore"):
        figures[:, NONE_CLEAR] = np.nan_to_num(sums["none_clear"] / sums["cleared"])
        figures[:, EDGE_WAIT] = np.nan_to_num(sums["edge_wait_s"] / sums["cleared"])
        waited_s = sums["waited_s"]
        figures[:, WAITING] = np.nan_to_num(waited_s / (waited_s + sums["lasted_s"]), nan=1.0)
        starts = starts_of(np.bincount(entries["row"], minlength=len(sums)))
        lists = entries["gap_s"].copy(), entries["weight"].copy()
        gaps = described(figures, starts, *lists, 0.0, rules.exponent)
        figures[:, MEAN] = waited_s / sums["gaps"]
        effective = effective_gap(sums["loss"], waited_s / UNIT_S, rules.exponent)
        figures[:, EFFECTIVE] = UNIT_S * effective
        figures[:, WAIT] = np.where(
            rules.exponent == 2, effective * UNIT_S / 2 * figures[:, WAITING], figures[:, WAIT]
        )
        figures[:, POINT_MEAN] = sums["point_mean_s"] / sums["gapped"]
    figures[:, MAX] = np.where(sums["gaps"] > 0, sums["longest_s"], np.nan)
    figures[np.isinf(figures[:, MAX]), MAX_FREQUENCY] = np.nan
    return gaps
