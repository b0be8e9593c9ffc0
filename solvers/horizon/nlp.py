"""The Pyomo model, solved for one count of intervals after another."""

import math
from functools import partial

import numpy as np

from ...core.errors import UnsuitableSolverError
from ...models.horizon import evaluator
from ...models.horizon.formulation import build_scaled
from ...models.horizon.instance import Horizon, Plan
from ..base import Options, Outcome
from ..declarations import takes
from ..single.counts import Incumbent, descend
from ..single.customised import solve_customised
from ..single.nlp import LocalSolver, warning_of_jumps
from .exact import suitable_solver

_MAX_INTERVALS = 1000
_TILT = (1.02, 0.98)
_SHORT_ENDS = (0.05, 0.2, 0.6)
"""The lengths of a last interval that are tried, as shares of the others."""


@takes("solver_options", "customise")
@warning_of_jumps
def solve(instance: Horizon, options: Options, solver: str | None = None) -> Outcome:
    if options.customise:
        shortest = instance.horizon / _MAX_INTERVALS
        guess = evaluator.count_near(instance, max(evaluator.ideal_interval(instance), shortest))
        return solve_customised(instance, options, solver, range(1, _MAX_INTERVALS + 1), guess)
    guess = evaluator.best_equal_count(instance)
    if guess >= _MAX_INTERVALS:
        raise UnsuitableSolverError(
            f"the plan has about {guess:,} intervals and the Pyomo model takes fewer than {_MAX_INTERVALS:,}; "
            f'use "{suitable_solver(instance)}"'
        )
    best = Incumbent(partial(evaluator.cost, instance), options)
    local = LocalSolver(solver, options, best)
    money_unit = evaluator.equal_cost(instance, guess) / guess or 1.0

    def cost_from(start: Plan) -> float:
        model = build_scaled(instance, start, money_unit)
        if not local.solves(model):
            return math.inf
        found = np.sort([interval() for interval in model.interval.values()])[::-1]
        return best.offer(tuple((found * instance.horizon / found.sum()).tolist()))

    with best:
        descend(lambda count: min(map(cost_from, _starts(instance, count))), guess, 1, 2 * _MAX_INTERVALS)
    local.require_success()
    return best.outcome("locally_optimal")


def _starts(instance: Horizon, count: int) -> list[Plan]:
    """Equal intervals are always a stationary point, so one start is tilted. Others end with a shorter interval."""
    shares = [np.linspace(*_TILT, count)]
    if count > 1 and (instance.renews or instance.shape.trend(instance.horizon) != "rising"):
        shares += [np.r_[np.ones(count - 1), last] for last in _SHORT_ENDS]
    return [tuple((share * instance.horizon / share.sum()).tolist()) for share in shares]
