import gc
import hashlib
import os
from pathlib import Path

from hypothesis import HealthCheck, settings

# Numba notices a change in a kernel's own file only, not in the helpers that it calls. A cache
# for each state of the compiled layers keeps the tests from running stale machine code.
_PACKAGE = Path(__file__).parents[1] / "src" / "isoroute"
_LAYERS = ("base", "model", "ground", "propagation", "access", "engines", "statistics")
_SOURCE = sorted(path for layer in _LAYERS for path in (_PACKAGE / layer).rglob("*.py"))
_STATE = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCE)).hexdigest()[:16]
os.environ["NUMBA_CACHE_DIR"] = str(Path(__file__).parents[1] / ".kernel_cache" / _STATE)
os.environ["MPLBACKEND"] = "agg"
# No test can reach the real service: without a server of its own, it gets an address that is none.
os.environ["ISOROUTE_CELESTRAK_URL"] = "no-server"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=200,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """The collector need not walk through all that is imported, as the command's does not."""
    gc.freeze()
    gc.set_threshold(50_000)
