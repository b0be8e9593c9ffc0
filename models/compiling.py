"""Compiling with Numba, and keeping the machine code on disk. A fault of that cache costs only a compilation."""

import inspect
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = __name__.partition(".")[0] + "."
KERNEL_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
"""Kernels allocate nothing. Numba then counts no references, which can take most of an inner loop's time."""


class _ForgivingCache(FunctionCache):
    """A full disk or a killed process leaves empty and cut-off files, and reading those can raise anything."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            self._forget()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            self._forget()  # or the index might name a file that holds other code

    def _forget(self) -> None:
        with suppress(OSError):
            Path(self._cache_file._index_path).unlink()


def compiled_and_cached(function: Function, **options: Any) -> Function:
    """`options` are further ones of `njit`. Under NUMBA_DISABLE_JIT=1 the function stays as it is."""
    dispatcher = njit(**KERNEL_OPTIONS, **options)(function)
    if dispatcher is not function:
        function.__qualname__ += f"_{_source_digest(function)}"
        with suppress(RuntimeError):  # there is nowhere to write
            dispatcher._cache = _ForgivingCache(function)
    return cast(Function, dispatcher)


def is_missing_from_cache(function: Callable[..., Any]) -> bool:
    """Whether it has yet to be compiled, into a cache that can be written."""
    cache = getattr(function, "_cache", None)
    if not isinstance(cache, _ForgivingCache) or function.signatures:  # type: ignore[attr-defined]
        return False
    return not Path(cache._cache_file._index_path).exists()


def _source_digest(function: Callable[..., Any]) -> str:
    """Numba's cache misses a change to another file, and fails on a renamed class, so the sources go in the name."""
    used = (getattr(value, "__module__", "") for value in function.__globals__.values())
    modules = {__name__, function.__module__, *used}
    files = [inspect.getfile(sys.modules[name]) for name in sorted(modules) if name.startswith(_PACKAGE)]
    return f"{zlib.crc32(b''.join(Path(file).read_bytes() for file in files)):08x}"
