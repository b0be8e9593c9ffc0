"""What makes a command start and end quickly. Most of a short one is spent on importing libraries."""

import atexit
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

_OBJECTS_BETWEEN_COLLECTIONS = 200_000
"""Python's default is 700. Imports make a million objects that all stay, and each collection looks through them."""
_UNUSED_BY_PYOMO = ("scipy.stats", "scipy.integrate", "scipy.sparse", "scipy.spatial")


@contextmanager
def quick_start() -> Iterator[None]:
    thresholds = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # the process's memory is freed anyway
    try:
        _load_scipy_lazily()
        yield
    finally:
        gc.set_threshold(*thresholds)


def _load_scipy_lazily() -> None:
    """Once Pyomo sees SciPy, it imports half of that, in case. It does so only once, so it is shown empty modules.

    SciPy loads the real ones when they are first used.
    """
    if "pyomo.common.dependencies" in sys.modules:
        return
    import scipy  # noqa: F401

    absent = [name for name in _UNUSED_BY_PYOMO if name not in sys.modules]
    sys.modules.update({name: ModuleType(name) for name in absent})
    try:
        import pyomo.common.dependencies  # noqa: F401
    finally:
        for name in absent:
            del sys.modules[name]
