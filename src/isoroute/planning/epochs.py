"""How far a window lies from the epochs of its element sets, and what that costs in time."""

from collections.abc import Sequence

from isoroute.base.notes import Note, Notes
from isoroute.base.quantities import DAY_S, duration
from isoroute.base.words import listed
from isoroute.model.elements import ElementSet
from isoroute.model.history import nearest_set, seams_s
from isoroute.model.satellite import Satellite
from isoroute.model.span import Span
from isoroute.propagation.drag import likely_error_s

_STALE_DAYS = 14
#: The usual window of 30 days starts at the newest epoch, and the epochs of one file differ by up
#: to a week.
_FARTHEST_DAYS = 30 + 7


def far_epoch_notes(span: Span, flying: Sequence[Satellite]) -> Notes:
    far = {one.name: found for one in flying if one.elements and (found := _too_far(span, one))}
    if not far:
        return ()
    errors_s = {name: likely_error_s(*found) for name, found in far.items()}
    worst = max(errors_s, key=errors_s.__getitem__)
    is_lost = errors_s[worst] > DAY_S / far[worst][0].mean_motion_rev_day / 4
    error = (
        "by a quarter of a revolution or more, so the passes themselves are unreliable"
        if is_lost
        else f"by up to about {duration(errors_s[worst], 1)}"
    )
    text = (
        f"The window reaches {max(days for _, days in far.values()):,.0f} days from the epoch of "
        f"{listed(list(far))}. Times there are likely to be out {error}"
        f"{f' ({worst})' * (len(far) > 1)}, and SGP4 knows nothing of manoeuvres. Use nearer "
        "element sets, or --repeat T/L for a maintained orbit."
    )
    return (Note("far-from-epoch", text),)


def _too_far(span: Span, satellite: Satellite) -> tuple[ElementSet, float] | None:
    """The set that is flown farthest from its epoch, and by how many days, if that is too far."""
    assert satellite.elements
    history = satellite.history or (satellite.elements,)
    start_s, end_s = max(span.start_s, satellite.since_s), min(span.end_s, satellite.until_s)
    seams = [time_s for time_s in seams_s(history) if start_s < time_s < end_s]
    flown = [
        (one, abs(time_s - one.epoch_s) / DAY_S)
        for time_s in (start_s, end_s, *seams)
        for one in [nearest_set(history, time_s)]
    ]
    nearest_days = min(max(start_s - one.epoch_s, one.epoch_s - end_s) for one in history) / DAY_S
    is_stale = max([nearest_days, *(days for _, days in flown[2:])]) > _STALE_DAYS
    farthest = max(flown, key=lambda found: found[1])
    return farthest if is_stale or farthest[1] > _FARTHEST_DAYS else None
