"""Coastlines for maps, as rows of longitude and latitude."""

from pathlib import Path

import numpy as np

from isoroute.base.arrays import Floats


def coastlines() -> list[Floats]:
    lines = Path(__file__).with_suffix(".txt").read_text(encoding="ascii").splitlines()
    return [np.array(line.split(), float).reshape(-1, 2) / 100 for line in lines if line[0] != "#"]
