"""Install isoroute as a stranger would, outside the checkout, and run the main job.

With no arguments it checks the wheel, built from the sdist, on this Python. To check more:

    python .ci/check_install.py --python python3.14 --extras wheel sdist git
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
JOB = ["revisit", "sentinel-2", "--lat", "0", "--format", "json"]
NEED_EXTRAS = {
    "data": "map sentinel-2 --bbox 5,45,6,46 --output map.nc",
    "gis": "overpasses sentinel-2 --at Bern --tz local --start 2026-08-01",
    "web": "serve --port 0",
    "cluster": "design --altitude 600 --swath 900 --satellites 2 --scheduler tcp://127.0.0.1:1",
}
DATA_FILES = ["py.typed", "render/report.html", "inputs/places/countries.txt"]
DATA_FILES += ["web/static/map/map.js", "web/static/leaflet/LICENSE"]


def start(command: list[str | Path], folder: Path, **variables: str) -> subprocess.Popen[str]:
    environment = {"PATH": os.environ["PATH"], "HOME": str(folder), "LANG": "C"} | variables
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=folder, env=environment, encoding="utf-8", **pipes)


def finish(process: subprocess.Popen[str]) -> str:
    """Check the answer, and return what was said on standard error."""
    out, err = process.communicate()
    assert process.returncode == 0, err
    assert round(json.loads(out)["overall"]["max_gap_s"] / 86400, 2) == 5, out
    return err


def install(requirement: str, folder: Path) -> None:
    pip = [folder / "env/bin/pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--no-compile", requirement], check=True, cwd=folder)


def check(python: str, requirement: str, folder: Path) -> None:
    subprocess.run([python, "-m", "venv", folder / "env"], check=True)
    install(requirement, folder)
    command = [folder / "env/bin/isoroute", *JOB]
    package = next(folder.glob("env/lib/*/site-packages/isoroute"))
    assert all((package / name).exists() for name in DATA_FILES)

    # Files where the cache folders would go make them unwritable, even for root.
    blocks = [path.parent / "__pycache__" for path in package.rglob("__init__.py")]
    for block in blocks:
        block.touch()
    messages = finish(start(command, folder, HOME=str(blocks[0])))
    assert "NUMBA_CACHE_DIR" in messages, messages
    for block in blocks:
        block.unlink()

    messages = [finish(process) for process in [start(command, folder), start(command, folder)]]
    assert any("the first time" in text for text in messages), messages
    assert finish(start([*command, "--report", "report.html"], folder)).count("Compiling") == 0


def check_extras(requirement: str, folder: Path) -> None:
    """Check that each job names its missing extra, and runs once that is installed."""
    command = folder / "env/bin/isoroute"
    for extra, words in NEED_EXTRAS.items():
        job = start([command, *words.split()], folder)
        messages = job.communicate()[1]
        assert job.returncode and f"[{extra}]" in messages, messages
    install(f"isoroute[{','.join(NEED_EXTRAS)}] @ {requirement}", folder)
    finish(start([command, *JOB], folder))
    for extra in ("data", "gis"):
        job = start([command, *NEED_EXTRAS[extra].split()], folder)
        messages = job.communicate()[1]
        assert job.returncode == 0, messages
    modules = "import isoroute.web.server, distributed"
    subprocess.run([folder / "env/bin/python", "-c", modules], check=True, cwd=folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default=sys.executable)
    parser.add_argument("--extras", action="store_true", help="then add all the extras")
    parser.add_argument("kinds", nargs="*", default=["wheel"])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        dist = Path(temporary, "dist")
        build = [sys.executable, "-m", "build", "--outdir", dist, ROOT]
        subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
        requirements = {
            "wheel": next(dist.glob("*.whl")).as_uri(),
            "sdist": next(dist.glob("*.tar.gz")).as_uri(),
            # Older pips take extras only with an address that has a host.
            "git": f"git+file://localhost{ROOT}",
        }
        for kind in arguments.kinds:
            (folder := Path(temporary, kind)).mkdir()
            check(arguments.python, requirements[kind], folder)
            print(f"The {kind} install runs on {arguments.python}.")
            if arguments.extras:
                check_extras(requirements[kind], folder)
                print("It also runs with the extras.")


if __name__ == "__main__":
    main()
