"""Decorators that compile kernels with Numba.

Kernels release the GIL and allocate nothing: their callers pass in every array. This keeps
reference counting out of the inner loops and the first compilation short.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import cgutils
from numba.extending import intrinsic

from isoroute.base.helper_compiler import OPTIONS, LeanCompiler, register_helper
from isoroute.base.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

#: The cache of each kernel that has been imported so far.
KERNELS: dict[Any, KernelCache] = {}


def kernel(function: Function) -> Function:
    """Compile a function with Numba on first use, and cache it on disk if possible."""
    dispatcher = numba.njit(nogil=True, pipeline_class=LeanCompiler, **OPTIONS)(function)
    # Without its source file, as in a frozen application, a kernel is compiled on every run.
    with suppress(OSError):
        dispatcher._cache = KERNELS[dispatcher] = KernelCache(function)  # noqa: SLF001
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """Let kernels call a function inline, while Python callers still run it uncompiled."""
    register_helper(function, is_inlined=True)
    return function


def noinline_helper(function: Function) -> Function:
    """Let kernels call a function without forced inlining, so a rare call keeps a loop small."""
    register_helper(function, is_inlined=False)
    return function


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
