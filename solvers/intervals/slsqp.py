"""SciPy's sequential quadratic programming, with exact gradients, on the model in array form."""

from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any

import numpy as np
from scipy.optimize import Bounds, minimize

from ...core.values import Array
from ...models.intervals.arrays import ArrayModel
from ...models.intervals.instance import Intervals
from ..backends.numeric_options import numeric_options
from ..base import Options, Outcome
from ..clock import Clock
from ..declarations import takes
from ..pareto.problem import Ending, Pair
from .tracing import solve_locally

DEFAULTS = {"maxiter": 1000, "ftol": 1e-9}
_NO_DESCENT = 8
_SLIP = 1e-6


def _remembering(function: Callable[[Array], Array]) -> Callable[[Array], Array]:
    """SLSQP asks for the objective and the constraints at one point separately."""
    cached = lru_cache(1)(lambda key: function(np.frombuffer(key)))
    return lambda x: cached(x.tobytes())


def _minimise(
    model: ArrayModel, settings: Mapping[str, Any], start: Array, weights: Pair, caps: Pair, seconds: float
) -> tuple[Ending, str, Array]:
    clock = Clock(seconds)
    totals = _remembering(model.totals)
    slopes = _remembering(model.slopes)
    # SLSQP's first guess at the Hessian is the identity, which fits best when the average component counts for 1.
    count = len(start)
    sizes = np.maximum(totals(start), 1e-300)
    scaled = count * np.array(weights) / (sizes @ weights)
    capped = np.isfinite(caps)
    rows = count * np.diag(1 / sizes)[capped]
    room = rows @ np.where(capped, caps, 0)

    def stop_on_time(_: Array) -> None:
        if clock.passed:
            raise StopIteration

    within_caps = {"type": "ineq", "fun": lambda x: room - rows @ totals(x), "jac": lambda x: -rows @ slopes(x)}
    found = minimize(
        lambda x: scaled @ totals(x),
        start,
        jac=lambda x: scaled @ slopes(x),
        method="SLSQP",
        bounds=Bounds(model.low, model.high),
        constraints=[within_caps] if capped.any() else [],
        callback=stop_on_time,
        options={**settings, "ftol": settings["ftol"] * count},
    )
    # A line search that can gain no more has met the limits of rounding; the Lagrangian check judges its answer.
    stalled = found.status == _NO_DESCENT and (room - rows @ totals(found.x) >= -_SLIP * count).all()
    ending = Ending.SOLVED if found.success or stalled else Ending.CUT_OFF if clock.passed else Ending.FAILED
    return ending, f"SLSQP: {found.message}", found.x


@takes("method", "solver_options")
def solve(instance: Intervals, options: Options) -> Outcome:
    types = {name: type(value) for name, value in DEFAULTS.items()}
    settings = DEFAULTS | numeric_options("slsqp", options.solver_options, types)
    return solve_locally(instance, options, lambda model: partial(_minimise, model, settings))
