"""What the tests of places share."""

import io
import zipfile

import numpy as np

from isoroute.inputs.options.settings import parsed
from isoroute.inputs.options.table import OPTIONS

from samples import SITES


def sites(value):
    return parsed({"at": value}, OPTIONS)["at"]


def area(value):
    return parsed({"region": value}, OPTIONS)["region"][0]


def are_the_sites(found):
    names, *degrees = zip(*SITES, strict=True)
    return found.names == names and np.allclose(
        [found.latitude_deg, found.longitude_deg], degrees, 0, 1e-6
    )


def saved(folder, content, name="sites.csv"):
    (path := folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()
