"""Tests of the kernel cache, with a kernel that is small enough to compile many times."""

import errno
import importlib.util
import logging
import os
import resource
import sys

import numba
import pytest

from isoroute.base import compiled, helper_compiler, kernel_cache

SOURCE = """
from isoroute.base.compiled import kernel

@kernel
def scale(x):
    return 3 * x
"""


class Installation:
    """A module with one kernel, and the three folders in which it may be cached."""

    def __init__(self, folder):
        self.source = folder / "package" / "module.py"
        self.named, self.home = folder / "named", folder / "home"
        self.beside = self.source.parent / "__pycache__"
        self.source.parent.mkdir()
        self.source.write_text(SOURCE)

    def run(self, argument=2.0, factor=3):
        """Load the module afresh, check the kernel's result, and say where its code came from."""
        specification = importlib.util.spec_from_file_location("module", self.source)
        module = importlib.util.module_from_spec(specification)
        with pytest.MonkeyPatch.context() as patch:
            patch.setitem(sys.modules, "module", module)
            patch.setattr(sys, "dont_write_bytecode", True)
            specification.loader.exec_module(module)
            assert repr(module.scale(argument)) == repr(factor * argument)
        return "compiled" if module.scale.stats.cache_misses else "loaded"


@pytest.fixture
def installation(tmp_path, monkeypatch, caplog):
    installation = Installation(tmp_path)
    monkeypatch.setattr(compiled, "KERNELS", {})
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(installation.named))
    monkeypatch.setattr("platformdirs.user_cache_path", lambda _: installation.home)
    monkeypatch.setattr(kernel_cache, "_log_once", logging.getLogger("isoroute").warning)
    monkeypatch.setattr(kernel_cache, "_stamp_source", kernel_cache._stamp_source.__wrapped__)  # noqa: SLF001
    return installation


def make_read_only(monkeypatch, *folders):
    """Refuse new files in some folders. Their permissions would not bind a test run by root."""
    open_file = os.open

    def refuse(path, flags, *arguments, **options):
        if flags & os.O_RDWR and any(str(path).startswith(str(folder)) for folder in folders):
            raise OSError(errno.EROFS, os.strerror(errno.EROFS))
        return open_file(path, flags, *arguments, **options)

    monkeypatch.setattr(os, "open", refuse)


def flip_a_bit(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


DAMAGE = {
    "emptied": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: bytes(len(content)),
    "one bit": flip_a_bit,
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_is_compiled_again_once(installation, suffix, damage):
    installation.run()
    (path,) = installation.named.rglob(f"*.{suffix}")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert [installation.run(), installation.run()] == ["compiled", "loaded"]


def test_the_code_for_another_signature_is_not_run(installation):
    installation.run(2.0), installation.run(2)
    for_floats, for_integers = sorted(installation.named.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert [installation.run(2.5), installation.run(2)] == ["compiled", "loaded"]


def test_an_edit_or_a_new_installation_discards_the_code(installation, monkeypatch):
    installation.run()
    os.utime(installation.source, (1000.75, 1000.75))
    assert installation.run() == "compiled"
    # An archive keeps only the whole seconds.
    os.utime(installation.source, (1000, 1000))
    assert installation.run() == "loaded"
    installation.source.write_text(SOURCE.replace("3", "4"))
    os.utime(installation.source, (1000, 1000))
    assert installation.run(factor=4) == "compiled"
    monkeypatch.setattr(kernel_cache, "__version__", "99")
    assert installation.run(factor=4) == "compiled"


@pytest.mark.parametrize("is_named", [True, False])
def test_a_read_only_cache_is_read_and_new_code_goes_home(installation, monkeypatch, is_named):
    if not is_named:
        monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    installation.run()
    make_read_only(monkeypatch, installation.named, installation.beside)
    assert installation.run() == "loaded" and not installation.home.exists()
    assert [installation.run(2), installation.run(2)] == ["compiled", "loaded"]
    assert len(list(installation.home.rglob("*.nbc"))) == 1


def test_a_writable_named_folder_is_the_only_one_read(installation, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(numba.config, "CACHE_DIR", "")
        installation.run()
    assert installation.run() == "compiled"


def test_without_a_writable_folder_each_run_compiles(installation, monkeypatch, caplog):
    make_read_only(monkeypatch, installation.named, installation.beside, installation.home)
    assert [installation.run(), installation.run()] == ["compiled"] * 2
    assert "set NUMBA_CACHE_DIR" in caplog.text


def test_a_full_disk_does_not_stop_the_computation(installation, caplog):
    original = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, original[1]))
    try:
        installation.run()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, original)
    assert "cannot be cached" in caplog.text
    assert [installation.run(), installation.run()] == ["compiled", "loaded"]


WITH_A_HELPER = """
from isoroute.base.compiled import helper, kernel

@helper
def triple(x):
    return 3 * x

@kernel
def scale(x):
    return triple(x)
"""


@pytest.mark.parametrize(("damaged", "compilations"), [("*scale*.nbc", 0), ("*.nbc", 1)])
def test_a_kernel_reuses_the_cached_code_of_a_helper_unless_that_is_damaged(
    installation, monkeypatch, damaged, compilations
):
    installation.source.write_text(WITH_A_HELPER)
    installation.run()
    for path in installation.named.rglob(damaged):
        path.write_bytes(flip_a_bit(path.read_bytes()))
    names, compile_extra = [], helper_compiler.LeanCompiler.compile_extra

    def record(compiler, function):
        names.append(function.__name__)
        return compile_extra(compiler, function)

    monkeypatch.setattr(helper_compiler.LeanCompiler, "compile_extra", record)
    assert installation.run() == "compiled"
    assert names.count("triple") == compilations
