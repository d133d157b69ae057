"""The gaps between the looks that count, when each is clear only by chance."""

import numpy as np

from isoroute.base.arrays import Flags, Floats, Ints, Records, filled, starts_of
from isoroute.base.errors import MethodError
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
from isoroute.statistics.looks.look_table import Series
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
    series: Series, weather: Weather, rules: Rules, is_flying: Flags | None = None
) -> tuple[GapTable, Records]:
    """A row of figures for each of the series, and its `MONTH`s.

    The longest gap is infinite where no sure look bounds it. `is_flying` is by satellite.
    """
    sums, months = np.empty(series.rows, SUMS), np.empty((series.rows, rules.months), MONTH)
    most = int(np.diff(series.starts).max(initial=0)) + 1
    bins = Bins(np.zeros(BINS * rules.wants_lists, BIN), np.empty(BINS + 1, np.int64))
    room = np.empty(most, LOOK), np.empty(most, OPEN_GAP), bins
    is_used = np.ones(len(series.observer), np.bool_)
    is_used = is_used if is_flying is None else is_flying[series.observer]

    def fill(out: Records) -> int:
        sums[:], months[:] = 0, 0
        looks = series.starts, series.start_s, series.end_s, is_used, series.period_s
        given = *looks, series.points.row, series.points.share, weather, rules, *room
        return follow(*given, sums, months, out)

    guess = min(series.rows * 4096, 1000 + 60 * len(is_used)) * rules.wants_lists
    entries = filled(fill, guess, kind=ENTRY)
    _refuse_what_is_not_covered(sums)
    return _table(sums, entries, rules), months


def first_clear_chances(
    starts: Ints, time_s: Floats, chance: Floats, is_sure: Flags, memory_s: float
) -> Floats:
    """For each look of each point, in order: the chance that it is the first to count."""
    first = np.empty(len(time_s))
    first_clear(starts, time_s, chance, is_sure, memory_s, first)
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
            "Clear looks are too rare to follow for ever. Give a window with --days, a larger "
            "--clear or a shorter --cloud-memory."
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
        table = described(figures, starts, *lists, 0.0, rules.exponent)
        figures[:, MEAN] = waited_s / sums["gaps"]
        effective = effective_gap(sums["loss"], waited_s / UNIT_S, rules.exponent)
        figures[:, EFFECTIVE] = UNIT_S * effective
        figures[:, WAIT] = np.where(
            rules.exponent == 2, effective * UNIT_S / 2 * figures[:, WAITING], figures[:, WAIT]
        )
        figures[:, POINT_MEAN] = sums["point_mean_s"] / sums["gapped"]
    figures[:, MAX] = np.where(sums["gaps"] > 0, sums["longest_s"], np.nan)
    figures[np.isinf(figures[:, MAX]), MAX_FREQUENCY] = np.nan
    return table
