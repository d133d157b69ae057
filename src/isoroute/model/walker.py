"""Walker patterns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Walker:
    """N satellites in P planes; each plane leads its western neighbour by F x 360/N degrees."""

    satellites: int
    #: 0 leaves the pattern open: the best for the question is to be found.
    planes: int
    phasing: int
    #: A star spreads its planes over 180 degrees, a delta over 360.
    star: bool = False

    def __str__(self) -> str:
        return f"{self.satellites}" + f"/{self.planes}/{self.phasing}" * bool(self.planes)

    def positions_deg(self) -> list[tuple[float, float]]:
        """Node and phase of each satellite. The first P are one from each plane."""
        if not self.planes:
            return Walker(self.satellites, 1, 0).positions_deg()
        spread_deg = 180 if self.star else 360
        return [
            (
                spread_deg * plane / self.planes,
                360 * ((slot * self.planes + plane * self.phasing) / self.satellites % 1),
            )
            for slot in range(self.satellites // self.planes)
            for plane in range(self.planes)
        ]


def every_walker(satellites: int) -> list[Walker]:
    """All delta and star patterns of this size, fewest planes first."""
    return [
        Walker(satellites, planes, phasing, star)
        for planes in range(1, satellites + 1)
        if satellites % planes == 0
        for star in ((False, True) if planes > 1 else (False,))
        for phasing in range(planes)
    ]
