"""The decorators that make a function a kernel, or a part of one."""

from ....models.compiling import Function, compiled_and_cached
from ....models.inlining import inlined

_FAST_MATH = {"nnan", "nsz", "reassoc", "contract"}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk if there is anywhere to write."""
    return compiled_and_cached(function, fastmath=_FAST_MATH)


def inner(function: Function) -> Function:
    """Compile a function as a part of each kernel that calls it."""
    return inlined(function, fastmath=_FAST_MATH)
