"""How kernels are compiled.

Kernels release the GIL and allocate nothing: their callers hand them every array. That keeps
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
    """Compile a function on first use, and keep the machine code on disk where that is possible."""
    options = {"nogil": True, "no_cfunc_wrapper": True, **_OPTIONS}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        # No writable cache folder. A shared temporary folder will not do: the cache is pickled.
        return cast(Function, numba.njit(**options)(function))


def helper(function: Function) -> Function:
    """Let kernels call a function. It stays an ordinary function for everyone else."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def seldom(function: Function) -> Function:
    """A `helper` that stays out of line, so that a loop which seldom calls it stays tight."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


@intrinsic  # type: ignore[untyped-decorator]
def _prefetch(typing: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        # For reading, into every level of the cache, and data rather than code.
        values = [address, *map(cgutils.int32_t, (0, 3, 1))]
        kind = cgutils.ir.FunctionType(cgutils.ir.VoidType(), [value.type for value in values])
        builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch"), values)

    return numba.void(array, numba.intp), generate


def _no_prefetch(array: Any, index: int) -> None:
    pass


#: In a kernel: start to fetch `array.flat[index]` into the processor's cache. Any index will do.
prefetch: Callable[[Any, int], None] = _no_prefetch if numba.config.DISABLE_JIT else _prefetch


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Logs, once a process, why the answer is slower than it will be next time."""

    told = False

    def on_start(self, started: Any) -> None:
        dispatcher = started.data["dispatcher"]
        if self.told or not dispatcher.py_func.__module__.startswith("isoroute"):
            return
        self.told = True
        logging.getLogger("isoroute").info(
            "Compiling the kernels. This happens once and takes a few seconds."
            if dispatcher.stats.cache_path
            else "Compiling the kernels. Set NUMBA_CACHE_DIR to a writable folder to do it once."
        )

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
