"""The words in which a result describes a fleet's looks, which depend on its instruments."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from isoroute.model.sensor import RoundSensor
from isoroute.model.spacecraft import Observer


class LookTerms(NamedTuple):
    """The terms for a look and for ground that has one, as used in headlines and tables."""

    #: The state of ground that has a look, as in "the site is ... every day".
    seen: str = "seen"
    #: The same under clouds.
    seen_cloud_free: str = "seen cloud-free"
    #: The state of ground between two looks.
    unseen: str = "unseen"
    look: str = "look"
    looks: str = "looks"
    #: The heading of a column that holds the fraction of the ground that has a look.
    coverage: str = "coverage"

    def format_look_count(self, count: int) -> str:
        """Format a number of looks, such as "no look", "1 look" or "1,200 looks"."""
        return f"{count:,} {self.looks}" if count > 1 else f"{count or 'no'} {self.look}"

    @property
    def headings(self) -> Mapping[str, str]:
        """The replacements for the column headings that are written for a fixed swath."""
        return {
            "coverage": self.coverage,
            "looks": self.looks,
            "number of looks": f"number of {self.looks}",
        }


#: A fixed swath records all the ground that it sweeps.
SWATH_TERMS = LookTerms()
#: A round footprint gives a line of sight, whatever the instrument does with it.
FOOTPRINT_TERMS = LookTerms("in view", "in view and cloud-free", "out of view")
#: A steerable instrument images only a small part of the ground that it could point at.
STEERABLE_TERMS = LookTerms(
    seen="within reach",
    seen_cloud_free="within reach and cloud-free",
    unseen="out of reach",
    look="opportunity",
    looks="opportunities",
    coverage="within reach",
)


def choose_look_terms(observers: Iterable[Observer]) -> LookTerms:
    """Choose the terms that are true of every instrument in a fleet."""
    has_only_footprints = True
    for observer in observers:
        if observer.instrument.is_steerable:
            return STEERABLE_TERMS
        has_only_footprints &= isinstance(observer.sensor, RoundSensor)
    return FOOTPRINT_TERMS if has_only_footprints else SWATH_TERMS
