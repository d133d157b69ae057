"""Looks at one place by two missions at nearly the same time."""

from collections.abc import Sequence

import numpy as np

from isoroute.analysis.overpasses.passes import Passes
from isoroute.base.arrays import Ints
from isoroute.base.errors import InputError
from isoroute.base.hints import mention
from isoroute.inputs import catalogue
from isoroute.model.spacecraft import Observer


def mission_label(observer: Observer) -> str:
    """A real satellite that the catalogue lacks is its own mission. Made-up ones are all one."""
    return catalogue.mission_of(observer.spacecraft) or (
        "the design" if observer.spacecraft.is_hypothetical else observer.name
    )


def mission_numbers(observers: Sequence[Observer]) -> Ints:
    labels, numbers = np.unique(list(map(mission_label, observers)), return_inverse=True)
    if len(labels) < 2:
        raise InputError(
            mention("together_s")
            + f" needs two missions, and only {labels[0]} flies. Name another."
        )
    return numbers


def groups_within(within_s: float, mission: Ints, passes: Passes) -> Ints:
    """0 for a pass that no other mission matches. The rest are grouped by their matches."""
    order = np.lexsort((passes.time_s, passes.place))
    place, time_s, own = passes.place[order], passes.time_s[order], mission[passes.observer[order]]
    # In a run of one mission's passes, each has its nearest matches just outside the run.
    begins = np.flatnonzero(np.diff(place * len(mission) + own, prepend=-1))
    lengths = np.diff(begins, append=len(order))
    before, after = (begins - 1).repeat(lengths), (begins + lengths).repeat(lengths)
    place_of, time_of_s = np.append(place, -1), np.append(time_s, 0.0)
    has_before, has_after = (
        (place_of[other] == place) & (np.abs(time_of_s[other] - time_s) <= within_s)
        for other in (before, after)
    )
    # A pass joins the last one's group if either has a match on the other's side.
    follows = has_before | np.append(False, has_after[:-1])[: len(order)]
    return np.asarray((np.cumsum(~follows) * (has_before | has_after))[np.argsort(order)])
