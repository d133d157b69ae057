"""How far a window lies from the epochs of its element sets, and what that costs in time."""

from collections.abc import Sequence

from isoroute.base.notes import Note, Notes
from isoroute.base.quantities import duration
from isoroute.base.words import listed
from isoroute.model.ephemeris import Extrapolation
from isoroute.model.spacecraft import Spacecraft, SpacecraftId
from isoroute.model.span import Span

#: With a timing error of this many revolutions, a pass may fall on other ground altogether.
_UNRELIABLE_ERROR_REVS = 0.25


def far_epoch_notes(span: Span, flying: Sequence[Spacecraft]) -> Notes:
    far: dict[SpacecraftId, tuple[str, Extrapolation]] = {}
    for spacecraft in flying:
        for period in spacecraft.periods:
            start_s, end_s = max(span.start_s, period.since_s), min(span.end_s, period.until_s)
            if extrapolation := period.ephemeris.assess_extrapolation(start_s, end_s):
                far[spacecraft.id] = spacecraft.name, extrapolation
    if not far:
        return ()
    worst_name, worst = max(far.values(), key=lambda pair: pair[1].error_s)
    if worst.error_revs > _UNRELIABLE_ERROR_REVS:
        error = "by a quarter of a revolution or more, so the passes themselves are unreliable"
    else:
        error = f"by up to about {duration(worst.error_s, 1)}"
    if len(far) > 1:
        error += f" ({worst_name})"
    days = max(extrapolation.days for _, extrapolation in far.values())
    text = (
        f"The window reaches {days:,.0f} days from the epoch of "
        f"{listed([name for name, _ in far.values()])}. Times there are likely to be out {error}, "
        "and SGP4 knows nothing of manoeuvres. Use nearer element sets, or --repeat T/L for a "
        "maintained orbit."
    )
    return (Note("far-from-epoch", text),)
