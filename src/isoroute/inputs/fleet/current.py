"""Selection of the spacecraft and service periods that a request without dates uses."""

from collections.abc import Sequence

from isoroute.base.errors import InputError
from isoroute.base.hints import Hint
from isoroute.inputs import catalogue
from isoroute.model.service import describe_service_periods
from isoroute.model.spacecraft import ServicePeriod, Spacecraft, filter_periods


def select_current(fleet: Sequence[Spacecraft]) -> list[Spacecraft]:
    """Reduce a fleet to its current service periods, which a request without dates uses.

    If a retired spacecraft was selected by name, the rest of its mission takes the orbital slots
    that it occupied alongside that spacecraft.
    """
    current = filter_periods(fleet, lambda period: period.is_current)
    if not current:
        raise InputError(
            f"None of the remaining satellites is operational: {describe_service_periods(fleet)}."
            + Hint("Specify {start}[, or name them with {select}].")
        )
    today_s = catalogue.get_catalogue_date_s()
    retired = filter_periods(
        current, lambda period: period.until_s <= today_s and period.ephemeris.epoch_s is None
    )
    if not retired:
        return current
    return [_place_alongside(spacecraft, retired) for spacecraft in fleet if spacecraft.is_current]


def _place_alongside(spacecraft: Spacecraft, retired: list[Spacecraft]) -> Spacecraft:
    """Replace each current period by the one that overlaps longest with the retired spacecraft."""
    retired_periods = [
        period for other in retired if other.id != spacecraft.id for period in other.periods
    ]
    slots = [period for period in spacecraft.periods if period.ephemeris.is_from_catalogue]

    def measure_overlap_s(slot: ServicePeriod) -> float:
        return sum(
            max(0.0, min(other.until_s, slot.until_s) - max(other.since_s, slot.since_s))
            for other in retired_periods
            if other.ephemeris.orbit == slot.ephemeris.orbit
        )

    def choose_slot(period: ServicePeriod) -> ServicePeriod:
        if not period.ephemeris.is_from_catalogue:
            return period
        slot = max([period, *slots], key=measure_overlap_s)
        return slot._replace(instruments=period.instruments, is_current=True)

    periods = tuple(choose_slot(period) for period in spacecraft.periods if period.is_current)
    return spacecraft._replace(periods=periods)
