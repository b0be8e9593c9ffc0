"""How the kernels are compiled, and how a solver has that done before its clock starts."""

import time
from collections.abc import Callable
from typing import Any

from numba import njit

from ...estimation.hazards import Weibull
from ...models.replacement.data import Element, Limits, Rates, Stops
from ...models.replacement.system import System
from ..base import Options

_WITHOUT_RUNTIME: dict[str, Any] = {"_nrt": False}

lean_kernel = njit(cache=True, nogil=True, fastmath=True, **_WITHOUT_RUNTIME)
"""For a kernel that allocates nothing. Numba then counts no references, which can take most of an inner loop's time."""


def warm_up(options: Options, compile_kernels: Callable[[], None]) -> float:
    """Numba compiles a kernel at its first call, so `compile_kernels` solves a tiny system. Returns the seconds."""
    options.progress("loading compiled code (the first run compiles it)", None)
    started = time.perf_counter()
    compile_kernels()
    return time.perf_counter() - started


def tiny_system(shared: bool = False) -> System:
    amounts = dict.fromkeys(("age", "replace_time", "repair_time", "replace_cost", "repair_cost"), 1)
    element = Element.model_validate(
        dict(amounts, name="a", component="a", branch="a", hazard=Weibull(scale=1, shape=2))
    )
    rates = Rates(planned_downtime=9, failure_downtime=1, replacement_crew=1, repair_crew=1)
    return System([element], Stops(count=2, interval=1), rates, Limits(crew_hours=1) if shared else Limits(), 0)
