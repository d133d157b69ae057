"""A quicker way through Numba's compiler for helpers, which are only ever linked into kernels.

Numba's `register_jitable` optimises each helper and turns it into machine code that nothing runs.
It does so again for callers with other options, and in every process. Here a helper is lowered once
to LLVM's intermediate form, which is cached. Like `kernel_cache`, this uses Numba's private API.
"""

import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import numba
from numba.core import codegen, compiler, registry, serialize
from numba.core.imputils import lower_builtin
from numba.core.typing import templates

from isoroute.base.kernel_cache import CodeCache
from isoroute.base.work import after_compiling, pause_garbage_collection

#: Kernels and helpers follow NumPy on division by zero, and count no references.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
#: Numba's passes for closures, array expressions and `with` blocks, which no kernel has.
_UNUSED_PASSES = {"inline_closure_likes", "nopython_rewrites", "with_lifting"}


class LeanCompiler(compiler.CompilerBase):  # type: ignore[misc]
    """Numba's compiler, without the passes that kernels and helpers do not need."""

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [step for step in pipeline.passes if step[0].name() not in _UNUSED_PASSES]
        return [pipeline]

    @pause_garbage_collection()
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        compiled = super().compile_extra(function)
        after_compiling.get()()
        return compiled


class _HelperLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The intermediate code of a helper and of all that it calls."""

    def restore(self, bitcode: bytes) -> None:
        """Take the code of a library that was saved."""
        self._final_module, self._finalized = codegen.ll.parse_bitcode(bitcode), True

    def save(self) -> bytes:
        self._ensure_finalized()
        return bytes(self._final_module.as_bitcode())

    def _optimize_final_module(self) -> None:
        """Leave the optimisation to the kernel."""

    def _finalize_final_module(self) -> None:
        """Generate no machine code."""
        self._finalized = True


class _CompiledHelper(NamedTuple):
    signature: Any
    #: Numba's description of the function, with its name in the library.
    descriptor: Any
    library: _HelperLibrary


def register_helper(function: Callable[..., Any], is_inlined: bool) -> None:
    """Let kernels call a function, with positional arguments. It is compiled when one does."""

    class CallTemplate(templates.AbstractTemplate):  # type: ignore[misc]
        """Tells Numba's type inference what a call returns."""

        key = staticmethod(function)

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            plain_types = tuple(map(numba.types.unliteral, arguments))
            return None if keywords else _compile(function, is_inlined, plain_types).signature

    def generate_call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit a call, and link the helper's code into the caller's."""
        _, descriptor, library = _compile(function, is_inlined, signature.args)
        context.add_linking_libs([library])
        return context.call_internal(builder, descriptor, signature, arguments)

    templates.infer_global(function, numba.types.Function(CallTemplate))
    lower_builtin(function, numba.types.VarArg(numba.types.Any))(generate_call)


@cache
def _compile(
    function: Callable[..., Any], is_inlined: bool, argument_types: tuple[Any, ...]
) -> _CompiledHelper:
    """Compile a helper for some argument types, or load it from the disk cache."""
    target = registry.cpu_target
    code_generator, disk = target.target_context.codegen(), None
    library = _HelperLibrary(code_generator, function.__qualname__)
    # Without its source file, as in a frozen application, a helper is compiled on every run.
    with suppress(OSError):
        disk = CodeCache(function)
    if disk and (content := disk.load(argument_types, code_generator)):
        signature, descriptor, bitcode = pickle.loads(content)
        library.restore(bitcode)
        return _CompiledHelper(signature, descriptor, library)

    flags = compiler.Flags()
    options = {"nopython": True, "no_cpython_wrapper": True, "forceinline": is_inlined}
    target.options.parse_as_flags(flags, OPTIONS | options)
    flags.no_compile = True
    contexts = target.typing_context, target.target_context
    result = compiler.compile_extra(
        *contexts, function, argument_types, None, flags, {}, library, LeanCompiler
    )
    if disk:
        # As in Numba's own cache, the types of the local variables are not needed to call it.
        result.fndesc.typemap = result.fndesc.calltypes = None
        content = serialize.dumps((result.signature, result.fndesc, library.save()))
        disk.save(argument_types, code_generator, content)
    return _CompiledHelper(result.signature, result.fndesc, library)
