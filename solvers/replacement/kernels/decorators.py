"""The decorators that make a function a kernel, or a part of one."""

from typing import Any, cast

from numba import njit, types

from ....models.compiling import KERNEL_OPTIONS, Function, compiled_and_cached

_FAST: dict[str, Any] = {"fastmath": {"nnan", "nsz", "reassoc", "contract"}}
_INNER: dict[str, Any] = {**KERNEL_OPTIONS, **_FAST, "no_cpython_wrapper": True, "forceinline": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk if there is anywhere to write."""
    return compiled_and_cached(function, **_FAST)


def inner(function: Function) -> Function:
    """Compile a function that only kernels may call. It is inlined, and gets no slow wrapper for Python."""
    dispatcher = njit(**_INNER)(function)
    if dispatcher is not function:
        compile_for = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kws: compile_for([_general(each) for each in args], kws)
    return cast(Function, dispatcher)


def inner_once(function: Function) -> Function:
    """The same for one with a single caller. It is compiled only as a part of that, which saves much of the time."""
    return cast(Function, njit(**_INNER, inline="always")(function))


def _general(argument: types.Type) -> types.Type:
    """Numba would compile a function again for each constant that it is given, and for an index of another width."""
    if isinstance(argument, types.BaseAnonymousTuple):
        return types.Tuple([_general(member) for member in argument])
    return types.int64 if argument == types.uint32 else types.unliteral(argument)
