"""The `compile` command, which fills the kernel cache by running small analyses.

A kernel is compiled for the types of its arguments, so a real call is the surest way to get the
code that later runs will look for. The tests check that the analyses reach every kernel.
"""

from pathlib import Path
from typing import Any

import numba

import isoroute
from isoroute.base.compiled import KERNELS
from isoroute.base.errors import InputError
from isoroute.base.work import progress, suppress_progress
from isoroute.cli.progress import show_progress_bar

_ORBIT = {"repeat": "15/1", "swath_km": 2000}
_WINDOW = {"start": "2026-01-01", "days": 2}
_SITE = {"at": "45,0"}
_SEARCH = {"satellites": 2, "effort": 0.01}
_ELEMENT_SET = {
    "OBJECT_NAME": "SAMPLE",
    "EPOCH": "2026-01-01T00:00:00",
    "MEAN_MOTION": 14.7,
    "ECCENTRICITY": 0.001,
    "INCLINATION": 98,
    "RA_OF_ASC_NODE": 0,
    "ARG_OF_PERICENTER": 90,
    "MEAN_ANOMALY": 0,
    "BSTAR": 0,
}
_ELLIPSE = {"altitude_km": 9000, "eccentricity": 0.3, "inclination_deg": 60}
_LARGE_FLEET = {"altitude_km": 550, "inclination_deg": 53, "walker": "60/6/1", **_WINDOW}
#: The library function and the options of each analysis, by the kernels that it is there for.
_ANALYSES: dict[str, tuple[str, dict[str, Any]]] = {
    "the vector method": ("revisit", {**_ORBIT, "latitudes_deg": 45}),
    "SGP4 tracks and the sweep": (
        "revisit",
        {"elements": [_ELEMENT_SET], "swath_km": 2000, "latitudes_deg": 45, **_WINDOW},
    ),
    "large fleets": ("revisit", {**_LARGE_FLEET, "swath_km": 900, "latitudes_deg": 45}),
    "footprints": (
        "revisit",
        {**_LARGE_FLEET, "min_elevation_deg": 10, "latitudes_deg": "30:31", "days": 0.5},
    ),
    "dense footprints": (
        "revisit",
        {
            "altitude_km": 20000,
            "inclination_deg": 55,
            "walker": "30/6/1",
            "min_elevation_deg": 5,
            "latitudes_deg": 30,
            "min_sun_elevation_deg": 0,
            "min_duration_s": 60,
            **_WINDOW,
        },
    ),
    "maps": (
        "revisit_map",
        {**_LARGE_FLEET, "swath_km": 900, "bbox_deg": "0,44,2,46", "resolution_deg": 2},
    ),
    "clouds and latency": ("revisit", {**_ORBIT, **_SITE, "clear": 0.5, "station": "78,15"}),
    "overpasses": ("overpasses", {**_ORBIT, **_SITE, **_WINDOW, "clear": 0.5}),
    "limits on the Sun": (
        "revisit",
        {**_ORBIT, **_WINDOW, "min_sun_elevation_deg": 5, "latitudes_deg": 45},
    ),
    "ellipses": (
        "revisit",
        {**_ELLIPSE, "swath_km": 900, "latitudes_deg": 45, **_WINDOW},
    ),
    "horizon masks": ("revisit", {**_ORBIT, **_SITE, "mask": [(0, 5), (180, 30)]}),
    "the daylight clock": (
        "revisit",
        {
            **_ORBIT,
            **_SITE,
            **_WINDOW,
            "ltan": "12:00",
            "min_sun_elevation_deg": 5,
            "clock": "daylight",
        },
    ),
    "designs for parallels": ("design_constellation", {**_ORBIT, **_SEARCH, "latitudes_deg": 45}),
    "designs for sites": ("design_constellation", {**_ORBIT, **_SEARCH, **_SITE}),
}


def compile_kernels() -> int:
    """Compile and cache every kernel, print where the cache is, and return the exit status."""
    if numba.config.DISABLE_JIT:
        raise InputError("NUMBA_DISABLE_JIT is set, so nothing can be compiled. Unset it.")
    with show_progress_bar():
        for done, (purpose, (function, options)) in enumerate(_ANALYSES.items()):
            progress.get()(f"Compiling for {purpose}", done, len(_ANALYSES))
            with suppress_progress():
                getattr(isoroute, function)(**options)
            _require_saved_kernels()
    print(_describe_cache(), flush=True)
    return 0


def _require_saved_kernels() -> None:
    """Raise `OSError` if a kernel was compiled but not saved, which other commands tolerate."""
    for cache in KERNELS.values():
        if cache.save_failure:
            raise OSError(
                f"The kernels cannot be cached: {cache.save_failure}. Set NUMBA_CACHE_DIR to a "
                "writable folder with free space."
            )


def _describe_cache() -> str:
    """Say how many kernels are cached and where, and how many of them had to be compiled."""
    folders = [cache.folder for cache in KERNELS.values() if cache.folder]
    # Each source folder has a cache folder of its own, within the package or beside the others.
    package = Path(isoroute.__file__).parent
    roots = {package if folder.is_relative_to(package) else folder.parent for folder in folders}
    compiled_count = sum(bool(kernel.stats.cache_misses) for kernel in KERNELS)
    return (
        f"{len(folders)} kernels are cached in {' and '.join(sorted(map(str, roots)))} "
        f"({compiled_count} compiled now)."
    )
