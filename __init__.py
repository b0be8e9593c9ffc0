"""Optimal maintenance plans from failure and maintenance records.

The names in `__all__` are loaded on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import compare, evaluate, fit, load, simulate, solve, sweep
    from .core.errors import InputError, OverhaulError, SolverError
    from .solvers.base import Outcome
    from .solvers.registry import register_solver

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Outcome",
    "OverhaulError",
    "SolverError",
    "compare",
    "evaluate",
    "fit",
    "load",
    "register_solver",
    "simulate",
    "solve",
    "sweep",
]

_HOMES = (".core.errors", ".solvers.registry", ".api")


def __getattr__(name: str) -> Any:
    if name in __all__:
        return next(getattr(module, name) for home in _HOMES if hasattr(module := import_module(home, __name__), name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
