"""How the kernels are compiled, and how a solver has that done before its clock starts."""

import gc
import inspect
import sys
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

from ...estimation.hazards import Weibull
from ...models.replacement.data import Element, Limits, Rates, Stops
from ...models.replacement.system import System
from ..backends.native import deferred_interrupt
from ..base import Options

Function = TypeVar("Function", bound=Callable[..., Any])

_COMMON: dict[str, Any] = {
    "fastmath": {"nnan", "nsz", "reassoc", "contract"},
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}
"""Kernels allocate nothing. Numba then counts no references, which can take most of an inner loop's time."""


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk if there is anywhere to write."""
    function.__qualname__ += f"_{_source_digest(function)}"
    compiled = njit(**_COMMON)(function)
    with suppress(RuntimeError):
        compiled.enable_caching()
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """Compile a function that only kernels may call. It gets no wrapper for Python, which is slow to compile."""
    return cast(Function, njit(**_COMMON | {"no_cpython_wrapper": True})(function))


def _source_digest(function: Callable[..., Any]) -> str:
    """Numba's cache misses a change to another file, and fails on a renamed class, so the sources go in the name."""
    modules = {function.__module__, *(getattr(value, "__module__", "") for value in function.__globals__.values())}
    files = [inspect.getfile(sys.modules[name]) for name in sorted(modules) if name.startswith(str(__package__))]
    return f"{zlib.crc32(b''.join(Path(file).read_bytes() for file in files)):08x}"


def warm_up(options: Options, compile_kernels: Callable[[], None]) -> float:
    """Numba compiles a kernel at its first call, so `compile_kernels` solves a tiny system. Returns the seconds."""
    options.progress("loading compiled code (the first run compiles it)", None)
    started, collecting = time.perf_counter(), gc.isenabled()
    gc.disable()  # the compiler makes millions of objects, and collections would take much of its time
    try:
        with deferred_interrupt():
            compile_kernels()
    finally:
        if collecting:
            gc.enable()
    return time.perf_counter() - started


def tiny_system(shared: bool = False) -> System:
    amounts = dict.fromkeys(("age", "replace_time", "repair_time", "replace_cost", "repair_cost"), 1)
    element = Element.model_validate(
        dict(amounts, name="a", component="a", branch="a", hazard=Weibull(scale=1, shape=2))
    )
    rates = Rates(planned_downtime=9, failure_downtime=1, replacement_crew=1, repair_crew=1)
    return System([element], Stops(count=2, interval=1), rates, Limits(crew_hours=1) if shared else Limits(), 0)
