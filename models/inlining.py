"""Functions that Numba compiles only as parts of the kernels that call them.

With `njit` or `register_jitable` each would also be optimised and turned into machine code on its own, with all that
it calls, and again for each constant that it is given. None of that code would ever run.
"""

from functools import cache, wraps
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompileResult, Flags, compile_extra
from numba.core.registry import cpu_target
from numba.core.typing import Signature
from numba.extending import lower_builtin, type_callable

from .compiling import KERNEL_OPTIONS, Function


class _ForLinkingOnly(JITCodeLibrary):
    """It stays LLVM's intermediate code. Should Numba rename these two steps, compiling merely takes longer."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def inlined(function: Function, **options: Any) -> Function:
    """Let kernels call a function, with every argument given. `options` are further ones of `njit`.

    For Python it stays as it is.
    """

    @cache
    def compiled(arguments: tuple[types.Type, ...]) -> CompileResult:
        flags = Flags()
        cpu_target.options.parse_as_flags(flags, {**KERNEL_OPTIONS, **options, "nopython": True, "forceinline": True})
        flags.no_compile = True
        flags.no_cpython_wrapper = True
        target = cpu_target.target_context
        library = _ForLinkingOnly(target.codegen(), function.__qualname__)
        return compile_extra(cpu_target.typing_context, target, function, arguments, None, flags, {}, library)

    @wraps(function)
    def signature_for(*arguments: types.Type) -> Signature:
        return compiled(tuple(map(_general, arguments))).signature

    def call(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: list[ir.Value]) -> ir.Value:
        result = compiled(signature.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, values)

    type_callable(function)(lambda _: signature_for)
    lower_builtin(function, types.VarArg(types.Any))(call)
    return function


def _general(argument: types.Type) -> types.Type:
    """One type for all constants of a kind, and for indices of either width."""
    if isinstance(argument, types.BaseAnonymousTuple):
        return types.Tuple([_general(member) for member in argument])
    return types.int64 if argument == types.uint32 else types.unliteral(argument)
