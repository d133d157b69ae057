"""The figures of all the ground of a belt or region, from parallels chosen as they are needed.

Between two neighbouring parallels lies a band. A sensor that is narrowed by half the band's height
sees, on its middle parallel, only longitudes at which the real sensor sees the whole band. If even
that sensor leaves no hole and no longer gap than is known, then the band hides none. Otherwise the
band is halved. Bands are also halved where the averages need it, and next to the longest gap.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.analysis.area.gap_bounds import Bounds
from isoroute.analysis.parallels.solver import Narrowed, Solver
from isoroute.base.arrays import Flags, Floats, Ints, ranges, record_type
from isoroute.base.limits import limits
from isoroute.planning.plan import Plan
from isoroute.statistics.bins import MEDIUM_BITS
from isoroute.statistics.gap_table import COVERAGE, MAX, OPEN, GapTable, shortened, stacked
from isoroute.statistics.pooling import averaging_errors, trapezoid_weights

#: The longest gap is proved to within the larger of these, or a footprint's tick.
_PROVED_S, _PROVED_SHARE = 1.0, 2e-4
#: Next to the longest gap, parallels close in until it can grow by no more than this.
_FOUND_S = 0.02
#: The estimated error of the averages at which refining stops. The estimate errs on the high side.
_AVERAGING_ERROR = 1.5e-4
#: A band under 1 cm tall hides nothing. One for which there can be no proof is left at about
#: 1 km, which is how closely real missions hold their tracks.
_LEAST_BAND_DEG, _FINEST_DEG = 1e-7, 0.01
#: To begin with there are at least this many bands, and this many in a ripple of the figures.
_LEAST_BANDS, _BANDS_IN_A_RIPPLE = 24, 8
#: Windows, and bands for which there can be no proof, get this share of the work that is allowed.
_UNPROVED_SHARE = 0.25
_FEW_BANDS = 32
#: How many of a region's polygons get parallels of their own, and how far from their ends.
_MOST_POLYGONS, _HAIR_DEG = 60, 1e-9

#: What a narrowed sensor has shown of a band, or of one that holds it: the longest that a gap in it
#: can be, and whether it may have a hole. `is_own` says that the band itself has been tried.
_BAND = record_type(longest_s=float, may_hole=bool, is_own=bool)


class _Fringe(NamedTuple):
    """Ground on which gaps grow without bound. Its inner parallel stands in for all of it."""

    inner_deg: float
    limit_deg: float


class Surveyed(NamedTuple):
    #: A row for each parallel that was worked out, with the area that it stands for.
    latitude_deg: Floats
    table: GapTable
    area: Floats
    #: Whether no list is binned.
    is_exact: bool
    work_us: float
    #: The tallest band that may hide a longer gap or unseen ground.
    resolution_deg: float
    #: The estimated error of the averages, as a share.
    averaging_error: float
    #: The limits of the fleet's reach towards which gaps grow without bound.
    unbounded_deg: tuple[float, ...]


def survey(plan: Plan, solver: Solver, rows: GapTable, rows_work_us: float) -> Surveyed:
    """`rows` are those of the plan's own parallels."""
    ground = _Survey(plan, solver, rows, rows_work_us)
    while len(bands := ground.bands_to_halve()):
        ground.divide(bands, np.full(len(bands), 2))
    return ground.surveyed()


