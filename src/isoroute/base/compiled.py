"""Decorators that compile kernels with Numba.

Kernels release the GIL and allocate nothing: their callers pass in every array. This keeps
reference counting out of the inner loops and the first compilation short.
"""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import cgutils, event
from numba.extending import intrinsic, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}


def kernel(function: Function) -> Function:
    """Compile a function with Numba on first use, and cache it on disk if possible."""
    options = {"nogil": True, "no_cfunc_wrapper": True, **_OPTIONS}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        # No cache folder is writable. A shared temporary folder would be unsafe, because the cache
        # is pickled.
        return cast(Function, numba.njit(**options)(function))


def helper(function: Function) -> Function:
    """Let kernels call a function inline, while Python callers still run it uncompiled."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def noinline_helper(function: Function) -> Function:
    """Let kernels call a function without forced inlining, so a rare call keeps a loop small."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


@intrinsic  # type: ignore[untyped-decorator]
def _prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Return the Numba signature and code generator of an LLVM prefetch of one array element."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        """Emit the LLVM call that prefetches the array element."""
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        # The three constants mean: for reading, into every cache level, and data (not code).
        operands = [address, *map(cgutils.int32_t, (0, 3, 1))]
        function_type = cgutils.ir.FunctionType(
            cgutils.ir.VoidType(), [value.type for value in operands]
        )
        builder.call(
            cgutils.get_or_insert_function(builder.module, function_type, "llvm.prefetch"), operands
        )

    return numba.void(array, numba.intp), generate


def _no_prefetch(array: Any, index: int) -> None:
    """Do nothing, in place of `prefetch` when compilation is disabled."""


#: In a kernel, starts loading `array.flat[index]` into the CPU cache. Any index is safe.
prefetch: Callable[[Any, int], None] = _no_prefetch if numba.config.DISABLE_JIT else _prefetch


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """A Numba listener that logs, once per process, that kernels are being compiled."""

    has_logged = False

    def on_start(self, start_event: Any) -> None:
        dispatcher = start_event.data["dispatcher"]
        if self.has_logged or not dispatcher.py_func.__module__.startswith("isoroute"):
            return
        self.has_logged = True
        logging.getLogger("isoroute").info(
            "Compiling the kernels. This happens once and takes a few seconds."
            if dispatcher.stats.cache_path
            else "Compiling the kernels. To avoid this on every run, set NUMBA_CACHE_DIR to a "
            "writable folder."
        )

    def on_end(self, end_event: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