class _Survey:
    """Parallels from south to north, and the bands between them."""

    def __init__(self, plan: Plan, solver: Solver, rows: GapTable, rows_work_us: float) -> None:
        parallels, self._bounds = plan.parallels, Bounds(plan.scenario)
        assert parallels.extent_deg
        self._plan, self._solver, self._extent_deg = plan, solver, parallels.extent_deg
        most_us, self._work_us = limits.get().survey_us, 0.0
        # However large the question, as much work again as its own rows took is fair.
        self._allowed_us = self._unproved_us = max(_UNPROVED_SHARE * most_us, rows_work_us)
        if plan.scenario.kind != "window":
            self._allowed_us = max(most_us, rows_work_us)
        self._each_us, self._is_exact = max(rows_work_us / len(parallels), 1.0), True
        south_deg, north_deg = self._extent_deg
        self._finest_deg = min(_FINEST_DEG, (north_deg - south_deg) / 100)
        self._fringes = self._unbounded_fringes()

        self._tables, self._rows = [rows], len(rows.figures)
        own_deg = parallels.latitude_deg
        usable = (
            (self._stand_in_deg(own_deg) == own_deg) & (south_deg < own_deg) & (own_deg < north_deg)
        )
        #: Each parallel's row in the tables, and the length of the ground on it.
        self._row = np.flatnonzero(usable)
        self._latitude_deg, self._figures = own_deg[usable], rows.figures[usable]
        self._length = self._lengths(self._latitude_deg)
        self._add(np.setdiff1d(self._first_parallels_deg(), self._latitude_deg))
        self._bands = np.zeros(len(self._latitude_deg) - 1, _BAND)
        self._bands["longest_s"], self._bands["may_hole"] = np.inf, True
        self._divide_for_ripples()

    def bands_to_halve(self) -> Ints:
        """Each reason to halve a band gets a share of the work that is left, its worst first."""
        height_deg, longest_s = np.diff(self._latitude_deg), self._longest_s
        count = int((self._allowed_us - self._work_us) / self._each_us / 4)
        ends_s = np.nan_to_num(self._figures[:, MAX])
        higher_s = np.maximum(ends_s[:-1], ends_s[1:])

        is_open, is_hopeless = self._open(self._wanted_s), self._hopeless()
        urgency = height_deg * (0.2 + higher_s / (longest_s or 1.0))
        self._try(_worst(urgency, is_open & ~is_hopeless & ~self._bands["is_own"], count))
        is_open = self._open(self._wanted_s)
        chosen = [_worst(urgency, is_open & ~is_hopeless & self._bands["is_own"], count)]
        is_open &= is_hopeless
        # In a steady state, a few such bands mark the edge of a hole, which can be closed in on.
        if self._plan.scenario.kind == "window" or is_open.sum() > _FEW_BANDS:
            is_open &= height_deg > self._finest_deg
            spare_us = self._unproved_us - self._work_us
            chosen.append(_worst(urgency, is_open, int(spare_us / self._each_us / 4)))
        else:
            chosen.append(_worst(urgency, is_open, count))

        error, errors = self._averaging_errors()
        if error > _AVERAGING_ERROR:
            beside = np.maximum(errors[:-1], errors[1:])
            large = beside > _AVERAGING_ERROR / math.sqrt(len(errors))
            chosen.append(_worst(beside, large & (height_deg > _LEAST_BAND_DEG), count))

        if self._work_us < 1.25 * self._allowed_us and longest_s < self._bounds.longest_s:
            could_s = np.minimum(higher_s + self._drift_s, self._bands["longest_s"])
            rising = (could_s > longest_s + _FOUND_S) & (np.abs(np.diff(ends_s)) > _FOUND_S)
            chosen.append(_worst(could_s, rising, max(2, min(count, 16))))
        return np.unique(np.concatenate(chosen))

    def divide(self, bands: Ints, parts: Ints) -> None:
        """Cut each of these bands into so many equal parts."""
        south_deg, extra = self._latitude_deg[bands], parts - 1
        step_deg = (self._latitude_deg[bands + 1] - south_deg) / parts
        steps = ranges(np.ones(len(bands), np.int64), extra)
        self._add((south_deg.repeat(extra) + steps * step_deg.repeat(extra)).round(12))
        self._bands["is_own"][bands] = False
        copies = np.ones(len(self._bands), np.int64)
        copies[bands] = parts
        self._bands = self._bands.repeat(copies)

    def surveyed(self) -> Surveyed:
        unproved = self._open(self._proved_s)
        resolution_deg = float(np.diff(self._latitude_deg)[unproved].max(initial=0.0))
        on_ground = np.flatnonzero(self._length > 0)
        return Surveyed(
            self._stand_in_deg(self._latitude_deg)[on_ground],
            stacked(self._tables).rows(self._row[on_ground]),
            self._area[on_ground],
            self._is_exact,
            self._work_us,
            max([resolution_deg, *(abs(limit - inner) for inner, limit in self._fringes)]),
            self._averaging_errors()[0],
            tuple(limit for _, limit in self._fringes),
        )

    def _unbounded_fringes(self) -> list[_Fringe]:
        (south_deg, north_deg), fringes = self._extent_deg, []
        for limit_deg, outward in self._bounds.unbounded_deg(south_deg, north_deg):
            inner_deg = limit_deg - outward * self._finest_deg
            low_deg, high_deg = sorted((inner_deg, limit_deg))
            if low_deg < north_deg and high_deg > south_deg:
                fringes.append(_Fringe(min(max(inner_deg, south_deg), north_deg), limit_deg))
        return fringes

    def _stand_in_deg(self, latitude_deg: Floats) -> Floats:
        for inner_deg, limit_deg in self._fringes:
            along = (latitude_deg - inner_deg) / (limit_deg - inner_deg)
            latitude_deg = np.where((along > 0) & (along < 1), inner_deg, latitude_deg)
        return latitude_deg

    def _first_parallels_deg(self) -> Floats:
        """The ground's own edges, and both sides of every line at which its length may jump."""
        (south_deg, north_deg), outline = self._extent_deg, self._plan.parallels.outline
        wanted = [np.array([south_deg, north_deg, *(one.inner_deg for one in self._fringes)])]
        if outline is not None:
            ends_deg = outline.extents_deg[:_MOST_POLYGONS]
            wanted += [
                ends_deg.ravel() - _HAIR_DEG,
                ends_deg.ravel() + _HAIR_DEG,
                ends_deg.mean(axis=1),
            ]
        return np.concatenate(wanted).clip(south_deg, north_deg)

    def _divide_for_ripples(self) -> None:
        """Averages over parallels that lie a whole ripple apart would look smooth, and be wrong."""
        height_deg, middle_deg = np.diff(self._latitude_deg), self._middle_deg
        step_deg = np.minimum(
            self._bounds.ripple_deg(middle_deg) / _BANDS_IN_A_RIPPLE,
            min(1.0, height_deg.sum() / _LEAST_BANDS),
        )
        has_ground = (self._length[:-1] > 0) | (self._length[1:] > 0)
        extra = np.where(
            has_ground & ~self._beyond_reach, np.ceil(height_deg / step_deg - 1e-6) - 1, 0
        )
        affordable = self._allowed_us / self._each_us / 3
        extra = (extra * min(1.0, affordable / max(extra.sum(), 1.0))).round().astype(np.int64)
        bands = np.flatnonzero(extra > 0)
        self.divide(bands, extra[bands] + 1)

    def _add(self, latitude_deg: Floats) -> None:
        tables = self._solved(self._stand_in_deg(latitude_deg), None)
        self._tables += tables
        order = np.argsort(np.append(self._latitude_deg, latitude_deg), kind="stable")
        self._latitude_deg = np.append(self._latitude_deg, latitude_deg)[order]
        self._length = np.append(self._length, self._lengths(latitude_deg))[order]
        self._figures = np.concatenate([self._figures, *(one.figures for one in tables)])[order]
        self._row = np.append(self._row, self._rows + np.arange(len(latitude_deg)))[order]
        self._rows += len(latitude_deg)

    def _try(self, bands: Ints) -> None:
        """Bound these bands by the narrowed sensor."""
        if not len(bands):
            return
        margin_deg = np.diff(self._latitude_deg)[bands] / 2
        tables = self._solved(self._middle_deg[bands], Narrowed(margin_deg, self._longest_s))
        longest_s, may_hole = self._shown(np.concatenate([table.figures for table in tables]))
        drift_s = self._drift_s[bands] / 2 * (longest_s > 0)
        # A gap that is the same on two parallels lies between passes that run side by side.
        is_level = np.abs(longest_s - self._longest_s) < 1e-3
        longest_s += np.maximum(drift_s - is_level * (self._proved_s - self._wanted_s), 0.0)
        self._bands["longest_s"][bands] = np.minimum(self._bands["longest_s"][bands], longest_s)
        self._bands["may_hole"][bands] &= may_hole
        self._bands["is_own"][bands] = True

    def _solved(self, latitude_deg: Floats, narrowed: Narrowed | None) -> list[GapTable]:
        tables, before_us = [], self._work_us
        for table, work_us in self._solver.pieces("Between latitudes", latitude_deg, narrowed):
            tables.append(shortened(table, MEDIUM_BITS) if narrowed is None else table)
            self._work_us += work_us
            self._is_exact &= tables[-1] is table
        if len(latitude_deg) >= 8:
            self._each_us = max((self._work_us - before_us) / len(latitude_deg), 1.0)
        return tables

    def _shown(self, figures: Floats) -> tuple[Floats, Flags]:
        """The longest that a gap can be near ground with these figures, and whether it has a hole.

        Beside a hole, or a wait that the window cuts, a point may have just one more look.
        """
        has_hole = figures[:, COVERAGE] < 1
        longest_s = np.nan_to_num(np.fmax(figures[:, MAX], figures[:, OPEN]))
        return np.where(has_hole, self._bounds.longest_s, longest_s), has_hole

    def _open(self, tolerance_s: float) -> Flags:
        """The bands that may hide a gap longer by more than this, or the first unseen ground."""
        is_all_seen = self._figures[:, COVERAGE].min() == 1
        longest_s = np.minimum(self._bands["longest_s"], self._bounds.longest_s)
        may_hide = (longest_s > self._longest_s + tolerance_s) | (
            self._bands["may_hole"] & is_all_seen
        )
        is_tall = np.diff(self._latitude_deg) > _LEAST_BAND_DEG
        return np.asarray(may_hide & is_tall & ~self._beyond_reach)

    def _hopeless(self) -> Flags:
        """The bands that no narrowed sensor can clear, since the real one fails at their edge."""
        fails = self._shown(self._figures)[0] > self._longest_s + self._proved_s
        return np.asarray(fails[:-1] | fails[1:] | (not self._bounds.has_margins))

    def _averaging_errors(self) -> tuple[float, Floats]:
        exponent = self._plan.scenario.loss_exponent
        return averaging_errors(self._latitude_deg, self._density, self._figures, exponent)

    def _lengths(self, latitude_deg: Floats) -> Floats:
        if (outline := self._plan.parallels.outline) is None:
            return np.ones(len(latitude_deg))
        return np.array([outline.stretches(one).length_turns for one in latitude_deg.tolist()])

    @property
    def _longest_s(self) -> float:
        return float(np.fmax.reduce(self._figures[:, MAX], initial=0.0))

    @property
    def _proved_s(self) -> float:
        """Where no gap is known, the least one would be news."""
        longest_s = self._longest_s
        return (
            max(_PROVED_S, _PROVED_SHARE * longest_s, self._bounds.tick_s * 1.001)
            if longest_s
            else 0.0
        )

    @property
    def _wanted_s(self) -> float:
        """Whole traces are cheap enough for a closer proof."""
        return min(_PROVED_S, self._proved_s) if self._plan.lattice else self._proved_s

    @property
    def _middle_deg(self) -> Floats:
        return np.asarray((self._latitude_deg[:-1] + self._latitude_deg[1:]) / 2)

    @property
    def _drift_s(self) -> Floats:
        """The most by which a gap changes across each band."""
        height_deg: Floats = np.diff(self._latitude_deg)
        return self._bounds.drift_s_per_deg(self._middle_deg) * height_deg

    @property
    def _beyond_reach(self) -> Flags:
        """For each band. An unbounded fringe counts as beyond."""
        south_deg, north_deg = self._bounds.reach_deg
        for inner_deg, limit_deg in self._fringes:
            if limit_deg > inner_deg:
                north_deg = inner_deg
            else:
                south_deg = inner_deg
        low_deg, high_deg = self._latitude_deg[:-1], self._latitude_deg[1:]
        return np.asarray((low_deg >= north_deg) | (high_deg <= south_deg))

    @property
    def _density(self) -> Floats:
        """The area for each degree of latitude, in any unit."""
        return np.asarray(self._length * np.cos(np.radians(self._latitude_deg)))

    @property
    def _area(self) -> Floats:
        return self._density * trapezoid_weights(self._latitude_deg)


def _worst(badness: Floats, among: Flags, count: int) -> Ints:
    """The indices of at most `count` of those chosen."""
    chosen = np.flatnonzero(among)
    if len(chosen) <= count:
        return chosen
    return np.sort(chosen[np.argsort(-badness[chosen], kind="stable")[: max(count, 0)]])
